/* For each cost and each row's limit, a tangent and a ratio test: how far the optimum can follow
 * it before something that is free meets a limit, or a multiplier changes its sign. */
#include "base/error.h"
#include "explain/tangent.h"

/* Of the largest entry of a tangent, in its units: what refinement cannot tell from 0. */
#define TANGENT_NOISE 1e-12

typedef struct interval {
    double low, high;
} interval;

/* Narrows the steps to those that keep value + step·rate from `below` under it to `above` over it.
 */
static void narrow(interval *steps, double rate, double noise, double below, double above) {
    if (!(fabs(rate) > noise)) return;
    const double one = -vr_max(below, 0) / rate, other = vr_max(above, 0) / rate;
    steps->low = vr_max(vr_min(one, other), steps->low);
    steps->high = vr_min(vr_max(one, other), steps->high);
}

static void keep_sign(interval *steps, int state, double multiplier, double rate, double noise) {
    narrow(steps, -state * rate, noise, -state * multiplier, INFINITY);
}

static interval follow_tangent(vr_tangent *t) {
    if (!vr_tangent_solve(t)) return (interval){0, 0};
    const vr_data *data = t->data;
    const vr_point *at = &t->at, *way = &t->way;
    const int n = data->columns, m = data->A.rows;
    const double size = vr_tangent_size(t);
    double primal = TANGENT_NOISE * vr_max(vr_largest_in_units(n, way->x, t->unit), size);
    double dual = size / t->scale;
    for (int j = 0; j < n; j++) dual = vr_max(way->z.size[j] * t->unit[j], dual);
    dual *= TANGENT_NOISE;
    /* An LP's costs move only the multipliers, and its limits only x. */
    if (vr_is_linear(data)) *(vr_largest(m, t->db) > 0 ? &dual : &primal) = INFINITY;

    interval steps = {-INFINITY, INFINITY};
    for (int j = 0; j < n; j++) {
        const double lower = data->lower[j], upper = data->upper[j], unit = t->unit[j];
        if (!at->column_states[j])
            narrow(&steps, way->x[j], primal * unit, at->x[j] - lower, upper - at->x[j]);
        else if (lower < upper)
            keep_sign(&steps, at->column_states[j], at->z.value[j], way->z.value[j], dual / unit);
    }
    for (int i = 0; i < m; i++) {
        const double lower = data->row_lower[i], upper = data->row_upper[i], unit = t->row_unit[i];
        if (!at->row_states[i])
            narrow(&steps, way->Ax.value[i], primal * unit, vr_above(at, i, lower),
                   -vr_above(at, i, upper));
        else if (lower < upper)
            keep_sign(&steps, at->row_states[i], at->y[i], way->y[i], dual / unit);
    }
    return steps;
}

/* The cost of a held variable changes nothing but its own reduced cost. */
static interval range_of_cost(vr_tangent *t, int j) {
    interval steps = {-INFINITY, INFINITY};
    if (!t->at.column_states[j]) {
        t->dc[j] = 1;
        steps = follow_tangent(t);
        t->dc[j] = 0;
    } else if (t->data->lower[j] < t->data->upper[j]) {
        keep_sign(&steps, t->at.column_states[j], t->at.z.value[j], 1, 0);
    }
    const double c = t->data->c[j];
    return t->solver->problem->data.maximise ? (interval){0 - c - steps.high, 0 - c - steps.low}
                                             : (interval){c + steps.low, c + steps.high};
}

static interval range_of_free_row(double value, double lower, double upper) {
    if (lower == upper || (isinf(lower) && isinf(upper))) return (interval){lower, upper};
    return value - lower < upper - value ? (interval){-INFINITY, vr_max(value, lower)}
                                         : (interval){vr_min(value, upper), INFINITY};
}

static interval range_of_row(vr_tangent *t, int i) {
    const double lower = t->data->row_lower[i], upper = t->data->row_upper[i];
    const int state = t->at.row_states[i];
    if (!state) return range_of_free_row(t->at.Ax.value[i], lower, upper);
    t->db[i] = 1;
    const interval steps = follow_tangent(t);
    t->db[i] = 0;
    const double limit = state == VR_AT_LOWER ? lower : upper;
    interval range = {limit + steps.low, limit + steps.high};
    if (lower < upper && state == VR_AT_LOWER) range.high = vr_min(range.high, upper);
    if (lower < upper && state == VR_AT_UPPER) range.low = vr_max(range.low, lower);
    return range;
}

/* Returns how many were found before a stop. */
static int find_all(vr_tangent *t, interval (*range_of)(vr_tangent *, int), int count, double *out,
                    vr_monitor *monitor) {
    int found = 0;
    for (int k = 0; k < count; k++, out += 2) {
        const bool goes_on = !vr_monitor_stops(monitor);
        const interval range = goes_on ? range_of(t, k) : (interval){NAN, NAN};
        out[0] = range.low;
        out[1] = range.high;
        found += goes_on;
    }
    return found;
}

vr_code vr_find_ranges(vr_solver *solver, double *cost, double *row_limit, vr_error *given) {
    VR_LEAVE_CALLER(caller);
    vr_error own, *error = given ? given : &own;
    vr_tangent *t = vr_tangent_of(solver, "ranges", error);
    if (!t) return error->code;
    const int n = cost ? t->data->columns : 0, m = row_limit ? t->data->A.rows : 0;
    vr_monitor monitor = vr_monitor_start(&solver->options);
    monitor.caller = &caller;
    int found = find_all(t, range_of_cost, n, cost, &monitor);
    found += find_all(t, range_of_row, m, row_limit, &monitor);
    if (found == n + m) return VR_OK;
    return vr_fail(error, VR_ERROR_STOPPED, "%s after %d of %d ranges",
                   monitor.reason == VR_TIME_LIMIT ? "the time limit was reached" : "interrupted",
                   found, n + m);
}
