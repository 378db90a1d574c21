#include "engine/variables.h"

vr_block vr_first_block(const vr_variables *v, vr_direction direction, const double *norm,
                        double least_entry) {
    vr_block first = {VR_NONE, INFINITY, 0, 0};
    double pivot = 0;
    for (int k = 0; k < direction.count; k++) {
        const int j = direction.active[k];
        const double step = direction.step[k], entry = fabs(step) * norm[j];
        const double limits[] = {vr_limit(v, j, v->side[j], -1), vr_limit(v, j, v->side[j], 1)};
        const double limit = limits[step > 0]; /* a branch on the sign would be mispredicted */
        const double room = limit - v->x[j];
        first.strongest = vr_max(entry * (fabs(room) < INFINITY), first.strongest);
        if (!(fabs(room) < (1 + 1e-15) * first.at * fabs(step) + DBL_MIN))
            continue; /* saves a division */
        const double at = vr_max(room / step, 0);
        if (at > first.at || !(entry > least_entry)) continue;
        if (at < first.at || entry > pivot) {
            first = (vr_block){k, at, limit, first.strongest};
            pivot = entry;
        }
    }
    return first;
}

void vr_advance(const vr_variables *v, vr_direction direction, double amount) {
    for (int k = 0; k < direction.count && amount != 0; k++) {
        const int j = direction.active[k];
        v->x[j] = vr_clamp(v->x[j] + amount * direction.step[k], vr_limit(v, j, v->side[j], -1),
                           vr_limit(v, j, v->side[j], 1));
    }
}
