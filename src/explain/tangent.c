#include "explain/tangent.h"

#include "base/error.h"

#include <stdlib.h>

/* What is left of the equations, beside the change: when they are solved, and when they have no
 * solution. */
#define SOLVED 1e-13
#define CONTRADICTION 1e-8
#define MOST_ERROR 1e-7 /* of a tangent that is still of use */

/* Shares of the error that a step leaves: when the factor's regularisation is in the way, and when
 * more steps would not help. */
#define SLOW 0.3
#define STUCK 0.99999

enum { MOST_STEPS = 30 };

static vr_tangent *lay_out(vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    vr_tangent measured, *placed = vr_take(arena, 1, sizeof *placed);
    vr_tangent *t = placed ? placed : &measured;
    vr_point_lay_out(&t->at, arena, data);
    vr_point_lay_out(&t->way, arena, data);
    vr_scaling_lay_out(&t->scaling, arena, data);
    t->dc = vr_take_doubles(arena, n);
    t->z = vr_take_doubles(arena, n);
    t->db = vr_take_doubles(arena, m);
    t->miss = vr_take_doubles(arena, m);
    t->row_unit = vr_take_doubles(arena, m);
    t->zeros = vr_take_doubles(arena, data->E.rows);
    return placed;
}

/* A tangent does not depend on the costs, so a heavy penalty must not set its units. */
static void find_units(vr_tangent *t) {
    const int m = t->data->A.rows;
    vr_data without_costs = *t->data;
    without_costs.c = t->dc;
    vr_scaling_find_roughly(&t->scaling, &without_costs);
    t->unit = t->scaling.unit;
    t->scale = t->scaling.objective;
    vr_zero(m, t->row_unit);
    vr_zero(m, t->miss);
    vr_matrix_apply(&t->data->A, t->unit, t->miss, t->row_unit);
    for (int i = 0; i < m; i++) t->row_unit[i] = t->row_unit[i] > 0 ? t->row_unit[i] : 1;
}

static vr_code require_factor(const vr_solver *solver, const char *what, vr_error *error) {
    const vr_code code = vr_solver_require(solver, VR_OPTIMAL, what, error);
    if (code || (solver->has_factor && !solver->result.exact_fallback)) return code;
    return vr_fail(
        error, VR_ERROR_UNSUPPORTED, "%s need an optimum that was found in doubles, %s", what,
        solver->has_factor ? "and they could not decide this problem" : "by the default method");
}

vr_tangent *vr_tangent_of(vr_solver *solver, const char *what, vr_error *error) {
    if (require_factor(solver, what, error)) return NULL;
    const vr_data *data = &solver->data;
    vr_arena arena = {0};
    lay_out(&arena, data);
    if (!solver->tangent && !(solver->tangent = malloc(arena.used + VR_ALIGNMENT))) {
        vr_out_of_memory(error);
        return NULL;
    }
    arena = vr_arena_over(solver->tangent);
    vr_tangent *t = lay_out(&arena, data);
    t->solver = solver;
    t->data = data;
    vr_point_copy(data, &solver->point, &t->at);
    vr_point_round(data, &t->at);
    vr_evaluate_doubled(data, &t->at);
    vr_zero(data->E.rows, t->zeros);
    vr_zero(data->columns, t->dc);
    vr_zero(data->A.rows, t->db);
    find_units(t);
    return t;
}

/* ---- Solving ---- */

static double size_of_change(const vr_tangent *t, const double *dc, const double *db) {
    double size = vr_largest_in_units(t->data->A.rows, db, t->row_unit);
    for (int j = 0; j < t->data->columns; j++)
        size = vr_max(fabs(dc[j]) * t->unit[j] * t->scale, size);
    return size;
}

double vr_tangent_size(const vr_tangent *t) {
    return size_of_change(t, t->dc, t->db);
}

static double size_of_way(const vr_tangent *t, const double *dx, const double *dy) {
    double size = vr_largest_in_units(t->data->columns, dx, t->unit);
    for (int i = 0; i < t->data->A.rows; i++)
        size = vr_max(fabs(dy[i]) * t->row_unit[i] * t->scale, size);
    return size;
}

/* Leaves what is left of the equations in z and miss, and returns its size. */
static double find_residual(vr_tangent *t, const double *dz, const vr_sums *Adx) {
    for (int j = 0; j < t->data->columns; j++) t->z[j] = t->at.column_states[j] ? 0 : dz[j];
    for (int i = 0; i < t->data->A.rows; i++)
        t->miss[i] = !t->at.row_states[i] ? 0
                     : Adx                ? Adx->value[i] - t->db[i] + Adx->low[i]
                                          : -t->db[i];
    return size_of_change(t, t->z, t->miss);
}

/* Returns the size of the correction, or infinity if there is none. */
static double correct(vr_tangent *t) {
    const int n = t->data->columns, m = t->data->A.rows;
    const vr_loop *loop = &t->solver->plan.room->loop;
    vr_point *way = &t->way;
    loop->form->solve_active(loop->state, &t->solver->point, t->z, t->miss);
    if (!vr_kernels()->all_finite(n, t->z) || !vr_kernels()->all_finite(m, t->miss))
        return INFINITY;
    for (int j = 0; j < n; j++)
        if (!t->at.column_states[j]) vr_add_change(t->z[j], &way->x[j], &way->x_low[j]);
    for (int i = 0; i < m; i++)
        if (t->at.row_states[i]) vr_add_change(t->miss[i], &way->y[i], &way->y_low[i]);
    return size_of_way(t, t->z, t->miss);
}

bool vr_tangent_solve(vr_tangent *t) {
    const vr_loop *loop = &t->solver->plan.room->loop;
    vr_point *way = &t->way;
    vr_data change = *t->data;
    change.c = t->dc;
    change.f = t->zeros;
    vr_zero(change.columns, way->x);
    vr_zero(change.A.rows, way->y);
    vr_point_round(&change, way);
    const double size = find_residual(t, t->dc, NULL);
    double last_residual = INFINITY, last_correction = INFINITY;
    for (int step = 0;; step++) {
        const double correction = correct(t);
        vr_evaluate_doubled(&change, way);
        const double residual = find_residual(t, way->z.value, &way->Ax);
        const double length = size_of_way(t, way->x, way->y);
        const double error = vr_remaining_error(correction, step ? last_correction : 0);
        const double rate = vr_min(residual / last_residual, correction / last_correction);
        if (residual == 0 || (residual <= SOLVED * size && error <= SOLVED * length)) return true;
        if (correction <= VR_CONVERGED * length) return residual <= CONTRADICTION * size;
        if (!(rate < STUCK) || step == MOST_STEPS)
            return residual <= CONTRADICTION * size && error <= MOST_ERROR * length;
        if (rate > SLOW && loop->form->tighten) loop->form->tighten(loop->state, VR_SOLVE_IS_SLOW);
        last_residual = residual;
        last_correction = correction;
    }
}
