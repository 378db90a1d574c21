/* Presolve for the interior-point guess, on the matrix K of kkt.h and in its units.
 *
 * A reduction only changes limits and costs: a column that goes is fixed, and a row that goes loses
 * its limits. So the pattern stays, each guess can make its reductions anew without allocating, and
 * the passes that follow work on the problem as it was given.
 *
 * Rows go if they are empty, singletons, duplicates, forcing or redundant. Columns go if they are
 * dominated, or singletons whose row implies their bounds. */
#ifndef VR_GUESS_PRESOLVE_H
#define VR_GUESS_PRESOLVE_H

#include "base/dense.h"
#include "factor/kkt.h"

typedef enum vr_reduction_kind {
    VR_TIGHTENED, /* the node's limit on this side comes from the row */
    VR_DOMINATED, /* the column is fixed on this side */
    VR_SINGLETON  /* the column follows from the row, which is held on this side */
} vr_reduction_kind;

typedef struct vr_reduction {
    vr_reduction_kind kind;
    int node, row;
    vr_state side;
    bool fixes;   /* the node's limits are now equal */
    double entry; /* the row's in the column; or the row as a multiple of its duplicate */
    double limit, y;
} vr_reduction;

typedef struct vr_presolve {
    const vr_kkt *kkt;
    double *lower, *upper, *cost; /* the caller's: by column and row of A, and by column */
    vr_reduction *reductions;
    int count, capacity;
    int broken_row; /* that cannot reach its limit on the broken side, or VR_NONE */
    vr_state broken_side;

    int *rows_left; /* of each column; or VR_NONE if the objective curves along it */
    bool *is_due;   /* the node's neighbours have changed since it was looked at */
    double *scratch;
} vr_presolve;

void vr_presolve_lay_out(vr_presolve *p, vr_arena *arena, const vr_kkt *kkt);

/* Changes the limits and costs. Returns false if it meets a contradiction; they are then spoilt. */
bool vr_presolve_run(vr_presolve *p, double *lower, double *upper, double *cost);

/* Writes the certificate of that contradiction, and an x. Here and below, w holds x and −y. */
void vr_presolve_contradiction(const vr_presolve *p, double *w);

/* ---- postsolve.c; z has room for a vector by node ---- */

/* Turns a point of the reduced problem and its states into those of the given one. */
void vr_postsolve(const vr_presolve *p, double *w, vr_state *state, double *z);

/* The same for Farkas's certificate. x moves to the implied bounds that it rests on, and is
 * good only for the sizes of the rows' terms. */
void vr_postsolve_certificate(const vr_presolve *p, double *w, double *z);

#endif
