/* What follows a pass of phase 2, by how far its residuals have fallen. */
#ifndef VR_PASSES_PROGRESS_H
#define VR_PASSES_PROGRESS_H

#include "passes/loop.h"

/* Whether the form has had all the passes that it gets. */
bool vr_has_run_out(const vr_loop *loop);

/* After a pass that has moved the point. */
vr_next vr_weigh_pass(vr_loop *loop, vr_pass_end end);

/* After one that has failed, or has found a ray or a certificate. */
vr_next vr_follow_up(vr_loop *loop, vr_pass_end end);

#endif
