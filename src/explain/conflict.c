/* An irreducible infeasible set, from Farkas's certificate. The certificates on its limits form a
 * cone, and the limits of an edge of that cone are such a set (Gleeson and Ryan). So we solve
 *
 *     maximise  Σ y·limit   subject to   Aᵀy + z = 0,   Σ weight·|y| + Σ weight·|z| = 1
 *
 * for multipliers y of rows and z of bounds with the certificate's signs. Those that come out as 0
 * are fixed there, and the LP is solved again from its last answer, until that is its only one. */
#include "base/error.h"
#include "check/certificate.h"
#include "model/scaling.h"
#include "solve/solver.h"

#include <limits.h>
#include <stdlib.h>

typedef struct search {
    vr_data data;                       /* the constraints, with no bounds but those in the set */
    vr_state *row_sides, *column_sides; /* the set; the user's arrays */
    vr_point point;
    vr_scaling scaling;
    vr_units units;
    double *lower, *upper, *y, *allowed;

    /* The LP has a variable for each limit in the first set. */
    vr_data lp;
    int *member; /* the row of each variable, or the column after the rows */
    int *place;  /* of each row among the variables */
    int *starts, *indices;
    double *values, *cost, *most, *least, *target;
} search;

static void lay_out(search *s, vr_arena *arena, size_t entries) {
    const int n = s->data.columns, m = s->data.A.rows;
    vr_point_lay_out(&s->point, arena, &s->data);
    vr_scaling_lay_out(&s->scaling, arena, &s->data);
    vr_units_lay_out(&s->units, arena, &s->data);
    s->lower = vr_take_doubles(arena, n);
    s->upper = vr_take_doubles(arena, n);
    s->y = vr_take_doubles(arena, m);
    s->allowed = vr_take_doubles(arena, m);
    s->member = vr_take_ints(arena, m + n);
    s->place = vr_take_ints(arena, m);
    s->cost = vr_take_doubles(arena, m + n);
    s->most = vr_take_doubles(arena, m + n);
    s->least = vr_take_doubles(arena, m + n);
    s->starts = vr_take_ints(arena, n + 2);
    s->target = vr_take_doubles(arena, n + 1);
    s->indices = vr_take(arena, entries, sizeof *s->indices);
    s->values = vr_take(arena, entries, sizeof *s->values);
}

static size_t count_entries(const vr_matrix *A, const double *y) {
    size_t count = (size_t)A->rows + 2 * (size_t)A->columns;
    for (int k = 0; k < vr_line_count(A); k++) {
        const vr_line line = vr_line_of(A, k);
        for (int at = 0; at < line.count; at++)
            count +=
                line.values[at] != 0 && y[vr_is_by_rows(A) ? k : vr_line_index(&line, at)] != 0;
    }
    return count;
}

/* ---- Sets ---- */

/* The limits that the point's ray uses. A positive multiplier goes with a lower limit. */
static void take_set(search *s) {
    const vr_data *data = &s->data;
    const double *y = s->point.ray;
    vr_farkas_bounds(data, &s->point, s->column_sides);
    for (int i = 0; i < data->A.rows; i++) s->row_sides[i] = (vr_state)((y[i] < 0) - (y[i] > 0));
}

/* Takes the set of the LP's answer, if the check of `infeasible` holds on its limits alone. */
static bool take_answer(search *s, const vr_data *whole, const double *multipliers) {
    const int n = s->data.columns, m = s->data.A.rows;
    vr_zero(m, s->y);
    vr_fill(n, -INFINITY, s->lower);
    vr_fill(n, INFINITY, s->upper);
    for (int k = 0; k < s->lp.columns; k++) {
        const int j = s->member[k] - m;
        if (j < 0) s->y[s->member[k]] = multipliers[k];
        if (j >= 0 && multipliers[k] > 0) s->lower[j] = whole->lower[j];
        if (j >= 0 && multipliers[k] < 0) s->upper[j] = whole->upper[j];
    }
    s->data.lower = s->lower;
    s->data.upper = s->upper;
    if (!(vr_clean_certificate(&s->data, &s->point, &s->units, s->y, s->allowed).excess > 0))
        return false;
    take_set(s);
    return true;
}

/* ---- The LP ---- */

static int add_variable(search *s, int member, int side) {
    const int k = s->lp.columns++;
    s->member[k] = member;
    s->least[k] = side == VR_AT_LOWER ? 0 : -INFINITY;
    s->most[k] = side == VR_AT_LOWER ? INFINITY : 0;
    s->cost[k] = -(side == VR_AT_LOWER ? vr_lower_limit : vr_upper_limit)(&s->data, member);
    return k;
}

static void add_entry(search *s, int variable, double value) {
    const int at = s->starts[s->lp.A.rows + 1]++;
    s->indices[at] = variable;
    s->values[at] = value;
}

static void end_row(search *s, double target) {
    const int row = s->lp.A.rows++;
    s->target[row] = target;
    if (target == 0) s->starts[row + 2] = s->starts[row + 1];
}

static void add_column_of_A(search *s, int j) {
    const vr_matrix *A = &s->data.A;
    const vr_line line = vr_is_by_rows(A) ? (vr_line){.count = A->rows} : vr_line_of(A, j);
    for (int at = 0; at < line.count; at++) {
        const int i = vr_line_index(&line, at);
        if (!s->row_sides[i]) continue;
        const double entry = line.values ? line.values[at] : vr_matrix_entry(A, i, j);
        if (entry != 0) add_entry(s, s->place[i], entry);
    }
    if (s->starts[s->lp.A.rows + 1] == s->starts[s->lp.A.rows]) return;
    if (s->column_sides[j]) add_entry(s, add_variable(s, A->rows + j, s->column_sides[j]), 1);
    end_row(s, 0);
}

static void pose(search *s) {
    const int n = s->data.columns, m = s->data.A.rows;
    s->lp = (vr_data){.c = s->cost, .lower = s->least, .upper = s->most};
    s->lp.row_lower = s->lp.row_upper = s->target;
    s->starts[0] = s->starts[1] = 0;
    for (int i = 0; i < m; i++)
        if (s->row_sides[i]) s->place[i] = add_variable(s, i, s->row_sides[i]);
    for (int j = 0; j < n; j++) add_column_of_A(s, j);
    const double *row_unit = vr_row_units(&s->data, &s->units, &s->point);
    for (int k = 0; k < s->lp.columns; k++) {
        const int member = s->member[k];
        const double weight = member < m ? row_unit[member] : s->units.column[member - m];
        add_entry(s, k, (s->most[k] > 0 ? 1 : -1) * (weight > 0 ? weight : 1));
    }
    end_row(s, 1);
    s->lp.A = vr_csr(s->lp.A.rows, s->lp.columns, s->starts, s->indices, s->values);
}

/* Fixes the multipliers that are 0, and returns whether there were any more. */
static bool fix_zeros(search *s, const double *multipliers) {
    bool has_fixed = false;
    for (int k = 0; k < s->lp.columns; k++) {
        if (multipliers[k] != 0 || s->least[k] == s->most[k]) continue;
        s->least[k] = s->most[k] = 0;
        has_fixed = true;
    }
    return has_fixed;
}

/* A stop, or an answer that fails the check, leaves the set so far. */
static vr_code reduce(search *s, const vr_solver *owner, vr_solver *lp, int *is_irreducible,
                      vr_caller *caller, vr_error *error) {
    vr_monitor monitor = vr_monitor_start(&owner->options);
    monitor.caller = caller;
    for (;;) {
        vr_status status;
        vr_code code = vr_solver_run(lp, &monitor, &status, error);
        if (code || status != VR_OPTIMAL || !take_answer(s, &owner->data, lp->point.x)) return code;
        *is_irreducible = lp->quality.uniqueness == VR_UNIQUE;
        if (*is_irreducible || !fix_zeros(s, lp->point.x)) return VR_OK;
        code = vr_update(lp, &(vr_data){.lower = s->least, .upper = s->most}, error);
        if (code) return code;
    }
}

static void start(search *s, const vr_solver *solver) {
    const vr_data *data = &s->data;
    vr_point_clear(data, &s->point);
    vr_copy(data->columns, solver->point.x, s->point.x);
    vr_copy(data->A.rows, vr_solver_certificate(solver), s->point.ray);
    vr_zero(data->columns, s->cost);
    s->data.c = s->cost;
    vr_scaling_find_roughly(&s->scaling, data);
    s->units.column = s->scaling.unit;
    vr_evaluate(data, &s->point);
    vr_fill(data->A.rows, 1, s->allowed); /* only the excess counts */
    take_set(s);
}

vr_code vr_find_conflict(vr_solver *solver, signed char *column_states, signed char *row_states,
                         int *is_irreducible, vr_error *given) {
    VR_LEAVE_CALLER(caller);
    vr_error own, *error = given ? given : &own;
    vr_code code = vr_solver_require(solver, VR_INFEASIBLE, "conflicts", error);
    if (code) return code;
    if ((!column_states && solver->data.columns) || !row_states || !is_irreducible)
        return vr_fail(error, VR_ERROR_ARGUMENT, "a place for the conflict is NULL");
    search s = {.data = vr_solver_given_data(solver), row_states, column_states};
    s.data.E.rows = 0;
    s.data.P.layout = VR_ABSENT;
    s.data.ridge = 0;
    const size_t entries = count_entries(&s.data.A, vr_solver_certificate(solver));
    if (entries > INT_MAX)
        return vr_fail(error, VR_ERROR_LIMIT, "the conflict has too many entries");
    vr_arena arena = {0};
    lay_out(&s, &arena, entries);
    void *block = malloc(arena.used + VR_ALIGNMENT);
    if (!block) return vr_out_of_memory(error);
    arena = vr_arena_over(block);
    lay_out(&s, &arena, entries);
    if (!s.point.x || !s.cost) __builtin_unreachable(); /* for the static analyser */
    start(&s, solver);
    pose(&s);
    *is_irreducible = 0;
    vr_problem *problem = vr_problem_new(&s.lp, error);
    const vr_options options = {.exact_fallback = solver->options.exact_fallback};
    vr_solver *lp = problem ? vr_solver_new(problem, &options, error) : NULL;
    code = lp ? reduce(&s, solver, lp, is_irreducible, &caller, error) : error->code;
    vr_solver_free(lp);
    vr_problem_free(problem);
    free(block);
    return code;
}
