/* The sparse form: the weighted form's passes, with a proximal term, on a sparse factor.
 *
 * Interior-point steps guess the active set. Each pass then computes what is left of the optimality
 * conditions from the original data, in doubled precision, and asks the sparse engine for a
 * correction. δ is lowered if the gradient stalls, and ε if the rows do. */
#ifndef VR_FORMS_SPARSE_SPARSE_H
#define VR_FORMS_SPARSE_SPARSE_H

#include "engine/sparse.h"
#include "guess/presolve.h"
#include "guess/saddle.h"
#include "model/convexity.h"
#include "passes/form.h"

/* Of a solve that only projects a direction, and is repeated. */
#define VR_PROJECTION_ACCURACY 1e-4

/* A direction that projections have shrunk to this share of itself is no certificate and no ray. */
#define VR_PROJECTED_AWAY 1e-7

/* In x or y of interior points that grow without end, this share of the largest entry, over the
 * root of their growth, is noise. */
#define VR_INTERIOR_NOISE 0.03

/* What the form is in the middle of, so that it can go on after a stop. */
typedef enum vr_sparse_stage {
    VR_SPARSE_PRESOLVE,
    VR_SPARSE_INTERIOR,
    VR_SPARSE_LOAD,
    VR_SPARSE_RUN,
    VR_SPARSE_WALK,
    VR_SPARSE_FACE
} vr_sparse_stage;

/* What one solve has done. */
typedef struct vr_sparse_history {
    int walks, trades;
    bool has_guessed, has_searched, has_seen_face;
    bool is_near;         /* the guess is a better start than the point of phase 1 */
    bool is_at_vertex;    /* that a walk has found */
    bool has_moved;       /* along a direction in which the objective is flat */
    vr_uniqueness on_set; /* of x, while the held limits stay */
} vr_sparse_history;

typedef struct vr_sparse {
    const vr_data *data;
    vr_pass *pass; /* during a solve */
    vr_scaling scaling;
    vr_units units;
    vr_convexity convexity;
    vr_kkt kkt;
    vr_sparse_engine vr;
    vr_presolve presolve;
    vr_saddle saddle;
    int steps_of_a_guess; /* of the engine, which cost as much */

    vr_phase phase;        /* that K is written for */
    double concavity;      /* the largest share of its diagonal that P needs, to be convex */
    double delta, epsilon; /* for the passes, as shares of the usual ones */
    double *direction, *direction_low; /* by node */
    int steps_along;                   /* since the direction was drawn */
    vr_sparse_stage stage;
    vr_sparse_history past;
} vr_sparse;

void *vr_sparse_lay_out(vr_arena *arena, const vr_data *data, const vr_analysis *analysis);

/* Of the objective. */
static inline double vr_posed_scale(const vr_sparse *s) {
    return s->phase == VR_PHASE_1 ? 1 : s->scaling.objective;
}

/* ---- convex.c ---- */

/* Finds the concavity, or refuses P. It poses K for phase 2. */
vr_code vr_sparse_require_convexity(vr_sparse *s, vr_error *error);

/* ---- pass.c: between a point and K ---- */

/* Writes K for a phase, and goes back to the usual δ and ε². */
void vr_sparse_pose(vr_sparse *s, vr_phase phase, const vr_data *data);

/* Gives K the δ and ε² of the passes, unless it has some. */
void vr_sparse_require_regularisation(vr_sparse *s);

/* Copies the engine's states. */
void vr_sparse_store_states(const vr_sparse *s, vr_point *point);

/* Poses a pass from its point, on K as it is regularised. */
void vr_sparse_load(vr_sparse *s);

/* Applies the engine's correction, and returns the relative size of that to x. */
double vr_sparse_store(vr_sparse *s, vr_point *point, bool changes_y);

/* Puts x on the bounds that hold it, or that it has passed. */
void vr_sparse_keep_within_bounds(const vr_data *data, vr_point *point);

vr_active_solve vr_sparse_solve_active;

/* ---- guess.c: between a point and interior points ---- */

/* Poses the interior-point steps. Returns false if presolve finds Farkas's certificate instead. */
bool vr_sparse_load_saddle(vr_sparse *s);

/* Makes a point of their result. Its shifts stay. */
void vr_sparse_store_saddle(vr_sparse *s, vr_point *point);

/* The same for an LP's set of optima, with costs that single out a vertex. The point keeps its y,
 * and what it holds. */
void vr_sparse_load_face(vr_sparse *s);
void vr_sparse_store_face(vr_sparse *s);

/* Sets x and y from the engine's w, taken as a point and not as a correction. */
void vr_sparse_store_point(const vr_sparse *s, vr_point *point);

/* ---- vertex.c: directions in which the optimum can move ---- */

/* Keeps the flat part of the form's direction, and leaves it in the engine's step too. VR_UNIQUE
 * means that there is none. */
vr_uniqueness vr_sparse_find_flat(vr_sparse *s);

vr_pass_end vr_sparse_to_vertex(void *state, vr_pass *pass);
vr_probe vr_sparse_probe(void *state, vr_pass *pass, const vr_cone *cone);

/* ---- ray.c and farkas.c: these leave what they find in the point's ray ---- */

/* From the last pass's change of x, and of y. */
bool vr_sparse_finds_ray(vr_sparse *s);
bool vr_sparse_finds_certificate(vr_sparse *s);

/* From the x of interior points, and from their y. */
bool vr_sparse_confirms_ray(vr_sparse *s);
bool vr_sparse_confirms_certificate(vr_sparse *s);

/* From the contradiction that presolve has met. */
bool vr_sparse_confirms_contradiction(vr_sparse *s);

#endif
