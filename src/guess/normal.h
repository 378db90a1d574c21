/* Interior-point steps in x itself, for a problem with any number of rows. Each constraint, a row
 * of C = [A; I], gets a variable v within its limits:
 *
 *     Hx + g = Cᵀ(z_lower − z_upper),    Cx = v,
 *
 * and a Newton step solves (H + CᵀWC)dx = …, where W is the barrier's weight. Unlike the engine's,
 * the number of steps does not grow with the condition of H. */
#ifndef VR_GUESS_NORMAL_H
#define VR_GUESS_NORMAL_H

#include "check/point.h"
#include "factor/columns.h"
#include "guess/barrier.h"

typedef struct vr_normal {
    double *H, *g; /* the caller writes these: of H, the lower triangle */

    const vr_data *data;
    vr_barrier barrier;
    vr_columns Ct; /* in units that give each of its columns length 1 */
    double *scale; /* of each constraint */
    double *weight, *pull;
    double *miss; /* Cx − v */
    double *y;    /* the equalities' multipliers */
    double *x, *dx, *gradient;
    double *N, *panel;
} vr_normal;

void vr_normal_lay_out(vr_normal *ip, vr_arena *arena, const vr_data *data);

/* `unit` gives H a diagonal of ones, or a variable without curvature a like size. */
void vr_normal_start(vr_normal *ip, const vr_data *data, const double *unit);

/* Takes steps. Returns false if it was stopped; another call then goes on. */
bool vr_normal_run(vr_normal *ip, vr_monitor *monitor);

/* Lists the constraints that seem to be held, the surest first, and returns their number. `side`
 * gets the sign of each one's multiplier. */
int vr_normal_guess(vr_normal *ip, int *list, vr_state *side);

#endif
