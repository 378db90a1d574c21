/* What the program that calls the library may do: set its own floating-point state, and jump out of
 * a callback. */
#ifndef _GNU_SOURCE
#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for feenableexcept
#endif
#include "plant.h"

#include <fenv.h>

enum { PROBLEMS = 300 };

/* Planting and judging need the usual state. Few ARM processors can trap. */
static void set_traps(bool is_on) {
#if defined(__GLIBC__) && defined(__x86_64__)
    feclearexcept(FE_ALL_EXCEPT);
    (is_on ? feenableexcept : fedisableexcept)(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
    fesetround(is_on ? FE_UPWARD : FE_TONEAREST);
}

static int count_foreign_modes(const vr_progress *progress, void *count) {
    (void)progress;
    *(int *)count += fegetround() != FE_UPWARD;
    return 0;
}

TEST(traps_and_rounding_modes_change_nothing_and_are_kept) {
    uint64_t seed = 1;
    for (int k = 0, foreign = 0; k < PROBLEMS; k++) {
        planted q = plant(&seed, 12);
        const vr_data data = data_of(&q);
        const vr_options options = {.backend = k % 3 ? VR_BACKEND_AUTO : VR_BACKEND_SPARSE,
                                    .progress = count_foreign_modes,
                                    .context = &foreign};
        vr_solver *usual = solver_for(&data, &(vr_options){.backend = options.backend});
        const vr_result *expected = vr_solve(usual, NULL);

        set_traps(true);
        vr_solver *solver = solver_for(&data, &options);
        const vr_result *result = vr_solve(solver, NULL);
        const int mode = fegetround();
        set_traps(false);

        assert_int_equal(mode, FE_UPWARD);
        assert_int_equal(foreign, 0);
        assert_int_equal(result->status, expected->status);
        assert_memory_equal(result->x, expected->x, (size_t)q.n * sizeof(double));
        vr_solver_free(solver);
        vr_solver_free(usual);
        free_planted(&q);
    }
}

TEST(text_is_read_to_nearest_whatever_the_mode) {
    const char *const constraints[] = {"0.3 x >= 0.3"}, *const names[] = {"x"};
    set_traps(true);
    vr_problem *problem = vr_parse_constraints(1, constraints, 1, names, NULL);
    set_traps(false);
    assert_true(vr_problem_data(problem)->row_lower[0] == 0.3);
    vr_problem_free(problem);
}

TEST(flags_are_neither_raised_nor_cleared) {
    uint64_t seed = 2;
    for (int k = 0; k < PROBLEMS; k++) {
        planted q = plant(&seed, 12);
        const vr_data data = data_of(&q);
        feclearexcept(FE_ALL_EXCEPT);
        if (k % 2) feraiseexcept(FE_DIVBYZERO);
        vr_solver *solver = solver_for(&data, NULL);
        vr_solve(solver, NULL);
        assert_int_equal(fetestexcept(FE_ALL_EXCEPT), k % 2 ? FE_DIVBYZERO : 0);
        vr_solver_free(solver);
        free_planted(&q);
    }
}

static int jump_out(const vr_progress *progress, void *place) {
    (void)progress;
    longjmp(*(jmp_buf *)place, 1);
}

/* From a frame of its own, which later calls write over. */
static __attribute__((noinline)) bool is_left_by_a_jump(vr_solver *solver, vr_backend backend) {
    jmp_buf place;
    const vr_options options = {.backend = backend, .progress = jump_out, .context = &place};
    assert_int_equal(vr_set_options(solver, &options, NULL), VR_OK);
    if (setjmp(place)) return true;
    vr_solve(solver, NULL);
    return false;
}

TEST(a_jump_out_of_a_callback_leaves_the_thread_and_the_solver_usable) {
    uint64_t seed = 3;
    int jumps = 0;
    for (int k = 0; k < PROBLEMS; k++) {
        planted q = plant(&seed, k % 10 ? 12 : 90);
        const vr_data data = data_of(&q);
        const vr_options options = {.backend = k % 3 ? VR_BACKEND_AUTO : VR_BACKEND_DENSE};
        vr_solver *left = solver_for(&data, &options), *other = solver_for(&data, &options);
        jumps += is_left_by_a_jump(left, options.backend);
        assert_null(fault_of(&q, solved(other, q.status)));
        assert_int_equal(vr_set_options(left, &options, NULL), VR_OK);
        assert_null(fault_of(&q, solved(left, q.status)));
        vr_solver_free(left);
        vr_solver_free(other);
        free_planted(&q);
    }
    assert_true(jumps > PROBLEMS / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(traps_and_rounding_modes_change_nothing_and_are_kept),
        cmocka_unit_test(text_is_read_to_nearest_whatever_the_mode),
        cmocka_unit_test(flags_are_neither_raised_nor_cleared),
        cmocka_unit_test(a_jump_out_of_a_callback_leaves_the_thread_and_the_solver_usable)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
