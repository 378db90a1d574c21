/* The weighted form, which suits every problem: passes over the system of system.h, with ε lowered
 * whenever the rows' residual stalls. */
#ifndef VR_FORMS_WEIGHTED_WEIGHTED_H
#define VR_FORMS_WEIGHTED_WEIGHTED_H

#include "passes/form.h"

const vr_scaling *vr_weighted_scaling(const void *state);

/* For an LP whose cone is posed at this evaluated optimum: whether its multipliers are unique. */
vr_uniqueness vr_weighted_probe_multipliers(void *state, vr_point *point, const vr_cone *cone);

#endif
