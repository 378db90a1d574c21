/* The one loop that runs the passes of every form. */
#ifndef VR_PASSES_PASSES_H
#define VR_PASSES_PASSES_H

#include "passes/loop.h"

void vr_loop_lay_out(vr_loop *loop, vr_arena *arena, const vr_data *data);

/* Sets a form up in its state, and makes it the loop's. Otherwise the loop is left without one. */
vr_set_up vr_loop_set_up(vr_loop *loop, const vr_form *form, void *state, const vr_data *data,
                         vr_error *error);

/* Returns what the verdict has concluded, the reason for a stop, or else VR_INACCURATE. Only in the
 * first case is the point an answer. After a stop it must stay as it is, to be resumed. */
vr_status vr_loop_run(vr_loop *loop, vr_task *task, vr_start start);

/* After a stop: makes `point`, which has the task's values, the point that has been reached.
 * Returns whether the loop can be resumed. */
bool vr_loop_salvage(vr_loop *loop, vr_point *point, bool is_abandoned);

#endif
