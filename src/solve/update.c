/* Changes to a solver between solves: new data, and a place to start. */
#include "solve/solver.h"

#include "base/error.h"
#include "model/validate.h"

#include <stdlib.h>

/* A row this near its limit, relative to its terms, is guessed to be held there. */
#define NEARLY_HELD 1e-7

/* ---- New data ---- */

/* Replaces data.exact with its numbers outside the `outdated` parts, followed by `added`. */
static vr_code renew_numbers(vr_solver *solver, unsigned outdated, const vr_number *added,
                             size_t added_count, vr_error *error) {
    vr_data *data = &solver->data;
    vr_number *list = calloc(data->exact_count + added_count + 1, sizeof *list);
    if (!list) return vr_out_of_memory(error);
    size_t count = 0;
    for (size_t k = 0; k < data->exact_count; k++)
        if (!(outdated >> data->exact[k].part & 1)) list[count++] = data->exact[k];
    for (size_t k = 0; k < added_count; k++) list[count++] = added[k];

    vr_arena arena = {0};
    vr_copy_numbers(&arena, list, count);
    void *block = malloc(arena.used + VR_ALIGNMENT);
    if (block) {
        arena = vr_arena_over(block);
        data->exact = vr_copy_numbers(&arena, list, count);
        data->exact_count = count;
        free(solver->numbers);
        solver->numbers = block;
        solver->replaced = 0;
    }
    free(list);
    return block ? VR_OK : vr_out_of_memory(error);
}

vr_code vr_solver_drop_outdated_numbers(vr_solver *solver, vr_error *error) {
    if (!solver->replaced || !solver->data.exact_count) return VR_OK;
    return renew_numbers(solver, solver->replaced, NULL, 0, error);
}

static const char *fixed_member(const vr_data *changes) {
    if (changes->ridge != 0) return "ridge";
    if (changes->offset != 0) return "offset";
    if (changes->uncertainty != 0) return "uncertainty";
    if (changes->columns) return "columns";
    if (changes->maximise) return "maximise";
    return changes->column_names || changes->row_names ? "names" : NULL;
}

/* One that lacks its layout is given too, and will be refused. */
static unsigned is_given(const vr_matrix *M) {
    return M->layout || M->values || M->rows;
}

static unsigned matrix_parts_of(const vr_data *changes) {
    return is_given(&changes->E) << VR_PART_E | is_given(&changes->P) << VR_PART_P |
           is_given(&changes->A) << VR_PART_A |
           (unsigned)(changes->weights != NULL) << VR_PART_WEIGHTS;
}

vr_code vr_update_sized(vr_solver *solver, const vr_data *given, size_t size, vr_error *error) {
    if (!solver || !given)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", solver ? "changes" : "solver");
    VR_LEAVE_CALLER(caller);
    vr_solver_recover(solver);
    vr_data changes;
    vr_code code = vr_take_struct(&changes, sizeof changes, given, size, "changes", error);
    if (code) return code;
    if (fixed_member(&changes))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s cannot be updated; make a new problem",
                       fixed_member(&changes));

    const int n = solver->data.columns, m = solver->data.A.rows;
    const struct {
        vr_part part;
        int count;
        const double *from;
        double *to;
    } vectors[] = {{VR_PART_F, solver->data.E.rows, changes.f, solver->f},
                   {VR_PART_C, n, changes.c, solver->c},
                   {VR_PART_ROW_LOWER, m, changes.row_lower, solver->row_lower},
                   {VR_PART_ROW_UPPER, m, changes.row_upper, solver->row_upper},
                   {VR_PART_LOWER, n, changes.lower, solver->lower},
                   {VR_PART_UPPER, n, changes.upper, solver->upper}};
    enum { VECTORS = sizeof vectors / sizeof *vectors };
    const bool maximise = solver->problem->data.maximise;
    const unsigned matrix_parts = matrix_parts_of(&changes);
    unsigned parts = matrix_parts;
    if (matrix_parts) code = vr_matrices_prepare(&solver->matrices, &changes, maximise, error);
    if (code) return code;
    for (int k = 0; k < VECTORS; k++)
        parts |= (unsigned)(vectors[k].from != NULL) << vectors[k].part;

    /* A new limit is tested against the other side, new or old. */
    changes.columns = n;
    changes.E = solver->data.E;
    changes.A = solver->data.A;
    changes.P = solver->matrices.P.now;
    if (changes.lower && !changes.upper) changes.upper = solver->upper;
    if (changes.upper && !changes.lower) changes.lower = solver->lower;
    if (changes.row_lower && !changes.row_upper) changes.row_upper = solver->row_upper;
    if (changes.row_upper && !changes.row_lower) changes.row_lower = solver->row_lower;
    code = vr_validate_vectors(&changes, error);
    if (code) return code;
    for (size_t k = 0; k < changes.exact_count; k++)
        if (!(parts >> changes.exact[k].part & 1))
            return vr_fail(error, VR_ERROR_ARGUMENT, "exact[%zu] is for a part that is not updated",
                           k);
    if (!changes.exact_count)
        solver->replaced |= parts;
    else if (renew_numbers(solver, solver->replaced | parts, changes.exact, changes.exact_count,
                           error))
        return VR_ERROR_MEMORY;

    for (int k = 0; k < VECTORS; k++)
        if (vectors[k].from) vr_copy(vectors[k].count, vectors[k].from, vectors[k].to);
    if (changes.c && maximise) vr_scale(n, -1, solver->c);
    if (matrix_parts) vr_matrices_commit(&solver->matrices, &changes, maximise, &solver->data);
    if (changes.row_lower || matrix_parts) vr_solver_presolve(solver);
    if (matrix_parts) vr_plan_renew(&solver->plan, &solver->data);
    if (solver->plan.offer == VR_START_RESUME) solver->plan.offer = VR_START_POINT;
    if (solver->repair) solver->repair->has_new_matrices |= matrix_parts >> VR_PART_A & 1;
    solver->is_updated = true;
    solver->is_solved = false;
    return VR_OK;
}

/* ---- A place to start ---- */

static vr_code check_states(int count, const vr_state *states, const char *name, vr_error *error) {
    for (int i = 0; states && i < count; i++)
        if (states[i] < VR_AT_LOWER || states[i] > VR_AT_UPPER)
            return vr_fail(error, VR_ERROR_ARGUMENT, "%s[%d] is %d, but must be -1, 0 or 1", name,
                           i, states[i]);
    return VR_OK;
}

static void guess_row_states(const vr_data *data, vr_point *point) {
    vr_clear_sums(data->A.rows, point->Ax);
    vr_matrix_apply(&data->A, point->x, point->Ax.value, point->Ax.size);
    for (int i = 0; i < data->A.rows; i++) {
        const double value = point->Ax.value[i], near = NEARLY_HELD * point->Ax.size[i];
        point->row_states[i] = value >= data->row_upper[i] - near ? VR_AT_UPPER : VR_NOT_HELD;
        if (value <= data->row_lower[i] + near) point->row_states[i] = VR_AT_LOWER;
    }
}

vr_code vr_warm_start(vr_solver *solver, const double *x, const signed char *column_states,
                      const signed char *row_states, vr_error *error) {
    if (!solver) return vr_fail(error, VR_ERROR_ARGUMENT, "solver is NULL");
    VR_LEAVE_CALLER(caller);
    const vr_data *data = &solver->data;
    vr_point *point = &solver->point;
    vr_code code = vr_validate_finite(data->columns, x, "x", error);
    if (!code) code = check_states(data->columns, column_states, "column_states", error);
    if (!code) code = check_states(data->A.rows, row_states, "row_states", error);
    if (code) return code;

    /* The arguments may be the last result's own arrays. */
    for (int j = 0; j < data->columns; j++) {
        const double lower = data->lower[j], upper = data->upper[j];
        point->x[j] = vr_place(x ? x[j] : 0, column_states ? column_states[j] : 0, lower, upper);
        point->column_states[j] =
            (vr_state)(column_states ? column_states[j] : vr_state_at(point->x[j], lower, upper));
    }
    if (row_states)
        memmove(point->row_states, row_states, (size_t)data->A.rows);
    else
        guess_row_states(data, point);
    solver->plan.offer = x || column_states || row_states ? VR_START_POINT : VR_START_COLD;
    solver->is_solved = false;
    return VR_OK;
}
