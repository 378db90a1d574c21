/* Estimates of how well the data determine x. */
#ifndef VR_ENGINE_CONDITION_H
#define VR_ENGINE_CONDITION_H

#include "engine/engine.h"

/* The condition number of R = Lᵀ once its columns, whose lengths are given, have length 1. */
double vr_triangle_condition(int n, const double *L, int ld, const double *length, double *work);

/* That of the active columns. */
double vr_engine_condition(vr_engine *vr);

/* The same after a run, with a sample of the passive columns whose F is lost in rounding, since
 * they might as well be active. It is infinite if one depends on the active columns: then other x
 * are as good. cost_size is the size of the terms of g(j), for each unit of ‖d(j)‖. */
double vr_engine_condition_with_ties(vr_engine *vr, double cost_size);

#endif
