/* Making a solver, and solving. */
#include "solve/solver.h"

#include "base/error.h"
#include "base/threads.h"
#include "forms/paper.h"
#include "model/empty_rows.h"
#include "solve/reach.h"

#include <stdlib.h>

#define DEFAULT_TOLERANCE 1e-9
#define DEFAULT_EPSILON 1e-5
#define ROOM_TO_SPARE 4.0 /* copies of the matrices that must fit, for one to be reserved */

/* ---- Options ---- */

static vr_code check_options(const vr_options *options, vr_error *error) {
    const struct {
        const char *name;
        double value;
    } amounts[] = {{"tolerance", options->tolerance},
                   {"time_limit", options->time_limit},
                   {"epsilon", options->epsilon},
                   {"threads", options->threads},
                   {"iteration_limit", (double)options->iteration_limit},
                   {"max_bits", (double)options->max_bits}};
    for (size_t k = 0; k < sizeof amounts / sizeof *amounts; k++)
        if (!(amounts[k].value >= 0))
            return vr_fail(error, VR_ERROR_ARGUMENT, "%s is %s", amounts[k].name,
                           isnan(amounts[k].value) ? "NaN" : "negative");
    if (options->tolerance >= 1)
        return vr_fail(error, VR_ERROR_ARGUMENT, "tolerance is relative, and must be below 1");
    if (!isfinite(options->epsilon) || !isfinite(options->z0))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is not finite",
                       isfinite(options->z0) ? "epsilon" : "z0");
    if ((unsigned)options->method > VR_METHOD_FEASIBILITY)
        return vr_fail(error, VR_ERROR_ARGUMENT, "method is %d, which is no method",
                       (int)options->method);
    if ((uint64_t)options->exact_fallback > VR_FALLBACK_ALWAYS)
        return vr_fail(error, VR_ERROR_ARGUMENT, "exact_fallback is %lld, which is no vr_fallback",
                       (long long)options->exact_fallback);
    if ((uint64_t)options->backend > VR_BACKEND_SPARSE)
        return vr_fail(error, VR_ERROR_ARGUMENT, "backend is %lld, which is no vr_backend",
                       (long long)options->backend);
    if (options->repair && options->method != VR_METHOD_DEFAULT)
        return vr_fail(error, VR_ERROR_UNSUPPORTED, "a repair needs the default method");
    if (options->repair_weights && !options->repair)
        return vr_fail(error, VR_ERROR_ARGUMENT, "repair_weights is given without repair");
    return options->method == VR_METHOD_EXACT ? vr_exact_available(error) : VR_OK;
}

vr_code vr_take_options(vr_options *options, const vr_options *given, size_t size,
                        vr_error *error) {
    vr_options taken;
    vr_code code = vr_take_struct(&taken, sizeof taken, given, size, "options", error);
    if (!code && given) code = check_options(&taken, error);
    if (code) return code;
    if (taken.tolerance == 0) taken.tolerance = DEFAULT_TOLERANCE;
    if (taken.epsilon == 0) taken.epsilon = DEFAULT_EPSILON;
    *options = taken;
    return VR_OK;
}

static vr_code prepare_repair(vr_solver *solver, vr_options *options, vr_error *given) {
    vr_error own, *error = given ? given : &own;
    const vr_data *data = &solver->data;
    if (!options->repair || !data->A.rows) return VR_OK;
    if (vr_repair_check_weights(data->A.rows, options->repair_weights, error)) return error->code;
    if (!solver->repair && !(solver->repair = vr_repair_new(data, solver->plan.wanted, error)))
        return error->code;
    vr_repair_weigh(solver->repair, options->repair_weights);
    return VR_OK;
}

vr_code vr_set_options_sized(vr_solver *solver, const vr_options *given, size_t size,
                             vr_error *error) {
    if (!solver) return vr_fail(error, VR_ERROR_ARGUMENT, "solver is NULL");
    VR_LEAVE_CALLER(caller);
    vr_options options;
    vr_code code = vr_take_options(&options, given, size, error);
    if (!code) code = prepare_repair(solver, &options, error);
    if (code) return code;
    solver->options = options;
    if (solver->repair && solver->repair->stage && solver->plan.offer == VR_START_RESUME)
        solver->plan.offer = VR_START_POINT; /* a repair that was stopped starts again */
    return VR_OK;
}

static bool is_papers(vr_method method) {
    return method == VR_METHOD_PAPER || method == VR_METHOD_FEASIBILITY;
}

/* ---- The handle ---- */

static void lay_out(vr_solver *solver, vr_arena *arena, const vr_data *from, bool has_room) {
    const size_t n = (size_t)from->columns, m = (size_t)from->A.rows, size = sizeof(double);
    vr_data *data = &solver->data;
    *data = *from;
    data->f = solver->f = vr_take_copy(arena, from->f, (size_t)from->E.rows, size);
    data->c = solver->c = vr_take_copy(arena, from->c, n, size);
    data->lower = solver->lower = vr_take_copy(arena, from->lower, n, size);
    data->upper = solver->upper = vr_take_copy(arena, from->upper, n, size);
    data->row_lower = solver->row_lower = vr_take_copy(arena, from->row_lower, m, size);
    data->row_upper = solver->row_upper = vr_take_copy(arena, from->row_upper, m, size);
    solver->relaxed_lower = vr_take(arena, m, size);
    solver->relaxed_upper = vr_take(arena, m, size);
    solver->row_duals = vr_take(arena, m, size);
    solver->reduced_costs = vr_take(arena, n, size);
    vr_point_lay_out(&solver->point, arena, from);
    solver->plan.room = vr_plan_lay_out(arena, from);
    vr_matrices_lay_out(&solver->matrices, arena, from, has_room);
}

vr_data vr_solver_given_data(const vr_solver *solver) {
    vr_data data = solver->data;
    data.row_lower = solver->row_lower;
    data.row_upper = solver->row_upper;
    return data;
}

void vr_solver_presolve(vr_solver *solver) {
    vr_data *data = &solver->data;
    data->row_lower = solver->row_lower;
    data->row_upper = solver->row_upper;
    if (vr_relax_empty_rows(data, solver->relaxed_lower, solver->relaxed_upper)) {
        data->row_lower = solver->relaxed_lower;
        data->row_upper = solver->relaxed_upper;
    }
}

/* A P of zeros is left out of the solver's data. */
static vr_solver *make(const vr_problem *problem, const vr_data *data, const vr_options *options,
                       bool has_room, vr_error *error) {
    vr_data solved = *data;
    if (vr_matrix_is_zero(&data->P)) solved.P = (vr_matrix){.layout = VR_ABSENT};
    vr_plan plan;
    if (vr_plan_open(&plan, &solved, &data->P, (vr_backend)options->backend, error)) return NULL;
    vr_solver measured;
    vr_arena arena = {0};
    lay_out(&measured, &arena, data, has_room);
    vr_solver *solver = malloc(sizeof *solver + VR_ALIGNMENT + arena.used);
    if (!solver) {
        vr_plan_close(&plan);
        vr_out_of_memory(error);
        return NULL;
    }
    *solver = (vr_solver){.problem = vr_problem_share(problem), .options = *options, .plan = plan};
    arena = vr_arena_over(solver + 1);
    lay_out(solver, &arena, data, has_room);
    solver->data.P = solved.P;
    vr_point_clear(data, &solver->point);
    vr_solver_presolve(solver);
    return solver;
}

vr_solver *vr_solver_new_sized(const vr_problem *problem, const vr_options *given, size_t size,
                               vr_error *error) {
    if (!problem) {
        vr_fail(error, VR_ERROR_ARGUMENT, "problem is NULL");
        return NULL;
    }
    VR_LEAVE_CALLER(caller);
    vr_options options;
    if (vr_take_options(&options, given, size, error) || vr_blas_reserve(error)) return NULL;
    vr_data data = problem->data;
    data.P = problem->convex_P;
    data.maximise = 0;
    if (problem->data.maximise) data.offset = -data.offset;
    if (is_papers(options.method) && vr_paper_require_memory(&data, error)) return NULL;
    const bool has_room =
        !vr_require_memory(ROOM_TO_SPARE * sizeof(double) * vr_entries(&data), "", NULL);
    vr_solver *solver = make(problem, &data, &options, has_room, error);
    if (solver && problem->data.maximise) vr_scale(data.columns, -1, solver->c);
    const double entries = ((double)data.columns + data.A.rows + data.E.rows) * data.columns;
    if (!solver ||
        !(prepare_repair(solver, &options, error) || vr_blas_require_spare(entries, error)))
        return solver;
    vr_solver_free(solver);
    return NULL;
}

vr_solver *vr_solver_clone(const vr_solver *solver, const vr_options *options, vr_error *error) {
    const vr_data data = vr_solver_given_data(solver);
    vr_solver *clone = make(solver->problem, &data, options, false, error);
    if (clone) clone->is_updated = solver->is_updated;
    return clone;
}

void vr_solver_free(vr_solver *solver) {
    if (!solver) return;
    vr_exact_free(solver->exact);
    vr_repair_free(solver->repair);
    free(solver->tangent);
    vr_plan_close(&solver->plan);
    vr_problem_free(solver->problem);
    free(solver->numbers);
    free(solver);
}

/* ---- Solving ---- */

static vr_task task_of(vr_solver *solver, vr_monitor *monitor) {
    return (vr_task){&solver->data, &solver->point, monitor,
                     .tolerance = solver->options.tolerance};
}

vr_code vr_solver_run(vr_solver *solver, vr_monitor *monitor, vr_status *status, vr_error *error) {
    vr_task task = task_of(solver, monitor);
    const int64_t fallback = solver->options.exact_fallback;
    const bool may_fall_back = solver->options.method == VR_METHOD_DEFAULT &&
                               (fallback ? fallback == VR_FALLBACK_ALWAYS : !solver->is_updated);
    const vr_code code = solver->options.repair && solver->repair
                             ? vr_repair_run(solver->repair, &solver->plan, &solver->data, &task,
                                             may_fall_back, status, error)
                             : vr_plan_run(&solver->plan, &task, may_fall_back, status, error);
    if (!task.warning && solver->data.row_lower == solver->relaxed_lower && solver->data.A.rows)
        task.warning = "a row without entries has limits that miss 0 by rounding; it was ignored";
    solver->quality = task.quality;
    solver->result.warning = task.warning ? task.warning : solver->plan.sparse.warning;
    solver->result.backend = solver->plan.backend;
    return code;
}

/* ---- The result ---- */

int vr_digits_of(double error) {
    int digits = DBL_DIG;
    for (error *= 1e15; digits && !(error <= 1); digits--) error /= 10;
    return digits;
}

/* Writes multipliers in the problem's own sense, and the side that holds an equality. */
static void report_duals(int count, const double *duals, const double *lower, const double *upper,
                         double sense, vr_state *states, double *out) {
    for (int i = 0; i < count; i++) {
        out[i] = sense * duals[i] + 0.0; /* never −0 */
        if (states[i] && lower[i] == upper[i]) states[i] = duals[i] < 0 ? VR_AT_UPPER : VR_AT_LOWER;
    }
}

static void report(vr_solver *solver) {
    const vr_data *data = &solver->data;
    vr_point *point = &solver->point;
    vr_result *result = &solver->result;
    const double sense = solver->problem->data.maximise ? -1 : 1;
    const bool has_ray = result->status == VR_INFEASIBLE || result->status == VR_UNBOUNDED;
    const bool is_optimum = result->status == VR_OPTIMAL || result->status == VR_REPAIRED;
    /* The check has shown that a reduced cost which no bound takes up is rounding. */
    for (int j = 0; is_optimum && j < data->columns; j++)
        if (point->x[j] != (point->z.value[j] > 0 ? data->lower[j] : data->upper[j]))
            point->z.value[j] = 0;
    report_duals(data->columns, point->z.value, data->lower, data->upper, sense,
                 point->column_states, solver->reduced_costs);
    report_duals(data->A.rows, point->y, data->row_lower, data->row_upper, sense, point->row_states,
                 solver->row_duals);
    result->columns = data->columns;
    result->rows = data->A.rows;
    result->uniqueness = is_optimum ? solver->quality.uniqueness : VR_UNIQUENESS_UNKNOWN;
    result->digits = result->uniqueness == VR_UNIQUE ? vr_digits_of(solver->quality.error) : 0;
    result->objective = sense * point->objective + 0.0;
    result->z_epsilon = sense * result->z_epsilon + 0.0;
    result->residual_norm = point->residual_norm;
    result->x = point->x;
    result->row_duals = solver->row_duals;
    result->reduced_costs = solver->reduced_costs;
    result->column_states = point->column_states;
    result->row_states = point->row_states;
    result->row_shift = solver->options.repair && solver->repair ? solver->repair->shift : NULL;
    result->ray = has_ray ? point->ray : NULL;
    result->primal_error = point->primal_error;
    result->dual_error = point->dual_error;
    result->gap_error = point->gap_error;
    const vr_data given = vr_solver_given_data(solver);
    result->largest_miss = vr_largest_miss(&given, point, &result->missed_row);
}

static bool has_new_P(const vr_solver *solver) {
    return solver->matrices.P.now.values != solver->problem->convex_P.values;
}

static void turn_objective(vr_solver *solver) {
    if (!solver->problem->data.maximise) return;
    solver->is_turned = !solver->is_turned;
    vr_scale(solver->data.columns, -1, solver->c);
    if (has_new_P(solver)) vr_matrices_negate_P(&solver->matrices);
}

void vr_solver_recover(vr_solver *solver) {
    if (solver->is_turned) turn_objective(solver);
}

/* The exact method wants the data in their own sense. */
static vr_code prove(vr_solver *solver, vr_monitor *monitor, vr_error *error) {
    vr_code code = vr_solver_drop_outdated_numbers(solver, error);
    if (code) return code;
    const vr_data *given = &solver->problem->data;
    vr_data data = vr_solver_given_data(solver);
    data.P = has_new_P(solver) || !given->maximise ? solver->matrices.P.now : given->P;
    data.offset = given->offset;
    data.maximise = given->maximise;
    turn_objective(solver);
    code = vr_exact_solve(&data, monitor, &solver->result, &solver->exact, error);
    turn_objective(solver);
    return code;
}

const vr_result *vr_solve(vr_solver *solver, vr_error *error) {
    if (!solver) {
        vr_fail(error, VR_ERROR_ARGUMENT, "solver is NULL");
        return NULL;
    }
    VR_LEAVE_CALLER(caller);
    vr_solver_recover(solver);
    const vr_method method = solver->options.method;
    if (method == VR_METHOD_EXACT && solver->plan.sparse.state &&
        vr_require_exact_reach(&solver->data, &solver->options, error))
        return NULL;
    vr_result *result = &solver->result;
    vr_monitor monitor = vr_monitor_start(&solver->options);
    monitor.caller = &caller;
    *result = (vr_result){.sum_of_squares = NAN, .z_epsilon = NAN, .backend = VR_BACKEND_DENSE};
    vr_exact_free(solver->exact);
    solver->exact = NULL;
    solver->is_solved = false;
    if (solver->repair && solver->plan.offer != VR_START_RESUME)
        vr_repair_forget(solver->repair, &solver->data);

    if (is_papers(method)) {
        vr_task task = task_of(solver, &monitor);
        const double z0 = solver->options.z0;
        const vr_data data = vr_solver_given_data(solver);
        task.data = &data;
        solver->plan.offer = VR_START_COLD;
        if (vr_paper_solve(&task, solver->problem->data.maximise ? -z0 : z0, result, error))
            return NULL;
    } else if (vr_solver_run(solver, &monitor, &result->status, error)) {
        return NULL;
    } else {
        result->exact_fallback = vr_plan_fell_back(&solver->plan, result->status);
    }
    report(solver);
    if (method == VR_METHOD_EXACT && prove(solver, &monitor, error)) return NULL;
    result->iterations = monitor.progress.iterations;
    result->seconds = vr_monitor_seconds(&monitor);
    solver->is_solved = true;
    solver->has_factor = method == VR_METHOD_DEFAULT;
    return result;
}

vr_code vr_solver_require(const vr_solver *solver, vr_status status, const char *what,
                          vr_error *error) {
    if (!solver) return vr_fail(error, VR_ERROR_ARGUMENT, "solver is NULL");
    const vr_status last = solver->result.status;
    if (!solver->is_solved)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s need a solve of the problem as it now is",
                       what);
    if (last == status || (last == VR_REPAIRED && status == VR_INFEASIBLE)) return VR_OK;
    return vr_fail(error, VR_ERROR_ARGUMENT, "%s need the status %s, but it is %s", what,
                   vr_status_name(status), vr_status_name(last));
}
