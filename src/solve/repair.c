#include "solve/repair.h"

#include "base/error.h"

#include <limits.h>
#include <stdlib.h>

/* ---- The problem ---- */

static double *take_filled(vr_arena *arena, int count, double value) {
    double *values = vr_take_doubles(arena, count);
    if (values) vr_fill(count, value, values);
    return values;
}

/* A is [A −I] and E is [0 I], both by sparse columns. */
static void write_patterns(const vr_matrix *A, int *starts, int *indices, int *E_starts) {
    const int n = A->columns, m = A->rows;
    int at = 0;
    for (int j = 0; j < n; j++) {
        const vr_line line = vr_is_sparse(A) ? vr_line_of(A, j) : (vr_line){.count = m};
        starts[j] = at;
        E_starts[j] = 0;
        for (int k = 0; k < line.count; k++) indices[at++] = vr_line_index(&line, k);
    }
    for (int i = 0; i <= m; i++) {
        starts[n + i] = at + i;
        E_starts[n + i] = i;
    }
    for (int i = 0; i < m; i++) indices[at + i] = i;
}

static vr_repair *lay_out(vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows, entries = (int)vr_matrix_entries(&data->A);
    vr_repair measured, *placed = vr_take(arena, 1, sizeof *placed);
    vr_repair *r = placed ? placed : &measured;
    *r = (vr_repair){.data = {.columns = n + m}, .has_new_matrices = true};
    r->certificate = vr_take_doubles(arena, m);
    r->shift = take_filled(arena, m, 0);
    r->row_lower = vr_take_doubles(arena, m);
    r->row_upper = vr_take_doubles(arena, m);
    int *starts = vr_take_ints(arena, n + m + 1), *E_starts = vr_take_ints(arena, n + m + 1);
    int *indices = vr_take_ints(arena, entries + m);
    r->values = take_filled(arena, entries + m, -1);
    r->data.A = vr_csc(m, n + m, starts, indices, r->values);
    r->data.E =
        vr_csc(m, n + m, E_starts, placed ? indices + entries : NULL, take_filled(arena, m, 1));
    r->data.c = r->data.f = take_filled(arena, n + m, 0);
    r->data.weights = r->weights = take_filled(arena, m, 1);
    r->data.lower = r->lower = take_filled(arena, n + m, -INFINITY);
    r->data.upper = r->upper = take_filled(arena, n + m, INFINITY);
    r->data.row_lower = data->row_lower;
    r->data.row_upper = data->row_upper;
    vr_point_lay_out(&r->point, arena, &r->data);
    r->plan.room = vr_plan_lay_out(arena, &r->data);
    if (placed) write_patterns(&data->A, starts, indices, E_starts);
    return placed;
}

vr_repair *vr_repair_new(const vr_data *data, vr_backend backend, vr_error *error) {
    if (vr_matrix_entries(&data->A) + data->A.rows > INT_MAX) {
        vr_fail(error, VR_ERROR_LIMIT, "A has too many entries for a repair");
        return NULL;
    }
    vr_arena arena = {0};
    lay_out(&arena, data);
    if (vr_require_memory((double)arena.used, "a repair", error)) return NULL;
    void *block = malloc(arena.used + VR_ALIGNMENT);
    if (!block) {
        vr_out_of_memory(error);
        return NULL;
    }
    arena = vr_arena_over(block);
    vr_repair *r = lay_out(&arena, data);
    r->block = block;
    vr_point_clear(&r->data, &r->point);
    if (!vr_plan_open(&r->plan, &r->data, &r->data.P, backend, error)) return r;
    free(block);
    return NULL;
}

void vr_repair_free(vr_repair *r) {
    if (!r) return;
    vr_plan_close(&r->plan);
    free(r->block);
}

vr_code vr_repair_check_weights(int rows, const double *weights, vr_error *error) {
    for (int i = 0; weights && i < rows; i++)
        if (!(weights[i] > 0))
            return vr_fail(error, VR_ERROR_ARGUMENT,
                           "repair_weights[%d] is %g, but must be positive; infinity keeps a row "
                           "as it is",
                           i, weights[i]);
    return VR_OK;
}

void vr_repair_weigh(vr_repair *r, const double *weights) {
    const int m = r->data.A.rows, n = r->data.columns - m;
    for (int i = 0; i < m; i++) {
        const bool gives = !weights || isfinite(weights[i]);
        const double weight = gives && weights ? weights[i] : 1;
        r->has_new_matrices |= weight != r->weights[i];
        r->weights[i] = weight;
        r->lower[n + i] = gives ? -INFINITY : 0;
        r->upper[n + i] = gives ? INFINITY : 0;
    }
}

/* ---- Solving ---- */

/* Takes the certificate from the task's point, and the data as they now are. */
static void start(vr_repair *r, const vr_task *task) {
    const vr_data *data = task->data;
    const vr_matrix *A = &data->A;
    r->stage = VR_REPAIR_SHIFTING;
    vr_copy(A->rows, task->point->ray, r->certificate);
    vr_copy(data->columns, data->lower, r->lower);
    vr_copy(data->columns, data->upper, r->upper);
    r->data.row_lower = data->row_lower;
    r->data.row_upper = data->row_upper;
    if (r->plan.offer == VR_START_RESUME) r->plan.offer = VR_START_POINT;
    if (!r->has_new_matrices) return;
    if (vr_is_sparse(A))
        vr_copy((int)vr_matrix_entries(A), A->values, r->values);
    else
        vr_matrix_gather(A, NULL, 0, A->columns, r->values, A->rows);
    vr_plan_renew(&r->plan, &r->data);
    r->has_new_matrices = false;
}

/* The point is evaluated. A shift within the rounding of its row, or of all shifts, is noise. */
static void shift_limits(vr_repair *r, const vr_data *data, const vr_point *point) {
    const double *s = r->point.x + data->columns;
    for (int i = 0; i < data->A.rows; i++) {
        const double noise =
            vr_max(point->Ax.size[i], r->point.residual_norm / sqrt(r->weights[i]));
        const bool gives = r->point.row_states[i] && fabs(s[i]) > DBL_EPSILON / 2 * noise;
        r->shift[i] = gives ? s[i] : 0;
        r->row_lower[i] = data->row_lower[i] + r->shift[i];
        r->row_upper[i] = data->row_upper[i] + r->shift[i];
    }
}

static void take_nearest_point(const vr_repair *r, const vr_data *data, vr_point *point) {
    vr_point_clear(data, point);
    vr_copy(data->columns, r->point.x, point->x);
    vr_check_as_it_is(data, point, NULL);
}

/* Leaves x in the task's point. An infeasible status has a certificate for the rows that may not
 * give. */
static vr_status find_shifts(vr_repair *r, vr_task *task, bool may_fall_back) {
    const vr_data *data = task->data;
    vr_point *point = task->point;
    vr_task own = *task;
    own.data = &r->data;
    own.point = &r->point;
    vr_status status;
    vr_plan_run(&r->plan, &own, may_fall_back, &status, NULL);
    take_nearest_point(r, data, point);
    if (status == VR_INFEASIBLE) vr_copy(data->A.rows, r->point.ray, r->certificate);
    if (status == VR_OPTIMAL) shift_limits(r, data, point);
    return status;
}

static void unshift(const vr_repair *r, vr_data *data) {
    if (data->row_lower == r->row_lower) {
        data->row_lower = r->data.row_lower;
        data->row_upper = r->data.row_upper;
    }
}

/* The problem stays infeasible, and x is the nearest point that was found. */
static vr_status give_up(vr_repair *r, vr_data *data, vr_task *task, const char *warning) {
    unshift(r, data);
    take_nearest_point(r, data, task->point);
    vr_copy(data->A.rows, r->certificate, task->point->ray);
    task->warning = warning;
    return r->status;
}

static vr_status repair(vr_repair *r, vr_plan *plan, vr_data *data, vr_task *task,
                        bool may_fall_back) {
    vr_status status;
    if (r->stage == VR_REPAIR_SHIFTING) {
        status = find_shifts(r, task, may_fall_back);
        plan->offer = vr_is_stop(status) ? VR_START_RESUME : VR_START_COLD;
        if (vr_is_stop(status)) return status;
        if (status == VR_INFEASIBLE)
            return give_up(r, data, task, "no repair: the rows that may not give have no solution");
        if (status != VR_OPTIMAL)
            return give_up(r, data, task, "no repair: doubles cannot find the least shifts");
        r->stage = VR_REPAIR_OPTIMISING;
        data->row_lower = r->row_lower;
        data->row_upper = r->row_upper;
    }
    vr_plan_run(plan, task, may_fall_back, &status, NULL);
    if (status == VR_OPTIMAL) return VR_REPAIRED;
    if (vr_is_stop(status)) return status;
    plan->offer = VR_START_COLD;
    return give_up(r, data, task,
                   status == VR_UNBOUNDED
                       ? "with the rows shifted, the objective is unbounded"
                       : "doubles cannot find the optimum with the rows shifted");
}

vr_code vr_repair_run(vr_repair *r, vr_plan *plan, vr_data *data, vr_task *task, bool may_fall_back,
                      vr_status *status, vr_error *error) {
    if (r->stage == VR_REPAIR_UNNEEDED) {
        const vr_code code = vr_plan_run(plan, task, may_fall_back, status, error);
        if (code || *status != VR_INFEASIBLE) return code;
        r->status = *status;
        start(r, task);
    }
    *status = repair(r, plan, data, task, may_fall_back);
    return VR_OK;
}

void vr_repair_forget(vr_repair *r, vr_data *data) {
    if (r->stage) vr_zero(data->A.rows, r->shift);
    r->stage = VR_REPAIR_UNNEEDED;
    unshift(r, data);
}
