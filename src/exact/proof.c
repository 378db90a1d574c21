#include "exact/proof.h"

#include "exact/lifting.h"

enum { MOST_ROUNDS = 8 }; /* of mending the signs of multipliers, each with one solve */

vr_proof vr_proof_new(vr_pool *pool, const vr_exact_model *model) {
    vr_proof proof = {.job = pool->job, .model = model};
    mpq_ptr *vectors[] = {&proof.u, &proof.w, &proof.ray, &proof.image, &proof.residual};
    for (size_t v = 0; v < sizeof vectors / sizeof *vectors; v++)
        *vectors[v] = vr_pool_fractions(pool, model->size);
    proof.unknown = vr_pool_array(pool, model->size, sizeof *proof.unknown);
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

static int multiplier_sign(const vr_exact_model *model, mpq_srcptr u, mpq_srcptr w, int j) {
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
        const int sign = multiplier_sign(model, proof->u, proof->w, j);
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
        const int sign = multiplier_sign(model, proof->ray, proof->image, j);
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
        if (multiplier_sign(model, proof->ray, proof->image, j)) break;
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

/* For active columns and held rows, u is unknown and w is given. Elsewhere it is the reverse. */
static void mark_unknowns(vr_proof *proof, const int *places) {
    for (int j = 0; j < proof->model->size; j++)
        proof->unknown[j] = (places[j] == VR_ACTIVE) == (j < proof->model->n);
}

/* Changes the unknowns in v so that Kv falls by the residual there. Returns how many equations were
 * dependent, or −1 if the job has ended. */
static int correct(const vr_proof *proof, mpq_ptr v) {
    return vr_rows_correct(proof->job, &proof->model->K, proof->unknown, VR_WHOLE, proof->residual,
                           v);
}

/* Takes from the held rows of v the part of their residual that the active columns cannot reach.
 * That is r, where Aᵀr = 0 and At + r = residual. */
static bool remove_unreached(const vr_proof *proof, mpq_ptr v) {
    const vr_exact_model *model = proof->model;
    return vr_rows_correct(proof->job, &model->K, proof->unknown, model->n, proof->residual, v) >=
           0;
}

static void set_zero(mpq_ptr v, int first, int end) {
    for (int j = first; j < end; j++) mpq_set_ui(v + j, 0, 1);
}

/* Sets residual to w less what the set asks of it: z = 0, and each row's value at its place. */
static void find_residual(vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    mpq_ptr residual = proof->residual;
    for (int j = 0; j < model->size; j++) {
        mpq_set_ui(residual + j, 0, 1);
        if (!proof->unknown[j]) continue;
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
static bool residual_decides(vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    vr_pool pool = {.job = proof->job};
    vr_proof trial = *proof; /* the ray of `descends` must survive a failure */
    trial.ray = vr_pool_fractions(&pool, model->size);
    for (int j = model->n; j < model->size; j++) mpq_neg(proof->residual + j, proof->residual + j);
    if (remove_unreached(proof, trial.ray) &&
        vr_rows_multiply(proof->job, trial.image, &model->K, trial.ray) && ray_separates(&trial)) {
        for (int j = 0; j < model->size; j++) mpq_swap(proof->ray + j, trial.ray + j);
        proof->status = VR_INFEASIBLE;
    }
    vr_pool_free(&pool);
    return proof->status != VR_UNSOLVED;
}

/* The held rows repeat each other. Then y(ε) tends to the least of the many multipliers. */
static bool least_multipliers_decide(vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    for (int j = model->n; j < model->size; j++) mpq_set(proof->residual + j, proof->u + j);
    return remove_unreached(proof, proof->u) && point_decides(proof);
}

bool vr_proof_try_set(vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->n; j++) vr_exact_value_at(proof->u + j, model, j, places[j]);
    set_zero(proof->u, model->n, model->size);
    if (!vr_proof_evaluate(proof)) return false;
    mark_unknowns(proof, places);
    find_residual(proof, places);

    const int dependent = correct(proof, proof->u);
    proof->is_regular = dependent == 0;
    if (point_decides(proof)) return true;
    if (dependent <= 0) return false;
    if (!held_rows_hold(proof, places)) return residual_decides(proof);
    return feasible(proof) && least_multipliers_decide(proof);
}

/* ---- Multipliers from doubles -------------------------------------------------------------- */

/* Changes the multipliers of the unknown rows in the ray so that the unknown columns get z = 0. The
 * rows' residual is 0, so if that can be done the step in x has Hx = 0, and may be dropped. */
static bool cancel(vr_proof *proof, mpq_srcptr z) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->n; j++) mpq_set(proof->residual + j, z + j);
    set_zero(proof->residual, model->n, model->size);
    const bool is_done = correct(proof, proof->ray) >= 0;
    set_zero(proof->ray, 0, model->n);
    return is_done;
}

/* Brings w, or the image of a certificate, up to date with the multipliers in the ray. */
static bool take_multipliers(vr_proof *proof, bool refutes) {
    const vr_exact_model *model = proof->model;
    if (refutes) return vr_rows_multiply(proof->job, proof->image, &model->K, proof->ray);
    for (int j = model->n; j < model->size; j++) mpq_set(proof->u + j, proof->ray + j);
    return vr_proof_evaluate(proof);
}

/* Makes each multiplier that has the wrong sign one that must be 0. False if none is new. */
static bool forbid_wrong_signs(vr_proof *proof, bool refutes) {
    const vr_exact_model *model = proof->model;
    bool is_new = false;
    for (int j = 0; j < model->size; j++) {
        const int sign = multiplier_sign(model, proof->ray, refutes ? proof->image : proof->w, j);
        const vr_bounds bounds = sign > 0 ? model->lower : model->upper;
        if (!sign || (refutes ? bounds.finite[j] : lies_on(proof, bounds, j))) continue;
        if (j < model->n && proof->unknown[j]) return false; /* the equations conflict */
        proof->unknown[j] = j < model->n;
        mpq_set_ui(proof->ray + j, 0, 1);
        is_new = true;
    }
    return is_new;
}

bool vr_proof_try_multipliers(vr_proof *proof, const int *places, const double *y, bool refutes) {
    const vr_exact_model *model = proof->model;
    if (!refutes && !feasible(proof)) return false;
    mark_unknowns(proof, places);
    set_zero(proof->ray, 0, model->size);
    for (int j = model->n; j < model->size; j++)
        if (proof->unknown[j]) mpq_set_d(proof->ray + j, -y[j - model->n]);
    for (int round = 0; round < MOST_ROUNDS; round++) {
        if (!take_multipliers(proof, refutes) ||
            !cancel(proof, refutes ? proof->image : proof->w) || !take_multipliers(proof, refutes))
            return false;
        if (refutes ? ray_separates(proof) : complementary(proof)) {
            proof->status = refutes ? VR_INFEASIBLE : VR_OPTIMAL;
            return true;
        }
        if (!forbid_wrong_signs(proof, refutes)) break;
    }
    return false;
}

/* ---- Rays ---------------------------------------------------------------------------------- */

bool vr_proof_try_ray(vr_proof *proof, const int *places, int q, int sign) {
    const vr_exact_model *model = proof->model;
    mark_unknowns(proof, places);
    proof->unknown[q] = q >= model->n; /* as if it were held, one unit along the ray */
    set_zero(proof->ray, 0, model->size);
    if (q < model->n) mpq_set_si(proof->ray + q, sign, 1);
    vr_rows_multiply(proof->job, proof->residual, &model->K, proof->ray);
    if (q >= model->n) mpq_set_si(proof->residual + q, -sign, 1);
    correct(proof, proof->ray);
    set_zero(proof->ray, model->n, model->size);
    proof->descends =
        vr_rows_multiply(proof->job, proof->image, &model->K, proof->ray) && ray_descends(proof);
    return proof->descends;
}

signed char vr_proof_state(const vr_proof *proof, int j, int place) {
    const vr_exact_model *model = proof->model;
    const int sign =
        proof->status == VR_OPTIMAL ? multiplier_sign(model, proof->u, proof->w, j) : 0;
    if (sign) return sign > 0 ? VR_AT_LOWER : VR_AT_UPPER;
    if (place == VR_AT_LOWER && lies_on(proof, model->lower, j)) return VR_AT_LOWER;
    if (place == VR_AT_UPPER && lies_on(proof, model->upper, j)) return VR_AT_UPPER;
    return VR_NOT_HELD;
}

bool vr_proof_is_unique(const vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    for (int j = 0; j < model->size; j++)
        if (places[j] != VR_ACTIVE && !vr_exact_fixed(model, j) &&
            !multiplier_sign(model, proof->u, proof->w, j))
            return false;
    return proof->status == VR_OPTIMAL && proof->is_regular;
}
