#include "model/matrix.h"

#include "base/dense.h"
#include "base/error.h"

#include <stdlib.h>

/* ---- Validation ---- */

static vr_code check_dense_shape(vr_matrix *M, const char *name, vr_error *error) {
    static const double nothing = 0;
    const int length = vr_line_length(M);
    if (M->stride && M->stride < length)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s.stride is %d, but must be 0 or at least %d",
                       name, M->stride, length);
    if (!M->rows || !M->columns) {
        M->values = &nothing;
        M->stride = 0;
    } else if (!M->values) {
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s.values is NULL", name);
    }
    if (!M->stride) M->stride = length;
    return VR_OK;
}

static vr_code check_sparse_shape(vr_matrix *M, const char *name, vr_error *error) {
    const int lines = vr_line_count(M), length = vr_line_length(M);
    if (!M->starts) return vr_fail(error, VR_ERROR_ARGUMENT, "%s.starts is NULL", name);
    for (int k = 0, least = 0; k <= lines; least = M->starts[k++])
        if (M->starts[k] < least)
            return vr_fail(error, VR_ERROR_ARGUMENT, "%s.starts[%d] is %d, but must be at least %d",
                           name, k, M->starts[k], least);
    if (!M->starts[lines]) {
        static const double no_value = 0;
        M->values = &no_value;
        M->indices = M->starts;
    }
    if (!M->values || !M->indices)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s.%s is NULL", name,
                       M->values ? "indices" : "values");
    for (int at = M->starts[0]; at < M->starts[lines]; at++)
        if (M->indices[at] < 0 || M->indices[at] >= length)
            return vr_fail(error, VR_ERROR_ARGUMENT, "%s.indices[%d] is %d, outside 0 to %d", name,
                           at, M->indices[at], length - 1);
    return VR_OK;
}

vr_code vr_matrix_check_shape(vr_matrix *M, const char *name, vr_error *error) {
    if (M->rows < 0 || M->columns < 0)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s has a negative size: %d by %d", name, M->rows,
                       M->columns);
    if (M->rows > VR_MAX_DIMENSION || M->columns > VR_MAX_DIMENSION)
        return vr_fail(error, VR_ERROR_LIMIT, "%s is %d by %d, and the limit for each is %d", name,
                       M->rows, M->columns, VR_MAX_DIMENSION);
    if (M->layout == VR_ROW_MAJOR || M->layout == VR_COL_MAJOR)
        return check_dense_shape(M, name, error);
    if (vr_is_sparse(M)) return check_sparse_shape(M, name, error);
    return vr_fail(error, VR_ERROR_ARGUMENT, "%s.layout is %d, which is no matrix layout", name,
                   (int)M->layout);
}

static vr_code fail_at(const vr_matrix *M, int line, int index, const char *name, const char *fault,
                       vr_error *error) {
    return vr_fail(error, VR_ERROR_ARGUMENT, "%s[%d, %d] is %s", name,
                   vr_is_by_rows(M) ? line : index, vr_is_by_rows(M) ? index : line, fault);
}

vr_code vr_matrix_check_finite(const vr_matrix *M, const char *name, vr_error *error) {
    const int lines = M->values ? vr_line_count(M) : 0;
    const int64_t entries = (int64_t)M->rows * M->columns;
    if (!vr_is_sparse(M) && M->stride == vr_line_length(M) && entries <= VR_MAX_DIMENSION &&
        vr_kernels()->all_finite((int)entries, M->values))
        return VR_OK;
    for (int k = 0; k < lines; k++) {
        const vr_line line = vr_line_of(M, k);
        if (vr_kernels()->all_finite(line.count, line.values)) continue;
        int at = 0;
        while (isfinite(line.values[at])) at++;
        return fail_at(M, k, vr_line_index(&line, at), name,
                       isnan(line.values[at]) ? "NaN" : "infinite", error);
    }
    return VR_OK;
}

static bool is_in_order(const vr_matrix *M) {
    bool descends = false;
    for (int k = 0; k < vr_line_count(M); k++)
        for (int at = M->starts[k] + 1; at < M->starts[k + 1]; at++)
            descends |= M->indices[at] <= M->indices[at - 1];
    return !descends;
}

static vr_code check_no_repeats(const vr_matrix *M, const char *name, vr_error *error) {
    int *seen_in = calloc((size_t)vr_line_length(M) + 1, sizeof *seen_in);
    if (!seen_in) return vr_out_of_memory(error);
    vr_code code = VR_OK;
    for (int k = 0; k < vr_line_count(M) && !code; k++)
        for (int at = M->starts[k]; at < M->starts[k + 1] && !code; at++) {
            const int index = M->indices[at];
            if (seen_in[index] == k + 1) code = fail_at(M, k, index, name, "given twice", error);
            seen_in[index] = k + 1;
        }
    free(seen_in);
    return code;
}

vr_code vr_matrix_check(vr_matrix *M, const char *name, vr_error *error) {
    vr_code code = vr_matrix_check_shape(M, name, error);
    if (!code) code = vr_matrix_check_finite(M, name, error);
    if (!code && vr_is_sparse(M) && !is_in_order(M)) code = check_no_repeats(M, name, error);
    return code;
}

/* ---- Copies ---- */

/* The same matrix in the other compressed layout, which puts its indices in order. */
static vr_matrix recompress(vr_arena *arena, const vr_matrix *M, int entries, double factor) {
    const int lines = vr_line_count(M), length = vr_line_length(M);
    int *starts = vr_take_ints(arena, length + 2), *indices = vr_take_ints(arena, entries);
    double *values = vr_take_doubles(arena, entries);
    const vr_matrix other =
        (vr_is_by_rows(M) ? vr_csc : vr_csr)(M->rows, M->columns, starts, indices, values);
    if (!arena->base) return other;

    memset(starts, 0, ((size_t)length + 2) * sizeof *starts);
    for (int at = M->starts[0]; at < M->starts[lines]; at++) starts[M->indices[at] + 2]++;
    for (int k = 0; k < length; k++) starts[k + 2] += starts[k + 1];
    for (int k = 0; k < lines; k++)
        for (int at = M->starts[k]; at < M->starts[k + 1]; at++) {
            const int to = starts[M->indices[at] + 1]++;
            indices[to] = k;
            values[to] = factor * M->values[at];
        }
    return other;
}

vr_matrix vr_matrix_copy(vr_arena *arena, const vr_matrix *M, double factor) {
    const int lines = vr_line_count(M), length = vr_line_length(M);
    if (vr_is_sparse(M)) {
        const int entries = M->starts[lines] - M->starts[0];
        if (M->layout == VR_CSC && !M->starts[0] && factor == 1 && is_in_order(M)) {
            const int *starts = vr_take_copy(arena, M->starts, (size_t)lines + 1, sizeof *starts);
            const int *indices = vr_take_copy(arena, M->indices, (size_t)entries, sizeof *indices);
            return vr_csc(M->rows, M->columns, starts, indices,
                          vr_take_copy(arena, M->values, (size_t)entries, sizeof *M->values));
        }
        const vr_matrix by_rows = vr_is_by_rows(M) ? *M : recompress(arena, M, entries, 1);
        return recompress(arena, &by_rows, entries, factor);
    }
    double *values = vr_take_matrix(arena, length, lines);
    const bool is_one_piece = factor == 1 && M->stride == length && length && lines;
    if (values && is_one_piece) memcpy(values, M->values, vr_at(0, lines, length) * sizeof *values);
    for (int k = 0; values && !is_one_piece && k < lines; k++) {
        const double *from = vr_line_of(M, k).values;
        for (int i = 0; i < length; i++) values[vr_at(i, k, length)] = factor * from[i];
    }
    return (vr_matrix){M->layout, M->rows, M->columns, length, values, NULL, NULL};
}

/* The first place in a sparse line whose index is not below `index`. */
static int find(const vr_line *line, int index) {
    int low = 0;
    for (int high = line->count; low < high;) {
        const int middle = low + (high - low) / 2;
        if (line->indices[middle] < index)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void gather_from_dense_rows(const vr_matrix *M, const int *chosen, int first, int count,
                                   double *out, int ld) {
    enum { ROWS_TOGETHER = 8 }; /* rows read together, so that whole cache lines are written */
    for (int top = 0; top < M->rows; top += ROWS_TOGETHER) {
        const int end = vr_imin(top + ROWS_TOGETHER, M->rows),
                  ahead = end + ROWS_TOGETHER <= M->rows ? ROWS_TOGETHER : 0;
        for (int k = 0; k < count; k++) {
            const double *from = M->values + (chosen ? chosen[first + k] : first + k);
            for (int i = top; i < end; i++) {
                __builtin_prefetch(from + vr_at(0, i + ahead, M->stride));
                out[vr_at(i, k, ld)] = from[vr_at(0, i, M->stride)];
            }
        }
    }
}

void vr_matrix_gather(const vr_matrix *M, const int *chosen, int first, int count, double *out,
                      int ld) {
    if (M->layout == VR_ROW_MAJOR) {
        gather_from_dense_rows(M, chosen, first, count, out, ld);
        return;
    }
    for (int k = 0; k < count; k++) {
        double *column = out + vr_at(0, k, ld);
        if (M->layout != VR_COL_MAJOR) vr_zero(M->rows, column);
        if (M->layout == VR_CSR) continue;
        const vr_line line = vr_line_of(M, chosen ? chosen[first + k] : first + k);
        if (!line.indices) vr_copy(M->rows, line.values, column);
        for (int at = 0; line.indices && at < line.count; at++)
            column[line.indices[at]] = line.values[at];
    }
    for (int i = 0; M->layout == VR_CSR && i < M->rows; i++) {
        const vr_line line = vr_line_of(M, i);
        for (int at = find(&line, first); at < line.count && line.indices[at] < first + count; at++)
            out[vr_at(i, line.indices[at] - first, ld)] = line.values[at];
    }
}

int vr_matrix_place(const vr_matrix *M, int i, int j) {
    const int k = vr_is_by_rows(M) ? i : j, index = vr_is_by_rows(M) ? j : i;
    const vr_line line = vr_line_of(M, k);
    const int at = find(&line, index);
    return at < line.count && line.indices[at] == index ? M->starts[k] + at : VR_NONE;
}

double vr_matrix_entry(const vr_matrix *M, int i, int j) {
    if (!vr_is_sparse(M))
        return M->values[vr_is_by_rows(M) ? vr_at(j, i, M->stride) : vr_at(i, j, M->stride)];
    const int place = vr_matrix_place(M, i, j);
    return place == VR_NONE ? 0 : M->values[place];
}

bool vr_matrix_is_zero(const vr_matrix *M) {
    for (int k = 0; M->layout && k < vr_line_count(M); k++) {
        const vr_line line = vr_line_of(M, k);
        for (int at = 0; at < line.count; at++)
            if (line.values[at] != 0) return false;
    }
    return true;
}
