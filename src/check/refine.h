/* Iterative refinement, on the one operation that every form offers. */
#ifndef VR_CHECK_REFINE_H
#define VR_CHECK_REFINE_H

#include "check/units.h"

/* Solves the optimality equations of the point's active set, for the Hessian H:
 *
 *     H·dx − Aᵀdy = −z   in the columns that are not held,   dx = 0 in the others
 *     A·dx = −miss       in the rows that are held,          dy = 0 in the others
 *
 * dx replaces z, and dy replaces miss. The answer need only be near enough for refinement. */
typedef void vr_active_solve(void *form, const vr_point *point, double *z, double *miss);

typedef struct vr_refiner {
    vr_active_solve *solve;
    void *form;
    vr_units *units;
    double *dx, *dy;
} vr_refiner;

void vr_refiner_lay_out(vr_refiner *refiner, vr_arena *arena, const vr_data *data);

typedef enum vr_unknowns { VR_X = 1, VR_Y = 2, VR_X_AND_Y = 3 } vr_unknowns;

/* One step from an evaluated point: finds dx and dy, and returns the relative size of dx, or
 * infinity. x alone only meets the rows, and y alone only the gradient. */
double vr_find_correction(const vr_data *data, vr_point *point, vr_refiner *refiner,
                          vr_unknowns unknowns);
void vr_apply_correction(const vr_data *data, vr_point *point, const vr_refiner *refiner,
                         vr_unknowns unknowns);

/* The error that is left after a correction, if they go on shrinking as this one did. */
double vr_remaining_error(double correction, double last_correction);

typedef struct vr_aim {
    vr_unknowns unknowns;
    double error;         /* relative, in x */
    double contraction;   /* a step is known to leave no more of the error; 0 if nothing is known */
    double rough;         /* a correction in doubles that has just been made, or 0 */
    bool stays_evaluated; /* so that the last correction is found, but not made */
} vr_aim;

/* Corrects a point against residuals in doubled precision, until the error of x is as small as is
 * aimed at or stops falling, and returns it. x may pass its bounds. */
double vr_refine(const vr_data *data, vr_point *point, vr_refiner *refiner, vr_aim aim);

#endif
