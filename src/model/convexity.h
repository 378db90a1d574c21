/* The policy on convexity. P must be semidefinite, but for what the rounding of its entries could
 * have done to it. A form brings the factorisation that tells. */
#ifndef VR_MODEL_CONVEXITY_H
#define VR_MODEL_CONVEXITY_H

#include "model/problem.h"

typedef struct vr_convexity {
    bool is_shifted; /* P is convex only with diag(shift) added */
    double *shift;
    double *allowance; /* the most that each shift may be */
} vr_convexity;

/* Factors P + diag(shift), where shift may be NULL. Returns a variable at which that shows itself
 * not to be semidefinite, or VR_NONE. */
typedef int vr_find_concavity(void *factor, const double *shift);

void vr_convexity_lay_out(vr_convexity *convexity, vr_arena *arena, const vr_matrix *P);

/* Finds nearly the least shift, and leaves the factor of that; or refuses P, which may be absent.
 */
vr_code vr_require_convexity(vr_convexity *convexity, const vr_data *data, vr_find_concavity *find,
                             void *factor, vr_error *error);

#define VR_SLIGHTLY_INDEFINITE                                                                     \
    "P is slightly indefinite, as if by the rounding of its entries; it was taken to be convex"

#endif
