#include "judge.h"

#include <float.h>
#include <stdio.h>

#include <gmp.h>

#define ROUNDING (100 * DBL_EPSILON)

const char *const VERDICT_NAMES[VERDICTS] = {
    "right",        "borderline", "below by rounding", "digits understated", "inaccurate",
    "wrong status", "wrong rows", "wrong objective",   "wrong uniqueness",   "digits overstated",
    "unfinished"};

static const vr_options EXACT = {
    .method = VR_METHOD_EXACT, .iteration_limit = 200000, .exact_fallback = VR_FALLBACK_NEVER};

oracle consult(const model *q) {
    const vr_data data = model_data(q);
    vr_solver *solver = solver_for(&data, &EXACT);
    vr_error error;
    const vr_result *truth = vr_solve(solver, &error);
    if (!truth) fail_msg("%s", error.message);
    return (oracle){q, solver, truth, {NAN, NAN}};
}

void dismiss(oracle *o) {
    vr_solver_free(o->solver);
}

/* ---- Sums ---- */

/* aᵀx − b, rounded only once. */
static double excess(int n, const double *a, const double *x, double b) {
    if (isinf(b)) return -b;
    mpq_t sum, term, factor;
    mpq_inits(sum, term, factor, NULL);
    mpq_set_d(sum, -b);
    for (int j = 0; j < n; j++) {
        if (a[j] == 0) continue;
        mpq_set_d(term, a[j]), mpq_set_d(factor, x[j]);
        mpq_mul(term, term, factor);
        mpq_add(sum, sum, term);
    }
    const double value = mpq_get_d(sum);
    mpq_clears(sum, term, factor, NULL);
    return value;
}

static double terms(int n, const double *a, const double *x) {
    double sum = 0;
    for (int j = 0; j < n; j++) sum += fabs(a[j] * x[j]);
    return sum;
}

static double largest(int n, const double *x) {
    double most = 0;
    for (int j = 0; j < n; j++) most = fmax(most, fabs(x[j]));
    return most;
}

static double distance(int n, const double *x, const double *other) {
    double most = 0;
    for (int j = 0; j < n; j++) most = fmax(most, fabs(x[j] - other[j]));
    return most;
}

/* ---- Rows and the objective ---- */

/* A large origin excuses the rounding of a row's terms, and no more. */
static bool is_feasible(const model *q, const double *x) {
    for (int j = 0; j < q->n; j++)
        if (!(isfinite(x[j]) && q->lower[j] <= x[j] && x[j] <= q->upper[j])) return false;
    for (int i = 0; i < q->m; i++) {
        const double size = terms(q->n, q->A[i], x);
        const double allowed = 1e-9 * (1 + fmin(size, 1000)) + ROUNDING * size;
        if (excess(q->n, q->A[i], x, q->row_lower[i]) < -allowed ||
            excess(q->n, q->A[i], x, q->row_upper[i]) > allowed)
            return false;
    }
    return true;
}

static double objective_at(const model *q, const double *x) {
    double Px[MOST_COLUMNS];
    for (int j = 0; j < q->n; j++) Px[j] = excess(q->n, q->P[j], x, 0);
    double value = excess(q->n, q->c, x, 0) + excess(q->n, Px, x, 0) / 2;
    for (int i = 0; i < q->p; i++)
        value += q->weights[i] * pow(excess(q->n, q->E[i], x, q->f[i]), 2) / 2;
    return value;
}

/* What the rounding of x can do to the objective. */
static double objective_noise(const model *q, const double *x) {
    double noise = ROUNDING * terms(q->n, q->c, x);
    for (int j = 0; j < q->n; j++) noise += ROUNDING * fabs(x[j] * excess(q->n, q->P[j], x, 0));
    for (int i = 0; i < q->p; i++) {
        const double blur = ROUNDING * terms(q->n, q->E[i], x);
        noise += q->weights[i] * blur * (blur + fabs(excess(q->n, q->E[i], x, q->f[i])));
    }
    return noise;
}

/* What the rounding of the rows can gain. It is large only where rows depend on each other but for
 * that rounding, so that the exact optimum is an accident of it. */
static double worth_of_rounding(const oracle *o) {
    const model *q = o->model;
    double worth = 0;
    for (int i = 0; i < q->m; i++)
        worth +=
            fabs(o->truth->row_duals[i]) * 16 * DBL_EPSILON * terms(q->n, q->A[i], o->truth->x);
    return worth;
}

static verdict judge_objective(const oracle *o, const vr_result *result) {
    const double best = o->truth->objective, reached = objective_at(o->model, result->x);
    const double allowed = 1e-6 * (ldexp(1, o->model->objective_bits) + fabs(best)) +
                           objective_noise(o->model, o->truth->x);
    if (fabs(result->objective - best) <= allowed && fabs(reached - best) <= allowed) return RIGHT;
    const bool is_accident = fabs(result->objective - reached) <= allowed && reached < best &&
                             best - reached <= worth_of_rounding(o);
    return is_accident ? BELOW_OPTIMUM : WRONG_OBJECTIVE;
}

/* ---- Uniqueness and digits ---- */

/* The size of the terms in the reduced cost of column j. */
static double gradient_terms(const oracle *o, int j) {
    const model *q = o->model;
    const double *x = o->truth->x;
    double size = fabs(q->c[j]) + terms(q->n, q->P[j], x);
    for (int i = 0; i < q->m; i++) size += fabs(q->A[i][j] * o->truth->row_duals[i]);
    for (int i = 0; i < q->p; i++)
        size += fabs(q->E[i][j]) * q->weights[i] * (terms(q->n, q->E[i], x) + fabs(q->f[i]));
    return size;
}

/* How far the exact optimum moves when each cost is tilted, one way and then the other, by about
 * this share of its terms and of a thousandth of the largest terms. The tilts are exact numbers, so
 * they may be far below rounding. */
static double movement(const oracle *o, double share) {
    const model *q = o->model;
    static char texts[2 * MOST_COLUMNS][800]; /* room for every digit of a double */
    vr_number numbers[2 * MOST_COLUMNS];
    vr_data data = model_data(q);
    data.exact = numbers, data.exact_count = 2 * (size_t)q->n;
    double most = 0, least_terms = 1e-6;
    for (int j = 0; j < q->n; j++) least_terms = fmax(least_terms, gradient_terms(o, j) / 1000);
    for (int side = -1; side <= 1; side += 2) {
        uint64_t seed = 1;
        for (int k = 0; k < 2 * q->n; k++) {
            const int j = k / 2;
            if (k % 2)
                snprintf(texts[k], sizeof *texts, "%.5e",
                         side * share * normal(&seed) * (gradient_terms(o, j) + least_terms));
            else
                snprintf(texts[k], sizeof *texts, "%.770g", q->c[j]);
            numbers[k] = (vr_number){VR_PART_C, j, 0, texts[k]};
        }
        vr_solver *solver = solver_for(&data, &EXACT);
        const vr_result *tilted = vr_solve(solver, NULL);
        const bool is_optimal = tilted && tilted->status == VR_OPTIMAL;
        most = fmax(most, is_optimal ? distance(q->n, tilted->x, o->truth->x) : INF);
        vr_solver_free(solver);
    }
    return most;
}

static double movement_under(oracle *o, bool is_clear) {
    if (isnan(o->movement[is_clear])) o->movement[is_clear] = movement(o, is_clear ? 1e-11 : 1e-90);
    return o->movement[is_clear];
}

/* x is not unique if the faintest tilt moves it. It is unique beyond the rounding of the data if
 * a tilt far above that rounding does not. */
static verdict judge_claims(oracle *o, const vr_result *result) {
    const int n = o->model->n;
    const double size = largest(n, o->truth->x);
    const bool is_unique =
        o->truth->uniqueness == VR_UNIQUE || movement_under(o, false) <= 1e-15 * size + 1e-40;
    if (result->uniqueness == VR_UNIQUE && !is_unique) return WRONG_UNIQUENESS;
    if (result->uniqueness == VR_NOT_UNIQUE && is_unique &&
        movement_under(o, true) <= 1e-9 * fmin(size, 1))
        return WRONG_UNIQUENESS;
    if (size == 0) return RIGHT;
    const double error = fmax(distance(n, result->x, o->truth->x) / size, 1e-15);
    const double digits = fmax(-log10(error), 0);
    if (result->digits >= digits + 2) return OVERSTATED;
    return is_unique && result->digits <= digits - 6 ? UNDERSTATED : RIGHT;
}

/* ---- The status ---- */

/* A point that meets the rows to rounding excuses a contradiction, and a slope that is only
 * rounding is no reason to go on. */
static verdict judge_other_status(const oracle *o, const vr_result *result) {
    const model *q = o->model;
    const vr_result *truth = o->truth;
    if (truth->status == VR_INFEASIBLE)
        return is_feasible(q, result->x) ? BORDERLINE : WRONG_STATUS;
    const bool is_level =
        truth->status == VR_UNBOUNDED && result->status == VR_OPTIMAL &&
        -excess(q->n, q->c, truth->ray, 0) <= ROUNDING * terms(q->n, q->c, truth->ray);
    return is_level ? BORDERLINE : WRONG_STATUS;
}

verdict judge(oracle *o, const vr_result *result) {
    if (!result || result->status > VR_INACCURATE || o->truth->status >= VR_INACCURATE)
        return UNFINISHED;
    if (result->status == VR_INACCURATE) return INACCURATE;
    if (result->status != o->truth->status) return judge_other_status(o, result);
    if (result->status == VR_INFEASIBLE) return RIGHT;
    if (!is_feasible(o->model, result->x)) return WRONG_ROWS;
    if (result->status == VR_UNBOUNDED) return RIGHT;
    const verdict objective = judge_objective(o, result);
    return objective == RIGHT ? judge_claims(o, result) : objective;
}

/* A part that has an optimum of its own may be left anywhere if the other has none. */
static verdict judge_part(oracle *o, vr_status status, const double *x) {
    const vr_result part = {.status = status, .x = x, .objective = objective_at(o->model, x)};
    if (o->truth->status == VR_INFEASIBLE) return judge_other_status(o, &part);
    if (!is_feasible(o->model, x)) return WRONG_ROWS;
    if (status == VR_UNBOUNDED) return RIGHT;
    return o->truth->status == VR_OPTIMAL ? judge_objective(o, &part)
                                          : judge_other_status(o, &part);
}

verdict judge_parts(oracle parts[2], const vr_result *result) {
    const vr_status one = parts[0].truth->status, other = parts[1].truth->status;
    if (!result || result->status > VR_INACCURATE || one >= VR_INACCURATE || other >= VR_INACCURATE)
        return UNFINISHED;
    const vr_status status = result->status;
    if (status == VR_INACCURATE) return INACCURATE;
    const bool is_infeasible = one == VR_INFEASIBLE || other == VR_INFEASIBLE;
    if (status == VR_INFEASIBLE) return is_infeasible ? RIGHT : WRONG_STATUS;
    if (status == VR_UNBOUNDED && one != status && other != status && !is_infeasible)
        return WRONG_STATUS;
    const double *other_x = result->x + parts[0].model->n;
    const verdict first = judge_part(&parts[0], status, result->x);
    const verdict second = judge_part(&parts[1], status, other_x);
    if (first == WRONG_OBJECTIVE || second == WRONG_OBJECTIVE)
        print_message("the parts reach %.10g and %.10g, for %.10g and %.10g\n",
                      objective_at(parts[0].model, result->x),
                      objective_at(parts[1].model, other_x), parts[0].truth->objective,
                      parts[1].truth->objective);
    return first > second ? first : second;
}
