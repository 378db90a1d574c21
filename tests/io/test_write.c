/* vr_write, through what vr_read makes of its files. tests/cli/test_convert.py has other readers.
 */
#include "model/matrix.h"
#include "support.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdbool.h>

static const vr_format formats[] = {VR_FORMAT_MPS, VR_FORMAT_LP};

static const char *written(const vr_data *data, vr_format format) {
    const char *path = scratch_text("");
    vr_error error = {0};
    vr_problem *problem = vr_problem_new(data, &error);
    if (!problem ||
        vr_write(problem, path, &(vr_write_options){format, keep_warning, NULL}, &error))
        fail_msg("%s", error.message);
    vr_problem_free(problem);
    return path;
}

static const char *round_trip(const vr_data *data, vr_format format) {
    return read_path(written(data, format), (vr_read_options){0});
}

static void squares_become_residuals(void **state) {
    (void)state;
    const double by_rows[] = {1, 2, 0, 3}, by_columns[] = {1, 0, 2, 3}, nonzeros[] = {1, 2, 3};
    const vr_matrix layouts[] = {vr_row_major(2, 2, by_rows), vr_col_major(2, 2, by_columns),
                                 vr_csr(2, 2, (int[]){0, 2, 3}, (int[]){0, 1, 1}, nonzeros)};
    for (size_t k = 0; k < 2 * COUNT(layouts); k++) {
        const vr_data data = {.E = layouts[k / 2],
                              .f = (double[]){4, 5},
                              .weights = (double[]){6, 0},
                              .ridge = 0.5,
                              .P = vr_row_major(2, 2, (double[]){2, 1, 1, 3}),
                              .A = vr_row_major(1, 2, (double[]){1, 1}),
                              .row_upper = (double[]){9},
                              .lower = (double[]){0, 0}};
        assert_string_equal(
            round_trip(&data, formats[k % 2]),
            "min 0 x1 + 0 x2 + 0 residual1 + 0 residual2 + P(x1,x1) 2.5 + P(x2,x1) 1 + P(x1,x2) 1"
            " + P(x2,x2) 3.5 + P(residual1,residual1) 6 | r1: -inf <= 1 x1 + 1 x2 <= 9"
            " | residual1: 4 <= 1 x1 + 2 x2 + -1 residual1 <= 4"
            " | residual2: 5 <= 3 x2 + -1 residual2 <= 5"
            " | -inf <= residual1 <= inf | -inf <= residual2 <= inf");
        assert_string_equal(warnings(), "");
    }
}

static void in_lp_an_offset_is_the_cost_of_a_column(void **state) {
    (void)state;
    const vr_data data = {.columns = 1, .ridge = 2, .offset = -7, .lower = (double[]){0}};
    assert_string_equal(round_trip(&data, VR_FORMAT_MPS), "min 0 x1 + P(x1,x1) 2 + -7");
    assert_string_equal(round_trip(&data, VR_FORMAT_LP),
                        "min 0 x1 + -7 constant + P(x1,x1) 2 | 1 <= constant <= 1");
}

static void a_ridge_is_not_lost_beside_a_large_curvature(void **state) {
    (void)state;
    const vr_data data = {
        .P = vr_row_major(1, 1, (double[]){1e10}), .ridge = 1e-10, .lower = (double[]){0}};
    for (size_t k = 0; k < COUNT(formats); k++)
        assert_string_equal(round_trip(&data, formats[k]),
                            "min 0 x1 + 0 ridge1 + P(x1,x1) 10000000000 + P(ridge1,ridge1) 1e-10"
                            " | ridge1: 0 <= 1 x1 + -1 ridge1 <= 0 | -inf <= ridge1 <= inf");
}

/* The width of the third row, 2 + 3ε, is no double. */
static void rows_that_a_format_lacks_get_a_slack(void **state) {
    (void)state;
    const vr_data data = {.maximise = 1,
                          .c = (double[]){2},
                          .offset = 3,
                          .lower = (double[]){0},
                          .A = vr_col_major(3, 1, (double[]){4, 5, 6}),
                          .row_lower = (double[]){1, -INFINITY, -(1 + 2 * DBL_EPSILON)},
                          .row_upper = (double[]){2, INFINITY, 1 + DBL_EPSILON}};
    assert_string_equal(round_trip(&data, VR_FORMAT_MPS),
                        "max 2 x1 + 0 slack2 + 0 slack3 + 3 | r1: 1 <= 4 x1 <= 2"
                        " | r2: 0 <= 5 x1 + -1 slack2 <= 0 | r3: 0 <= 6 x1 + -1 slack3 <= 0"
                        " | -inf <= slack2 <= inf | -1 <= slack3 <= 1");
    assert_string_equal(round_trip(&data, VR_FORMAT_LP),
                        "max 2 x1 + 0 slack1 + 0 slack2 + 0 slack3 + 3 constant"
                        " | r1: 0 <= 4 x1 + -1 slack1 <= 0 | r2: 0 <= 5 x1 + -1 slack2 <= 0"
                        " | r3: 0 <= 6 x1 + -1 slack3 <= 0 | 1 <= slack1 <= 2"
                        " | -inf <= slack2 <= inf | -1 <= slack3 <= 1 | 1 <= constant <= 1");
}

static void an_empty_problem_is_written(void **state) {
    (void)state;
    assert_string_equal(round_trip(&(vr_data){0}, VR_FORMAT_MPS), "min");
    assert_string_equal(round_trip(&(vr_data){0}, VR_FORMAT_LP),
                        "min 0 constant | empty: 0 <= 0 constant <= 0 | 1 <= constant <= 1");
}

/* Of any size below 2^most, subnormals included. */
static double draw(uint64_t *seed, int least, int most) {
    *seed = *seed * 6364136223846793005 + 1442695040888963407;
    const int exponent = least + (int)((*seed >> 20) % (unsigned)(most - least));
    return ldexp((*seed & 1024 ? 1 : -1) * (double)(*seed >> 11 | UINT64_C(1) << 52),
                 exponent - 53);
}

static void check_doubles(uint64_t seed, vr_format format) {
    enum { N = 40 };
    double c[N], A[N * N], P[N * N], lower[N], upper[N];
    for (int j = 0; j < N; j++) {
        c[j] = draw(&seed, -1070, 1024);
        const double one = draw(&seed, -2, j % 2 ? 2 : 60), other = draw(&seed, -2, 2);
        lower[j] = fmin(one, other), upper[j] = fmax(one, other);
        for (int i = 0; i < N; i++) A[j * N + i] = draw(&seed, -1070, 1024);
        for (int i = 0; i <= j; i++) P[j * N + i] = P[i * N + j] = draw(&seed, -1070, 1024);
    }
    c[0] = P[1] = P[N] = DBL_MAX;
    c[1] = P[0] = P[2] = P[(size_t)2 * N] = DBL_TRUE_MIN;
    const vr_data data = {.c = c,
                          .offset = c[2],
                          .A = vr_col_major(N, N, A),
                          .P = vr_col_major(N, N, P),
                          .lower = lower,
                          .upper = upper,
                          .row_lower = lower,
                          .row_upper = upper};
    vr_problem *problem = vr_read(written(&data, format), NULL, NULL);
    assert_non_null(problem);
    const vr_data *read = vr_problem_data(problem);
    assert_true((format == VR_FORMAT_LP ? read->c[read->columns - 1] : read->offset) ==
                data.offset);
    assert_memory_equal(read->c, c, sizeof c);
    assert_memory_equal(read->A.values, A, sizeof A);
    for (int k = 0; k < N * N; k++) assert_true(vr_matrix_entry(&read->P, k % N, k / N) == P[k]);
    assert_memory_equal(read->lower, lower, sizeof lower);
    assert_memory_equal(read->upper, upper, sizeof upper);
    for (int i = 0, slack = N; i < N; i++) {
        const bool moved = read->row_lower[i] == read->row_upper[i];
        assert_true((moved ? read->lower[slack] : read->row_lower[i]) == lower[i]);
        assert_true((moved ? read->upper[slack] : read->row_upper[i]) == upper[i]);
        slack += moved;
    }
    vr_problem_free(problem);
}

static void doubles_come_back_to_the_bit(void **state) {
    (void)state;
    for (uint64_t seed = 0; seed < 20; seed++) check_doubles(seed, formats[seed % 2]);
}

static void the_locale_changes_nothing(void **state) {
    (void)state;
    if (!setlocale(LC_ALL, TURKISH)) skip();
    for (size_t k = 0; k < COUNT(formats); k++) check_doubles(1, formats[k]);
    setlocale(LC_ALL, "C");
}

static void names_are_kept_where_they_can_be(void **state) {
    (void)state;
    const char *const names[] = {"a b",    "a_b", "é",  "End", "2nd", "e1",
                                 "x[1,2]", "",    "x8", "x8",  "RHS", "\xFF\n"};
    const double zeros[COUNT(names)] = {0};
    const vr_data data = {.A = vr_row_major(1, COUNT(names), zeros),
                          .row_lower = zeros,
                          .lower = zeros,
                          .column_names = names,
                          .row_names = (const char *[]){"obj"}};
    assert_string_equal(
        round_trip(&data, VR_FORMAT_MPS),
        "min 0 a_b_1 + 0 a_b + 0 é + 0 End + 0 2nd + 0 e1 + 0 x[1,2] + 0 x8_8 + 0 x8"
        " + 0 x8_10 + 0 _RHS + 0 __ | obj_1: 0 <= inf");
    assert_non_null(strstr(
        warnings(), "5 column names are changed to suit the format, such as 'a b' to 'a_b_1'"));
    assert_string_equal(
        round_trip(&data, VR_FORMAT_LP),
        "min 0 a_b_1 + 0 a_b + 0 %C3%A9 + 0 _End + 0 _2nd + 0 _e1 + 0 x(1,2) + 0 x8_8"
        " + 0 x8 + 0 x8_10 + 0 RHS + 0 %FF_ | obj_1: 0 <= 0 a_b_1 <= inf");
}

static void a_limit_that_readers_take_as_none_is_told_of(void **state) {
    (void)state;
    written(&(vr_data){.columns = 1, .upper = (double[]){1e25}}, VR_FORMAT_MPS);
    assert_non_null(strstr(warnings(), "1e20 or more"));
}

static void any_bytes_are_saved_and_a_check_changes_nothing(void **state) {
    (void)state;
    const char *path = scratch_text("min old end"), text[] = "max new end and more";
    assert_int_equal(vr_check_save(path, NULL), VR_OK);
    assert_int_equal(vr_save(path, NULL, 1, NULL), VR_ERROR_ARGUMENT);
    assert_int_equal(vr_check_save(NULL, NULL), VR_ERROR_ARGUMENT);
    assert_string_equal(read_path(path, (vr_read_options){0}), "min 1 old");
    assert_int_equal(vr_save(path, text, strlen("max new end"), NULL), VR_OK);
    assert_string_equal(read_path(path, (vr_read_options){0}), "max 1 new");
}

static void refuses_misuse(void **state) {
    (void)state;
    vr_problem *problem = vr_problem_new(&(vr_data){.columns = 1}, NULL);
    vr_error error;
    assert_int_equal(vr_write(NULL, "a.lp", NULL, NULL), VR_ERROR_ARGUMENT);
    assert_int_equal(vr_write(problem, NULL, NULL, NULL), VR_ERROR_ARGUMENT);
    assert_int_equal(vr_write(problem, "a.lp", &(vr_write_options){.format = 3}, NULL),
                     VR_ERROR_ARGUMENT);
    assert_int_equal(vr_write(problem, "a.gz", NULL, &error), VR_ERROR_ARGUMENT);
    assert_non_null(strstr(error.message, "a.gz: the name must end in"));
    char below_a_file[64];
    snprintf(below_a_file, sizeof below_a_file, "%s/a.lp", scratch_text(""));
    assert_int_equal(vr_write(problem, below_a_file, NULL, &error), VR_ERROR_IO);
#ifdef _WIN32
    assert_non_null(strstr(error.message, "/a.lp: cannot be written: No such file or directory"));
#else
    assert_non_null(strstr(error.message, "/a.lp: cannot be written: Not a directory"));
#endif
    vr_problem_free(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(squares_become_residuals),
        cmocka_unit_test(in_lp_an_offset_is_the_cost_of_a_column),
        cmocka_unit_test(a_ridge_is_not_lost_beside_a_large_curvature),
        cmocka_unit_test(rows_that_a_format_lacks_get_a_slack),
        cmocka_unit_test(an_empty_problem_is_written),
        cmocka_unit_test(doubles_come_back_to_the_bit),
        cmocka_unit_test(the_locale_changes_nothing),
        cmocka_unit_test(names_are_kept_where_they_can_be),
        cmocka_unit_test(a_limit_that_readers_take_as_none_is_told_of),
        cmocka_unit_test(any_bytes_are_saved_and_a_check_changes_nothing),
        cmocka_unit_test(refuses_misuse),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
