/* Allocations, counted and made to fail. The linker sends the library's calls here. */
#include "plant.h"

static long calls, failing, live; /* call number `failing` fails */

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
void *__real_calloc(size_t count, size_t size);
void *__real_malloc(size_t size);
void __real_free(void *block);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void __wrap_free(void *block);

/* Fresh memory is filled with NaNs, so that reading it shows. */
void *__wrap_malloc(size_t size) {
    if (++calls == failing) return NULL;
    live++;
    void *block = __real_malloc(size);
    return block ? memset(block, 0xFF, size) : NULL;
}

void *__wrap_calloc(size_t count, size_t size) {
    if (++calls == failing) return NULL;
    live++;
    return __real_calloc(count, size);
}

void __wrap_free(void *block) {
    live -= block != NULL;
    __real_free(block);
}
// NOLINTEND(bugprone-reserved-identifier)

TEST(re_solving_allocates_nothing) {
    for (uint64_t seed = 1, k = 0; k < 600; k++) {
        planted problem = plant(&seed, k % 50 ? 25 : 140);
        const vr_data data = data_of(&problem);
        vr_solver *solver = solver_for(&data, NULL);
        for (int round = 0; round < 3; round++) {
            const vr_data changes = vectors_of(&problem);
            calls = 0;
            assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
            const vr_result *result = solved(solver, problem.status);
            assert_int_equal(calls, 0);
            assert_null(fault_of(&problem, result));
            replant(&seed, &problem);
        }
        vr_solver_free(solver);
        free_planted(&problem);
    }
}

/* Only one allocation fails, so a call that reports it must work the second time. */
#define RETRY(fails)                                                                               \
    if (fails) {                                                                                   \
        assert_int_equal(error.code, VR_ERROR_MEMORY);                                             \
        reported++;                                                                                \
        assert_false(fails);                                                                       \
    }

/* Returns how many errors came back. The fit is that of test_api.c's one_call. */
static int use_everything(void) {
    const vr_matrix E = vr_csr(2, 2, (int[]){0, 2, 4}, (int[]){0, 1, 0, 1}, VALUES(1, 1, 2, 1));
    const vr_matrix F = vr_col_major(2, 1, VALUES(1, 0));
    const vr_data data = {
        .E = E, .lower = VALUES(0, 0), .column_names = (const char *[]){"a", "b"}};
    const vr_data changes = {
        .f = F.values, .exact = &(vr_number){VR_PART_F, 0, 0, "1"}, .exact_count = 1};
    int reported = 0;
    vr_error error;
    vr_outcome outcome;
    double x[3][2];
    vr_problem *problem;
    vr_solver *solver;
    vr_accumulator *accumulator;
    const vr_result *result;
    RETRY(vr_nnls(E, F.values, x[0], &outcome, &error))
    RETRY(!(problem = vr_problem_new(&data, &error)))
    RETRY(!(solver = vr_solver_new(problem, NULL, &error)))
    RETRY(vr_solve_many(solver, F, x[1], &outcome, &error))
    RETRY(vr_update(solver, &changes, &error))
    RETRY(vr_set_options(solver, &(vr_options){.method = VR_METHOD_PAPER}, &error))
    RETRY(!(result = vr_solve(solver, &error)))
    RETRY(!(accumulator = vr_accumulator_new(2, 1, &error)))
    RETRY(vr_accumulator_add(accumulator, E, F, NULL, &error))
    if (result) memcpy(x[2], result->x, sizeof x[2]);
    for (int k = 0; k < 3; k++) assert_all_near(2, x[k], VALUES(0, 0.5), 1e-14);
    vr_accumulator_free(accumulator);
    vr_problem_free(problem);
    vr_solver_free(solver);
    return reported;
}

TEST(every_allocation_may_fail) {
    calls = live = 0;
    assert_int_equal(use_everything(), 0);
    const long total = calls;
    assert_true(total > 10);
    for (failing = 1; failing <= total; failing++) {
        calls = 0;
        assert_int_equal(use_everything(), 1);
        assert_int_equal(live, 0);
    }
    failing = 0;
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(re_solving_allocates_nothing),
        cmocka_unit_test(every_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
