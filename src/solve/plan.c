#include "solve/plan.h"

#include "base/error.h"
#include "solve/fallback.h"

#include <stdlib.h>

/* A fast form that fails this often in a row is passed over from then on, since each try costs the
 * next form its factorisation. */
enum { MOST_FAILURES = 3 };

static const vr_attempt ATTEMPTS[VR_MOST_ATTEMPTS] = {
    {.form = &vr_box_form, .best_start = VR_START_WARM},
    {.form = &vr_dual_subset_form, .best_start = VR_START_WARM},
    {.form = &vr_dual_form, .best_start = VR_START_WARM},
    {.form = &vr_dualised_form, .best_start = VR_START_WARM},
    {.form = &vr_weighted_subset_form, .best_start = VR_START_WARM},
    {.form = &vr_weighted_form, .best_start = VR_START_WARM},
    {.form = &vr_weighted_form, .best_start = VR_START_COLD},  /* a bad start must cost time only */
    {.form = &vr_weighted_form, .best_start = VR_START_PLAIN}, /* and so must a bad guess */
    {.form = NULL, .best_start = VR_START_WARM}};

static size_t room_for(const vr_form *form, const vr_data *data) {
    vr_arena arena = {0};
    form->lay_out(&arena, data);
    return arena.used;
}

vr_code vr_plan_open(vr_plan *plan, const vr_data *data, vr_error *error) {
    *plan = (vr_plan){.offer = VR_START_COLD};
    for (const vr_attempt *next = ATTEMPTS; next < ATTEMPTS + VR_MOST_ATTEMPTS; next++) {
        const vr_form *form = next->form;
        if (form && !(plan->count && plan->attempts[plan->count - 1].form == form)) {
            if (!form->suits(data) || (form == &vr_dual_form && vr_dual_subset_form.suits(data)))
                continue;
            /* A form that does not fit is left out; that is an error if no other does. */
            const size_t bytes = room_for(form, data);
            if (vr_require_memory((double)bytes, "the dense system", plan->count ? NULL : error))
                continue;
            if (bytes > plan->bytes) plan->bytes = bytes;
        }
        plan->attempts[plan->count++] = *next;
    }
    if (!plan->attempts[0].form) return VR_ERROR_MEMORY;
    plan->workspace = malloc(plan->bytes + VR_ALIGNMENT);
    return plan->workspace ? VR_OK : vr_out_of_memory(error);
}

void vr_plan_close(vr_plan *plan) {
    free(plan->workspace);
}

/* ---- One attempt ---- */

static bool set_up(vr_plan *plan, const vr_form *form, vr_task *task) {
    vr_arena arena = vr_arena_over(plan->workspace);
    plan->state = form->lay_out(&arena, task->data);
    /* Limits that have changed since the plan was opened can make a form need more room. */
    const bool is_ready = arena.used <= plan->bytes && form->set_up(plan->state, task);
    plan->ready = is_ready ? form : NULL;
    return is_ready;
}

static vr_finding attempt_form(vr_plan *plan, vr_attempt *attempt, vr_task *task, vr_start start) {
    const vr_form *form = attempt->form;
    if (plan->ready != form || (start <= VR_START_COLD && form->reads_vectors)) {
        if (start > VR_START_POINT) start = VR_START_POINT;
        if (!set_up(plan, form, task)) {
            attempt->failures = MOST_FAILURES;
            attempt->is_unsuited = !form->reads_vectors && !task->code;
            return start == VR_START_POINT ? VR_FOUND_GUESS : VR_FOUND_NOTHING;
        }
    }
    if (start <= VR_START_COLD) vr_point_clear(task->data, task->point);
    const vr_finding finding = form->solve(plan->state, task, start);
    attempt->failures = finding <= VR_FOUND_GUESS ? attempt->failures + 1 : 0;
    return finding;
}

/* ---- The plan ---- */

static vr_status status_of(vr_finding finding, const vr_monitor *monitor) {
    switch (finding) {
    case VR_FOUND_OPTIMUM: return VR_OPTIMAL;
    case VR_FOUND_FARKAS: return VR_INFEASIBLE;
    case VR_FOUND_RAY: return VR_UNBOUNDED;
    case VR_FOUND_STOP: return monitor->reason;
    default: return VR_INACCURATE;
    }
}

static bool is_given_up(const vr_attempt *attempt) {
    return attempt->is_unsuited ||
           (attempt->failures >= MOST_FAILURES && attempt->form != &vr_weighted_form);
}

vr_status vr_plan_run(vr_plan *plan, vr_task *task, bool may_fall_back) {
    vr_start offer = plan->offer, tried = VR_START_RESUME;
    vr_finding finding = VR_FOUND_NOTHING;
    for (int k = 0; offer == VR_START_COLD && k < plan->count; k++)
        plan->attempts[k].failures = 0; /* a cold start takes the same path whatever came before */
    vr_zero(task->data->A.rows, task->point->row_shift);
    task->point->uniqueness = VR_UNIQUENESS_UNKNOWN;
    task->is_feasible = offer == VR_START_RESUME && plan->is_feasible;

    int k = offer == VR_START_RESUME ? plan->last : 0;
    for (; k < plan->count; k++) {
        vr_attempt *attempt = &plan->attempts[k];
        const vr_start start =
            offer == VR_START_RESUME || offer < attempt->best_start ? offer : attempt->best_start;
        const bool is_repeat = k && attempt[-1].form == attempt->form && start == tried;
        if (is_given_up(attempt) || (is_repeat && start != VR_START_RESUME)) continue;
        task->warning = NULL;
        finding = attempt->form ? attempt_form(plan, attempt, task, tried = start)
                                : vr_fall_back(task, may_fall_back);
        if (finding > VR_FOUND_GUESS || task->code) break;
        offer = finding == VR_FOUND_GUESS ? VR_START_POINT : VR_START_COLD;
    }

    plan->last = k;
    plan->is_feasible = task->is_feasible;
    plan->offer = finding == VR_FOUND_STOP    ? VR_START_RESUME
                  : finding <= VR_FOUND_GUESS ? VR_START_COLD
                  : vr_plan_fell_back(plan)   ? VR_START_POINT
                                              : VR_START_WARM;
    return status_of(finding, task->monitor);
}
