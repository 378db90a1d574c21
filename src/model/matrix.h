/* The user's matrices, in any layout. */
#ifndef VR_MODEL_MATRIX_H
#define VR_MODEL_MATRIX_H

#include "base/arena.h"
#include "base/kernels.h"

#include <stdbool.h>
#include <vrsolve.h>

/* The most rows or columns: sums of several dimensions then still fit an int. */
#define VR_MAX_DIMENSION 200000000

/* One stored row or column. */
typedef struct vr_line {
    int count;
    const int *indices; /* NULL: 0, 1, 2, … */
    const double *values;
} vr_line;

static inline bool vr_is_sparse(const vr_matrix *M) {
    return M->layout == VR_CSR || M->layout == VR_CSC;
}

static inline bool vr_is_by_rows(const vr_matrix *M) {
    return M->layout == VR_CSR || M->layout == VR_ROW_MAJOR;
}

static inline int vr_line_count(const vr_matrix *M) {
    return vr_is_by_rows(M) ? M->rows : M->columns;
}

static inline int vr_line_length(const vr_matrix *M) {
    return vr_is_by_rows(M) ? M->columns : M->rows;
}

/* The number that are stored. */
static inline double vr_matrix_entries(const vr_matrix *M) {
    return vr_is_sparse(M) ? M->starts[vr_line_count(M)] - M->starts[0]
                           : (double)M->rows * M->columns;
}

static inline vr_line vr_line_of(const vr_matrix *M, int k) {
    if (!vr_is_sparse(M))
        return (vr_line){vr_line_length(M), NULL, M->values + (ptrdiff_t)k * M->stride};
    const int start = M->starts[k];
    return (vr_line){M->starts[k + 1] - start, M->indices + start, M->values + start};
}

static inline int vr_line_index(const vr_line *line, int k) {
    return line->indices ? line->indices[k] : k;
}

static inline vr_matrix vr_transposed(const vr_matrix *M) {
    vr_matrix T = *M;
    T.rows = M->columns;
    T.columns = M->rows;
    if (vr_is_sparse(M))
        T.layout = vr_is_by_rows(M) ? VR_CSC : VR_CSR;
    else
        T.layout = vr_is_by_rows(M) ? VR_COL_MAJOR : VR_ROW_MAJOR;
    return T;
}

/* Rows first to first + count − 1 of a dense matrix, or all the rows of any. */
static inline vr_matrix vr_rows_of(const vr_matrix *M, int first, int count) {
    vr_matrix rows = *M;
    rows.rows = count;
    if (first) rows.values += vr_is_by_rows(M) ? (ptrdiff_t)first * M->stride : first;
    return rows;
}

/* How many rows to take at a time, so that a product with Mᵀ finds those of one with M in the
 * cache. */
static inline int vr_cached_rows(const vr_matrix *M) {
    const bool is_large = M->layout == VR_ROW_MAJOR && (double)M->rows * M->columns > 1e5;
    return is_large ? 32 + 32768 / M->columns : M->rows;
}

/* Checks a view's sizes and indices and sets its stride. All else here trusts such a view. */
vr_code vr_matrix_check_shape(vr_matrix *M, const char *name, vr_error *error);

/* Then that every entry is finite. */
vr_code vr_matrix_check_finite(const vr_matrix *M, const char *name, vr_error *error);

/* Both, and that every entry is given once. */
vr_code vr_matrix_check(vr_matrix *M, const char *name, vr_error *error);

bool vr_matrix_is_zero(const vr_matrix *M);

/* Copies of factor·M in an arena: without gaps, and sparse ones by columns, in order. */
vr_matrix vr_matrix_copy(vr_arena *arena, const vr_matrix *M, double factor);

/* Whether a product is faster for looking at each entry of x first. */
bool vr_is_mostly_zero(int count, const double *x);

/* out = Mx. In all products, a sparse M has its indices in order. */
void vr_matrix_multiply(const vr_matrix *M, const double *x, double *out);

/* The length of each column of diag(√weights)·M. weights may be NULL. */
void vr_matrix_column_lengths(const vr_matrix *M, const double *weights, double *length);

/* value += Mx and size += |M||x| */
void vr_matrix_apply(const vr_matrix *M, const double *x, double *value, double *size);

/* sums += M(x + x_low), where x_low is 0 wherever x is */
void vr_matrix_apply_doubled(const vr_matrix *M, const double *x, const double *x_low,
                             vr_sums sums);

/* Writes columns first to first + count − 1 as a dense column-major matrix. If `chosen` is not
 * NULL, they are columns chosen[first] and so on instead, and M is not VR_CSR. */
void vr_matrix_gather(const vr_matrix *M, const int *chosen, int first, int count, double *out,
                      int ld);

/* Entry (i, j) of a dense matrix, or of a sparse one whose indices are in order. */
double vr_matrix_entry(const vr_matrix *M, int i, int j);

/* Where the values of such a sparse matrix have that entry, or −1. */
int vr_matrix_place(const vr_matrix *M, int i, int j);

#endif
