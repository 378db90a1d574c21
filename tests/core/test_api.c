/* The handles: misuse, layouts, limits, updates and warm starts. */
#include "plant.h"

static void expect_refusal(const vr_data *data, vr_code code, const char *words) {
    vr_error error;
    assert_null(vr_problem_new(data, &error));
    assert_null(vr_problem_new(data, NULL));
    assert_int_equal(error.code, code);
    if (!strstr(error.message, words)) fail_msg("\"%s\" lacks \"%s\"", error.message, words);
}

TEST(bad_data_are_named) {
    const vr_matrix E = vr_row_major(2, 2, VALUES(1, 2, 3, 4));
    const int starts[] = {0, 2, 2};
    const struct {
        vr_data data;
        const char *words;
    } cases[] = {
        {{.E = vr_row_major(2, 2, VALUES(1, NAN, 3, 4))}, "E[0, 1] is NaN"},
        {{.A = vr_col_major(2, 2, VALUES(1, INF, 3, 4))}, "A[1, 0] is infinite"},
        {{.E = E, .f = VALUES(0, NAN)}, "f[1] is NaN"},
        {{.E = E, .c = VALUES(-INF, 0)}, "c[0] is infinite"},
        {{.E = E, .weights = VALUES(1, -1)}, "weights[1] is negative"},
        {{.E = E, .ridge = NAN}, "ridge"},
        {{.E = E, .offset = INF}, "offset"},
        {{.E = E, .lower = VALUES(0, 2), .upper = VALUES(1, 1)},
         "lower[1] = 2 is above upper[1] = 1"},
        {{.E = E, .lower = VALUES(INF, 0)}, "lower[0] is +infinity"},
        {{.A = E, .row_upper = VALUES(0, NAN)}, "row_upper[1] is NaN"},
        {{.E = E, .A = vr_row_major(1, 3, VALUES(1, 2, 3))}, "A has 3 columns, but E says 2"},
        {{.E = vr_row_major(-1, 2, NULL)}, "E has a negative size"},
        {{.E = vr_row_major(1, 2, NULL)}, "E.values is NULL"},
        {{.E = {VR_ROW_MAJOR, 2, 2, 1, E.values, NULL, NULL}}, "E.stride is 1"},
        {{.P = vr_row_major(1, 2, VALUES(1, 2))}, "must be square"},
        {{.P = vr_row_major(2, 2, VALUES(2, 1, 0, 2))}, "P is not symmetric"},
        {{.P = vr_csc(2, 2, starts, (int[]){0, 1}, VALUES(2, 1))}, "P is not symmetric"},
        {{.A = vr_csc(2, 2, starts, (int[]){0, 2}, VALUES(1, 1))}, "A.indices[1] is 2"},
        {{.A = vr_csr(2, 2, starts, (int[]){1, 1}, VALUES(1, 1))}, "A[0, 1] is given twice"},
        {{.A = vr_csr(2, 2, (int[]){0, 2, 1}, starts, VALUES(1, 1))}, "A.starts[2] is 1"},
        {{.columns = 1, .f = VALUES(1)}, "f is given without E"},
        {{.c = VALUES(1)}, "columns is 0"},
        {{.E = E, .exact = &(vr_number){VR_PART_F, 2, 0, "1"}, .exact_count = 1}, "exact[0]"},
    };
    for (int k = 0; k < COUNT(cases); k++)
        expect_refusal(&cases[k].data, VR_ERROR_ARGUMENT, cases[k].words);
    expect_refusal(NULL, VR_ERROR_ARGUMENT, "data is NULL");
    expect_refusal(&(vr_data){.E = E, .maximise = 1}, VR_ERROR_NOT_CONVEX, "maximised");
    expect_refusal(&(vr_data){.columns = INT32_MAX}, VR_ERROR_LIMIT, "limit");
}

TEST(a_system_too_large_for_memory_is_refused_with_its_size) {
    enum { N = 400000 };
    int *steps = calloc(N + 1, sizeof *steps);
    double *ones = doubles(N, 1);
    assert_non_null(steps);
    for (int j = 0; j < N; j++) steps[j + 1] = j + 1, ones[j] = 1;
    const vr_matrix identity = vr_csc(N, N, steps, steps, ones);
    vr_error error;
    vr_problem *problem = vr_problem_new(&(vr_data){.P = identity, .A = identity}, &error);
    assert_non_null(problem);
    assert_null(vr_solver_new(problem, &(vr_options){.backend = VR_BACKEND_DENSE}, &error));
    assert_int_equal(error.code, VR_ERROR_MEMORY);
    assert_non_null(strstr(error.message, " MB of memory"));
    vr_problem_free(problem);
    free(steps), free(ones);
}

TEST(structs_of_other_versions_are_taken) {
    struct {
        vr_data data;
        double later_member;
    } newer = {{.columns = 1, .c = VALUES(1), .lower = VALUES(2)}, 0};
    vr_error error;
    vr_problem *problem = vr_problem_new_sized(&newer.data, sizeof newer, &error);
    assert_non_null(problem);
    vr_problem_free(problem);
    newer.later_member = 1;
    assert_null(vr_problem_new_sized(&newer.data, sizeof newer, &error));
    assert_int_equal(error.code, VR_ERROR_UNSUPPORTED);
    problem = vr_problem_new_sized(&newer.data, offsetof(vr_data, lower), &error);
    assert_true(vr_problem_data(problem)->lower[0] == -INF);
    vr_problem_free(problem);
}

TEST(one_call) {
    const vr_matrix E = vr_col_major(2, 2, VALUES(1, 2, 1, 1));
    double x[2];
    vr_outcome outcome;
    assert_int_equal(vr_nnls(E, VALUES(1, 0), x, &outcome, NULL), VR_OK);
    assert_int_equal(outcome.status, VR_OPTIMAL);
    assert_all_near(2, x, VALUES(0, 0.5), 1e-15);
    assert_near(outcome.residual_norm, sqrt(0.5), 1e-15);
    assert_int_equal(vr_bvls(E, VALUES(1, 0), NULL, VALUES(9, 1), x, &outcome, NULL), VR_OK);
    assert_all_near(2, x, VALUES(-0.4, 1), 1e-15);
    assert_int_equal(vr_nnls(E, VALUES(1, NAN), x, &outcome, NULL), VR_ERROR_ARGUMENT);
    assert_int_equal(vr_nnls(E, NULL, x, &outcome, NULL), VR_ERROR_ARGUMENT);
}

/* Storage for a row-major matrix in another layout: padded, or with its indices backwards. */
typedef struct relaid {
    double values[2000];
    int starts[50], indices[2000];
} relaid;

static void relay(vr_matrix *M, vr_layout layout, relaid *to) {
    if (!M->layout) return;
    const bool by_rows = layout == VR_ROW_MAJOR || layout == VR_CSR, is_sparse = layout >= VR_CSR;
    const int lines = by_rows ? M->rows : M->columns, length = by_rows ? M->columns : M->rows;
    to->starts[0] = 0;
    for (int k = 0, count = 0; k < lines; to->starts[++k] = count) {
        to->values[k * (length + 1) + length] = NAN;
        for (int i = length - 1; i >= 0; i--) {
            const double value = M->values[by_rows ? k * length + i : i * lines + k];
            if (!is_sparse) to->values[k * (length + 1) + i] = value;
            if (is_sparse && value != 0) to->indices[count] = i, to->values[count++] = value;
        }
    }
    *M = (vr_matrix){layout, M->rows, M->columns, length + 1, to->values, to->starts, to->indices};
}

static void expect_planted(vr_solver *solver, const planted *problem) {
    const char *fault = fault_of(problem, solved(solver, problem->status));
    if (fault) fail_msg("%s", fault);
}

TEST(every_layout_gives_the_planted_answer) {
    static relaid E, P, A;
    for (uint64_t seed = 1, k = 0; k < 800; k++) {
        planted problem = plant(&seed, 20);
        vr_data data = data_of(&problem);
        relay(&data.E, (vr_layout)(1 + k % 4), &E);
        relay(&data.P, (vr_layout)(1 + k / 4 % 4), &P);
        relay(&data.A, (vr_layout)(1 + k / 16 % 4), &A);
        data.borrow = below(&seed, 2);
        vr_solver *solver = solver_for(&data, NULL);
        expect_planted(solver, &problem);
        vr_solver_free(solver);
        free_planted(&problem);
    }
}

TEST(updates_lead_to_the_planted_answer) {
    for (uint64_t seed = 2, k = 0; k < 600; k++) {
        planted problem = plant(&seed, k % 100 ? 15 : 140);
        const vr_data data = data_of(&problem);
        vr_solver *solver = solver_for(&data, NULL);
        for (int round = 0; round < 5; round++) {
            expect_planted(solver, &problem);
            replant(&seed, &problem);
            const vr_data changes = vectors_of(&problem);
            assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
        }
        vr_solver_free(solver);
        free_planted(&problem);
    }
}

TEST(a_bad_update_changes_nothing) {
    vr_solver *solver = solver_for(
        &(vr_data){.columns = 1, .maximise = 1, .c = VALUES(1), .upper = VALUES(3)}, NULL);
    vr_error error;
    assert_int_equal(vr_update(solver, &(vr_data){.c = VALUES(5), .lower = VALUES(4)}, &error),
                     VR_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "lower[0] = 4 is above upper[0] = 3"));
    assert_int_equal(vr_update(solver, &(vr_data){.ridge = 1}, &error), VR_ERROR_ARGUMENT);
    assert_near(solved(solver, VR_OPTIMAL)->objective, 3, 0);
    assert_int_equal(vr_update(solver, &(vr_data){.c = VALUES(5)}, &error), VR_OK);
    assert_near(solved(solver, VR_OPTIMAL)->objective, 15, 0);
    vr_solver_free(solver);
}

TEST(a_bad_warm_start_costs_time_only) {
    for (uint64_t seed = 3, k = 0; k < 1500; k++) {
        planted problem = plant(&seed, 30);
        const vr_data data = data_of(&problem);
        double x[30];
        signed char states[80];
        for (int j = 0; j < COUNT(x); j++) x[j] = normal(&seed) * (k % 5 ? 3 : 1e12);
        for (int j = 0; j < COUNT(states); j++) states[j] = (signed char)(below(&seed, 3) - 1);
        vr_solver *solver = solver_for(&data, NULL);
        assert_int_equal(vr_warm_start(solver, k % 3 ? x : NULL, k % 3 == 1 ? NULL : states,
                                       k % 3 == 1 ? NULL : states + 30, NULL),
                         VR_OK);
        expect_planted(solver, &problem);
        vr_solver_free(solver);
        free_planted(&problem);
    }
}

/* A dense LP or QP that takes many iterations. */
static vr_solver *long_run(int m, int n, double ridge, const vr_options *options) {
    uint64_t seed = 4;
    double *A = doubles(m, n), *b = doubles(m, 1), *c = doubles(n, 1), *zeros = doubles(n, 1);
    for (int k = 0; k < m * n; k++) A[k] = k < n ? 1 : normal(&seed);
    for (int i = 0; i < m; i++) b[i] = i ? uniform(&seed) : n;
    for (int j = 0; j < n; j++) c[j] = -uniform(&seed);
    const vr_data data = {
        .c = c, .ridge = ridge, .A = vr_row_major(m, n, A), .row_upper = b, .lower = zeros};
    vr_solver *solver = solver_for(&data, options);
    free(A), free(b), free(c), free(zeros);
    return solver;
}

static const struct {
    int m, n;
    double ridge;
} LONG_RUNS[] = {{60, 90, 0}, {200, 30, 0}, {60, 40, 1}, {200, 130, 1}};

TEST(a_good_warm_start_saves_the_iterations) {
    for (int k = 0; k < 2 * COUNT(LONG_RUNS); k++) {
        vr_solver *first =
            long_run(LONG_RUNS[k / 2].m, LONG_RUNS[k / 2].n, LONG_RUNS[k / 2].ridge, NULL);
        vr_solver *second =
            long_run(LONG_RUNS[k / 2].m, LONG_RUNS[k / 2].n, LONG_RUNS[k / 2].ridge, NULL);
        const vr_result *cold = solved(first, VR_OPTIMAL);
        assert_int_equal(
            k % 2 ? vr_warm_start(second, cold->x, NULL, NULL, NULL)
                  : vr_warm_start(second, NULL, cold->column_states, cold->row_states, NULL),
            VR_OK);
        const vr_result *warm = solved(second, VR_OPTIMAL);
        assert_near(warm->objective, cold->objective, 1e-11);
        assert_in_range(warm->iterations, 0, cold->iterations / 2);
        assert_int_equal(solved(first, VR_OPTIMAL)->iterations, 0);
        vr_solver_free(first);
        vr_solver_free(second);
    }
}

static int stop_at_once(const vr_progress *progress, void *context) {
    *(int *)context = progress->bits;
    return 1;
}

TEST(limits_stop_a_solve_that_can_then_go_on) {
    int bits = 0;
    const vr_options limits[] = {{.iteration_limit = 3},
                                 {.time_limit = 1e-12},
                                 {.progress = stop_at_once, .context = &bits}};
    const vr_status statuses[] = {VR_ITERATION_LIMIT, VR_TIME_LIMIT, VR_INTERRUPTED};
    for (int run = 0; run < COUNT(LONG_RUNS); run++)
        for (int k = 0; k < COUNT(limits); k++) {
            vr_solver *solver =
                long_run(LONG_RUNS[run].m, LONG_RUNS[run].n, LONG_RUNS[run].ridge, &limits[k]);
            const vr_result *result = solved(solver, statuses[k]);
            assert_in_range(result->iterations, 0, 3);
            for (int j = 0; j < result->columns; j++) assert_true(result->x[j] >= 0);
            assert_int_equal(vr_set_options(solver, NULL, NULL), VR_OK);
            solved(solver, VR_OPTIMAL);
            vr_solver_free(solver);
        }
    assert_int_equal(bits, 53);
}

TEST(a_solve_in_slices_takes_about_as_many_iterations) {
    int64_t whole = 0, sliced = 0;
    for (int k = 0; k < 200; k++) {
        uint64_t seed = (uint64_t)k << 32;
        planted q = plant(&seed, 60);
        const vr_data data = data_of(&q);
        vr_solver *solver = solver_for(&data, NULL);
        whole += solved(solver, q.status)->iterations;
        vr_solver_free(solver);

        solver = solver_for(&data, &(vr_options){.iteration_limit = 10});
        const vr_result *result = NULL;
        for (int slice = 0; slice < 300 && (!result || result->status == VR_ITERATION_LIMIT);
             slice++) {
            assert_non_null(result = vr_solve(solver, NULL));
            sliced += result->iterations;
        }
        assert_null(fault_of(&q, result));
        vr_solver_free(solver);
        free_planted(&q);
    }
    assert_in_range(sliced, whole / 2, 3 * whole / 2);
}

TEST(a_tolerance_that_doubles_cannot_meet_is_not_called_met) {
    vr_solver *solver = long_run(60, 90, 0, &(vr_options){.tolerance = 1e-30});
    assert_near(solved(solver, VR_INACCURATE)->primal_error, 0, 1e-13);
    assert_int_equal(vr_set_options(solver, &(vr_options){.tolerance = NAN}, NULL),
                     VR_ERROR_ARGUMENT);
    vr_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bad_data_are_named),
        cmocka_unit_test(a_system_too_large_for_memory_is_refused_with_its_size),
        cmocka_unit_test(structs_of_other_versions_are_taken),
        cmocka_unit_test(one_call),
        cmocka_unit_test(every_layout_gives_the_planted_answer),
        cmocka_unit_test(updates_lead_to_the_planted_answer),
        cmocka_unit_test(a_bad_update_changes_nothing),
        cmocka_unit_test(a_bad_warm_start_costs_time_only),
        cmocka_unit_test(a_good_warm_start_saves_the_iterations),
        cmocka_unit_test(limits_stop_a_solve_that_can_then_go_on),
        cmocka_unit_test(a_solve_in_slices_takes_about_as_many_iterations),
        cmocka_unit_test(a_tolerance_that_doubles_cannot_meet_is_not_called_met),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
