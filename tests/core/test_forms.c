/* Each form and each guess by itself: against the plain engine, in slices, and through the solve on
 * its active set. */
#include "attempts.h"
#include "plant.h"

#include "factor/factor.h"

static long entered; /* columns that the engine has brought in itself */

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
__typeof__(vr_factor_add) __real_vr_factor_add, __wrap_vr_factor_add;

void __wrap_vr_factor_add(vr_factor *factor) {
    entered++;
    __real_vr_factor_add(factor);
}
// NOLINTEND(bugprone-reserved-identifier)

/* A solver whose plan has this one attempt. */
static vr_solver *solver_in(const vr_data *data, const vr_form *form, vr_start start) {
    vr_solver *solver = solver_for(data, NULL);
    assert_true(form->suits(&solver->data));
    solver->plan.attempts[0] =
        (vr_attempt){.form = form, .best_start = start, .bytes = solver->plan.large.bytes};
    solver->plan.count = 1;
    return solver;
}

/* A solver whose plan starts with this form. */
static vr_solver *solver_from(const vr_data *data, const vr_form *form) {
    vr_solver *solver = solver_for(data, NULL);
    start_with_form(solver, form);
    return solver;
}

static void assert_same_answer(const vr_result *result, const vr_result *expected,
                               double x_tolerance) {
    assert_string_equal(vr_status_name(result->status), "optimal");
    assert_near(result->objective, expected->objective, 1e-10 * (1e-6 + fabs(expected->objective)));
    if (x_tolerance < 1) assert_all_near(result->columns, result->x, expected->x, x_tolerance);
}

/* ---- The solve on the active set ---- */

/* out += alpha·Mv and out += alpha·Mᵀv, for a row-major M that may be absent */
static void add_product(vr_matrix M, double alpha, const double *v, double *out) {
    for (int i = 0; i < M.rows; i++)
        for (int j = 0; j < M.columns; j++) out[i] += alpha * M.values[i * M.columns + j] * v[j];
}

static void add_transposed(vr_matrix M, double alpha, const double *v, double *out) {
    for (int i = 0; i < M.rows; i++)
        for (int j = 0; j < M.columns; j++) out[j] += alpha * M.values[i * M.columns + j] * v[i];
}

/* Writes H·dx − Aᵀdy and then A·dx, where `step` holds dx and then dy. */
static void apply_equations(const vr_data *data, int n, const double *step, double *out) {
    double *fit = doubles(data->E.rows, 1);
    memset(out, 0, (size_t)(n + data->A.rows) * sizeof *out);
    add_product(data->E, 1, step, fit);
    for (int i = 0; data->weights && i < data->E.rows; i++) fit[i] *= data->weights[i];
    add_transposed(data->E, 1, fit, out);
    add_product(data->P, 1, step, out);
    for (int j = 0; j < n; j++) out[j] += data->ridge * step[j];
    add_transposed(data->A, -1, step + n, out);
    add_product(data->A, 1, step, out + n);
    free(fit);
}

/* Plants a step on the active set of an optimum, so that its equations have a solution even at a
 * degenerate vertex. Refinement with the form's solve must meet them. */
static void assert_solves_active(const vr_data *data, const vr_solver *solver) {
    enum { STEPS = 10 }; /* as many as refinement makes */
    const vr_point *point = &solver->point;
    const int n = solver->data.columns, size = n + data->A.rows;
    double *planted_step = doubles(size, 1), *error = doubles(size, 1), *work = doubles(size, 1);
    uint64_t seed = 6;
    for (int k = 0; k < size; k++)
        if (k < n ? !point->column_states[k] : point->row_states[k - n])
            error[k] = planted_step[k] = 1 + uniform(&seed);
    for (int step = 0; step < STEPS; step++) {
        apply_equations(data, n, error, work);
        for (int k = n; k < size; k++) work[k] *= planted_step[k] != 0;
        last_form(solver)->solve_active(solver->plan.room->loop.state, point, work, work + n);
        for (int k = 0; k < size; k++) {
            if (planted_step[k] == 0) assert_near(work[k], 0, 0);
            error[k] += work[k];
        }
    }
    apply_equations(data, n, error, work);
    for (int k = 0; k < size; k++)
        if (planted_step[k] != 0) assert_near(work[k], 0, 1e-12);
    free(planted_step), free(error), free(work);
}

/* ---- Solves in slices ---- */

static const vr_result *solve_in_slices(vr_solver *solver, int limit, int64_t whole) {
    assert_int_equal(vr_set_options(solver, &(vr_options){.iteration_limit = limit}, NULL), VR_OK);
    for (int64_t slice = 0;; slice++) {
        const vr_result *result = vr_solve(solver, NULL);
        assert_non_null(result);
        assert_true(!limit || result->iterations <= limit);
        if (result->status != VR_ITERATION_LIMIT || slice > 100 + 10 * whole) return result;
    }
}

TEST(planted_problems_end_in_slices_in_every_form) {
    enum { FORMS = 6 };
    const vr_form *const forms[FORMS] = {&vr_box_form,      &vr_dual_form,    &vr_weighted_on_dual,
                                         &vr_weighted_form, &vr_dual_on_rows, &vr_weighted_on_rows};
    int ended[FORMS][3] = {0}, faults = 0; /* after a stop, by form and limit */
    for (int k = 0; k < 800; k++) {
        uint64_t seed = (uint64_t)k << 32;
        planted q = k % 4 == 2 ? plant_tall(&seed, 12)
                               : plant(&seed, k % 100 == 99 ? 100
                                              : k % 2       ? 30
                                                            : 8);
        const vr_data data = data_of(&q);
        vr_solver *whole = solver_for(&data, NULL);
        const int64_t iterations = solved(whole, q.status)->iterations;
        for (int limit = 1; limit <= 3; limit++) {
            vr_solver *solver = solver_for(&data, NULL);
            const char *fault = fault_of(&q, solve_in_slices(solver, limit, iterations));
            if (fault) faults++, print_error("seed %d, limit %d: %s\n", k, limit, fault);
            for (int f = 0; f < FORMS; f++)
                ended[f][limit - 1] += iterations > limit && last_form(solver) == forms[f];
            vr_solver_free(solver);
        }
        vr_solver_free(whole);
        free_planted(&q);
    }
    assert_int_equal(faults, 0);
    for (int k = 0; k < 3 * FORMS; k++) assert_true(ended[k / 3][k % 3] > 0);
}

/* ---- Each form against the plain engine ---- */

/* The plain engine is the weighted form with no guess. An easy problem must be answered by the
 * given form itself, whole or in slices; another may be passed on. */
static void compare(const vr_data *data, const vr_form *form, bool is_easy, double x_tolerance) {
    vr_solver *plain = solver_in(data, &vr_weighted_form, VR_START_PLAIN);
    const vr_result *expected = solved(plain, VR_OPTIMAL);
    if (is_easy) assert_solves_active(data, plain);
    int64_t iterations = 0;
    for (int limit = 0; limit <= (is_easy ? 3 : 0); limit += expected->columns < 60 ? 1 : 3) {
        vr_solver *fast = solver_from(data, form);
        const vr_result *result = solve_in_slices(fast, limit, iterations);
        if (!limit) iterations = result->iterations;
        assert_same_answer(result, expected, x_tolerance);
        assert_non_null(last_form(fast));
        if (is_easy) {
            assert_ptr_equal(last_form(fast), form);
            assert_solves_active(data, fast);
        }
        vr_solver_free(fast);
    }
    vr_solver_free(plain);
}

static double *random_values(uint64_t *seed, int rows, int columns, double mean, double spread) {
    double *values = doubles(rows, columns);
    for (int k = 0; k < rows * columns; k++) values[k] = mean + spread * normal(seed);
    return values;
}

/* Well-conditioned, ill-conditioned and, with each column twice, rank-deficient. */
static const double CONDITIONS[] = {10, 1e4, 1e9, INFINITY};

static double *fit_matrix(uint64_t *seed, int p, int n, double condition) {
    double *E = doubles(p, n);
    fill_conditioned(seed, p, n, isinf(condition) ? 10 : condition, E);
    for (int k = 1; isinf(condition) && k < p * n; k += 2) E[k] = E[k - 1];
    return E;
}

static void compare_fits(int rows, const vr_form *form) {
    const int shapes[][2] = {{20, 10}, {100, 50}, {200, 140}, {900, 100}, {70, 140}};
    uint64_t seed = 1;
    for (int k = 0; k < 2 * COUNT(shapes) * COUNT(CONDITIONS); k++) {
        const int p = shapes[k / 2 % COUNT(shapes)][0], n = shapes[k / 2 % COUNT(shapes)][1],
                  m = rows * n / 4;
        const double condition = CONDITIONS[k / 2 / COUNT(shapes)];
        double *E = fit_matrix(&seed, p, n, condition), *f = random_values(&seed, p, 1, 0, 0.3);
        double *A = random_values(&seed, m, n, 0, 1), *b = random_values(&seed, m, 1, 1, 0.1);
        double *lower = random_values(&seed, n, 1, 0, 0),
               *upper = random_values(&seed, n, 1, 1, 0.1);
        double *weights = random_values(&seed, p, 1, 1, 0.1);
        const vr_data data = {.E = vr_row_major(p, n, E),
                              .f = f,
                              .weights = k % 2 ? weights : NULL,
                              .ridge = k % 6 == 1 ? 1e-3 : 0,
                              .A = vr_row_major(m, n, A),
                              .row_upper = b,
                              .lower = lower,
                              .upper = upper};
        const bool is_easy = p > n && condition <= 1e4;
        compare(&data, form, is_easy, is_easy ? 1e-9 : 1);
        free(E), free(f), free(A), free(b), free(lower), free(upper), free(weights);
    }
}

TEST(box_form) {
    compare_fits(0, &vr_box_form);
}

TEST(dual_form_on_fits) {
    compare_fits(3, &vr_dual_form);
}

TEST(dual_form_on_qps) {
    const int sizes[] = {5, 20, 60, 130};
    uint64_t seed = 2;
    for (int k = 0; k < COUNT(sizes) * COUNT(CONDITIONS); k++) {
        const int n = sizes[k % COUNT(sizes)] / 2 * 2, m = 3 * n;
        const double condition = CONDITIONS[k / COUNT(sizes)];
        double *B = fit_matrix(&seed, n, n, sqrt(condition)), *P = doubles(n, n);
        for (int at = 0; at < n * n; at++)
            for (int i = 0; i < n; i++) P[at] += B[i * n + at / n] * B[i * n + at % n];
        double *A = random_values(&seed, m, n, 0, 1), *c = random_values(&seed, n, 1, 0, 1);
        double *low = random_values(&seed, m, 1, -2, 0.2),
               *high = random_values(&seed, m, 1, 1, 0.2);
        low[0] = high[0] = 0.01;
        const vr_data data = {.P = vr_row_major(n, n, P),
                              .c = c,
                              .A = vr_row_major(m, n, A),
                              .row_lower = low,
                              .row_upper = high};
        compare(&data, &vr_dual_form, condition <= 1e4, 1e-9);
        free(B), free(P), free(A), free(c), free(low), free(high);
    }
}

/* A box, and rows that leave the origin some room. E has the given rank, and P is its square. With
 * a linear term, or a target far outside, the optimum is unique. */
typedef struct singular {
    int n, m, rank;
    bool as_P;
    double reach; /* of the target */
} singular;

static void with_singular(singular s, void (*use)(const vr_data *, const vr_form *),
                          const vr_form *form) {
    uint64_t seed = (uint64_t)s.m + (uint64_t)s.rank;
    const int n = s.n;
    double *E = random_values(&seed, s.rank, n, 0, 1), *P = doubles(n, n);
    double *target = random_values(&seed, n, 1, 0, s.reach), *f = doubles(s.rank, 1);
    double *A = random_values(&seed, s.m, n, 0, 1), *b = random_values(&seed, s.m, 1, 2, 0.2);
    double *lower = random_values(&seed, n, 1, -1, 0), *upper = random_values(&seed, n, 1, 1, 0);
    multiply(s.rank, n, E, target, f);
    for (int at = 0; at < n * n; at++)
        for (int i = 0; i < s.rank; i++) P[at] += E[i * n + at / n] * E[i * n + at % n];
    vr_data data = {.A = vr_row_major(s.m, n, A), .row_upper = b, .lower = lower, .upper = upper};
    if (s.as_P)
        data.P = vr_row_major(n, n, P), data.c = target;
    else
        data.E = vr_row_major(s.rank, n, E), data.f = f;
    use(&data, form);
    free(E), free(P), free(target), free(f), free(A), free(b), free(lower), free(upper);
}

static void compare_unique(const vr_data *data, const vr_form *form) {
    compare(data, form, true, 1e-9);
    vr_solver *solver = solver_from(data, form);
    assert_in_range(solved(solver, VR_OPTIMAL)->digits, 12, 15);
    vr_solver_free(solver);
}

static void expect_other_optima(const vr_data *data, const vr_form *form) {
    vr_solver *solver = solver_from(data, form);
    const vr_result *result = solved(solver, VR_OPTIMAL);
    assert_ptr_equal(last_form(solver), form);
    assert_int_equal(result->uniqueness, VR_NOT_UNIQUE);
    assert_near(result->residual_norm, 0, 1e-13);
    vr_solver_free(solver);
}

TEST(dual_form_on_singular_objectives) {
    const int sizes[] = {6, 20, 44};
    for (int k = 0; k < 3 * COUNT(sizes); k++) {
        const int n = sizes[k / 3], rank = k % 3 == 2 ? n - 1 : k % 3;
        with_singular((singular){n, 2 * n, rank, true, 10}, compare_unique, &vr_dual_form);
        if (!rank) continue;
        with_singular((singular){n, 2 * n, rank, false, 1e3}, compare_unique, &vr_dual_form);
        with_singular((singular){n, 2 * n, rank, false, 0.01}, expect_other_optima, &vr_dual_form);
    }
}

TEST(forms_on_a_subset_of_the_rows) {
    const vr_form *const forms[] = {&vr_dual_on_rows, &vr_weighted_on_rows};
    for (int k = 0; k < 2 * 4; k++) {
        const int n = 8, rank = k / 2 * n / 3;
        with_singular((singular){n, 300, rank, true, 10}, compare_unique, forms[k % 2]);
        if (rank) with_singular((singular){n, 300, rank, false, 1e3}, compare_unique, forms[k % 2]);
        if (rank % n)
            with_singular((singular){n, 300, rank, false, 0.01}, expect_other_optima, forms[k % 2]);
    }
}

/* The optimum is planted: inside the limits, or on the first row's with a multiplier of −1. The
 * first step that binds makes the dual form complete its matrix. */
TEST(dual_form_as_constraints_come_and_go) {
    const int sizes[] = {1, 7, 50, 130};
    uint64_t seed = 5;
    for (int k = 0; k < 2 * COUNT(sizes); k++) {
        const int n = sizes[k / 2], m = n + 1;
        double *P = doubles(n, n), *A = random_values(&seed, m, n, 0, 1);
        double *c = doubles(n, 1), *high = doubles(m, 1);
        for (int at = 0; at < n * n; at++) P[at] = pow(0.9, abs(at / n - at % n));
        vr_solver *solver =
            solver_for(&(vr_data){.P = vr_row_major(n, n, P), .A = vr_row_major(m, n, A)}, NULL);
        for (const char *step = k % 2 ? "--b--bb-" : "b--b"; *step; step++) {
            const bool binds = *step == 'b';
            double *x = random_values(&seed, n, 1, 0, 1);
            multiply(n, n, P, x, c);
            multiply(m, n, A, x, high);
            for (int j = 0; j < n; j++) c[j] = -c[j] - binds * A[j];
            for (int i = binds; i < m; i++) high[i] += 1;
            assert_int_equal(vr_update(solver, &(vr_data){.c = c, .row_upper = high}, NULL), VR_OK);
            const vr_result *result = solved(solver, VR_OPTIMAL);
            assert_ptr_equal(last_form(solver), &vr_dual_form);
            assert_in_range(result->digits, 9, 15);
            assert_all_near(n, result->x, x, 1e-11);
            assert_near(result->row_duals[0], -binds, 1e-11);
            assert_int_equal(result->row_states[0], binds ? VR_AT_UPPER : VR_NOT_HELD);
            free(x);
        }
        vr_solver_free(solver);
        free(P), free(A), free(c), free(high);
    }
}

TEST(weighted_form_on_lps) {
    uint64_t seed = 3;
    for (int k = 0; k < COUNT(CONDITIONS); k++) {
        const int m = 80, n = 160;
        double *A = fit_matrix(&seed, m, n, fmin(CONDITIONS[k], k < 3 ? 1e5 : INF)),
               *b = doubles(m, 1);
        double *c = random_values(&seed, n, 1, 1, 0.2), *x = random_values(&seed, n, 1, 1, 0.1),
               *zeros = doubles(n, 1);
        multiply(m, n, A, x, b);
        const vr_data data = {
            .c = c, .A = vr_row_major(m, n, A), .row_lower = b, .row_upper = b, .lower = zeros};
        compare(&data, &vr_weighted_form, CONDITIONS[k] <= 1e4, 1e-7);
        free(A), free(b), free(c), free(x), free(zeros);
    }
}

/* A fit of `n` coefficients to `points` points, written in one of the ways that people use. */
typedef enum norm { RANGES, CHEBYSHEV, L1_SPLIT, L1_PAIRS, HINGE, NORMS } norm;

static void compare_tall_lp(uint64_t *seed, norm kind, int points, int n) {
    const int m = kind == CHEBYSHEV || kind == L1_PAIRS ? 2 * points : points;
    const int extra[] = {0, 1, 2 * points, points, points}, width = n + extra[kind];
    double *A = doubles(m, width), *low = doubles(m, 1), *high = doubles(m, 1),
           *c = doubles(width, 1);
    double *lower = doubles(width, 1), *upper = doubles(width, 1);
    for (int j = 0; j < width; j++) {
        c[j] = j < n ? normal(seed) * (kind == RANGES) : 1;
        lower[j] = j >= n ? 0 : j % 4 < 2 ? -INF : -0.01;
        upper[j] = j < n && j % 2 ? 0.02 : INF;
    }
    for (int i = 0; i < m; i++) {
        double *row = A + (ptrdiff_t)i * width;
        const double *mirror = i < points ? NULL : row - (ptrdiff_t)points * width;
        for (int j = 0; j < n; j++) row[j] = mirror ? -mirror[j] : normal(seed);
        high[i] = mirror ? -high[i - points] : kind == RANGES ? 1 + uniform(seed) : normal(seed);
        low[i] = kind == RANGES ? -1 : kind == L1_SPLIT ? high[i] : -INF;
        if (kind != RANGES) row[n + (kind == CHEBYSHEV ? 0 : i % points)] = -1;
        if (kind == L1_SPLIT) row[n + points + i] = 2;
    }
    const vr_data data = {.c = c,
                          .A = vr_row_major(m, width, A),
                          .row_lower = low,
                          .row_upper = high,
                          .lower = lower,
                          .upper = upper};
    compare(&data, &vr_weighted_on_dual, true, 1e-9);
    free(A), free(low), free(high), free(c), free(lower), free(upper);
}

TEST(dualised_form) {
    uint64_t seed = 4;
    for (int k = 0; k < 6 * NORMS; k++)
        compare_tall_lp(&seed, (norm)(k % NORMS), k < 5 * NORMS ? 40 : 150, k < 5 * NORMS ? 5 : 30);
}

/* ---- The guesses ---- */

/* A guess leaves the engine a small share of the columns that it would have had to bring in. */
static void assert_guessed(const vr_data *data, const vr_form *form) {
    vr_solver *plain = solver_in(data, form, VR_START_PLAIN);
    vr_solver *guessing = solver_in(data, form, VR_START_COLD);
    entered = 0;
    const vr_result *expected = solved(plain, VR_OPTIMAL);
    const long unaided = entered;
    entered = 0;
    assert_same_answer(solved(guessing, VR_OPTIMAL), expected, 1e-9);
    assert_true(unaided >= 40);
    assert_in_range(entered, 0, unaided / 10);
    assert_solves_active(data, guessing);
    vr_solver_free(plain);
    vr_solver_free(guessing);
}

/* A non-negative fit of 140 coefficients, under a few rows. */
static void guess_a_fit(const vr_form *form) {
    const int p = 200, n = 140, m = 10;
    uint64_t seed = 7;
    double *E = random_values(&seed, p, n, 0, 1), *f = random_values(&seed, p, 1, 0, 1);
    double *A = random_values(&seed, m, n, 0, 1), *zeros = doubles(n, 1);
    assert_guessed(&(vr_data){.E = vr_row_major(p, n, E),
                              .f = f,
                              .A = vr_row_major(m, n, A),
                              .row_upper = zeros,
                              .lower = zeros},
                   form);
    free(E), free(f), free(A), free(zeros);
}

TEST(a_shortlist_guesses_for_the_weighted_form) {
    guess_a_fit(&vr_weighted_form);
}

TEST(a_shortlist_guesses_for_the_dual_form) {
    guess_a_fit(&vr_dual_form);
}

static void assert_few_steps(const vr_data *data, const vr_form *form) {
    vr_solver *plain = solver_in(data, form, VR_START_PLAIN);
    vr_solver *guessing = solver_in(data, form, VR_START_COLD);
    const vr_result *expected = solved(plain, VR_OPTIMAL), *result = solved(guessing, VR_OPTIMAL);
    assert_same_answer(result, expected, 1e-9);
    assert_in_range(result->iterations, 1, expected->iterations / 5);
    vr_solver_free(plain);
    vr_solver_free(guessing);
}

TEST(interior_points_guess_for_a_singular_qp) {
    with_singular((singular){60, 150, 10, true, 10}, assert_few_steps, &vr_dual_form);
}

TEST(interior_points_guess_for_an_lp) {
    const int m = 80, n = 160;
    uint64_t seed = 8;
    double *A = random_values(&seed, m, n, 0, 1), *x = random_values(&seed, n, 1, 1, 0.1);
    double *c = random_values(&seed, n, 1, 1, 0.2), *b = doubles(m, 1), *zeros = doubles(n, 1);
    multiply(m, n, A, x, b);
    assert_guessed(
        &(vr_data){
            .c = c, .A = vr_row_major(m, n, A), .row_lower = b, .row_upper = b, .lower = zeros},
        &vr_weighted_form);
    free(A), free(x), free(c), free(b), free(zeros);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(planted_problems_end_in_slices_in_every_form),
        cmocka_unit_test(box_form),
        cmocka_unit_test(dual_form_on_fits),
        cmocka_unit_test(dual_form_on_qps),
        cmocka_unit_test(dual_form_on_singular_objectives),
        cmocka_unit_test(forms_on_a_subset_of_the_rows),
        cmocka_unit_test(dual_form_as_constraints_come_and_go),
        cmocka_unit_test(weighted_form_on_lps),
        cmocka_unit_test(dualised_form),
        cmocka_unit_test(a_shortlist_guesses_for_the_weighted_form),
        cmocka_unit_test(a_shortlist_guesses_for_the_dual_form),
        cmocka_unit_test(interior_points_guess_for_a_singular_qp),
        cmocka_unit_test(interior_points_guess_for_an_lp),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
