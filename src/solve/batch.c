/* Batches of different problems of one shape. */
#include "solve/batch.h"

#include "base/error.h"
#include "base/threads.h"
#include "forms/box/bundle.h"
#include "model/validate.h"
#include "solve/crew.h"

#include <limits.h>
#include <stdlib.h>

/* The first problem that was refused, or else the first that has a warning. */
typedef struct remark {
    int problem;
    vr_error text;
} remark;

typedef struct problems {
    vr_data data; /* of the first */
    vr_matrix E;  /* its E, with the stride set */
    vr_batch batch;
    const vr_sequel *sequel; /* or NULL */
    int columns, rows;
    bool shares_matrices, has_bundles;
    remark remark;
} problems;

typedef struct tools {
    vr_solver *solver; /* kept if the problems share their matrices */
    vr_bundle *bundle; /* or NULL */
    remark remark;
} tools;

static const double *moved(const double *values, int64_t step, int k) {
    return values ? values + step * k : NULL;
}

/* The vectors of problem k, and all of it. The offset is added afterwards. */
static vr_data vectors_of(const problems *all, int k) {
    const vr_data *first = &all->data;
    const vr_batch *b = &all->batch;
    return (vr_data){.f = moved(first->f, b->f_step, k),
                     .c = moved(first->c, b->c_step, k),
                     .row_lower = moved(first->row_lower, b->row_lower_step, k),
                     .row_upper = moved(first->row_upper, b->row_upper_step, k),
                     .lower = moved(first->lower, b->lower_step, k),
                     .upper = moved(first->upper, b->upper_step, k)};
}

static vr_data data_of(const problems *all, int k) {
    const vr_batch *b = &all->batch;
    const vr_data v = vectors_of(all, k);
    vr_data data = all->data;
    data.f = v.f;
    data.c = v.c;
    data.lower = v.lower;
    data.upper = v.upper;
    data.row_lower = v.row_lower;
    data.row_upper = v.row_upper;
    data.E.values = moved(data.E.values, b->E_step, k);
    data.P.values = moved(data.P.values, b->P_step, k);
    data.A.values = moved(data.A.values, b->A_step, k);
    data.weights = moved(data.weights, b->weights_step, k);
    if (b->ridges) data.ridge = b->ridges[k];
    data.offset = 0;
    data.borrow = 1;
    return data;
}

static double offset_of(const problems *all, int k) {
    return all->batch.offsets ? all->batch.offsets[k] : all->data.offset;
}

/* ---- Answers ---- */

static bool comes_before(const remark *one, const remark *other) {
    return !one->text.code == !other->text.code ? one->problem < other->problem : one->text.code;
}

static void note(tools *t, int k, vr_code code, const char *message) {
    remark new = {.problem = k, .text.code = code};
    if (!comes_before(&new, &t->remark)) return;
    vr_fail(&new.text, code, "problem %d: %s", k, message);
    t->remark = new;
}

static void write_vector(double *all, int k, int count, const double *values) {
    if (all && values) vr_copy(count, values, all + vr_at(0, k, count));
    if (all && !values) vr_fill(count, NAN, all + vr_at(0, k, count));
}

static void write_result(const problems *all, int k, const vr_result *result) {
    const vr_batch *b = &all->batch;
    b->outcomes[k] = (vr_outcome){result->status, result->iterations,
                                  result->objective + offset_of(all, k), result->residual_norm};
    write_vector(b->x, k, all->columns, result->x);
    write_vector(b->row_duals, k, all->rows, result->row_duals);
    write_vector(b->reduced_costs, k, all->columns, result->reduced_costs);
    if (b->digits) b->digits[k] = result->digits;
}

static void write_nothing(const problems *all, int k, vr_status status) {
    write_result(all, k, &(vr_result){.status = status, .objective = NAN, .residual_norm = NAN});
}

/* ---- Solving ---- */

static bool load(const problems *all, tools *t, const vr_options *options, int k, vr_error *error) {
    if (!isfinite(offset_of(all, k)))
        return !vr_fail(error, VR_ERROR_ARGUMENT, "offset is not finite");
    if (t->solver && all->shares_matrices) {
        const vr_data changes = vectors_of(all, k);
        return !vr_update(t->solver, &changes, error) &&
               !vr_warm_start(t->solver, NULL, NULL, NULL, error);
    }
    const vr_data data = data_of(all, k);
    vr_solver_free(t->solver);
    vr_problem *problem = vr_problem_new(&data, error);
    t->solver = problem ? vr_solver_new(problem, options, error) : NULL;
    vr_problem_free(problem);
    return t->solver;
}

static void solve_one(const problems *all, vr_worker *worker, int k) {
    tools *t = worker->own;
    const vr_status stop = vr_worker_stop(worker);
    vr_error error = {0};
    const vr_result *result =
        !stop && load(all, t, &worker->options, k, &error) ? vr_solve(t->solver, &error) : NULL;
    if (result) {
        write_result(all, k, result);
        all->batch.outcomes[k].status =
            vr_worker_report(worker, result->status, result->iterations);
        if (result->warning) note(t, k, VR_OK, result->warning);
    } else {
        write_nothing(all, k, stop);
    }
    if (all->sequel) all->sequel->each(all->sequel->context, k, result ? t->solver : NULL, &error);
    if (error.code == VR_ERROR_MEMORY) worker->error = error;
    if (error.code) note(t, k, error.code, error.message);
}

static void solve_bundle(const problems *all, vr_worker *worker, int first, int count) {
    const vr_batch *b = &all->batch;
    vr_bundle *bundle = ((tools *)worker->own)->bundle;
    vr_matrix E = all->E;
    for (int lane = 0, k = first; lane < count; lane++, k++) {
        E.values = moved(all->data.E.values, b->E_step, k);
        if (b->E_step) vr_bundle_take_E(bundle, lane, &E);
        vr_bundle_take_f(bundle, lane, moved(all->data.f, b->f_step, k), 1);
        if (b->lower_step || b->upper_step)
            vr_bundle_take_bounds(bundle, lane, moved(all->data.lower, b->lower_step, k),
                                  moved(all->data.upper, b->upper_step, k));
    }
    vr_bundle_solve(bundle, worker->options.tolerance);
    for (int lane = 0, k = first; lane < count; lane++, k++) {
        const ptrdiff_t at = vr_at(0, k, all->columns);
        if (bundle->status[lane] != VR_OPTIMAL || !isfinite(offset_of(all, k))) {
            solve_one(all, worker, k);
            continue;
        }
        b->outcomes[k] = vr_bundle_answer(bundle, lane, b->x + at,
                                          b->reduced_costs ? b->reduced_costs + at : NULL);
        b->outcomes[k].objective += offset_of(all, k);
        if (b->digits) b->digits[k] = vr_digits_of(bundle->x_error[lane]);
    }
}

static tools *tools_of(const problems *all, vr_worker *worker) {
    if (worker->own) return worker->own;
    tools *t = worker->own = calloc(1, sizeof *t);
    vr_data data = all->data;
    data.E = all->E;
    if (t) t->remark.problem = INT_MAX;
    if (t && all->has_bundles) t->bundle = vr_bundle_new(&data, !all->batch.E_step);
    if (t && (t->bundle || !all->has_bundles)) return t;
    vr_out_of_memory(&worker->error);
    return NULL;
}

static void solve_some(const vr_job *job, vr_worker *worker, int first, int count) {
    const problems *all = job->context;
    const tools *t = tools_of(all, worker);
    for (int end = first + count, width; t && first < end && !worker->error.code; first += width) {
        const bool is_bundled = t->bundle && !vr_worker_stop(worker);
        width = is_bundled ? vr_imin(t->bundle->lanes, end - first) : 1;
        if (is_bundled)
            solve_bundle(all, worker, first, width);
        else
            solve_one(all, worker, first);
    }
}

static void collect(const vr_job *job, void *own) {
    problems *all = job->context;
    tools *t = own;
    if (comes_before(&t->remark, &all->remark)) all->remark = t->remark;
    vr_solver_free(t->solver);
    free(t->bundle);
    free(t);
}

/* ---- The call ---- */

static vr_code check_arguments(const problems *all, const vr_options *options, vr_error *error) {
    const vr_batch *b = &all->batch;
    if (options->method != VR_METHOD_DEFAULT || all->data.exact_count)
        return vr_fail(error, VR_ERROR_UNSUPPORTED, "a batch needs the default method");
    if (options->repair) return vr_fail(error, VR_ERROR_UNSUPPORTED, "a batch cannot be repaired");
    if (b->count < 0 || b->count > INT_MAX)
        return vr_fail(error, VR_ERROR_ARGUMENT, "count is %lld, but must be from 0 to %d",
                       (long long)b->count, INT_MAX);
    if (b->count && (!b->outcomes || (!b->x && all->columns)))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", b->outcomes ? "x" : "outcomes");
    return VR_OK;
}

vr_code vr_run_batch(const vr_data *data, size_t data_size, const vr_batch *batch,
                     size_t batch_size, const vr_options *given, size_t options_size,
                     const vr_sequel *sequel, vr_error *error) {
    if (!data || !batch)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", data ? "batch" : "data");
    VR_LEAVE_CALLER(caller);
    problems all = {.sequel = sequel, .remark.problem = INT_MAX};
    const vr_batch *b = &all.batch;
    vr_options options;
    vr_code code = vr_take_struct(&all.data, sizeof all.data, data, data_size, "data", error);
    if (!code) code = vr_take_struct(&all.batch, sizeof *b, batch, batch_size, "batch", error);
    if (!code && b->remark) *b->remark = (vr_error){0};
    if (!code) code = vr_take_options(&options, given, options_size, error);
    vr_data shape = all.data;
    if (!code) code = vr_validate_shape(&shape, error);
    all.columns = shape.columns;
    all.rows = shape.A.rows;
    all.E = shape.E;
    if (!code) code = check_arguments(&all, &options, error);
    if (!code && sequel) code = sequel->start(sequel->context, &shape, b, error);
    if (!code) code = vr_blas_reserve(error);
    if (code) return code;

    if (!options.exact_fallback) options.exact_fallback = VR_FALLBACK_ALWAYS;
    all.shares_matrices = !(b->E_step || b->P_step || b->A_step || b->weights_step || b->ridges);
    all.has_bundles = b->count && !sequel && shape.f && !shape.c && !shape.maximise && !b->ridges &&
                      vr_bundle_suits(&shape, &options, !b->E_step);
    const vr_job job = {(int)b->count, vr_entries(&shape), solve_some, collect, &all};
    code = vr_crew_run(&job, &options, &caller, error);
    if (b->remark) *b->remark = all.remark.text;
    return code;
}

vr_code vr_solve_batch_sized(const vr_data *data, size_t data_size, const vr_batch *batch,
                             size_t batch_size, const vr_options *options, size_t options_size,
                             vr_error *error) {
    return vr_run_batch(data, data_size, batch, batch_size, options, options_size, NULL, error);
}
