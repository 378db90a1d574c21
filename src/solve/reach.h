/* Whether a sparse problem is within reach of the exact method, whose matrices are dense. */
#ifndef VR_SOLVE_REACH_H
#define VR_SOLVE_REACH_H

#include "model/problem.h"

/* Judges by the pattern alone. With a time limit, only memory can be the reason to fail. */
vr_code vr_require_exact_reach(const vr_data *data, const vr_options *options, vr_error *error);

#endif
