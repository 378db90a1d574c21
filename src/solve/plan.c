#include "solve/plan.h"

#include "base/checkpoint.h"
#include "base/error.h"
#include "forms/forms.h"
#include "reduce/reductions.h"
#include "solve/fallback.h"

#include <stdlib.h>

/* An attempt that fails this often in a row is passed over for a while, since each try costs the
 * next form its factorisation. The while doubles with each further failure, up to the most. */
enum { MOST_FAILURES = 3, LONGEST_REST = 16 };

/* From this size on, malloc gives fresh pages each time, and to touch them is slow. The first form
 * then gets a workspace of its own. */
#define LARGE_WORKSPACE (16 << 20)

typedef struct recipe {
    const vr_form *form;
    vr_start best_start;
    const vr_form *unless; /* this one is listed */
} recipe;

/* A bad start must cost time only, and so must a bad guess. A narrow miss is first taken up by the
 * form that has made it. */
static const recipe RECIPES[VR_MOST_ATTEMPTS] = {
    {&vr_sparse_form, VR_START_WARM, NULL},      {&vr_sparse_form, VR_START_COLD, NULL},
    {&vr_sparse_form, VR_START_POINT, NULL},     {&vr_box_form, VR_START_WARM, NULL},
    {&vr_dual_on_rows, VR_START_WARM, NULL},     {&vr_dual_form, VR_START_WARM, &vr_dual_on_rows},
    {&vr_weighted_on_dual, VR_START_WARM, NULL}, {&vr_weighted_on_rows, VR_START_WARM, NULL},
    {&vr_weighted_form, VR_START_WARM, NULL},    {&vr_weighted_form, VR_START_COLD, NULL},
    {&vr_weighted_form, VR_START_PLAIN, NULL}};

/* ---- The list ---- */

static size_t room_for(const vr_form *form, const vr_data *data) {
    vr_arena arena = {0};
    form->lay_out(&arena, data);
    return arena.used;
}

/* An attempt with neither bytes nor a state of its own does not suit, or does not fit. */
static vr_attempt attempt_of(const vr_plan *plan, const recipe *r, const vr_data *data, size_t most,
                             vr_error *error) {
    vr_attempt attempt = {.form = r->form};
    if (!r->form->lay_out) attempt.own_state = plan->sparse.state;
    const bool is_barred = plan->sparse.state && plan->wanted == VR_BACKEND_SPARSE;
    const bool is_replaced =
        r->unless && plan->count && plan->attempts[plan->count - 1].form == r->unless;
    if (!r->form->lay_out || is_barred || is_replaced || !r->form->suits(data)) return attempt;
    const size_t bytes = room_for(r->form, data);
    const bool fits = most < SIZE_MAX
                          ? bytes <= most
                          : !vr_require_memory((double)bytes, "the dense system", error);
    attempt.bytes = fits ? bytes : 0;
    return attempt;
}

/* Lists the attempts whose forms suit, and fit in memory and in `most` bytes. It is an error if no
 * form does. */
static vr_code list_attempts(vr_plan *plan, const vr_data *data, size_t most, vr_error *error) {
    vr_attempt attempt = {0};
    plan->count = plan->last = 0;
    for (const recipe *r = RECIPES; r < RECIPES + VR_MOST_ATTEMPTS; r++) {
        if (r->form != attempt.form)
            attempt = attempt_of(plan, r, data, most, plan->count ? NULL : error);
        attempt.best_start = r->best_start;
        if (attempt.bytes || attempt.own_state) plan->attempts[plan->count++] = attempt;
    }
    return plan->count ? VR_OK : VR_ERROR_MEMORY;
}

static size_t largest_room(const vr_plan *plan) {
    size_t most = 0;
    for (int k = 0; k < plan->count; k++)
        if (plan->attempts[k].bytes > most) most = plan->attempts[k].bytes;
    return most;
}

static bool reserve(vr_workspace *space, size_t bytes) {
    space->bytes = bytes;
    return (space->start = malloc(bytes + VR_ALIGNMENT));
}

vr_code vr_plan_open(vr_plan *plan, const vr_data *data, const vr_matrix *P, vr_backend backend,
                     vr_error *error) {
    plan->offer = VR_START_COLD;
    plan->small = plan->large = (vr_workspace){0};
    plan->wanted = backend;
    plan->grace = VR_GRACE;
    plan->is_running = plan->has_magnitudes = false;
    vr_data curved = *data;
    curved.P = *P;
    if (vr_choose_backend(&plan->sparse, &curved, backend, error)) return VR_ERROR_MEMORY;
    size_t most = 0;
    if (P->layout && !data->P.layout && !list_attempts(plan, &curved, SIZE_MAX, NULL))
        most = largest_room(plan);
    if (list_attempts(plan, data, SIZE_MAX, error)) return VR_ERROR_MEMORY;
    if (largest_room(plan) > most) most = largest_room(plan);

    /* A last resort that is large is not worth failing for. */
    const size_t first = plan->attempts[0].bytes;
    while (!reserve(&plan->large, most) && most > LARGE_WORKSPACE && most > first) {
        list_attempts(plan, data, most - 1, NULL);
        most = largest_room(plan);
    }
    const bool has_two = most > LARGE_WORKSPACE && most > first;
    if (plan->large.start && (!has_two || reserve(&plan->small, first))) return VR_OK;
    vr_plan_close(plan);
    return vr_out_of_memory(error);
}

vr_plan_room *vr_plan_lay_out(vr_arena *arena, const vr_data *data) {
    vr_plan_room measured, *placed = vr_take(arena, 1, sizeof *placed);
    vr_plan_room *room = placed ? placed : &measured;
    vr_loop_lay_out(&room->loop, arena, data);
    vr_best_lay_out(&room->best, arena, data);
    vr_point_lay_out_copy(&room->suspended, arena, data);
    return placed;
}

void vr_plan_renew(vr_plan *plan, const vr_data *data) {
    plan->room->loop.form = NULL;
    vr_yardstick_forget(&plan->room->loop.judge.yardstick);
    list_attempts(plan, data, plan->large.bytes, NULL);
    if (plan->offer > VR_START_POINT) plan->offer = VR_START_POINT;
}

void vr_plan_close(vr_plan *plan) {
    free(plan->sparse.block);
    free(plan->small.start);
    free(plan->large.start);
}

/* ---- One attempt ---- */

typedef struct turn {
    vr_plan *plan;
    vr_attempt *attempt;
    vr_task *task;
    vr_start start;
    vr_error *error;
    vr_status status;
    vr_code code;
} turn;

static bool set_up(turn *t) {
    vr_plan *plan = t->plan;
    const vr_form *form = t->attempt->form;
    const vr_data *data = t->task->data;
    void *state = t->attempt->own_state;
    plan->room->loop.form = NULL;
    if (!state) { /* limits that have changed since the attempts were listed can need more room */
        const size_t bytes = form->reads_vectors ? room_for(form, data) : t->attempt->bytes;
        const vr_workspace *space = bytes <= plan->small.bytes ? &plan->small : &plan->large;
        if (bytes > space->bytes) return false;
        vr_arena arena = vr_arena_over(space->start);
        state = form->lay_out(&arena, data);
    }
    const vr_set_up done = vr_loop_set_up(&plan->room->loop, form, state, data, t->error);
    t->code = done.code;
    if ((plan->has_magnitudes = done.has_scaled)) plan->room->magnitudes = vr_magnitudes_of(data);
    t->attempt->is_unsuited = !done.units && !done.code && !form->reads_vectors;
    return done.units;
}

static void take_turn(void *context) {
    turn *t = context;
    vr_plan *plan = t->plan;
    const vr_form *form = t->attempt->form;
    vr_start start = t->start;
    const bool is_set_up = plan->room->loop.form == form;
    if (start == VR_START_RESUME && !is_set_up) start = plan->start; /* it was abandoned */
    if (start != VR_START_RESUME) plan->start = start;
    plan->backend = form->backend;
    if (!is_set_up || (start <= VR_START_COLD && form->reads_vectors)) {
        if (start > VR_START_POINT) start = VR_START_POINT;
        t->task->has_guess = start == VR_START_POINT;
        if (!set_up(t)) return;
    }
    t->status = vr_loop_run(&plan->room->loop, t->task, start);
}

/* Makes the task's point the best so far, itself included, and checks it. */
static void show_best(vr_plan *plan, vr_task *task) {
    vr_best *best = &plan->room->best;
    vr_judge *judge = &plan->room->loop.judge;
    judge->data = task->data;
    judge->tolerance = task->tolerance;
    if (!vr_kernels()->all_finite(task->data->A.rows, task->point->y))
        vr_point_clear_y(task->data, task->point);
    vr_check_as_it_is(task->data, task->point, judge);
    if (vr_best_offer(best, task->data, task->point, task->point->objective, task->tolerance) ||
        !best->is_found)
        return;
    vr_point_copy(task->data, &best->point, task->point);
    vr_check_as_it_is(task->data, task->point, judge);
}

static vr_status make_attempt(turn *t) {
    vr_plan *plan = t->plan;
    vr_plan_room *room = plan->room;
    vr_task *task = t->task;
    if (t->start == VR_START_RESUME) vr_point_copy(task->data, &room->suspended, task->point);
    t->status = VR_INACCURATE;
    const bool is_abandoned = !vr_run_with_checkpoints(task->monitor, plan->grace, take_turn, t);
    if (!is_abandoned && !vr_is_stop(t->status)) return t->status;
    if (is_abandoned)
        plan->grace *= 2; /* so that a caller who solves in short turns gets to the end */
    vr_point_copy(task->data, task->point, &room->suspended);
    if (!vr_loop_salvage(&room->loop, task->point, is_abandoned)) room->loop.form = NULL;
    show_best(plan, task);
    return task->monitor->reason;
}

/* ---- The plan ---- */

/* A cold start takes the same path whatever came before. */
static vr_start rewind_to(vr_plan *plan, vr_start offer) {
    plan->last = 0;
    plan->has_rested = false;
    for (int k = 0; offer == VR_START_COLD && k < plan->count; k++)
        plan->attempts[k].failures = plan->attempts[k].rest = 0;
    return offer;
}

/* Forgets what the last solve has left, if it has never ended or if its scaling is outdated. */
static vr_start begin(vr_plan *plan, vr_task *task) {
    vr_start offer = plan->offer;
    if (plan->is_running) plan->room->loop.form = NULL;
    plan->is_running = true;
    plan->offer = VR_START_COLD;
    task->best = &plan->room->best;
    if (offer == VR_START_RESUME) return offer;
    if (plan->has_magnitudes && vr_magnitudes_differ(&plan->room->magnitudes, task->data)) {
        plan->room->loop.form = NULL;
        offer = VR_START_COLD;
    }
    task->best->is_found = false;
    return rewind_to(plan, offer);
}

static bool is_passed_over(vr_plan *plan, vr_attempt *attempt) {
    attempt->has_failed = false;
    if (!attempt->rest) return attempt->is_unsuited;
    attempt->rest--;
    return plan->has_rested = true;
}

static void note_failures(vr_plan *plan) {
    for (vr_attempt *attempt = plan->attempts; attempt < plan->attempts + plan->last; attempt++)
        if (attempt->has_failed && ++attempt->failures >= MOST_FAILURES)
            attempt->rest =
                vr_imin(1 << vr_imin(attempt->failures - MOST_FAILURES, 16), LONGEST_REST);
    plan->attempts[plan->last].failures = 0;
}

/* A form goes on from the point of the one before it, if that has left one worth it. */
static vr_status make_attempts(turn *t, vr_start offer) {
    vr_plan *plan = t->plan;
    vr_task *task = t->task;
    for (const vr_form *tried = NULL; plan->last < plan->count; plan->last++) {
        vr_attempt *attempt = t->attempt = &plan->attempts[plan->last];
        t->start =
            offer == VR_START_RESUME || offer < attempt->best_start ? offer : attempt->best_start;
        const bool is_repeat = attempt->form == tried && t->start == plan->start;
        if (offer != VR_START_RESUME && (is_passed_over(plan, attempt) || is_repeat)) continue;
        const vr_status status = make_attempt(t);
        if (status != VR_INACCURATE || t->code) return status;
        attempt->has_failed = true;
        tried = attempt->form;
        offer = task->has_guess ? VR_START_POINT : VR_START_COLD;
    }
    return VR_INACCURATE;
}

vr_code vr_plan_run(vr_plan *plan, vr_task *task, bool may_fall_back, vr_status *status,
                    vr_error *error) {
    turn t = {.plan = plan, .task = task, .error = error};
    *status = make_attempts(&t, begin(plan, task));
    if (*status == VR_INACCURATE && !t.code && plan->has_rested)
        *status = make_attempts(&t, rewind_to(plan, VR_START_COLD));
    const bool falls_back = *status == VR_INACCURATE && !t.code;
    if (falls_back) {
        show_best(plan, task);
        *status = vr_fall_back(task, &plan->room->loop.judge, may_fall_back);
        if (!vr_plan_fell_back(plan, *status)) show_best(plan, task);
    }
    const bool is_stopped = vr_is_stop(*status),
               is_settled = !is_stopped && *status != VR_INACCURATE;
    if (is_settled && !falls_back) note_failures(plan);
    if (!is_stopped) plan->grace = VR_GRACE;
    plan->offer = is_stopped    ? VR_START_RESUME
                  : !is_settled ? VR_START_COLD
                  : falls_back  ? VR_START_POINT
                                : VR_START_WARM;
    plan->is_running = false;
    return t.code;
}
