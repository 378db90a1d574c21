#include "check/loss.h"

static void add_squares(vr_judge *judge, vr_point *point) {
    const vr_data *data = judge->data;
    const vr_parts *parts = &judge->yardstick.parts;
    double *Px = point->scratch;
    vr_zero(data->columns, Px);
    if (data->P.layout) vr_matrix_multiply(&data->P, point->x, Px);
    for (int j = 0; j < data->columns; j++)
        judge->part[parts->of_column[j]].mass += point->x[j] * (Px[j] + data->ridge * point->x[j]);
    for (int i = 0; i < data->E.rows; i++)
        if (vr_weight(data, i) > 0)
            judge->part[parts->of_fit_row[i]].mass +=
                point->misfit.value[i] / vr_weight(data, i) * point->misfit.value[i];
}

static void find_scales(vr_judge *judge, vr_point *point) {
    const vr_data *data = judge->data;
    const vr_yardstick *sizes = vr_yardstick_at(judge, point);
    const double *fit = vr_terms_of_fit(data, point);
    for (int k = 0; k < sizes->parts.count; k++) judge->part[k] = (vr_part_scale){0};
    for (int j = 0; j < data->columns; j++) {
        vr_part_scale *part = &judge->part[sizes->parts.of_column[j]];
        const double unit = sizes->scaling.unit[j], cost = fabs(data->c[j]);
        if (cost > 0 && !(part->least_cost > 0 && part->least_cost < cost * unit))
            part->least_cost = cost * unit;
        part->paid += cost * fabs(point->x[j]);
        part->curved = vr_max((point->gradient_size[j] - cost + fit[j]) * unit, part->curved);
        part->terms += point->gradient_size[j] * fabs(point->x[j]);
    }
}

/* Where the gradient is 0, any feasible point is optimal. */
static bool has_objective(const vr_part_scale *part) {
    return part->least_cost > 0 || part->curved > 0;
}

/* The mean cost that a part pays for a unit of its x; its least cost if that is only noise. */
static double visible_cost(const vr_judge *judge, int k) {
    const vr_part_scale *part = &judge->part[k];
    const double mean = vr_relative(part->paid, judge->yardstick.x_size[k]);
    return mean > VR_ROUNDING * part->least_cost ? mean : part->least_cost;
}

/* ---- Slopes ---- */

static double wrong_part_of_y(const vr_data *data, const vr_point *point, int i) {
    const bool has_sign = data->row_lower[i] < data->row_upper[i];
    return has_sign ? vr_max(point->row_states[i] * point->y[i], 0) : 0;
}

/* What is left once the column's own cost and curvature have excused what they can. */
static double excess_slope(const vr_judge *judge, const vr_point *point, int j) {
    return vr_slope_of(judge->data, point, j) - judge->tolerance * fabs(judge->data->c[j]) -
           VR_SMALL * point->gradient_size[j];
}

/* Most answers need no yardstick. */
static bool have_converged(const vr_judge *judge, const vr_point *point) {
    const vr_data *data = judge->data;
    for (int j = 0; j < data->columns; j++)
        if (!(excess_slope(judge, point, j) <= VR_CONVERGED * point->z.size[j])) return false;
    for (int i = 0; i < data->A.rows; i++)
        if (wrong_part_of_y(data, point, i) != 0) return false;
    return true;
}

/* In units. */
static bool part_allows(const vr_judge *judge, int k, double slope) {
    return !has_objective(&judge->part[k]) ||
           slope <=
               vr_max(judge->tolerance * visible_cost(judge, k), VR_SMALL * judge->part[k].curved);
}

/* What a variable would gain by itself, with y as it is. The large terms of a heavy variable must
 * not excuse that in a light one. */
static double gain_of(const vr_judge *judge, const vr_point *point, int j, double slope) {
    const double curvature = judge->yardstick.scaling.curvature[j], z = point->z.value[j];
    if (!(slope > 0 && curvature > 0)) return 0;
    const double room =
        z > 0 ? point->x[j] - judge->data->lower[j] : judge->data->upper[j] - point->x[j];
    return slope * vr_min(slope / curvature / curvature / 2, room);
}

/* Beside a heavy part, a light one's y can drift so far that even doubled precision is blurred. */
bool vr_slopes_are_allowed(vr_judge *judge, vr_point *point) {
    const vr_data *data = judge->data;
    const vr_yardstick *sizes = &judge->yardstick;
    if (!data->A.rows) return true; /* the check has no y to be misled by */
    if (have_converged(judge, point) && !vr_has_many_parts(&judge->yardstick, data)) return true;
    find_scales(judge, point);
    const double reach = vr_reach_of_P_errors(judge, point);
    const double most_gain = vr_allowed_objective_error(point, judge->tolerance);
    for (int j = 0; j < data->columns; j++) {
        const double slope = excess_slope(judge, point, j) + VR_UNRESOLVED * point->z.size[j];
        const bool is_small =
            part_allows(judge, sizes->parts.of_column[j], slope * sizes->scaling.unit[j]) &&
            gain_of(judge, point, j, slope) <= most_gain;
        if (!is_small && !vr_is_excused_by_P(judge, reach, slope, j)) return false;
    }
    for (int i = 0; i < data->A.rows; i++)
        if (!part_allows(judge, sizes->parts.of_row[i],
                         wrong_part_of_y(data, point, i) * sizes->row_unit[i]))
            return false;
    return true;
}

/* ---- Other losses ---- */

bool vr_parts_allow(vr_judge *judge, vr_point *point, const double *by_column, const double *by_row,
                    double tolerance) {
    const vr_data *data = judge->data;
    const vr_yardstick *sizes = &judge->yardstick;
    if (!vr_has_many_parts(&judge->yardstick, data)) return true;
    find_scales(judge, point);
    add_squares(judge, point);
    for (int j = 0; by_column && j < data->columns; j++)
        judge->part[sizes->parts.of_column[j]].loss += by_column[j];
    for (int i = 0; i < data->A.rows; i++) judge->part[sizes->parts.of_row[i]].loss += by_row[i];
    for (int k = 0; k < sizes->parts.count; k++) {
        const vr_part_scale *part = &judge->part[k];
        const double mass = fabs(part->mass) + visible_cost(judge, k) * sizes->x_size[k];
        const double rounding =
            VR_ROUNDING * (part->terms + VR_ROUNDING * part->curved * sizes->x_size[k]);
        if (has_objective(part) && !(part->loss <= tolerance * mass + rounding)) return false;
    }
    return true;
}
