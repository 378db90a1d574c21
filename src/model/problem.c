#include "model/problem.h"

#include "base/caller.h"
#include "base/dense.h"
#include "base/error.h"
#include "model/validate.h"

#include <stdlib.h>

static const char *copy_text(vr_arena *arena, const char *text) {
    return vr_take_copy(arena, text, strlen(text) + 1, 1);
}

static const char *const *copy_names(vr_arena *arena, const char *const *names, int count) {
    if (!names) return NULL;
    const char **copies = vr_take(arena, (size_t)count, sizeof *copies);
    for (int i = 0; i < count; i++) {
        const char *copy = copy_text(arena, names[i]);
        if (copies) copies[i] = copy;
    }
    return copies;
}

vr_number *vr_copy_numbers(vr_arena *arena, const vr_number *numbers, size_t count) {
    vr_number *copies = vr_take_copy(arena, numbers, count, sizeof *numbers);
    for (size_t k = 0; k < count; k++) {
        const char *copy = copy_text(arena, numbers[k].text);
        if (copies) copies[k].text = copy;
    }
    return copies;
}

static const double *copy_vector(vr_arena *arena, const double *values, int count, double absent) {
    if (values) return vr_take_copy(arena, values, (size_t)count, sizeof *values);
    double *filled = vr_take_doubles(arena, count);
    if (filled) vr_fill(count, absent, filled);
    return filled;
}

static vr_matrix keep_matrix(vr_arena *arena, const vr_matrix *M, bool borrow) {
    return !M->layout || (borrow && !vr_is_sparse(M)) ? *M : vr_matrix_copy(arena, M, 1);
}

static void copy_data(vr_arena *arena, const vr_data *from, vr_problem *problem) {
    const int n = from->columns, p = from->E.rows, m = from->A.rows;
    vr_data *to = &problem->data;
    *to = *from;
    to->E = keep_matrix(arena, &from->E, from->borrow);
    to->P = keep_matrix(arena, &from->P, from->borrow);
    to->A = keep_matrix(arena, &from->A, from->borrow);
    to->f = copy_vector(arena, from->f, p, 0);
    to->weights = from->weights ? copy_vector(arena, from->weights, p, 1) : NULL;
    to->c = copy_vector(arena, from->c, n, 0);
    to->row_lower = copy_vector(arena, from->row_lower, m, -INFINITY);
    to->row_upper = copy_vector(arena, from->row_upper, m, INFINITY);
    to->lower = copy_vector(arena, from->lower, n, -INFINITY);
    to->upper = copy_vector(arena, from->upper, n, INFINITY);
    to->column_names = copy_names(arena, from->column_names, n);
    to->row_names = copy_names(arena, from->row_names, m);
    to->exact = from->exact_count ? vr_copy_numbers(arena, from->exact, from->exact_count) : NULL;
    to->borrow = 0;

    problem->convex_P =
        from->maximise && from->P.layout ? vr_matrix_copy(arena, &from->P, -1) : to->P;
}

vr_problem *vr_problem_new_sized(const vr_data *given, size_t size, vr_error *error) {
    VR_LEAVE_CALLER(caller);
    if (!given) {
        vr_fail(error, VR_ERROR_ARGUMENT, "data is NULL");
        return NULL;
    }
    vr_data data;
    if (vr_take_struct(&data, sizeof data, given, size, "data", error) || vr_validate(&data, error))
        return NULL;

    vr_arena arena = {0};
    vr_problem measured;
    copy_data(&arena, &data, &measured);
    if (vr_require_memory((double)arena.used, "a copy of the problem", error)) return NULL;
    vr_problem *problem = malloc(sizeof *problem + VR_ALIGNMENT + arena.used);
    if (!problem) {
        vr_out_of_memory(error);
        return NULL;
    }
    arena = vr_arena_over(problem + 1);
    copy_data(&arena, &data, problem);
    atomic_init(&problem->owners, 1);
    if (vr_validate_symmetric(&problem->data.P, error)) {
        free(problem);
        return NULL;
    }
    return problem;
}

const vr_data *vr_problem_data(const vr_problem *problem) {
    return problem ? &problem->data : NULL;
}

vr_problem *vr_problem_share(const vr_problem *problem) {
    vr_problem *shared = (vr_problem *)problem; /* only the count ever changes */
    atomic_fetch_add(&shared->owners, 1);
    return shared;
}

void vr_problem_free(vr_problem *problem) {
    if (problem && atomic_fetch_sub(&problem->owners, 1) == 1) free(problem);
}
