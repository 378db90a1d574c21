/* The dual of an LP, as an LP in the row multipliers y with one row for each coupling column.
 *
 * With x measured from a finite bound, the dual is: maximise Σ limit(i)·y(i), where limit(i) is
 * the side that the sign of y(i) selects, subject to the sign of each c(j) − a(j)ᵀy. A row with
 * two different limits needs a variable for each sign, and a boxed column one for its far bound.
 *
 * Auxiliary columns need no row. One with a single entry only bounds a y(i). One with two entries,
 * in one-sided rows of its own, ties the second y to the first; its bounds are left to the check.
 * Both are how absolute values are written, so an L1 fit keeps one row for each coefficient. */
#ifndef VR_REDUCE_LP_DUAL_H
#define VR_REDUCE_LP_DUAL_H

#include "check/refine.h"

/* An auxiliary column's entries. */
typedef struct vr_auxiliary {
    int column, count, row[2];
    double value[2];
} vr_auxiliary;

typedef struct vr_lp_dual {
    vr_data dual;
    int room; /* for coupling columns */

    int *coupling, *far; /* by dual row: the column, and its variable for a far bound or VR_NONE */
    vr_auxiliary *auxiliaries;
    int auxiliary_count;
    int *up, *down; /* by row: the variable for y ≥ 0 and for y ≤ 0, which may be the same, or
                     * VR_NONE for the second row of a pair */

    double *matrix, *c, *lower, *upper, *row_lower, *row_upper; /* of the dual */
    double *base, *shift, *low, *high; /* x's origin; by row, A·base and the range of y */
    double *dy, *product;              /* scratch: by row, and by row or column */
} vr_lp_dual;

/* The number of coupling columns, or more than `most` as soon as it is clear that there are. */
int vr_count_coupling(const vr_data *lp, int most);

/* Whether there are enough rows for each auxiliary column with two entries to have its own. */
bool vr_pairs_may_be_apart(const vr_data *lp);

/* Sets t->dual to the largest sizes that it can have. */
void vr_lp_dual_lay_out(vr_lp_dual *t, vr_arena *arena, const vr_data *lp, int coupling);

/* These write the dual's matrix, and its vectors. They fail if the LP's limits call for more
 * room, or for another matrix. */
bool vr_lp_dual_matrix(vr_lp_dual *t, const vr_data *lp);
bool vr_lp_dual_vectors(vr_lp_dual *t, const vr_data *lp);

/* The LP's y for the dual's variables, or for a direction in them. */
void vr_lp_dual_multipliers(const vr_lp_dual *t, const vr_data *lp, const double *variables,
                            bool is_direction, double *y);

/* The LP's x, y and states for the dual's solution, and the other way round for a guess. */
void vr_lp_dual_answer(const vr_lp_dual *t, const vr_data *lp, const vr_point *dual,
                       vr_point *point);
void vr_lp_dual_guess(const vr_lp_dual *t, const vr_data *lp, const vr_point *point,
                      vr_point *dual);

/* vr_active_solve for the LP, by way of that for the dual at its solution. */
void vr_lp_dual_solve(const vr_lp_dual *t, const vr_data *lp, const vr_point *point,
                      const vr_refiner *inner, const vr_point *dual, double *z, double *miss);

/* Whether an auxiliary column could trade places with another, or with its row's slack. */
bool vr_has_tied_auxiliaries(const vr_lp_dual *t, const vr_data *lp, const vr_point *point);

#endif
