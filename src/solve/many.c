/* Many right-hand sides. Each thread sets up once, and then takes some columns at a time. */
#include "base/error.h"
#include "forms/box/bundle.h"
#include "solve/crew.h"
#include "solve/solver.h"

#include <stdlib.h>

enum { GATHERED = 8 }; /* columns at once, which is a cache line of an F by rows */

typedef struct sides {
    const vr_solver *solver;
    vr_matrix F;
    double *X;
    vr_outcome *outcomes;
} sides;

typedef struct tools {
    vr_solver *solver;
    vr_bundle *bundle; /* or NULL */
    double columns[];
} tools;

static void free_tools(const vr_job *job, void *own) {
    tools *t = own;
    (void)job;
    vr_solver_free(t->solver);
    free(t->bundle);
    free(t);
}

static tools *tools_of(const sides *all, vr_worker *worker) {
    if (worker->own) return worker->own;
    const vr_data *data = &all->solver->data;
    tools *t = worker->own = calloc(1, sizeof *t + sizeof(double) * GATHERED * (size_t)all->F.rows);
    const bool has_bundle = vr_bundle_suits(data, &worker->options, true);
    if (t && has_bundle) t->bundle = vr_bundle_new(data, true);
    if (t && (t->bundle || !has_bundle))
        t->solver = vr_solver_clone(all->solver, &worker->options, &worker->error);
    else
        vr_out_of_memory(&worker->error);
    return worker->error.code ? NULL : t;
}

/* A cold start makes each answer independent of which thread got the column. */
static vr_outcome solve_column(vr_worker *worker, vr_solver *solver, const double *f, double *x) {
    const vr_data *data = &solver->data;
    if (!vr_kernels()->all_finite(data->E.rows, f)) {
        vr_fill(data->columns, NAN, x);
        return (vr_outcome){VR_UNSOLVED, 0, NAN, NAN};
    }
    vr_status status = vr_worker_stop(worker);
    if (status) {
        for (int j = 0; j < data->columns; j++) x[j] = vr_clamp(0, data->lower[j], data->upper[j]);
        return (vr_outcome){status, 0, NAN, NAN};
    }
    vr_copy(data->E.rows, f, solver->f);
    solver->plan.offer = VR_START_COLD;
    vr_monitor monitor = vr_monitor_start(&solver->options);
    monitor.next_report = 1e-3;
    vr_solver_run(solver, &monitor, &status, &worker->error);
    const int64_t iterations = monitor.progress.iterations;
    vr_copy(data->columns, solver->point.x, x);
    return (vr_outcome){vr_worker_report(worker, status, iterations), iterations,
                        solver->point.objective, solver->point.residual_norm};
}

static void solve_bundle(const sides *all, vr_bundle *bundle, int first, int count) {
    const vr_matrix *F = &all->F;
    const vr_data *data = &all->solver->data;
    const ptrdiff_t down = vr_is_by_rows(F) ? F->stride : 1,
                    across = vr_is_by_rows(F) ? 1 : F->stride;
    for (int lane = 0; lane < count; lane++)
        vr_bundle_take_f(bundle, lane, F->values + (first + lane) * across, down);
    vr_bundle_solve(bundle, all->solver->options.tolerance);
    for (int lane = 0, k = first; lane < count; lane++, k++) {
        if (bundle->status[lane] != VR_OPTIMAL) continue;
        all->outcomes[k] =
            vr_bundle_answer(bundle, lane, all->X + vr_at(0, k, data->columns), NULL);
        all->outcomes[k].objective += data->offset;
    }
}

static void solve_columns(const vr_job *job, vr_worker *worker, int first, int count) {
    const sides *all = job->context;
    tools *t = tools_of(all, worker);
    const int rows = all->F.rows, n = all->solver->data.columns, end = first + count;
    for (int width; t && first < end; first += width) {
        const bool is_bundled = t->bundle && !vr_worker_stop(worker);
        width = vr_imin(t->bundle ? t->bundle->lanes : GATHERED, end - first);
        if (is_bundled) solve_bundle(all, t->bundle, first, width);
        if (!is_bundled) vr_matrix_gather(&all->F, NULL, first, width, t->columns, rows);
        for (int k = 0; k < width && !worker->error.code; k++) {
            if (is_bundled && t->bundle->status[k] == VR_OPTIMAL) continue;
            double *f = t->columns + vr_at(0, k, rows);
            if (is_bundled) vr_matrix_gather(&all->F, NULL, first + k, 1, f, rows);
            all->outcomes[first + k] =
                solve_column(worker, t->solver, f, all->X + vr_at(0, first + k, n));
        }
    }
}

static vr_code check_arguments(const vr_solver *solver, vr_matrix *F, const double *X,
                               const vr_outcome *outcomes, vr_error *error) {
    if (!solver) return vr_fail(error, VR_ERROR_ARGUMENT, "solver is NULL");
    if (solver->options.method != VR_METHOD_DEFAULT)
        return vr_fail(error, VR_ERROR_UNSUPPORTED,
                       "many right-hand sides need the default method");
    if (solver->options.repair)
        return vr_fail(error, VR_ERROR_UNSUPPORTED, "many right-hand sides cannot be repaired");
    if (vr_is_sparse(F)) return vr_fail(error, VR_ERROR_UNSUPPORTED, "F must be dense");
    const vr_code code = vr_matrix_check_shape(F, "F", error);
    if (code) return code;
    if (F->rows != solver->data.E.rows)
        return vr_fail(error, VR_ERROR_ARGUMENT, "F has %d rows, but E has %d", F->rows,
                       solver->data.E.rows);
    if (F->columns && (!X || !outcomes))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", X ? "outcomes" : "X");
    return VR_OK;
}

vr_code vr_solve_many(vr_solver *solver, vr_matrix F, double *X, vr_outcome *outcomes,
                      vr_error *error) {
    VR_LEAVE_CALLER(caller);
    const vr_code code = check_arguments(solver, &F, X, outcomes, error);
    if (code || !solver || !F.columns) return code;
    vr_solver_recover(solver);
    const vr_job job = {.count = F.columns,
                        .entries = vr_entries(&solver->data),
                        .solve = solve_columns,
                        .finish = free_tools,
                        .context = &(sides){solver, F, X, outcomes}};
    return vr_crew_run(&job, &solver->options, &caller, error);
}
