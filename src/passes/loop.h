/* The state of the loop of passes, which its steps share. */
#ifndef VR_PASSES_LOOP_H
#define VR_PASSES_LOOP_H

#include "check/verdict.h"
#include "passes/best.h"
#include "passes/form.h"

#define VR_STUCK 0.9 /* the share of itself that a residual keeps if no more passes would help */
#define VR_HARMLESS (DBL_EPSILON / 64) /* a residual far below the rounding of the data */

typedef enum vr_wanted {
    VR_WANTS_ANSWER,
    VR_WANTS_OPTIMUM, /* without its quality */
    VR_WANTS_GUESS    /* the point of one pass, unless that finds a certificate */
} vr_wanted;

typedef struct vr_task {
    const vr_data *data;
    vr_point *point; /* the start, and then the answer */
    vr_monitor *monitor;
    double tolerance;
    vr_wanted wanted;
    vr_best *best; /* is offered the points on the way; may be NULL */

    vr_quality quality;
    bool has_guess; /* there is no answer, but the point is worth starting from */
    const char *warning;
} vr_task;

/* The steps. Passes repeat until they converge, and then come the vertex, the assessment and the
 * verdict, each of which may ask for more passes. An answer that is clear in doubles ends at its
 * pass. Search passes lead back to a pass or to the verdict, by their purpose. Any step may end. */
typedef enum vr_next {
    VR_NEXT_START,
    VR_NEXT_PASS,
    VR_NEXT_VERTEX,
    VR_NEXT_ASSESSMENT,
    VR_NEXT_VERDICT,
    VR_NEXT_SEARCH_PASS,
    VR_NEXT_STOP, /* and then the same step again */
    VR_NEXT_END
} vr_next;

/* What a pass has left. */
typedef struct vr_residuals {
    double primal, dual, step, objective;
    bool is_at_rest;    /* x has converged, or is as near as an indefinite P lets it come */
    bool is_stationary; /* the multipliers are right to within rounding */
    bool has_settled;   /* the objective has converged */
} vr_residuals;

/* What phase 1 is run for. */
typedef enum vr_purpose {
    VR_TO_START,        /* to find a feasible start for phase 2, or a certificate */
    VR_TO_BACK_RAY,     /* to show that a problem with a ray is feasible */
    VR_TO_BACK_OPTIMUM, /* likewise for an optimum far out, which could hide a contradiction */
    VR_TO_COMPARE /* to compare an optimum whose rows stall with a point nearby that meets them */
} vr_purpose;

/* What one solve has shown. */
typedef struct vr_history {
    vr_residuals last;
    int passes, short_passes, unsteady_passes, objections, restarts;
    int tightenings;    /* for the rows; those for a stall count even if the form is at its limit */
    bool has_guess;     /* as in vr_task */
    bool is_feasible;   /* a point near the origin has met the rows */
    bool has_searched;  /* for one */
    bool must_converge; /* rows that stall at rounding have proved to matter */
    bool is_tightest;   /* the form can do no more for the gradient */

    vr_purpose purpose;
    double search_residual;
    int stuck_search_passes, certificates; /* robust ones, that have proved too little */
} vr_history;

typedef struct vr_loop {
    const vr_form *form;
    void *state;
    vr_task *task; /* during a run */
    vr_judge judge;
    vr_refiner refiner;

    vr_pass pass;
    vr_next next;
    vr_status status;
    vr_history past;
    vr_quality quality;

    vr_data constraints; /* and the point of phase 1 */
    vr_point trial;
    double *zeros, *widened; /* its costs; and its limits, if they are not the problem's */
    vr_cone cone;
    double *rounding; /* see vr_dual_roundings */
} vr_loop;

/* Starts the passes of a phase, at its point. */
static inline bool vr_start_phase(vr_loop *loop, vr_phase phase, vr_start start) {
    vr_pass *pass = &loop->pass;
    pass->phase = phase;
    pass->data = phase == VR_PHASE_1 ? &loop->constraints : loop->task->data;
    pass->point = phase == VR_PHASE_1 ? &loop->trial : loop->task->point;
    pass->number = 0;
    return loop->form->start(loop->state, pass, start);
}

static inline void vr_offer_as_best(const vr_loop *loop) {
    const vr_task *task = loop->task;
    if (task->best)
        vr_best_offer(task->best, task->data, task->point, task->point->objective, task->tolerance);
}

/* More passes from the point as it is, once the form has been busy with something else. */
static inline vr_next vr_start_again(vr_loop *loop) {
    return vr_start_phase(loop, VR_PHASE_2, VR_START_AGAIN) ? VR_NEXT_PASS : VR_NEXT_END;
}

/* Puts a claim about the task's point to the verdict, and keeps what that rules. */
static inline vr_ruling vr_put_claim(vr_loop *loop, vr_claim_kind kind, vr_grounds grounds) {
    const vr_claim claim = {kind, grounds, grounds == VR_RELAXED ? NULL : loop->refiner.units,
                            .x_error = loop->quality.error, .is_feasible = loop->past.is_feasible};
    const vr_ruling ruling = vr_conclude(&loop->judge, loop->task->point, &claim);
    loop->status = ruling.status;
    if (ruling.warning) loop->task->warning = ruling.warning;
    return ruling;
}

#endif
