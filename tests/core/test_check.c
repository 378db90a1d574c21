/* Each of the library's checks must pass a right answer, and be able to fail. */
#include "support.h"

#include "check/certificate.h"
#include "check/refine.h"
#include "check/residual.h"
#include "check/verdict.h"

#define TOLERANCE 1e-9

/* A problem of two variables, each with the unit 1. */
typedef struct fixture {
    vr_problem *problem;
    const vr_data *data;
    vr_point point;
    vr_refiner refiner;
    vr_units own_units, *units;
    vr_judge judge;
    char block[8192];
} fixture;

static void open_fixture(fixture *t, const vr_data *data) {
    memset(t, 0, sizeof *t);
    t->problem = vr_problem_new(data, NULL);
    t->data = vr_problem_data(t->problem);
    vr_arena arena = vr_arena_over(t->block);
    vr_point_lay_out(&t->point, &arena, t->data);
    vr_refiner_lay_out(&t->refiner, &arena, t->data);
    vr_units_lay_out(&t->own_units, &arena, t->data);
    vr_judge_lay_out(&t->judge, &arena, t->data);
    t->judge.data = t->data, t->judge.tolerance = TOLERANCE;
    assert_true(arena.used + VR_ALIGNMENT <= sizeof t->block);
    t->units = t->refiner.units = &t->own_units;
    t->units->column[0] = t->units->column[1] = 1;
}

/* Evaluates at x and the first row's multiplier. */
static vr_point *at(fixture *t, double x0, double x1, double y) {
    vr_point_round(t->data, &t->point);
    t->point.x[0] = x0, t->point.x[1] = x1;
    if (t->data->A.rows) t->point.y[0] = y;
    vr_evaluate_doubled(t->data, &t->point);
    return &t->point;
}

static void hold(fixture *t, int first, int second, int row) {
    t->point.column_states[0] = (vr_state)first, t->point.column_states[1] = (vr_state)second;
    t->point.row_states[0] = (vr_state)row;
}

/* Minimise s·(x + 2y) with s·(x + y) ≥ s and x, y ≥ 0: at (1, 0), with the multiplier 1. */
static void open_lp(fixture *t, double s) {
    open_fixture(t, &(vr_data){.c = VALUES(s, 2 * s),
                               .A = vr_row_major(1, 2, VALUES(s, s)),
                               .row_lower = VALUES(s),
                               .lower = VALUES(0, 0)});
    hold(t, VR_NOT_HELD, VR_AT_LOWER, VR_AT_LOWER);
}

/* ---- Optimal ---- */

TEST(optimality_at_any_scale) {
    const double scales[] = {1e-20, 1, 1e20};
    for (int k = 0; k < 2 * COUNT(scales); k++) {
        fixture t;
        open_lp(&t, scales[k / 2]);
        vr_judge *judge = k % 2 ? &t.judge : NULL;
        assert_near(vr_check(t.data, at(&t, 1, 0, 1), judge), 0, 0);
        const double wrong[][3] = {{1 - 1e-8, 0, 1}, {1 + 1e-8, 0, 1}, {1, 0, 1 + 1e-8},
                                   {0, 1, 2},        {1, -1e-300, 1},  {1, 0, -1},
                                   {NAN, 0, 1},      {1, NAN, 1},      {1, 0, NAN},
                                   {INF, 0, 1},      {1, 0, INF}};
        for (int w = 0; w < COUNT(wrong); w++)
            assert_true(vr_check(t.data, at(&t, wrong[w][0], wrong[w][1], wrong[w][2]), judge) >
                        TOLERANCE);
        vr_problem_free(t.problem);
    }
}

TEST(each_error_shows_its_own_fault) {
    const struct {
        double x, y, primal, dual, gap;
    } cases[] = {{0.5, 1, 1, 0, 1}, {1, 0.5, 0, 1.0 / 3, 0}, {2, 1, 0, 0, 0.5}};
    fixture t;
    open_lp(&t, 1);
    for (int k = 0; k < COUNT(cases); k++) {
        vr_check(t.data, at(&t, cases[k].x, 0, cases[k].y), NULL);
        assert_near(t.point.primal_error, cases[k].primal, 1e-15);
        assert_near(t.point.dual_error, cases[k].dual, 1e-15);
        assert_near(t.point.gap_error, cases[k].gap, 1e-15);
    }
    vr_problem_free(t.problem);
}

TEST(the_primal_residual_sees_below_the_rounding_of_x) {
    fixture t;
    open_lp(&t, 1);
    assert_near(vr_primal_residual(t.data, at(&t, 1, 0, 1), t.units), 0, 0);
    assert_near(vr_row_miss(t.data, at(&t, 1, 1e-20, 1), 0), 1e-20, 1e-35);
    assert_true(vr_primal_residual(t.data, &t.point, t.units) > VR_CONVERGED);

    hold(&t, VR_NOT_HELD, VR_NOT_HELD, VR_NOT_HELD);
    assert_near(vr_row_miss(t.data, at(&t, 3, 0, 0), 0), 0, 0);
    assert_near(vr_row_miss(t.data, at(&t, 0.25, 0, 0), 0), -0.75, 0);
    assert_true(vr_primal_residual(t.data, at(&t, NAN, 0, 1), t.units) == INF);
    vr_problem_free(t.problem);
}

static double dual_residual(fixture *t, vr_point *point) {
    return vr_dual_residual(t->data, point, t->units, vr_wrong_slope(t->data, point, t->units));
}

TEST(the_dual_residual_sees_wrong_signs) {
    fixture t;
    open_lp(&t, 1);
    assert_near(dual_residual(&t, at(&t, 1, 0, 1)), 0, 0);
    assert_true(dual_residual(&t, at(&t, 1, 0, 1 + 1e-13)) > VR_ROUNDING);
    assert_true(dual_residual(&t, at(&t, 1, 0, NAN)) == INF);
    hold(&t, VR_AT_LOWER, VR_NOT_HELD, VR_AT_LOWER); /* the other vertex */
    assert_true(dual_residual(&t, at(&t, 0, 1, 2)) > 0.1);
    hold(&t, VR_AT_LOWER, VR_AT_LOWER, VR_AT_LOWER);
    assert_true(dual_residual(&t, at(&t, 0, 0, -1)) > 0.1);
    vr_problem_free(t.problem);
}

TEST(a_large_origin_excuses_only_rounding) {
    fixture t;
    open_fixture(&t, &(vr_data){.A = vr_row_major(1, 2, VALUES(-1, 1)), .row_lower = VALUES(61)});
    const double allowed = *vr_allowed_misses(&t.judge, at(&t, 1.7e9, 1.7e9 + 61, 0));
    assert_true(allowed > 1.7e9 * DBL_EPSILON && allowed < 1e-4);
    assert_true(vr_could_hide_contradiction(t.data, at(&t, 1e20, 1e20, 0), t.units, VR_ROUNDING,
                                            TOLERANCE));
    assert_false(
        vr_could_hide_contradiction(t.data, at(&t, 0, 61, 0), t.units, VR_ROUNDING, TOLERANCE));
    assert_true(vr_could_hide_contradiction(t.data, &t.point, t.units, NAN, TOLERANCE));
    vr_problem_free(t.problem);
}

TEST(an_exact_fit_leaves_only_rounding) {
    fixture t;
    open_fixture(&t, &(vr_data){.E = vr_row_major(1, 2, VALUES(3, -3)), .f = VALUES(1)});
    assert_true(vr_is_exact_fit(t.data, at(&t, 1.0 / 3, 0, 0)));
    assert_false(vr_is_exact_fit(t.data, at(&t, 1.0 / 3, 1e-13, 0)));
    assert_false(vr_is_exact_fit(t.data, at(&t, 1e17, 1e17, 0)));
    assert_false(vr_is_exact_fit(t.data, at(&t, NAN, 0, 0)));
    vr_problem_free(t.problem);
}

TEST(margins_are_clear_only_beyond_the_error) {
    fixture t;
    open_lp(&t, 1);
    assert_true(vr_has_clear_margins(t.data, at(&t, 1, 0, 1), t.units, 1e-9));
    assert_false(vr_has_clear_margins(t.data, at(&t, 1, 0, 2), t.units, 1e-9));
    assert_false(vr_has_clear_margins(t.data, at(&t, 1, 0, -1), t.units, 1e-9));
    hold(&t, VR_NOT_HELD, VR_NOT_HELD, VR_NOT_HELD);
    assert_true(vr_has_clear_margins(t.data, at(&t, 1, 1e-6, 0), t.units, 1e-9));
    assert_false(vr_has_clear_margins(t.data, at(&t, 2, 1e-10, 0), t.units, 1e-9));
    assert_false(vr_has_clear_margins(t.data, at(&t, 0.5, 0.5 + 1e-10, 0), t.units, 1e-9));
    vr_problem_free(t.problem);
}

/* ---- Refinement ---- */

/* For the Hessian I and no rows. It gives *share of the right step. */
static void solve_identity(void *share, const vr_point *point, double *z, double *miss) {
    (void)miss;
    for (int j = 0; j < 2; j++) z[j] *= point->column_states[j] ? 0 : -*(const double *)share;
}

/* Minimises ½‖x − (1, 3)‖² from (2, 0). */
static double error_of_refinement(double share) {
    fixture t;
    open_fixture(&t, &(vr_data){.columns = 2, .ridge = 1, .c = VALUES(-1, -3)});
    t.refiner.solve = solve_identity, t.refiner.form = &share;
    const vr_aim aim = {VR_X_AND_Y, .error = VR_CONVERGED};
    const double error = vr_refine(t.data, at(&t, 2, 0, 0), &t.refiner, aim);
    if (error < 1e-3) assert_all_near(2, t.point.x, VALUES(1, 3), 3 * error + DBL_EPSILON);
    vr_problem_free(t.problem);
    return error;
}

TEST(refinement_knows_whether_it_has_converged) {
    assert_true(error_of_refinement(1) <= VR_CONVERGED);
    assert_true(error_of_refinement(0.999) <= VR_CONVERGED);
    const double shares[] = {0.1, 2, 3, NAN};
    for (int k = 0; k < COUNT(shares); k++) assert_true(error_of_refinement(shares[k]) > 0.1);
}

/* ---- The verdict ---- */

static vr_ruling rule(fixture *t, vr_claim_kind kind, vr_grounds grounds) {
    const vr_claim claim = {kind, grounds, t->units, .is_feasible = true};
    return vr_conclude(&t->judge, &t->point, &claim);
}

/* Minimise x + 2y with x + y = 1, twice. Any multipliers that add up to 1 prove (1, 0). */
TEST(multipliers_that_have_drifted_widen_nothing) {
    for (int k = 0; k < 2 * 4; k++) {
        const double drift = VALUES(0, 1e6, 1e12, 1e15)[k / 2], *ones = VALUES(1, 1, 1, 1);
        const bool is_right = k % 2;
        fixture t;
        open_fixture(&t, &(vr_data){.c = VALUES(1, 2),
                                    .A = vr_row_major(2, 2, ones),
                                    .row_lower = ones,
                                    .row_upper = ones,
                                    .lower = VALUES(0, 0)});
        hold(&t, is_right ? VR_NOT_HELD : VR_AT_LOWER, is_right ? VR_AT_LOWER : VR_NOT_HELD,
             VR_AT_LOWER);
        t.point.row_states[1] = VR_AT_LOWER, t.point.y[1] = -drift;
        at(&t, is_right, !is_right, drift + (is_right ? 1 : 2));
        assert_int_equal(rule(&t, VR_CLAIMS_OPTIMUM, VR_REFINED).status,
                         is_right ? VR_OPTIMAL : VR_INACCURATE);
        assert_near(t.point.x[0], is_right, 0);
        vr_problem_free(t.problem);
    }
}

/* x ≥ 1 costs 1e20 a unit, and y gains 1e-12 for each up to 1. */
TEST(a_heavy_part_excuses_nothing_in_a_light_one) {
    for (int y = 0; y <= 1; y++) {
        fixture t;
        open_fixture(&t, &(vr_data){.c = VALUES(1e20, -1e-12),
                                    .A = vr_row_major(1, 2, VALUES(1, 0)),
                                    .row_lower = VALUES(1),
                                    .lower = VALUES(-INF, 0),
                                    .upper = VALUES(INF, 1)});
        hold(&t, VR_NOT_HELD, y ? VR_AT_UPPER : VR_AT_LOWER, VR_AT_LOWER);
        for (vr_grounds grounds = VR_REFINED; grounds <= VR_CLEAR; grounds++) {
            at(&t, 1, y, 1e20);
            assert_int_equal(rule(&t, VR_CLAIMS_OPTIMUM, grounds).status,
                             y ? VR_OPTIMAL : VR_INACCURATE);
        }
        vr_problem_free(t.problem);
    }
}

TEST(a_point_that_is_not_finite_is_no_answer) {
    for (int k = 0; k < 2 * 4; k++) {
        fixture t;
        open_fixture(&t, &(vr_data){.c = VALUES(-1, 0), .A = vr_row_major(1, 2, VALUES(0, 1))});
        at(&t, k % 2 ? INF : NAN, 0, 0);
        t.point.ray[0] = 1;
        const vr_grounds grounds = k / 2 == VR_RELAXED ? VR_REFINED : (vr_grounds)(k / 2);
        assert_int_equal(rule(&t, VR_CLAIMS_OPTIMUM, grounds).status, VR_INACCURATE);
        at(&t, k % 2 ? INF : NAN, 0, 0);
        assert_int_equal(rule(&t, VR_CLAIMS_RAY, grounds).status, VR_INACCURATE);
        vr_problem_free(t.problem);
    }
}

/* A flow of 1e12 out of one node and into the other, where the multipliers are 1 but for noise. */
TEST(a_certificate_is_judged_by_the_data_and_not_by_the_point) {
    for (int imbalance = 0; imbalance <= 1; imbalance++) {
        const double *limits = VALUES(1e12 + imbalance, -1e12);
        fixture t;
        open_fixture(&t, &(vr_data){.A = vr_row_major(2, 2, VALUES(1, 1, -1, -1)),
                                    .row_lower = limits,
                                    .row_upper = limits,
                                    .lower = VALUES(0, 0)});
        at(&t, 0, 0, 0);
        t.point.ray[0] = 1 + 32 * DBL_EPSILON, t.point.ray[1] = 1;
        assert_int_equal(rule(&t, VR_CLAIMS_CERTIFICATE, VR_REFINED).status,
                         imbalance ? VR_INFEASIBLE : VR_INACCURATE);
        vr_problem_free(t.problem);
    }
}

/* ---- Infeasible and unbounded ---- */

static double excess(fixture *t, double first, double second, double allowed) {
    return vr_clean_certificate(t->data, at(t, 0, 0, 0), t->units, VALUES(first, second),
                                VALUES(allowed, allowed))
        .margin;
}

TEST(farkas_certificates) {
    fixture t;
    vr_data data = {.A = vr_row_major(2, 2, VALUES(1, 1, 1, 1)),
                    .row_lower = VALUES(2, 0),
                    .row_upper = VALUES(5, 1)};
    open_fixture(&t, &data);
    assert_near(excess(&t, 1, -1, 0.125), 4, 1e-15);
    assert_all_near(2, t.point.ray, VALUES(1, -1), 0);
    assert_near(excess(&t, 1e-200, -1e-200, 2), 0.25, 1e-15);
    const double wrong[][2] = {{-1, 1}, {1, -1 + 1e-12}, {0, 0}, {NAN, -1}, {1, NAN}, {INF, -INF}};
    for (int w = 0; w < COUNT(wrong); w++)
        assert_near(excess(&t, wrong[w][0], wrong[w][1], TOLERANCE), 0, 0);
    vr_problem_free(t.problem);

    for (int k = 0; k < 2; k++) { /* the bounds alone forbid the first row, or just allow it */
        const double upper[] = {1, k ? 1 : 0.5};
        data.upper = upper;
        open_fixture(&t, &data);
        assert_near(excess(&t, 1, 0, 0.125), k ? 0 : 4, 1e-15);
        vr_problem_free(t.problem);
    }
}

static bool is_ray(const vr_data *data, double first, double second) {
    fixture t;
    open_fixture(&t, data);
    const bool passes = vr_clean_ray(t.data, at(&t, 0, 0, 0), t.units, VALUES(first, second));
    vr_problem_free(t.problem);
    return passes;
}

TEST(rays) {
    const vr_data lp = {.c = VALUES(-2, 1),
                        .A = vr_row_major(1, 2, VALUES(1, -1)),
                        .row_upper = VALUES(0),
                        .lower = VALUES(0, -INF)};
    assert_true(is_ray(&lp, 1, 1));
    const double wrong[][2] = {{1, 1 - 1e-12}, {1, 2},   {-1e-20, -1e-20}, {0, 0},
                               {NAN, 1},       {1, NAN}, {INF, INF}};
    for (int w = 0; w < COUNT(wrong); w++) assert_false(is_ray(&lp, wrong[w][0], wrong[w][1]));

    vr_data flat = lp;
    flat.P = vr_row_major(2, 2, VALUES(1, -1, -1, 1));
    flat.E = vr_row_major(1, 2, VALUES(1, -1));
    assert_true(is_ray(&flat, 1, 1));
    vr_data stopped[] = {flat, flat, flat, flat}; /* each only just */
    stopped[0].P = vr_row_major(2, 2, VALUES(1, -1, -1, 1 + 1e-14));
    stopped[1].E = vr_row_major(1, 2, VALUES(1, -1 + 1e-12));
    stopped[2].ridge = 1e-30;
    stopped[3].upper = VALUES(INF, 1e30);
    for (int k = 0; k < COUNT(stopped); k++) assert_false(is_ray(&stopped[k], 1, 1));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(optimality_at_any_scale),
        cmocka_unit_test(each_error_shows_its_own_fault),
        cmocka_unit_test(the_primal_residual_sees_below_the_rounding_of_x),
        cmocka_unit_test(the_dual_residual_sees_wrong_signs),
        cmocka_unit_test(a_large_origin_excuses_only_rounding),
        cmocka_unit_test(an_exact_fit_leaves_only_rounding),
        cmocka_unit_test(margins_are_clear_only_beyond_the_error),
        cmocka_unit_test(refinement_knows_whether_it_has_converged),
        cmocka_unit_test(multipliers_that_have_drifted_widen_nothing),
        cmocka_unit_test(a_heavy_part_excuses_nothing_in_a_light_one),
        cmocka_unit_test(a_point_that_is_not_finite_is_no_answer),
        cmocka_unit_test(a_certificate_is_judged_by_the_data_and_not_by_the_point),
        cmocka_unit_test(farkas_certificates),
        cmocka_unit_test(rays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
