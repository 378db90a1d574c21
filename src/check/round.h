/* From a point in doubled precision to the answer in doubles. */
#ifndef VR_CHECK_ROUND_H
#define VR_CHECK_ROUND_H

#include "check/check.h"
#include "check/units.h"

typedef struct vr_rounded {
    double error;  /* of the check; or the share of the objective that was lost, if that is more */
    double change; /* of x, relative to its largest entry */
    bool meets_rows; /* as they are shifted, to rounding */
} vr_rounded;

/* Puts an evaluated optimum within its bounds, zeroes what is only noise in these units, and checks
 * it. The judge keeps the point as it was, for vr_unround. */
vr_rounded vr_round(vr_judge *judge, vr_point *point, vr_units *units);
void vr_unround(const vr_judge *judge, vr_point *point);

/* The same for a point that is no optimum. Its multipliers cannot tell noise from what matters, so
 * only what is below rounding goes. */
void vr_round_gently(vr_judge *judge, vr_point *point, vr_units *units);

#endif
