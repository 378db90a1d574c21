/* A candidate answer, and what the original data make of it. */
#ifndef VR_CHECK_POINT_H
#define VR_CHECK_POINT_H

#include "base/dense.h"
#include "model/problem.h"

/* Whoever moves a point sets this to the first. */
typedef enum vr_precision { VR_UNEVALUATED, VR_IN_DOUBLES, VR_DOUBLED } vr_precision;

typedef struct vr_point {
    double *x, *y;
    double *x_low, *y_low; /* what doubles cannot hold of them */
    vr_state *column_states, *row_states;
    double *row_shift; /* added to the limits of rows that contradict each other; mostly 0 */
    double *ray;

    /* From the last evaluation. z is the gradient less Aᵀy, and the misfit is weights·(Ex − f). */
    vr_precision precision;
    vr_sums z, Ax, misfit;
    double *gradient_size; /* z.size without Aᵀy; only if there are rows */
    double objective, residual_norm;
    double objective_size; /* the sum of the sizes of its terms, but for those of E */
    double objective_mass; /* |c|ᵀ|x| + xᵀPx + ‖Ex − f‖² */
    double misfit_floor;   /* the weighted norm of the sizes of the terms of Ex − f */

    double primal_error, dual_error, gap_error; /* from the last check */
    double *scratch;                            /* two vectors by row or column, or one for E */
    int *tight;
} vr_point;

void vr_point_lay_out(vr_point *point, vr_arena *arena, const vr_data *data);

/* With only the arrays that vr_point_copy writes. */
void vr_point_lay_out_copy(vr_point *point, vr_arena *arena, const vr_data *data);

/* Makes x the point within its bounds that is nearest to 0, with nothing held and y = 0. */
void vr_point_clear(const vr_data *data, vr_point *point);

/* Copies x, y, the states and the shifts; the second only what goes by row. */
void vr_point_copy(const vr_data *data, const vr_point *from, vr_point *to);
void vr_point_copy_rows(const vr_data *data, const vr_point *from, vr_point *to);

/* Forgets y; and forgets the low parts. */
void vr_point_clear_y(const vr_data *data, vr_point *point);
void vr_point_round(const vr_data *data, vr_point *point);

/* In doubles, at x and y; and in doubled precision, with their low parts. */
void vr_evaluate(const vr_data *data, vr_point *point);
void vr_evaluate_doubled(const vr_data *data, vr_point *point);

/* Unless that has been done, at least so precisely. */
static inline void vr_require_evaluation(const vr_data *data, vr_point *point, vr_precision least) {
    if (point->precision < least)
        (least == VR_DOUBLED ? vr_evaluate_doubled : vr_evaluate)(data, point);
}

/* After either: lists in point->tight the rows whose room is at most this share of their terms. */
static inline int vr_list_tight_rows(const vr_data *data, const vr_point *point, double share) {
    return vr_kernels()->list_tight(data->A.rows, point->Ax.value, point->Ax.size, share,
                                    data->row_lower, data->row_upper, point->tight);
}

/* The most by which x misses a row's limits, found in doubled precision; and that row. */
double vr_largest_miss(const vr_data *data, vr_point *point, int *row);

/* After either: by how much a row lies above a limit, once that is shifted. */
static inline double vr_above(const vr_point *point, int i, double limit) {
    return (point->Ax.value[i] - limit) + point->Ax.low[i] - point->row_shift[i];
}

/* How far a row is from its shifted limits, or from the one that holds it: positive above. */
static inline double vr_row_miss(const vr_data *data, const vr_point *point, int i) {
    const double low = vr_above(point, i, data->row_lower[i]);
    const double high = vr_above(point, i, data->row_upper[i]);
    const int state = point->row_states[i];
    if (state) return state == VR_AT_LOWER ? low : high;
    return low >= 0 ? vr_max(0, high) : low;
}

/* The larger of two errors, where a NaN is the largest of all. */
static inline double vr_worse(double error, double other) {
    return other <= error ? error : isnan(other) ? INFINITY : other;
}

static inline double vr_relative(double error, double size) {
    return error == 0 ? 0 : isfinite(size) ? error / size : INFINITY;
}

/* value + low += change */
static inline void vr_add_change(double change, double *value, double *low) {
    double rest = change;
    vr_renormalise(value, &rest);
    *low += rest;
    vr_renormalise(value, low);
}

static inline void vr_clear_sums(int count, vr_sums sums) {
    vr_zero(count, sums.value);
    vr_zero(count, sums.low);
    vr_zero(count, sums.size);
}

/* The limit that holds a variable, or else the value within its limits that is nearest. */
static inline double vr_place(double value, int state, double lower, double upper) {
    const double limit = state == VR_AT_LOWER ? lower : state == VR_AT_UPPER ? upper : INFINITY;
    return isfinite(limit) ? limit : vr_clamp(value, lower, upper);
}

static inline vr_state vr_state_at(double value, double lower, double upper) {
    return (vr_state)(value == lower ? VR_AT_LOWER : value == upper ? VR_AT_UPPER : VR_NOT_HELD);
}

#endif
