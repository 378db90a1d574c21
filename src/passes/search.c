#include "passes/search.h"

#include "check/certificate.h"
#include "check/loss.h"
#include "check/residual.h"

enum { MOST_SEARCH_PASSES = 40, MOST_STUCK_PASSES = 8, FEW_CERTIFICATES = 3 };

typedef enum finding { UNDECIDED, FEASIBLE, REFUTED, GIVEN_UP } finding;

/* ---- What the search was for ---- */

/* Rows that are met only to rounding may be nearly dependent. The way to a point that meets them
 * shows what that can do to x and to the objective. */
static vr_next compare(vr_loop *loop, finding found) {
    const vr_data *data = loop->task->data;
    vr_point *point = loop->task->point;
    const vr_point *other = &loop->trial;
    const bool has_converged = loop->past.search_residual <= VR_CONVERGED;
    if (found != FEASIBLE || !(has_converged || loop->pass.has_contradiction)) {
        loop->quality.error = INFINITY;
        return VR_NEXT_VERDICT;
    }
    vr_require_evaluation(data, point, VR_DOUBLED);
    const double *curvature = vr_units_curvature(data, loop->refiner.units);
    double *by_column = loop->refiner.dx, *by_row = loop->refiner.dy, rise = 0;
    for (int j = 0; j < data->columns; j++)
        by_column[j] = (other->x[j] - point->x[j]) + (other->x_low[j] - point->x_low[j]);
    const double error =
        VR_OTHER_POINTS * vr_relative_change(data, loop->refiner.units, point, by_column);
    loop->quality.error += error;
    if (!has_converged || error <= DBL_EPSILON) return VR_NEXT_VERDICT;

    for (int j = 0; j < data->columns; j++) {
        const double change = by_column[j], bend = curvature[j] * change;
        const double terms = point->z.size[j] * (fabs(change) + DBL_EPSILON * fabs(point->x[j]));
        rise += by_column[j] = point->z.value[j] * change + bend * bend / 2 - VR_ROUNDING * terms;
    }
    for (int i = 0; i < data->A.rows; i++)
        rise += by_row[i] = point->y[i] * ((other->Ax.value[i] - point->Ax.value[i]) +
                                           (other->Ax.low[i] - point->Ax.low[i]));
    const double tolerance = loop->task->tolerance;
    if (rise <= vr_allowed_objective_error(point, tolerance) &&
        vr_parts_allow(&loop->judge, point, by_column, by_row, tolerance))
        return VR_NEXT_VERDICT;
    if (loop->past.must_converge) return VR_NEXT_END;
    loop->past.must_converge = true;
    return vr_start_again(loop);
}

/* The ray is in the task's point, and the certificate in the search's. */
static vr_next claim_at_trial(vr_loop *loop, vr_claim_kind kind) {
    const vr_data *data = loop->task->data;
    vr_point *point = loop->task->point;
    vr_point_copy(data, &loop->trial, point);
    if (kind == VR_CLAIMS_CERTIFICATE) vr_copy(data->A.rows, loop->trial.ray, point->ray);
    vr_put_claim(loop, kind, VR_REFINED);
    return VR_NEXT_END;
}

static vr_next end_search(vr_loop *loop, finding found) {
    vr_history *past = &loop->past;
    if (found == REFUTED) return claim_at_trial(loop, VR_CLAIMS_CERTIFICATE);
    if (past->purpose == VR_TO_COMPARE) return compare(loop, found);
    past->is_feasible = found == FEASIBLE;
    if (past->purpose == VR_TO_START) {
        vr_copy(loop->task->data->A.rows, loop->trial.row_shift, loop->task->point->row_shift);
        loop->pass.feasible = &loop->trial;
        return vr_start_phase(loop, VR_PHASE_2, VR_START_FEASIBLE) ? VR_NEXT_PASS : VR_NEXT_END;
    }
    if (!past->is_feasible) return VR_NEXT_END;
    return past->purpose == VR_TO_BACK_RAY ? claim_at_trial(loop, VR_CLAIMS_RAY)
                                           : vr_compare_if_stalled(loop);
}

vr_next vr_compare_if_stalled(vr_loop *loop) {
    const double harmless = loop->quality.uniqueness == VR_UNIQUE ? VR_CONVERGED : VR_HARMLESS;
    const bool is_due = loop->past.is_feasible && loop->task->wanted == VR_WANTS_ANSWER &&
                        loop->past.last.primal > harmless;
    return is_due ? vr_start_search(loop, VR_TO_COMPARE) : VR_NEXT_VERDICT;
}

vr_next vr_start_search(vr_loop *loop, vr_purpose purpose) {
    const vr_task *task = loop->task;
    const vr_data *data = task->data;
    vr_history *past = &loop->past;
    if (loop->past.has_guess) vr_require_evaluation(data, task->point, VR_IN_DOUBLES);
    const bool is_near = purpose == VR_TO_START && loop->pass.number && loop->past.has_guess &&
                         !vr_could_hide_contradiction(data, task->point, loop->refiner.units,
                                                      VR_ROUNDING, task->tolerance);
    const vr_start start = purpose == VR_TO_COMPARE ? VR_START_AGAIN
                           : is_near                ? VR_START_POINT
                                                    : VR_START_COLD;
    vr_zero(data->columns, loop->zeros);
    loop->constraints = vr_constraints_of(data, loop->zeros);
    if (start == VR_START_COLD)
        vr_point_clear(data, &loop->trial);
    else
        vr_point_copy(data, task->point, &loop->trial);
    vr_point_clear_y(data, &loop->trial);
    past->purpose = purpose;
    past->has_searched |= purpose != VR_TO_COMPARE;
    past->search_residual = INFINITY;
    past->stuck_search_passes = 0;
    if (vr_start_phase(loop, VR_PHASE_1, start)) return VR_NEXT_SEARCH_PASS;
    if (purpose != VR_TO_COMPARE) return VR_NEXT_END;
    if (!loop->pass.has_contradiction) loop->quality.error = INFINITY;
    return VR_NEXT_VERDICT;
}

/* ---- After a pass ---- */

/* Rows that only nearly depend on each other may well be met, by another x with another objective.
 * So a row is shifted by more than its rounding only for a robust certificate, or once many others
 * have come and gone, as they do where rounding has blurred a degenerate vertex. */
static double most_shift(const vr_loop *loop, bool is_robust, int i) {
    const vr_judge *judge = &loop->judge;
    if (is_robust && loop->trial.ray[i] != 0) return judge->allowed[i];
    const double blur = loop->past.certificates > FEW_CERTIFICATES
                            ? 2 * DBL_EPSILON * vr_typical_row(&judge->yardstick, i)
                            : 0;
    return vr_min(vr_rounding_of_row(judge, &loop->trial, i) + blur, judge->allowed[i]);
}

/* Shifts each row by its miss, if all of them may be. */
static bool take_up_misses(vr_loop *loop, bool is_robust) {
    const vr_data *data = &loop->constraints;
    vr_point *point = &loop->trial;
    for (int i = 0; i < data->A.rows; i++)
        if (!(fabs(point->row_shift[i] + vr_row_miss(data, point, i)) <=
              most_shift(loop, is_robust, i)))
            return false;
    for (int i = 0; i < data->A.rows; i++) point->row_shift[i] += vr_row_miss(data, point, i);
    return true;
}

/* The certificate's rows share its excess, each in proportion to what it may be shifted by. */
static void share_excess(vr_loop *loop, vr_contradiction found) {
    const int m = loop->constraints.A.rows;
    vr_point *point = &loop->trial;
    double room = 0;
    for (int i = 0; i < m; i++) room += fabs(point->ray[i]) * most_shift(loop, found.is_robust, i);
    const double share = vr_min(found.excess / room, 1);
    for (int i = 0; i < m; i++)
        if (point->ray[i] != 0)
            point->row_shift[i] =
                -copysign(share * most_shift(loop, found.is_robust, i), point->ray[i]);
}

/* Least squares spreads a contradiction without regard to what each row may miss. Where that has
 * not done, the search goes on with each row widened by half of that. */
static void widen_rows(vr_loop *loop) {
    const vr_data *data = loop->task->data;
    double *lower = loop->widened, *upper = lower + data->A.rows, *shift = loop->trial.row_shift;
    for (int i = 0; i < data->A.rows; i++) {
        const double most = most_shift(loop, false, i);
        if (fabs(shift[i]) <= most) shift[i] = 0;
        const double room = vr_clamp(loop->judge.allowed[i] - fabs(shift[i]), 0, most) / 2;
        lower[i] = data->row_lower[i] - room;
        upper[i] = data->row_upper[i] + room;
    }
    loop->constraints.row_lower = lower;
    loop->constraints.row_upper = upper;
}

static bool has_widened(const vr_loop *loop) {
    return loop->constraints.row_lower == loop->widened;
}

/* What the rows have used of their width becomes their shift. */
static void narrow_rows(vr_loop *loop) {
    const vr_data *data = loop->task->data;
    vr_point *point = &loop->trial;
    for (int i = 0; i < data->A.rows; i++) {
        point->row_shift[i] += vr_min(vr_above(point, i, data->row_lower[i]), 0) +
                               vr_max(vr_above(point, i, data->row_upper[i]), 0);
        if (data->row_lower[i] == data->row_upper[i]) point->row_states[i] = VR_AT_LOWER;
    }
}

/* After a pass that has not lowered the residual. */
static finding weigh_contradiction(vr_loop *loop) {
    vr_history *past = &loop->past;
    vr_point *point = &loop->trial;
    const vr_data rows = vr_constraints_of(loop->task->data, loop->zeros);
    const vr_contradiction found = vr_clean_certificate(&rows, point, loop->refiner.units, point->y,
                                                        vr_allowed_misses(&loop->judge, point));
    if (found.margin > 1) return REFUTED;
    const bool is_rounding = past->search_residual <= VR_ROUNDING;
    if (past->search_residual <= VR_UNRESOLVED) return FEASIBLE;
    past->certificates += found.is_robust;
    loop->pass.has_contradiction |= found.is_robust;
    const bool is_hopeless =
        past->certificates > FEW_CERTIFICATES || past->stuck_search_passes > FEW_CERTIFICATES;
    if (take_up_misses(loop, found.is_robust)) {
        if (is_rounding) return FEASIBLE;
    } else if (is_rounding && is_hopeless && !has_widened(loop) && past->purpose != VR_TO_COMPARE) {
        widen_rows(loop);
    } else if (found.excess > 0) {
        share_excess(loop, found);
    } else {
        return UNDECIDED;
    }
    vr_point_clear_y(&rows, point);
    past->search_residual = INFINITY;
    return UNDECIDED;
}

static finding weigh_search_pass(vr_loop *loop) {
    const vr_data *data = &loop->constraints;
    const vr_task *task = loop->task;
    vr_history *past = &loop->past;
    vr_point *point = &loop->trial;
    vr_units *units = loop->refiner.units;
    vr_evaluate_doubled(data, point);
    if (task->best) vr_best_offer(task->best, data, point, INFINITY, task->tolerance);
    const double last = past->search_residual;
    const double residual = past->search_residual = vr_primal_residual(data, point, units);
    if (residual <= VR_CONVERGED && vr_meets_rows_to_rounding(data, point, units) &&
        vr_misses_are_rounding(&loop->judge, point))
        return FEASIBLE;
    const finding found = residual < last / 2 ? UNDECIDED : weigh_contradiction(loop);
    if (found) return found;
    past->stuck_search_passes += residual > VR_STUCK * last;
    if (past->stuck_search_passes > 1 && loop->form->tighten)
        loop->form->tighten(loop->state, VR_GRADIENT_STALLS);
    const bool gives_up =
        past->stuck_search_passes == MOST_STUCK_PASSES || loop->pass.number == MOST_SEARCH_PASSES;
    return gives_up ? GIVEN_UP : UNDECIDED;
}

vr_next vr_make_search_pass(vr_loop *loop) {
    const vr_pass_end end = loop->form->correct(loop->state, &loop->pass);
    if (end == VR_PASS_STOPPED) return VR_NEXT_STOP;
    loop->pass.number++;
    const finding found = end == VR_PASS_CERTIFICATE ? REFUTED
                          : end == VR_PASS_FAILED    ? GIVEN_UP
                                                     : weigh_search_pass(loop);
    if (found == FEASIBLE && has_widened(loop)) narrow_rows(loop);
    return found ? end_search(loop, found) : VR_NEXT_SEARCH_PASS;
}
