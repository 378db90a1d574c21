/* A pass minimises, over the variables v = (x, s) within their bounds,
 *
 *     ½‖Ax − s‖² + ε²(½xᵀHx + gᵀx)  =  ½vᵀMv + ε²gᵀx
 *
 * M is DᵀD for the paper's D, and F is minus the gradient. Working from M squares the condition,
 * which here costs only bits, and keeps the data sparse. Sizes are compared as logarithms to base
 * 2, and as if each column of D had length 1. */
#include "exact/iterate.h"

#include <math.h>

#include "exact/factor.h"

/* Powers of the rounding unit, 2^−bits. All shrink as the precision grows, and ε² more slowly than
 * what counts as zero; so from some precision on, the set that a pass ends with is right. */
#define WEIGHT 0.4      /* ε² */
#define NEGLIGIBLE 0.8  /* F and G below this count as zero */
#define LEAST_PIVOT 0.9 /* G is raised to this, so that a ray becomes a very long step */
#define TIE 0.125       /* a multiplier or a slack below this may be zero in truth */

/* A pass ends after this many additions for each variable, in case rounding makes it cycle. */
#define PATIENCE 20

enum { NONE = -1 };

typedef struct pass {
    vr_pool pool;
    const vr_exact_model *model;
    int *places;
    double bits;
    mpfr_ptr weight;                 /* ε², or 0 without the objective */
    mpfr_ptr K, g, lower, upper;     /* the model, rounded; bounds may be infinite */
    double *lengths;                 /* of the columns of D */
    double level;                    /* the largest term of Dv so far, which sets the noise in F */
    mpfr_ptr v, F, unit, Mv;         /* for each variable */
    vr_wide_factor factor;           /* of the active part of M */
    int *active;                     /* the variable at each position in the factor */
    mpfr_ptr step;                   /* for each position */
    mpfr_ptr scratch, reach, length; /* single numbers */
} pass;

static double size_of(mpfr_srcptr a) {
    if (!mpfr_regular_p(a)) return mpfr_zero_p(a) ? -INFINITY : INFINITY;
    long exponent;
    const double fraction = mpfr_get_d_2exp(&exponent, a, MPFR_RNDZ);
    return (double)exponent + log2(fabs(fraction));
}

/* ---- Products with M ----------------------------------------------------------------------- */

/* Sets Mv to −(Hx, Ax − s): the first half of a product with −M, whose rows' part is then done but
 * for its sign. */
static void start_product(pass *p, mpfr_srcptr v) {
    const vr_rows *K = &p->model->K;
    const int n = p->model->n;
    for (int j = 0; j < n; j++) mpfr_set_zero(p->Mv + j, 1);
    for (int j = n; j < K->count; j++) mpfr_set(p->Mv + j, v + j, MPFR_RNDN);
    for (int j = 0; j < n; j++) {
        if (mpfr_zero_p(v + j)) continue;
        vr_job_count(p->pool.job, 2.0 * (double)(K->starts[j + 1] - K->starts[j] + 1), p->bits,
                     p->bits);
        for (size_t k = K->starts[j]; k < K->starts[j + 1]; k++)
            vr_wide_subtract(p->Mv + K->columns[k], p->K + k, v + j, p->scratch);
    }
}

/* Entry j of M times the vector given to start_product. */
static void finish_product(pass *p, mpfr_ptr entry, int j) {
    const vr_rows *K = &p->model->K;
    const int n = p->model->n;
    mpfr_set(entry, p->Mv + j, MPFR_RNDN);
    if (j >= n) return;
    mpfr_mul(entry, entry, p->weight, MPFR_RNDN);
    mpfr_neg(entry, entry, MPFR_RNDN);
    for (size_t k = K->starts[j + 1]; k > K->starts[j] && K->columns[k - 1] >= n; k--)
        vr_wide_subtract(entry, p->K + k - 1, p->Mv + K->columns[k - 1], p->scratch);
}

static void start_column(pass *p, int j) {
    mpfr_set_ui(p->unit + j, 1, MPFR_RNDN);
    start_product(p, p->unit);
    mpfr_set_zero(p->unit + j, 1);
}

/* Computes F afresh, for the active variables or for the others. */
static void find_gradient(pass *p, bool active) {
    start_product(p, p->v);
    for (int j = 0; j < p->model->size; j++) {
        p->level = fmax(p->level, size_of(p->v + j) + p->lengths[j]);
        mpfr_set_zero(p->F + j, 1);
        if ((p->places[j] == VR_ACTIVE) != active) continue;
        finish_product(p, p->F + j, j);
        mpfr_neg(p->F + j, p->F + j, MPFR_RNDN);
        if (j < p->model->n) vr_wide_subtract(p->F + j, p->weight, p->g + j, p->scratch);
    }
}

/* ---- The steps of VR ----------------------------------------------------------------------- */

static bool may_move(const pass *p, int j, int sign) {
    return sign && p->places[j] != sign && !mpfr_equal_p(p->lower + j, p->upper + j);
}

/* Steps 3 and 4, with the G of step 2. */
static int best_candidate(pass *p) {
    find_gradient(p, false);
    int best = NONE;
    double most = p->level - NEGLIGIBLE * p->bits;
    for (int j = 0; j < p->model->size; j++) {
        if (!may_move(p, j, mpfr_sgn(p->F + j))) continue;
        const double merit = size_of(p->F + j) - p->lengths[j];
        if (merit > most) best = j, most = merit;
    }
    return best;
}

/* Steps 5 to 7. */
static bool activate(pass *p, int j) {
    const int k = p->factor.order;
    p->active[k] = j;
    start_column(p, j);
    for (int at = 0; at <= k; at++) finish_product(p, p->step + at, p->active[at]);
    if (vr_job_ends(p->pool.job) || !vr_wide_factor_append(&p->factor, p->step)) return false;
    p->places[j] = VR_ACTIVE;
    mpfr_set_ui_2exp(p->scratch, 1, lround(2 * p->lengths[j] - LEAST_PIVOT * p->bits), MPFR_RNDN);
    mpfr_max(p->factor.d + k, p->factor.d + k, p->scratch, MPFR_RNDN);
    return true;
}

static bool last_is_dependent(const pass *p) {
    const int k = p->factor.order - 1;
    return k >= 0 && size_of(p->factor.d + k) < 2 * p->lengths[p->active[k]] - NEGLIGIBLE * p->bits;
}

static mpfr_srcptr bound_ahead(const pass *p, int at) {
    return (mpfr_sgn(p->step + at) > 0 ? p->upper : p->lower) + p->active[at];
}

/* Steps 8 to 12: finds the step to the minimum, and the part of it that stays within the bounds.
 * Returns the position that blocks it. Among ties that is the one that moves fastest. */
static int find_step(pass *p) {
    for (int at = 0; at < p->factor.order; at++)
        mpfr_set(p->step + at, p->F + p->active[at], MPFR_RNDN);
    vr_wide_factor_solve(&p->factor, p->step);

    int blocking = NONE;
    double fastest = -INFINITY;
    mpfr_set_ui(p->length, 1, MPFR_RNDN);
    for (int at = 0; at < p->factor.order; at++) {
        const int j = p->active[at];
        if (!mpfr_regular_p(p->step + at)) continue;
        mpfr_sub(p->reach, bound_ahead(p, at), p->v + j, MPFR_RNDN);
        mpfr_div(p->reach, p->reach, p->step + at, MPFR_RNDN);
        const int order = mpfr_cmp(p->reach, p->length);
        const double speed = size_of(p->step + at) + p->lengths[j];
        if (order > 0 || (order == 0 && speed <= fastest)) continue;
        blocking = at, fastest = speed;
        mpfr_set(p->length, p->reach, MPFR_RNDN);
    }
    return blocking;
}

static void take_step(pass *p) {
    mpfr_ui_sub(p->reach, 1, p->length, MPFR_RNDN);
    for (int at = 0; at < p->factor.order; at++) {
        const int j = p->active[at];
        mpfr_fma(p->v + j, p->length, p->step + at, p->v + j, MPFR_RNDN);
        mpfr_max(p->v + j, p->v + j, p->lower + j, MPFR_RNDN);
        mpfr_min(p->v + j, p->v + j, p->upper + j, MPFR_RNDN);
        mpfr_mul(p->F + j, p->F + j, p->reach, MPFR_RNDN);
    }
}

/* Steps 13 to 17. */
static bool deactivate(pass *p, int at) {
    const int j = p->active[at];
    mpfr_set(p->v + j, bound_ahead(p, at), MPFR_RNDN);
    p->places[j] = mpfr_sgn(p->step + at) > 0 ? VR_AT_UPPER : VR_AT_LOWER;
    if (!vr_wide_factor_remove(&p->factor, at)) return false;
    for (; at < p->factor.order; at++) p->active[at] = p->active[at + 1];
    p->pool.job->monitor->progress.iterations++;
    return true;
}

/* Moves to the minimum over the active variables. Returns false on a ray, or if the job ends. */
static bool descend(pass *p, vr_guess *guess) {
    for (int at; (at = find_step(p)) != NONE;) {
        if (vr_job_ends(p->pool.job)) return false;
        take_step(p);
        if (!deactivate(p, at)) return false;
    }
    if (last_is_dependent(p)) {
        guess->ray = p->active[p->factor.order - 1];
        guess->ray_sign = mpfr_sgn(p->step + p->factor.order - 1);
        return false;
    }
    take_step(p);
    return true;
}

static void iterate(pass *p, vr_guess *guess) {
    find_gradient(p, true);
    for (int64_t left = PATIENCE * (int64_t)p->model->size; descend(p, guess) && left; left--) {
        const int j = best_candidate(p);
        if (j == NONE || !activate(p, j)) return;
        p->pool.job->monitor->progress.iterations++;
    }
}

/* ---- Into MPFR and out --------------------------------------------------------------------- */

static void round_bound(mpfr_ptr rounded, vr_bounds bounds, int j, int side) {
    mpfr_set_inf(rounded, side);
    if (bounds.finite[j]) mpfr_set_q(rounded, bounds.values + j, MPFR_RNDN);
}

static void round_variable(pass *p, const vr_guess *guess, int j) {
    const vr_exact_model *model = p->model;
    const vr_rows *K = &model->K;
    round_bound(p->lower + j, model->lower, j, -1);
    round_bound(p->upper + j, model->upper, j, 1);
    if (p->places[j] != VR_ACTIVE) vr_exact_value_at(guess->values + j, model, j, p->places[j]);
    mpfr_set_q(p->v + j, guess->values + j, MPFR_RNDN);
    if (j >= model->n) return;

    mpfr_set_q(p->g + j, model->g + j, MPFR_RNDN);
    mpfr_set_z(p->scratch, K->denominators + j, MPFR_RNDN);
    for (size_t k = K->starts[j]; k < K->starts[j + 1]; k++) {
        mpfr_set_z(p->K + k, K->numerators + k, MPFR_RNDN);
        mpfr_div(p->K + k, p->K + k, p->scratch, MPFR_RNDN);
    }
    start_column(p, j);
    finish_product(p, p->length, j);
    if (!mpfr_zero_p(p->length)) p->lengths[j] = size_of(p->length) / 2;
}

/* The lengths are taken at ε = 1. Otherwise a column of length ε could depend on others through
 * coefficients of 1/ε, and the noise in its G would pass for a pivot at every precision. */
static void round_model(pass *p, const vr_guess *guess, bool objective) {
    mpfr_set_ui(p->weight, objective, MPFR_RNDN);
    for (int j = 0; j < p->model->size && !vr_job_ends(p->pool.job); j++)
        round_variable(p, guess, j);
    if (p->model->size > p->model->n)
        mpfr_div_2si(p->weight, p->weight, lround(WEIGHT * p->bits), MPFR_RNDN);
}

/* Moves the last variable, which depends on the others, toward its resting place. They follow so
 * that Dv stays as it is, and whichever arrives at a bound or at rest first leaves the set. */
static bool slide_to_rest(pass *p, const vr_guess *guess) {
    const int last = p->factor.order - 1, j = p->active[last];
    const int rest = vr_exact_resting_place(p->model, j);
    vr_exact_value_at(guess->values + j, p->model, j, rest);
    mpfr_sub_q(p->F + j, p->v + j, guess->values + j, MPFR_RNDN);
    mpfr_mul(p->F + j, p->F + j, p->factor.d + last, MPFR_RNDN);
    mpfr_neg(p->F + j, p->F + j, MPFR_RNDN);
    const int at = find_step(p);
    take_step(p);
    mpfr_set_zero(p->F + j, 1);
    if (at != NONE && at != last) return deactivate(p, at);
    mpfr_set_q(p->v + j, guess->values + j, MPFR_RNDN);
    p->places[j] = rest;
    return vr_wide_factor_remove(&p->factor, last);
}

/* Factors the guessed set, the rows' values first since they cause no fill. */
static void factor_guess(pass *p, const vr_guess *guess) {
    for (int j = p->model->size - 1; j >= 0; j--) {
        if (p->places[j] != VR_ACTIVE) continue;
        if (!activate(p, j)) return;
        while (last_is_dependent(p))
            if (vr_job_ends(p->pool.job) || !slide_to_rest(p, guess)) return;
    }
}

static bool nearly_at(pass *p, int j, mpfr_srcptr bound) {
    mpfr_sub(p->scratch, p->v + j, bound, MPFR_RNDN);
    return size_of(p->scratch) <= size_of(p->v + j) - TIE * p->bits;
}

/* A block pivot: frees every column whose reduced cost is nearly 0, and holds every row that is
 * nearly tight. When many such are only the blur of a bad condition, it saves most of the work. */
static void settle_ties(pass *p, int *places) {
    const int n = p->model->n;
    double cost = -INFINITY;
    for (int j = 0; j < n; j++) cost = fmax(cost, size_of(p->g + j) - p->lengths[j]);
    const double tie = cost + size_of(p->weight) - TIE * p->bits;
    for (int j = 0; j < p->model->size; j++) {
        places[j] = p->places[j];
        if (mpfr_equal_p(p->lower + j, p->upper + j)) continue;
        if (j < n && size_of(p->F + j) - p->lengths[j] <= tie) places[j] = VR_ACTIVE;
        if (j >= n && nearly_at(p, j, p->lower + j)) places[j] = VR_AT_LOWER;
        if (j >= n && nearly_at(p, j, p->upper + j)) places[j] = VR_AT_UPPER;
    }
}

static void allocate(pass *p, mpfr_prec_t bits) {
    vr_pool *pool = &p->pool;
    const int size = p->model->size;
    mpfr_ptr *vectors[] = {&p->g, &p->lower, &p->upper, &p->v, &p->F, &p->unit, &p->Mv, &p->step};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = vr_pool_reals(pool, size, bits);
    mpfr_ptr *numbers[] = {&p->weight, &p->scratch, &p->reach, &p->length};
    for (size_t v = 0; v < sizeof numbers / sizeof *numbers; v++)
        *numbers[v] = vr_pool_reals(pool, 1, bits);
    p->K = vr_pool_reals(pool, p->model->K.starts[p->model->n], bits);
    p->lengths = vr_pool_array(pool, size, sizeof *p->lengths);
    p->active = vr_pool_array(pool, size, sizeof *p->active);
    p->factor = vr_wide_factor_new(pool, size, bits);
    vr_pool_reserve(pool, p->bits / 4 * size); /* for the values, as fractions */
}

bool vr_guess_improve(vr_job *job, vr_guess *guess, const vr_exact_model *model, mpfr_prec_t bits,
                      bool objective) {
    pass p = {{.job = job}, model, guess->places, (double)bits, .level = -INFINITY};
    guess->ray_sign = 0;
    allocate(&p, bits);
    if (!job->code) round_model(&p, guess, objective);
    if (!vr_job_ends(job)) factor_guess(&p, guess);
    if (!vr_job_ends(job)) iterate(&p, guess);
    if (!vr_job_ends(job)) {
        settle_ties(&p, guess->tied_places);
        for (int j = 0; j < model->size; j++) mpfr_get_q(guess->values + j, p.v + j);
    }
    vr_pool_free(&p.pool);
    return !vr_job_ends(job);
}
