/* How large a problem's vectors are, to tell when updates have outdated a scaling. */
#ifndef VR_MODEL_MAGNITUDES_H
#define VR_MODEL_MAGNITUDES_H

#include "model/problem.h"

typedef struct vr_magnitude {
    double largest, mean; /* of log₂ of the entries that tell of a size; −∞ without any */
} vr_magnitude;

typedef struct vr_magnitudes {
    vr_magnitude costs, targets, row_limits, bounds;
} vr_magnitudes;

vr_magnitudes vr_magnitudes_of(const vr_data *data);

/* Whether any has changed by many powers of ten. A vector of zeros counts as one of ones. */
bool vr_magnitudes_differ(const vr_magnitudes *before, const vr_data *data);

#endif
