/* A user's program that calls every function that release 0.2.0 added, and names every member and
 * enum value that it added. It runs in a copy of ../inputs. */
#include "../program.h"

#define ROOM(count) FENCED(double[count], NAN)
#define STATES(states, ...)                                                                        \
    !memcmp(states, (signed char[]){__VA_ARGS__}, sizeof(signed char[]){__VA_ARGS__})

static vr_solver *solver_for(const vr_data *data, const vr_options *options) {
    return solver_of(vr_problem_new(data, error), options);
}

static vr_solver *solver_from(const char *path, const vr_options *options) {
    return solver_of(vr_read(path, NULL, error), options);
}

/* ---- How far to trust an answer ------------------------------------------------------------ */

static void choices(void) {
    const vr_fallback fallbacks[] = {VR_FALLBACK_DEFAULT, VR_FALLBACK_NEVER, VR_FALLBACK_ALWAYS};
    const vr_backend backends[] = {VR_BACKEND_AUTO, VR_BACKEND_DENSE, VR_BACKEND_SPARSE};
    for (int k = 0; k < 3; k++) {
        vr_solver *solver =
            solver_from("workshop.lp",
                        FENCED(vr_options, .exact_fallback = fallbacks[k], .backend = backends[k]));
        const vr_result *result = solve(solver, VR_OPTIMAL);
        CHECK(HOLDS(result->x, 3, 1, 0) && HOLDS(result->row_duals, 2, 0));
        CHECK(result->backend == VR_BACKEND_DENSE || result->backend == VR_BACKEND_SPARSE);
        CHECK(backends[k] == VR_BACKEND_AUTO || result->backend == backends[k]);
        CHECK(fallbacks[k] != VR_FALLBACK_NEVER || !result->exact_fallback);
        CHECK(result->uniqueness == VR_UNIQUE && !result->row_shift);
        vr_solver_free(solver);
    }
}

static int digits_with(double uncertainty) {
    const vr_data *data = FENCED(vr_data, .E = vr_row_major(2, 1, VECTOR(1, 1)), .f = VECTOR(1, 2),
                                 .uncertainty = uncertainty);
    vr_solver *solver = solver_for(data, NULL);
    const int digits = solve(solver, VR_OPTIMAL)->digits;
    vr_solver_free(solver);
    return digits;
}

/* x is fixed at 1, so its miss does not depend on the method. */
static void misses(void) {
    const vr_data *data = FENCED(vr_data, .A = vr_row_major(2, 1, VECTOR(1, 2)),
                                 .row_lower = VECTOR(0, 5), .lower = VECTOR(1), .upper = VECTOR(1));
    vr_solver *solver = solver_for(data, NULL);
    const vr_result *result = solve(solver, VR_INFEASIBLE);
    CHECK(near(result->largest_miss, 3) && result->missed_row == 1);
    CHECK(result->uniqueness == VR_UNIQUENESS_UNKNOWN);
    CHECK(!vr_update(solver, FENCED(vr_data, .row_lower = VECTOR(0, 0)), error));
    result = solve(solver, VR_OPTIMAL);
    CHECK(result->largest_miss == 0 && result->missed_row == -1);
    vr_solver_free(solver);
}

/* ---- Ranges, conflicts and repair ---------------------------------------------------------- */

/* With w of wood there are w − 3 tables, and 3w − 6 of the 7 hours are used. */
static void ranges(vr_backend backend) {
    vr_solver *solver = solver_from("workshop.lp", FENCED(vr_options, .backend = backend));
    double *cost = ROOM(6), *row_limit = ROOM(4);
    solve(solver, VR_OPTIMAL);
    CHECK(!vr_find_ranges(solver, cost, row_limit, error));
    CHECK(HOLDS(cost, 2, INFINITY, 1, 3, -INFINITY, 2));
    CHECK(HOLDS(row_limit, 3, 13.0 / 3, 6, INFINITY));
    CHECK(!vr_set_options(solver, FENCED(vr_options, .time_limit = 1e-12), error));
    CHECK(vr_find_ranges(solver, cost, NULL, error) == VR_ERROR_STOPPED);
    vr_solver_free(solver);
}

static void conflict(vr_backend backend) {
    vr_solver *solver = solver_from("short.lp", FENCED(vr_options, .backend = backend));
    signed char *columns = FENCED(signed char[3], 9, 9, 9), *rows = FENCED(signed char[3], 9, 9, 9);
    int *is_irreducible = FENCED(int, 0);
    solve(solver, VR_INFEASIBLE);
    CHECK(!vr_find_conflict(solver, columns, rows, is_irreducible, error) && *is_irreducible);
    CHECK(STATES(columns, 0, VR_AT_UPPER, 0) && STATES(rows, VR_AT_LOWER, VR_AT_UPPER, 0));
    vr_solver_free(solver);
}

/* The two rows share the gap of 3 in inverse proportion to their weights. */
static void repair(vr_backend backend) {
    const vr_options *options = FENCED(vr_options, .backend = backend, .repair = 1,
                                       .repair_weights = VECTOR(1, 3, INFINITY));
    vr_solver *solver = solver_from("short.lp", options);
    const vr_result *result = solve(solver, VR_REPAIRED);
    CHECK(HOLDS(result->row_shift, -2.25, 0.75, 0) && HOLDS(result->x, 1.75, 2, 0));
    CHECK(near(result->objective, 3.75) && is(vr_status_name(VR_REPAIRED), "repaired"));
    vr_solver_free(solver);
}

/* ---- Gradients and updates ----------------------------------------------------------------- */

/* Minimises x0² − 4 x0 + x1² − 2 x1 subject to x0 + x1 ≤ 2. x is (1.5, 0.5), and the dual y −1. */
static vr_solver *solver_with_every_part(vr_backend backend) {
    const vr_data *data =
        FENCED(vr_data, .E = vr_row_major(1, 2, VECTOR(1, 0)), .f = VECTOR(4), .weights = VECTOR(1),
               .ridge = 1, .P = vr_row_major(2, 2, VECTOR(0, 0, 0, 1)), .c = VECTOR(0, -2),
               .A = vr_csr(1, 2, (const int[]){0, 2}, (const int[]){0, 1}, VECTOR(1, 1)),
               .row_upper = VECTOR(2));
    vr_solver *solver = solver_for(data, FENCED(vr_options, .backend = backend));
    CHECK(HOLDS(solve(solver, VR_OPTIMAL)->x, 1.5, 0.5));
    return solver;
}

/* 2u + Aᵀv = dx and Au = 0 give u = (¼, −¼) and v = ½. With r = Ex − f = −2.5, the gradient is −u
 * for c, −sym(uxᵀ) for P, yuᵀ − vxᵀ for A, and −ruᵀ − Euxᵀ for E. */
static void gradient(vr_backend backend) {
    vr_solver *solver = solver_with_every_part(backend);
    const vr_gradient *d =
        FENCED(vr_gradient, .E = vr_row_major(1, 2, ROOM(2)), .P = vr_col_major(2, 2, ROOM(4)),
               .A = vr_csr(1, 2, (const int[]){0, 2}, (const int[]){0, 1}, ROOM(2)), .f = ROOM(1),
               .weights = ROOM(1), .ridge = ROOM(1), .c = ROOM(2), .row_lower = ROOM(1),
               .row_upper = ROOM(1), .lower = ROOM(2), .upper = ROOM(2), .caveats = FENCED(int, 9));
    CHECK(!vr_find_gradient(solver, VECTOR(1, 0), d, error) && *d->caveats == 0);
    CHECK(HOLDS(d->E.values, 0.25, -0.75) && HOLDS(d->f, 0.25) && HOLDS(d->weights, 0.625));
    CHECK(HOLDS(d->P.values, -0.375, 0.125, 0.125, 0.125) && HOLDS(d->ridge, -0.25));
    CHECK(HOLDS(d->c, -0.25, 0.25) && HOLDS(d->A.values, -1, 0) && HOLDS(d->row_upper, 0.5));
    CHECK(HOLDS(d->row_lower, 0) && HOLDS(d->lower, 0, 0) && HOLDS(d->upper, 0, 0));
    vr_solver_free(solver);
}

/* These are degenerate, so a method may leave their uniqueness unknown, and add other caveats. */
static void check_caveat(const vr_data *data, vr_uniqueness uniqueness, int caveat) {
    vr_solver *solver = solver_for(data, NULL);
    const vr_uniqueness found = solve(solver, VR_OPTIMAL)->uniqueness;
    CHECK(found == uniqueness || found == VR_UNIQUENESS_UNKNOWN);
    const vr_gradient *d = FENCED(vr_gradient, .c = ROOM(2), .caveats = FENCED(int, 0));
    CHECK(!vr_find_gradient(solver, VECTOR(1, 0), d, error) && (*d->caveats & caveat));
    vr_solver_free(solver);
}

static void caveats(void) {
    const vr_matrix identity = vr_row_major(2, 2, VECTOR(1, 0, 0, 1));
    const vr_matrix twice = vr_row_major(2, 2, VECTOR(1, 1, 2, 2));
    const double *b = VECTOR(1, 2);
    check_caveat(FENCED(vr_data, .P = identity, .lower = VECTOR(0, -1)), VR_UNIQUE,
                 VR_WEAKLY_ACTIVE);
    check_caveat(FENCED(vr_data, .E = twice, .f = b), VR_NOT_UNIQUE, VR_MANY_OPTIMA);
    check_caveat(FENCED(vr_data, .P = identity, .A = twice, .row_lower = b, .row_upper = b),
                 VR_UNIQUE, VR_DEPENDENT_LIMITS);
}

/* It becomes 5 x0² − 16 x0 + 2 x1² − 2 x1 subject to 3 x0 + x1 ≤ 3. */
static void new_matrices(vr_backend backend) {
    vr_solver *solver = solver_with_every_part(backend);
    const vr_data *changes =
        FENCED(vr_data, .E = vr_row_major(1, 2, VECTOR(2, 0)), .weights = VECTOR(2),
               .P = vr_row_major(2, 2, VECTOR(1, 0, 0, 3)),
               .A = vr_csr(1, 2, (const int[]){0, 2}, (const int[]){0, 1}, VECTOR(3, 1)),
               .row_upper = VECTOR(3), .borrow = 1);
    CHECK(!vr_update(solver, changes, error));
    const vr_result *result = solve(solver, VR_OPTIMAL);
    CHECK(HOLDS(result->x, 1, 0) && HOLDS(result->row_duals, -2));
    vr_solver_free(solver);
}

/* ---- Batches of problems in one variable --------------------------------------------------- */

/* Each of the four limits holds one problem, and the fifth is not valid. The objective is
 * 8x² − 28x + 11.5 in the second, and x² − 4x + 8 in the others. */
static void batch(void) {
    const vr_data *data = FENCED(
        vr_data, .E = vr_row_major(1, 1, VECTOR(1, 2, 1, 1, 1)), .f = VECTOR(4, 1, 4, 4, NAN),
        .weights = VECTOR(1, 3, 1, 1, 1), .P = vr_row_major(1, 1, VECTOR(0, 2, 0, 0, 0)),
        .c = VECTOR(0, -22, 0, 0, 0), .A = vr_row_major(1, 1, VECTOR(1, 2, 1, 1, 1)),
        .row_lower = VECTOR(-9, 4, -9, -9, -9), .row_upper = VECTOR(1, 9, 9, 9, 9),
        .lower = VECTOR(-8, -8, 3, -8, -8), .upper = VECTOR(8, 8, 8, -1, 8));
    const vr_batch *all = FENCED(
        vr_batch, .count = 5, .E_step = 1, .f_step = 1, .weights_step = 1, .P_step = 1, .c_step = 1,
        .A_step = 1, .row_lower_step = 1, .row_upper_step = 1, .lower_step = 1, .upper_step = 1,
        .ridges = VECTOR(1, 2, 1, 1, 1), .offsets = VECTOR(0, 10, 0, 0, 0), .x = ROOM(5),
        .outcomes = FENCED(vr_outcome[5], {0}), .row_duals = ROOM(5), .reduced_costs = ROOM(5),
        .digits = FENCED(int[5], 0), .remark = FENCED(vr_error, 0));
    CHECK(!vr_solve_batch(data, all, FENCED(vr_options, .threads = 2), error));
    CHECK(HOLDS(all->x, 1, 2, 3, -1) && HOLDS(all->row_duals, -2, 2, 0, 0));
    CHECK(HOLDS(all->reduced_costs, 0, 0, 2, -6));
    for (int k = 0; k < 4; k++) {
        CHECK(all->outcomes[k].status == VR_OPTIMAL && all->digits[k] > 9);
        CHECK(near(all->outcomes[k].objective, VECTOR(5, -12.5, 5, 13)[k]));
    }
    CHECK(all->outcomes[4].status == VR_UNSOLVED && isnan(all->x[4]));
    CHECK(all->remark->code == VR_ERROR_ARGUMENT);
}

/* x is f, clipped to [0, 2]. */
static void batch_gradients(void) {
    const vr_data *data = FENCED(vr_data, .E = vr_row_major(1, 1, VECTOR(1)), .f = VECTOR(-1, 1, 3),
                                 .lower = VECTOR(0), .upper = VECTOR(2));
    const vr_batch *all = FENCED(vr_batch, .count = 3, .f_step = 1, .x = ROOM(3),
                                 .outcomes = FENCED(vr_outcome[3], {0}));
    const vr_gradient *d = FENCED(vr_gradient, .f = ROOM(3), .lower = ROOM(3), .upper = ROOM(3));
    CHECK(!vr_find_batch_gradients(data, all, VECTOR(4, 5, 6), d, FENCED(vr_options, 0), error));
    CHECK(HOLDS(all->x, 0, 1, 2) && HOLDS(d->f, 0, 5, 0));
    CHECK(HOLDS(d->lower, 4, 0, 0) && HOLDS(d->upper, 0, 0, 6));
}

/* ---- Files --------------------------------------------------------------------------------- */

/* Neither format can hold the blank in the name. */
static void writing(const char *path, vr_format format, vr_format written) {
    const vr_data *data = FENCED(vr_data, .columns = 1, .c = VECTOR(1.0 / 3), .lower = VECTOR(6),
                                 .column_names = (const char *[]){"a b"});
    vr_problem *problem = vr_problem_new(data, error);
    int calls = 0;
    const vr_write_options *options =
        FENCED(vr_write_options, .format = format, .warning = count, .context = &calls);
    CHECK(problem && !vr_write(problem, path, options, error) && calls > 0);
    vr_problem_free(problem);

    problem = vr_read(path, FENCED(vr_read_options, .format = written), error);
    CHECK(problem != NULL);
    data = vr_problem_data(problem);
    CHECK(data->c[0] == 1.0 / 3 && data->lower[0] == 6 && is(data->column_names[0], "a_b"));
    vr_problem_free(problem);
}

static void tables(void) {
    vr_table *table =
        vr_table_open("gaps.csv", FENCED(vr_table_options, .skip_incomplete = 1), error);
    CHECK(table != NULL);
    const vr_column_kind *kinds = vr_table_kinds(table);
    CHECK(kinds[0] == VR_COLUMN_LABELS && kinds[1] == VR_COLUMN_NUMBERS);
    CHECK(kinds[2] == VR_COLUMN_MIXED && kinds[3] == VR_COLUMN_EMPTY);
    CHECK(!vr_table_select(table, 2, (const int[]){1, 4}, error));
    const vr_table_row *row;
    CHECK(!vr_table_next(table, &row, error) && row && HOLDS(row->values, 1, 2));
    CHECK(is(row->cells[0], "North, upper") && is(row->cells[2], "$5"));
    CHECK(!vr_table_next(table, &row, error) && row && row->line == 4 && HOLDS(row->values, 2, 5));
    vr_table_free(table);
}

int main(void) {
    error = FENCED(vr_error, 0);
    choices();
    CHECK(digits_with(VR_ACCUMULATED) > 9 && digits_with(1e-4) <= 4);
    misses();
    for (vr_backend backend = VR_BACKEND_DENSE; backend <= VR_BACKEND_SPARSE; backend++) {
        ranges(backend);
        conflict(backend);
        repair(backend);
        gradient(backend);
        new_matrices(backend);
    }
    caveats();
    batch();
    batch_gradients();
    writing("written.mps.gz", VR_FORMAT_DETECT, VR_FORMAT_MPS);
    writing("written.txt", VR_FORMAT_LP, VR_FORMAT_LP);
    tables();
    puts("passed");
    return 0;
}
