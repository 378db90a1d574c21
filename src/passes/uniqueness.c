#include "passes/uniqueness.h"

#include "check/residual.h"

/* A multiplier within the first of these many of its own roundings is 0. Up to the second it may
 * be, since the roundings of the data add up along a direction. */
#define SURE_TIE 2.0
#define FAINT_TIE 64.0

/* Of an irregular vector. Its flat part is so small about that seldom. */
#define NO_FLAT_PART 1e-7

enum { MOST_FLAT_STEPS = 6 };

typedef struct limit {
    double below, above; /* the room to each side */
    double terms, near;  /* of its value; and the room that the largest variable blurs */
    int state;
    double multiplier, rounding, noise; /* the last is what the passes have left in it */
} limit;

/* A multiplier above `visible` may stand for a light cost, however large the others' rounding is.
 */
static int place_in_cone(limit k, double visible, vr_cone *cone) {
    const bool is_low = k.state == VR_AT_LOWER || k.below <= k.near;
    const bool is_high = k.state == VR_AT_UPPER || k.above <= k.near;
    if (k.state && fabs(k.multiplier) > FAINT_TIE * k.rounding + k.noise) return VR_FIXED;
    if (!is_low && !is_high) return VR_NOT_HELD;
    cone->has_ties = true;
    cone->may_be_narrower |=
        k.state && fabs(k.multiplier) > vr_min(SURE_TIE * k.rounding, visible) + k.noise;
    cone->may_be_wider |= vr_max(is_low ? k.below : 0, is_high ? k.above : 0) >
                          VR_ROUNDING * k.terms + vr_min(k.near, VR_CANCELLED);
    return is_low && is_high ? VR_FIXED : is_low ? VR_AT_LOWER : VR_AT_UPPER;
}

void vr_pose_cone(vr_loop *loop, const vr_data *data, vr_point *point) {
    vr_units *units = loop->refiner.units;
    vr_cone *cone = &loop->cone;
    const double *row_unit = vr_row_units(data, units, point);
    const double near = VR_CANCELLED * vr_x_size(data, units, point);
    const double least = vr_dual_roundings(data, point, units, loop->rounding);
    const double noise = 2 * vr_wrong_slope(data, point, units);
    const double visible = VR_VISIBLE * vr_least_cost(data, units);
    cone->has_ties = cone->may_be_narrower = false;
    cone->may_be_wider = noise > visible; /* a light cost may still lead elsewhere */
    for (int j = 0; j < data->columns; j++) {
        const double x = point->x[j], lower = data->lower[j], upper = data->upper[j],
                     unit = units->column[j];
        const limit k = {x - lower,
                         upper - x,
                         fabs(x),
                         near * unit,
                         point->column_states[j],
                         point->z.value[j] * unit,
                         loop->rounding[j] * unit + least,
                         noise};
        cone->columns[j] = (vr_state)(lower == upper ? VR_FIXED : place_in_cone(k, visible, cone));
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double lower = data->row_lower[i], upper = data->row_upper[i];
        const limit k = {vr_above(point, i, lower),
                         -vr_above(point, i, upper),
                         point->Ax.size[i],
                         near * row_unit[i],
                         point->row_states[i],
                         point->y[i] * row_unit[i],
                         least,
                         noise};
        cone->rows[i] = (vr_state)(lower == upper ? VR_FIXED : place_in_cone(k, visible, cone));
    }
}

vr_probe vr_test_uniqueness(vr_loop *loop, bool needs_cone) {
    const vr_cone *cone = needs_cone ? &loop->cone : NULL;
    if (needs_cone) vr_pose_cone(loop, loop->task->data, loop->task->point);
    vr_probe probe = loop->form->probe(loop->state, &loop->pass, cone);
    probe.is_flat |= probe.uniqueness == VR_NOT_UNIQUE;
    if (needs_cone && !probe.is_curved &&
        (probe.uniqueness == VR_UNIQUE ? cone->may_be_wider : cone->may_be_narrower))
        probe.uniqueness = VR_UNIQUENESS_UNKNOWN;
    return probe;
}

vr_uniqueness vr_look_for_flat(vr_flat_step (*step)(void *state), void *state) {
    double left = 1;
    for (int k = 0; k < MOST_FLAT_STEPS && !isnan(left); k++) {
        const vr_flat_step made = step(state);
        if ((left *= made.left) <= NO_FLAT_PART) return VR_UNIQUE;
        if (made.is_flat) return VR_NOT_UNIQUE;
    }
    return VR_UNIQUENESS_UNKNOWN;
}
