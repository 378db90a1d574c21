#include "check/refine.h"

/* A step in doubles leaves their rounding, so the next says little about the rate. */
#define RATE_AFTER_ROUGH (1.0 / 16)

enum { MOST_CORRECTIONS = 10 }; /* each gains a bit at least, and as a rule several digits */

void vr_refiner_lay_out(vr_refiner *refiner, vr_arena *arena, const vr_data *data) {
    refiner->dx = vr_take_doubles(arena, data->columns);
    refiner->dy = vr_take_doubles(arena, data->A.rows);
}

double vr_find_correction(const vr_data *data, vr_point *point, vr_refiner *refiner,
                          vr_unknowns unknowns) {
    double *z = refiner->dx, *miss = refiner->dy;
    for (int j = 0; j < data->columns; j++) z[j] = unknowns & VR_Y ? point->z.value[j] : 0;
    for (int i = 0; i < data->A.rows; i++)
        miss[i] = unknowns & VR_X && point->row_states[i] ? vr_row_miss(data, point, i) : 0;
    refiner->solve(refiner->form, point, z, miss);
    if (!vr_kernels()->all_finite(data->A.rows, refiner->dy)) return INFINITY;
    return vr_relative_change(data, refiner->units, point, refiner->dx);
}

void vr_apply_correction(const vr_data *data, vr_point *point, const vr_refiner *refiner,
                         vr_unknowns unknowns) {
    for (int j = 0; unknowns & VR_X && j < data->columns; j++)
        vr_add_change(refiner->dx[j], &point->x[j], &point->x_low[j]);
    for (int i = 0; unknowns & VR_Y && i < data->A.rows; i++)
        vr_add_change(refiner->dy[i], &point->y[i], &point->y_low[i]);
    point->precision = VR_UNEVALUATED;
}

double vr_remaining_error(double correction, double last_correction) {
    if (correction == 0) return 0;
    const double rate = correction / last_correction;
    return 10 * correction * (isinf(rate) ? 1 : vr_min(rate / fabs(1 - rate), 1 / VR_ROUNDING));
}

double vr_refine(const vr_data *data, vr_point *point, vr_refiner *refiner, vr_aim aim) {
    double last = aim.rough;
    for (int step = 0;; step++) {
        vr_require_evaluation(data, point, VR_DOUBLED);
        const double correction = vr_find_correction(data, point, refiner, aim.unknowns);
        const bool has_stalled =
            isinf(correction) || step == MOST_CORRECTIONS || (last > 0 && correction > last / 2);
        if (has_stalled || (aim.stays_evaluated && step && correction <= aim.error))
            return 10 * correction;
        vr_apply_correction(data, point, refiner, aim.unknowns);
        double error = vr_remaining_error(correction, last);
        if (!step && aim.rough > 0) error = vr_max(RATE_AFTER_ROUGH * correction, error);
        if (!step && aim.contraction > 0) error = aim.contraction * (correction + aim.error);
        if (error <= aim.error && !aim.stays_evaluated) return error;
        last = correction;
    }
}
