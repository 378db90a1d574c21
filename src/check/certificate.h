/* Farkas's certificates and rays, which are kept in point->ray. A form's candidate comes with noise
 * where it should have zeros, so it is cleaned: tried with its smallest entries removed, until one
 * version passes the test that the verdict will repeat. All these spoil the point's evaluation. */
#ifndef VR_CHECK_CERTIFICATE_H
#define VR_CHECK_CERTIFICATE_H

#include "check/units.h"

/* ---- Infeasible ---- */

/* The rows, added up with some multipliers, ask for more than the bounds allow. All members are 0
 * if they do not. */
typedef struct vr_contradiction {
    double excess;
    double margin;  /* as a multiple of what the rows may miss; above 1 it is a proof */
    bool is_robust; /* the rows depend on each other, or no x of the point's size makes up for it */
} vr_contradiction;

/* The point is the least infeasible one known, and has the terms of its rows. */
vr_contradiction vr_contradiction_of(const vr_data *data, vr_point *point, const double *allowed);
vr_contradiction vr_clean_certificate(const vr_data *data, vr_point *point, vr_units *units,
                                      const double *y, const double *allowed);

/* The side of each bound that the certificate uses, or 0. */
void vr_farkas_bounds(const vr_data *data, vr_point *point, vr_state *sides);

/* ---- Unbounded ---- */

typedef enum vr_flatness {
    VR_CURVED,
    VR_FLAT_TO_ROUNDING, /* P curves, but by less than its last digits */
    VR_FLAT
} vr_flatness;

/* VR_CURVED also if a limit stands in the ray's way, or if the objective does not fall along it.
 * With units, the fall must not rest on entries that are noise in them. */
vr_flatness vr_test_ray(const vr_data *data, vr_point *point, const double *unit);

/* The direction is in the columns' units. */
bool vr_clean_ray(const vr_data *data, vr_point *point, const vr_units *units,
                  const double *direction);

/* Whether the objective does not curve along a direction, which here is in x's own units. */
bool vr_is_flat_along(const vr_data *data, vr_point *point, const vr_units *units,
                      const double *direction);

#endif
