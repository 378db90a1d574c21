#include "passes/assess.h"

#include "passes/progress.h"
#include "passes/search.h"
#include "passes/uniqueness.h"

#define SLOW_CONTRACTION 1e-2

enum {
    MOST_RESTARTS = 8,
    USUAL_PASSES = 4,
    PERTURBATIONS = 3 /* all are too small by 100 about once in a million times */
};

/* ---- What changes of the data do to x ---- */

typedef void perturbation(const vr_data *data, vr_point *point, vr_refiner *refiner, int sample);

static double largest_response(vr_loop *loop, perturbation *perturb, double share) {
    const vr_data *data = loop->task->data;
    vr_point *point = loop->task->point;
    vr_refiner *refiner = &loop->refiner;
    double largest = 0;
    for (int sample = 0; sample < PERTURBATIONS; sample++) {
        vr_zero(data->A.rows, refiner->dy);
        perturb(data, point, refiner, sample);
        vr_scale(data->columns, share, refiner->dx);
        vr_scale(data->A.rows, share, refiner->dy);
        refiner->solve(refiner->form, point, refiner->dx, refiner->dy);
        largest = vr_max(vr_relative_change(data, refiner->units, point, refiner->dx), largest);
    }
    return largest;
}

static void perturb_gradient(const vr_data *data, vr_point *point, vr_refiner *refiner,
                             int sample) {
    (void)point;
    const double *curvature = vr_units_curvature(data, refiner->units);
    for (int j = 0; j < data->columns; j++)
        refiner->dx[j] = curvature[j] * vr_irregular(PERTURBATIONS * j + sample);
}

/* The gradient that a change of length about 1 in f gives. */
static void perturb_target(const vr_data *data, vr_point *point, vr_refiner *refiner, int sample) {
    const vr_matrix Et = vr_transposed(&data->E);
    for (int i = 0; i < data->E.rows; i++)
        point->scratch[i] = sqrt(vr_weight(data, i)) * vr_irregular(PERTURBATIONS * i + sample);
    vr_matrix_multiply(&Et, point->scratch, refiner->dx);
}

static void perturb_terms(const vr_data *data, vr_point *point, vr_refiner *refiner, int sample) {
    const int n = data->columns;
    const double *row_unit = vr_row_units(data, refiner->units, point);
    const double x = vr_x_size(data, refiner->units, point);
    for (int j = 0; j < n; j++)
        refiner->dx[j] = point->z.size[j] * vr_irregular(PERTURBATIONS * j + sample);
    for (int i = 0; i < data->A.rows; i++)
        if (point->row_states[i])
            refiner->dy[i] = x * row_unit[i] * vr_irregular(PERTURBATIONS * (n + i) + sample);
}

/* An error in E changes Ex as one in f would, and changes the gradient Eᵀ(Ex − f) as well. */
static double error_from_uncertainty(vr_loop *loop) {
    const vr_point *point = loop->task->point;
    const double share = loop->task->data->uncertainty;
    if (share == 0 || !loop->task->data->E.rows) return 0;
    return largest_response(loop, perturb_target, share * point->misfit_floor) +
           largest_response(loop, perturb_gradient, share * point->residual_norm);
}

/* Multipliers far above the gradient are those of nearly dependent rows, which turn what is left of
 * their residual into as much more of x. */
static double error_from_residual(const vr_loop *loop) {
    const vr_data *data = loop->task->data;
    const vr_point *point = loop->task->point;
    const double gradient = data->A.rows ? vr_largest(data->columns, point->gradient_size) : 0;
    if (gradient == 0) return 0;
    return VR_OTHER_POINTS * loop->past.last.primal * vr_largest(data->columns, point->z.size) /
           gradient;
}

/* Rows that stall or are shifted are met only to rounding. A fit that has needed many passes may be
 * so ill-conditioned that even doubled precision leaves its mark. */
static double error_from_rounding(vr_loop *loop) {
    const bool has_shifts = vr_largest(loop->task->data->A.rows, loop->task->point->row_shift) > 0;
    if (has_shifts || loop->past.last.primal > VR_CONVERGED)
        return VR_ROUNDING + largest_response(loop, perturb_terms, VR_CANCELLED);
    const bool was_slow = loop->task->data->E.rows && loop->pass.number > USUAL_PASSES;
    return error_from_residual(loop) +
           (was_slow ? largest_response(loop, perturb_terms, VR_UNRESOLVED) : 0);
}

/* A factor that curves where the objective does not lets x rest anywhere. Corrections show the
 * error of x only while they remove most of it. */
static double error_from_curvature(vr_loop *loop, double share) {
    const vr_data *data = loop->task->data;
    vr_units *units = loop->refiner.units;
    if (share == 0) return 0;
    const double *curvature = vr_units_curvature(data, units);
    double length = 0;
    for (int j = 0; j < data->columns; j++)
        length = vr_max(curvature[j] * units->column[j], length);
    length *= vr_x_size(data, units, loop->task->point);
    const double contraction = largest_response(loop, perturb_gradient, share * length);
    return contraction > SLOW_CONTRACTION ? contraction / SLOW_CONTRACTION : 0;
}

/* ---- The assessment ---- */

/* In the units of the form, or so that the rounding of x shows in the objective. */
static bool lies_far_out(const vr_loop *loop) {
    const vr_data *data = loop->task->data;
    const vr_point *point = loop->task->point;
    const vr_units *units = loop->refiner.units;
    return (units->least_x > 0 && vr_x_size(data, units, point) > VR_FAR_OFF) ||
           (vr_allowed_objective_error(point, 0) > VR_VISIBLE * vr_max(point->objective_mass, 1) &&
            !vr_is_exact_fit(data, point));
}

/* Returns false if the form doubts the optimum. Far out, what looks level may lead a long way down.
 */
static bool take_probe(vr_loop *loop, vr_probe probe) {
    loop->quality.uniqueness = probe.uniqueness;
    if (probe.uniqueness == VR_UNIQUE) {
        loop->quality.error += probe.error + error_from_curvature(loop, probe.false_curvature) +
                               error_from_uncertainty(loop);
        return true;
    }
    if (!lies_far_out(loop)) return probe.doubt != VR_DOUBT;
    loop->quality.uniqueness = VR_UNIQUENESS_UNKNOWN;
    return !probe.doubt;
}

bool vr_assess_clear(vr_loop *loop, bool has_ties) {
    return take_probe(loop, vr_test_uniqueness(loop, has_ties));
}

/* x still moves, though the objective curves: by less than the regularisation, or rows that nearly
 * depend on each other keep it moving after they are met to rounding. */
static vr_next restart_tighter(vr_loop *loop) {
    const bool rows_move_x = loop->past.last.primal > VR_CONVERGED && loop->past.restarts % 2 == 0;
    const vr_lag lag = rows_move_x ? VR_ROWS_STALL : VR_GRADIENT_STALLS;
    if (!vr_is_regularised(loop->form) || ++loop->past.restarts == MOST_RESTARTS)
        return VR_NEXT_END;
    const vr_next next = vr_start_again(loop);
    loop->past.is_tightest |= !loop->form->tighten(loop->state, lag);
    return next;
}

vr_next vr_assess(vr_loop *loop) {
    const vr_task *task = loop->task;
    const vr_history *past = &loop->past;
    const vr_residuals *last = &past->last;
    const bool wants_quality = task->wanted == VR_WANTS_ANSWER;
    if (!wants_quality)
        return last->is_at_rest || last->has_settled ? VR_NEXT_VERDICT : VR_NEXT_PASS;

    vr_require_evaluation(task->data, task->point, VR_DOUBLED);
    const double from_rounding = error_from_rounding(loop);
    vr_probe probe = vr_test_uniqueness(loop, true);
    const bool may_move = probe.is_flat && last->is_stationary;
    const bool has_settled = last->has_settled && past->is_tightest &&
                             (probe.uniqueness == VR_UNIQUE || !loop->form->damps_x);
    if (!last->is_at_rest && !may_move && !has_settled) return restart_tighter(loop);
    if (loop->form->damps_x && !probe.is_flat && probe.error > 1)
        return VR_NEXT_END;                                     /* x is anywhere */
    if (!last->is_at_rest && probe.uniqueness == VR_NOT_UNIQUE) /* it may have moved on a slope */
        probe.uniqueness = VR_UNIQUENESS_UNKNOWN;
    probe.error += from_rounding;
    return take_probe(loop, probe) ? vr_compare_if_stalled(loop) : VR_NEXT_END;
}

/* Errors are measured against a floor, which a tiny x lies below. */
void vr_finish_quality(vr_loop *loop, const vr_ruling *ruling) {
    const vr_task *task = loop->task;
    const vr_units *units = loop->refiner.units;
    loop->quality.error = vr_max(ruling->x_error, loop->quality.error);
    if (ruling->is_blurred) loop->quality.uniqueness = VR_UNIQUENESS_UNKNOWN;
    if (vr_x_size(task->data, units, task->point) == units->least_x)
        loop->quality.error *=
            vr_unit_spread(task->data, units, task->point, task->point->column_states);
}
