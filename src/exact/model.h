/* The user's problem in fractions:
 *
 *     minimise ½xᵀHx + gᵀx + constant   subject to   lower ≤ (x, Ax) ≤ upper
 *
 * Its variables are the n columns x and then the values of the rows, s = Ax. One symmetric matrix
 * gives both the reduced costs z of the multipliers y, and the rows' values:
 *
 *     K = | H  Aᵀ |        K | x  | + | g |  =  | z |
 *         | A  0  |          | −y |   | 0 |     | s |                                          */
#ifndef VR_EXACT_MODEL_H
#define VR_EXACT_MODEL_H

#include "exact/matrix.h"

typedef struct vr_bounds {
    mpq_ptr values;
    bool *finite;
} vr_bounds;

typedef struct vr_exact_model {
    int n, size; /* the columns, and all the variables */
    int sense;   /* −1 if this objective is minus the user's, else 1 */
    vr_rows K;
    mpq_ptr g, constant;
    vr_bounds lower, upper;
    vr_rows squares; /* the weighted ‖Ex − f‖² is (x, 1)ᵀ squares (x, 1) */
} vr_exact_model;

/* Returns false if the job has ended, as it does when the true data are invalid or not convex. */
bool vr_exact_model_load(vr_pool *pool, vr_exact_model *model, const vr_data *data);

/* Ends the job with VR_ERROR_NOT_CONVEX unless H is positive semidefinite. */
void vr_exact_require_convex(vr_job *job, const vr_exact_model *model);

/* A variable's place is VR_AT_LOWER, VR_AT_UPPER or one of these. */
enum {
    VR_ACTIVE = VR_NOT_HELD, /* it moves, and its multiplier is zero */
    VR_AT_ZERO = 2           /* it rests at 0, which lies strictly between its bounds */
};

/* Whether variable j is fixed by its bounds. */
bool vr_exact_fixed(const vr_exact_model *model, int j);

/* The place at which variable j is nearest to 0. */
int vr_exact_resting_place(const vr_exact_model *model, int j);

/* The value of variable j at a place; an active one gets that of its resting place. */
void vr_exact_value_at(mpq_ptr value, const vr_exact_model *model, int j, int place);

/* The value within the bounds of variable j that is nearest to x, or to 0 if x is not finite. */
void vr_exact_value_near(mpq_ptr value, const vr_exact_model *model, int j, double x);

#endif
