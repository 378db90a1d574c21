/* The choice between dense and sparse factors. */
#ifndef VR_SOLVE_BACKEND_H
#define VR_SOLVE_BACKEND_H

#include "model/problem.h"

typedef struct vr_sparse_room {
    void *block, *state; /* of the sparse form, or NULL if it is not to be used */
    const char *warning; /* for the result, or NULL */
} vr_sparse_room;

/* Analyses the pattern if a sparse factor may be the cheaper one, and makes room for it if it is.
 * It is an error if that factor would not fit. */
vr_code vr_choose_backend(vr_sparse_room *room, const vr_data *data, vr_backend wanted,
                          vr_error *error);

#endif
