/* How well an optimum of the weighted system determines x. */
#ifndef VR_FORMS_ASSESS_H
#define VR_FORMS_ASSESS_H

#include "forms/feasibility.h"
#include "forms/form.h"

/* `point` is the optimum in doubled precision, evaluated, with the error that its passes foretold.
 * Sets the error and the uniqueness of the task's point. Returns false if even the objective turns
 * out to be in doubt. */
bool vr_assess(vr_system *system, vr_search *search, vr_point *point, vr_task *task);

/* For an LP, and in place of that. */
vr_uniqueness vr_assess_multipliers(vr_system *system, vr_point *point);

/* The rounding of the whole problem, which is all that an objective of 0 leaves to go by. */
double vr_objective_noise(const vr_data *data, const vr_point *point, const vr_units *units,
                          double tolerance);

/* Whether the rows' misses at their prices, with any other doubt, leave the objective as it is. */
bool vr_is_objective_sure(const vr_data *data, const vr_point *point, const vr_units *units,
                          double x_error, double doubt, double tolerance);

#endif
