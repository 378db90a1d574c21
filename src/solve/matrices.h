/* A solver's own copies of E, P, A and the weights, for updates. The room is reserved when the
 * solver is made, and is not touched until it is needed. */
#ifndef VR_SOLVE_MATRICES_H
#define VR_SOLVE_MATRICES_H

#include "model/problem.h"

typedef struct vr_copy_of {
    vr_matrix now; /* P has the sign that makes it convex */
    vr_matrix next;
    double *room[2]; /* a sparse matrix is written beside the present one, and is tested there */
    bool is_sparse;  /* in the problem, whose pattern then stays */
} vr_copy_of;

typedef struct vr_matrices {
    vr_copy_of E, P, A;
    double *weights;
} vr_matrices;

/* `data` is the problem's, with P convex. Without `has_room`, updates can only borrow. */
void vr_matrices_lay_out(vr_matrices *own, vr_arena *arena, const vr_data *data, bool has_room);

/* Tests the matrices and the weights among the changes, and leaves the present ones as they are. */
vr_code vr_matrices_prepare(vr_matrices *own, const vr_data *changes, bool maximise,
                            vr_error *error);

/* Then takes them in, and points `data` at them. */
void vr_matrices_commit(vr_matrices *own, const vr_data *changes, bool maximise, vr_data *data);

/* Turns P between the problem's sense and the convex one, once an update has given it. */
void vr_matrices_negate_P(vr_matrices *own);

#endif
