/* P as a sum of squares, P = BᵀB, by pivoted Cholesky. */
#ifndef VR_MODEL_ROOT_H
#define VR_MODEL_ROOT_H

#include "model/convexity.h"

typedef struct vr_root {
    const vr_matrix *P;
    int order;              /* the number of variables that P involves */
    int rank;               /* the rows of B */
    double *L;              /* order × rank, lower trapezoidal: row place[j] is column j of B */
    int *place;             /* −1 for a variable that P leaves out */
    double least_pivot;     /* squared, for a unit diagonal */
    vr_convexity convexity; /* BᵀB has its shift */

    int *support, *pivots;
    double *scale, *work;
} vr_root;

/* At least the root's order. */
int vr_root_room(const vr_matrix *P);

void vr_root_lay_out(vr_root *root, vr_arena *arena, const vr_matrix *P);

/* P may be absent. Fails if it is not convex. */
vr_code vr_root_find(vr_root *root, const vr_data *data, vr_error *error);

/* Writes factor times column j of B. */
void vr_root_column(const vr_root *root, int j, double factor, double *out);

/* How much BᵀB may curve where P does not, relative to the diagonal; 0 if it surely does not. */
double vr_root_error(const vr_root *root);

#endif
