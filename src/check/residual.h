/* What is left of the optimality conditions at an evaluated point, in a form's units. These tell
 * the passes how far they have come; they prove nothing. */
#ifndef VR_CHECK_RESIDUAL_H
#define VR_CHECK_RESIDUAL_H

#include "check/check.h"
#include "check/units.h"

/* The largest miss of a row, relative to its terms and to what the largest variable would give
 * them. A NaN gives infinity. */
double vr_primal_residual(const vr_data *data, vr_point *point, vr_units *units);

/* The same for the bounds, which only refinement can pass. */
double vr_bound_residual(const vr_data *data, const vr_point *point, const vr_units *units);

/* Whether no miss is more than rounding. Here a variable that lies far out lends no row its size.
 */
bool vr_meets_rows_to_rounding(const vr_data *data, vr_point *point, vr_units *units);

/* Whether a primal residual of this size could hide a contradiction, because the point lies so far
 * out. Such a point cannot show that the problem is feasible. */
bool vr_could_hide_contradiction(const vr_data *data, const vr_point *point, const vr_units *units,
                                 double residual, double tolerance);

/* The size up to which each reduced cost, and then each y(i), can be put down to the rounding of
 * the data. Returns the same for any of them that has no terms of its own, in the columns' units.
 */
double vr_dual_roundings(const vr_data *data, vr_point *point, vr_units *units, double *rounding);

/* The largest multiplier of the wrong sign, or of what is not held, in the columns' units. */
double vr_wrong_slope(const vr_data *data, vr_point *point, vr_units *units);

/* That slope, relative to the largest terms of the gradient. With an E, the units must make its
 * columns about 1 long. */
double vr_dual_residual(const vr_data *data, const vr_point *point, const vr_units *units,
                        double wrong_slope);

/* The rounding of the whole problem, which is all that an objective of 0 leaves to go by. */
double vr_objective_noise(const vr_data *data, const vr_point *point, const vr_units *units,
                          double tolerance);

/* Whether every multiplier is right to within those roundings, for which there must be room. */
bool vr_is_stationary(const vr_data *data, vr_point *point, vr_units *units, double *rounding);

/* Whether no limit is nearly met that is not held, no held column has a reduced cost near 0, and
 * the rows' multipliers have their signs: so the active set is right, though x has this error. The
 * point has been checked. */
bool vr_has_clear_margins(const vr_data *data, const vr_point *point, vr_units *units,
                          double x_error);

/* Of a unit of any variable that has one, or infinity. */
double vr_least_cost(const vr_data *data, const vr_units *units);

#endif
