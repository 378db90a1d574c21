/* The sizes that the verdict falls back on where the terms of an equation vanish. They come from
 * the matrices alone, and are apart for each part of the problem, so that neither a form's scaling
 * nor a heavy part can excuse an error. Most answers never need them, and they are found late. */
#ifndef VR_CHECK_YARDSTICK_H
#define VR_CHECK_YARDSTICK_H

#include "check/point.h"
#include "model/parts.h"
#include "model/scaling.h"

typedef struct vr_yardstick {
    bool has_parts, has_units;
    vr_parts parts;
    vr_scaling scaling; /* with its `unit` and `curvature` */
    double *row_unit;   /* |A|·unit */
    double *x_size;     /* by part: the largest x, in units */
    double *z_size;     /* and the largest terms of a reduced cost */
} vr_yardstick;

void vr_yardstick_lay_out(vr_yardstick *yardstick, vr_arena *arena, const vr_data *data);

/* For matrices that have changed. */
static inline void vr_yardstick_forget(vr_yardstick *yardstick) {
    yardstick->has_parts = yardstick->has_units = false;
}

bool vr_has_many_parts(vr_yardstick *yardstick, const vr_data *data);

/* Takes the sizes of an evaluated point, whose scratch it uses. */
void vr_yardstick_measure(vr_yardstick *yardstick, const vr_data *data, vr_point *point);

/* What x(j), a row's terms and a reduced cost's would be with the largest of their part. */
static inline double vr_typical_x(const vr_yardstick *y, int j) {
    return y->x_size[y->parts.of_column[j]] * y->scaling.unit[j];
}

static inline double vr_typical_row(const vr_yardstick *y, int i) {
    return y->x_size[y->parts.of_row[i]] * y->row_unit[i];
}

static inline double vr_typical_z(const vr_yardstick *y, int j) {
    const double curvature = y->scaling.curvature[j];
    return y->z_size[y->parts.of_column[j]] / y->scaling.unit[j] +
           curvature * vr_typical_x(y, j) * curvature;
}

#endif
