/* What the plan does when a form fails. The dual form is made to fail on demand. */
#include "attempts.h"

enum { N = 12, M = 20 };

static vr_form unreliable;
static bool is_failing;

static vr_pass_end correct_or_fail(void *state, vr_pass *pass) {
    return is_failing ? VR_PASS_FAILED : vr_dual_form.correct(state, pass);
}

static vr_promise promise_nothing(void *state, vr_pass *pass) {
    vr_promise promise = vr_dual_form.error_bound(state, pass);
    promise.error = promise.rough_error = promise.contraction = INFINITY;
    return promise;
}

/* A projection onto a polytope that lies away from the origin. */
static vr_solver *solver_with_unreliable_form(uint64_t *seed, const vr_options *options) {
    double A[M * N], lower[M], x[N];
    for (int k = 0; k < M * N; k++) A[k] = normal(seed);
    for (int j = 0; j < N; j++) x[j] = 10 * normal(seed);
    multiply(M, N, A, x, lower);
    vr_solver *solver =
        solver_for(&(vr_data){.ridge = 1, .A = vr_row_major(M, N, A), .row_lower = lower}, options);
    unreliable = vr_dual_form;
    assert_ptr_equal(solver->plan.attempts[0].form, &vr_dual_form);
    solver->plan.attempts[0].form = &unreliable;
    return solver;
}

static const vr_form *form_for_new_costs(vr_solver *solver, uint64_t *seed) {
    double c[N];
    for (int j = 0; j < N; j++) c[j] = normal(seed);
    assert_int_equal(vr_update(solver, &(vr_data){.c = c}, NULL), VR_OK);
    solved(solver, VR_OPTIMAL);
    return last_form(solver);
}

TEST(a_form_that_has_failed_often_comes_back) {
    uint64_t seed = 1;
    vr_solver *solver = solver_with_unreliable_form(&seed, NULL);
    unreliable.correct = correct_or_fail;
    is_failing = true;
    for (int k = 0; k < 100; k++)
        assert_ptr_equal(form_for_new_costs(solver, &seed), &vr_weighted_form);
    is_failing = false;
    for (int k = 0; k < 16; k++) form_for_new_costs(solver, &seed);
    for (int k = 0; k < 20; k++) assert_ptr_equal(form_for_new_costs(solver, &seed), &unreliable);
    vr_solver_free(solver);
}

static vr_probe doubt(void *state, vr_pass *pass, const vr_cone *cone) {
    (void)state, (void)pass, (void)cone;
    return (vr_probe){.doubt = VR_DOUBT};
}

TEST(a_stop_keeps_the_best_point_of_an_earlier_form) {
    uint64_t seed = 2, same_seed = seed;
    vr_solver *sound = solver_with_unreliable_form(&seed, NULL);
    const vr_result *best = solved(sound, VR_OPTIMAL);
    vr_solver *solver = solver_with_unreliable_form(
        &same_seed, &(vr_options){.iteration_limit = best->iterations + 1});
    unreliable.error_bound = promise_nothing;
    unreliable.probe = doubt;
    for (int k = 1; k < solver->plan.count; k++)
        solver->plan.attempts[k].best_start = VR_START_PLAIN;
    const vr_result *result = solved(solver, VR_ITERATION_LIMIT);
    assert_ptr_equal(last_form(solver), &vr_weighted_form);
    assert_all_near(N, result->x, best->x, 1e-10);
    vr_solver_free(solver);
    vr_solver_free(sound);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_form_that_has_failed_often_comes_back),
        cmocka_unit_test(a_stop_keeps_the_best_point_of_an_earlier_form)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
