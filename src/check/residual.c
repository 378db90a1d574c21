#include "check/residual.h"

/* Rounding in Px and Aᵀy excuses no more than this share of the costs. */
#define COST_SHARE 1e-10

/* ---- Rows and bounds ---- */

static double primal_residual(const vr_data *data, const vr_point *point, const double *row_unit,
                              double x) {
    double residual = 0;
    for (int i = 0; i < data->A.rows; i++) {
        const double miss = fabs(vr_row_miss(data, point, i));
        residual =
            vr_worse(residual, vr_relative(miss, point->Ax.size[i] + x * row_unit[i] + miss));
    }
    return residual;
}

double vr_primal_residual(const vr_data *data, vr_point *point, vr_units *units) {
    return primal_residual(data, point, vr_row_units(data, units, point),
                           vr_x_size(data, units, point));
}

double vr_bound_residual(const vr_data *data, const vr_point *point, const vr_units *units) {
    double miss = 0;
    for (int j = 0; j < data->columns; j++) {
        const double x = point->x[j], low = point->x_low[j];
        const double outside = vr_max(data->lower[j] - x - low, x - data->upper[j] + low);
        if (outside > 0) miss = vr_max(outside / units->column[j], miss);
    }
    return miss > 0 ? miss / vr_x_size(data, units, point) : 0;
}

bool vr_meets_rows_to_rounding(const vr_data *data, vr_point *point, vr_units *units) {
    const double x = vr_x_size(data, units, point);
    return primal_residual(data, point, vr_row_units(data, units, point),
                           units->least_x > 0 ? vr_min(x, VR_ORDINARY) : x) <= VR_ROUNDING;
}

bool vr_could_hide_contradiction(const vr_data *data, const vr_point *point, const vr_units *units,
                                 double residual, double tolerance) {
    const double unseen = residual + VR_UNRESOLVED;
    const double x = units->least_x > 0 ? vr_x_size(data, units, point) : 1;
    return data->A.rows &&
           !(unseen * x <= VR_ROUNDING * VR_ORDINARY &&
             unseen * vr_largest(data->A.rows, point->Ax.size) <= tolerance * VR_ORDINARY);
}

/* ---- The gradient ---- */

double vr_least_cost(const vr_data *data, const vr_units *units) {
    double least = INFINITY;
    for (int j = 0; j < data->columns; j++)
        if (data->c[j] != 0) least = vr_min(fabs(data->c[j]) * units->column[j], least);
    return least;
}

/* The cost of a unit of x that must stay visible: the mean that is being paid, or the least. */
static double visible_cost(const vr_data *data, const vr_point *point, const vr_units *units) {
    return vr_max(point->objective_mass / vr_x_size(data, units, point),
                  vr_least_cost(data, units));
}

double vr_dual_roundings(const vr_data *data, vr_point *point, vr_units *units, double *rounding) {
    const int n = data->columns;
    const double share = VR_ROUNDING / 4, most = COST_SHARE * visible_cost(data, point, units);
    const double *row_unit = vr_row_units(data, units, point);
    const double *curvature = vr_units_curvature(data, units);
    /* The columns of E are rounded as wholes, as an orthogonal transformation leaves them. */
    const double misfit = point->residual_norm + DBL_EPSILON * point->misfit_floor;
    const double from_fit =
        misfit * (vr_is_exact_fit(data, point) ? 1 : share + vr_min(data->uncertainty, VR_SMALL));
    for (int j = 0; j < n; j++) {
        const double size = share * point->z.size[j];
        rounding[j] = vr_max(vr_min(most / units->column[j], size), VR_ROUNDING * size) +
                      from_fit * curvature[j];
    }
    for (int i = 0; i < data->A.rows; i++)
        rounding[n + i] = vr_min(most / row_unit[i], share * fabs(point->y[i]));
    return vr_min(most, share * vr_z_size(data, units, point));
}

double vr_wrong_slope(const vr_data *data, vr_point *point, vr_units *units) {
    const double *row_unit = vr_row_units(data, units, point);
    double wrong = 0;
    for (int j = 0; j < data->columns; j++) {
        const double z = point->z.value[j] * units->column[j];
        const int state = point->column_states[j];
        if (data->lower[j] < data->upper[j]) wrong = vr_worse(wrong, state ? state * z : fabs(z));
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double y = point->y[i] * row_unit[i];
        const int state = point->row_states[i];
        if (data->row_lower[i] < data->row_upper[i])
            wrong = vr_worse(wrong, state ? state * y : fabs(y));
    }
    return wrong;
}

double vr_dual_residual(const vr_data *data, const vr_point *point, const vr_units *units,
                        double wrong_slope) {
    const double most = COST_SHARE / VR_ROUNDING * visible_cost(data, point, units);
    return vr_relative(wrong_slope,
                       vr_min(most, vr_z_size(data, units, point)) + point->misfit_floor);
}

double vr_objective_noise(const vr_data *data, const vr_point *point, const vr_units *units,
                          double tolerance) {
    const double noise =
        VR_ROUNDING * vr_x_size(data, units, point) * vr_z_size(data, units, point);
    return point->objective_mass == 0 ? noise : vr_min(noise, tolerance);
}

bool vr_is_stationary(const vr_data *data, vr_point *point, vr_units *units, double *rounding) {
    if (vr_is_exact_fit(data, point)) return true;
    const double least = vr_dual_roundings(data, point, units, rounding);
    for (int j = 0; j < data->columns; j++) {
        const double z = point->z.value[j];
        const int state = point->column_states[j];
        if (data->lower[j] < data->upper[j] &&
            !((state ? state * z : fabs(z)) <= rounding[j] + least / units->column[j]))
            return false;
    }
    for (int i = 0; i < data->A.rows; i++)
        if (data->row_lower[i] < data->row_upper[i] &&
            !(point->row_states[i] * point->y[i] * units->row[i] <= least))
            return false;
    return true;
}

/* In doubles, the rounding of Ex − f is in every reduced cost. */
bool vr_has_clear_margins(const vr_data *data, const vr_point *point, vr_units *units,
                          double x_error) {
    const double share = x_error + VR_SMALL, near = share * vr_x_size(data, units, point);
    const double *curvature = data->E.rows ? vr_units_curvature(data, units) : NULL;
    const double noise = VR_SMALL + 4 * point->dual_error;
    bool is_close = false;
    for (int j = 0; j < data->columns; j++) {
        const double x = point->x[j], lower = data->lower[j], upper = data->upper[j];
        const double terms =
            point->z.size[j] + (curvature ? curvature[j] * point->misfit_floor : 0);
        const int state = point->column_states[j];
        is_close |= state ? lower < upper && -state * point->z.value[j] < noise * terms
                          : vr_min(x - lower, upper - x) < near * units->column[j];
    }
    for (int k = vr_list_tight_rows(data, point, share) - 1; k >= 0; k--) {
        const int i = point->tight[k], state = point->row_states[i];
        is_close |= state ? data->row_lower[i] < data->row_upper[i] && state * point->y[i] > 0
                          : point->Ax.size[i] > 0;
    }
    return !is_close;
}
