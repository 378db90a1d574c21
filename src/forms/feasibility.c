#include "forms/feasibility.h"

#include "check/certificate.h"

enum { MOST_PASSES = 20 };

static vr_data constraints_of(const vr_data *data, const double *zeros) {
    vr_data constraints = *data;
    constraints.E.rows = 0;
    constraints.P = (vr_matrix){.layout = VR_ABSENT};
    constraints.c = zeros;
    constraints.ridge = constraints.offset = 0;
    return constraints;
}

void vr_search_lay_out(vr_search *search, vr_arena *arena, const vr_data *data) {
    search->data = constraints_of(data, NULL);
    vr_point_lay_out(&search->point, arena, &search->data);
    search->zeros = vr_take_doubles(arena, data->columns);
    search->allowed = vr_take_doubles(arena, data->A.rows);
}

static void forget_y(vr_search *search) {
    vr_zero(search->data.A.rows, search->point.y);
    vr_zero(search->data.A.rows, search->point.y_low);
    search->residual = INFINITY;
}

void vr_search_clear(vr_search *search, const vr_data *data) {
    vr_zero(data->columns, search->zeros);
    search->data = constraints_of(data, search->zeros);
    search->passes = 0;
    search->residual = INFINITY;
    search->is_in_pass = false;
}

void vr_search_start(vr_search *search, vr_system *system, const vr_point *from) {
    const vr_data *data = &search->data;
    vr_point *point = &search->point;
    vr_search_clear(search, system->data);
    if (from) {
        vr_point_copy(data, from, point);
        vr_system_reweigh(system, 0);
    } else {
        vr_point_clear(data, point);
        memset(point->column_states, VR_AT_LOWER, (size_t)data->columns); /* only slacks start */
        vr_system_hold(system, 0, point);
    }
    forget_y(search);
    vr_evaluate_doubled(data, point);
}

/* Shifts each row by its miss, if that is allowed for all of them. */
static bool take_up_misses(vr_search *search) {
    const vr_data *data = &search->data;
    vr_point *point = &search->point;
    if (!vr_misses_within(data, point, search->allowed)) return false;
    for (int i = 0; i < data->A.rows; i++) point->row_shift[i] += vr_row_miss(data, point, i);
    return true;
}

static double allowance_of_ray(const vr_search *search) {
    double sum = 0;
    for (int i = 0; i < search->data.A.rows; i++)
        sum += fabs(search->point.ray[i]) * search->allowed[i];
    return sum;
}

/* The certificate's rows share its excess, each in proportion to what it is allowed. */
static void share_excess(vr_search *search, double excess) {
    vr_point *point = &search->point;
    const double share = excess / allowance_of_ray(search);
    for (int i = 0; i < search->data.A.rows; i++)
        if (point->ray[i] != 0)
            point->row_shift[i] = -copysign(share * search->allowed[i], point->ray[i]);
}

/* After a pass that has not lowered the residual. */
static vr_feasibility weigh_contradiction(vr_search *search, vr_units *units, double tolerance) {
    const vr_data *data = &search->data;
    vr_point *point = &search->point;
    vr_allowed_misses(data, point, units, tolerance, search->allowed);
    const double multiple = vr_farkas_excess(data, point, units, point->y, search->allowed);
    if (multiple > 1) return VR_FEASIBILITY_REFUTED;
    const double excess = multiple > 0 ? multiple * allowance_of_ray(search) : 0;

    vr_narrow_to_check(data, point, tolerance, search->allowed);
    if (search->residual <= VR_ROUNDING && take_up_misses(search)) return VR_FEASIBILITY_SHOWN;
    if (excess > 0) {
        if (!take_up_misses(search)) share_excess(search, excess);
        forget_y(search);
    }
    vr_evaluate_doubled(data, point);
    return VR_FEASIBILITY_UNKNOWN;
}

vr_feasibility vr_search_judge(vr_search *search, vr_units *units, double tolerance) {
    const double last = search->residual;
    search->residual = vr_primal_residual(&search->data, &search->point, units);
    if (search->residual <= VR_CONVERGED &&
        vr_meets_rows_to_rounding(&search->data, &search->point, units))
        return VR_FEASIBILITY_SHOWN;
    return search->residual < last / 2 ? VR_FEASIBILITY_UNKNOWN
                                       : weigh_contradiction(search, units, tolerance);
}

vr_feasibility vr_search_run(vr_search *search, vr_system *system, double tolerance) {
    const vr_data *data = &search->data;
    vr_point *point = &search->point;
    for (; search->passes < MOST_PASSES; search->passes++) {
        if (!search->is_in_pass) vr_system_load(system, data, point);
        system->vr.enough = -INFINITY;
        const vr_ending ending =
            (search->is_in_pass ? vr_engine_resume : vr_engine_run)(&system->vr);
        search->is_in_pass = ending == VR_ENGINE_STOPPED;
        if (search->is_in_pass) return VR_FEASIBILITY_STOPPED;
        vr_system_store_x(system, point);
        vr_system_store_y(system, point);
        vr_evaluate_doubled(data, point);

        const vr_feasibility found = vr_search_judge(search, &system->refiner.units, tolerance);
        if (found) return found;
    }
    return VR_FEASIBILITY_UNKNOWN;
}
