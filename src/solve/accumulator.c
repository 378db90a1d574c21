/* Rows in chunks: only the triangular factor of [E F] is kept, and dtpqrt folds panels into it. */
#include "base/caller.h"
#include "base/dense.h"
#include "base/error.h"
#include "base/threads.h"
#include "model/matrix.h"
#include "model/validate.h"

#include <stdlib.h>

enum {
    PANEL_ROWS = 512, /* a panel of up to about 100 columns then stays in the cache */
    UPDATE_BLOCK = 8
};

/* With entries and weights up to this, no number of rows brings the factor near overflow. */
#define MODERATE 1e150

struct vr_accumulator {
    int columns, order; /* of E, and of [E F] */
    bool may_overflow;  /* it has taken a number that is not moderate */
    double *R, *panel, *T, *work;
};

static void lay_out(vr_accumulator *accumulator, vr_arena *arena, int order) {
    accumulator->R = vr_take_matrix(arena, order, order);
    accumulator->panel = vr_take_matrix(arena, PANEL_ROWS, order);
    accumulator->T = vr_take_matrix(arena, 4 * UPDATE_BLOCK, order);
    accumulator->work = vr_take_matrix(arena, 4 * UPDATE_BLOCK, order);
}

vr_accumulator *vr_accumulator_new(int columns, int targets, vr_error *error) {
    VR_LEAVE_CALLER(caller);
    if (columns < 0 || targets < 1 || columns > VR_MAX_DIMENSION || targets > VR_MAX_DIMENSION) {
        vr_fail(error, VR_ERROR_ARGUMENT,
                "columns is %d and targets is %d, but they must be from 0 and from 1 up to %d",
                columns, targets, VR_MAX_DIMENSION);
        return NULL;
    }
    if (vr_blas_reserve(error)) return NULL;
    const int order = columns + targets;
    vr_accumulator measured;
    vr_arena arena = {0};
    lay_out(&measured, &arena, order);
    if (vr_require_memory((double)arena.used, "the triangular factor", error)) return NULL;
    vr_accumulator *accumulator = calloc(1, sizeof *accumulator + VR_ALIGNMENT + arena.used);
    if (!accumulator) {
        vr_out_of_memory(error);
        return NULL;
    }
    if (vr_blas_require_spare((double)order * order, error)) {
        free(accumulator);
        return NULL;
    }
    accumulator->columns = columns;
    accumulator->order = order;
    arena = vr_arena_over(accumulator + 1);
    lay_out(accumulator, &arena, order);
    return accumulator;
}

/* Writes `count` rows of M, from `first` on. M is not VR_CSC. */
static void gather_rows(const vr_matrix *M, int first, int count, double *out) {
    if (!vr_is_sparse(M)) {
        const vr_matrix rows = vr_rows_of(M, first, count);
        vr_matrix_gather(&rows, NULL, 0, M->columns, out, count);
        return;
    }
    vr_zero(vr_at(0, M->columns, count), out);
    for (int i = 0; i < count; i++)
        for (int at = M->starts[first + i]; at < M->starts[first + i + 1]; at++)
            out[vr_at(i, M->indices[at], count)] = M->values[at];
}

/* Otherwise each panel would have to go through all of a matrix by columns. */
static vr_matrix without_csc(vr_arena *arena, const vr_matrix *M) {
    if (M->layout != VR_CSC) return *M;
    const vr_matrix transposed = vr_transposed(M), copy = vr_matrix_copy(arena, &transposed, 1);
    return vr_transposed(&copy);
}

static void fold(vr_accumulator *accumulator, const vr_matrix *E, const vr_matrix *F,
                 const double *weights) {
    const int order = accumulator->order;
    const int block = vr_imin(order > 200 ? 4 * UPDATE_BLOCK : UPDATE_BLOCK, order);
    double *panel = accumulator->panel;
    for (int first = 0; first < E->rows; first += PANEL_ROWS) {
        const int count = vr_imin(PANEL_ROWS, E->rows - first);
        gather_rows(E, first, count, panel);
        gather_rows(F, first, count, panel + vr_at(0, E->columns, count));
        for (int i = 0; weights && i < count; i++)
            BLAS(dscal)(order, sqrt(weights[first + i]), panel + i, count);
        LAPACK(dtpqrt)
        (LAPACK_COL_MAJOR, count, order, 0, block, accumulator->R, order, panel, count,
         accumulator->T, block, accumulator->work);
    }
}

static bool is_moderate(const vr_matrix *M) {
    for (int k = 0; k < vr_line_count(M); k++) {
        const vr_line line = vr_line_of(M, k);
        if (vr_largest(line.count, line.values) > MODERATE) return false;
    }
    return true;
}

static vr_code check_factor(const vr_accumulator *accumulator, vr_error *error) {
    const int n = accumulator->columns, order = accumulator->order;
    for (int j = 0; j < order; j++)
        if (!vr_kernels()->all_finite(j + 1, accumulator->R + vr_at(0, j, order)))
            return vr_fail(error, VR_ERROR_LIMIT,
                           "with these rows, column %d of %s is too long for doubles; scale it or "
                           "the weights down",
                           j < n ? j : j - n, j < n ? "E" : "F");
    return VR_OK;
}

/* Only where overflow is possible is a copy of the factor kept to go back to. */
static vr_code fold_all_or_none(vr_accumulator *accumulator, const vr_matrix *E, const vr_matrix *F,
                                const double *weights, vr_error *error) {
    if (!accumulator->may_overflow && is_moderate(E) && is_moderate(F) &&
        (!weights || vr_largest(E->rows, weights) <= MODERATE)) {
        fold(accumulator, E, F, weights);
        return VR_OK;
    }
    const size_t bytes = sizeof(double) * (size_t)accumulator->order * (size_t)accumulator->order;
    double *before = malloc(bytes);
    if (!before) return vr_out_of_memory(error);
    memcpy(before, accumulator->R, bytes);
    fold(accumulator, E, F, weights);
    const vr_code code = check_factor(accumulator, error);
    if (code)
        memcpy(accumulator->R, before, bytes);
    else
        accumulator->may_overflow = true;
    free(before);
    return code;
}

static vr_code check_widths(const vr_accumulator *accumulator, int columns, int targets,
                            vr_error *error) {
    if (columns == accumulator->columns && columns + targets == accumulator->order) return VR_OK;
    return vr_fail(error, VR_ERROR_ARGUMENT,
                   "E and F have %d and %d columns, but the accumulator's have %d and %d", columns,
                   targets, accumulator->columns, accumulator->order - accumulator->columns);
}

vr_code vr_accumulator_add(vr_accumulator *accumulator, vr_matrix E, vr_matrix F,
                           const double *weights, vr_error *error) {
    VR_LEAVE_CALLER(caller);
    if (!accumulator) return vr_fail(error, VR_ERROR_ARGUMENT, "accumulator is NULL");
    vr_code code = vr_matrix_check(&E, "E", error);
    if (!code) code = vr_matrix_check(&F, "F", error);
    if (!code) code = check_widths(accumulator, E.columns, F.columns, error);
    if (!code && F.rows != E.rows)
        code = vr_fail(error, VR_ERROR_ARGUMENT, "F has %d rows, but E has %d", F.rows, E.rows);
    if (!code) code = vr_validate_weights(E.rows, weights, error);
    if (code) return code;

    vr_arena arena = {0};
    without_csc(&arena, &E);
    without_csc(&arena, &F);
    void *block = arena.used ? malloc(arena.used + VR_ALIGNMENT) : NULL;
    if (arena.used && !block) return vr_out_of_memory(error);
    if (block) {
        arena = vr_arena_over(block);
        E = without_csc(&arena, &E);
        F = without_csc(&arena, &F);
    }
    code = fold_all_or_none(accumulator, &E, &F, weights, error);
    free(block);
    return code;
}

static void view(const vr_accumulator *accumulator, vr_matrix *E, vr_matrix *F) {
    const int n = accumulator->columns, order = accumulator->order;
    *E = vr_col_major(order, n, accumulator->R);
    *F = vr_col_major(order, order - n, accumulator->R + vr_at(0, n, order));
    E->stride = F->stride = order;
}

vr_code vr_accumulator_merge(vr_accumulator *accumulator, const vr_accumulator *other,
                             vr_error *error) {
    VR_LEAVE_CALLER(caller);
    if (!accumulator || !other || other == accumulator)
        return vr_fail(error, VR_ERROR_ARGUMENT, "merging needs two different accumulators");
    vr_matrix E, F;
    view(other, &E, &F);
    const vr_code code = check_widths(accumulator, E.columns, F.columns, error);
    return code ? code : fold_all_or_none(accumulator, &E, &F, NULL, error);
}

void vr_accumulator_factor(vr_accumulator *accumulator, vr_matrix *E, vr_matrix *F) {
    if (accumulator && E && F) view(accumulator, E, F);
}

void vr_accumulator_free(vr_accumulator *accumulator) {
    free(accumulator);
}
