/* The sparse form: the weighted form's passes, with a proximal term, on a sparse factor.
 *
 * Interior-point steps guess the active set. Each pass then computes what is left of the optimality
 * conditions from the original data, in doubled precision, and asks the sparse engine for a
 * correction. δ is lowered if the gradient stalls, and ε if the rows do. */
#ifndef VR_FORMS_SPARSE_H
#define VR_FORMS_SPARSE_H

#include "engine/sparse.h"
#include "forms/feasibility.h"
#include "forms/form.h"
#include "guess/presolve.h"
#include "guess/saddle.h"

typedef enum vr_sparse_stage {
    VR_SPARSE_PRESOLVE,
    VR_SPARSE_INTERIOR,
    VR_SPARSE_LOAD,
    VR_SPARSE_RUN,
    VR_SPARSE_FLAT,
    VR_SPARSE_FACE
} vr_sparse_stage;

/* What the passes of one solve have shown. */
typedef struct vr_sparse_history {
    int passes, walks, trades;
    double primal, dual, step; /* after the last pass */
    vr_finding claim;          /* what was found so far, if it only lacks a feasible point */
    bool has_guessed, has_searched, is_feasible, is_at_rest, is_at_vertex, has_seen_face;
    bool is_near;  /* the guess is a better start than a search's point */
    bool compares; /* the search starts from the claimed optimum, to see how far that must move */
    bool is_harmless; /* what the rows miss by there */
    bool is_wary;     /* a slope at the level of rounding has turned out to matter */
    bool has_moved;   /* along a direction in which the objective is flat */
} vr_sparse_history;

typedef struct vr_sparse {
    const vr_data *data;
    vr_task *task; /* during a solve */
    vr_scaling scaling;
    vr_refiner refiner; /* has the scaling's units */
    vr_kkt kkt;
    vr_sparse_engine vr;
    vr_presolve presolve;
    vr_saddle saddle;
    vr_search search;
    vr_point point;
    int steps_of_a_guess; /* of the engine, which cost as much */

    double shift;          /* the share of its diagonal that P needs, to be convex */
    double delta, epsilon; /* as shares of the usual ones; 0 if K is not factored */
    bool is_searching;     /* K lacks the objective, and the passes correct the search's point */
    double *direction;     /* by node */
    int steps_along;       /* since the direction was drawn */
    vr_sparse_stage stage;
    vr_sparse_history past;
} vr_sparse;

void *vr_sparse_lay_out(vr_arena *arena, const vr_data *data, const vr_analysis *analysis);

static inline const vr_data *vr_posed_data(const vr_sparse *s) {
    return s->is_searching ? &s->search.data : s->data;
}

/* Of the objective. */
static inline double vr_posed_scale(const vr_sparse *s) {
    return s->is_searching ? 1 : s->scaling.objective;
}

/* ---- sparse_convex.c ---- */

/* Sets the shift, or refuses P. K is posed with the objective, before and after. */
vr_code vr_sparse_test_convexity(vr_sparse *s, vr_error *error);

/* ---- sparse_pass.c: between a point and K ---- */

/* Writes K, with the objective or for a search. */
void vr_sparse_pose(vr_sparse *s, bool is_searching);

/* Sets δ and ε², as shares of the usual ones. A pass must be posed after that. */
void vr_sparse_regularise(vr_sparse *s, double delta, double epsilon);

/* Copies the engine's states. */
void vr_sparse_store_states(const vr_sparse *s, vr_point *point);

/* Poses a pass from a point that has been evaluated in doubled precision. */
void vr_sparse_load(vr_sparse *s, vr_point *point);

/* Applies the engine's correction, and returns the relative size of that to x. */
double vr_sparse_store(vr_sparse *s, vr_point *point, bool changes_y);

vr_active_solve vr_sparse_solve_active;

/* Moves x alone, and returns the primal residual that is left. A pass would answer even small
 * misses with changes of y, and so release the limits of a vertex that have no multiplier. */
double vr_sparse_meet_held_rows(vr_sparse *s);

/* ---- sparse_guess.c: between a point and interior points ---- */

/* Poses the interior-point steps. Returns false if presolve finds Farkas's certificate instead,
 * which is then in the form's point. */
bool vr_sparse_load_saddle(vr_sparse *s);

/* Makes a point of their result. */
void vr_sparse_store_saddle(vr_sparse *s, vr_point *point);

/* The same for an LP's set of optima, with costs that single out a vertex. The form's point keeps
 * its y, and what it holds. */
void vr_sparse_load_face(vr_sparse *s);
void vr_sparse_store_face(vr_sparse *s);

/* Sets x and y from the engine's w, taken as a point and not as a correction. */
void vr_sparse_store_point(const vr_sparse *s, vr_point *point);

/* ---- sparse_flat.c: directions in which the optimum can move ---- */

typedef enum vr_flatness {
    VR_FLAT_STOPPED,
    VR_FLAT_NONE,
    VR_FLAT_FOUND,  /* and x lies within a set of optima */
    VR_FLAT_WALKED, /* to the edge of that set, so that the point has changed */
    VR_FLAT_WIDE,   /* likewise, but a vertex is too many steps away */
    VR_FLAT_UNKNOWN /* the objective curves, but by less than δ */
} vr_flatness;

/* Keeps the flat part of the form's direction, and leaves it in the engine's step too. */
vr_flatness vr_sparse_find_flat(vr_sparse *s);

/* Looks from a stationary point, and takes an LP to a vertex. After a stop, a call that `resumes`
 * goes on. */
vr_flatness vr_sparse_walk(vr_sparse *s, bool resumes);

/* After VR_FLAT_NONE: whether that still holds without the limits that have no clear multiplier.
 * Adds to the error of x what those with the wrong sign could do to it. */
bool vr_sparse_is_unique(vr_sparse *s);

/* ---- sparse_ray.c: these leave a ray in the task's point if they find one ---- */

/* From the last pass's correction. */
bool vr_sparse_finds_ray(vr_sparse *s);

/* From the x of interior points. It spoils the factor. */
bool vr_sparse_confirms_ray(vr_sparse *s);

/* ---- sparse_farkas.c: these leave a certificate in the form's point if they find one ---- */

/* From the contradiction that presolve has met. */
bool vr_sparse_confirms_contradiction(vr_sparse *s);

/* From the y of interior points. It spoils the factor. */
bool vr_sparse_confirms_certificate(vr_sparse *s);

/* From the last pass's change of y. The point is evaluated before and after. */
bool vr_sparse_finds_certificate(vr_sparse *s);

#endif
