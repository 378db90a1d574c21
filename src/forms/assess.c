#include "forms/assess.h"

#include "engine/ties.h"

/* A probe finds one nearby x, and others may lie this many times farther off. */
#define SAFETY 10

/* Corrections show the error of x only while they remove most of it. */
#define SLOW 1e-2

/* An objective that is uncertain by this many times the tolerance is in doubt. */
#define DOUBTFUL 1e3

static double least_move(vr_system *system, const vr_point *point) {
    const double x = vr_x_size(system->data, &system->refiner.units, point);
    return VR_ROUNDING * vr_min(x, VR_FAR_OFF) + VR_CONVERGED * x;
}

/* The root of a nearly singular P can curve where P does not, and x then rests anywhere. */
static double error_from_root(vr_system *system, vr_point *point) {
    const vr_data *data = system->data;
    const double error = vr_root_error(&system->root);
    if (error == 0) return 0;
    const double x = vr_x_size(data, &system->refiner.units, point);
    double length = 0;
    for (int j = 0; j < data->columns; j++)
        length = vr_max(system->scaling.curvature[j] * system->scaling.unit[j] * x, length);
    const double contraction = vr_sensitivity(data, point, &system->refiner, error * length);
    return contraction > SLOW ? contraction / SLOW : 0;
}

static double error_from_ties(vr_system *system, vr_point *point, vr_uniqueness *uniqueness) {
    const vr_data *data = system->data;
    double *change = system->change;
    vr_system_load(system, data, point);
    *uniqueness = vr_probe_x(&system->vr, system->least_F, least_move(system, point), change);
    for (int j = 0; j < data->columns; j++) change[j] *= system->scaling.unit[j];
    return SAFETY * vr_relative_change(data, &system->refiner.units, point, change);
}

/* Rows that are met only to rounding may be nearly dependent. The way to a point that meets them
 * shows what that can do to x and to the objective. */
static double error_from_rows(vr_system *system, vr_search *search, vr_point *point,
                              const vr_task *task, double *objective_error) {
    const vr_data *data = system->data;
    vr_units *units = &system->refiner.units;
    if (vr_primal_residual(data, point, units) <= VR_CONVERGED) return 0;
    const vr_options brief = {.iteration_limit = 64 + data->A.rows / 4};
    system->vr.monitor = &(vr_monitor){.options = &brief};
    vr_search_start(search, system, point);
    const vr_feasibility found = vr_search_run(search, system, task->tolerance);
    system->vr.monitor = task->monitor;
    if (found != VR_FEASIBILITY_SHOWN) return INFINITY;

    const vr_point *other = &search->point;
    double *change = system->change, rise = 0, terms = 0;
    for (int j = 0; j < data->columns; j++) {
        change[j] = (other->x[j] - point->x[j]) + (other->x_low[j] - point->x_low[j]);
        const double bend = system->scaling.curvature[j] * change[j];
        rise += point->z.value[j] * change[j] + bend * bend / 2;
        terms += point->z.size[j] * (fabs(change[j]) + DBL_EPSILON * fabs(point->x[j]));
    }
    for (int i = 0; i < data->A.rows; i++)
        rise += point->y[i] *
                ((other->Ax.value[i] - point->Ax.value[i]) + (other->Ax.low[i] - point->Ax.low[i]));
    const double error = SAFETY * vr_relative_change(data, units, point, change);
    const bool is_better = search->residual <= VR_CONVERGED; /* or it too misses by rounding */
    if (is_better && error > DBL_EPSILON) *objective_error = vr_max(rise - VR_ROUNDING * terms, 0);
    return error;
}

/* What the rows' misses and shifts, and this share of their terms, are worth at their prices. */
static double worth_of_misses(const vr_data *data, const vr_point *point, double share) {
    double worth = 0;
    for (int i = 0; i < data->A.rows; i++) {
        const double miss = fabs(vr_row_miss(data, point, i)) + fabs(point->row_shift[i]);
        worth += fabs(point->y[i]) * (miss + share * point->Ax.size[i]);
    }
    return worth;
}

double vr_objective_noise(const vr_data *data, const vr_point *point, const vr_units *units,
                          double tolerance) {
    const double noise =
        VR_ROUNDING * vr_x_size(data, units, point) * vr_z_size(data, units, point);
    return point->objective_mass == 0 ? noise : vr_min(noise, tolerance);
}

bool vr_is_objective_sure(const vr_data *data, const vr_point *point, const vr_units *units,
                          double x_error, double doubt, double tolerance) {
    return doubt + worth_of_misses(data, point, x_error > SLOW ? DBL_EPSILON : 0) <=
           vr_allowed_objective_error(point, DOUBTFUL * tolerance) +
               vr_objective_noise(data, point, units, tolerance);
}

bool vr_assess(vr_system *system, vr_search *search, vr_point *point, vr_task *task) {
    vr_point *answer = task->point;
    double objective_error = 0;
    const char *warning = vr_restore_objective(answer, point->objective, point->residual_norm);
    if (warning) task->warning = warning;
    answer->x_error = point->x_error + error_from_root(system, point) +
                      vr_error_from_uncertainty(system->data, point, &system->refiner);
    answer->x_error += error_from_ties(system, point, &answer->uniqueness);
    if (answer->uniqueness == VR_UNIQUE)
        answer->x_error += error_from_rows(system, search, point, task, &objective_error);
    const vr_units *units = &system->refiner.units;
    const bool is_sure = vr_is_objective_sure(system->data, point, units, answer->x_error,
                                              objective_error, task->tolerance);
    /* Errors are measured against a floor, which a tiny x lies below. */
    if (vr_x_size(system->data, units, point) == units->least_x)
        answer->x_error *= vr_unit_spread(system->data, units, answer, answer->column_states);
    return is_sure;
}

vr_uniqueness vr_assess_multipliers(vr_system *system, vr_point *point) {
    vr_system_load(system, system->data, point);
    return vr_probe_multipliers(&system->vr, system->least_F, least_move(system, point));
}
