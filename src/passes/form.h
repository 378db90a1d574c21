/* A form is one way to put a problem to a factor. It proposes and corrects; the loop of passes.h
 * decides what comes next, and the verdict says what was found. */
#ifndef VR_PASSES_FORM_H
#define VR_PASSES_FORM_H

#include "base/monitor.h"
#include "check/check.h"
#include "check/refine.h"

/* A caution at which the signs of the smallest multipliers count too. */
#define VR_HIGH_CAUTION 1e-8

/* A probe finds one other x nearby, and more may lie this many times farther off. */
#define VR_OTHER_POINTS 10.0

typedef enum vr_start {
    /* A solve's, from the worst to the best. */
    VR_START_PLAIN,  /* from the origin, one column at a time */
    VR_START_COLD,   /* from the origin, with a guess where that pays */
    VR_START_POINT,  /* from the point's x and states */
    VR_START_WARM,   /* likewise, and they are this form's last answer: its factor still holds */
    VR_START_RESUME, /* the loop was stopped, and nothing has changed since; no form sees this */

    /* Within a solve. */
    VR_START_AGAIN,   /* from the point with its y, after a probe or a change of the phase */
    VR_START_FEASIBLE /* after phase 1, whose point is given; the other has only its shifts */
} vr_start;

/* Phase 1 leaves the objective out, and makes the rows' misses least. They are then its y. */
typedef enum vr_phase { VR_PHASE_2, VR_PHASE_1 } vr_phase;

/* What is known of an optimal x. */
typedef struct vr_quality {
    double error; /* estimated, relative to its largest entry */
    vr_uniqueness uniqueness;
} vr_quality;

/* What the loop asks of a form, and what the form adds to its answer. */
typedef struct vr_pass {
    vr_phase phase;
    const vr_data *data; /* in phase 1, the constraints alone */
    vr_point *point;
    const vr_point *feasible;        /* for VR_START_FEASIBLE */
    int number;                      /* of the passes since the start */
    double x_error, primal_residual; /* after the last of them */
    double caution;   /* the share of its rounding below which a slope is not pursued */
    bool wants_guess; /* a form that has renew_row then ends with one */
    vr_monitor *monitor;
    vr_judge *judge;     /* for what the rows may miss */
    vr_refiner *refiner; /* with the form's own solve; dx and dy are free for it to use */

    double step;            /* from a form without an error_bound: the relative change of x */
    bool has_contradiction; /* a robust certificate has turned up, that proves too little */
    bool rows_lag; /* from one that can tell: ε has held that step back more than δ has */

    /* From a reduction that has run the loop on its own problem, and needs only the verdict. */
    bool is_concluded;
    vr_quality quality;
    const char *warning;
} vr_pass;

typedef enum vr_pass_end {
    VR_PASS_MOVED,   /* to the minimum of what the form had posed */
    VR_PASS_SHORT,   /* of that minimum, since further steps would follow rounding */
    VR_PASS_GUESSED, /* the form can do no more, but the point is worth starting from */
    VR_PASS_FAILED,
    VR_PASS_STOPPED, /* by the monitor; the next call goes on */
    VR_PASS_RAY,     /* these two are candidates, in the point's ray */
    VR_PASS_CERTIFICATE
} vr_pass_end;

/* What converges too slowly. */
typedef enum vr_lag {
    VR_ROWS_ARE_SLOW,
    VR_ROWS_STALL,
    VR_GRADIENT_STALLS,
    VR_COSTS_ARE_LOST, /* beside rows that are met, so that ε should rise again */
    VR_SOLVE_IS_SLOW   /* refinement by solve_active, after the solve */
} vr_lag;

/* What the condition of a factor promises, as relative errors in x. */
typedef struct vr_promise {
    double error;       /* after the pass */
    double rough_error; /* after one more correction in doubles */
    double contraction; /* as in vr_aim */
    bool is_definite;   /* so that x is unique if its margins are clear */
} vr_promise;

/* The directions in which an optimum may move at no cost to first order. Each column and row has
 * a state, if it lies on that limit with a multiplier of 0: a tie. Or else it is free, or fixed. */
enum { VR_FIXED = 2 };
typedef struct vr_cone {
    vr_state *columns, *rows;
    bool has_ties;
    bool may_be_narrower; /* a multiplier that is taken for 0 may not be */
    bool may_be_wider;    /* a limit that is taken for met may have a little room */
} vr_cone;

typedef enum vr_doubt { VR_NO_DOUBT, VR_DOUBT_IF_FAR_OUT, VR_DOUBT } vr_doubt;

/* What a factor shows of a cone. */
typedef struct vr_probe {
    vr_uniqueness uniqueness; /* whether the objective curves along every direction in it */
    bool is_curved;           /* along any direction at all */
    bool is_flat;             /* along one that keeps the held limits, so that x need not rest */
    double error;             /* in x, that the ties could hide */
    double false_curvature;   /* by which the factor may exceed H, as a share of its diagonal */
    vr_doubt doubt;           /* of the optimum itself, unless it is unique */
} vr_probe;

typedef struct vr_set_up {
    vr_units *units;       /* NULL if the matrices turn out not to suit */
    const double *P_shift; /* as in vr_judge */
    vr_code code;          /* of a problem that is not convex */
    bool has_scaled; /* by the vectors, so that a large change of them must repeat the set-up */
} vr_set_up;

typedef struct vr_form {
    vr_backend backend;
    bool holds_independent_limits; /* and no others */
    bool damps_x;       /* by a proximal term, so that short steps may add up to a long way */
    bool reads_vectors; /* in the set-up, so that a cold start must repeat that */

    /* Judges by sizes and structure alone. */
    bool (*suits)(const vr_data *data);
    /* NULL, like `suits`, for the sparse form, whose room depends on an analysis of the pattern. */
    void *(*lay_out)(vr_arena *arena, const vr_data *data);
    /* Does the work that depends on the matrices. */
    vr_set_up (*set_up)(void *state, const vr_data *data, vr_error *error);

    /* Prepares the first pass. False if the form has no such phase or start. */
    bool (*start)(void *state, vr_pass *pass, vr_start start);
    /* One pass. The first runs any guess. The point need not be left evaluated. */
    vr_pass_end (*correct)(void *state, vr_pass *pass);
    vr_active_solve *solve_active;
    /* The point is an evaluated optimum. The cone is NULL if a promise has made it needless. */
    vr_probe (*probe)(void *state, vr_pass *pass, const vr_cone *cone);
    /* After a stop, also one that has abandoned the work at a checkpoint: adds to the point what
     * the pass has done so far. Returns whether the form can go on. */
    bool (*salvage)(void *state, vr_point *point, bool is_abandoned);

    /* A form whose passes end with `is_concluded` has no probe, and needs neither of these two.
     *
     * A direct form has this: its solve_active is exact but for rounding, so refinement follows
     * each pass. It may evaluate the point. */
    vr_promise (*error_bound)(void *state, vr_pass *pass);
    /* A regularised form has this instead, and its passes are the refinement. It changes ε or δ, or
     * returns false. */
    bool (*tighten)(void *state, vr_lag lag);

    /* Optional: looks in the last pass for a certificate or a ray that would explain a stall. */
    vr_pass_end (*explain_stall)(void *state, vr_pass *pass, vr_lag lag);
    /* Optional, at an optimum: goes along the optima to a vertex. VR_PASS_SHORT asks for passes. */
    vr_pass_end (*to_vertex)(void *state, vr_pass *pass);
    /* Optional: takes in a row of A that is not held and has been replaced, for a warm start. */
    void (*renew_row)(void *state, int i);
} vr_form;

static inline bool vr_is_direct(const vr_form *form) {
    return form->error_bound;
}

static inline bool vr_is_regularised(const vr_form *form) {
    return form->tighten;
}

#endif
