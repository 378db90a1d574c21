/* Small problems of kinds that trip solvers. Each answer was worked out by hand. */
#include "support.h"

#include <float.h>

static void expect(const vr_data *data, double objective, const double *x) {
    vr_solver *solver = solver_for(data, NULL);
    const vr_result *result = solved(solver, VR_OPTIMAL);
    assert_near(result->objective, objective, 1e-11 * fabs(objective) + 1e-25);
    for (int j = 0; x && j < result->columns;
         j++) // NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): x is that long
        assert_near(result->x[j], x[j], 1e-11 * fabs(x[j]));
    vr_solver_free(solver);
}

TEST(nnls_whose_free_solution_fits_exactly) {
    /* The exact fit is (−1, 2). With x(0) = 0, x(1) = (1·1 + 1·0)/2. */
    expect(&(vr_data){.E = vr_row_major(2, 2, VALUES(1, 1, 2, 1)),
                      .f = VALUES(1, 0),
                      .lower = VALUES(0, 0)},
           0.25, VALUES(0, 0.5));
}

TEST(nnls_whose_normal_equations_are_singular) {
    /* The heavy row forces a sum of 4; the nearest such point to (3, 2, −1) is (2.5, 1.5, 0). */
    const double big = 0x1p33;
    expect(&(vr_data){.E = vr_row_major(4, 3, VALUES(big, big, big, 1, 0, 0, 0, 1, 0, 0, 0, 1)),
                      .f = VALUES(4 * big, 3, 2, -1),
                      .lower = VALUES(0, 0, 0)},
           0.75, VALUES(2.5, 1.5, 0));
}

TEST(nnls_in_extreme_units) {
    const double units[] = {1e-170, 1e-25, 1e25, 1e170};
    for (int k = 0; k < COUNT(units); k++) {
        const double u = units[k];
        expect(&(vr_data){.E = vr_row_major(2, 2, VALUES(u, u, 2 * u, u)),
                          .f = VALUES(1e-10, 0),
                          .lower = VALUES(0, 0)},
               0.25e-20, VALUES(0, 0.5e-10 / u));
    }
}

TEST(box_far_from_the_free_solution) {
    expect(&(vr_data){.E = vr_row_major(2, 2, VALUES(1, 1, 1, -1)),
                      .f = VALUES(0, 2),
                      .lower = VALUES(30, -50),
                      .upper = VALUES(31, -49)},
           29 * 29 + 48 * 48, VALUES(30, -49));
}

TEST(rank_deficient_fit_has_no_trusted_digits) {
    /* Every column is a multiple of (1, 2, 3), which leaves 3 − 36/14 of ‖f‖². */
    const vr_data data = {.E = vr_row_major(3, 3, VALUES(1, 2, 3, 2, 4, 6, 3, 6, 9)),
                          .f = VALUES(1, 1, 1)};
    vr_solver *solver = solver_for(&data, NULL);
    const vr_result *result = solved(solver, VR_OPTIMAL);
    assert_near(result->objective, 3.0 / 14, 1e-14);
    assert_int_equal(result->digits, 0);
    vr_solver_free(solver);
}

TEST(boxed_lp_with_a_zero_row) {
    vr_data lp = {.c = VALUES(-1, 2),
                  .A = vr_row_major(2, 2, VALUES(0, 0, 1, -1)),
                  .row_upper = VALUES(0, 1.5),
                  .lower = VALUES(-1, -1),
                  .upper = VALUES(2, 2)};
    expect(&lp, -2.5, VALUES(0.5, -1));
    lp.row_upper = VALUES(-1e-17, 1.5); /* as a generator's rounding leaves it */
    expect(&lp, -2.5, VALUES(0.5, -1));
}

TEST(zero_row_that_cannot_hold) {
    const vr_data qp = {.P = vr_row_major(2, 2, VALUES(2, 1, 1, 2)),
                        .A = vr_row_major(2, 2, VALUES(1, 1, 0, 0)),
                        .row_upper = VALUES(1, -0.25)};
    vr_solver *solver = solver_for(&qp, NULL);
    const double *ray = solved(solver, VR_INFEASIBLE)->ray;
    assert_true(ray[0] == 0 && ray[1] < 0);
    vr_solver_free(solver);
}

TEST(empty_column_makes_an_lp_unbounded) {
    const vr_data lp = {.c = VALUES(1, -1),
                        .A = vr_row_major(1, 2, VALUES(1, 0)),
                        .row_lower = VALUES(2),
                        .row_upper = VALUES(2)};
    vr_solver *solver = solver_for(&lp, NULL);
    const vr_result *result = solved(solver, VR_UNBOUNDED);
    assert_true(result->ray[0] == 0 && result->ray[1] > 0);
    assert_near(result->x[0], 2, 1e-15);
    vr_solver_free(solver);
}

TEST(infeasible_lp_with_a_ray_is_infeasible) {
    const vr_data lp = {.c = VALUES(0, -1),
                        .A = vr_row_major(2, 2, VALUES(1, 0, 1, 0)),
                        .row_lower = VALUES(2, -INF),
                        .row_upper = VALUES(INF, 1)};
    vr_solver *solver = solver_for(&lp, NULL);
    const double *ray = solved(solver, VR_INFEASIBLE)->ray;
    assert_true(ray[0] > 0);
    assert_near(ray[0] + ray[1], 0, 1e-15);
    vr_solver_free(solver);
}

TEST(singular_P) {
    /* On the row, x(1) = 5000 − 100·x(0), and x(0)² − 100·x(0) is least at 50. */
    expect(&(vr_data){.P = vr_row_major(2, 2, VALUES(2, 0, 0, 0)),
                      .c = VALUES(0, 1),
                      .A = vr_row_major(2, 2, VALUES(100, 1, 300, 1)),
                      .row_lower = VALUES(9000, 1000),
                      .lower = VALUES(0, 0)},
           6500, VALUES(50, 4000));
}

TEST(large_P_on_a_simplex) {
    expect(&(vr_data){.P = vr_row_major(3, 3, VALUES(1e9, 0, 0, 0, 3e9, 0, 0, 0, 1e9)),
                      .c = VALUES(0, 0, 2e9),
                      .A = vr_row_major(1, 3, VALUES(-1, -1, -1)),
                      .row_lower = VALUES(-1),
                      .row_upper = VALUES(-1),
                      .lower = VALUES(0, 0, 0)},
           3.75e8, VALUES(0.75, 0.25, 0));
}

TEST(inequality_that_repeats_an_equality) {
    /* The same line twice, in decimals that doubles cannot hold. */
    expect(&(vr_data){.P = vr_row_major(2, 2, VALUES(1, 0, 0, 1)),
                      .A = vr_row_major(2, 2, VALUES(0.1, 0.7, -0.3, -2.1)),
                      .row_lower = VALUES(0.5, -INF),
                      .row_upper = VALUES(0.5, -1.5)},
           0.25, VALUES(0.1, 0.7));
}

TEST(empty_dimensions) {
    expect(&(vr_data){.offset = 2}, 2, NULL);
    expect(&(vr_data){.columns = 2, .lower = VALUES(1, -1)}, 0, NULL);
    expect(&(vr_data){.E = vr_row_major(2, 0, NULL), .f = VALUES(3, 4)}, 12.5, NULL);
    expect(&(vr_data){.E = vr_row_major(0, 1, NULL), .c = VALUES(2), .lower = VALUES(3)}, 6,
           VALUES(3));
    vr_solver *solver =
        solver_for(&(vr_data){.A = vr_row_major(1, 0, NULL), .row_lower = VALUES(1)}, NULL);
    solved(solver, VR_INFEASIBLE);
    vr_solver_free(solver);
}

TEST(weights_and_ridge) {
    /* x = Σwf/(Σw + ridge) = (1 + 9)/(4 + 1); the row of weight 0 does not count. */
    vr_data fit = {.E = vr_row_major(3, 1, VALUES(1, 1, 1)),
                   .f = VALUES(1, 3, 99),
                   .weights = VALUES(1, 3, 0),
                   .ridge = 1};
    expect(&fit, 4, VALUES(2));
    fit.A = vr_row_major(1, 1, VALUES(2));
    fit.row_upper = VALUES(2);
    expect(&fit, 6.5, VALUES(1));
}

TEST(multipliers_follow_the_sense) {
    const vr_data lp = {.maximise = 1,
                        .c = VALUES(70, 30, 10),
                        .offset = 5,
                        .A = vr_row_major(2, 3, VALUES(4, 1, 1, 3, 2, 1)),
                        .row_upper = VALUES(80, 90),
                        .lower = VALUES(0, 0, 0)};
    vr_solver *solver = solver_for(&lp, NULL);
    const vr_result *result = solved(solver, VR_OPTIMAL);
    assert_near(result->objective, 1705, 1e-11);
    assert_all_near(2, result->row_duals, VALUES(10, 10), 1e-13);
    assert_all_near(3, result->reduced_costs, VALUES(0, 0, -10), 1e-13);
    assert_memory_equal(result->column_states, ((signed char[]){0, 0, VR_AT_LOWER}), 3);
    assert_memory_equal(result->row_states, ((signed char[]){VR_AT_UPPER, VR_AT_UPPER}), 2);
    vr_solver_free(solver);
}

TEST(lp_with_many_optima_ends_at_a_vertex) {
    enum { SIDE = 30, N = SIDE * SIDE }; /* an assignment problem in which every choice costs 1 */
    double *A = doubles(2 * SIDE, N), *ones = doubles(N, 1), *zeros = doubles(N, 1);
    for (int j = 0; j < N; j++) ones[j] = A[j / SIDE * N + j] = A[(SIDE + j % SIDE) * N + j] = 1;
    const vr_data lp = {.c = ones,
                        .A = vr_row_major(2 * SIDE, N, A),
                        .row_lower = ones,
                        .row_upper = ones,
                        .lower = zeros};
    vr_solver *solver = solver_for(&lp, NULL);
    const double *x = solved(solver, VR_OPTIMAL)->x;
    for (int j = 0; j < N; j++) assert_near(x[j], round(x[j]), 1e-12);
    vr_solver_free(solver);
    free(A), free(ones), free(zeros);
}

static vr_code code_for(const vr_data *data, const char **warning) {
    vr_solver *solver = solver_for(data, NULL);
    vr_error error = {0};
    const vr_result *result = vr_solve(solver, &error);
    if (result) assert_int_equal(result->status, VR_OPTIMAL);
    *warning = result ? result->warning : NULL;
    vr_solver_free(solver);
    return error.code;
}

TEST(P_must_be_convex) {
    const char *warning;
    vr_data qp = {.P = vr_row_major(2, 2, VALUES(1, 2, 2, 1)),
                  .c = VALUES(-1, 0),
                  .lower = VALUES(0, 0),
                  .upper = VALUES(2, 2)};
    assert_int_equal(code_for(&qp, &warning), VR_ERROR_NOT_CONVEX);
    qp.ridge = 5; /* even if the sum is */
    assert_int_equal(code_for(&qp, &warning), VR_ERROR_NOT_CONVEX);
    qp.ridge = 0;
    qp.P.values = VALUES(0, 1, 1, 0);
    assert_int_equal(code_for(&qp, &warning), VR_ERROR_NOT_CONVEX);
    qp.P.values = VALUES(1e6, 0, 0, -1);
    assert_int_equal(code_for(&qp, &warning), VR_ERROR_NOT_CONVEX);
    qp.P.values = VALUES(1, 0.666667, 0.666667, 0.444444); /* (1, 2/3) squared, as typed */
    assert_int_equal(code_for(&qp, &warning), VR_OK);
    assert_non_null(warning);
    qp.P.values = VALUES(1, 1, 1, 1);
    assert_int_equal(code_for(&qp, &warning), VR_OK);
    assert_null(warning);
    qp.maximise = 1;
    assert_int_equal(code_for(&qp, &warning), VR_ERROR_NOT_CONVEX);
}

/* Returns the error in x, in units of condition × eps. */
static double error_at(uint64_t seed, int n, int equalities, double condition) {
    const int p = 2 * n;
    double *E = doubles(p, n), *A = doubles(equalities, n), *f = doubles(p, 1),
           *b = doubles(equalities, 1);
    double *x = doubles(n, 1), *lower = doubles(n, 1), *upper = doubles(n, 1);
    fill_conditioned(&seed, p, n, condition, E);
    for (int k = 0; k < equalities * n; k++) A[k] = normal(&seed);
    for (int j = 0; j < n; j++) x[j] = fmin(fmax(1.4 * uniform(&seed) - 0.3, 0), 1), upper[j] = 1;
    multiply(p, n, E, x, f);
    multiply(equalities, n, A, x, b);
    const vr_data data = {.E = vr_row_major(p, n, E),
                          .f = f,
                          .A = vr_row_major(equalities, n, A),
                          .row_lower = b,
                          .row_upper = b,
                          .lower = lower,
                          .upper = upper};
    vr_solver *solver = solver_for(&data, NULL);
    const double *found = solved(solver, VR_OPTIMAL)->x;
    double error = 0, size = 0;
    for (int j = 0; j < n; j++) error = hypot(error, found[j] - x[j]), size = hypot(size, x[j]);
    vr_solver_free(solver);
    free(E), free(A), free(f), free(b), free(x), free(lower), free(upper);
    return error / size / (condition * DBL_EPSILON);
}

TEST(error_grows_with_the_condition_and_not_its_square) {
    double worst = 0;
    for (int power = 4; power <= 12; power++)
        for (int k = 0; k < 12; k++) {
            const double error = error_at(100 * (uint64_t)power + (uint64_t)k,
                                          k < 4    ? 12
                                          : k < 10 ? 60
                                                   : 150,
                                          k % 2 * 3, pow(10, power));
            assert_near(error, 0, 100);
            worst = fmax(error, worst);
        }
    print_message("the worst error is %.2g times condition times eps\n", worst);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nnls_whose_free_solution_fits_exactly),
        cmocka_unit_test(nnls_whose_normal_equations_are_singular),
        cmocka_unit_test(nnls_in_extreme_units),
        cmocka_unit_test(box_far_from_the_free_solution),
        cmocka_unit_test(rank_deficient_fit_has_no_trusted_digits),
        cmocka_unit_test(boxed_lp_with_a_zero_row),
        cmocka_unit_test(zero_row_that_cannot_hold),
        cmocka_unit_test(empty_column_makes_an_lp_unbounded),
        cmocka_unit_test(infeasible_lp_with_a_ray_is_infeasible),
        cmocka_unit_test(singular_P),
        cmocka_unit_test(large_P_on_a_simplex),
        cmocka_unit_test(inequality_that_repeats_an_equality),
        cmocka_unit_test(empty_dimensions),
        cmocka_unit_test(weights_and_ridge),
        cmocka_unit_test(multipliers_follow_the_sense),
        cmocka_unit_test(lp_with_many_optima_ends_at_a_vertex),
        cmocka_unit_test(P_must_be_convex),
        cmocka_unit_test(error_grows_with_the_condition_and_not_its_square),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
