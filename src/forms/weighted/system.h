/* The weighted system. Every row gets a slack s within its limits, and with P = BᵀB,
 *
 *         ⎡ A   −I ⎤
 *     D = ⎢ εE   0 ⎥    in the units of the scaling; a ridge adds rows like those of B.
 *         ⎣ εB   0 ⎦
 *
 * A pass asks the engine for a correction to a point's x and s. Its residual r and its linear term
 * g are what is left of the optimality conditions, computed from the original data in doubled
 * precision:
 *
 *     r = (s − Ax, 0, 0),    g = ε²(gradient − Aᵀy, y).
 *
 * The engine's final residual then corrects y. So each pass is at once a step of the method of
 * multipliers and of iterative refinement. The first has the misfit in r instead of g, as
 * ε(f − Ex), since Eᵀ would square the condition of so large a step.
 *
 * ε = 0 leaves the objective out. y is then s − Ax itself, and is refined along with x. */
#ifndef VR_FORMS_WEIGHTED_SYSTEM_H
#define VR_FORMS_WEIGHTED_SYSTEM_H

#include "check/units.h"
#include "engine/engine.h"
#include "model/root.h"
#include "model/scaling.h"

typedef struct vr_system {
    const vr_data *data;
    vr_engine vr;
    vr_scaling scaling;
    vr_root root;
    vr_units units;
    int most_rows; /* of D, which has fewer if P is singular */
    double epsilon;

    double *residual; /* for solves on the active set */
    double *change;   /* by column */
    double *panel;
    int *list;
} vr_system;

void vr_system_lay_out(vr_system *system, vr_arena *arena, const vr_data *data);

/* Scales the problem and finds the root of P, which may turn out not to be convex. */
vr_code vr_system_set_up(vr_system *system, const vr_data *data, vr_error *error);

/* For vectors that have changed. */
void vr_system_rescale_objective(vr_system *system);

/* Changes ε. The second also makes active just what the point's states do not hold. */
void vr_system_reweigh(vr_system *system, double epsilon);
void vr_system_hold(vr_system *system, double epsilon, const vr_point *point);

/* Poses a pass from a point that was evaluated in doubled precision on `data`. That is the
 * system's own, or lacks E in a first pass, or lacks the objective if ε = 0. */
void vr_system_load(vr_system *system, const vr_data *data, vr_point *point, double caution);

/* Applies the engine's correction to x and the states, and returns its relative size. y only
 * follows from a run that was not stopped. */
double vr_system_store_x(vr_system *system, vr_point *point);
void vr_system_store_y(const vr_system *system, vr_point *point);

/* One pass without bounds: see vr_active_solve. */
void vr_system_solve(vr_system *system, double *z, double *miss);

#endif
