/* The exact method: try to prove the active set, and while that fails, improve it by VR in MPFR at
 * ever higher precision. */
#include "check/exact.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/dense.h"
#include "base/error.h"
#include "exact/answer.h"
#include "exact/host.h"
#include "exact/iterate.h"
#include "exact/number.h"
#include "model/matrix.h"

#define FIRST_BITS 128
#define DEFAULT_MAX_BITS 65536

/* The time limit of a sparse problem that is given none. Sizes cannot foretell how long its
 * fractions are, or whether it will need dense passes. */
#define SPARSE_SECONDS 1800

/* Keeps every exponent of a pass within MPFR's default range of ±2³⁰. */
#define MOST_BITS (1 << 24)

/* A sum in doubles that is this small beside its terms is taken for 0, as in the default check. */
#define CANCELLED 1e-9

/* The same for the multipliers of an optimum, which have been refined. */
#define NEGLIGIBLE 1e-13

struct vr_exact {
    vr_pool pool;
};

vr_code vr_exact_available(vr_error *error) {
    (void)error;
    return VR_OK;
}

/* A state that names an infinite bound is ignored. */
static int place_from_state(const vr_exact_model *model, int j, int state) {
    if (state == VR_AT_LOWER && model->lower.finite[j]) return VR_AT_LOWER;
    if (state == VR_AT_UPPER && model->upper.finite[j]) return VR_AT_UPPER;
    return vr_exact_fixed(model, j) ? VR_AT_LOWER : VR_ACTIVE;
}

static bool take_guess(vr_pool *pool, vr_guess *guess, vr_proof *proof, const vr_result *start) {
    const vr_exact_model *model = proof->model;
    const int n = model->n;
    guess->places = vr_pool_array(pool, model->size, sizeof *guess->places);
    guess->tied_places = vr_pool_array(pool, model->size, sizeof *guess->tied_places);
    guess->values = vr_pool_fractions(pool, model->size);
    if (pool->job->code) return false;

    for (int j = 0; j < n; j++) {
        guess->places[j] = place_from_state(model, j, start->column_states[j]);
        vr_exact_value_near(guess->values + j, model, j, start->x[j]);
    }
    if (!vr_rows_multiply(pool->job, proof->w, &model->K, guess->values)) return false;
    for (int j = n; j < model->size; j++) {
        guess->places[j] = place_from_state(model, j, start->row_states[j - n]);
        vr_exact_value_near(guess->values + j, model, j, vr_fraction_nearest(proof->w + j));
    }
    return true;
}

/* Finds the set on which multipliers in doubles are not 0. z is NULL for those of a certificate.
 * Returns them in the sense of a minimum, with the negligible ones as 0, or NULL. */
static const double *find_support(vr_pool *pool, const vr_exact_model *model, const vr_data *data,
                                  const double *given, const double *z, int *places) {
    const int n = model->n, m = model->size - n, sense = z ? model->sense : 1;
    double *y = vr_pool_array(pool, m, sizeof *y), *sums = vr_pool_array(pool, n, 2 * sizeof *sums);
    if (pool->job->code) return NULL;
    const double least = z ? NEGLIGIBLE * vr_largest(m, given) : 0;
    for (int i = 0; i < m; i++) y[i] = fabs(given[i]) > least ? sense * given[i] : 0;
    const vr_matrix transposed = vr_transposed(&data->A);
    vr_matrix_apply(&transposed, y, sums, sums + n);
    for (int j = 0; j < model->size; j++) {
        const double multiplier = j >= n ? y[j - n] : z ? sense * z[j] : -sums[j];
        const double noise = j >= n ? 0 : (z ? NEGLIGIBLE : CANCELLED) * sums[n + j];
        const int state = fabs(multiplier) <= noise ? VR_NOT_HELD
                          : multiplier > 0          ? VR_AT_LOWER
                                                    : VR_AT_UPPER;
        places[j] = place_from_state(model, j, state);
    }
    return y;
}

/* Tries what doubles found, and returns the places that it proves, or NULL. The x of a certificate
 * need not lie on the certificate's set.
 *
 * A sparse active set need not be a basis, and a pass that made it one would be dense. Its
 * multipliers therefore start from their values in doubles. */
static const int *try_start(vr_pool *pool, vr_proof *proof, vr_guess *guess, const vr_data *data,
                            const vr_result *start) {
    const bool is_sparse = start->backend == VR_BACKEND_SPARSE;
    int *support = guess->tied_places;
    if (start->status == VR_INFEASIBLE) {
        const double *y = find_support(pool, proof->model, data, start->ray, NULL, support);
        if (y && (vr_proof_try_set(proof, support) ||
                  (is_sparse && vr_proof_try_multipliers(proof, support, y, true))))
            return support;
    }
    if (vr_proof_try_set(proof, guess->places)) return guess->places;
    if (!is_sparse || start->status != VR_OPTIMAL) return NULL;
    const double *y =
        find_support(pool, proof->model, data, start->row_duals, start->reduced_costs, support);
    return y && vr_proof_try_multipliers(proof, support, y, false) ? guess->places : NULL;
}

/* Makes one pass, and returns the places that it proves, or NULL. */
static const int *try_precision(vr_proof *proof, vr_guess *guess, int bits) {
    const vr_exact_model *model = proof->model;
    proof->job->monitor->progress.bits = bits;
    if (!vr_guess_improve(proof->job, guess, model, bits, !proof->descends)) return NULL;
    if (guess->ray_sign && !proof->descends &&
        vr_proof_try_ray(proof, guess->places, guess->ray, guess->ray_sign) &&
        !vr_guess_improve(proof->job, guess, model, bits, false))
        return NULL;

    if (vr_proof_try_set(proof, guess->places)) return guess->places;
    const bool ties = memcmp(guess->places, guess->tied_places, model->size * sizeof(int)) != 0;
    return ties && vr_proof_try_set(proof, guess->tied_places) ? guess->tied_places : NULL;
}

static const int *search(vr_proof *proof, vr_guess *guess) {
    const int64_t asked = proof->job->monitor->options->max_bits;
    const int cap = !asked ? DEFAULT_MAX_BITS : asked < MOST_BITS ? (int)asked : MOST_BITS;
    const int *proved = NULL;
    for (int bits = DBL_MANT_DIG; !proved && bits < cap && !vr_job_ends(proof->job);) {
        bits = bits < FIRST_BITS ? FIRST_BITS : 2 * bits;
        proved = try_precision(proof, guess, bits < cap ? bits : cap);
    }
    return proved;
}

static bool solve(vr_pool *work, vr_pool *kept, const vr_data *data, vr_result *result) {
    vr_exact_model model;
    if (!vr_exact_model_load(work, &model, data)) return false;
    vr_proof proof = vr_proof_new(work, &model);
    vr_guess guess = {0};
    if (!take_guess(work, &guess, &proof, result)) return false;
    const int *places = try_start(work, &proof, &guess, data, result);
    if (!places) places = search(&proof, &guess);
    return places && vr_proof_answer(kept, result, &proof, places);
}

/* The point that doubles found stays, but not their verdict on it. */
static void give_up(vr_result *result, const vr_monitor *monitor) {
    result->status = monitor->is_stopped ? monitor->reason : VR_INACCURATE;
    result->ray = NULL;
    if (!monitor->is_stopped)
        result->warning = "nothing could be proved within the cap on precision (max_bits); "
                          "this is the point that doubles found";
    else if (monitor->reason == VR_TIME_LIMIT && !monitor->options->time_limit)
        result->warning = "the exact method gives a sparse problem half an hour, unless a time "
                          "limit is set; this is the point that doubles found";
}

vr_code vr_exact_solve(const vr_data *data, vr_monitor *monitor, vr_result *result,
                       vr_exact **storage, vr_error *error) {
    vr_exact *kept = malloc(sizeof *kept);
    *storage = NULL;
    if (!kept) return vr_out_of_memory(error);
    vr_job job = {.monitor = monitor, .error = error};
    vr_pool work = {.job = &job};
    kept->pool = work;

    const vr_options *given = monitor->options;
    vr_host host;
    vr_options options = vr_host_suspend(&host, given);
    if (!given->time_limit && result->backend == VR_BACKEND_SPARSE)
        options.time_limit = SPARSE_SECONDS;
    monitor->options = &options;
    const bool is_proved = solve(&work, &kept->pool, data, result);
    monitor->options = given;
    vr_host_resume(&host);
    if (!is_proved && !job.code) give_up(result, monitor);
    vr_pool_free(&work);
    kept->pool.job = NULL;
    if (job.code)
        vr_exact_free(kept);
    else
        *storage = kept;
    return job.code;
}

void vr_exact_free(vr_exact *storage) {
    if (storage) vr_pool_free(&storage->pool);
    free(storage);
}
