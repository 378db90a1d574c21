/* Algorithm VR as printed: one pass at a given ε, on data that are not scaled. */
#ifndef VR_FORMS_PAPER_H
#define VR_FORMS_PAPER_H

#include "passes/loop.h"

/* Fails, with the amount, if the dense system of these methods would not fit. */
vr_code vr_paper_require_memory(const vr_data *data, vr_error *error);

/* Runs the options' method, VR_METHOD_PAPER or VR_METHOD_FEASIBILITY. z0 is in the sense of a
 * minimum. Sets the task's point, and the result's status, warning and members for the paper. */
vr_code vr_paper_solve(vr_task *task, double z0, vr_result *result, vr_error *error);

#endif
