#include "exact/proof.h"

#include "exact/lifting.h"

vr_proof vr_proof_new(vr_pool *pool, const vr_exact_model *model) {
    vr_proof proof = {.job = pool->job, .model = model};
    mpq_ptr *vectors[] = {&proof.u, &proof.w, &proof.ray, &proof.image, &proof.residual};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = vr_pool_fractions(pool, model->size);
    return proof;
}

bool vr_proof_evaluate(vr_proof *proof) {
    if (!vr_rows_multiply(proof->job, proof->w, &proof->model->K, proof->u)) return false;
    for (int j = 0; j < proof->model->n; j++)
        mpq_add(proof->w + j, proof->w + j, proof->model->g + j);
    return true;
}

/* ---- The checks. They trust nothing about where u and the ray came from. -------------------- */

/* Variable j's value and the sign of its multiplier, in a pair such as (u, w). */
static mpq_srcptr value(const vr_exact_model *model, mpq_srcptr u, mpq_srcptr w, int j) {
    return j < model->n ? u + j : w + j;
}

static int pull(const vr_exact_model *model, mpq_srcptr u, mpq_srcptr w, int j) {
    return j < model->n ? mpq_sgn(w + j) : -mpq_sgn(u + j);
}

static bool lies_on(const vr_proof *proof, vr_bounds bounds, int j) {
    return bounds.finite[j] &&
           mpq_equal(value(proof->model, proof->u, proof->w, j), bounds.values + j);
}

static bool feasible(const vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->size; j++) {
        mpq_srcptr v = value(model, proof->u, proof->w, j);
        if (model->lower.finite[j] && mpq_cmp(v, model->lower.values + j) < 0) return false;
        if (model->upper.finite[j] && mpq_cmp(v, model->upper.values + j) > 0) return false;
    }
    return true;
}

static bool complementary(const vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->size; j++) {
        const int sign = pull(model, proof->u, proof->w, j);
        if (sign && !lies_on(proof, sign > 0 ? model->lower : model->upper, j)) return false;
    }
    return true;
}

/* With z = −Aᵀy, every x has zᵀx + yᵀAx = 0; so none is feasible if the bounds keep that above 0.
 */
static bool ray_separates(const vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    mpq_t least, term;
    mpq_inits(least, term, NULL);
    int j = 0;
    for (; j < model->size && !vr_job_ends(proof->job); j++) {
        const int sign = pull(model, proof->ray, proof->image, j);
        const vr_bounds bounds = sign > 0 ? model->lower : model->upper;
        if (sign && !bounds.finite[j]) break;
        mpq_mul(term, j < model->n ? proof->image + j : proof->ray + j, bounds.values + j);
        (j < model->n ? mpq_add : mpq_sub)(least, least, term);
    }
    const bool separates = j == model->size && mpq_sgn(least) > 0;
    mpq_clears(least, term, NULL);
    return separates;
}

/* Whether the direction d meets no bound, and has Hd = 0 and gᵀd < 0. */
static bool ray_descends(const vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    mpq_t slope, term;
    mpq_inits(slope, term, NULL);
    int j = 0;
    for (; j < model->size && !vr_job_ends(proof->job); j++) {
        const int sign = mpq_sgn(value(model, proof->ray, proof->image, j));
        if (sign && (sign > 0 ? model->upper : model->lower).finite[j]) break;
        if (pull(model, proof->ray, proof->image, j)) break;
        if (j >= model->n) continue;
        mpq_mul(term, model->g + j, proof->ray + j);
        mpq_add(slope, slope, term);
    }
    const bool descends = j == model->size && mpq_sgn(slope) < 0;
    mpq_clears(slope, term, NULL);
    return descends;
}

static bool point_decides(vr_proof *proof) {
    if (!vr_proof_evaluate(proof) || !feasible(proof)) return false;
    if (proof->descends)
        proof->status = VR_UNBOUNDED;
    else if (complementary(proof))
        proof->status = VR_OPTIMAL;
    return proof->status != VR_UNSOLVED;
}

/* ---- The equations of an active set -------------------------------------------------------- */

/* For active columns and for held rows, u is unknown and w is given. Elsewhere it is the reverse.
 */
static bool unknown(const vr_exact_model *model, const int *places, int j) {
    return (places[j] == VR_ACTIVE) == (j < model->n);
}

/* The matrices solved with. PROJECTION has 0 in place of H, and I in place of K's zero block: it
 * takes (0, r) from (t, r − At), so solving with it finds the part of a vector that Aᵀ annuls. */
typedef enum equations { OPTIMALITY, PROJECTION } equations;

/* Makes `to` share the limbs of `from`; it must be neither changed nor cleared. */
static void share(mpz_ptr to, mpz_srcptr from) {
    mpz_roinit_n(to, mpz_limbs_read(from), mpz_sgn(from) * (mp_size_t)mpz_size(from));
}

/* The rows and columns of K that have a position ≥ 0. */
static vr_rows select_rows(vr_pool *pool, const vr_exact_model *model, const int *positions,
                           int count, equations kind) {
    const vr_rows *K = &model->K;
    const size_t room = K->starts[K->count] + (size_t)count;
    vr_rows M = {.count = count};
    M.starts = vr_pool_array(pool, (size_t)count + 1, sizeof *M.starts);
    M.columns = vr_pool_array(pool, room, sizeof *M.columns);
    M.numerators = vr_pool_array(pool, room, sizeof *M.numerators);
    M.denominators = vr_pool_array(pool, count, sizeof *M.denominators);

    size_t used = 0;
    for (int i = 0; i < K->count && !pool->job->code; i++) {
        if (positions[i] < 0) continue;
        for (size_t k = K->starts[i]; k < K->starts[i + 1]; k++) {
            const int j = K->columns[k];
            if (positions[j] < 0 || (kind == PROJECTION && i < model->n && j < model->n)) continue;
            share(M.numerators + used, K->numerators + k);
            M.columns[used++] = positions[j];
        }
        if (kind == PROJECTION && i >= model->n) {
            share(M.numerators + used, K->denominators + i);
            M.columns[used++] = positions[i];
        }
        share(M.denominators + positions[i], K->denominators + i);
        M.starts[positions[i] + 1] = used;
    }
    return M;
}

/* Solves for the unknowns, with right-hand side `residual` (only its rows' part in a projection),
 * and takes the solution (likewise) from v. Returns how many equations were dependent, or −1. */
static int correct(const vr_proof *proof, const int *places, equations kind, mpq_ptr v) {
    const vr_exact_model *model = proof->model;
    const int first = kind == PROJECTION ? model->n : 0;
    vr_pool pool = {.job = proof->job};
    int *positions = vr_pool_array(&pool, model->size, sizeof *positions), count = 0;
    mpq_ptr change = vr_pool_fractions(&pool, model->size);
    for (int j = 0; change && j < model->size; j++) {
        positions[j] = unknown(model, places, j) ? count++ : -1;
        if (positions[j] >= 0 && j >= first) mpq_set(change + positions[j], proof->residual + j);
    }
    const vr_rows M = select_rows(&pool, model, positions, count, kind);
    const int rank = vr_rows_solve(proof->job, &M, change);
    for (int j = first; rank >= 0 && j < model->size; j++)
        if (positions[j] >= 0) mpq_sub(v + j, v + j, change + positions[j]);
    vr_pool_free(&pool);
    return rank < 0 ? -1 : count - rank;
}

static void set_zero(mpq_ptr v, int first, int end) {
    for (int j = first; j < end; j++) mpq_set_ui(v + j, 0, 1);
}

/* Sets residual to w less what the set asks of it: z = 0, and each row's value at its place. */
static void find_residual(vr_proof *proof, const int *places, mpq_ptr residual) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->size; j++) {
        mpq_set_ui(residual + j, 0, 1);
        if (!unknown(model, places, j)) continue;
        if (j >= model->n) vr_exact_value_at(residual + j, model, j, places[j]);
        mpq_sub(residual + j, proof->w + j, residual + j);
    }
}

static bool held_rows_hold(vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    mpq_t limit;
    mpq_init(limit);
    bool hold = true;
    for (int j = model->n; hold && j < model->size; j++) {
        vr_exact_value_at(limit, model, j, places[j]);
        hold = places[j] == VR_ACTIVE || mpq_equal(limit, proof->w + j);
    }
    mpq_clear(limit);
    return hold;
}

/* The held rows contradict each other. Then ε²·y(ε) tends to their least-squares residual. */
static bool residual_decides(vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    vr_pool pool = {.job = proof->job};
    vr_proof trial = *proof; /* the ray of `descends` must survive a failure */
    trial.ray = vr_pool_fractions(&pool, model->size);
    for (int j = model->n; j < model->size; j++) mpq_neg(proof->residual + j, proof->residual + j);
    if (correct(proof, places, PROJECTION, trial.ray) >= 0 &&
        vr_rows_multiply(proof->job, trial.image, &model->K, trial.ray) && ray_separates(&trial)) {
        for (int j = 0; j < model->size; j++) mpq_swap(proof->ray + j, trial.ray + j);
        proof->status = VR_INFEASIBLE;
    }
    vr_pool_free(&pool);
    return proof->status != VR_UNSOLVED;
}

/* The held rows repeat each other. Then y(ε) tends to the least of the many multipliers. */
static bool least_multipliers_decide(vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    for (int j = model->n; j < model->size; j++) mpq_set(proof->residual + j, proof->u + j);
    return correct(proof, places, PROJECTION, proof->u) >= 0 && point_decides(proof);
}

bool vr_proof_try_set(vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->n; j++) vr_exact_value_at(proof->u + j, model, j, places[j]);
    set_zero(proof->u, model->n, model->size);
    if (!vr_proof_evaluate(proof)) return false;
    find_residual(proof, places, proof->residual);

    const int dependent = correct(proof, places, OPTIMALITY, proof->u);
    if (point_decides(proof)) return true;
    if (dependent <= 0) return false;
    if (!held_rows_hold(proof, places)) return residual_decides(proof, places);
    return feasible(proof) && least_multipliers_decide(proof, places);
}

bool vr_proof_try_ray(vr_proof *proof, const int *places, int q, int sign) {
    const vr_exact_model *model = proof->model;
    vr_pool pool = {.job = proof->job};
    int *others = vr_pool_array(&pool, model->size, sizeof *others);
    if (!others) return false;
    for (int j = 0; j < model->size; j++) others[j] = j == q ? VR_AT_ZERO : places[j];

    set_zero(proof->ray, 0, model->size);
    if (q < model->n) mpq_set_si(proof->ray + q, sign, 1);
    vr_rows_multiply(proof->job, proof->residual, &model->K, proof->ray);
    if (q >= model->n) mpq_set_si(proof->residual + q, -sign, 1);
    correct(proof, others, OPTIMALITY, proof->ray);
    set_zero(proof->ray, model->n, model->size);
    vr_pool_free(&pool);
    proof->descends =
        vr_rows_multiply(proof->job, proof->image, &model->K, proof->ray) && ray_descends(proof);
    return proof->descends;
}

signed char vr_proof_state(const vr_proof *proof, int j, int place) {
    const vr_exact_model *model = proof->model;
    const int sign = proof->status == VR_OPTIMAL ? pull(model, proof->u, proof->w, j) : 0;
    if (sign) return sign > 0 ? VR_AT_LOWER : VR_AT_UPPER;
    if (place == VR_AT_LOWER && lies_on(proof, model->lower, j)) return VR_AT_LOWER;
    if (place == VR_AT_UPPER && lies_on(proof, model->upper, j)) return VR_AT_UPPER;
    return VR_NOT_HELD;
}
