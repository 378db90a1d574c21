#include "trial.h"

#include "../core/attempts.h"

static const char *const SETTING_NAMES[SETTINGS] = {
    "fallback", "doubles", "sparse", "dual", "dual, rows", "dualised", "wtd, rows", "weighted"};

static const vr_form *form_of(int setting) {
    const vr_form *const forms[SETTINGS] = {NULL,
                                            NULL,
                                            NULL,
                                            &vr_dual_form,
                                            &vr_dual_on_rows,
                                            &vr_weighted_on_dual,
                                            &vr_weighted_on_rows,
                                            &vr_weighted_form};
    return forms[setting];
}

vr_solver *solver_in_setting(const model *q, int setting, int iteration_limit) {
    const vr_data data = model_data(q);
    const vr_options options = {.iteration_limit = iteration_limit,
                                .exact_fallback = setting == WITH_FALLBACK ? VR_FALLBACK_ALWAYS
                                                                           : VR_FALLBACK_NEVER,
                                .backend = setting == SPARSE ? VR_BACKEND_SPARSE : VR_BACKEND_AUTO};
    vr_solver *solver = solver_for(&data, &options);
    const vr_form *form = form_of(setting);
    if (!form || (solver->plan.attempts[0].form != form && start_with_form(solver, form)))
        return solver;
    vr_solver_free(solver);
    return NULL;
}

void update_in_setting(vr_solver *solver, const model *q, int setting, bool has_new_matrices) {
    vr_data changes = model_vectors(q);
    if (has_new_matrices) {
        changes.P = model_data(q).P;
        changes.weights = q->p ? q->weights : NULL;
    }
    assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
    if (form_of(setting)) start_with_form(solver, form_of(setting));
}

tally tally_for(int argc, char **argv, long usual_count) {
    return (tally){.count = argc > 1 ? strtol(argv[1], NULL, 10) : usual_count,
                   .first = argc > 2 ? strtol(argv[2], NULL, 10) : 0,
                   .is_verbose = argc > 2};
}

static void describe(const char *who, const vr_result *result) {
    const char *const uniqueness[] = {"", ", unique", ", not unique"};
    if (!result) return;
    print_message("; %s %s", who, vr_status_name(result->status));
    if (result->status == VR_OPTIMAL)
        print_message(" at %.10g%s, %d digits", result->objective, uniqueness[result->uniqueness],
                      result->digits);
}

void note(tally *t, int setting, verdict v, const char *what, const vr_result *found,
          const vr_result *truth) {
    t->seen[setting][v]++;
    if (v < (t->is_verbose ? BORDERLINE : setting ? WRONG_STATUS : INACCURATE)) return;
    print_message("%s, %s: %s", what, SETTING_NAMES[setting], VERDICT_NAMES[v]);
    describe("found", found);
    describe("truly", truth);
    print_message("\n");
}

void assert_tally(const tally *t, double inaccurate, double inaccurate_if_sparse) {
    long wrong = 0;
    double solves = 0;
    print_message("%-18s", "");
    for (int k = 0; k < SETTINGS; k++) print_message("%11s", SETTING_NAMES[k]);
    for (int v = 0; v < VERDICTS; v++) {
        print_message("\n%-18s", VERDICT_NAMES[v]);
        for (int k = 0; k < SETTINGS; k++) {
            print_message("%11ld", t->seen[k][v]);
            wrong += v >= WRONG_STATUS ? t->seen[k][v] : 0;
        }
        solves += (double)t->seen[WITH_FALLBACK][v];
    }
    print_message("\n");
    assert_true(solves > 0);
    assert_int_equal(wrong, 0);
    assert_in_range(t->seen[WITH_FALLBACK][INACCURATE], 0, (long)(inaccurate * solves));
    assert_in_range(t->seen[SPARSE][INACCURATE], 0, (long)(inaccurate_if_sparse * solves) + 1);
    assert_in_range(t->seen[WITH_FALLBACK][UNDERSTATED], 0, (long)(solves / 20) + 1);
}
