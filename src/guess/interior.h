/* Interior-point steps on engine.h's problem. With λ for the residual,
 *
 *     λ = h − Dx,    g − Dᵀλ = z_lower − z_upper,
 *
 * and a Newton step solves (I + DΘDᵀ)Δλ = …, where 1/Θ is the barrier's weight. It suits LPs and
 * problems like them, with at least as many columns as rows and no g_left. */
#ifndef VR_GUESS_INTERIOR_H
#define VR_GUESS_INTERIOR_H

#include "engine/engine.h"
#include "guess/barrier.h"

typedef struct vr_interior {
    vr_engine *vr;
    vr_barrier barrier;
    double *theta, *q;
    double *reduced, *dreduced; /* g − Dᵀλ, and by how much it falls in a step */
    double *lambda, *dlambda;
    double *N, *panel; /* the Newton matrix, and columns on their way into it */
    int *list;
} vr_interior;

void vr_interior_lay_out(vr_interior *ip, vr_arena *arena, int rows, int columns);

/* Moves the engine's x well inside its bounds, with r following. */
void vr_interior_start(vr_interior *ip, vr_engine *vr);

/* Takes steps, and then starts the engine on the guess, with the other variables on their bounds.
 * Returns false if it was stopped; another call then goes on. */
bool vr_interior_run(vr_interior *ip);

#endif
