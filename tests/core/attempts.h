/* Steering a solver's plan, so that a test reaches the form that it means. */
#ifndef TESTS_CORE_ATTEMPTS_H
#define TESTS_CORE_ATTEMPTS_H

#include "support.h"

#include "forms/forms.h"
#include "reduce/reductions.h"
#include "solve/solver.h"

/* Passes over the attempts before this form's, until the matrices change. False if it has none. */
static inline bool start_with_form(vr_solver *solver, const vr_form *form) {
    vr_plan *plan = &solver->plan;
    int first = 0;
    while (first < plan->count && plan->attempts[first].form != form) first++;
    for (int k = 0; first < plan->count && k < first; k++) plan->attempts[k].is_unsuited = true;
    return first < plan->count;
}

/* NULL if the last solve got as far as the exact fallback. */
static inline const vr_form *last_form(const vr_solver *solver) {
    const vr_plan *plan = &solver->plan;
    return plan->last < plan->count ? plan->attempts[plan->last].form : NULL;
}

#endif
