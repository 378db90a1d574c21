/* What the errors of a point can cost, in the objective's own units and for each part of the
 * problem by itself. The size of y has no say here, so it cannot widen the check by drifting. The
 * point is evaluated in doubled precision. */
#ifndef VR_CHECK_LOSS_H
#define VR_CHECK_LOSS_H

#include "check/check.h"

/* Whether the slopes that are left could lower no part's objective by more than the tolerance. */
bool vr_slopes_are_allowed(vr_judge *judge, vr_point *point);

/* Whether these amounts, by column and by row, add up to no more in any part than this tolerance
 * and rounding allow. The first may be NULL. It is for the caller to judge the whole. */
bool vr_parts_allow(vr_judge *judge, vr_point *point, const double *by_column, const double *by_row,
                    double tolerance);

#endif
