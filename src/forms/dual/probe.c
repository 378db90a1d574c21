/* Flat directions in the cone of an optimum, by proximal steps that the engine keeps within it. */
#include "forms/dual/dual.h"

#include "check/certificate.h"
#include "passes/uniqueness.h"

#define STEADY 0.999 /* the share of a flat direction that a step keeps */

static vr_data objective_of(const vr_data *data, const double *zeros) {
    vr_data objective = *data;
    objective.A.rows = 0;
    objective.f = objective.c = zeros;
    return objective;
}

void vr_dual_lay_out_probe(vr_dual *d, vr_arena *arena, const vr_data *data) {
    d->zeros = vr_take_doubles(arena, vr_imax(data->columns, data->E.rows));
    vr_point_lay_out(&d->direction, arena,
                     &(vr_data){.columns = data->columns, .E.rows = data->E.rows});
}

/* Returns how many of the engine's active constraints are fixed. */
static int load_cone(vr_dual *d, const vr_cone *cone) {
    const vr_data *data = d->data;
    vr_variables *v = &d->vr.v;
    const int m = data->A.rows;
    int fixed = 0;
    for (int k = 0; k < d->vr.D.count; k++) {
        const int place = k < m ? cone->rows[k] : cone->columns[k - m];
        v->g[k] = place == VR_FIXED || place == VR_AT_LOWER ? 0 : INFINITY;
        v->g_left[k] = place == VR_FIXED || place == VR_AT_UPPER ? 0 : -INFINITY;
        v->g_error[k] = 0;
        fixed += v->side[k] && place == VR_FIXED;
    }
    return fixed;
}

/* Scales the direction to a length of 1 in the norm of the shift, and returns what it was. */
static double normalise(vr_dual *d) {
    double *v = d->direction.x, square = 0;
    for (int j = 0; j < d->data->columns; j++) square += d->metric.shift[j] * v[j] * v[j];
    if (square > 0) vr_scale(d->data->columns, 1 / sqrt(square), v);
    return sqrt(square);
}

/* The direction has come from LLᵀ, so it is first refined against the objective itself. */
static bool is_flat(vr_dual *d) {
    const int n = d->data->columns;
    const vr_data objective = objective_of(d->data, d->zeros);
    vr_point *direction = &d->direction;
    double *change = d->pass->refiner->dx, *miss = d->pass->refiner->dy;
    vr_zero(vr_imax(n, objective.E.rows), d->zeros);
    vr_point_round(&objective, direction);
    memset(direction->column_states, VR_NOT_HELD, (size_t)n);
    vr_evaluate_doubled(&objective, direction);
    vr_copy(n, direction->z.value, change);
    vr_zero(d->data->A.rows, miss);
    vr_dual_solve_active(d, direction, change, miss);
    vr_axpy(n, 1, direction->x, change);
    return vr_is_flat_along(&objective, direction, &d->units, change);
}

static vr_flat_step step(void *state) {
    vr_dual *d = state;
    vr_engine *vr = &d->vr;
    const int n = d->data->columns;
    double *v = d->direction.x;
    for (int j = 0; j < n; j++) v[j] *= -d->metric.shift[j];
    vr_metric_apply(&d->metric, n, v, vr->r);
    vr_zero(vr->D.count, vr->v.x);
    int64_t changes;
    const vr_ending ending = vr_engine_run_briefly(vr, 64 + n, &changes);
    d->has_strayed |= changes > 0;
    vr_metric_apply_transposed(&d->metric, n, vr->r, v);
    vr_scale(n, -1, v);
    const double left = ending == VR_ENGINE_OPTIMAL ? normalise(d) : NAN;
    return (vr_flat_step){left, left >= STEADY && is_flat(d)};
}

static vr_uniqueness look_from(vr_dual *d, int sign) {
    for (int j = 0; j < d->data->columns; j++)
        d->direction.x[j] = sign * vr_irregular(j) / sqrt(d->metric.shift[j]);
    normalise(d);
    return vr_look_for_flat(step, d);
}

/* Any direction in the cone makes an acute angle with a vector or with its opposite. An LP must end
 * at a vertex, which the weighted form can go to. It can also tell more where this cannot. */
vr_probe vr_dual_probe(vr_dual *d, const vr_cone *cone) {
    const vr_data *data = d->data;
    if (d->has_strayed) vr_dual_hold(d, d->pass->point);
    const bool is_vertex = vr_dual_held_count(d) == data->columns;
    if (load_cone(d, cone) == data->columns) return (vr_probe){.uniqueness = VR_UNIQUE};
    vr_uniqueness found = look_from(d, 1);
    if (found == VR_UNIQUE && cone->has_ties) found = look_from(d, -1);
    const bool is_sure = found && (is_vertex || !vr_is_linear(data));
    return (vr_probe){found, .doubt = is_sure ? VR_NO_DOUBT : VR_DOUBT};
}
