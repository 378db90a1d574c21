/* The least shifts of the rows' limits that allow a solution, which is the paper's Remark 1:
 *
 *     minimise  ½ Σ weights·s²   subject to   row_lower ≤ Ax − s ≤ row_upper,  lower ≤ x ≤ upper
 *
 * That is a problem like any other, in x and s, and has a plan of its own. */
#ifndef VR_SOLVE_REPAIR_H
#define VR_SOLVE_REPAIR_H

#include "solve/plan.h"

typedef enum vr_repair_stage {
    VR_REPAIR_UNNEEDED, /* as far as is known */
    VR_REPAIR_SHIFTING,
    VR_REPAIR_OPTIMISING
} vr_repair_stage;

typedef struct vr_repair {
    vr_repair_stage stage;
    vr_status status;              /* of the problem as given */
    double *certificate;           /* that the rows as given have no solution */
    double *shift;                 /* by row */
    double *row_lower, *row_upper; /* with it */

    vr_data data;
    vr_plan plan;
    vr_point point;
    double *values, *weights, *lower, *upper; /* of that data */
    bool has_new_matrices;
    void *block;
} vr_repair;

/* Allocates all that the repair of any update of the data will need. */
vr_repair *vr_repair_new(const vr_data *data, vr_backend backend, vr_error *error);

/* weights may be NULL. */
vr_code vr_repair_check_weights(int rows, const double *weights, vr_error *error);
void vr_repair_weigh(vr_repair *repair, const double *weights);

/* vr_plan_run, and if that finds no solution, the same for the shifts and then with them. `data` is
 * the task's, and is left with the shifted limits. After a stop, another call goes on. */
vr_code vr_repair_run(vr_repair *repair, vr_plan *plan, vr_data *data, vr_task *task,
                      bool may_fall_back, vr_status *status, vr_error *error);

/* Goes back to the first stage, and to the limits as they were given. */
void vr_repair_forget(vr_repair *repair, vr_data *data);

void vr_repair_free(vr_repair *repair);

#endif
