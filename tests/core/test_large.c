/* Problems for which the solver chooses the sparse back end: starts, stops and refusals. */
#include "banded.h"

/* Without AMD the factor of these problems fills in. */
#ifdef VR_HAVE_AMD
enum { N = 3000 };
static const vr_backend BACKEND = VR_BACKEND_AUTO;
#else
enum { N = 150 };
static const vr_backend BACKEND = VR_BACKEND_SPARSE;
#endif

static vr_solver *solver_with(const banded *problem, vr_options options) {
    options.backend = BACKEND;
    return solver_for(&problem->data, &options);
}

TEST(a_warm_start_saves_iterations_and_a_bad_one_costs_only_time) {
    banded problem = plant_banded(N, 1, 1), other = plant_banded(N, 1, 2);
    vr_solver *first = solver_with(&problem, (vr_options){0});
    const vr_result *cold = solved(first, VR_OPTIMAL);
    assert_true(is_planted(&problem, cold));
    for (int given = 1; given < 4; given++) {
        vr_solver *solver = solver_with(&problem, (vr_options){0});
        assert_int_equal(vr_warm_start(solver, given & 1 ? cold->x : NULL,
                                       given & 2 ? cold->column_states : NULL,
                                       given & 2 ? cold->row_states : NULL, NULL),
                         VR_OK);
        const vr_result *warm = solved(solver, VR_OPTIMAL);
        assert_true(is_planted(&problem, warm));
        if (given & 1) assert_in_range(warm->iterations, 0, cold->iterations / 2);
        vr_solver_free(solver);
    }
    assert_int_equal(vr_warm_start(first, other.x, NULL, NULL, NULL), VR_OK);
    assert_true(is_planted(&problem, solved(first, VR_OPTIMAL)));
    vr_solver_free(first);
    free_banded(&problem), free_banded(&other);
}

static int stop(const vr_progress *progress, void *context) {
    (void)progress;
    ++*(int *)context;
    return 1;
}

TEST(each_kind_of_stop_leaves_a_point_and_the_solve_goes_on) {
    int calls = 0;
    const vr_options stops[] = {
        {.iteration_limit = 3}, {.time_limit = 1e-9}, {.progress = stop, .context = &calls}};
    const vr_status statuses[] = {VR_ITERATION_LIMIT, VR_TIME_LIMIT, VR_INTERRUPTED};
    banded problem = plant_banded(N, 2, 1);
    for (int k = 0; k < COUNT(stops); k++) {
        vr_solver *solver = solver_with(&problem, stops[k]);
        const vr_result *result = solved(solver, statuses[k]);
        assert_int_equal(result->iterations, stops[k].iteration_limit);
        for (int j = 0; j < N; j++)
            assert_true(problem.data.lower[j] <= result->x[j] &&
                        result->x[j] <= problem.data.upper[j]);
        assert_int_equal(vr_set_options(solver, NULL, NULL), VR_OK);
        assert_true(is_planted(&problem, solved(solver, VR_OPTIMAL)));
        vr_solver_free(solver);
    }
    assert_int_equal(calls, 1);
    free_banded(&problem);
}

TEST(single_steps_add_up_to_the_whole_solve) {
    banded problem = plant_banded(N, 3, 1);
    vr_solver *whole = solver_with(&problem, (vr_options){0});
    vr_solver *stepwise = solver_with(&problem, (vr_options){.iteration_limit = 1});
    int64_t left = solved(whole, VR_OPTIMAL)->iterations;
    const vr_result *result;
    do {
        assert_non_null(result = vr_solve(stepwise, NULL));
        left -= result->iterations;
    } while (result->status == VR_ITERATION_LIMIT && result->iterations && left >= 0);
    if (result->status == VR_ITERATION_LIMIT) result = vr_solve(stepwise, NULL);
    assert_int_equal(left, 0);
    assert_true(is_planted(&problem, result));
    vr_solver_free(whole), vr_solver_free(stepwise);
    free_banded(&problem);
}

/* The first column meets all others, so the factor is full unless that column goes last; the last
 * column likewise. */
TEST(only_a_build_without_amd_warns_and_only_where_it_matters) {
    enum { ORDER = 1500, ENTRIES = 5 * ORDER };
    static int starts[ORDER + 1], indices[ENTRIES];
    static double values[ENTRIES];
    for (int has_hubs = 0; has_hubs < 2; has_hubs++) {
        for (int i = 0, at = 0; i < ORDER; starts[++i] = at)
            for (int j = 0; j < ORDER; j++)
                if (i == j || (has_hubs && (i % (ORDER - 1) == 0 || j % (ORDER - 1) == 0)))
                    indices[at] = j, values[at++] = i == j ? ORDER : 1;
        const vr_data data = {.P = vr_csr(ORDER, ORDER, starts, indices, values), .c = values};
        vr_solver *solver = solver_for(&data, NULL);
        const char *warning = solved(solver, VR_OPTIMAL)->warning;
#ifdef VR_HAVE_AMD
        assert_null(warning);
#else
        assert_int_equal(warning && strstr(warning, "lacks SuiteSparse's AMD"), has_hubs);
#endif
        vr_solver_free(solver);
    }
}

TEST(the_papers_methods_are_refused_with_the_amount) {
    enum { ORDER = 400000 };
    int *steps = calloc(ORDER + 1, sizeof *steps);
    double *ones = doubles(ORDER, 1);
    assert_non_null(steps);
    for (int j = 0; j < ORDER; j++) steps[j + 1] = j + 1, ones[j] = 1;
    vr_problem *problem =
        vr_problem_new(&(vr_data){.A = vr_csc(ORDER, ORDER, steps, steps, ones)}, NULL);
    vr_error error = {0}, later = {0};
    assert_null(vr_solver_new(problem, &(vr_options){.method = VR_METHOD_PAPER}, &error));
    assert_int_equal(error.code, VR_ERROR_MEMORY);
    assert_non_null(strstr(error.message, "the paper's methods"));
    assert_non_null(strstr(error.message, " MB of memory"));

    vr_solver *solver = vr_solver_new(problem, NULL, NULL);
    assert_int_equal(vr_set_options(solver, &(vr_options){.method = VR_METHOD_FEASIBILITY}, NULL),
                     VR_OK);
    assert_null(vr_solve(solver, &later));
    assert_string_equal(later.message, error.message);
    vr_solver_free(solver);
    vr_problem_free(problem);
    free(steps), free(ones);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_warm_start_saves_iterations_and_a_bad_one_costs_only_time),
        cmocka_unit_test(each_kind_of_stop_leaves_a_point_and_the_solve_goes_on),
        cmocka_unit_test(single_steps_add_up_to_the_whole_solve),
        cmocka_unit_test(only_a_build_without_amd_warns_and_only_where_it_matters),
        cmocka_unit_test(the_papers_methods_are_refused_with_the_amount),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
