/* What the ties at an optimum leave open. The engine's problem must be posed from that optimum,
 * with the reduced costs for g, and with the passive variables fixed that are no ties. The probes
 * make a bounded number of steps, and leave the engine with another problem and other active
 * columns. */
#ifndef VR_ENGINE_TIES_H
#define VR_ENGINE_TIES_H

#include "engine/engine.h"

/* Whether x is the only optimum. Moves up to least_move are noise. If it is, `change` gets how far
 * the ties would still move it. */
vr_uniqueness vr_probe_x(vr_engine *vr, double least_move, double *change);

/* For an LP: whether its multipliers are unique. */
vr_uniqueness vr_probe_multipliers(vr_engine *vr, double least_move);

#endif
