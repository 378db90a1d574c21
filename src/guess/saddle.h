/* Interior-point steps on the sparse matrix K of kkt.h, as a guess at the active set. Each row of A
 * that is no equality has a slack. All is in the units of the scaling. */
#ifndef VR_GUESS_SADDLE_H
#define VR_GUESS_SADDLE_H

#include "base/dense.h"
#include "factor/kkt.h"
#include "guess/barrier.h"

typedef enum vr_saddle_ending {
    VR_SADDLE_STOPPED,
    VR_SADDLE_CLOSE,
    VR_SADDLE_ROUGH,   /* the steps gained no more */
    VR_SADDLE_LARGE_X, /* it has grown as it does along a ray */
    VR_SADDLE_LARGE_Y, /* it has grown as it does if there is no feasible point */
    VR_SADDLE_DIVERGED /* as they do if there is no optimum */
} vr_saddle_ending;

typedef struct vr_saddle {
    vr_kkt *kkt;
    vr_barrier barrier;

    /* The caller writes these: the limits of each column and row of A, and c, 0 and f by node. */
    double *lower, *upper, *target;

    bool *is_out;   /* by node: a fixed column, or a row without limits */
    int *node;      /* of each of the barrier's variables */
    double *s;      /* by node: a row's slack, or the value that it must have */
    double *w, *Kw; /* x, −y and Ex − f */
    double *b, *step, *Kstep;
    double delta, epsilon;    /* as shares of the first δ and of the usual ε² */
    double primal, dual, gap; /* relative errors */
    double least[3];          /* of the first two and of μ, so far */
    int idle_steps;           /* since that was lowered */
    double objective_size;    /* the sum of the sizes of its terms, and 1 */
    double large_x, large_y;  /* the sizes from which on they are worth a look */
    double balance;           /* the size of y over that of x; it multiplies δ, and divides ε² */
    bool is_unsure;           /* an error has grown, so the factor may be inaccurate */
} vr_saddle;

void vr_saddle_lay_out(vr_saddle *ip, vr_arena *arena, vr_kkt *kkt, const vr_ordering *ordering);

/* A start that is too near the limits makes no headway; `room` multiplies its distances. */
void vr_saddle_start(vr_saddle *ip, double room);

/* After a stop, or a large x or y, another call goes on. */
vr_saddle_ending vr_saddle_run(vr_saddle *ip, vr_monitor *monitor);

/* Writes a state for each column and row of A. */
void vr_saddle_guess(const vr_saddle *ip, vr_state *state);

#endif
