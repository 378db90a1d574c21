/* The default method: a list of attempts, cheapest first, made in turn until one settles the
 * problem; and then the exact fallback. */
#ifndef VR_SOLVE_PLAN_H
#define VR_SOLVE_PLAN_H

#include "model/magnitudes.h"
#include "passes/passes.h"
#include "solve/backend.h"

typedef struct vr_attempt {
    const vr_form *form;
    vr_start best_start; /* that it takes, whatever is on offer */
    void *own_state;     /* of a form that is laid out once; the others share the workspace */
    size_t bytes;
    int failures;     /* in a row, of problems that a later attempt has settled */
    int rest;         /* solves that it is still passed over for */
    bool has_failed;  /* in this solve */
    bool is_unsuited; /* to the matrices */
} vr_attempt;

enum { VR_MOST_ATTEMPTS = 11 };

typedef struct vr_workspace {
    void *start;
    size_t bytes;
} vr_workspace;

/* What a plan keeps in its owner's arena. */
typedef struct vr_plan_room {
    vr_loop loop; /* has the form that is set up, if any is */
    vr_best best;
    vr_point suspended;       /* the loop's point, while the task's shows the best after a stop */
    vr_magnitudes magnitudes; /* at the last set-up, if that has read the vectors */
} vr_plan_room;

typedef struct vr_plan {
    vr_attempt attempts[VR_MOST_ATTEMPTS];
    int count;
    int last;        /* the attempt that the last solve ended in; `count` for the fallback */
    vr_start start;  /* of that attempt */
    vr_start offer;  /* the best start that the next solve can have; the solver may lower it */
    double grace;    /* for a stop; see checkpoint.h */
    bool is_running; /* still, if a callback has not returned */
    bool has_rested; /* an attempt, in this solve */
    bool has_magnitudes;

    vr_plan_room *room;
    vr_workspace large, small; /* the second may be absent */
    vr_sparse_room sparse;
    vr_backend wanted;
    vr_backend backend; /* of the last form that was tried */
} vr_plan;

/* These two allocate and place all that any solve in doubles will need. Where the data lack P
 * because it is zero, an update may still bring one like `P`. */
vr_code vr_plan_open(vr_plan *plan, const vr_data *data, const vr_matrix *P, vr_backend backend,
                     vr_error *error);
vr_plan_room *vr_plan_lay_out(vr_arena *arena, const vr_data *data);

/* For matrices that have changed. */
void vr_plan_renew(vr_plan *plan, const vr_data *data);

/* Leaves a checked point. Fails only if the problem turns out not to be convex. */
vr_code vr_plan_run(vr_plan *plan, vr_task *task, bool may_fall_back, vr_status *status,
                    vr_error *error);

/* Whether the exact method gave the last answer. */
static inline bool vr_plan_fell_back(const vr_plan *plan, vr_status status) {
    return plan->last == plan->count && status != VR_INACCURATE && !vr_is_stop(status);
}

void vr_plan_close(vr_plan *plan);

#endif
