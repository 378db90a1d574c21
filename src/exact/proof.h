/* What an active set proves in fractions. No status is reported but through these checks. */
#ifndef VR_EXACT_PROOF_H
#define VR_EXACT_PROOF_H

#include "exact/model.h"

typedef struct vr_proof {
    vr_job *job;
    const vr_exact_model *model;
    vr_status status; /* VR_UNSOLVED until one is proved */
    bool descends;    /* ray is a direction of endless descent, so only feasibility is in doubt */
    bool is_regular;  /* the equations of the last set that was tried have one solution */

    /* Each has an entry for every variable. */
    mpq_ptr u, w;     /* (x, −y) and (z, s) */
    mpq_ptr ray;      /* (direction, 0), or (0, −y) for infeasibility */
    mpq_ptr image;    /* K·ray */
    mpq_ptr residual; /* of the equations being solved */
    bool *unknown;    /* which entries of u they are solved for */
} vr_proof;

vr_proof vr_proof_new(vr_pool *pool, const vr_exact_model *model);

/* Sets w from u. Returns false if the job has ended. */
bool vr_proof_evaluate(vr_proof *proof);

/* Tries to prove a status from the limit of x(ε) and y(ε) on this set, as ε → 0. */
bool vr_proof_try_set(vr_proof *proof, const int *places);

/* Tries to prove `descends`, by moving the active variable q up (sign 1) or down (−1). */
bool vr_proof_try_ray(vr_proof *proof, const int *places, int q, int sign);

/* The place of variable j at (u, w) for a user: `place` if that is true, VR_NOT_HELD if not. */
signed char vr_proof_state(const vr_proof *proof, int j, int place);

/* Whether an optimum is surely the only one: its equations are regular, and all that they hold has
 * a multiplier. */
bool vr_proof_is_unique(const vr_proof *proof, const int *places);

/* Tries multipliers y of the rows, corrected so that only those of the held places are not 0: as a
 * certificate if it `refutes`, and else at the x of the last set that was tried. */
bool vr_proof_try_multipliers(vr_proof *proof, const int *places, const double *y, bool refutes);

#endif
