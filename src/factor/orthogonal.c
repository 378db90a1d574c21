#include "factor/orthogonal.h"

#include "base/blocked.h"

enum {
    BLOCK = 32,         /* reflectors */
    ALWAYS_SQUARE = 24, /* with so few rows, one product with U beats the several with V and T */
    LEAST_SPARE = 16    /* reflectors beyond the capacity; each drop leaves one behind */
};

static int most_width(int rows, int capacity) {
    return vr_imin(rows, capacity + capacity / 3 + LEAST_SPARE);
}

void vr_orthogonal_lay_out(vr_orthogonal *Q, vr_arena *arena, int rows, int capacity) {
    const int width = most_width(rows, capacity);
    Q->place = vr_take_ints(arena, rows);
    Q->column = vr_take_doubles(arena, rows);
    Q->U = vr_take_matrix(arena, width, width);
    Q->T = vr_take_matrix(arena, BLOCK, width);
    Q->work = vr_take_matrix(arena, 2 * BLOCK, width);
    Q->V = vr_take_matrix(arena, rows, width);
}

static double *U_at(const vr_orthogonal *Q, int i, int j) {
    return Q->U + vr_at(i, j, Q->most_width);
}

static bool is_square(const vr_orthogonal *Q) {
    return Q->order == Q->rows && !Q->count && !Q->singles;
}

/* The block that starts at a reflector. */
typedef struct block {
    int first, rows, count; /* its first coordinate, and its size */
    double *V, *T;
    int ld;
} block;

static block block_at(const vr_orthogonal *Q, int start) {
    const int ld = Q->rows - Q->singles;
    return (block){.first = Q->singles + start,
                   .rows = ld - start,
                   .count = vr_imin(BLOCK, Q->count - start),
                   .V = Q->V + vr_at(start, start, ld),
                   .T = Q->T + vr_at(0, start, BLOCK),
                   .ld = ld};
}

static int last_start(const vr_orthogonal *Q) {
    return (Q->count + BLOCK - 1) / BLOCK * BLOCK - BLOCK;
}

void vr_orthogonal_start(vr_orthogonal *Q, const vr_columns *D, int capacity, int *list,
                         int count) {
    Q->rows = D->rows;
    Q->most_width = most_width(D->rows, capacity);
    Q->singles = Q->count = Q->order = 0;
    for (int i = 0; count && i < Q->rows; i++) Q->place[i] = VR_NONE;
    for (int k = 0; k < count; k++) {
        const int j = list[k];
        const vr_column *d = &D->column[j];
        if (d->count != 1 || Q->place[vr_column_row(d, 0)] != VR_NONE) continue;
        memmove(list + Q->singles + 1, list + Q->singles, (size_t)(k - Q->singles) * sizeof *list);
        list[Q->singles] = j;
        Q->place[vr_column_row(d, 0)] = Q->singles++;
    }
    for (int i = 0, next = Q->singles; Q->singles && i < Q->rows; i++)
        if (Q->place[i] == VR_NONE) Q->place[i] = next++;
    Q->width = Q->singles;
}

/* a = Πᵀd */
static void scatter(const vr_orthogonal *Q, const vr_column *d, double *a) {
    vr_zero(Q->rows, a);
    if (!Q->singles) vr_column_add(d, 1, a);
    for (int at = 0; Q->singles && at < d->count; at++)
        a[Q->place[vr_column_row(d, at)]] = d->values[at];
}

/* ---- Products ---- */

/* a = (I − VTVᵀ)a, or the same with Tᵀ */
static void apply_block(const vr_orthogonal *Q, block b, bool transposed, double *a) {
    double y[BLOCK], z[BLOCK];
    a += b.first;
    if (Q->calls == VR_ALWAYS_LAPACK) {
        for (int step = 0; step < b.count; step++) {
            const int k = transposed ? step : b.count - 1 - step;
            vr_reflect_rows(Q->calls, 1, b.rows, b.V + vr_at(0, k, b.ld), b.T[vr_at(k, k, BLOCK)],
                            a, 1, y);
        }
        return;
    }
    vr_gemv_t(b.rows, b.count, b.V, b.ld, a, y);
    vr_zero(b.count, z);
    if (transposed)
        vr_gemv_t(b.count, b.count, b.T, BLOCK, y, z);
    else
        vr_gemv(b.count, b.count, b.T, BLOCK, 1, y, z);
    vr_gemv(b.rows, b.count, b.V, b.ld, -1, z, a);
}

/* The same for the columns of C, which starts at the block's first coordinate. */
static void apply_block_to(vr_orthogonal *Q, block b, bool transposed, int columns, double *C,
                           int ld) {
    double *Y = Q->work, *Z = Y + vr_at(0, columns, BLOCK);
    vr_gemm(b.count, columns, b.rows, 1, vr_flipped(b.V, b.ld), vr_plain(C, ld), 0, Y, BLOCK);
    vr_gemm(b.count, columns, b.count, 1, (vr_operand){b.T, BLOCK, transposed}, vr_plain(Y, BLOCK),
            0, Z, BLOCK);
    vr_gemm(b.rows, columns, b.count, -1, vr_plain(b.V, b.ld), vr_plain(Z, BLOCK), 1, C, ld);
}

void vr_orthogonal_coordinates(vr_orthogonal *Q, const vr_column *d, int count, double *a) {
    if (!is_square(Q)) {
        scatter(Q, d, a);
        for (int start = 0; start < Q->count; start += BLOCK)
            apply_block(Q, block_at(Q, start), true, a);
        vr_copy(Q->order, a, Q->column);
        vr_gemv_t(Q->order, vr_imin(count, Q->order), Q->U, Q->most_width, Q->column, a);
    } else if (!d->indices && d->count > 1) {
        vr_gemv_t(d->count, count, U_at(Q, d->first, 0), Q->most_width, d->values, a);
    } else {
        for (int k = 0; k < count; k++) a[k] = vr_column_dot(d, U_at(Q, 0, k));
    }
}

/* v += alpha·Π·H(0) ⋯ H(count − 1)·column */
static void add_reflected(vr_orthogonal *Q, double alpha, double *v) {
    for (int start = last_start(Q); start >= 0; start -= BLOCK)
        apply_block(Q, block_at(Q, start), false, Q->column);
    if (!Q->singles) vr_axpy(Q->rows, alpha, Q->column, v);
    for (int i = 0; Q->singles && i < Q->rows; i++) v[i] += alpha * Q->column[Q->place[i]];
}

void vr_orthogonal_combine(vr_orthogonal *Q, int first, int end, double alpha, const double *a,
                           double *v) {
    if (first == end) return;
    if (is_square(Q)) {
        vr_gemv(Q->rows, end - first, U_at(Q, 0, first), Q->most_width, alpha, a + first, v);
        return;
    }
    const int middle = vr_imin(vr_imax(first, Q->order), end);
    vr_zero(Q->rows, Q->column);
    vr_copy(end - middle, a + middle, Q->column + middle);
    vr_gemv(Q->order, middle - first, U_at(Q, 0, first), Q->most_width, 1, a + first, Q->column);
    add_reflected(Q, alpha, v);
}

void vr_orthogonal_column(vr_orthogonal *Q, int k, double *v) {
    if (is_square(Q)) {
        vr_copy(Q->rows, U_at(Q, 0, k), v);
        return;
    }
    vr_zero(Q->rows, v);
    vr_zero(Q->rows, Q->column);
    Q->column[k] = 1;
    if (k < Q->order) vr_copy(Q->order, U_at(Q, 0, k), Q->column);
    add_reflected(Q, 1, v);
}

/* ---- Changes ---- */

static void extend_U(vr_orthogonal *Q, int order) {
    if (order <= Q->order) return;
    for (int j = 0; j < order; j++) {
        const int top = j < Q->order ? Q->order : 0;
        vr_zero(order - top, U_at(Q, top, j));
        if (j >= Q->order) *U_at(Q, j, j) = 1;
    }
    Q->order = order;
}

/* From half the rows on, a square Q makes each change cheaper. */
static void multiply_out_if_wide(vr_orthogonal *Q) {
    const int m = Q->rows, mixed = Q->order;
    if (is_square(Q) || Q->most_width < m || (2 * Q->width <= m && m > ALWAYS_SQUARE)) return;
    extend_U(Q, m);
    for (int start = last_start(Q); start >= 0; start -= BLOCK) {
        const block b = block_at(Q, start);
        const int from = b.first < mixed ? 0 : b.first; /* the columns before it are 0 there */
        apply_block_to(Q, b, false, m - from, U_at(Q, b.first, from), m);
    }
    for (int j = 0; Q->singles && j < m; j++) {
        double *q = U_at(Q, 0, j);
        vr_copy(m, q, Q->column);
        for (int i = 0; i < m; i++) q[i] = Q->column[Q->place[i]];
    }
    Q->singles = Q->count = 0;
    Q->width = m;
}

/* Appends the reflector that ends a at a(width). T gains the column −τTVᵀv above τ. */
static void append_reflector(vr_orthogonal *Q, double *a) {
    const int k = Q->count++ % BLOCK, length = Q->rows - Q->width;
    const block b = block_at(Q, Q->count - 1 - k);
    double *v = b.V + vr_at(k, k, b.ld), *t = b.T + vr_at(0, k, BLOCK), y[BLOCK];
    vr_zero(k, v - k);
    vr_zero(BLOCK, t);
    vr_copy(length, a + Q->width, v);
    a[Q->width++] = vr_make_reflector(Q->calls, length, v, &t[k]);
    vr_gemv_t(length, k, b.V + k, b.ld, v, y);
    vr_gemv(k, k, b.T, BLOCK, -t[k], y, t);
}

/* A block is built a column at a time, and is then applied to all the columns after it. Those wait
 * in the places of their reflectors. */
void vr_orthogonal_factor(vr_orthogonal *Q, const vr_columns *D, const int *list, int count,
                          double *L, int ld) {
    const int singles = Q->singles, rows = Q->rows - singles;
    double *a = Q->column;
    for (int k = 0; k < count; k++) {
        scatter(Q, &D->column[list[k]], a);
        for (int i = 0; i < singles; i++) L[vr_at(k, i, ld)] = a[i];
        vr_copy(rows, a + singles, Q->V + vr_at(0, k, rows));
    }
    for (int k = 0; k < count; k++) {
        const int start = k - k % BLOCK;
        vr_copy(rows, Q->V + vr_at(0, k, rows), a + singles);
        if (k > start) apply_block(Q, block_at(Q, start), true, a);
        append_reflector(Q, a);
        for (int i = singles; i <= singles + k; i++) L[vr_at(k, i, ld)] = a[i];
        if (k + 1 == start + BLOCK)
            apply_block_to(Q, block_at(Q, start), true, count - k - 1,
                           Q->V + vr_at(start, k + 1, rows), rows);
    }
}

void vr_orthogonal_reflect(vr_orthogonal *Q, int k, double *a) {
    multiply_out_if_wide(Q);
    if (Q->width < Q->rows) append_reflector(Q, a);
    const int length = Q->width - k;
    if (length < 2) return;
    extend_U(Q, Q->width);
    double tau;
    const double pivot = vr_make_reflector(Q->calls, length, a + k, &tau);
    vr_reflect_rows(Q->calls, Q->order, length, a + k, tau, U_at(Q, 0, k), Q->most_width,
                    Q->column);
    a[k] = pivot;
}

void vr_orthogonal_rotate(vr_orthogonal *Q, int first, int end, const vr_rotation *rotations) {
    if (first >= end) return;
    multiply_out_if_wide(Q);
    extend_U(Q, end + 1);
    for (int i = first; i < end; i++)
        vr_rotate(Q->calls, Q->order, U_at(Q, 0, i), U_at(Q, 0, i + 1), rotations[i]);
}

/* ---- Gram-Schmidt ---- */

void vr_orthogonal_start_thin(vr_orthogonal *Q, int rows) {
    Q->rows = Q->width = Q->most_width = Q->order = rows;
    Q->singles = Q->count = 0;
}

/* If a pass cancels much, rounding has left some of v in the span, and the next takes it out. */
double vr_orthogonalise(vr_orthogonal *Q, const vr_column *d, int k, double *a, double *v) {
    const int m = Q->rows;
    vr_orthogonal_coordinates(Q, d, k, a);
    vr_zero(m, v);
    if (k == m) return 0;
    vr_column_add(d, 1, v);
    const double *removed = a;
    for (int pass = 0; pass < 3; pass++) {
        vr_gemv(m, k, Q->U, m, -1, removed, v);
        const double length = vr_norm(m, v);
        if (vr_norm(k, removed) <= length) return length;
        vr_gemv_t(m, k, Q->U, m, v, Q->column);
        vr_axpy(k, 1, removed = Q->column, a);
    }
    vr_zero(m, v);
    return 0;
}

void vr_orthogonal_append(vr_orthogonal *Q, int k, const double *v, double length) {
    const double inverse = length > 0 ? 1 / length : 0;
    for (int i = 0; i < Q->rows; i++) *U_at(Q, i, k) = inverse * v[i];
}
