/* test_modellers [COUNT [FIRST]] solves the models with seeds from FIRST on in every setting, and
 * prints each fault. A seed also fixes the kind and the way of solving, so `test_modellers 1 SEED`
 * repeats one. Given FIRST, it prints every blemish too. */
#include "trial.h"

#include <stdio.h>

typedef enum way { COLD, UPDATED, RESUMED } way;

static const way WAYS[] = {COLD, UPDATED, COLD, RESUMED};
static const char *const WAY_NAMES[] = {"cold", "updated", "resumed"};

static const model_kind *kind_of(long number) {
    return &MODEL_KINDS[number % MODEL_KIND_COUNT];
}

static way way_of(long number) {
    return WAYS[number / MODEL_KIND_COUNT % COUNT(WAYS)];
}

/* Unless the setting has no solver, it leaves in q the model that was solved last. */
static const vr_result *solve(long number, int setting, model *q, vr_solver **solver) {
    uint64_t seed = (uint64_t)number << 32;
    memset(q, 0, sizeof *q);
    kind_of(number)->write(&seed, q);
    const int limit = way_of(number) == RESUMED ? 1 + below(&seed, 3) : MOST_ITERATIONS;
    if (!(*solver = solver_in_setting(q, setting, limit))) return NULL;
    const vr_result *result = vr_solve(*solver, NULL);
    for (int round = 0; way_of(number) == UPDATED && round < 3; round++) {
        revise(&seed, q);
        update_in_setting(*solver, q, setting, false);
        result = vr_solve(*solver, NULL);
    }
    for (int spent = limit;
         spent < MOST_ITERATIONS && result && result->status == VR_ITERATION_LIMIT; spent += limit)
        result = vr_solve(*solver, NULL);
    return result;
}

static void try_model(tally *t, long number) {
    static model q;
    vr_solver *solvers[SETTINGS];
    const vr_result *results[SETTINGS];
    for (int k = SETTINGS - 1; k >= 0; k--) results[k] = solve(number, k, &q, &solvers[k]);
    char what[80];
    snprintf(what, sizeof what, "seed %ld, %s, %s", number, kind_of(number)->name,
             WAY_NAMES[way_of(number)]);
    oracle o = consult(&q);
    for (int k = 0; k < SETTINGS; k++) {
        if (solvers[k]) note(t, k, judge(&o, results[k]), what, results[k], o.truth);
        vr_solver_free(solvers[k]);
    }
    dismiss(&o);
}

static void no_answer_is_wrong(void **state) {
    tally *t = *state;
    for (long number = t->first; number < t->first + t->count; number++) try_model(t, number);
    assert_tally(t, 0.002, 0.12);
}

/* Models that once got a wrong answer. */
TEST(old_faults_stay_away) {
    const long numbers[] = {102,  902,  1740, 1808, 2005, 2019, 2444, 3093, 3159,  2285,
                            2785, 3292, 4244, 5696, 5780, 6211, 7059, 7169, 13136, 15763};
    tally t = {0};
    for (int k = 0; k < COUNT(numbers); k++) try_model(&t, numbers[k]);
    assert_tally(&t, 0, 0.5);
}

/* ---- The judge must be able to fail ---- */

/* Of an answer to: minimise c·x + y with x + y ≥ 1 and x, y ≥ 0. */
static verdict verdict_on(double c, vr_result result) {
    static model q = {.n = 2,
                      .m = 1,
                      .c = {0, 1},
                      .upper = {INF, INF},
                      .A = {{1, 1}},
                      .row_lower = {1},
                      .row_upper = {INF}};
    q.c[0] = c;
    oracle o = consult(&q);
    const verdict v = judge(&o, &result);
    dismiss(&o);
    return v;
}

static vr_result optimum(const double *x, double objective, vr_uniqueness uniqueness, int digits) {
    return (vr_result){.status = VR_OPTIMAL,
                       .x = x,
                       .objective = objective,
                       .uniqueness = uniqueness,
                       .digits = digits};
}

TEST(the_judge_finds_each_fault) {
    const double *best = VALUES(0, 1);
    const struct {
        double c;
        vr_result result;
        verdict expected;
    } cases[] = {
        {2, optimum(best, 1, VR_UNIQUE, 15), RIGHT},
        {1, optimum(VALUES(0.5, 0.5), 1, VR_NOT_UNIQUE, 0), RIGHT},
        {2, optimum(best, 1, VR_UNIQUE, 8), UNDERSTATED},
        {2, {.status = VR_INACCURATE}, INACCURATE},
        {2, {.status = VR_INFEASIBLE}, WRONG_STATUS},
        {-1, optimum(best, 1, VR_UNIQUE, 15), WRONG_STATUS},
        {2, optimum(VALUES(0, 1 - 1e-8), 1, VR_UNIQUE, 7), WRONG_ROWS},
        {2, optimum(VALUES(NAN, 1), 1, VR_UNIQUE, 15), WRONG_ROWS},
        {2, optimum(VALUES(1e-5, 1), 1, VR_UNIQUE, 4), WRONG_OBJECTIVE},
        {2, optimum(best, NAN, VR_UNIQUE, 15), WRONG_OBJECTIVE},
        {2, optimum(best, 1, VR_NOT_UNIQUE, 0), WRONG_UNIQUENESS},
        {1, optimum(best, 1, VR_UNIQUE, 0), WRONG_UNIQUENESS},
        {2, optimum(VALUES(2e-10, 1), 1, VR_UNIQUE, 12), OVERSTATED},
        {2, {.status = VR_ITERATION_LIMIT}, UNFINISHED},
    };
    for (int k = 0; k < COUNT(cases); k++)
        assert_string_equal(VERDICT_NAMES[verdict_on(cases[k].c, cases[k].result)],
                            VERDICT_NAMES[cases[k].expected]);
}

int main(int argc, char **argv) {
    tally t = tally_for(argc, argv, 640);
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_judge_finds_each_fault),
                                       cmocka_unit_test(old_faults_stay_away),
                                       cmocka_unit_test_prestate(no_answer_is_wrong, &t)};
    if (argc > 2) cmocka_set_test_filter("no_answer_is_wrong");
    return cmocka_run_group_tests(tests, NULL, NULL);
}
