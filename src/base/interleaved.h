/* Several small fits with bounds, one in each lane of a vector: min ½‖Ex − f‖², lower ≤ x ≤ upper.
 * Entry k of an array stands at k·lanes + lane, and matrices are column-major. */
#ifndef VR_BASE_INTERLEAVED_H
#define VR_BASE_INTERLEAVED_H

#include <stdbool.h>

enum { VR_MOST_LANES = 8 };

typedef struct vr_interleaved {
    int rows, columns;
    bool shares_E; /* which is then not interleaved, and whose H the caller writes */
    double *E, *f, *lower, *upper;

    double *H;          /* EᵀE */
    double *x, *state;  /* −1 at the lower bound, 1 at the upper, or 0 */
    double *changes;    /* of the states: one entry */
    double *L, *pivots; /* LDLᵀ of the part of H that is not held; pivots has D⁻¹, and zeros */
    double *z, *z_size; /* Eᵀ(Ex − f); and |H||x|, which its terms are at least */
    double *r;          /* Ex − f */
    double *square, *work; /* ‖r‖²: one entry; and one for each column */
} vr_interleaved;

#endif
