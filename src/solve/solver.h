/* The public solver handle. */
#ifndef VR_SOLVE_SOLVER_H
#define VR_SOLVE_SOLVER_H

#include "check/exact.h"
#include "solve/matrices.h"
#include "solve/repair.h"

struct vr_solver {
    vr_problem *problem;
    vr_options options;

    /* The problem as it now stands, to be minimised. Its vectors are the ones below. */
    vr_data data;
    double *f, *c, *row_lower, *row_upper, *lower, *upper;
    double *relaxed_lower, *relaxed_upper; /* stand in for the row limits, if presolve says so */
    vr_matrices matrices;
    void *numbers;     /* holds data.exact, once an update has given some */
    unsigned replaced; /* a bit for each vr_part whose exact numbers in data.exact are outdated */

    vr_plan plan;
    vr_point point;
    vr_quality quality;
    bool is_updated;
    bool is_turned; /* c and P are in the problem's own sense, for the exact method */
    vr_result result;
    double *row_duals, *reduced_costs; /* as the result shows them */
    vr_exact *exact;

    bool is_solved;    /* the result is that of the data as they now are */
    bool has_factor;   /* and the default method found it */
    vr_repair *repair; /* these two are NULL until they are asked for */
    void *tangent;
};

/* Validates options, which may be NULL, and fills in their defaults. */
vr_code vr_take_options(vr_options *options, const vr_options *given, size_t size, vr_error *error);

/* A solver that starts cold, from the other one's present data, whose matrices it uses. */
vr_solver *vr_solver_clone(const vr_solver *solver, const vr_options *options, vr_error *error);

/* The data with the row limits as the user gave them. */
vr_data vr_solver_given_data(const vr_solver *solver);

/* Fails, naming `what` needs it, unless the last solve ended so and nothing has changed since. A
 * repaired problem counts as infeasible. */
vr_code vr_solver_require(const vr_solver *solver, vr_status status, const char *what,
                          vr_error *error);

/* Of such an infeasible problem. */
static inline const double *vr_solver_certificate(const vr_solver *solver) {
    return solver->result.status == VR_REPAIRED ? solver->repair->certificate : solver->result.ray;
}

/* Mends what a callback that never returned has left. */
void vr_solver_recover(vr_solver *solver);

/* The digits that a relative error leaves. */
int vr_digits_of(double error);

/* Points data at the row limits that are to be solved with. */
void vr_solver_presolve(vr_solver *solver);

/* Rids data.exact of the numbers for vectors that updates have replaced. */
vr_code vr_solver_drop_outdated_numbers(vr_solver *solver, vr_error *error);

/* The default method alone, under the caller's monitor. Leaves the answer in solver->point. */
vr_code vr_solver_run(vr_solver *solver, vr_monitor *monitor, vr_status *status, vr_error *error);

#endif
