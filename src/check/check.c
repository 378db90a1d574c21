#include "check/check.h"

/* An equation whose terms all vanish is measured against this share of the size that the largest
 * variable would give it, but never against more than 1. At a tolerance of 1e-9 that allows a few
 * hundred rounding errors of the largest variable. */
#define FLOOR 1e-4

void vr_judge_lay_out(vr_judge *judge, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    judge->P_shift = NULL;
    vr_yardstick_lay_out(&judge->yardstick, arena, data);
    judge->allowed = vr_take_doubles(arena, m);
    judge->by_row = vr_take_doubles(arena, m);
    judge->part = vr_take(arena, (size_t)n + 1, sizeof *judge->part);
    judge->x = vr_take_doubles(arena, n);
    judge->x_low = vr_take_doubles(arena, n);
    judge->y = vr_take_doubles(arena, m);
    judge->y_low = vr_take_doubles(arena, m);
}

static double floor_of(double typical_size) {
    return vr_min(FLOOR * typical_size, 1);
}

/* ---- What the data leave open in the gradient ---- */

double *vr_terms_of_fit(const vr_data *data, vr_point *point) {
    const vr_matrix Et = vr_transposed(&data->E);
    double *terms = point->scratch;
    vr_zero(2 * (ptrdiff_t)data->columns, terms);
    vr_matrix_apply(&Et, point->misfit.size, terms + data->columns, terms);
    return terms;
}

static double largest_finite(double lower, double upper) {
    return vr_max(fabs(lower) < VR_NO_LIMIT ? fabs(lower) : 0,
                  fabs(upper) < VR_NO_LIMIT ? fabs(upper) : 0);
}

/* An x that has followed negative curvature would excuse itself, so it counts only as far as the
 * limits reach. */
double vr_reach_of_P_errors(const vr_judge *judge, const vr_point *point) {
    const vr_data *data = judge->data;
    const double *unit = judge->yardstick.scaling.unit, *row_unit = judge->yardstick.row_unit;
    double limit = 0, reach = 0;
    if (!judge->P_shift) return 0;
    for (int j = 0; j < data->columns; j++)
        limit = vr_max(largest_finite(data->lower[j], data->upper[j]) / unit[j], limit);
    for (int i = 0; i < data->A.rows; i++)
        limit = vr_max(largest_finite(data->row_lower[i], data->row_upper[i]) * data->columns /
                           row_unit[i],
                       limit);
    for (int j = 0; j < data->columns; j++)
        reach = vr_max(sqrt(judge->P_shift[j]) * vr_min(fabs(point->x[j]), limit * unit[j]), reach);
    return reach;
}

/* ---- The three errors ---- */

/* Sets the primal error and the gap. Without a yardstick there are no floors. */
static void check_rows(const vr_data *data, vr_point *point, const vr_yardstick *yardstick) {
    double primal = 0, slack = 0, gap = 0, terms = 0;
    for (int i = 0; i < data->A.rows; i++) {
        const double value = point->Ax.value[i], y = point->y[i];
        const double lower = data->row_lower[i], upper = data->row_upper[i];
        const bool is_within = lower <= value && value <= upper;
        if (is_within && y == 0) continue;
        const double size =
            point->Ax.size[i] + (yardstick ? floor_of(vr_typical_row(yardstick, i)) : 0);
        if (!is_within)
            primal = vr_worse(primal, vr_relative(vr_max(lower - value, value - upper), size));
        if (y == 0) continue;
        const double off = value - (y > 0 ? lower : upper) - point->row_shift[i];
        slack = vr_worse(slack, vr_relative(fabs(off), size));
        gap += y * off;
        terms += fabs(y) * size;
    }
    point->primal_error = primal;
    terms = FLOOR * terms + point->objective_size + point->misfit_floor * point->misfit_floor;
    point->gap_error = vr_worse(slack, vr_relative(fabs(gap), terms));
}

/* `more_terms` may be NULL. */
static double dual_error(const vr_data *data, const vr_point *point, const double *more_terms) {
    double error = 0;
    for (int j = 0; j < data->columns; j++) {
        const double size = point->z.size[j] + (more_terms ? more_terms[j] : 0);
        error = vr_worse(error, vr_relative(vr_slope_of(data, point, j), size));
    }
    return error;
}

static double dual_error_with_floors(const vr_data *data, vr_point *point, vr_judge *judge) {
    const vr_yardstick *yardstick = vr_yardstick_at(judge, point);
    const double *terms = vr_terms_of_fit(data, point), reach = vr_reach_of_P_errors(judge, point);
    double error = 0;
    for (int j = 0; j < data->columns; j++) {
        const double slope = vr_slope_of(data, point, j);
        const double size = point->z.size[j] + terms[j] + floor_of(vr_typical_z(yardstick, j));
        if (!vr_is_excused_by_P(judge, reach, slope, j))
            error = vr_worse(error, vr_relative(slope, size));
    }
    return error;
}

/* Each measure is made more lenient, and dearer, only while it finds more than rounding. */
double vr_check(const vr_data *data, vr_point *point, vr_judge *judge) {
    check_rows(data, point, NULL);
    if (judge && vr_max(point->primal_error, point->gap_error) > VR_SMALL)
        check_rows(data, point, vr_yardstick_at(judge, point));
    for (int j = 0; j < data->columns; j++) {
        const double x = point->x[j];
        if (!(data->lower[j] <= x && x <= data->upper[j] && isfinite(x)))
            point->primal_error = INFINITY;
    }
    point->dual_error = dual_error(data, point, NULL);
    if (point->dual_error > VR_SHARP && data->E.rows)
        point->dual_error = dual_error(data, point, vr_terms_of_fit(data, point));
    if (point->dual_error > VR_SHARP && judge)
        point->dual_error = dual_error_with_floors(data, point, judge);
    return vr_worse(vr_worse(point->primal_error, point->dual_error), point->gap_error);
}

void vr_check_as_it_is(const vr_data *data, vr_point *point, vr_judge *judge) {
    for (int j = 0; j < data->columns; j++)
        point->x[j] =
            vr_clamp(isfinite(point->x[j]) ? point->x[j] : 0, data->lower[j], data->upper[j]);
    vr_point_round(data, point);
    vr_evaluate_doubled(data, point);
    vr_check(data, point, judge);
}

/* ---- What a row may miss ---- */

/* Rounding acts on whole terms. The tolerance acts on what the variables can change of them. A row
 * that is still far from its limit has those terms to come. */
static void find_allowed_misses(vr_judge *judge, vr_point *point, const vr_yardstick *yardstick) {
    const vr_data *data = judge->data;
    const int n = data->columns, m = data->A.rows;
    double *reach = point->scratch, *allowed = judge->allowed;
    for (int j = 0; j < n; j++)
        reach[j] = vr_min(fabs(point->x[j]), data->upper[j] - data->lower[j]);
    vr_zero(m, allowed);
    vr_zero(m, reach + n);
    vr_matrix_apply(&data->A, reach, reach + n, allowed);
    for (int i = 0; i < m; i++) {
        const double value = point->Ax.value[i];
        const double to_come =
            fabs(vr_clamp(value, data->row_lower[i], data->row_upper[i]) - value);
        const double floor = yardstick ? floor_of(vr_typical_row(yardstick, i)) : 0;
        allowed[i] = VR_ROUNDING * (point->Ax.size[i] + to_come) +
                     judge->tolerance / 2 * (vr_min(allowed[i] + to_come, VR_ORDINARY) + floor);
    }
}

const double *vr_allowed_misses(vr_judge *judge, vr_point *point) {
    find_allowed_misses(judge, point, vr_yardstick_at(judge, point));
    return judge->allowed;
}

/* Without `allowed`, only the rounding of its terms is. */
static bool misses_within(const vr_data *data, const vr_point *point, const double *allowed) {
    for (int i = 0; i < data->A.rows; i++) {
        const double value = point->Ax.value[i], low = point->Ax.low[i];
        const double miss =
            vr_max(data->row_lower[i] - value - low, value - data->row_upper[i] + low);
        if (!(miss <= (allowed ? allowed[i] : VR_ROUNDING * point->Ax.size[i]))) return false;
    }
    return true;
}

bool vr_misses_are_allowed(vr_judge *judge, vr_point *point) {
    if (misses_within(judge->data, point, NULL)) return true;
    find_allowed_misses(judge, point, NULL);
    return misses_within(judge->data, point, judge->allowed) ||
           misses_within(judge->data, point, vr_allowed_misses(judge, point));
}

/* A factor of k columns leaves about √k roundings. */
static bool shifted_misses_are_rounding(const vr_data *data, const vr_point *point,
                                        const vr_yardstick *yardstick) {
    const double share = vr_min(VR_ROUNDING * sqrt(4.0 + data->columns), VR_SMALL);
    for (int i = 0; i < data->A.rows; i++) {
        const double miss =
            vr_max(-vr_above(point, i, data->row_lower[i]), vr_above(point, i, data->row_upper[i]));
        const double floor = yardstick ? floor_of(vr_typical_row(yardstick, i)) : 0;
        if (!(miss <= share * (point->Ax.size[i] + floor))) return false;
    }
    return true;
}

bool vr_misses_are_rounding(vr_judge *judge, vr_point *point) {
    return shifted_misses_are_rounding(judge->data, point, NULL) ||
           shifted_misses_are_rounding(judge->data, point, vr_yardstick_at(judge, point));
}

double vr_rounding_of_row(const vr_judge *judge, const vr_point *point, int i) {
    return VR_ROUNDING * (point->Ax.size[i] + floor_of(vr_typical_row(&judge->yardstick, i)));
}

bool vr_has_visible_miss(const vr_judge *judge, const vr_point *point) {
    const vr_data *data = judge->data;
    for (int i = 0; i < data->A.rows; i++) {
        const double miss = fabs(vr_row_miss(data, point, i) + point->row_shift[i]);
        if (miss > judge->tolerance * VR_ORDINARY && miss > VR_CONVERGED * point->Ax.size[i])
            return true;
    }
    return false;
}

/* ---- The objective ---- */

bool vr_is_exact_fit(const vr_data *data, const vr_point *point) {
    if (!data->E.rows || data->P.layout || data->ridge > 0) return false;
    if (!(point->residual_norm <= VR_ROUNDING * point->misfit_floor)) return false;
    double target = 0; /* terms far above it have cancelled, and make any fit look exact */
    for (int i = 0; i < data->E.rows; i++)
        target = vr_max(sqrt(vr_weight(data, i)) * fabs(data->f[i]), target);
    return vr_largest(data->columns, data->c) == 0 &&
           (target == 0 || point->residual_norm <= VR_ROUNDING * VR_ORDINARY * target);
}

double vr_allowed_objective_error(const vr_point *point, double tolerance) {
    const double misfit = point->residual_norm + VR_ROUNDING * point->misfit_floor;
    return tolerance * point->objective_mass +
           VR_ROUNDING * (point->objective_size + point->misfit_floor * misfit);
}
