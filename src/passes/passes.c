#include "passes/passes.h"

#include "check/residual.h"
#include "model/convexity.h"
#include "passes/assess.h"
#include "passes/progress.h"
#include "passes/search.h"

/* A QP's x is refined if no less than this can be promised. P is as a rule a rounded square, whose
 * own error is as large; E is data, and a fit is held to more. */
#define QP_ERROR 1e-7

#define MORE_CAUTION 1e-4 /* after each objection to a slope */
enum { MOST_OBJECTIONS = 6 };

void vr_loop_lay_out(vr_loop *loop, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    loop->form = NULL;
    vr_judge_lay_out(&loop->judge, arena, data);
    vr_refiner_lay_out(&loop->refiner, arena, data);
    vr_point_lay_out(&loop->trial, arena, &(vr_data){.columns = n, .A.rows = m});
    loop->zeros = vr_take_doubles(arena, n);
    loop->widened = vr_take_matrix(arena, m, 2);
    loop->rounding = vr_take_doubles(arena, n + m);
    loop->cone.columns = vr_take(arena, (size_t)n, sizeof(vr_state));
    loop->cone.rows = vr_take(arena, (size_t)m, sizeof(vr_state));
}

vr_set_up vr_loop_set_up(vr_loop *loop, const vr_form *form, void *state, const vr_data *data,
                         vr_error *error) {
    loop->form = NULL; /* in case the set-up is abandoned */
    loop->next = VR_NEXT_START;
    const vr_set_up done = form->set_up(state, data, error);
    loop->form = done.units ? form : NULL;
    loop->state = loop->refiner.form = state;
    loop->refiner.solve = form->solve_active;
    loop->refiner.units = done.units;
    loop->judge.P_shift = done.P_shift;
    return done;
}

/* ---- An easy answer ---- */

/* Makes x as accurate as is wanted by the cheapest means that the form's promise allows, and
 * returns its error. */
static double polish(vr_loop *loop, vr_promise promise) {
    const vr_data *data = loop->task->data;
    vr_point *point = loop->task->point;
    const double wanted = data->E.rows ? VR_FIT_ERROR : QP_ERROR;
    if (promise.error <= wanted) return promise.error;
    vr_aim aim = {VR_X_AND_Y, VR_ROUNDING, .contraction = promise.contraction};
    if (promise.rough_error <= VR_ROUGH_ERROR || promise.contraction == 0) {
        vr_require_evaluation(data, point, VR_IN_DOUBLES);
        const double correction = vr_find_correction(data, point, &loop->refiner, VR_X_AND_Y);
        if (isinf(correction)) return INFINITY;
        vr_apply_correction(data, point, &loop->refiner, VR_X_AND_Y);
        if (promise.contraction == 0)
            aim.rough = correction;
        else if (promise.rough_error * vr_min(correction / promise.error, 1) <= wanted)
            return promise.rough_error;
    }
    const double error = vr_refine(data, point, &loop->refiner, aim);
    return error <= VR_SMALL ? error : INFINITY;
}

/* Most answers of a direct form are clear in doubles. */
static vr_next try_in_doubles(vr_loop *loop) {
    const vr_promise promise = loop->form->error_bound(loop->state, &loop->pass);
    loop->quality.error = polish(loop, promise);
    if (isinf(loop->quality.error)) return vr_weigh_pass(loop, VR_PASS_MOVED);
    const vr_ruling ruling = vr_put_claim(loop, VR_CLAIMS_OPTIMUM, VR_CLEAR);
    if (!ruling.objection) {
        loop->quality.error = vr_max(ruling.x_error, loop->quality.error);
        if (vr_assess_clear(loop, ruling.has_ties || !promise.is_definite)) return VR_NEXT_END;
        loop->status = VR_INACCURATE;
        vr_offer_as_best(loop);
        return VR_NEXT_END;
    }
    /* A bound that refinement has passed is for the next pass to hold. In an exact fit many do so
     * by rounding alone. */
    const vr_data *data = loop->task->data;
    const vr_point *point = loop->task->point;
    const double outside = vr_bound_residual(data, point, loop->refiner.units);
    const bool is_outside =
        outside > VR_ROUNDING || (outside > 0 && !data->A.rows && vr_is_exact_fit(data, point));
    return is_outside ? VR_NEXT_PASS : vr_weigh_pass(loop, VR_PASS_MOVED);
}

/* ---- The steps ---- */

static vr_next take_concluded(vr_loop *loop, vr_pass_end end) {
    loop->quality = loop->pass.quality;
    loop->task->warning = loop->pass.warning;
    loop->past.is_feasible = true;
    vr_put_claim(loop,
                 end == VR_PASS_RAY           ? VR_CLAIMS_RAY
                 : end == VR_PASS_CERTIFICATE ? VR_CLAIMS_CERTIFICATE
                                              : VR_CLAIMS_OPTIMUM,
                 VR_RELAXED);
    return VR_NEXT_END;
}

static vr_next make_pass(vr_loop *loop) {
    const vr_form *form = loop->form;
    if (vr_has_run_out(loop)) return VR_NEXT_END;
    const vr_pass_end end = form->correct(loop->state, &loop->pass);
    if (end == VR_PASS_STOPPED) return VR_NEXT_STOP;
    loop->pass.number++;
    loop->past.passes++;
    if (loop->pass.is_concluded) return take_concluded(loop, end);
    if (end == VR_PASS_FAILED || end == VR_PASS_RAY || end == VR_PASS_CERTIFICATE)
        return vr_follow_up(loop, end);
    loop->past.has_guess = true;
    if (end == VR_PASS_GUESSED) return VR_NEXT_END;
    return vr_is_direct(form) ? try_in_doubles(loop) : vr_weigh_pass(loop, end);
}

static vr_next go_to_vertex(vr_loop *loop) {
    const vr_form *form = loop->form;
    switch (form->to_vertex ? form->to_vertex(loop->state, &loop->pass) : VR_PASS_MOVED) {
    case VR_PASS_STOPPED: return VR_NEXT_STOP;
    case VR_PASS_MOVED: return VR_NEXT_ASSESSMENT;
    case VR_PASS_SHORT: return vr_start_again(loop);
    default: return VR_NEXT_END;
    }
}

/* Slopes that remain may come of a y that has drifted. Rows that stall make it do so, and must
 * first be shifted until they agree. */
static vr_next answer_slopes(vr_loop *loop) {
    const vr_history *past = &loop->past;
    const bool needs_shifts = past->last.primal > VR_CONVERGED && !past->has_searched;
    loop->pass.caution *= MORE_CAUTION;
    if (needs_shifts || past->objections == 2)
        vr_point_clear_y(loop->task->data, loop->task->point);
    if (needs_shifts) return vr_start_search(loop, VR_TO_START);
    const vr_next next = vr_start_again(loop);
    if (past->objections > 1) loop->form->tighten(loop->state, VR_GRADIENT_STALLS);
    return next;
}

static vr_next answer_misses(vr_loop *loop) {
    vr_history *past = &loop->past;
    past->must_converge = true;
    if (!past->has_searched) past->is_feasible = false;
    const vr_next next = vr_start_again(loop);
    if (past->objections > 1) loop->form->tighten(loop->state, VR_ROWS_STALL);
    return next;
}

/* Only a regularised form can go on with more care after an objection. */
static vr_next ask_for_verdict(vr_loop *loop) {
    const vr_ruling ruling = vr_put_claim(loop, VR_CLAIMS_OPTIMUM, VR_REFINED);
    if (!ruling.objection) {
        vr_finish_quality(loop, &ruling);
        return VR_NEXT_END;
    }
    if (ruling.objection == VR_LIES_FAR_OUT) return vr_start_search(loop, VR_TO_BACK_OPTIMUM);
    if (!vr_is_regularised(loop->form) || ++loop->past.objections == MOST_OBJECTIONS)
        return VR_NEXT_END;
    return ruling.objection == VR_SLOPES_REMAIN ? answer_slopes(loop) : answer_misses(loop);
}

static vr_next take_step(vr_loop *loop) {
    switch (loop->next) {
    case VR_NEXT_PASS: return make_pass(loop);
    case VR_NEXT_VERTEX: return go_to_vertex(loop);
    case VR_NEXT_ASSESSMENT: return vr_assess(loop);
    case VR_NEXT_VERDICT: return ask_for_verdict(loop);
    default: return vr_make_search_pass(loop);
    }
}

/* ---- The loop ---- */

static vr_next begin(vr_loop *loop, vr_start start) {
    const vr_task *task = loop->task;
    loop->next = VR_NEXT_START; /* in case that is abandoned */
    loop->past = (vr_history){.last = {.primal = INFINITY, .dual = INFINITY}};
    loop->status = VR_INACCURATE;
    loop->quality = (vr_quality){INFINITY, VR_UNIQUENESS_UNKNOWN};
    loop->pass.caution = 1;
    loop->pass.x_error = 0;
    loop->pass.primal_residual = INFINITY;
    loop->pass.is_concluded = loop->pass.rows_lag = loop->pass.has_contradiction = false;
    loop->pass.judge = &loop->judge;
    loop->pass.refiner = &loop->refiner;
    if (start == VR_START_PLAIN || start == VR_START_COLD)
        vr_point_clear(task->data, task->point);
    else
        vr_zero(task->data->A.rows, task->point->row_shift);
    task->point->precision = VR_UNEVALUATED;
    return vr_start_phase(loop, VR_PHASE_2, start) ? VR_NEXT_PASS : VR_NEXT_END;
}

vr_status vr_loop_run(vr_loop *loop, vr_task *task, vr_start start) {
    loop->task = task;
    loop->judge.data = task->data;
    loop->judge.tolerance = task->tolerance;
    loop->pass.monitor = task->monitor;
    loop->pass.wants_guess = task->wanted == VR_WANTS_GUESS;
    task->warning = NULL;
    if (start != VR_START_RESUME) loop->next = begin(loop, start);
    while (loop->next != VR_NEXT_END) {
        const vr_next next = take_step(loop);
        if (next == VR_NEXT_STOP) return task->monitor->reason;
        loop->next = next;
    }
    task->quality = loop->quality;
    task->has_guess = loop->past.has_guess;
    if (loop->judge.P_shift && !task->warning) task->warning = VR_SLIGHTLY_INDEFINITE;
    return loop->status;
}

bool vr_loop_salvage(vr_loop *loop, vr_point *point, bool is_abandoned) {
    if (!loop->form || loop->next == VR_NEXT_START) return false;
    const vr_data *data = loop->judge.data;
    const bool is_searching = loop->next == VR_NEXT_SEARCH_PASS;
    if (is_searching) vr_point_copy(data, &loop->trial, point);
    const bool goes_on = loop->form->salvage(loop->state, point, is_abandoned);
    if (is_searching) vr_point_clear_y(data, point);
    return goes_on;
}
