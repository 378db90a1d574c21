/* Bad numbers, limits, interruptions and failed allocations in the exact method. */
#include "kinds.h"

#include <stdlib.h>
#include <string.h>

static long allocations_left = -1; /* the one that brings this to 0 fails */

static bool allocation_fails(void) {
    return allocations_left > 0 && --allocations_left == 0;
}

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker's names */
void *__real_malloc(size_t size), *__wrap_malloc(size_t size);
void *__real_calloc(size_t count, size_t size), *__wrap_calloc(size_t count, size_t size);

void *__wrap_malloc(size_t size) {
    return allocation_fails() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size) {
    return allocation_fails() ? NULL : __real_calloc(count, size);
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

static void assert_unproved(const sheet *s, vr_status status) {
    assert_int_equal(s->result.status, status);
    assert_ptr_equal(s->result.x, s->x);
    assert_true(!s->result.x_exact && !s->result.objective_exact && !s->result.ray);
}

static void each_allocation_may_fail(void **state) {
    (void)state;
    int seen[VR_UNBOUNDED + 1] = {0};
    for (int seed = 0; seed < 40; seed++) {
        sheet *s = degenerate_problem(seed, true);
        sheet_problem(s);
        if (seed % 5 == 0 && s->n) s->ray = s->doubles[VR_PART_A]; /* any numbers will do */
        for (long failing = 1;; failing++) {
            allocations_left = failing;
            const vr_code code = solve_problem(s, NULL);
            const bool failed = allocations_left == 0;
            allocations_left = -1;
            assert_int_equal(code, failed ? VR_ERROR_MEMORY : VR_OK);
            if (!failed) break;
            assert_null(s->storage);
            assert_null(s->result.x_exact);
        }
        check_proof(s, &s->result);
        seen[s->result.status]++;
        sheet_free(s);
    }
    assert_true(seen[VR_OPTIMAL] && seen[VR_INFEASIBLE] && seen[VR_UNBOUNDED]);
}

typedef struct countdown {
    vr_monitor monitor;
    int looks_left;
} countdown;

/* Asks to be called again at the method's very next look at the monitor. */
static int stop_in_turn(const vr_progress *progress, void *context) {
    (void)progress;
    countdown *c = context;
    c->monitor.next_report = 0;
    return --c->looks_left == 0;
}

static void each_look_at_the_watch_may_stop_it(void **state) {
    (void)state;
    for (int seed = 0; seed < 16; seed++) {
        sheet *s = degenerate_problem(seed, true);
        const vr_data *data = vr_problem_data(sheet_problem(s));
        countdown c = {0};
        const vr_options options = {.progress = stop_in_turn, .context = &c};
        for (int looks = 1; c.looks_left <= 0; looks++) {
            c = (countdown){vr_monitor_start(&options), looks};
            s->result = (vr_result){VR_OPTIMAL, .x = s->x, .ray = s->x, .column_states = s->states,
                                    .row_states = s->states + s->n};
            vr_exact_free(s->storage);
            assert_int_equal(vr_exact_solve(data, &c.monitor, &s->result, &s->storage, NULL),
                             VR_OK);
            if (!c.looks_left) assert_unproved(s, VR_INTERRUPTED);
        }
        check_proof(s, &s->result);
        sheet_free(s);
    }
}

static void limits_end_in_their_status(void **state) {
    (void)state;
    /* The reduced costs look like ties but are not, so this takes several passes. */
    enum { M = 30 };
    int nodes[M], x[M], y[M];
    for (int i = 0; i < M; i++) nodes[i] = i + 1, x[i] = i % 3, y[i] = 1;
    sheet *s = cauchy_problem(M, nodes, nodes, x, y, 0x1p-40);
    sheet_problem(s);

    assert_int_equal(solve_problem(s, &(vr_options){.iteration_limit = 25}), VR_OK);
    assert_unproved(s, VR_ITERATION_LIMIT);
    assert_int_equal(s->result.iterations, 25);
    assert_int_equal(solve_problem(s, &(vr_options){.time_limit = 1e-9}), VR_OK);
    assert_unproved(s, VR_TIME_LIMIT);

    const int caps[] = {1, 53, 54, 150};
    for (size_t k = 0; k < sizeof caps / sizeof *caps; k++) {
        assert_int_equal(solve_problem(s, &(vr_options){.max_bits = caps[k]}), VR_OK);
        assert_unproved(s, VR_INACCURATE);
        assert_non_null(strstr(s->result.warning, "max_bits"));
        assert_int_equal(s->bits, caps[k] < 53 ? 53 : caps[k]);
    }
    assert_int_equal(solve_problem(s, &(vr_options){.max_bits = INT64_MAX}), VR_OK);
    check_proof(s, &s->result);
    sheet_free(s);
}

static void only_a_sparse_start_has_a_time_limit_of_its_own(void **state) {
    (void)state;
    sheet *s = hilbert_problem(3);
    const vr_data *data = vr_problem_data(sheet_problem(s));
    for (int k = 0; k < 3; k++) {
        const vr_options options = {.time_limit = k == 1 ? 7200 : 0};
        vr_monitor monitor = vr_monitor_start(&options);
        monitor.started -= 3600;
        s->result = (vr_result){VR_INACCURATE, .x = s->x, .column_states = s->states,
                                .row_states = s->states + s->n,
                                .backend = k ? VR_BACKEND_SPARSE : VR_BACKEND_DENSE};
        vr_exact_free(s->storage);
        assert_int_equal(vr_exact_solve(data, &monitor, &s->result, &s->storage, NULL), VR_OK);
        assert_int_equal(s->result.status, k == 2 ? VR_TIME_LIMIT : VR_OPTIMAL);
    }
    assert_non_null(strstr(s->result.warning, "half an hour"));
    sheet_free(s);
}

/* Gives one number to a problem whose doubles are fine. */
static void assert_outcome(vr_part part, const char *text, vr_code code, const char *words) {
    const double zero = 0, one = 1;
    const vr_data data = {
        .E = vr_row_major(1, 1, &one),
        .A = vr_row_major(1, 1, &one),
        .row_upper = &zero,
        .upper = &zero,
        .exact = &(vr_number){part, 0, 0, text},
        .exact_count = 1,
    };
    sheet *s = sheet_new(1, 1, 0);
    s->problem = vr_problem_new(&data, NULL);
    assert_int_equal(solve_problem(s, NULL), code);
    assert_non_null(strstr(s->error.message, words));
    sheet_free(s);
}

static void bad_numbers_are_named(void **state) {
    (void)state;
    const char *const texts[] = {"",      "-",   ".",     "1/",  "/2",  "1/0",  "1/0.0e5",
                                 "1/2/3", "1e",  "e5",    " 1",  "1 ",  "1,5",  "0x1",
                                 "inf",   "nan", "1.2.3", "--1", "1e+", "1e2.5"};
    for (size_t k = 0; k < sizeof texts / sizeof *texts; k++)
        assert_outcome(VR_PART_A, texts[k], VR_ERROR_ARGUMENT, "A[0, 0] is not a decimal");
    assert_outcome(VR_PART_WEIGHTS, "-1e-400", VR_ERROR_ARGUMENT, "weights[0] is negative");
    assert_outcome(VR_PART_RIDGE, "-1e-400", VR_ERROR_ARGUMENT, "ridge[0] is negative");
    assert_outcome(VR_PART_LOWER, "1e-400", VR_ERROR_ARGUMENT, " lower[0] is above upper[0]");
    assert_outcome(VR_PART_ROW_LOWER, "1e-400", VR_ERROR_ARGUMENT, "row_lower[0] is above");
}

static void digits_and_exponents_are_limited(void **state) {
    (void)state;
    assert_outcome(VR_PART_F, "1e-10000", VR_OK, "");
    assert_outcome(VR_PART_F, "1e-10001", VR_ERROR_LIMIT, "exponent past ±10000");
    assert_outcome(VR_PART_F, "1/1e99999999999999999999999", VR_ERROR_LIMIT, "f[0, 0]");
    char text[10003] = ".";
    memset(text + 1, '7', 10000);
    assert_outcome(VR_PART_F, text, VR_OK, "");
    text[10001] = '7';
    assert_outcome(VR_PART_F, text, VR_ERROR_LIMIT, "over 10000 digits");
}

/* The equations of half a million active columns would take 1 TB. */
static void too_large_a_system_is_refused(void **state) {
    (void)state;
    enum { N = 500000 };
    vr_problem *problem = vr_problem_new(&(vr_data){.columns = N, .ridge = 1}, NULL);
    void *zeros = calloc(N, sizeof(double));
    vr_result result = {.x = zeros, .column_states = zeros};
    const vr_options options = {0};
    vr_monitor monitor = vr_monitor_start(&options);
    vr_exact *storage;
    vr_error error;
    assert_int_equal(vr_exact_solve(vr_problem_data(problem), &monitor, &result, &storage, &error),
                     VR_ERROR_MEMORY);
    assert_non_null(strstr(error.message, "the exact method needs 100"));
    free(zeros);
    vr_problem_free(problem);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_allocation_may_fail),
        cmocka_unit_test(each_look_at_the_watch_may_stop_it),
        cmocka_unit_test(limits_end_in_their_status),
        cmocka_unit_test(only_a_sparse_start_has_a_time_limit_of_its_own),
        cmocka_unit_test(bad_numbers_are_named),
        cmocka_unit_test(digits_and_exponents_are_limited),
        cmocka_unit_test(too_large_a_system_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
