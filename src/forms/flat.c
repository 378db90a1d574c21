#include "forms/flat.h"

#include "check/certificate.h"

#define TIGHT (8 * VR_ROUNDING) /* a slack, as a share of the constraint's terms */
#define CLEAR 1e-8              /* a multiplier that surely holds, as a share of the gradient's */
#define NOTHING 1e-7            /* of an irregular v; its flat part is so small about that seldom */
#define STEADY 0.999            /* the share of a flat v that a step keeps */
enum { MOST_STEPS = 6 };

static vr_data objective_of(const vr_data *data, const double *zeros) {
    vr_data objective = *data;
    objective.A.rows = 0;
    objective.f = objective.c = zeros;
    return objective;
}

void vr_flat_lay_out(vr_flat *flat, vr_arena *arena, const vr_data *data) {
    const vr_data objective = objective_of(data, NULL);
    flat->rounding = vr_take_doubles(arena, data->columns + data->A.rows);
    flat->zeros = vr_take_doubles(arena, vr_imax(data->columns, data->E.rows));
    vr_point_lay_out(&flat->spare, arena, &objective);
    flat->has_strayed = false;
}

static double multiplier_of(const vr_point *point, int m, int k) {
    return k < m ? point->y[k] : point->z.value[k - m];
}

typedef struct cone {
    bool has_ties;  /* tight constraints whose multipliers are not clear */
    bool is_narrow; /* one of those has room, though only as much as the largest variable blurs */
} cone;

/* A constraint whose multiplier is clear becomes an equality. */
static cone pose_cone(vr_flat *flat, const vr_data *data, vr_point *point) {
    vr_units *units = &flat->refiner->units;
    vr_variables *v = &flat->vr->v;
    const int m = data->A.rows;
    const double *row_unit = vr_row_units(data, units, point), x = vr_x_size(data, units, point);
    const double clear = CLEAR * (vr_z_size(data, units, point) + point->misfit_floor);
    cone found = {0};
    for (int k = 0; k < flat->vr->D.count; k++) {
        const double unit = k < m ? row_unit[k] : units->column[k - m];
        const double value = k < m ? point->Ax.value[k] : point->x[k - m];
        const double lower = vr_lower_limit(data, k), upper = vr_upper_limit(data, k);
        const double near = TIGHT * x * unit;
        const bool is_fixed =
            lower == upper || (v->side[k] && fabs(multiplier_of(point, m, k)) * unit > clear);
        const bool is_low = v->side[k] > 0 || value - lower <= near;
        const bool is_high = v->side[k] < 0 || upper - value <= near;
        v->g[k] = is_fixed || is_low ? 0 : INFINITY;
        v->g_left[k] = is_fixed || is_high ? 0 : -INFINITY;
        v->g_error[k] = 0;
        if (is_fixed || !(is_low || is_high)) continue;
        const double terms = k < m ? point->Ax.size[k] : fabs(value);
        found.has_ties = true;
        found.is_narrow |= vr_max(is_low ? value - lower : 0, is_high ? upper - value : 0) >
                           VR_ROUNDING * terms + vr_min(near, TIGHT);
    }
    return found;
}

static double length_of(const vr_metric *metric, int n, const double *v) {
    double square = 0;
    for (int j = 0; j < n; j++) square += metric->shift[j] * v[j] * v[j];
    return sqrt(square);
}

/* Replaces v, of length 1, with the step from it. Returns the length of that, or NaN. */
static double step(vr_flat *flat, int n, double *v) {
    vr_engine *vr = flat->vr;
    for (int j = 0; j < n; j++) v[j] *= -flat->metric->shift[j];
    vr_metric_apply(flat->metric, n, v, vr->r);
    vr_zero(vr->D.count, vr->v.x);
    int64_t changes;
    const vr_ending ending = vr_engine_run_briefly(vr, 64 + n, &changes);
    flat->has_strayed |= changes > 0;
    vr_metric_apply_transposed(flat->metric, n, vr->r, v);
    vr_scale(n, -1, v);
    return ending == VR_ENGINE_OPTIMAL ? length_of(flat->metric, n, v) : NAN;
}

/* Whether the constraints that the direction leaves cost no more than rounding. */
static bool is_level(vr_flat *flat, const vr_data *data, vr_point *point) {
    const vr_engine *vr = flat->vr;
    vr_units *units = &flat->refiner->units;
    const double *d = flat->spare.x;
    double slope = 0, rounding = vr_dual_roundings(data, point, units, flat->rounding) *
                                 vr_largest_in_units(data->columns, d, units->column);
    for (int j = 0; j < data->columns; j++) rounding += flat->rounding[j] * fabs(d[j]);
    for (int k = 0; k < vr->D.count; k++)
        if (!vr->v.side[k] && isinf(vr->v.g[k]) != isinf(vr->v.g_left[k]))
            slope += fabs(multiplier_of(point, data->A.rows, k) *
                          vr_column_dot(&vr->D.column[k], vr->r));
    return slope <= rounding || vr_is_exact_fit(data, point);
}

/* The direction has come from LLᵀ, so it is first refined against the objective itself. */
static bool is_flat(vr_flat *flat, const vr_data *data) {
    const int n = data->columns;
    const vr_data objective = objective_of(data, flat->zeros);
    vr_refiner *refiner = flat->refiner;
    vr_point *spare = &flat->spare;
    vr_zero(vr_imax(n, data->E.rows), flat->zeros);
    vr_zero(n, spare->x_low);
    for (int j = 0; j < n; j++) spare->column_states[j] = VR_NOT_HELD;
    vr_evaluate_doubled(&objective, spare);
    vr_copy(n, spare->z.value, refiner->dx);
    vr_zero(data->A.rows, refiner->dy);
    refiner->solve(refiner->form, spare, refiner->dx, refiner->dy);
    vr_axpy(n, 1, refiner->dx, spare->x);
    return vr_is_flat_along(&objective, spare, &refiner->units, spare->x);
}

static vr_uniqueness probe(vr_flat *flat, const vr_data *data, vr_point *point, int sign) {
    const int n = data->columns;
    double *v = flat->spare.x, left = 1;
    for (int j = 0; j < n; j++) v[j] = sign * vr_irregular(j) / sqrt(flat->metric->shift[j]);
    double length = length_of(flat->metric, n, v);
    for (int k = 0; k < MOST_STEPS && !isnan(length); k++) {
        vr_scale(n, 1 / length, v);
        left *= length = step(flat, n, v);
        if (left <= NOTHING) return VR_UNIQUE;
        if (k && length >= STEADY)
            return is_level(flat, data, point) && is_flat(flat, data) ? VR_NOT_UNIQUE
                                                                      : VR_UNIQUENESS_UNKNOWN;
    }
    return VR_UNIQUENESS_UNKNOWN;
}

/* Any direction in the cone makes an acute angle with v or with −v. */
vr_uniqueness vr_probe_flat(vr_flat *flat, const vr_data *data, vr_point *point) {
    const cone posed = pose_cone(flat, data, point);
    int fixed = 0;
    for (int k = 0; k < flat->vr->active->size; k++) {
        const int j = flat->vr->active->column[k];
        fixed += flat->vr->v.g[j] == flat->vr->v.g_left[j];
    }
    if (fixed == data->columns) return VR_UNIQUE;
    vr_uniqueness found = probe(flat, data, point, 1);
    if (found == VR_UNIQUE && posed.has_ties) found = probe(flat, data, point, -1);
    return found == VR_UNIQUE && posed.is_narrow ? VR_UNIQUENESS_UNKNOWN : found;
}
