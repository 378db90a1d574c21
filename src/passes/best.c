#include "passes/best.h"

#include "check/thresholds.h"

void vr_best_lay_out(vr_best *best, vr_arena *arena, const vr_data *data) {
    vr_point_lay_out_copy(&best->point, arena, data);
    best->is_found = false;
}

/* In the rows' own units, since those of the forms differ, and a point far out has large terms. */
static double miss_of(const vr_data *data, const vr_point *point, double tolerance) {
    double miss = 0, terms = 0;
    for (int i = 0; i < data->A.rows; i++) {
        const double value = point->Ax.value[i];
        miss = vr_worse(miss, vr_max(data->row_lower[i] - value, value - data->row_upper[i]));
        terms = vr_max(point->Ax.size[i], terms);
    }
    return miss <= tolerance * vr_min(terms, VR_ORDINARY) ? 0 : miss;
}

bool vr_best_offer(vr_best *best, const vr_data *data, const vr_point *point, double objective,
                   double tolerance) {
    const double miss = miss_of(data, point, tolerance);
    if (isnan(objective) || isinf(miss)) return false;
    if (best->is_found && (miss == best->miss ? objective > best->objective : miss > best->miss))
        return false;
    vr_point_copy(data, point, &best->point);
    if (isinf(objective)) vr_point_clear_y(data, &best->point);
    best->is_found = true;
    best->miss = miss;
    best->objective = objective;
    return true;
}
