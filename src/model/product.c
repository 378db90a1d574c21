/* Products with the user's matrices: the rest of matrix.h. */
#include "model/matrix.h"

#include "base/dense.h"

typedef enum kind { PLAIN, SIZED, DOUBLED } kind;

static bool has_few_entries(int count, const double *x, int one_in) {
    int allowed = count / one_in;
    for (int j = 0; j < count; j++)
        if (x[j] != 0 && --allowed < 0) return false;
    return true;
}

bool vr_is_mostly_zero(int count, const double *x) {
    return has_few_entries(count, x, 4);
}

/* A product's x, and where it goes. Members that its kind does not use may be NULL. */
typedef struct operands {
    const double *x, *x_low;
    vr_sums out;
} operands;

static inline void add_term(kind how, double entry, operands o, int i, int j) {
    if (how == DOUBLED) {
        vr_add_doubled(entry, o.x[j], &o.out.value[i], &o.out.low[i]);
        o.out.low[i] += entry * o.x_low[j];
    } else {
        o.out.value[i] += entry * o.x[j];
    }
    if (how != PLAIN) o.out.size[i] += fabs(entry * o.x[j]);
}

/* The product with `count` dense lines from `first` on, which lie at `values`. */
static inline void apply_lines(const vr_matrix *M, kind how, int first, int count,
                               const double *values, operands o) {
    const int length = vr_line_length(M), ld = vr_imax(M->stride, length); /* a sparse M has none */
    const vr_kernel_table *kernels =
        vr_kernels_for(length, how == DOUBLED ? 4 * vr_imin(count, 1000) : count);
    if (vr_is_by_rows(M)) {
        const vr_sums out = {o.out.value + first, how == DOUBLED ? o.out.low + first : NULL,
                             how != PLAIN ? o.out.size + first : NULL};
        if (how == PLAIN) vr_gemv_t(length, count, values, ld, o.x, out.value);
        if (how == SIZED) kernels->gemv_t_sized(length, count, values, ld, o.x, NULL, out);
        if (how == DOUBLED) kernels->gemv_t_doubled(length, count, values, ld, o.x, o.x_low, out);
        return;
    }
    const double *x = o.x + first;
    if (how == PLAIN) vr_gemv(length, count, values, ld, 1, x, o.out.value);
    if (how == SIZED) kernels->gemv_sized(length, count, values, ld, x, NULL, o.out);
    if (how == DOUBLED) kernels->gemv_doubled(length, count, values, ld, x, o.x_low + first, o.out);
}

static inline void apply_sparse_lines(const vr_matrix *M, kind how, int first, int end,
                                      operands o) {
    const bool by_rows = vr_is_by_rows(M);
    if (how == DOUBLED)
        vr_kernels()->sparse_doubled(first, end, M->starts, M->indices, M->values, by_rows, o.x,
                                     o.x_low, o.out);
    for (int k = first; how != DOUBLED && k < end; k++)
        for (int at = M->starts[k]; at < M->starts[k + 1] && (by_rows || o.x[k] != 0); at++)
            add_term(how, M->values[at], o, by_rows ? k : M->indices[at],
                     by_rows ? M->indices[at] : k);
}

/* A full line, as a fit's data give, has its indices in order and needs none. */
static inline void apply_sparse(const vr_matrix *M, kind how, operands o) {
    const int lines = vr_line_count(M), length = vr_line_length(M);
    int first = 0;
    for (int k = 0; length >= 16 && k < lines; k++) {
        if (M->starts[k + 1] - M->starts[k] < length) continue;
        apply_sparse_lines(M, how, first, k, o);
        apply_lines(M, how, k, 1, M->values + M->starts[k], o);
        first = k + 1;
    }
    apply_sparse_lines(M, how, first, lines, o);
}

static inline void apply(const vr_matrix *M, kind how, operands o) {
    if (!M->rows || !M->columns) return;
    if (vr_is_sparse(M)) {
        apply_sparse(M, how, o);
    } else if (vr_is_by_rows(M) && M->columns >= 128 && has_few_entries(M->columns, o.x, 32)) {
        for (int j = 0; j < M->columns; j++) /* only the columns that x needs are read */
            for (int i = 0; o.x[j] != 0 && i < M->rows; i++)
                add_term(how, M->values[vr_at(j, i, M->stride)], o, i, j);
    } else if (!vr_is_by_rows(M) && M->rows >= 16 && vr_is_mostly_zero(M->columns, o.x)) {
        for (int j = 0; j < M->columns; j++)
            if (o.x[j] != 0) apply_lines(M, how, j, 1, M->values + vr_at(0, j, M->stride), o);
    } else {
        apply_lines(M, how, 0, vr_line_count(M), M->values, o);
    }
}

void vr_matrix_multiply(const vr_matrix *M, const double *x, double *out) {
    vr_zero(M->rows, out);
    apply(M, PLAIN, (operands){x, NULL, {out, NULL, NULL}});
}

void vr_matrix_apply(const vr_matrix *M, const double *x, double *value, double *size) {
    apply(M, SIZED, (operands){x, NULL, {value, NULL, size}});
}

void vr_matrix_apply_doubled(const vr_matrix *M, const double *x, const double *x_low,
                             vr_sums sums) {
    apply(M, DOUBLED, (operands){x, x_low, sums});
    for (int i = 0; i < M->rows; i++) vr_renormalise(&sums.value[i], &sums.low[i]);
}

/* Slow, but no square underflows or overflows. */
static double careful_length(const vr_matrix *M, const double *weights, int j) {
    const bool by_rows = vr_is_by_rows(M);
    const vr_line line = by_rows ? (vr_line){M->rows, NULL, NULL} : vr_line_of(M, j);
    double length = 0;
    for (int at = 0; at < line.count; at++) {
        const int i = vr_line_index(&line, at);
        const double value = by_rows ? vr_matrix_entry(M, i, j) : line.values[at];
        if (value != 0) length = hypot(length, weights ? value * sqrt(weights[i]) : value);
    }
    return length;
}

void vr_matrix_column_lengths(const vr_matrix *M, const double *weights, double *length) {
    vr_zero(M->columns, length);
    for (int k = 0; k < vr_line_count(M); k++) {
        const vr_line line = vr_line_of(M, k);
        const double *v = line.values;
        if (M->layout == VR_ROW_MAJOR) {
            const double weight = weights ? weights[k] : 1;
            for (int j = 0; j < line.count; j++) length[j] += weight * v[j] * v[j];
        } else if (M->layout == VR_CSR) {
            for (int at = 0; at < line.count; at++)
                length[line.indices[at]] += (weights ? weights[k] : 1) * v[at] * v[at];
        } else if (weights) {
            for (int at = 0; at < line.count; at++)
                length[k] += weights[vr_line_index(&line, at)] * v[at] * v[at];
        } else {
            length[k] = vr_dot(line.count, v, v);
        }
    }
    for (int j = 0; j < M->columns; j++)
        length[j] = length[j] > 1e-280 && length[j] < 1e280 ? sqrt(length[j])
                                                            : careful_length(M, weights, j);
}
