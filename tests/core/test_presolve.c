/* Presolve by itself: the passes that follow it in a solve would mend its faults, and hide them. */
#include "plant.h"

#include "guess/presolve.h"
#include "model/problem.h"

/* A problem in units of 1. The vectors go by node, as presolve takes them. */
typedef struct reduced {
    vr_problem *problem;
    vr_kkt kkt;
    vr_presolve presolve;
    double *lower, *upper, *cost, *w, *z;
    vr_state *state;
    void *room;
    bool is_consistent;
} reduced;

static void lay_out(reduced *r, vr_arena *arena, const vr_analysis *analysis) {
    vr_kkt_lay_out(&r->kkt, arena, &r->problem->data, analysis);
    vr_presolve_lay_out(&r->presolve, arena, &r->kkt);
    double **const vectors[] = {&r->lower, &r->upper, &r->cost, &r->w, &r->z};
    for (int k = 0; k < COUNT(vectors); k++) *vectors[k] = vr_take_doubles(arena, r->kkt.order);
    r->state = vr_take(arena, (size_t)r->kkt.order, sizeof *r->state);
}

static void reduce(reduced *r, const vr_data *given) {
    assert_non_null(r->problem = vr_problem_new(given, NULL));
    const vr_data *data = &r->problem->data;
    const int n = data->columns, m = data->A.rows;
    vr_analysis analysis;
    vr_arena arena = {0};
    assert_true(vr_kkt_analyse(&analysis, data));
    lay_out(r, &arena, &analysis);
    arena = vr_arena_over(r->room = calloc(arena.used + VR_ALIGNMENT, 1));
    lay_out(r, &arena, &analysis);
    vr_analysis_free(&analysis);
    vr_fill(r->kkt.order, 1, r->z);
    vr_kkt_write(&r->kkt, data, &(vr_scaling){.row = r->z, .unit = r->z, .objective = 1}, 0);
    vr_copy(n, data->lower, r->lower), vr_copy(m, data->row_lower, r->lower + n);
    vr_copy(n, data->upper, r->upper), vr_copy(m, data->row_upper, r->upper + n);
    vr_copy(n, data->c, r->cost);
    r->is_consistent = vr_presolve_run(&r->presolve, r->lower, r->upper, r->cost);
}

static void discard(reduced *r) {
    vr_problem_free(r->problem);
    free(r->room);
}

/* Solves the reduced problem with a dense factor, and maps the answer back into r->w. */
static vr_status solve_reduced(reduced *r) {
    vr_data data = r->problem->data;
    const int n = data.columns, m = data.A.rows;
    data.c = r->cost, data.lower = r->lower, data.upper = r->upper;
    data.row_lower = r->lower + n, data.row_upper = r->upper + n;
    vr_solver *solver = solver_for(&data, &(vr_options){.backend = VR_BACKEND_DENSE});
    const vr_result *result = vr_solve(solver, NULL);
    const vr_status status = result->status;
    vr_copy(n, result->x, r->w);
    for (int i = 0; i < m; i++)
        r->w[n + i] = -(status == VR_INFEASIBLE ? result->ray : result->row_duals)[i];
    memcpy(r->state, result->column_states, (size_t)n);
    memcpy(r->state + n, result->row_states, (size_t)m);
    if (status == VR_INFEASIBLE) vr_postsolve_certificate(&r->presolve, r->w, r->z);
    if (status == VR_OPTIMAL) vr_postsolve(&r->presolve, r->w, r->state, r->z);
    vr_solver_free(solver);
    return status;
}

/* The reduced costs and the states of equalities are made as a solve would report them. */
static const char *fault_of_answer(const planted *q, reduced *r, vr_status status) {
    const int n = q->n;
    double *x = r->w, *y = r->w + n;
    vr_kkt_multiply(&r->kkt, r->kkt.own, r->w, r->z);
    for (int k = 0; k < n + q->m; k++) {
        const double lower = k < n ? q->lower[k] : q->row_lower[k - n];
        const double upper = k < n ? q->upper[k] : q->row_upper[k - n];
        double *multiplier = k < n ? &r->z[k] : &r->w[k];
        *multiplier = k < n ? *multiplier + q->c[k] : -*multiplier;
        if (fabs(*multiplier) < 1e-11) *multiplier = 0;
        if (lower == upper) r->state[k] = *multiplier < 0 ? VR_AT_UPPER : VR_AT_LOWER;
        if (k < n && status == VR_INFEASIBLE) x[k] = vr_clamp(x[k], lower, upper);
        if (k < n && fabs(x[k] - lower) < 1e-11) x[k] = lower;
        if (k < n && fabs(x[k] - upper) < 1e-11) x[k] = upper;
    }
    const vr_result answer = {.status = status,
                              .objective = q->objective,
                              .x = x,
                              .row_duals = y,
                              .reduced_costs = r->z,
                              .column_states = r->state,
                              .row_states = r->state + n,
                              .largest_miss = INF, /* is no part of this */
                              .missed_row = VR_NONE,
                              .ray = status == VR_INFEASIBLE ? y : NULL};
    return fault_of(q, &answer);
}

TEST(answers_and_certificates_are_mapped_back) {
    int seen[3] = {0}, duplicates = 0, contradictions = 0;
    for (uint64_t seed = 1, k = 0; k < 6000; k++) {
        const shape size = {1 + below(&seed, 6), 1 + below(&seed, 5), .has_P = k % 5 == 0};
        planted q = plant_shaped(&seed, size, k % 4 ? VR_OPTIMAL : VR_INFEASIBLE);
        if (k % 3 == 0) disguise(&seed, &q, 1);
        const vr_data data = data_of(&q);
        reduced r;
        reduce(&r, &data);
        if (!r.is_consistent) {
            vr_presolve_contradiction(&r.presolve, r.w);
            vr_postsolve_certificate(&r.presolve, r.w, r.z);
        }
        const char *fault =
            fault_of_answer(&q, &r, r.is_consistent ? solve_reduced(&r) : VR_INFEASIBLE);
        if (fault) fail_msg("problem %d: %s", (int)k, fault);
        for (int at = 0; r.is_consistent && at < r.presolve.count; at++) {
            seen[r.presolve.reductions[at].kind]++;
            duplicates += r.presolve.reductions[at].node >= q.n;
        }
        contradictions += !r.is_consistent;
        discard(&r);
        free_planted(&q);
    }
    assert_true(seen[VR_TIGHTENED] && seen[VR_DOMINATED] && seen[VR_SINGLETON]);
    assert_true(duplicates && contradictions);
}

/* In order: an empty row, a singleton, a forcing row, and a row and twice the same, which settle
 * the free x₃. x₄ is dominated. */
static const double A[] = {0, 0, 0, 0, 0, //
                           2, 0, 0, 0, 0, //
                           0, 1, 1, 0, 0, //
                           1, 0, 0, 1, -1, 2, 0, 0, 2, -2};
static const double COSTS[] = {2, -1, -2, 1, 1}, ZEROS[] = {0, 0, 0, -INFINITY, 0};
static const double ROW_LOWER[] = {-1, 4, -INFINITY, 1, 6};
static const double ROW_UPPER[] = {1, INFINITY, 0, INFINITY, INFINITY};

static vr_data example(void) {
    return (vr_data){.c = COSTS,
                     .A = vr_row_major(5, 5, A),
                     .row_lower = ROW_LOWER,
                     .row_upper = ROW_UPPER,
                     .lower = ZEROS};
}

TEST(every_kind_of_reduction_is_made) {
    const vr_data data = example();
    reduced r;
    reduce(&r, &data);
    for (int j = 0; j < 5; j++) assert_true(r.lower[j] == r.upper[j]);
    for (int k = 5; k < 10; k++) assert_true(isinf(r.lower[k]) && isinf(r.upper[k]));
    assert_int_equal(solve_reduced(&r), VR_OPTIMAL);
    assert_all_near(10, r.w, VALUES(2, 0, 0, 1, 0, 0, -0.5, 2, 0, -0.5), 0);
    discard(&r);
}

TEST(an_update_may_undo_them) {
    const vr_data data = example();
    vr_solver *solver = solver_for(&data, &(vr_options){.backend = VR_BACKEND_SPARSE});
    assert_near(solved(solver, VR_OPTIMAL)->objective, 5, 0);
    const vr_data changes = {.row_upper = VALUES(1, INF, 3, INF, INF),
                             .upper = VALUES(INF, INF, 1, 0, INF)};
    for (int is_cold = 0; is_cold < 2; is_cold++) {
        assert_int_equal(vr_update(solver, &changes, NULL), VR_OK);
        if (is_cold) assert_int_equal(vr_warm_start(solver, NULL, NULL, NULL, NULL), VR_OK);
        const vr_result *result = solved(solver, VR_OPTIMAL);
        assert_all_near(5, result->x, VALUES(3, 2, 1, 0, 0), 0);
    }
    vr_solver_free(solver);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(answers_and_certificates_are_mapped_back),
        cmocka_unit_test(every_kind_of_reduction_is_made),
        cmocka_unit_test(an_update_may_undo_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
