#include "check/verdict.h"

#include "check/certificate.h"
#include "check/loss.h"
#include "check/residual.h"
#include "check/round.h"

/* An objective that is uncertain by this many times the tolerance is in doubt. */
#define DOUBTFUL 10.0

/* With a larger error x is not determined, and its multipliers mean little. */
#define DETERMINED 1e-2

static vr_ruling object(vr_objection objection) {
    return (vr_ruling){.status = VR_INACCURATE, .objection = objection};
}

/* ---- Rows ---- */

/* The point has been checked. */
static bool meets_rows(vr_judge *judge, vr_point *point) {
    return point->primal_error <= judge->tolerance &&
           (point->primal_error <= VR_ROUNDING || vr_misses_are_allowed(judge, point));
}

static const char *warning_of_rows(const vr_point *point, bool is_visible) {
    if (point->primal_error > VR_SHARP)
        return "rows contradict each other by less than the tolerance, but by more than "
               "rounding; see the largest miss";
    return is_visible
               ? "rows are met only to the rounding of their large terms, and may contradict "
                 "each other; see the largest miss"
               : NULL;
}

/* ---- Optimal ---- */

/* Whether the rows' misses and shifts, at their prices, leave the objective as it is. Where x is
 * not determined, their rounding must too. */
static bool misses_leave_objective(vr_judge *judge, vr_point *point, const vr_claim *claim,
                                   double residual) {
    const vr_data *data = judge->data;
    const double share = claim->x_error <= DETERMINED ? 0 : DBL_EPSILON,
                 tolerance = DOUBTFUL * judge->tolerance;
    double *worth = judge->by_row, total = 0;
    bool has_shifts = false;
    for (int i = 0; i < data->A.rows; i++) {
        const double y = fabs(point->y[i]),
                     miss = y == 0 ? 0 : y * fabs(vr_row_miss(data, point, i));
        worth[i] = y * (fabs(point->row_shift[i]) + share * point->Ax.size[i]);
        total += worth[i] + miss;
        if (residual > VR_CONVERGED)
            worth[i] += miss; /* or a part that is all noise would object */
        has_shifts |= point->row_shift[i] != 0;
    }
    const double noise = vr_has_visible_miss(judge, point) && vr_largest(data->columns, data->c) > 0
                             ? 0
                             : vr_objective_noise(data, point, claim->units, judge->tolerance);
    return total <= vr_allowed_objective_error(point, tolerance) + noise &&
           ((residual <= VR_CONVERGED && !has_shifts) ||
            vr_parts_allow(judge, point, NULL, worth, tolerance));
}

/* Where large terms cancel, rounding an optimum to doubles can change its objective. The point then
 * gets the optimum's own. Returns a warning if the two differ much. */
static const char *restore_objective(vr_point *point, double objective, double residual_norm) {
    const double change = fabs(point->objective - objective), size = vr_max(fabs(objective), 1);
    if (change <= VR_SMALL * size || change > vr_allowed_objective_error(point, 0)) return NULL;
    point->objective = objective;
    point->residual_norm = residual_norm;
    return change <= VR_VISIBLE * size
               ? NULL
               : "the objective is that of the optimum, which doubles cannot hold "
                 "closely enough for x to reach it; move the origin nearer";
}

/* Rounding can take a row from its limit, which the check does not mind if it has no multiplier. */
static void release_rows_that_have_left(const vr_judge *judge, vr_point *point) {
    const vr_data *data = judge->data;
    for (int i = 0; i < data->A.rows; i++)
        if (point->row_states[i] && point->y[i] == 0 && data->row_lower[i] < data->row_upper[i] &&
            fabs(vr_row_miss(data, point, i)) > judge->tolerance * point->Ax.size[i])
            point->row_states[i] = VR_NOT_HELD;
}

static vr_objection object_to_checked(vr_judge *judge, vr_point *point, double error) {
    if (!meets_rows(judge, point)) return VR_ROWS_MISS;
    return error <= judge->tolerance && isfinite(point->objective) ? VR_NO_OBJECTION
                                                                   : VR_SLOPES_REMAIN;
}

static vr_ruling optimal(const char *warning) {
    return (vr_ruling){.status = VR_OPTIMAL, .has_ties = true, .warning = warning};
}

/* The slopes may pass before the rounding, which a large y needs; or after it, which a part needs
 * whose x and y are only noise. Rows that nearly depend on each other can hide a very different
 * optimum behind a small miss, so only a shift excuses more than rounding. */
static vr_ruling judge_refined(vr_judge *judge, vr_point *point, const vr_claim *claim) {
    const vr_data *data = judge->data;
    vr_require_evaluation(data, point, VR_DOUBLED);
    const double residual = vr_primal_residual(data, point, claim->units);
    if (!vr_is_exact_fit(data, point) && !misses_leave_objective(judge, point, claim, residual))
        return object(VR_MISSES_MATTER);
    if (!claim->is_feasible &&
        vr_could_hide_contradiction(data, point, claim->units, residual, judge->tolerance))
        return object(VR_LIES_FAR_OUT);

    const bool was_level = vr_slopes_are_allowed(judge, point);
    const bool is_visible = vr_has_visible_miss(judge, point);
    const double objective = point->objective, residual_norm = point->residual_norm;
    const vr_rounded rounded = vr_round(judge, point, claim->units);
    vr_objection objection = object_to_checked(judge, point, rounded.error);
    if (!rounded.meets_rows) objection = VR_ROWS_MISS;
    if (!objection && !was_level) {
        vr_require_evaluation(data, point, VR_DOUBLED);
        if (!vr_slopes_are_allowed(judge, point)) objection = VR_SLOPES_REMAIN;
    }
    if (objection) {
        vr_unround(judge, point);
        return object(objection);
    }
    release_rows_that_have_left(judge, point);
    const char *warning = restore_objective(point, objective, residual_norm);
    vr_ruling ruling = optimal(warning ? warning : warning_of_rows(point, is_visible));
    ruling.x_error = rounded.change;
    ruling.is_blurred = is_visible;
    return ruling;
}

/* An exact fit cannot be bettered, whatever the signs. With rows, a point whose margins are clear
 * holds independent ones, so they can be met and its y cannot have drifted. */
static vr_ruling judge_clear(vr_judge *judge, vr_point *point, const vr_claim *claim) {
    const vr_data *data = judge->data;
    if (point->precision != VR_IN_DOUBLES) vr_evaluate(data, point); /* without the low parts */
    const double error = vr_check(data, point, judge);
    if (!(error <= VR_SHARP) || object_to_checked(judge, point, error)) return object(VR_NOT_CLEAR);
    const bool is_clear = vr_has_clear_margins(data, point, claim->units, claim->x_error);
    if (!is_clear && (data->A.rows || !vr_is_exact_fit(data, point))) return object(VR_NOT_CLEAR);
    return (vr_ruling){.status = VR_OPTIMAL, .x_error = error, .has_ties = !is_clear};
}

vr_status vr_conclude_lane(const vr_interleaved *fits, int lane, int lanes, const double *norm,
                           double margin, double tolerance) {
    const double share = vr_min(tolerance, VR_SHARP);
    bool holds = true;
    for (int at = lane; at < fits->columns * lanes; at += lanes) {
        const double x = fits->x[at], z = fits->z[at], state = fits->state[at];
        const double lower = fits->lower[at], upper = fits->upper[at];
        const bool is_free = (lower < x) & (x < upper) & (fabs(z) <= share * fits->z_size[at]);
        const bool is_held =
            (lower <= x) & (x <= upper) & ((lower == upper) | (-state * z > margin * norm[at]));
        holds &= state == 0 ? is_free : is_held;
    }
    return holds ? VR_OPTIMAL : VR_INACCURATE;
}

/* The point has the values of all rows. Only those that are tight need a look. */
static vr_ruling judge_relaxed(vr_judge *judge, vr_point *point) {
    const vr_data *data = judge->data;
    bool is_met = true;
    for (int k = vr_list_tight_rows(data, point, 0) - 1; k >= 0; k--) {
        const int i = point->tight[k];
        const double value = point->Ax.value[i];
        const double miss = vr_max(data->row_lower[i] - value, value - data->row_upper[i]);
        if (miss <= VR_ROUNDING * point->Ax.size[i])
            point->primal_error = vr_max(vr_relative(miss, point->Ax.size[i]), point->primal_error);
        else
            is_met = false;
    }
    const vr_objection objection =
        is_met ? VR_NO_OBJECTION : object_to_checked(judge, point, vr_check(data, point, judge));
    return objection ? object(objection) : optimal(NULL);
}

static vr_ruling judge_proved(vr_judge *judge, vr_point *point, const vr_claim *claim) {
    vr_evaluate_doubled(judge->data, point);
    const vr_objection objection =
        object_to_checked(judge, point, vr_check(judge->data, point, judge));
    if (objection) return object(objection);
    const char *warning = restore_objective(point, claim->objective, claim->residual_norm);
    return optimal(warning ? warning : warning_of_rows(point, false));
}

/* ---- Infeasible and unbounded ---- */

static void settle(vr_judge *judge, vr_point *point, vr_units *units) {
    vr_point_clear_y(judge->data, point);
    if (units)
        vr_round_gently(judge, point, units);
    else
        vr_check_as_it_is(judge->data, point, judge);
}

static vr_ruling judge_certificate(vr_judge *judge, vr_point *point, const vr_claim *claim) {
    const vr_data *data = judge->data;
    vr_require_evaluation(data, point, VR_IN_DOUBLES);
    if (!(vr_contradiction_of(data, point, vr_allowed_misses(judge, point)).margin > 1))
        return object(VR_PROVES_NOTHING);
    settle(judge, point, claim->units);
    return (vr_ruling){.status = VR_INFEASIBLE};
}

static vr_ruling judge_ray(vr_judge *judge, vr_point *point, const vr_claim *claim) {
    const vr_data *data = judge->data;
    if (!vr_kernels()->all_finite(data->columns, point->x)) return object(VR_PROVES_NOTHING);
    vr_evaluate_doubled(data, point);
    const bool is_proved = claim->grounds == VR_PROVED;
    const bool is_visible = !is_proved && vr_has_visible_miss(judge, point);
    const vr_flatness flatness =
        is_proved ? VR_FLAT : vr_test_ray(data, point, claim->units ? claim->units->column : NULL);
    if (!flatness || !claim->is_feasible) return object(VR_PROVES_NOTHING);
    settle(judge, point, claim->units);
    if (!meets_rows(judge, point)) return object(VR_ROWS_MISS);
    const char *warning = "P curves along the ray, but by less than the rounding of its entries; "
                          "taken exactly, the problem may have an optimum far out";
    return (vr_ruling){
        .status = VR_UNBOUNDED,
        .warning = flatness == VR_FLAT_TO_ROUNDING ? warning : warning_of_rows(point, is_visible)};
}

vr_ruling vr_conclude(vr_judge *judge, vr_point *point, const vr_claim *claim) {
    if (claim->kind == VR_CLAIMS_CERTIFICATE) return judge_certificate(judge, point, claim);
    if (claim->kind == VR_CLAIMS_RAY) return judge_ray(judge, point, claim);
    switch (claim->grounds) {
    case VR_CLEAR: return judge_clear(judge, point, claim);
    case VR_RELAXED: return judge_relaxed(judge, point);
    case VR_PROVED: return judge_proved(judge, point, claim);
    default: return judge_refined(judge, point, claim);
    }
}
