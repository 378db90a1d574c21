/* Whether an optimum is the only one. Near it, the points that may be as good form a cone, and it
 * is unique if the objective curves along every direction in that. */
#ifndef VR_PASSES_UNIQUENESS_H
#define VR_PASSES_UNIQUENESS_H

#include "passes/loop.h"

/* Has the form probe the cone of the task's point. Where that is in doubt, so is the answer. */
vr_probe vr_test_uniqueness(vr_loop *loop, bool needs_cone);

/* Only poses it, at an evaluated optimum. */
void vr_pose_cone(vr_loop *loop, const vr_data *data, vr_point *point);

/* ---- For a form with a proximal term ---- */

/* A proximal step from a vector keeps the part of it along which the objective is flat, and all but
 * removes the rest. So a few steps from an irregular one leave nothing, or a flat direction. */
typedef struct vr_flat_step {
    double left; /* the share of the vector, or NaN */
    bool is_flat;
} vr_flat_step;

/* VR_NOT_UNIQUE if the steps leave a flat direction; unknown if the objective curves, but by little
 * more than the proximal term. */
vr_uniqueness vr_look_for_flat(vr_flat_step (*step)(void *state), void *state);

#endif
