/* Units, all powers of two, in which a problem's entries and solution are near 1. They follow any
 * rescaling of its rows, columns and objective, so the solver sees nearly the same numbers. */
#ifndef VR_MODEL_SCALING_H
#define VR_MODEL_SCALING_H

#include "model/problem.h"

typedef struct vr_scaling {
    double *row;      /* multiplies a row of A and its limits */
    double *unit;     /* x(j) = unit(j) · the scaled variable */
    double objective; /* multiplies the objective; a power of four */

    double *curvature; /* the root of the Hessian's diagonal */
    double *sum, *count;
} vr_scaling;

void vr_scaling_lay_out(vr_scaling *scaling, vr_arena *arena, const vr_data *data);

void vr_scaling_find(vr_scaling *scaling, const vr_data *data);

/* Sets all but scaling->row, in a fraction of the time. */
void vr_scaling_find_roughly(vr_scaling *scaling, const vr_data *data);

/* Sets scaling->objective alone, for vectors that have changed. */
void vr_scaling_find_objective(vr_scaling *scaling, const vr_data *data);

#endif
