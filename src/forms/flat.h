/* Whether an optimum that the dual form found with a shift is the only one.
 *
 * Near the optimum, the points that may be as good form a cone. A proximal step from a vector v
 * into that cone keeps the part of v along which the objective is flat, and all but removes the
 * rest. So a few steps either leave nothing, or leave a direction that leads to other optima. */
#ifndef VR_FORMS_FLAT_H
#define VR_FORMS_FLAT_H

#include "check/refine.h"
#include "engine/engine.h"
#include "forms/metric.h"

typedef struct vr_flat {
    vr_engine *vr;
    const vr_metric *metric;
    vr_refiner *refiner;
    vr_point spare;   /* its x is the direction */
    double *rounding; /* see vr_dual_roundings */
    double *zeros;
    bool has_strayed; /* a probe has changed the engine's active set */
} vr_flat;

/* The caller sets the first three members. */
void vr_flat_lay_out(vr_flat *flat, vr_arena *arena, const vr_data *data);

/* The point is evaluated, and the engine has its active set. The answer is unknown where H curves,
 * but by little more than the shift. */
vr_uniqueness vr_probe_flat(vr_flat *flat, const vr_data *data, vr_point *point);

#endif
