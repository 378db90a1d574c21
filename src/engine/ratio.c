#include "engine/ratio.h"

static double limit_ahead(const vr_variables *v, int j, double step) {
    const double limits[] = {vr_limit(v, j, v->side[j], -1), vr_limit(v, j, v->side[j], 1)};
    return limits[step > 0]; /* a branch on the sign would be mispredicted */
}

vr_block vr_ratio_test(const vr_variables *v, vr_direction direction, double most, double tolerance,
                       double least_pivot) {
    vr_block block = {VR_NONE, most, 0};
    double reach = most, runner_up = INFINITY;
    for (int k = 0; k < direction.count; k++) {
        const int j = direction.column[k];
        const double step = direction.step[k], pivot = fabs(step) * direction.norm[j];
        const double limit = limit_ahead(v, j, step), room = fabs(limit - v->x[j]);
        if (!(room <= reach * fabs(step)) || !(pivot > least_pivot)) continue;
        const double at = room / fabs(step);
        reach = vr_min(at + tolerance / pivot, reach);
        runner_up = vr_min(vr_max(at, block.at), runner_up);
        if (at < block.at) block = (vr_block){k, at, limit};
    }
    if (reach == most) return (vr_block){VR_NONE, most, 0};
    if (runner_up > reach) return block;

    double largest = least_pivot;
    for (int k = 0; k < direction.count; k++) {
        const int j = direction.column[k];
        const double step = direction.step[k], pivot = fabs(step) * direction.norm[j];
        if (!(pivot > largest)) continue;
        const double limit = limit_ahead(v, j, step), at = fabs((limit - v->x[j]) / step);
        if (at <= reach) {
            block = (vr_block){k, at, limit};
            largest = pivot;
        }
    }
    return block;
}

void vr_move(const vr_variables *v, vr_direction direction, double amount) {
    for (int k = 0; k < direction.count && amount != 0; k++) {
        const int j = direction.column[k];
        v->x[j] = vr_clamp(v->x[j] + amount * direction.step[k], vr_limit(v, j, v->side[j], -1),
                           vr_limit(v, j, v->side[j], 1));
    }
}
