/* The units that a form works in. Passes measure their progress in them; the verdict has its own.
 */
#ifndef VR_CHECK_UNITS_H
#define VR_CHECK_UNITS_H

#include "check/point.h"
#include "check/thresholds.h"
#include "model/scaling.h"

typedef struct vr_units {
    double *column; /* each variable's natural size, up to a common factor; 0 if it has none */
    /* If that factor makes the problem's limits about 1: the sizes that an x and a gradient near 0
     * are measured against. Otherwise 0. */
    double least_x, least_z;

    /* Found from those when they are first needed. */
    double *row;       /* |A|·column */
    double *curvature; /* the root of the Hessian's diagonal */
    bool has_rows, has_curvature;
} vr_units;

void vr_units_lay_out(vr_units *units, vr_arena *arena, const vr_data *data);

/* Those of a scaling, whose arrays they share; and again when its objective has been rescaled. */
void vr_units_from_scaling(vr_units *units, const vr_scaling *scaling);

/* These use the point's scratch. */
const double *vr_row_units(const vr_data *data, vr_units *units, vr_point *point);
const double *vr_units_curvature(const vr_data *data, vr_units *units);

/* The largest entry of x, and of the terms of z, in those units. */
double vr_x_size(const vr_data *data, const vr_units *units, const vr_point *point);
double vr_z_size(const vr_data *data, const vr_units *units, const vr_point *point);

/* What an error relative to vr_x_size is multiplied by, to be relative to the largest entry of x.
 * Held variables have no error; `states` may be NULL. */
double vr_unit_spread(const vr_data *data, const vr_units *units, const vr_point *point,
                      const vr_state *states);

/* The size of a change in x: the larger of the two relative measures. */
double vr_relative_change(const vr_data *data, const vr_units *units, const vr_point *point,
                          const double *dx);

#endif
