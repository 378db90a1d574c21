/* Estimates of how well the data determine x. */
#ifndef VR_ENGINE_CONDITION_H
#define VR_ENGINE_CONDITION_H

#include "engine/engine.h"

/* After a run: the condition number of the active columns, each scaled to length 1, raised by the
 * passive columns whose F is nearest to 0, since they might as well be active. It is infinite if
 * other x are as good. cost_size is the size of the terms of g(j), for each unit of ‖d(j)‖. */
double vr_engine_condition(vr_engine *vr, double cost_size);

#endif
