/* A factorisation of the active columns of D, which follows them as they come and go. Below, Dₐ
 * is the matrix of those columns, in the order of their places. Nothing here allocates. */
#ifndef VR_FACTOR_FACTOR_H
#define VR_FACTOR_FACTOR_H

#include "factor/columns.h"

#include <stdbool.h>

typedef struct vr_factor vr_factor;

typedef enum vr_factor_kind {
    VR_FACTOR_HOUSEHOLDER,
    VR_FACTOR_LAPACK,      /* the same, with LAPACK and BLAS called at every size */
    VR_FACTOR_GRAM_SCHMIDT /* faster on a few short columns */
} vr_factor_kind;

/* For dense columns of this length. docs/method.md has the measurements. */
static inline vr_factor_kind vr_fastest_factor(int rows) {
    return rows >= 24 && rows < 128 ? VR_FACTOR_GRAM_SCHMIDT : VR_FACTOR_HOUSEHOLDER;
}

/* All that a factor shows of itself. */
typedef struct vr_span {
    int size, capacity;
    const int *column; /* at each place */

    /* The candidate's part outside the span of Dₐ, and the length of that. */
    const double *remainder;
    double distance;

    /* The direction, of length 1, that the span lost in the last drop; and the candidate's
     * component along it. */
    const double *lost;
    double lost_component;
} vr_span;

/* For a D of at most this size. Returns NULL while the arena is measuring. */
vr_factor *vr_factor_lay_out(vr_arena *arena, int rows, int columns, vr_factor_kind kind);

const vr_span *vr_factor_span(const vr_factor *factor);

/* Starts afresh with the listed columns, in any order, as far as they are clearly independent.
 * The list may be the span's own. D must not change until the next start. */
void vr_factor_start(vr_factor *factor, const vr_columns *D, const int *list, int count);

/* Makes column j the candidate, or none for VR_NONE. The active columns may change places. */
void vr_factor_project(vr_factor *factor, int j);

/* The x, by place, that brings Dₐx nearest to the candidate. */
void vr_factor_coefficients(const vr_factor *factor, double *x);

/* A candidate becomes active in two steps. The first does the work of factoring it, and allows it
 * to depend on the others. Columns may then be dropped until it does not, and the second step
 * gives it the last place. */
void vr_factor_reflect(vr_factor *factor);
void vr_factor_add(vr_factor *factor);

/* Later columns move up a place. A candidate, which must be reflected, is kept up to date. */
void vr_factor_drop(vr_factor *factor, int place);

/* Replaces g, by place, with the x that minimises ½‖r − Dₐx‖² + gᵀx. */
void vr_factor_solve(vr_factor *factor, const double *r, double *g);

/* r −= share·Dₐx for that x, without the cancellation that a product with Dₐ would have. */
void vr_factor_subtract_fit(vr_factor *factor, double share, double *r);

/* Estimates the condition number of Dₐ, with each column scaled to length 1. */
double vr_factor_condition(vr_factor *factor);

#endif
