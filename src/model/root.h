/* P as a sum of squares, P = BᵀB, by pivoted Cholesky. This is also the test of convexity. */
#ifndef VR_MODEL_ROOT_H
#define VR_MODEL_ROOT_H

#include "model/problem.h"

typedef struct vr_root {
    int order;          /* the number of variables that P involves */
    int rank;           /* the rows of B */
    double *L;          /* order × rank, lower trapezoidal: row place[j] is column j of B */
    int *place;         /* −1 for a variable that P leaves out */
    double least_pivot; /* squared, for a unit diagonal */

    /* If P misses convexity by the rounding of its entries, BᵀB is P + diag(shift)². */
    bool is_shifted;
    double *shift;

    int *support, *pivots;
    double *scale, *allowance, *work;
} vr_root;

/* At least the root's order. */
int vr_root_room(const vr_matrix *P);

void vr_root_lay_out(vr_root *root, vr_arena *arena, const vr_matrix *P);

/* P may be absent. */
vr_code vr_root_find(vr_root *root, const vr_data *data, vr_error *error);

/* Writes factor times column j of B. */
void vr_root_column(const vr_root *root, int j, double factor, double *out);

/* How much BᵀB may curve where P does not, relative to the diagonal; 0 if it surely does not. */
double vr_root_error(const vr_root *root);

/* The error for a P that is seen not to be convex at variable j, and the warning for one that is
 * shifted. */
vr_code vr_refuse_concave(const vr_data *data, int j, vr_error *error);
#define VR_SLIGHTLY_INDEFINITE                                                                     \
    "P is slightly indefinite, as if by the rounding of its entries; it was taken to be convex"

#endif
