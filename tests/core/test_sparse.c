/* The sparse back end on planted problems: in steps, and after updates. */
#include "plant.h"

static const vr_result *solve_in_steps(vr_solver *solver) {
    const vr_result *result = NULL;
    for (int step = 0; step < 20000 && (!result || result->status == VR_ITERATION_LIMIT); step++)
        assert_non_null(result = vr_solve(solver, NULL));
    return result;
}

TEST(it_goes_on_after_stops_and_updates) {
    int unaided = 0, solves = 0;
    for (uint64_t seed = 1, k = 0; k < 400; k++) {
        planted problem = plant(&seed, 25);
        const vr_data data = data_of(&problem);
        vr_solver *solver = solver_for(&data, &(vr_options){.iteration_limit = (int64_t)(k % 2),
                                                            .backend = VR_BACKEND_SPARSE,
                                                            .exact_fallback = VR_FALLBACK_NEVER});
        for (int round = 0; round < 3; round++, solves++) {
            const vr_result *result = solve_in_steps(solver);
            assert_int_equal(result->backend, VR_BACKEND_SPARSE);
            if (result->status != VR_INACCURATE) assert_null(fault_of(&problem, result));
            unaided += result->status == problem.status;
            replant(&seed, &problem);
            const vr_data changes = vectors_of(&problem);
            assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
        }
        vr_solver_free(solver);
        free_planted(&problem);
    }
    assert_true(unaided >= solves - solves / 50);
}

TEST(an_lp_with_many_optima_ends_at_a_vertex) {
    enum { N = 2000 };
    static double ones[N], zeros[N];
    for (int j = 0; j < N; j++) ones[j] = 1;
    const vr_data data = {.c = ones,
                          .A = vr_row_major(1, N, ones),
                          .row_lower = VALUES(2.5),
                          .lower = zeros,
                          .upper = ones};
    vr_solver *solver = solver_for(
        &data, &(vr_options){.backend = VR_BACKEND_SPARSE, .exact_fallback = VR_FALLBACK_NEVER});
    const vr_result *result = solved(solver, VR_OPTIMAL);
    int between = 0;
    for (int j = 0; j < N; j++) between += result->x[j] != 0 && result->x[j] != 1;
    assert_int_equal(between, 1);
    assert_in_range(result->iterations, 1, N / 10); /* so not by one step for each bound */
    assert_int_equal(result->uniqueness, VR_NOT_UNIQUE);
    assert_near(result->objective, 2.5, 1e-15);
    vr_solver_free(solver);
}

TEST(a_concave_p_is_refused_by_name) {
    const vr_data data = {.P = vr_row_major(2, 2, VALUES(1, 0, 0, -1)),
                          .column_names = (const char *[]){"a", "b"}};
    vr_solver *solver = solver_for(&data, &(vr_options){.backend = VR_BACKEND_SPARSE});
    vr_error error;
    assert_null(vr_solve(solver, &error));
    assert_int_equal(error.code, VR_ERROR_NOT_CONVEX);
    assert_non_null(strstr(error.message, "variable b"));
    vr_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_goes_on_after_stops_and_updates),
        cmocka_unit_test(an_lp_with_many_optima_ends_at_a_vertex),
        cmocka_unit_test(a_concave_p_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
