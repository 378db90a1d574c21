/* New matrices in a solver, and batches of problems. */
#include "plant.h"

/* ---- New matrices ---- */

static void expect_refusal(vr_solver *solver, vr_data changes, const char *words) {
    vr_error error;
    assert_int_equal(vr_update(solver, &changes, &error), VR_ERROR_ARGUMENT);
    if (!strstr(error.message, words)) fail_msg("%s", error.message);
}

TEST(one_solver_takes_other_planted_problems_of_its_shape) {
    for (uint64_t seed = 1, k = 0; k < 300; k++) {
        const shape size = {2 + below(&seed, k % 30 ? 12 : 70), below(&seed, k % 3 ? 15 : 120),
                            k % 2 ? below(&seed, 20) : 0, k % 4 < 2, 0.5};
        vr_solver *solver = NULL;
        for (int round = 0; round < 4; round++) {
            planted q = plant_shaped(&seed, size, VR_OPTIMAL);
            const vr_data data = data_of(&q);
            if (solver)
                assert_int_equal(vr_update(solver, &data, NULL), VR_OK);
            else
                solver = solver_for(&data, NULL);
            const char *fault = fault_of(&q, solved(solver, VR_OPTIMAL));
            if (fault) fail_msg("problem %d, round %d: %s", (int)k, round, fault);
            free_planted(&q);
        }
        vr_solver_free(solver);
    }
}

TEST(new_matrices_keep_the_active_set) {
    enum { N = 30 };
    double P[N * N] = {0}, c[N], zeros[N] = {0};
    for (int j = 0; j < N; j++) P[j * N + j] = 1, c[j] = j % 2 ? 1 : -1;
    const vr_data data = {.P = vr_row_major(N, N, P), .c = c, .lower = zeros};
    vr_solver *solver = solver_for(&data, NULL);
    assert_int_equal(solved(solver, VR_OPTIMAL)->iterations, N / 2);
    for (int j = 0; j < N; j++) P[j * N + j] = 4;
    assert_int_equal(vr_update(solver, &(vr_data){.P = data.P}, NULL), VR_OK);
    P[0] = NAN; /* it was copied */
    const vr_result *result = solved(solver, VR_OPTIMAL);
    assert_int_equal(result->iterations, 0);
    assert_all_near(2, result->x, VALUES(0.25, 0), 1e-15);
    vr_solver_free(solver);
}

/* Maximise x + y − ½p(x² + y²) within [0, 10]², where p is 0 at first. */
TEST(a_p_of_zeros_may_come_and_go_when_maximising) {
    const vr_data data = {.maximise = 1,
                          .P = vr_row_major(2, 2, VALUES(0, 0, 0, 0)),
                          .c = VALUES(1, 1),
                          .lower = VALUES(0, 0),
                          .upper = VALUES(10, 10)};
    vr_solver *solver = solver_for(&data, NULL);
    const double curvatures[] = {2, 0, 0.5};
    for (int k = 0; k < COUNT(curvatures); k++) {
        const double p = curvatures[k], x = fmin(1 / p, 10);
        const vr_data changes = {.P = vr_row_major(2, 2, VALUES(-p, 0, 0, -p)), .borrow = 1};
        assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
        const vr_result *result = solved(solver, VR_OPTIMAL);
        assert_all_near(2, result->x, VALUES(x, x), 1e-14);
        assert_near(result->objective, 2 * x - p * x * x, 1e-13);
    }
    vr_error error;
    assert_int_equal(
        vr_update(solver, &(vr_data){.P = vr_row_major(2, 2, VALUES(1, 0, 0, 1))}, NULL), VR_OK);
    assert_null(vr_solve(solver, &error));
    assert_int_equal(error.code, VR_ERROR_NOT_CONVEX);
    vr_solver_free(solver);
}

/* The fit is of x to (1, 2) with the matrix [a 0; b c]. */
TEST(a_sparse_matrix_takes_any_layout_within_its_pattern) {
    const vr_matrix first = vr_csc(2, 2, (int[]){0, 2, 3}, (int[]){0, 1, 1}, VALUES(1, 0, 1));
    vr_solver *solver = solver_for(&(vr_data){.E = first, .f = VALUES(1, 2)}, NULL);
    const vr_matrix same[] = {vr_csr(2, 2, (int[]){0, 1, 3}, (int[]){0, 1, 0}, VALUES(2, 4, 2)),
                              vr_row_major(2, 2, VALUES(2, 0, 2, 4)),
                              vr_csc(2, 2, (int[]){0, 2, 3}, (int[]){1, 0, 1}, VALUES(2, 2, 4))};
    for (int k = 0; k < COUNT(same); k++) {
        assert_int_equal(vr_update(solver, &(vr_data){.E = first}, NULL), VR_OK);
        assert_all_near(2, solved(solver, VR_OPTIMAL)->x, VALUES(1, 2), 1e-15);
        assert_int_equal(vr_update(solver, &(vr_data){.E = same[k]}, NULL), VR_OK);
        assert_all_near(2, solved(solver, VR_OPTIMAL)->x, VALUES(0.5, 0.25), 1e-15);
    }
    expect_refusal(solver, (vr_data){.E = vr_row_major(2, 2, VALUES(9, 9, 9, 9))},
                   "E[0, 1] is outside the sparse pattern");
    expect_refusal(solver,
                   (vr_data){.E = vr_csc(2, 2, (int[]){0, 2, 2}, (int[]){1, 1}, VALUES(9, 9))},
                   "E[1, 0] is given twice");
    expect_refusal(solver, (vr_data){.E = first, .f = VALUES(NAN, 0)}, "f[0] is NaN");
    assert_all_near(2, solved(solver, VR_OPTIMAL)->x, VALUES(0.5, 0.25), 1e-15);
    vr_solver_free(solver);
}

/* The weighted mean of 0 and 4. */
TEST(weights_may_arrive_and_a_refused_update_changes_nothing) {
    const vr_matrix E = vr_row_major(2, 2, VALUES(1, 0, 1, 0)),
                    P = vr_row_major(2, 2, VALUES(0, 0, 0, 1));
    const vr_matrix other = vr_row_major(2, 2, VALUES(5, 0, 5, 0));
    vr_solver *solver = solver_for(&(vr_data){.E = E, .f = VALUES(0, 4), .P = P}, NULL);
    assert_int_equal(vr_update(solver, &(vr_data){.weights = VALUES(1, 3)}, NULL), VR_OK);
    expect_refusal(solver, (vr_data){.E = other, .weights = VALUES(1, -1)},
                   "weights[1] is negative");
    expect_refusal(solver, (vr_data){.E = other, .P = other}, "P is not symmetric");
    expect_refusal(solver, (vr_data){.E = other, .A = other}, "the problem has none");
    expect_refusal(solver, (vr_data){.E = vr_row_major(1, 2, E.values)}, "E is 1 by 2");
    expect_refusal(solver, (vr_data){.E = vr_row_major(2, 2, VALUES(1, 1, INF, 1))},
                   "E[1, 0] is infinite");
    expect_refusal(solver, (vr_data){.E = vr_csr(2, 2, (int[]){0, 0, 0}, NULL, NULL)},
                   "E is sparse");
    assert_all_near(2, solved(solver, VR_OPTIMAL)->x, VALUES(3, 0), 1e-15);
    vr_solver_free(solver);
}

/* ---- Batches ---- */

enum { MANY = 203, N = 5, M = 4, P = 9 };

typedef struct stack {
    double E[MANY][P * N], f[MANY][P], c[MANY][N], A[MANY][M * N];
    double lower[MANY][N], upper[MANY][N], row_lower[MANY][M], row_upper[MANY][M];
    double x[MANY][N], y[MANY][M], z[MANY][N], planted_x[MANY][N], planted_z[MANY][N];
    int digits[MANY];
    vr_outcome outcomes[MANY];
    vr_error remark;
} stack;

static vr_batch batch_in(stack *s) {
    return (vr_batch){.count = MANY,
                      .E_step = sizeof *s->E / sizeof(double),
                      .f_step = P,
                      .lower_step = N,
                      .upper_step = N,
                      .x = *s->x,
                      .outcomes = s->outcomes,
                      .reduced_costs = *s->z,
                      .digits = s->digits,
                      .remark = &s->remark};
}

TEST(a_batch_of_planted_problems_has_a_status_for_each) {
    static stack s;
    static planted q[MANY];
    double offsets[MANY];
    uint64_t seed = 2;
    for (int k = 0; k < MANY; k++) {
        const vr_status status = k % 7 ? VR_OPTIMAL : k % 2 ? VR_INFEASIBLE : VR_UNBOUNDED;
        q[k] = plant_shaped(&seed, (shape){N, M - (status == VR_INFEASIBLE), P, false, 0}, status);
#define TAKE(part) memcpy(s.part[k], q[k].part, sizeof s.part[k])
        TAKE(E), TAKE(f), TAKE(c), TAKE(A), TAKE(lower), TAKE(upper), TAKE(row_lower),
            TAKE(row_upper);
        offsets[k] = k;
    }
    const vr_data first = {.E = vr_row_major(P, N, *s.E),
                           .f = *s.f,
                           .c = *s.c,
                           .A = vr_row_major(M, N, *s.A),
                           .row_lower = *s.row_lower,
                           .row_upper = *s.row_upper,
                           .lower = *s.lower,
                           .upper = *s.upper};
    vr_batch batch = batch_in(&s);
    batch.c_step = N, batch.A_step = sizeof *s.A / sizeof(double),
    batch.row_lower_step = batch.row_upper_step = M;
    batch.offsets = offsets, batch.row_duals = *s.y;
    assert_int_equal(vr_solve_batch(&first, &batch, NULL, NULL), VR_OK);
    for (int k = 0; k < MANY; k++) {
        assert_int_equal(s.outcomes[k].status, q[k].status);
        if (q[k].status == VR_OPTIMAL)
            assert_near(s.outcomes[k].objective - k, q[k].objective, 1e-10 * q[k].objective_size);
        free_planted(&q[k]);
    }
}

/* E has a diagonal on top, so that f can be chosen to give any reduced costs. Its last rows make
 * the columns nearly parallel, in some problems too much so for the normal equations. */
static void plant_fit(uint64_t *seed, stack *s, int k, bool shares) {
    double *E = s->E[k], *x = s->planted_x[k], *z = s->planted_z[k];
    const double common = k % 10 < 9 ? 3 : 1e7;
    for (int at = 0; at < P * N; at++)
        E[at] = at >= N * N ? common + below(seed, 4) : at / N == at % N;
    if (shares) memmove(E, s->E[0], sizeof *s->E);
    for (int j = 0; j < N; j++) {
        const int state = below(seed, 3) - 1;
        x[j] = 1 + below(seed, 8), z[j] = -state * (1 + below(seed, 3));
        s->lower[k][j] = state < 0 ? x[j] : below(seed, 2) ? x[j] - 1 : -INF;
        s->upper[k][j] = state > 0 ? x[j] : below(seed, 2) ? x[j] + 1 : INF;
    }
    multiply(P, N, E, x, s->f[k]);
    for (int j = 0; j < N; j++) s->f[k][j] -= z[j];
}

TEST(small_fits_in_a_batch_whether_or_not_they_share_E) {
    static stack s;
    uint64_t seed = 3;
    for (int shares = 0; shares < 2; shares++) {
        for (int k = 0; k < MANY; k++) plant_fit(&seed, &s, k, shares);
        s.f[9][2] = NAN, s.lower[100][0] = s.upper[100][0] = INF, s.lower[101][1] = NAN;
        vr_batch batch = batch_in(&s);
        batch.E_step *= !shares;
        const vr_data first = {
            .E = vr_row_major(P, N, *s.E), .f = *s.f, .lower = *s.lower, .upper = *s.upper};
        assert_int_equal(vr_solve_batch(&first, &batch, NULL, NULL), VR_OK);
        assert_string_equal(s.remark.message, "problem 9: f[2] is NaN");
        for (int k = 0; k < MANY; k++) {
            const bool is_spoilt = k == 9 || k == 100 || k == 101;
            assert_int_equal(s.outcomes[k].status, is_spoilt ? VR_UNSOLVED : VR_OPTIMAL);
            assert_int_equal(isnan(s.x[k][0]) != 0, is_spoilt);
            if (is_spoilt) continue;
            assert_in_range(s.digits[k], k % 10 < 9 ? 10 : 0, 15);
            assert_all_near(N, s.x[k], s.planted_x[k], 10 * pow(10, -s.digits[k]));
            if (k % 10 < 9) assert_all_near(N, s.z[k], s.planted_z[k], 1e-10);
        }
    }
}

TEST(a_batch_fails_only_if_its_arguments_are_bad) {
    double x[2];
    vr_outcome outcomes[2];
    vr_error error;
    const vr_data data = {.columns = 1, .c = VALUES(NAN), .lower = VALUES(0, 1)};
    const vr_batch batch = {
        .count = 2, .lower_step = 1, .x = x, .outcomes = outcomes, .remark = &error};
    assert_int_equal(vr_solve_batch(&data, &batch, NULL, NULL), VR_OK);
    assert_string_equal(error.message, "problem 0: c[0] is NaN");
    assert_int_equal(outcomes[1].status, VR_UNSOLVED);
    assert_int_equal(vr_solve_batch(&data, &(vr_batch){.count = 2, .x = x}, NULL, &error),
                     VR_ERROR_ARGUMENT);
    assert_string_equal(error.message, "outcomes is NULL");
    assert_int_equal(vr_solve_batch(&data, &batch, &(vr_options){.method = VR_METHOD_PAPER}, NULL),
                     VR_ERROR_UNSUPPORTED);
    assert_int_equal(vr_solve_batch(&data, &(vr_batch){0}, NULL, NULL), VR_OK);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_solver_takes_other_planted_problems_of_its_shape),
        cmocka_unit_test(new_matrices_keep_the_active_set),
        cmocka_unit_test(a_p_of_zeros_may_come_and_go_when_maximising),
        cmocka_unit_test(a_sparse_matrix_takes_any_layout_within_its_pattern),
        cmocka_unit_test(weights_may_arrive_and_a_refused_update_changes_nothing),
        cmocka_unit_test(a_batch_of_planted_problems_has_a_status_for_each),
        cmocka_unit_test(small_fits_in_a_batch_whether_or_not_they_share_E),
        cmocka_unit_test(a_batch_fails_only_if_its_arguments_are_bad),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
