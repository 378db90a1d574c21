/* The measurements behind the verdict, on the original data. docs/accuracy.md says what they
 * promise. All take a point that has been evaluated. */
#ifndef VR_CHECK_CHECK_H
#define VR_CHECK_CHECK_H

#include "check/thresholds.h"
#include "check/yardstick.h"

/* What the objective of one part amounts to. See loss.h. */
typedef struct vr_part_scale {
    double paid, least_cost, curved; /* |c|ᵀ|x|; and in units, a cost and the terms of Hx */
    double mass, terms, loss;
} vr_part_scale;

typedef struct vr_judge {
    const vr_data *data; /* the whole problem, also while a point is evaluated on its rows alone */
    double tolerance;
    vr_yardstick yardstick;

    /* NULL, or what P needed on its diagonal to be convex. Its entries may be off by as much. */
    const double *P_shift;

    double *allowed; /* by row */
    double *by_row;  /* for amounts that the parts are to allow */
    vr_part_scale *part;
    double *x, *x_low, *y, *y_low; /* of a point that is being rounded */
} vr_judge;

void vr_judge_lay_out(vr_judge *judge, vr_arena *arena, const vr_data *data);

static inline const vr_yardstick *vr_yardstick_at(vr_judge *judge, vr_point *point) {
    vr_yardstick_measure(&judge->yardstick, judge->data, point);
    return &judge->yardstick;
}

/* Sets the point's three errors, each relative to the terms of its equation, and returns the
 * largest, or infinity for a NaN. The primal one counts the shifts as misses. Without a judge, an
 * equation whose terms vanish has no floor. */
double vr_check(const vr_data *data, vr_point *point, vr_judge *judge);

/* For a point that nothing vouches for: puts it within its bounds, evaluates it and checks it. */
void vr_check_as_it_is(const vr_data *data, vr_point *point, vr_judge *judge);

/* The miss of each row that can be put down to rounded or typed data, in judge->allowed. */
const double *vr_allowed_misses(vr_judge *judge, vr_point *point);

/* Whether each row's miss, its shift included, is that small. */
bool vr_misses_are_allowed(vr_judge *judge, vr_point *point);

/* Whether each row meets its shifted limits but for the rounding of its terms and their floor. The
 * second gives that rounding, after vr_allowed_misses. */
bool vr_misses_are_rounding(vr_judge *judge, vr_point *point);
double vr_rounding_of_row(const vr_judge *judge, const vr_point *point, int i);

/* Whether a held row of a refined point misses by more than ordinary numbers would be allowed. */
bool vr_has_visible_miss(const vr_judge *judge, const vr_point *point);

/* The part of a reduced cost that no bound takes up. */
static inline double vr_slope_of(const vr_data *data, const vr_point *point, int j) {
    const double z = point->z.value[j], x = point->x[j];
    return (z > 0 ? x <= data->lower[j] : z < 0 && x >= data->upper[j]) ? 0 : fabs(z);
}

/* What the terms of Ex − f add to those of each reduced cost, in the point's scratch. It takes
 * another pass over E. */
double *vr_terms_of_fit(const vr_data *data, vr_point *point);

/* The errors of P change slope j by up to √P_shift(j) times this reach. It needs the yardstick. */
double vr_reach_of_P_errors(const vr_judge *judge, const vr_point *point);

static inline bool vr_is_excused_by_P(const vr_judge *judge, double reach, double slope, int j) {
    return reach > 0 && slope <= sqrt(judge->P_shift[j]) * reach;
}

/* Whether the objective is a sum of squares whose residuals are only rounding. */
bool vr_is_exact_fit(const vr_data *data, const vr_point *point);

/* The error in the objective that the tolerance and the rounding of x account for. */
double vr_allowed_objective_error(const vr_point *point, double tolerance);

#endif
