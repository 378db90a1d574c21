/* What one block of a sparse factor takes from another: row and column i of C·diag(d)·Cᵀ belong to
 * row and column slots(i) of the target, and slots rise. */
#ifndef VR_BASE_SCATTERING_H
#define VR_BASE_SCATTERING_H

typedef struct vr_scattering {
    int rows, width; /* of C, which is at most VR_WIDEST_SCATTERING wide */
    int columns;     /* of the product, that the target has */
    const double *C, *d;
    const int *slots;
    double *target;
    int ld, target_ld;
} vr_scattering;

enum { VR_WIDEST_SCATTERING = 128 };

#endif
