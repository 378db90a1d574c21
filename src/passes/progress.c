#include "passes/progress.h"

#include "check/residual.h"
#include "passes/search.h"

/* Shares of itself that a residual keeps in a pass, if it is slow or has stalled. */
#define SLOW_PASS 1e-3
#define STALLED_PASS 0.05

enum {
    MOST_PASSES = 100,
    SHORT_PASS = 25,        /* what one counts for that converges short of its minimum */
    MOST_DIRECT_PASSES = 8, /* each has refinement behind it, so a few show what more would */
    STALLING_PASSES = 4,    /* of those, if a residual no longer falls */
    MOST_UNSTEADY = 3,      /* passes that bring x no nearer to rest; then the objective decides */
    PASSES_ON_GIVEN_P = 50, /* if it is indefinite; then a P within its rounding will do */

    /* Tightenings after which a stall of the rows suggests that they contradict each other; and
     * after which no more is to be gained by them. */
    TIGHT = 2,
    TIGHTEST = 4,
    TIGHTEST_IF_DAMPED = 7 /* where the first ones only trade ε for δ */
};

static const vr_residuals NO_PASS = {.primal = INFINITY, .dual = INFINITY, .objective = INFINITY};

bool vr_has_run_out(const vr_loop *loop) {
    const int spent = loop->past.passes + SHORT_PASS * loop->past.short_passes;
    return spent >= (vr_is_regularised(loop->form) ? MOST_PASSES : MOST_DIRECT_PASSES);
}

vr_next vr_follow_up(vr_loop *loop, vr_pass_end end) {
    if (end == VR_PASS_RAY) return vr_start_search(loop, VR_TO_BACK_RAY);
    if (end == VR_PASS_CERTIFICATE &&
        !vr_put_claim(loop, VR_CLAIMS_CERTIFICATE, VR_REFINED).objection)
        return VR_NEXT_END;
    const bool may_search = vr_is_regularised(loop->form) && !loop->past.has_searched;
    return may_search ? vr_start_search(loop, VR_TO_START) : VR_NEXT_END;
}

/* ---- Measuring ---- */

typedef struct measure {
    vr_residuals now;
    bool x_stalls, rows_are_slow;
} measure;

static void refine_on_active_set(vr_loop *loop, measure *m) {
    const vr_aim aim = {VR_X_AND_Y, VR_CONVERGED / 16, .stays_evaluated = true};
    loop->quality.error = vr_refine(loop->task->data, loop->task->point, &loop->refiner, aim);
    m->now.is_at_rest = loop->quality.error <= VR_SMALL;
    m->x_stalls = m->rows_are_slow = !m->now.is_at_rest;
    m->now.primal = vr_bound_residual(loop->task->data, loop->task->point, loop->refiner.units);
}

/* Among optima that only rounding tells apart, undamped passes go from one to the next. */
static bool will_not_rest(const vr_loop *loop) {
    return !loop->form->damps_x && loop->past.unsteady_passes >= 2 * MOST_UNSTEADY;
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
        ((m->x_stalls && past->unsteady_passes >= MOST_UNSTEADY) || will_not_rest(loop)) &&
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
    (vr_is_direct(loop->form) ? refine_on_active_set : extrapolate_steps)(loop, &m);
    loop->pass.x_error = loop->quality.error;
    const double slope = vr_wrong_slope(task->data, point, units);
    m.now.objective = point->objective;
    m.now.primal = vr_max(vr_primal_residual(task->data, point, units), m.now.primal);
    loop->pass.primal_residual = m.now.primal;
    m.now.dual = vr_dual_residual(task->data, point, units, slope);
    m.rows_are_slow |= m.now.primal > STALLED_PASS * loop->past.last.primal;
    m.now.is_stationary = is_stationary(loop, slope);
    return m;
}

/* ---- Diagnosing ---- */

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
    if (vr_is_regularised(loop->form) && !has_tried_all &&
        (still_falls || vr_has_visible_miss(&loop->judge, task->point)))
        return false;
    if (residual <= VR_ROUNDING &&
        vr_meets_rows_to_rounding(task->data, task->point, loop->refiner.units))
        return past->is_feasible ||
               (!past->has_searched && (has_tried_all || is_near(loop, residual)));
    return has_tried_all && past->has_searched && past->is_feasible && residual <= VR_CANCELLED &&
           vr_misses_are_allowed(&loop->judge, task->point);
}

typedef struct diagnosis {
    bool meets_rows;
    bool rows_stall,
        rows_are_stuck;      /* before they are met; the second if they hardly fall at all */
    bool epsilon_holds_back; /* the rows, so that the gradient has to wait for them */
    bool gradient_stalls;
} diagnosis;

static diagnosis diagnose(vr_loop *loop, const measure *m, const vr_residuals *last) {
    const vr_residuals *now = &m->now;
    diagnosis d = {.rows_are_stuck = now->primal > VR_STUCK * last->primal};
    /* Beside a huge x, even so small a residual can be a visible miss. */
    const bool is_tiny =
        now->primal <= VR_CONVERGED &&
        (last->is_at_rest || !vr_has_visible_miss(&loop->judge, loop->task->point));
    d.meets_rows = is_tiny || (now->primal > VR_CONVERGED && m->rows_are_slow &&
                               may_stall(loop, now->primal, d.rows_are_stuck));
    d.rows_stall = !d.meets_rows && m->rows_are_slow && now->primal > VR_CONVERGED;
    d.epsilon_holds_back = !d.meets_rows && !m->rows_are_slow && loop->pass.rows_lag;
    d.gradient_stalls =
        !now->is_stationary && !d.epsilon_holds_back && now->dual > STALLED_PASS * last->dual;
    return d;
}

/* The gradient must be level, or as nearly as the form can make it; and x must have stopped coming
 * nearer. Signs at the level of rounding get one pass that sees them. */
static bool has_converged(const vr_loop *loop, const measure *m, const diagnosis *d) {
    const vr_residuals *now = &m->now;
    if (will_not_rest(loop) && d->meets_rows && now->has_settled && now->dual <= VR_SMALL)
        return true;
    const bool is_at_best =
        d->gradient_stalls && loop->past.is_tightest && (now->dual <= VR_SHARP || now->is_at_rest);
    const bool has_seen_signs = now->dual <= VR_CONVERGED || loop->pass.number > 1 || m->x_stalls;
    const bool may_wander =
        m->x_stalls && (now->has_settled || vr_is_direct(loop->form) || loop->form->damps_x);
    return d->meets_rows && (now->is_stationary || is_at_best) && has_seen_signs &&
           (now->is_at_rest || may_wander);
}

/* ---- Remedies, for a regularised form ---- */

static bool stall_shows(vr_loop *loop, vr_lag lag, vr_pass_end end) {
    const vr_form *form = loop->form;
    return form->explain_stall && form->explain_stall(loop->state, &loop->pass, lag) == end;
}

/* Rows that are stuck may contradict each other, until a point has met them. */
static bool are_in_doubt(const vr_loop *loop, const diagnosis *d) {
    return d->rows_stall && d->rows_are_stuck && !loop->past.is_feasible;
}

static vr_next mend_rows(vr_loop *loop, const diagnosis *d) {
    vr_history *past = &loop->past;
    if (are_in_doubt(loop, d)) {
        if (stall_shows(loop, VR_ROWS_STALL, VR_PASS_CERTIFICATE))
            return vr_follow_up(loop, VR_PASS_CERTIFICATE);
        const int enough = past->last.primal > loop->task->tolerance ? TIGHT
                           : loop->form->damps_x                     ? TIGHTEST_IF_DAMPED
                                                                     : TIGHTEST;
        if (!past->has_searched && past->tightenings >= enough)
            return vr_start_search(loop, VR_TO_START);
    }
    loop->form->tighten(loop->state, VR_ROWS_STALL);
    past->tightenings++;
    return VR_NEXT_PASS;
}

/* The residual that is further behind comes first. */
static vr_next remedy(vr_loop *loop, const diagnosis *d, const vr_residuals *last) {
    vr_history *past = &loop->past;
    const vr_residuals *now = &past->last;
    if (d->gradient_stalls) {
        if (stall_shows(loop, VR_GRADIENT_STALLS, VR_PASS_RAY))
            return vr_follow_up(loop, VR_PASS_RAY);
        if (!past->is_tightest && !(d->rows_stall && now->primal > now->dual)) {
            past->is_tightest = !loop->form->tighten(loop->state, VR_GRADIENT_STALLS);
            if (!past->is_tightest && !are_in_doubt(loop, d)) return VR_NEXT_PASS;
        }
    }
    if (d->gradient_stalls && d->meets_rows && past->is_tightest && now->dual > VR_VISIBLE)
        loop->form->tighten(loop->state, VR_COSTS_ARE_LOST);
    if (d->rows_stall) return mend_rows(loop, d);
    if (d->epsilon_holds_back && now->primal > vr_max(SLOW_PASS * last->primal, DBL_EPSILON) &&
        loop->form->tighten(loop->state, VR_ROWS_ARE_SLOW))
        past->tightenings++;
    return VR_NEXT_PASS;
}

vr_next vr_weigh_pass(vr_loop *loop, vr_pass_end end) {
    vr_history *past = &loop->past;
    if (loop->pass.number == 1) past->last = NO_PASS; /* the form may have started anew */
    const vr_residuals last = past->last;
    const measure m = take_measure(loop);
    past->last = m.now;
    past->has_guess = isfinite(m.now.primal) && !isnan(m.now.dual);
    if (!past->has_guess) return VR_NEXT_END;
    vr_offer_as_best(loop);

    const diagnosis d = diagnose(loop, &m, &last);
    past->is_feasible |= (d.meets_rows || m.now.primal <= VR_ROUNDING) && !past->must_converge &&
                         is_near(loop, m.now.primal);
    const bool is_late = d.meets_rows && loop->judge.P_shift && past->passes >= PASSES_ON_GIVEN_P;
    past->last.is_at_rest |= is_late;
    if (is_late || has_converged(loop, &m, &d)) {
        if (end == VR_PASS_MOVED) return VR_NEXT_VERTEX;
        past->short_passes++;
    }
    if (vr_is_regularised(loop->form)) return remedy(loop, &d, &last);
    const bool stalls = d.rows_stall || d.gradient_stalls;
    return stalls && loop->pass.number >= STALLING_PASSES ? VR_NEXT_END : VR_NEXT_PASS;
}
