/* Units, all powers of two, in which a problem's entries and solution are near 1. They follow any
 * rescaling of its rows, columns and objective, so the solver sees nearly the same numbers. */
#ifndef VR_MODEL_SCALING_H
#define VR_MODEL_SCALING_H

#include "model/problem.h"

/* People write 1e20 or 1e30 for no limit, so from here on one says nothing of the scale. */
#define VR_NO_LIMIT 1e19

/* log₂|value| to within 0.09, read off its bits. */
static inline double vr_bits_of(double value) {
    int64_t pattern;
    memcpy(&pattern, &value, sizeof pattern);
    return (double)(pattern & INT64_MAX) * 0x1p-52 - 1023;
}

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

/* The same from the matrices alone, so up to a factor for each part of the problem. */
void vr_scaling_find_from_matrices(vr_scaling *scaling, const vr_data *data);

/* Sets scaling->objective alone, for vectors that have changed. */
void vr_scaling_find_objective(vr_scaling *scaling, const vr_data *data);

#endif
