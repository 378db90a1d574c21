/* The tests that data must pass on their way in. Each names the argument and the index. */
#ifndef VR_MODEL_VALIDATE_H
#define VR_MODEL_VALIDATE_H

#include <vrsolve.h>

/* values may be NULL. */
vr_code vr_validate_finite(int count, const double *values, const char *name, vr_error *error);
vr_code vr_validate_weights(int count, const double *weights, vr_error *error);

/* f, c, the bounds, the row limits and the exact numbers of data whose sizes are set. */
vr_code vr_validate_vectors(const vr_data *data, vr_error *error);

/* Everything but the symmetry of P. Sets the sizes, and turns an absent E or A into a matrix with
 * no rows. */
vr_code vr_validate(vr_data *data, vr_error *error);

/* The same for the sizes and the indices alone. */
vr_code vr_validate_shape(vr_data *data, vr_error *error);

/* P is dense, or has its indices in order. */
vr_code vr_validate_symmetric(const vr_matrix *P, vr_error *error);

#endif
