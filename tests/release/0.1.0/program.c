/* A user's program that calls every function of release 0.1.0, and names every member of its
 * structs. It runs in a copy of ../inputs. */
#include "../program.h"

/* ---- Least squares: x0 = 2, x0 = 1 and x1 = -1, as nearly as may be ------------------------ */

static const double E[] = {1, 0, 1, 0, 0, 1}, f[] = {2, 1, -1};

static void one_call(void) {
    const int by_rows[] = {0, 1, 2, 3}, by_columns[] = {0, 2, 3};
    const vr_matrix views[] = {
        vr_row_major(3, 2, E),
        vr_col_major(3, 2, VECTOR(1, 1, 0, 0, 0, 1)),
        vr_csr(3, 2, by_rows, (const int[]){0, 0, 1}, VECTOR(1, 1, 1)),
        vr_csc(3, 2, by_columns, (const int[]){0, 1, 2}, VECTOR(1, 1, 1)),
        {.layout = VR_COL_MAJOR, 3, 2, .stride = 4, VECTOR(1, 1, 0, NAN, 0, 0, 1)},
    };
    for (size_t k = 0; k < sizeof views / sizeof *views; k++) {
        double *x = FENCED(double[2], 0);
        vr_outcome *outcome = FENCED(vr_outcome, .iterations = -1);
        CHECK(vr_nnls(views[k], f, x, outcome, error) == VR_OK && HOLDS(x, 1.5, 0));
        CHECK(outcome->status == VR_OPTIMAL && outcome->iterations >= 0);
        CHECK(near(outcome->objective, 0.75) && near(outcome->residual_norm, sqrt(1.5)));
        CHECK(vr_bvls(views[k], f, NULL, VECTOR(1, 1), x, outcome, error) == VR_OK);
        CHECK(HOLDS(x, 1, -1) && near(outcome->residual_norm, 1));
    }
}

static void every_term_of_the_objective(void) {
    const vr_data *data = FENCED(
        vr_data, .E = vr_row_major(3, 2, E), .f = f, .weights = VECTOR(1, 2, 3), .ridge = 1,
        .c = VECTOR(-1, 3), .P = vr_row_major(2, 2, VECTOR(1, 0, 0, 2)), .offset = 10, .borrow = 1);
    vr_solver *solver = solver_of(vr_problem_new(data, error), NULL);
    const vr_result *result = solve(solver, VR_OPTIMAL);
    CHECK(HOLDS(result->x, 1, -1) && near(result->objective, 9) && near(result->residual_norm, 1));
    vr_solver_free(solver);
}

static void many_rows_and_targets(void) {
    vr_accumulator *first = vr_accumulator_new(2, 2, error);
    vr_accumulator *second = vr_accumulator_new(2, 2, error);
    CHECK(first && second);
    const double F[] = {2, 4, 1, 4, -1, 5}; /* f, and a target that fits exactly */
    CHECK(!vr_accumulator_add(first, vr_row_major(2, 2, E), vr_row_major(2, 2, F), NULL, error));
    CHECK(!vr_accumulator_add(second, vr_row_major(1, 2, E + 4), vr_row_major(1, 2, F + 4),
                              VECTOR(4), error));
    CHECK(!vr_accumulator_merge(first, second, error));
    vr_matrix *factor = FENCED(vr_matrix, 0), *targets = FENCED(vr_matrix, 0);
    vr_accumulator_factor(first, factor, targets);
    CHECK(factor->layout == VR_COL_MAJOR && factor->rows == 4 && targets->columns == 2);

    const vr_data *data = FENCED(vr_data, .E = *factor, .lower = VECTOR(0, 0));
    vr_solver *solver = solver_of(vr_problem_new(data, error), FENCED(vr_options, .threads = 2));
    double *X = FENCED(double[4], 0);
    vr_outcome *outcomes = FENCED(vr_outcome[2], {0});
    CHECK(!vr_solve_many(solver, *targets, X, outcomes, error) && HOLDS(X, 1.5, 0, 4, 5));
    CHECK(outcomes[0].status == VR_OPTIMAL && near(outcomes[0].residual_norm, sqrt(4.5)));
    CHECK(outcomes[1].status == VR_OPTIMAL && near(outcomes[1].objective, 0));
    vr_solver_free(solver);
    vr_accumulator_free(first);
    vr_accumulator_free(second);
}

/* ---- An LP: the one in workshop.lp --------------------------------------------------------- */

static vr_problem *workshop(void) {
    const vr_data *data =
        FENCED(vr_data, .columns = 3, .maximise = 1, .c = VECTOR(3, 2, 1), .offset = 1,
               .A = vr_row_major(2, 3, VECTOR(1, 1, 1, 1, 3, 1)),
               .row_lower = VECTOR(-INFINITY, -INFINITY), .row_upper = VECTOR(4, 7),
               .lower = VECTOR(0, 0, 0), .upper = VECTOR(3, INFINITY, INFINITY),
               .column_names = (const char *[]){"chairs", "tables", "stools"},
               .row_names = (const char *[]){"wood", "hours"});
    return vr_problem_new(data, error);
}

static void check_workshop(vr_problem *problem) {
    CHECK(problem != NULL);
    const vr_data *data = vr_problem_data(problem);
    CHECK(data->columns == 3 && data->maximise && data->A.rows == 2 && data->offset == 1);
    CHECK(data->P.layout == VR_ABSENT && HOLDS(data->c, 3, 2, 1) && HOLDS(data->row_upper, 4, 7));
    CHECK(is(data->column_names[2], "stools") && is(data->row_names[1], "hours"));

    vr_solver *solver = solver_of(problem, FENCED(vr_options, .tolerance = 1e-10));
    const vr_result *result = solve(solver, VR_OPTIMAL);
    CHECK(result->columns == 3 && result->rows == 2 && result->digits > 9 && result->digits < 18);
    CHECK(near(result->objective, 12) && HOLDS(result->x, 3, 1, 0));
    CHECK(HOLDS(result->row_duals, 2, 0) && HOLDS(result->reduced_costs, 1, 0, -1));
    CHECK(
        !memcmp(result->column_states, (signed char[]){VR_AT_UPPER, VR_NOT_HELD, VR_AT_LOWER}, 3));
    CHECK(result->row_states[0] == VR_AT_UPPER && result->row_states[1] == VR_NOT_HELD);
    CHECK(near(result->primal_error, 0) && near(result->dual_error, 0));
    CHECK(near(result->gap_error, 0) && result->iterations >= 0 && result->seconds >= 0);
    CHECK(!result->ray && !result->warning && !result->x_exact);
    CHECK(result->verdict == VR_VERDICT_NONE);
    vr_solver_free(solver);
}

static void solving_again(void) {
    vr_solver *solver = solver_of(workshop(), NULL);
    const signed char columns[] = {VR_AT_UPPER, VR_NOT_HELD, VR_AT_LOWER}, rows[] = {1, 0};
    CHECK(!vr_warm_start(solver, VECTOR(3, 1, 0), columns, rows, error));
    CHECK(HOLDS(solve(solver, VR_OPTIMAL)->x, 3, 1, 0));

    CHECK(!vr_update(solver, FENCED(vr_data, .row_upper = VECTOR(3.5, 7)), error));
    CHECK(HOLDS(solve(solver, VR_OPTIMAL)->x, 3, 0.5, 0));

    CHECK(!vr_update(solver, FENCED(vr_data, .row_upper = VECTOR(-1, INFINITY)), error));
    const double *ray = solve(solver, VR_INFEASIBLE)->ray;
    CHECK(ray && ray[0] < 0 && near(ray[1], 0));

    CHECK(!vr_update(solver, FENCED(vr_data, .row_upper = VECTOR(INFINITY, INFINITY)), error));
    ray = solve(solver, VR_UNBOUNDED)->ray;
    CHECK(ray && near(ray[0], 0) && ray[1] >= 0 && ray[2] >= 0 && ray[1] + ray[2] > 0);
    vr_solver_free(solver);
}

static int stop(const vr_progress *progress, void *calls) {
    CHECK(progress->iterations >= 0 && progress->seconds >= 0 && progress->bits == 53);
    return ++*(int *)calls;
}

static void stopping(void) {
    int calls = 0;
    vr_solver *solver =
        solver_of(workshop(), FENCED(vr_options, .progress = stop, .context = &calls));
    solve(solver, VR_INTERRUPTED);
    CHECK(calls > 0 && !vr_set_options(solver, FENCED(vr_options, .time_limit = 1e-12), error));
    solve(solver, VR_TIME_LIMIT);
    CHECK(!vr_set_options(solver, FENCED(vr_options, .iteration_limit = 1000), error));
    solve(solver, VR_OPTIMAL);
    vr_solver_free(solver);
}

/* ---- The other methods --------------------------------------------------------------------- */

/* Minimises x subject to x >= 1/3, and then also to x <= 0. */
static void fractions(void) {
    const vr_number *third =
        FENCED(vr_number[2], {VR_PART_C, 0, 0, "1"},
               {.part = VR_PART_ROW_LOWER, .row = 0, .column = 0, .text = "1/3"});
    const vr_data *data = FENCED(vr_data, .c = VECTOR(1), .A = vr_row_major(1, 1, VECTOR(1)),
                                 .row_lower = VECTOR(1.0 / 3), .exact = third, .exact_count = 2);
    const vr_options *options = FENCED(vr_options, .method = VR_METHOD_EXACT, .max_bits = 4096);
    vr_solver *solver = solver_of(vr_problem_new(data, error), options);
    const vr_result *result = solve(solver, VR_OPTIMAL);
    CHECK(is(result->objective_exact, "1/3") && is(result->x_exact[0], "1/3"));
    CHECK(is(result->row_duals_exact[0], "1") && is(result->reduced_costs_exact[0], "0"));
    CHECK(!vr_update(solver, FENCED(vr_data, .upper = VECTOR(0)), error));
    result = solve(solver, VR_INFEASIBLE);
    CHECK(result->ray_exact && strtod(result->ray_exact[0], NULL) > 0);
    vr_solver_free(solver);
}

static void follow(const vr_trace *trace, void *calls) {
    CHECK(trace->iteration == ++*(int *)calls && trace->columns == 3 && isfinite(trace->x[2]));
    CHECK(!trace->F || (isfinite(trace->F[2]) && isfinite(trace->G[2])));
}

static void the_papers_example_2(void) {
    int calls = 0;
    const vr_options *options = FENCED(vr_options, .method = VR_METHOD_PAPER, .epsilon = 0.01,
                                       .z0 = 100, .trace = follow, .context = &calls);
    vr_solver *solver = solver_of(vr_read("example2.mps", NULL, error), options);
    const vr_result *result = solve(solver, VR_APPROXIMATE);
    CHECK(calls > 0 && result->verdict == VR_VERDICT_SOLVED);
    CHECK(HOLDS(result->x, 0, 1.0289069958, 1.9989676073) && near(result->z_epsilon, 7.0423377381));
    CHECK(near(result->sum_of_squares, pow(0.01 * (100 - 7.0423377381), 2)));
    CHECK(!vr_set_options(solver, FENCED(vr_options, .method = VR_METHOD_FEASIBILITY), error));
    CHECK(solve(solver, VR_APPROXIMATE)->verdict == VR_VERDICT_SOLVED);
    vr_solver_free(solver);
}

/* ---- Files and errors ---------------------------------------------------------------------- */

static void models(void) {
    check_workshop(vr_read("workshop.lp", FENCED(vr_read_options, .format = VR_FORMAT_LP), error));
    int calls = 0;
    const vr_read_options *options =
        FENCED(vr_read_options, .relax = 1, .exact = 1, .encoding = "CP1252", .warning = count,
               .context = &calls);
    vr_problem *problem = vr_read("integer.lp", options, error);
    CHECK(problem && calls > 0 && vr_problem_data(problem)->exact_count > 0);
    vr_problem_free(problem);

    problem = vr_parse_constraints(1, (const char *[]){"a + 2 b <= 1/4"}, 2,
                                   (const char *[]){"a", "b"}, error);
    CHECK(problem && HOLDS(vr_problem_data(problem)->row_upper, 0.25));
    vr_problem_free(problem);
}

static void tables(void) {
    int calls = 0, columns = 0;
    const vr_table_options *options =
        FENCED(vr_table_options, .delimiter = ';', .decimal = ',', .header_line = 2,
               .header_name = "y", .encoding = "CP1251", .warning = count, .context = &calls);
    vr_table *table = vr_table_open("cp1251.csv", options, error);
    CHECK(table != NULL);
    const char *const *names = vr_table_names(table, &columns);
    CHECK(columns == 2 && is(names[0], "дуб") && is(names[1], "y"));
    CHECK(!vr_table_select(table, 2, (const int[]){1, 0}, error));
    const vr_table_row *row;
    CHECK(!vr_table_next(table, &row, error) && row && row->line == 3);
    CHECK(HOLDS(row->values, 3, 1.5) && is(row->texts[1], "1.5"));
    CHECK(!vr_table_next(table, &row, error) && row && !vr_table_next(table, &row, error) && !row);
    vr_table_free(table);
}

static void errors(void) {
    CHECK(!vr_problem_new(FENCED(vr_data, .columns = 1, .c = VECTOR(NAN)), error));
    CHECK(error->code == VR_ERROR_ARGUMENT && strstr(error->message, "c[0]"));
    CHECK(!vr_read("absent.lp", NULL, error) && error->code == VR_ERROR_IO);
    CHECK(!vr_read("blend.csv", NULL, error) && error->code == VR_ERROR_FORMAT);
    CHECK(!vr_read("integer.lp", NULL, error) && error->code == VR_ERROR_UNSUPPORTED);
}

static void names(void) {
    const char *const statuses[] = {"unsolved",        "optimal",    "infeasible",
                                    "unbounded",       "inaccurate", "approximate",
                                    "iteration_limit", "time_limit", "interrupted"};
    for (vr_status status = VR_UNSOLVED; status <= VR_INTERRUPTED; status++)
        CHECK(is(vr_status_name(status), statuses[status]));
    CHECK(strspn(vr_version(), "0123456789.") >= strlen("0.1.0"));
}

int main(void) {
    error = FENCED(vr_error, 0);
    one_call();
    every_term_of_the_objective();
    many_rows_and_targets();
    check_workshop(workshop());
    solving_again();
    stopping();
    fractions();
    the_papers_example_2();
    models();
    tables();
    errors();
    names();
    puts("passed");
    return 0;
}
