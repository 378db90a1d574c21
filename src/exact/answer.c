#include "exact/answer.h"

#include <float.h>

#include "exact/number.h"

/* Gives sign·v as texts and as the nearest doubles. */
static void publish(vr_pool *pool, mpq_ptr v, int count, int sign, const double **doubles,
                    const char *const **texts) {
    double *nearest = vr_pool_array(pool, count, sizeof *nearest);
    const char **written = vr_pool_array(pool, count, sizeof *written);
    for (int j = 0; j < count && !vr_job_ends(pool->job); j++) {
        if (sign < 0) mpq_neg(v + j, v + j);
        nearest[j] = vr_fraction_nearest(v + j);
        written[j] = vr_fraction_text(pool, v + j);
    }
    *doubles = nearest;
    *texts = written;
}

/* sum += aᵀb */
static void add_dot(vr_job *job, mpq_ptr sum, mpq_srcptr a, mpq_srcptr b, int count) {
    mpq_t term;
    mpq_init(term);
    for (int j = 0; j < count && !vr_job_ends(job); j++) {
        mpq_mul(term, a + j, b + j);
        mpq_add(sum, sum, term);
    }
    mpq_clear(term);
}

static void publish_objective(vr_pool *pool, vr_result *result, const vr_proof *proof) {
    const vr_exact_model *model = proof->model;
    vr_job *job = pool->job;
    vr_pool work = {.job = job};
    const int n = model->n;
    mpq_ptr x = vr_pool_fractions(&work, (size_t)model->size + 1);
    mpq_ptr product = vr_pool_fractions(&work, (size_t)model->size + 1);
    mpq_ptr objective = vr_pool_fractions(&work, 1), squares = vr_pool_fractions(&work, 1);
    if (!job->code) {
        for (int j = 0; j < n; j++) mpq_set(x + j, proof->u + j);
        vr_rows_multiply(job, product, &model->K, x);
        add_dot(job, objective, x, product, n);
        mpq_div_2exp(objective, objective, 1);
        add_dot(job, objective, x, model->g, n);
        mpq_add(objective, objective, model->constant);
        if (model->sense < 0) mpq_neg(objective, objective);
        result->objective = vr_fraction_nearest(objective);
        result->objective_exact = vr_fraction_text(pool, objective);

        mpq_set_ui(x + n, 1, 1);
        vr_rows_multiply(job, product, &model->squares, x);
        add_dot(job, squares, x, product, n + 1);
        result->residual_norm = vr_fraction_nearest_root(squares);
    }
    vr_pool_free(&work);
}

/* Scales the ray to a largest entry of ±1, so that its doubles cannot overflow. */
static void normalise(vr_proof *proof) {
    mpq_t largest, size;
    mpq_inits(largest, size, NULL);
    for (int j = 0; j < proof->model->size; j++) {
        mpq_abs(size, proof->ray + j);
        if (mpq_cmp(size, largest) > 0) mpq_swap(size, largest);
    }
    for (int j = 0; j < proof->model->size && !vr_job_ends(proof->job); j++)
        mpq_div(proof->ray + j, proof->ray + j, largest);
    mpq_clears(largest, size, NULL);
}

/* Without an optimum the multipliers are 0; and if no x is feasible, that of doubles stays. */
static void publish_ray(vr_pool *pool, vr_result *result, vr_proof *proof) {
    const int n = proof->model->n, m = proof->model->size - n;
    normalise(proof);
    if (proof->status == VR_INFEASIBLE) {
        publish(pool, proof->ray + n, m, -1, &result->ray, &result->ray_exact);
        for (int j = 0; j < n; j++)
            vr_exact_value_near(proof->u + j, proof->model, j, result->x[j]);
    } else {
        publish(pool, proof->ray, n, 1, &result->ray, &result->ray_exact);
    }
    for (int i = 0; i < m; i++) mpq_set_ui(proof->u + n + i, 0, 1);
    vr_proof_evaluate(proof);
}

bool vr_proof_answer(vr_pool *pool, vr_result *result, vr_proof *proof, const int *places) {
    const vr_exact_model *model = proof->model;
    const int n = model->n, m = model->size - n;
    vr_result answer = {
        .status = proof->status,
        .columns = n,
        .rows = m,
        .digits = proof->status == VR_OPTIMAL ? DBL_DIG : 0,
        .x = result->x,
        .primal_error = proof->status == VR_INFEASIBLE ? result->primal_error : 0,
        .uniqueness = vr_proof_is_unique(proof, places) ? VR_UNIQUE : VR_UNIQUENESS_UNKNOWN,
        .largest_miss = proof->status == VR_INFEASIBLE ? result->largest_miss : 0,
        .missed_row = proof->status == VR_INFEASIBLE ? result->missed_row : -1,
        .iterations = result->iterations,
        .seconds = result->seconds,
        .backend = result->backend,
    };
    if (proof->status != VR_OPTIMAL) publish_ray(pool, &answer, proof);

    signed char *states = vr_pool_array(pool, model->size, sizeof *states);
    if (!states) return false;
    for (int j = 0; j < model->size; j++) states[j] = vr_proof_state(proof, j, places[j]);
    answer.column_states = states;
    answer.row_states = states + n;

    publish_objective(pool, &answer, proof);
    publish(pool, proof->u, n, 1, &answer.x, &answer.x_exact);
    publish(pool, proof->u + n, m, -model->sense, &answer.row_duals, &answer.row_duals_exact);
    publish(pool, proof->w, n, model->sense, &answer.reduced_costs, &answer.reduced_costs_exact);
    if (vr_job_ends(pool->job)) return false;
    *result = answer;
    return true;
}
