/* The exact method's answers, from poor starts and with no help from doubles. */
#include "kinds.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "exact/number.h"

static void equalities(sheet *s, const char *A, const char *b) {
    fill(s, VR_PART_A, A);
    fill(s, VR_PART_ROW_LOWER, b);
    fill(s, VR_PART_ROW_UPPER, b);
    for (int j = 0; j < s->n; j++) put(s, VR_PART_LOWER, j, 0, 0, 1);
}

static void example_1(void **state) {
    (void)state;
    sheet *s = sheet_new(4, 2, 2);
    equalities(s, "1 2 5 0  0 2 -1 1", "20 8");
    fill(s, VR_PART_E, "0 2 0 0  0 0 1 0");
    fill(s, VR_PART_F, "8 5");
    const vr_result *result = solve_checked(s);
    assert_fractions(result->x_exact, 4, "0 15/4 5/2 3");
    assert_string_equal(result->objective_exact, "13/4");
    assert_true(result->residual_norm == sqrt(6.5));
    assert_int_equal(result->digits, 15);
    sheet_free(s);
}

static void example_4(void **state) {
    (void)state;
    sheet *s = sheet_new(4, 2, 0);
    equalities(s, "1 2 1 0  1 1 0 1", "10 6");
    fill(s, VR_PART_P, "2 -2 0 0  -2 4 0 0  0 0 0 0  0 0 0 0");
    fill(s, VR_PART_C, "-10 0 0 0");
    assert_fractions(solve_checked(s)->x_exact, 4, "23/5 7/5 13/5 0");
    sheet_free(s);
}

static void assert_integer(const char *text, int expected) {
    char written[16];
    snprintf(written, sizeof written, "%d", expected);
    assert_string_equal(text, written);
}

static void hilbert(void **state) {
    (void)state;
    const int orders[] = {1, 2, 6, 12, 13, 30, 50, 100};
    for (size_t k = 0; k < sizeof orders / sizeof *orders; k++) {
        sheet *s = hilbert_problem(orders[k]);
        const vr_result *result = solve_checked(s);
        for (int i = 0; i < s->m; i++) {
            assert_string_equal(result->x_exact[i], "1");
            assert_string_equal(result->row_duals_exact[i], i ? "1" : "2");
        }
        sheet_free(s);
    }
}

/* Every square part of a Cauchy matrix is regular. So x is the only optimum, as no y is 0. */
static void planted_cauchy(void **state) {
    (void)state;
    enum { M = 24 };
    for (uint64_t trial = 0; trial < 12; trial++) {
        uint64_t seed = trial;
        const int spread = trial & 1 ? 9 : 1;
        const double gaps[] = {0, 1, 0x1p-40};
        int u[M], v[M], x[M], y[M];
        for (int i = 0; i < M; i++) {
            u[i] = i * spread + draw(&seed, 1, spread);
            v[i] = i * spread + draw(&seed, 1, spread);
            x[i] = draw(&seed, 0, 4);
            y[i] = draw(&seed, 1, 4);
        }
        sheet *s = cauchy_problem(M, u, v, x, y, gaps[trial % 3]);
        const vr_result *result = solve_checked(s);
        for (int i = 0; i < M; i++) assert_integer(result->x_exact[i], x[i]);
        sheet_free(s);
    }
}

static void ill_conditioned_least_squares(void **state) {
    (void)state;
    enum { N = 20, P = 30 };
    sheet *s = sheet_new(N, 0, P);
    mpq_t sum, term;
    mpq_inits(sum, term, NULL);
    for (int i = 0; i < P; i++) {
        mpq_set_ui(sum, 0, 1);
        for (int j = 0; j < N; j++) {
            put(s, VR_PART_LOWER, j, 0, 0, 1);
            put(s, VR_PART_E, i, j, 1, i + j + 1);
            mpq_set_ui(term, j % 3, 1);
            mpq_mul(term, term, entry(s, VR_PART_E, i, j));
            mpq_add(sum, sum, term);
        }
        put_fraction(s, VR_PART_F, i, 0, sum);
    }
    const vr_result *result = solve_checked(s);
    for (int j = 0; j < N; j++) assert_integer(result->x_exact[j], j % 3);
    mpq_clears(sum, term, NULL);
    sheet_free(s);
}

/* Multiplies by 2^exponent what is finite in a part, or in one of its rows or columns. */
static void rescale(sheet *s, vr_part part, int row, int column, int exponent) {
    for (int i = 0; i < s->rows[part]; i++)
        for (int j = 0; j < s->columns[part]; j++) {
            if ((row >= 0 && i != row) || (column >= 0 && j != column)) continue;
            if (!isfinite(s->doubles[part][i * s->columns[part] + j])) continue;
            mpq_ptr value = entry(s, part, i, j);
            (exponent < 0 ? mpq_div_2exp : mpq_mul_2exp)(value, value, abs(exponent));
            put_fraction(s, part, i, j, value);
        }
}

static void change_units(sheet *s, uint64_t *seed) {
    for (int i = 0; i < s->m; i++) {
        const int exponent = draw(seed, -100, 100);
        for (vr_part part = VR_PART_A; part <= VR_PART_ROW_UPPER; part++)
            rescale(s, part, i, -1, exponent);
    }
    for (int j = 0; j < s->n && !mpq_sgn(s->values[VR_PART_RIDGE]); j++) {
        const int exponent = draw(seed, -100, 100);
        rescale(s, VR_PART_A, -1, j, exponent);
        rescale(s, VR_PART_E, -1, j, exponent);
        rescale(s, VR_PART_P, -1, j, exponent);
        rescale(s, VR_PART_P, j, -1, exponent);
        rescale(s, VR_PART_C, j, -1, exponent);
        rescale(s, VR_PART_LOWER, j, -1, -exponent);
        rescale(s, VR_PART_UPPER, j, -1, -exponent);
    }
}

/* Solves from cold, from a wild start, and in other units. */
static vr_status solve_three_ways(uint64_t seed) {
    sheet *s = degenerate_problem(seed, seed & 4);
    const vr_status status = solve_checked(s)->status;
    for (int k = 0; k < s->n + s->m; k++) s->states[k] = (signed char)draw(&seed, -1, 1);
    for (int j = 0; j < s->n; j++) s->x[j] = j % 4 ? ldexp(draw(&seed, -9, 9), 9 * j) : NAN;
    assert_int_equal(solve_checked(s)->status, status);
    change_units(s, &seed);
    assert_int_equal(solve_checked(s)->status, status);
    sheet_free(s);
    return status;
}

static void degenerate_problems_from_any_start(void **state) {
    (void)state;
    int seen[VR_UNBOUNDED + 1] = {0};
    const int trials = seed_count(1000);
    for (int seed = 0; seed < trials; seed++) seen[solve_three_ways(seed)]++;
    for (int status = VR_OPTIMAL; status <= VR_UNBOUNDED; status++)
        assert_true(seen[status] > trials / 20);
}

/* These have rays that mix columns of A with columns that only P holds, whose length is ε. */
static void rays_across_the_weights(void **state) {
    (void)state;
    const int seeds[] = {4206, 19081, 21962, 37270};
    for (size_t k = 0; k < sizeof seeds / sizeof *seeds; k++)
        assert_int_equal(solve_three_ways(seeds[k]), VR_UNBOUNDED);
}

/* Solves data with one row and two columns at most. */
static sheet *solve_data(const vr_data *data, vr_code expected) {
    sheet *s = sheet_new(2, 1, 0);
    s->problem = vr_problem_new(data, NULL);
    assert_non_null(s->problem);
    assert_int_equal(solve_problem(s, NULL), expected);
    return s;
}

static void numbers_replace_doubles_and_add_up(void **state) {
    (void)state;
    /* The sparse A has no entry (0, 1), and its entry (0, 0) is truly 1/10 + 1/5. */
    const vr_number numbers[] = {{VR_PART_A, 0, 0, "0.1"},           {VR_PART_A, 0, 1, "-1/-7"},
                                 {VR_PART_ROW_LOWER, 0, 0, "1"},     {VR_PART_A, 0, 0, "2e-1"},
                                 {VR_PART_ROW_LOWER, 0, 0, "+.5D1"}, {VR_PART_LOWER, 1, 0, "7."}};
    const vr_data data = {
        .c = (double[]){0.1, 1},
        .A = vr_csr(1, 2, (int[]){0, 1}, (int[]){0}, (double[]){0.3}),
        .row_lower = (double[]){6},
        .lower = (double[]){0, 7},
        .exact = numbers,
        .exact_count = sizeof numbers / sizeof *numbers,
    };
    sheet *s = solve_data(&data, VR_OK);
    assert_fractions(s->result.x_exact, 2, "50/3 7");
    /* c(0) has no number, so it is the double 3602879701896397/2⁵⁵. */
    assert_fractions(s->result.row_duals_exact, 1, "18014398509481985/54043195528445952");
    sheet_free(s);
}

static void every_layout_gives_the_same(void **state) {
    (void)state;
    const double padded[] = {1, 2, NAN, 0, 3, NAN};
    const vr_matrix layouts[] = {
        {VR_ROW_MAJOR, 2, 2, 3, padded, NULL, NULL},
        vr_col_major(2, 2, (double[]){1, 0, 2, 3}),
        vr_csr(2, 2, (int[]){0, 2, 3}, (int[]){1, 0, 1}, (double[]){2, 1, 3}),
        vr_csc(2, 2, (int[]){0, 2, 4}, (int[]){0, 1, 1, 0}, (double[]){1, 0, 3, 2}),
    };
    for (size_t k = 0; k < sizeof layouts / sizeof *layouts; k++) {
        const vr_data data = {.E = layouts[k], .f = (double[]){1, 1}, .borrow = 1};
        sheet *s = solve_data(&data, VR_OK);
        assert_fractions(s->result.x_exact, 2, "1/3 1/3");
        sheet_free(s);
    }
}

static void differences_below_any_double_decide(void **state) {
    (void)state;
    /* 0 ≤ x(0) + x(1) ≤ −1e-400 with x ≥ 0; then a cost of −1e-400 on a column with no end. */
    vr_data data = {
        .A = vr_row_major(1, 2, (double[]){1, 1}),
        .lower = (double[]){0, 0},
        .row_upper = (double[]){0},
        .exact = &(vr_number){VR_PART_ROW_UPPER, 0, 0, "-1e-400"},
        .exact_count = 1,
    };
    sheet *s = solve_data(&data, VR_OK);
    assert_int_equal(s->result.status, VR_INFEASIBLE);
    assert_fractions(s->result.ray_exact, 1, "-1");
    sheet_free(s);

    data.row_upper = NULL;
    data.row_lower = (double[]){1};
    data.exact = &(vr_number){VR_PART_C, 1, 0, "-1e-400"};
    s = solve_data(&data, VR_OK);
    assert_int_equal(s->result.status, VR_UNBOUNDED);
    assert_fractions(s->result.ray_exact, 2, "0 1");
    sheet_free(s);
}

static void a_certificate_of_doubles_is_tried_but_not_trusted(void **state) {
    (void)state;
    sheet *s = sheet_new(1, 3, 0);
    fill(s, VR_PART_A, "1/3 1 1");
    fill(s, VR_PART_ROW_LOWER, "1 0 *");
    fill(s, VR_PART_ROW_UPPER, "* * 2");
    s->ray = (double[]){1, 0, -1.0 / 3};
    assert_fractions(solve_checked(s)->ray_exact, 3, "1 0 -1/3");
    assert_int_equal(s->bits, DBL_MANT_DIG);

    fill(s, VR_PART_ROW_UPPER, "* * 3");
    assert_fractions(solve_checked(s)->x_exact, 1, "3");
    sheet_free(s);
}

static void a_multiple_of_the_first_prime_costs_time_only(void **state) {
    (void)state;
    sheet *s = sheet_new(1, 1, 0);
    equalities(s, "2038074707", "1");
    s->states[0] = VR_NOT_HELD;
    assert_fractions(solve_checked(s)->x_exact, 1, "1/2038074707");
    assert_true(s->bits > DBL_MANT_DIG);
    sheet_free(s);
}

static void assert_convex(int n, const char *P, bool maximise, bool convex) {
    sheet *s = sheet_new(n, 0, 0);
    s->maximise = maximise;
    fill(s, VR_PART_P, P);
    sheet_problem(s);
    assert_int_equal(solve_problem(s, NULL), convex ? VR_OK : VR_ERROR_NOT_CONVEX);
    sheet_free(s);
}

static void convexity_is_decided_exactly(void **state) {
    (void)state;
    assert_convex(2, "2 1  1 2", false, true);
    assert_convex(2, "2 1  1 2", true, false);
    assert_convex(2, "-1 1/3  1/3 -1/9", true, true);
    assert_convex(2, "1 1/3  1/3 1/9", false, true);
    assert_convex(2, "1 1/3  1/3 111111111111111111111112/1000000000000000000000001", false, true);
    assert_convex(2, "1 1/3  1/3 111111111111111111111111/1000000000000000000000000", false, false);
    assert_convex(2, "0 1/1000000000000000000000  1/1000000000000000000000 1", false, false);
    assert_convex(2, "1 0  0 -1/1000000000000000000000", false, false);
    assert_convex(2, "2038074707 2038074707  2038074707 2038074707", false, true);
    assert_convex(3, "1 1 1  1 1 1  1 1 1", false, true);
    assert_convex(3, "1 1 1  1 1 2  1 2 1", false, false);
    assert_convex(3, "2 -1 -1  -1 2 -1  -1 -1 2", false, true);
    assert_convex(3, "3 -2 -2  -2 3 -2  -2 -2 3", false, false);
}

/* P = GᵀG for a Hilbert-like G with fewer rows than columns, so doubles see too low a rank. Moving
 * one entry of the diagonal by 2⁻¹⁰⁰⁰ decides. */
static void convexity_of_a_singular_and_ill_conditioned_P(void **state) {
    (void)state;
    enum { N = 14, RANK = 11 };
    mpq_t term;
    mpq_init(term);
    for (int nudge = -1; nudge <= 1; nudge++) {
        sheet *s = sheet_new(N, 0, 0);
        for (int k = 0; k < N * N; k++) {
            const int i = k / N, j = k % N;
            mpq_ptr sum = entry(s, VR_PART_P, i, j);
            mpq_set_si(sum, i == j && i == 5 ? nudge : 0, 1);
            mpq_div_2exp(sum, sum, 1000);
            for (long t = 1; t <= RANK; t++) {
                mpq_set_ui(term, 1, (t + i) * (t + j));
                mpq_add(sum, sum, term);
            }
            put_fraction(s, VR_PART_P, i, j, sum);
        }
        sheet_problem(s);
        assert_int_equal(solve_problem(s, NULL), nudge < 0 ? VR_ERROR_NOT_CONVEX : VR_OK);
        sheet_free(s);
    }
    mpq_clear(term);
}

static double nearest(const char *text, double (*round_it)(mpq_srcptr)) {
    mpq_t q;
    mpq_init(q);
    assert_int_equal(vr_fraction_read(q, text), VR_OK);
    const double rounded = round_it(q);
    mpq_clear(q);
    return rounded;
}

static void rounding_is_that_of_strtod_and_sqrt(void **state) {
    (void)state;
    const char *const texts[] = {
        "0",
        "0.1",
        "9007199254740993", /* ties */
        "-9007199254740995",
        "9007199254740993.00000000000000000000000000000000001",
        "-9007199254740994.99999999999999999999999999999999999",
        "2.47032822920623272088284396434110686182529901307162e-324", /* about half of the least */
        "2.47032822920623272088284396434110686182529901307163e-324",
        "-7.4109846876186981626485318930233205854758970392148e-324",
        "1e-400",
        "1.797693134862315807e308",
        "-1.797693134862315808e308",
    };
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++)
        assert_true(nearest(texts[k], vr_fraction_nearest) == strtod(texts[k], NULL));

    uint64_t seed = 1;
    for (int trial = 0; trial < 2000; trial++) {
        char text[32];
        const int integer = draw(&seed, 0, 1 << 30);
        snprintf(text, sizeof text, "%de%d", integer, draw(&seed, -340, 310));
        assert_true(nearest(text, vr_fraction_nearest) == strtod(text, NULL));
        snprintf(text, sizeof text, "%d/1024", integer);
        assert_true(nearest(text, vr_fraction_nearest_root) == sqrt(integer / 1024.0));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(example_1),
        cmocka_unit_test(example_4),
        cmocka_unit_test(hilbert),
        cmocka_unit_test(planted_cauchy),
        cmocka_unit_test(ill_conditioned_least_squares),
        cmocka_unit_test(degenerate_problems_from_any_start),
        cmocka_unit_test(rays_across_the_weights),
        cmocka_unit_test(numbers_replace_doubles_and_add_up),
        cmocka_unit_test(every_layout_gives_the_same),
        cmocka_unit_test(differences_below_any_double_decide),
        cmocka_unit_test(a_certificate_of_doubles_is_tried_but_not_trusted),
        cmocka_unit_test(a_multiple_of_the_first_prime_costs_time_only),
        cmocka_unit_test(convexity_is_decided_exactly),
        cmocka_unit_test(convexity_of_a_singular_and_ill_conditioned_P),
        cmocka_unit_test(rounding_is_that_of_strtod_and_sqrt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
