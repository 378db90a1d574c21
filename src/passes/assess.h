/* How well an optimum determines x: its uniqueness, and all that goes into its error. */
#ifndef VR_PASSES_ASSESS_H
#define VR_PASSES_ASSESS_H

#include "passes/loop.h"

/* Of a refined point, before the verdict. It may turn out to need more passes. */
vr_next vr_assess(vr_loop *loop);

/* And after it. */
void vr_finish_quality(vr_loop *loop, const vr_ruling *ruling);

/* Of a point that the verdict has found clear in doubles. False if the form doubts it. */
bool vr_assess_clear(vr_loop *loop, bool has_ties);

#endif
