/* The dual form. With the Hessian H = LLᵀ and u = Lᵀx, the problem is to find the
 * feasible point nearest to a given one, and its multipliers λ solve the engine's problem with
 *
 *     D = L⁻¹[Aᵀ I],    r = L⁻¹(gradient − [Aᵀ I]λ) = −Lᵀδ,    g = value − limit,
 *
 * where δ is the step from an x at which the gradient and the constraints' values are taken. That
 * x is 0 at first. If refinement shows the active set to be wrong, a further pass starts from the
 * refined x. F(j) is the violation of constraint j. The cost follows the number of variables,
 * however many rows there are. */
#ifndef VR_FORMS_DUAL_DUAL_H
#define VR_FORMS_DUAL_DUAL_H

#include "engine/engine.h"
#include "forms/dual/metric.h"
#include "guess/normal.h"
#include "guess/shortlist.h"
#include "passes/form.h"

enum {
    VR_DUAL_INTERIOR_FROM = 40, /* variables, less the equalities */
    VR_DUAL_GUESS_FROM = 128 /* variables; with fewer, shortlists and reflections both cost more */
};

typedef struct vr_dual {
    vr_engine vr;
    const vr_data *data;
    vr_pass *pass;  /* during a solve */
    vr_start start; /* of that solve */
    bool has_begun; /* the engine has taken that start */
    bool is_stopped;
    vr_metric metric;
    vr_units units;
    vr_shortlist shortlist;
    bool is_guessing; /* the shortlist stands in for the engine, for as long as it copes */
    vr_normal interior;
    bool is_interior;    /* interior-point steps come first */
    bool has_stalled;    /* the engine has lost its patience since the last cold start */
    int renewed;         /* rows, since the last start */
    bool is_drifting;    /* the last warm start would have lost most of its active set */
    int held, *was_held; /* that set */
    bool has_strayed;    /* a probe has changed the active set */
    vr_point direction;  /* of a probe */
    double *zeros;
    double *origin;   /* the x of this pass */
    double *residual; /* for solves on the active set */
    double *by_column;
    int *list;
} vr_dual;

static inline int vr_dual_held_count(const vr_dual *d) {
    return !d->metric.is_inverted ? 0 : d->is_guessing ? d->shortlist.size : d->vr.active->size;
}

/* ---- pass.c: between the point and the engine ---- */

/* These pose the first pass, leaving the gradient in d->residual, and a later one. */
void vr_dual_load_origin(vr_dual *d);
void vr_dual_load_correction(vr_dual *d);

void vr_dual_store(vr_dual *d, vr_point *point);
vr_active_solve vr_dual_solve_active;

/* ---- start.c: the way to an active set ---- */

/* Poses the first pass, and chooses a guess or an active set for it to start from. */
void vr_dual_begin(vr_dual *d, vr_start start);

/* The same with interior-point steps, once the engine has lost its patience. */
void vr_dual_begin_again(vr_dual *d);

vr_ending vr_dual_run(vr_dual *d, bool resumes);

/* Holds the equalities, and what the point's states hold unless it is NULL. */
void vr_dual_hold(vr_dual *d, const vr_point *point);

/* Hands a shortlist's active set to the engine. */
void vr_dual_stop_guessing(vr_dual *d);

/* After a solve: notes whether its warm start was worth keeping. */
void vr_dual_note_drift(vr_dual *d);

/* ---- probe.c ---- */

void vr_dual_lay_out_probe(vr_dual *d, vr_arena *arena, const vr_data *data);

/* For a Hessian with a shift. */
vr_probe vr_dual_probe(vr_dual *d, const vr_cone *cone);

#endif
