#include "passes/progress.h"

#include "check/residual.h"
#include "passes/search.h"

/* Shares of itself that a residual keeps in a pass, if it is slow or has stalled. */
#define SLOW_PASS 1e-3
#define STALLED_PASS 0.05

enum {
    MOST_PASSES = 100,
    MOST_DIRECT_PASSES = 8, /* each has refinement behind it, so a few show what more would */
    STALLING_PASSES = 4,    /* of those, if a residual no longer falls */
    MOST_UNSTEADY = 3,      /* passes that bring x no nearer to rest; then the objective decides */
    PASSES_ON_GIVEN_P = 50, /* if it is indefinite; then a P within its rounding will do */

    /* Tightenings after which a stall of the rows suggests that they contradict each other; and
     * after which no more is to be gained by them. */
    TIGHT = 2,
    TIGHTEST = 4
};

static const vr_residuals NO_PASS = {.primal = INFINITY, .dual = INFINITY, .objective = INFINITY};

bool vr_has_run_out(const vr_loop *loop) {
    return loop->past.passes >= (loop->form->tighten ? MOST_PASSES : MOST_DIRECT_PASSES);
}

vr_next vr_follow_up(vr_loop *loop, vr_pass_end end) {
    if (end == VR_PASS_RAY) return vr_start_search(loop, VR_TO_BACK_RAY);
    if (end == VR_PASS_CERTIFICATE &&
        !vr_put_claim(loop, VR_CLAIMS_CERTIFICATE, VR_REFINED).objection)
        return VR_NEXT_END;
    const bool may_search = loop->form->tighten && !loop->past.has_searched;
    return may_search ? vr_start_search(loop, VR_TO_START) : VR_NEXT_END;
}

/* ---- Measuring ---- */

typedef struct measure {
    vr_residuals now;
    bool x_stalls, rows_stall;
} measure;

static void refine_on_active_set(vr_loop *loop, measure *m) {
    const vr_aim aim = {VR_X_AND_Y, VR_CONVERGED / 16, .stays_evaluated = true};
    loop->quality.error = vr_refine(loop->task->data, loop->task->point, &loop->refiner, aim);
    m->now.is_at_rest = loop->quality.error <= VR_SMALL;
    m->x_stalls = m->rows_stall = !m->now.is_at_rest;
    m->now.primal = vr_bound_residual(loop->task->data, loop->task->point, loop->refiner.units);
}

/* The sizes of the steps foretell what is left of x and of the objective. After a step that is not
 * sharp the next cannot be foretold, and the last may have been noise. */
static void extrapolate_steps(vr_loop *loop, measure *m) {
    vr_history *past = &loop->past;
    vr_point *point = loop->task->point;
    const double step = m->now.step = loop->pass.step;
    const double remaining = vr_remaining_error(step, past->last.step);
    vr_evaluate_doubled(loop->task->data, point);
    loop->quality.error = vr_max(step, remaining);
    m->now.is_at_rest = step <= VR_SHARP && remaining <= VR_ROUNDING;
    m->x_stalls = past->last.step > 0 && step >= past->last.step / 2;
    past->unsteady_passes += m->x_stalls;
    const double rise = point->objective - past->last.objective;
    const bool wanders = rise >= 0 && rise <= VR_ROUNDING * point->objective_mass;
    const double gain = fabs(rise) * remaining / step;
    m->now.has_settled =
        m->x_stalls && past->unsteady_passes >= MOST_UNSTEADY &&
        (wanders || gain <= vr_allowed_objective_error(point, loop->task->tolerance));
}

/* Damped steps can creep down a long way on a slope that passes for the rounding of large terms. So
 * that must also gain nothing over the length of x. */
static bool is_stationary(vr_loop *loop, double slope) {
    const vr_data *data = loop->task->data;
    vr_point *point = loop->task->point;
    vr_units *units = loop->refiner.units;
    if (!vr_is_stationary(data, point, units, loop->rounding)) return false;
    if (!loop->form->damps_x) return true;
    const double x = vr_x_size(data, units, point), tolerance = loop->task->tolerance;
    const double allowed = vr_allowed_objective_error(point, tolerance) +
                           vr_objective_noise(data, point, units, tolerance);
    if (slope * x <= allowed || vr_is_exact_fit(data, point)) return true;
    loop->pass.caution = vr_min(loop->pass.caution, VR_HIGH_CAUTION);
    return false;
}

static measure take_measure(vr_loop *loop) {
    const vr_task *task = loop->task;
    vr_point *point = task->point;
    vr_units *units = loop->refiner.units;
    measure m = {0};
    (loop->form->error_bound ? refine_on_active_set : extrapolate_steps)(loop, &m);
    loop->pass.x_error = loop->quality.error;
    const double slope = vr_wrong_slope(task->data, point, units);
    m.now.objective = point->objective;
    m.now.primal = vr_max(vr_primal_residual(task->data, point, units), m.now.primal);
    loop->pass.primal_residual = m.now.primal;
    m.now.dual = vr_dual_residual(task->data, point, units, slope);
    m.rows_stall |= m.now.primal > STALLED_PASS * loop->past.last.primal;
    m.now.is_stationary = is_stationary(loop, slope);
    return m;
}

/* ---- Deciding ---- */

static bool is_near(const vr_loop *loop, double residual) {
    const vr_task *task = loop->task;
    return !vr_could_hide_contradiction(task->data, task->point, loop->refiner.units, residual,
                                        task->tolerance);
}

/* Rows may stall at rounding. Beside huge terms, or at a little more, tightening must have failed
 * to help, and rows that contradict each other must be allowed as much. */
static bool may_stall(vr_loop *loop, double residual, bool is_stuck) {
    const vr_history *past = &loop->past;
    const vr_task *task = loop->task;
    const bool has_tried_all = past->tightenings >= TIGHTEST;
    if (past->must_converge && !(past->has_searched && has_tried_all)) return false;
    const bool still_falls = past->tightenings < TIGHT && !is_stuck && residual > VR_HARMLESS;
    if (loop->form->tighten && !has_tried_all &&
        (still_falls || vr_has_visible_miss(&loop->judge, task->point)))
        return false;
    if (residual <= VR_ROUNDING &&
        vr_meets_rows_to_rounding(task->data, task->point, loop->refiner.units))
        return has_tried_all || past->is_feasible || is_near(loop, residual);
    return has_tried_all && past->has_searched && past->is_feasible && residual <= VR_CANCELLED &&
           vr_misses_are_allowed(&loop->judge, task->point);
}

static vr_pass_end explain_stall(vr_loop *loop, vr_lag lag) {
    const vr_form *form = loop->form;
    return form->explain_stall ? form->explain_stall(loop->state, &loop->pass, lag) : VR_PASS_MOVED;
}

static vr_next mend_rows(vr_loop *loop, bool is_stuck) {
    vr_history *past = &loop->past;
    const bool doubts = is_stuck && !past->is_feasible;
    if (doubts && explain_stall(loop, VR_ROWS_STALL) == VR_PASS_CERTIFICATE)
        return vr_follow_up(loop, VR_PASS_CERTIFICATE);
    const int enough = past->last.primal > loop->task->tolerance ? TIGHT : TIGHTEST;
    if (doubts && !past->has_searched && past->tightenings >= enough)
        return vr_start_search(loop, VR_TO_START);
    loop->form->tighten(loop->state, VR_ROWS_STALL);
    past->tightenings++;
    return VR_NEXT_PASS;
}

vr_next vr_weigh_pass(vr_loop *loop, vr_pass_end end) {
    vr_task *task = loop->task;
    vr_history *past = &loop->past;
    if (loop->pass.number == 1) past->last = NO_PASS; /* the form may have started anew */
    const measure m = take_measure(loop);
    const vr_residuals last = past->last, now = past->last = m.now;
    vr_offer_as_best(loop);
    task->has_guess = isfinite(now.primal) && !isnan(now.dual);
    if (!task->has_guess) return VR_NEXT_END;

    const bool is_stuck = now.primal > VR_STUCK * last.primal;
    const bool meets_rows =
        now.primal <= VR_CONVERGED || (m.rows_stall && may_stall(loop, now.primal, is_stuck));
    const bool rows_stall = m.rows_stall && !meets_rows;
    const bool rows_lead = !meets_rows && !rows_stall && loop->pass.rows_lag;
    const bool gradient_stalls =
        !m.now.is_stationary && !rows_lead && now.dual > STALLED_PASS * last.dual;
    past->is_feasible |= (meets_rows || now.primal <= VR_ROUNDING) && !past->must_converge &&
                         is_near(loop, now.primal);

    /* Signs at the level of rounding get one pass that sees them. */
    const bool is_level = (m.now.is_stationary || (gradient_stalls && past->is_tightest &&
                                                   (now.dual <= VR_SHARP || now.is_at_rest))) &&
                          (now.dual <= VR_CONVERGED || loop->pass.number > 1 || m.x_stalls);
    const bool is_late = loop->judge.P_shift && past->passes >= PASSES_ON_GIVEN_P;
    if (meets_rows && (is_late || (is_level && (now.is_at_rest || m.x_stalls)))) {
        past->last.is_at_rest |= is_late;
        if (end == VR_PASS_MOVED) return VR_NEXT_VERTEX;
        past->passes += MOST_PASSES / 4; /* there is little hope */
    }
    if (!loop->form->tighten)
        return (rows_stall || gradient_stalls) && loop->pass.number >= STALLING_PASSES
                   ? VR_NEXT_END
                   : VR_NEXT_PASS;
    if (gradient_stalls && explain_stall(loop, VR_GRADIENT_STALLS) == VR_PASS_RAY)
        return vr_follow_up(loop, VR_PASS_RAY);
    if (gradient_stalls && !(rows_stall && now.primal > now.dual) && !past->is_tightest) {
        past->is_tightest = !loop->form->tighten(loop->state, VR_GRADIENT_STALLS);
        if (!past->is_tightest && !(rows_stall && is_stuck && !past->is_feasible))
            return VR_NEXT_PASS;
    }
    if (rows_stall) return mend_rows(loop, is_stuck);
    if (rows_lead && now.primal > vr_max(SLOW_PASS * last.primal, DBL_EPSILON))
        past->tightenings += loop->form->tighten(loop->state, VR_ROWS_ARE_SLOW);
    return VR_NEXT_PASS;
}
