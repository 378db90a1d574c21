/* Ranges and gradients from the factor of every form, against solves of the changed problems. */
#include "attempts.h"
#include "plant.h"

/* Random data, so that nothing ties. All the parts lie in one array, in the order below. */
typedef struct generic {
    shape size;
    vr_backend backend;
    double *all, *E, *P, *A, *f, *weights, *c, *row_lower, *row_upper, *lower, *upper, *ridge;
    int count, maximise;
} generic;

static generic lay_out(shape size) {
    const int n = size.n, m = size.m, p = size.p;
    generic g = {.size = size, .count = (p + n + m + 3) * n + 2 * p + 2 * m + 1};
    double **const parts[] = {&g.E,         &g.P,         &g.A,     &g.f,     &g.weights, &g.c,
                              &g.row_lower, &g.row_upper, &g.lower, &g.upper, &g.ridge};
    const int counts[] = {p * n, n * n, m * n, p, p, n, m, m, n, n, 1};
    double *next = g.all = doubles(g.count, 1);
    for (int k = 0; k < COUNT(parts); k++) *parts[k] = next, next += counts[k];
    return g;
}

static generic draw(uint64_t *seed, shape size, vr_backend backend) {
    const int n = size.n;
    generic g = lay_out(size);
    g.backend = backend, g.maximise = !size.p && below(seed, 2);
    for (int at = 0; at < g.count; at++) g.all[at] = normal(seed);
    for (int i = 0; i < n; i++)
        for (int j = 0; j <= i; j++)
            g.P[i * n + j] = g.P[j * n + i] =
                (g.maximise ? -1 : 1) * (i == j ? 1 : g.P[i * n + j] / (3 * n));
    for (int i = 0; i < size.p; i++) g.weights[i] = 0.5 + uniform(seed), g.f[i] *= 4;
    for (int i = 0; i < size.m; i++) {
        const double limit = 0.5 + uniform(seed);
        g.row_lower[i] = i % 3 ? -limit - uniform(seed) : -INF, g.row_upper[i] = limit;
    }
    if (size.m) g.row_lower[0] = g.row_upper[0] = 0.01;
    for (int j = 0; j < n; j++)
        g.lower[j] = -0.05 - uniform(seed) / 2, g.upper[j] = 0.05 + uniform(seed) / 2;
    *g.ridge = size.p ? 0.1 : 0;
    return g;
}

static vr_data generic_data(const generic *g) {
    const int n = g->size.n, m = g->size.m, p = g->size.p;
    vr_data data = {.columns = n, .maximise = g->maximise, .ridge = *g->ridge, .c = g->c};
    data.lower = g->lower, data.upper = g->upper;
    if (p) data.E = vr_row_major(p, n, g->E), data.f = g->f, data.weights = g->weights;
    if (g->size.has_P) data.P = vr_row_major(n, n, g->P);
    if (m)
        data.A = vr_row_major(m, n, g->A), data.row_lower = g->row_lower,
        data.row_upper = g->row_upper;
    return data;
}

static vr_solver *solve_anew(const generic *g) {
    const vr_data data = generic_data(g);
    vr_solver *solver = solver_for(&data, &(vr_options){.backend = g->backend});
    assert_non_null(vr_solve(solver, NULL));
    return solver;
}

static void for_every_form(void (*check)(uint64_t *seed, generic *g, vr_solver *solver)) {
    const struct {
        shape size;
        const vr_form *form;
    } cases[] = {{{.n = 9, .p = 14}, &vr_box_form},
                 {{.n = 9, .m = 6, .p = 12}, &vr_dual_form},
                 {{.n = 30, .m = 12, .has_P = true}, &vr_dual_form},
                 {{.n = 8, .m = 7}, &vr_dual_form},
                 {{.n = 4, .m = 60, .has_P = true}, &vr_dual_on_rows},
                 {{.n = 6, .m = 20}, &vr_weighted_on_dual},
                 {{.n = 14, .m = 5}, &vr_weighted_form},
                 {{.n = 8, .m = 5, .p = 4, .has_P = true}, &vr_weighted_form},
                 {{.n = 4, .m = 60, .p = 6}, &vr_weighted_on_rows},
                 {{.n = 14, .m = 8}, &vr_sparse_form},
                 {{.n = 10, .m = 6, .p = 7, .has_P = true}, &vr_sparse_form}};
    for (uint64_t seed = 1, k = 0; k < 4 * (size_t)COUNT(cases); k++) {
        const vr_form *form = cases[k / 4].form;
        generic g = draw(&seed, cases[k / 4].size,
                         form == &vr_sparse_form ? VR_BACKEND_SPARSE : VR_BACKEND_DENSE);
        const vr_data data = generic_data(&g);
        vr_solver *solver = solver_for(&data, &(vr_options){.backend = g.backend});
        assert_true(start_with_form(solver, form));
        solved(solver, VR_OPTIMAL);
        assert_ptr_equal(last_form(solver), form);
        check(&seed, &g, solver);
        vr_solver_free(solver);
        free(g.all);
    }
}

/* ---- Ranges ---- */

static bool keeps_active_set(const generic *g, const vr_result *result) {
    for (int i = 0; i < g->size.m; i++)
        if (g->row_lower[i] > g->row_upper[i]) return false;
    vr_solver *other = solve_anew(g);
    bool is_same = other->result.status == VR_OPTIMAL &&
                   !memcmp(other->result.column_states, result->column_states, (size_t)g->size.n);
    for (int i = 1; i < g->size.m; i++)
        is_same &= other->result.row_states[i] == result->row_states[i];
    vr_solver_free(other);
    return is_same;
}

/* `twin` is the other limit of an equality, or else the value itself. */
static void check_interval(generic *g, const vr_result *result, double *value, double *twin,
                           const double *ends) {
    const double old = *value;
    assert_true(ends[0] < old && old < ends[1]);
    for (int side = 0; side < 2; side++) {
        const double way = vr_clamp(ends[side] - old, -100, 100);
        *value = *twin = old + 0.999 * way;
        assert_true(keeps_active_set(g, result));
        *value = *twin = old + 1.001 * way;
        assert_true(fabs(way) == 100 || !keeps_active_set(g, result));
    }
    *value = *twin = old;
}

static void check_ranges(uint64_t *seed, generic *g, vr_solver *solver) {
    (void)seed;
    const vr_result *result = &solver->result;
    double *cost = doubles(g->size.n, 2), *limit = doubles(g->size.m, 2),
           *Ax = doubles(g->size.m, 1);
    assert_int_equal(vr_find_ranges(solver, cost, limit, NULL), VR_OK);
    multiply(g->size.m, g->size.n, g->A, result->x, Ax);
    for (ptrdiff_t j = 0; j < g->size.n; j++)
        check_interval(g, result, g->c + j, g->c + j, cost + 2 * j);
    for (ptrdiff_t i = 0; i < g->size.m; i++) {
        double *lower = g->row_lower + i, *upper = g->row_upper + i;
        double *nearer = Ax[i] - *lower < *upper - Ax[i] ? lower : upper;
        check_interval(g, result, i ? nearer : lower, i ? nearer : upper, limit + 2 * i);
    }
    free(cost), free(limit), free(Ax);
}

TEST(the_active_set_holds_just_inside_a_range_and_not_outside) {
    for_every_form(check_ranges);
}

/* max 3x + 5y with x ≤ 4, 2y ≤ 12, 3x + 2y ≤ 18, whose ranges follow from its picture. */
static vr_solver *workshop(const vr_options *options) {
    return solver_for(&(vr_data){.maximise = 1,
                                 .c = VALUES(3, 5),
                                 .A = vr_row_major(3, 2, VALUES(1, 0, 0, 2, 3, 2)),
                                 .row_upper = VALUES(4, 12, 18),
                                 .lower = VALUES(0, 0)},
                      options);
}

TEST(ranges_by_hand) {
    vr_solver *solver = workshop(NULL);
    double cost[4], limit[6];
    solved(solver, VR_OPTIMAL);
    assert_int_equal(vr_find_ranges(solver, cost, limit, NULL), VR_OK);
    assert_all_near(3, cost, VALUES(0, 7.5, 2), 1e-14);
    assert_all_near(4, limit + 2, VALUES(6, 18, 12, 24), 1e-14);
    assert_near(limit[0], 2, 1e-14);
    assert_true(cost[3] == INF && limit[1] == INF);

    vr_error error;
    assert_int_equal(vr_set_options(solver, &(vr_options){.time_limit = 1e-300}, NULL), VR_OK);
    assert_int_equal(vr_find_ranges(solver, NULL, limit, &error), VR_ERROR_STOPPED);
    assert_true(isnan(limit[5]) && strstr(error.message, "time limit"));
    vr_solver_free(solver);
}

/* x₁ = (b + 1)/2 and x₂ = (b − 1)/2 for the row's limit b, until x₃ ≥ 0, whose multiplier is
 * 2 − (b − 1)/2, lets go at b = 5. The last variable is a slack with a heavy penalty. */
TEST(a_penalty_does_not_widen_a_range) {
    const double P[16] = {[0] = 1, [5] = 1, [10] = 1};
    const vr_data data = {.P = vr_row_major(4, 4, P),
                          .c = VALUES(-1, 0, 2, 1e15),
                          .A = vr_row_major(1, 4, VALUES(1, 1, 1, 1)),
                          .row_lower = VALUES(3),
                          .row_upper = VALUES(3),
                          .lower = VALUES(-INF, -INF, 0, 0)};
    vr_solver *solver = solver_for(&data, NULL);
    double limit[2];
    solved(solver, VR_OPTIMAL);
    assert_int_equal(vr_find_ranges(solver, NULL, limit, NULL), VR_OK);
    assert_near(limit[1], 5, 1e-12);
    vr_solver_free(solver);
}

/* With ties the intervals may be narrow, but the objective must follow its slope within them. */
TEST(ranges_of_degenerate_lps_hold) {
    int wide = 0;
    for (uint64_t seed = 3, k = 0; k < 150; k++) {
        planted p = plant_shaped(
            &seed, (shape){2 + below(&seed, 12), 1 + below(&seed, 24), 0, false, 0.3}, VR_OPTIMAL);
        const vr_data data = data_of(&p);
        vr_solver *solver =
            solver_for(&data, &(vr_options){.backend = k % 2 ? VR_BACKEND_SPARSE : 0});
        const vr_result *result = solved(solver, VR_OPTIMAL);
        double *cost = doubles(p.n, 2);
        assert_int_equal(vr_find_ranges(solver, cost, NULL, NULL), VR_OK);
        for (int at = 0; at < 2 * p.n; at++) {
            const double old = p.c[at / 2], way = 0.999 * vr_clamp(cost[at] - old, -8, 8);
            wide += way != 0;
            p.c[at / 2] += way;
            vr_solver *other = solver_for(&data, NULL);
            assert_near(solved(other, VR_OPTIMAL)->objective, p.objective + way * result->x[at / 2],
                        1e-9);
            vr_solver_free(other);
            p.c[at / 2] = old;
        }
        free(cost);
        vr_solver_free(solver);
        free_planted(&p);
    }
    assert_true(wide > 1000);
}

/* ---- Gradients ---- */

static vr_gradient places_in(const generic *d, int *caveats) {
    const int n = d->size.n;
    return (vr_gradient){vr_row_major(d->size.p, n, d->E),
                         vr_row_major(n, n, d->P),
                         vr_row_major(d->size.m, n, d->A),
                         d->f,
                         d->weights,
                         d->ridge,
                         d->c,
                         d->row_lower,
                         d->row_upper,
                         d->lower,
                         d->upper,
                         caveats};
}

static double value_after(generic *g, const double *way, double step, const double *dx) {
    generic moved = lay_out(g->size);
    moved.backend = g->backend, moved.maximise = g->maximise;
    for (int at = 0; at < g->count; at++) moved.all[at] = g->all[at] + step * way[at];
    vr_solver *solver = solve_anew(&moved);
    assert_int_equal(solver->result.status, VR_OPTIMAL);
    const double value = vr_dot(g->size.n, dx, solver->result.x);
    vr_solver_free(solver);
    free(moved.all);
    return value;
}

/* All parts change at once, in a random direction that keeps P symmetric and an equality one. */
static void check_gradient(uint64_t *seed, generic *g, vr_solver *solver) {
    const int n = g->size.n;
    generic d = lay_out(g->size), way = lay_out(g->size);
    double *dx = doubles(n, 1);
    int caveats = -1;
    for (int j = 0; j < n; j++) dx[j] = normal(seed);
    const vr_gradient gradient = places_in(&d, &caveats);
    assert_int_equal(vr_find_gradient(solver, dx, &gradient, NULL), VR_OK);
    assert_int_equal(caveats, 0);
    for (int round = 0; round < 3; round++) {
        for (int at = 0; at < way.count; at++) way.all[at] = normal(seed);
        for (int at = 0; at < n * n; at++) way.P[at] = way.P[at % n * n + at / n] *= g->size.has_P;
        if (g->size.m) way.row_lower[0] = way.row_upper[0];
        *way.ridge *= *g->ridge;
        const double h = 1e-6, slope = vr_dot(d.count, d.all, way.all);
        assert_near((value_after(g, way.all, h, dx) - value_after(g, way.all, -h, dx)) / (2 * h),
                    slope, 1e-6 * (1 + fabs(slope)));
    }
    free(d.all), free(way.all), free(dx);
}

TEST(gradients_agree_with_central_differences) {
    for_every_form(check_gradient);
}

static int caveats_of(const vr_data *data, vr_backend backend, const double *dx, double *c) {
    vr_solver *solver = solver_for(data, &(vr_options){.backend = backend});
    int caveats = -1;
    solved(solver, VR_OPTIMAL);
    assert_int_equal(
        vr_find_gradient(solver, dx, &(vr_gradient){.c = c, .caveats = &caveats}, NULL), VR_OK);
    vr_solver_free(solver);
    return caveats;
}

TEST(a_missing_derivative_is_named_and_stays_finite) {
    const vr_data weak = {
        .P = vr_row_major(2, 2, VALUES(1, 0, 0, 1)), .c = VALUES(0, -1), .lower = VALUES(0, 0)};
    const vr_data flat = {.E = vr_row_major(1, 2, VALUES(1, 1)), .f = VALUES(2)};
    const vr_data twice = {.P = weak.P,
                           .A = vr_row_major(2, 2, VALUES(1, 1, 2, 2)),
                           .row_lower = VALUES(1, 2),
                           .row_upper = VALUES(1, 2)};
    const vr_data at_zero = {.P = weak.P,
                             .c = VALUES(1, 0),
                             .A = vr_row_major(1, 2, VALUES(2, 2)),
                             .row_lower = VALUES(0),
                             .row_upper = VALUES(2),
                             .lower = VALUES(0, -2),
                             .upper = VALUES(3, 3)};
    for (vr_backend backend = VR_BACKEND_DENSE; backend <= VR_BACKEND_SPARSE; backend++) {
        double c[2];
        assert_true(caveats_of(&at_zero, backend, VALUES(0, 1), c) & VR_WEAKLY_ACTIVE);
        assert_int_equal(caveats_of(&weak, backend, VALUES(0, 1), c), VR_WEAKLY_ACTIVE);
        assert_all_near(2, c, VALUES(0, -1), 1e-14);
        assert_int_equal(caveats_of(&flat, backend, VALUES(1, 0), c), VR_MANY_OPTIMA);
        assert_all_near(2, c, VALUES(0, 0), 1.001);
        assert_int_equal(caveats_of(&flat, backend, VALUES(1, 1), c), VR_MANY_OPTIMA);
        assert_near(c[0] + c[1], -1, 1e-9);
        assert_int_equal(caveats_of(&twice, backend, VALUES(1, 0), c), VR_DEPENDENT_LIMITS);
        assert_all_near(2, c, VALUES(-0.5, 0.5), 1e-13);
    }
}

/* x = 1/(1 − ridge) maximises x − x²/2 + ridge·x²/2. */
TEST(the_ridge_has_the_problems_sense) {
    vr_solver *solver = solver_for(
        &(vr_data){.maximise = 1, .P = vr_row_major(1, 1, VALUES(-1)), .c = VALUES(1)}, NULL);
    double ridge;
    solved(solver, VR_OPTIMAL);
    assert_int_equal(vr_find_gradient(solver, VALUES(1), &(vr_gradient){.ridge = &ridge}, NULL),
                     VR_OK);
    assert_near(ridge, 1, 1e-15);
    vr_solver_free(solver);
}

/* x = c/2 projected on x₁ + x₂ ≤ 1. The second problem is not valid, and the third is free. */
TEST(a_batch_has_a_gradient_for_each_problem) {
    const vr_data data = {.P = vr_row_major(2, 2, VALUES(2, 0, 0, 2)),
                          .c = VALUES(-2, -4, NAN, 0, 2, 4),
                          .A = vr_row_major(1, 2, VALUES(1, 1)),
                          .row_upper = VALUES(1)};
    double x[6], c[6], limit[3], A[3];
    vr_outcome outcomes[3];
    vr_error remark;
    const vr_batch batch = {
        .count = 3, .c_step = 2, .x = x, .outcomes = outcomes, .remark = &remark};
    const vr_gradient gradient = {
        .A = vr_csr(1, 2, (int[]){0, 1}, (int[]){1}, A), .c = c, .row_upper = limit};
    assert_int_equal(
        vr_find_batch_gradients(&data, &batch, VALUES(1, 0, 1, 0, 0, 1), &gradient, NULL, NULL),
        VR_OK);
    assert_all_near(2, c, VALUES(-0.25, 0.25), 1e-15);
    assert_all_near(2, c + 4, VALUES(0, -0.5), 1e-15);
    assert_near(limit[0], 0.5, 1e-15);
    assert_near(A[0], 0, 1e-15); /* x₁ = 1 − 2a/(1 + a²) is level at a = 1 */
    assert_true(isnan(c[2]) && isnan(A[1]) && isnan(limit[1]) && limit[2] == 0 && A[2] == 0);
    assert_non_null(strstr(remark.message, "problem 1"));
}

TEST(a_wrong_moment_is_an_error_that_leaves_the_solver_usable) {
    vr_solver *solver = workshop(NULL);
    vr_error error;
    double cost[4];
    signed char columns[2], rows[3];
    assert_int_equal(vr_find_ranges(solver, cost, NULL, &error), VR_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "need a solve"));
    solved(solver, VR_OPTIMAL);
    assert_int_equal(vr_find_conflict(solver, columns, rows, &(int){0}, &error), VR_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "it is optimal"));
    assert_int_equal(vr_find_gradient(solver, VALUES(1, NAN), &(vr_gradient){0}, NULL),
                     VR_ERROR_ARGUMENT);
    assert_int_equal(
        vr_find_gradient(solver, VALUES(1, 0), &(vr_gradient){.A = vr_row_major(2, 2, cost)}, NULL),
        VR_ERROR_ARGUMENT);
    assert_int_equal(vr_update(solver, &(vr_data){.row_upper = VALUES(-1, 12, 18)}, NULL), VR_OK);
    assert_int_equal(vr_find_ranges(solver, cost, NULL, NULL), VR_ERROR_ARGUMENT);
    solved(solver, VR_INFEASIBLE);
    assert_int_equal(vr_find_gradient(solver, VALUES(1, 0), &(vr_gradient){0}, &error),
                     VR_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "it is infeasible"));
    assert_int_equal(vr_update(solver, &(vr_data){.row_upper = VALUES(4, 12, 18)}, NULL), VR_OK);
    assert_near(solved(solver, VR_OPTIMAL)->objective, 36, 1e-14);
    assert_int_equal(vr_find_ranges(solver, cost, NULL, NULL), VR_OK);
    vr_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_active_set_holds_just_inside_a_range_and_not_outside),
        cmocka_unit_test(ranges_by_hand),
        cmocka_unit_test(a_penalty_does_not_widen_a_range),
        cmocka_unit_test(ranges_of_degenerate_lps_hold),
        cmocka_unit_test(gradients_agree_with_central_differences),
        cmocka_unit_test(a_missing_derivative_is_named_and_stays_finite),
        cmocka_unit_test(the_ridge_has_the_problems_sense),
        cmocka_unit_test(a_batch_has_a_gradient_for_each_problem),
        cmocka_unit_test(a_wrong_moment_is_an_error_that_leaves_the_solver_usable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
