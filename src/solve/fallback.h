/* The last attempt: the exact method, within a budget, on what doubles have left undecided. */
#ifndef VR_SOLVE_FALLBACK_H
#define VR_SOLVE_FALLBACK_H

#include "passes/loop.h"

/* Starts from the task's point, and puts what it proves to the verdict. If nothing comes of that,
 * or it is not allowed to try, it leaves a warning that says why. */
vr_status vr_fall_back(vr_task *task, vr_judge *judge, bool is_allowed);

#endif
