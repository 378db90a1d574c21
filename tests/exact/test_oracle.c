/* The exact method through the public solver, and as the oracle for the default method. */
#include "kinds.h"

#include <math.h>

/* The default method checks its answers to 1e-9; these problems have small whole numbers. */
#define OBJECTIVE_TOLERANCE 1e-8

static const vr_options EXACT = {.method = VR_METHOD_EXACT};

static const vr_result *solve(vr_solver *solver) {
    assert_non_null(solver);
    vr_error error;
    const vr_result *result = vr_solve(solver, &error);
    if (!result) fail_msg("%s", error.message);
    return result;
}

/* With a ridge x is unique, so the digits that the default method promises can be tested. */
static bool digits_hold(const sheet *s, const vr_result *found, const vr_result *truth) {
    if (!mpq_sgn(s->values[VR_PART_RIDGE])) return true;
    double largest = 1;
    for (int j = 0; j < s->n; j++) largest = fmax(largest, fabs(truth->x[j]));
    for (int j = 0; j < s->n; j++)
        if (!(fabs(found->x[j] - truth->x[j]) <= largest * pow(10, -found->digits))) return false;
    return true;
}

static bool agrees(const sheet *s, const vr_result *found, const vr_result *truth) {
    if (found->status != truth->status) return false;
    if (truth->status != VR_OPTIMAL) return true;
    const double error = fabs(found->objective - truth->objective);
    return error <= OBJECTIVE_TOLERANCE * (1 + fabs(truth->objective)) &&
           digits_hold(s, found, truth);
}

static void the_default_method_agrees(void **state) {
    (void)state;
    int faults = 0;
    for (int seed = 0; seed < seed_count(4000); seed++) {
        sheet *s = degenerate_problem(seed, false);
        vr_solver *exact = vr_solver_new(sheet_problem(s), &EXACT, NULL);
        vr_solver *usual = vr_solver_new(s->problem, NULL, NULL);
        const vr_result *truth = solve(exact), *found = solve(usual);
        check_proof(s, truth);
        if (!agrees(s, found, truth)) {
            faults++;
            print_error("seed %d: %s at %.17g with %d digits, but truly %s at %s\n", seed,
                        vr_status_name(found->status), found->objective, found->digits,
                        vr_status_name(truth->status), truth->objective_exact);
        }
        vr_solver_free(exact);
        vr_solver_free(usual);
        sheet_free(s);
    }
    assert_int_equal(faults, 0);
}

static void proofs_start_from_the_sparse_back_end_too(void **state) {
    (void)state;
    for (int seed = 0; seed < seed_count(1500); seed++) {
        sheet *s = degenerate_problem(seed, seed % 2);
        const vr_options options = {.method = VR_METHOD_EXACT, .backend = VR_BACKEND_SPARSE};
        vr_solver *solver = vr_solver_new(sheet_problem(s), &options, NULL);
        check_proof(s, solve(solver));
        vr_solver_free(solver);
        sheet_free(s);
    }
}

static void hilbert_from_the_set_of_doubles(void **state) {
    (void)state;
    for (int m = 1; m <= 100; m += m < 20 ? 1 : 40) {
        sheet *s = hilbert_problem(m);
        vr_solver *solver = vr_solver_new(sheet_problem(s), &EXACT, NULL);
        const vr_result *result = solve(solver);
        check_proof(s, result);
        for (int i = 0; i < m; i++) {
            assert_string_equal(result->x_exact[i], "1");
            assert_string_equal(result->row_duals_exact[i], i ? "1" : "2");
        }
        vr_solver_free(solver);
        sheet_free(s);
    }
}

static void updates_replace_numbers(void **state) {
    (void)state;
    sheet *s = sheet_new(1, 0, 1);
    fill(s, VR_PART_E, "1/7");
    fill(s, VR_PART_F, "1/3");
    vr_solver *solver = vr_solver_new(sheet_problem(s), &EXACT, NULL);
    assert_fractions(solve(solver)->x_exact, 1, "7/3");

    vr_data changes = {.f = (double[]){0.5}};
    assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
    assert_fractions(solve(solver)->x_exact, 1, "7/2");

    changes = (vr_data){
        .f = (double[]){0.1}, .exact = &(vr_number){VR_PART_F, 0, 0, "0.1"}, .exact_count = 1};
    assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
    assert_fractions(solve(solver)->x_exact, 1, "7/10");

    assert_int_equal(vr_set_options(solver, NULL, NULL), VR_OK);
    assert_null(solve(solver)->x_exact);
    vr_solver_free(solver);
    sheet_free(s);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_default_method_agrees),
        cmocka_unit_test(proofs_start_from_the_sparse_back_end_too),
        cmocka_unit_test(hilbert_from_the_set_of_doubles),
        cmocka_unit_test(updates_replace_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
