#include "solve/fallback.h"

#include "check/certificate.h"
#include "check/exact.h"

#include <stdlib.h>

/* The budget is in work, so that the status does not depend on the machine: about two seconds. Few
 * problems beyond this size could be proved with it. */
#define MOST_WORK 1e9
enum { MOST_SIZE = 2000, MOST_ENTRIES = 500000 }; /* rows and columns; and in E, P and A */

/* Of what the rows may miss: the most that they are widened by, and the factor between tries. */
#define WIDEST 0.5
#define WIDENING 16.0
enum { MORE_WIDENINGS = 8 }; /* than there are rows */

#define UNDECIDED "doubles cannot decide this problem, and "
#define ADVICE "; try the exact method, or move the origin and the units nearer to the answer"
#define NO_MEMORY UNDECIDED "the exact fallback ran out of memory" ADVICE

static const char *obstacle(const vr_task *task, bool is_allowed) {
    const vr_data *data = task->data;
    if (task->tolerance < DBL_EPSILON)
        return "doubles cannot meet this tolerance; try a larger one";
    if (vr_exact_available(NULL))
        return UNDECIDED "this build lacks GMP and MPFR; try one that has them, or move the origin "
                         "and the units nearer to the answer";
    if (!is_allowed)
        return UNDECIDED "the exact fallback is off, as it is after an update unless it is asked "
                         "for; try it";
    if (data->columns + data->A.rows > MOST_SIZE || vr_entries(data) > MOST_ENTRIES)
        return UNDECIDED "it is too large for the exact fallback" ADVICE;
    return NULL;
}

/* ---- A proof ---- */

/* What the rows of `proved` are wider by counts as their shift. */
static void take_answer(const vr_task *task, const vr_data *proved, const vr_result *result) {
    const int n = task->data->columns, m = task->data->A.rows;
    vr_point *point = task->point;
    if (result->ray) vr_copy(result->status == VR_INFEASIBLE ? m : n, result->ray, point->ray);
    if (result->status == VR_INFEASIBLE) return; /* the point is nearer to the rows than that x */
    vr_copy(n, result->x, point->x);
    vr_copy(m, result->row_duals, point->y);
    memcpy(point->column_states, result->column_states, (size_t)n);
    memcpy(point->row_states, result->row_states, (size_t)m);
    for (int i = 0; i < m; i++)
        point->row_shift[i] = point->y[i] > 0   ? proved->row_lower[i] - task->data->row_lower[i]
                              : point->y[i] < 0 ? proved->row_upper[i] - task->data->row_upper[i]
                                                : 0;
    vr_point_round(task->data, point);
}

static vr_status put_to_verdict(vr_task *task, vr_judge *judge, const vr_data *proved,
                                const vr_result *result) {
    const vr_claim claim = {.kind = result->status == VR_OPTIMAL     ? VR_CLAIMS_OPTIMUM
                                    : result->status == VR_UNBOUNDED ? VR_CLAIMS_RAY
                                                                     : VR_CLAIMS_CERTIFICATE,
                            .grounds = VR_PROVED,
                            .is_feasible = true,
                            .objective = result->objective,
                            .residual_norm = result->residual_norm};
    take_answer(task, proved, result);
    const vr_ruling ruling = vr_conclude(judge, task->point, &claim);
    task->warning =
        ruling.objection ? UNDECIDED "they cannot hold its exact answer" ADVICE : ruling.warning;
    task->quality = (vr_quality){task->data->uncertainty > 0 ? INFINITY : 0, result->uniqueness};
    if (ruling.status == VR_OPTIMAL)
        vr_copy(task->data->columns, result->reduced_costs, task->point->z.value);
    return ruling.status;
}

/* `contradicts` tells whether the exact method has found that of the rows of `data`. Its iterations
 * do not count, since it cannot go on after a stop. */
static vr_status prove(vr_task *task, vr_judge *judge, const vr_data *data, vr_monitor *monitor,
                       bool *contradicts) {
    const vr_point *point = task->point;
    vr_result result = {
        .x = point->x, .column_states = point->column_states, .row_states = point->row_states};
    vr_exact *storage = NULL;
    const vr_code code = vr_exact_solve(data, monitor, &result, &storage, NULL);
    vr_status status = code ? VR_INACCURATE : result.status;
    *contradicts = status == VR_INFEASIBLE;
    if (code)
        task->warning = code == VR_ERROR_NOT_CONVEX ? UNDECIDED
                            "P is not exactly convex; try a small ridge, or give E"
                                                    : NO_MEMORY;
    else if (status == VR_INACCURATE)
        task->warning = monitor->work > monitor->most_work
                            ? UNDECIDED "the exact fallback ran out of its budget" ADVICE
                            : UNDECIDED "the exact fallback reached its cap on precision" ADVICE;
    else if (!vr_is_stop(status))
        status = put_to_verdict(task, judge, data, &result);
    vr_exact_free(storage);
    return status;
}

/* ---- Rows that contradict each other by no more than they may miss ---- */

/* Widens the rows of the certificate in the point's ray, and no others: those may nearly depend on
 * each other, and lead elsewhere. The share of what they may miss that it takes is enough for the
 * certificate, and no less than `least`. */
static void widen(vr_task *task, vr_judge *judge, double least, double *lower, double *upper) {
    const vr_data *data = task->data;
    vr_evaluate_doubled(data, task->point);
    const double *allowed = vr_allowed_misses(judge, task->point);
    const double needed = vr_contradiction_of(data, task->point, allowed).margin;
    const double share = vr_min(vr_max(2 * needed, least), vr_max(WIDEST, (1 + needed) / 2));
    for (int i = 0; i < data->A.rows; i++) {
        if (task->point->ray[i] == 0) continue;
        const double by =
            vr_max(share * allowed[i], vr_min(DBL_EPSILON * task->point->Ax.size[i], allowed[i]));
        lower[i] = vr_min(data->row_lower[i] - by, lower[i]);
        upper[i] = vr_max(data->row_upper[i] + by, upper[i]);
    }
}

/* The question was whether the rows can be met as nearly as they must be, not whether exactly. */
static vr_status prove_widened(vr_task *task, vr_judge *judge, vr_data data, vr_monitor *monitor) {
    const int m = data.A.rows;
    double *lower = calloc(2 * (size_t)m, sizeof *lower), *upper = lower + m;
    if (!lower) {
        task->warning = NO_MEMORY;
        return VR_INACCURATE;
    }
    vr_copy(m, data.row_lower, lower);
    vr_copy(m, data.row_upper, upper);
    data.row_lower = lower;
    data.row_upper = upper;
    vr_status status = VR_INACCURATE;
    bool contradicts = true;
    double least = sqrt(DBL_EPSILON);
    for (int k = 0; k < m + MORE_WIDENINGS && contradicts && status == VR_INACCURATE; k++) {
        widen(task, judge, least, lower, upper);
        status = prove(task, judge, &data, monitor, &contradicts);
        least = vr_min(WIDENING * least, WIDEST);
    }
    free(lower);
    task->quality = (vr_quality){INFINITY, VR_UNIQUENESS_UNKNOWN};
    return status;
}

vr_status vr_fall_back(vr_task *task, vr_judge *judge, bool is_allowed) {
    if ((task->warning = obstacle(task, is_allowed))) return VR_INACCURATE;
    vr_monitor *whole = task->monitor, monitor = *whole;
    vr_options options = *whole->options;
    options.iteration_limit = 0;
    monitor.options = &options;
    monitor.most_work = MOST_WORK;
    vr_data data = *task->data;
    data.exact_count = 0;

    bool contradicts;
    vr_status status = prove(task, judge, &data, &monitor, &contradicts);
    if (contradicts && status == VR_INACCURATE) status = prove_widened(task, judge, data, &monitor);
    whole->is_stopped = monitor.is_stopped;
    whole->reason = monitor.reason;
    return status;
}
