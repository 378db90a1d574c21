/* Phase 1, which is the paper's Remark 1: passes without the objective. They end at a feasible
 * point, or at a least residual, which is Farkas's certificate. Rows that contradict each other by
 * no more than they may miss are shifted until they agree. */
#ifndef VR_PASSES_SEARCH_H
#define VR_PASSES_SEARCH_H

#include "passes/loop.h"

vr_next vr_start_search(vr_loop *loop, vr_purpose purpose);
vr_next vr_make_search_pass(vr_loop *loop);

/* The way to the verdict for an optimum that has been assessed. */
vr_next vr_compare_if_stalled(vr_loop *loop);

#endif
