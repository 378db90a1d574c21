#include "factor/columns.h"

#include "base/blocked.h"
#include "base/checkpoint.h"

/* An indexed entry costs about as much as this many in a row: in a product, and in dsyrk. */
enum { INDEXED_COST = 4, OUTER_COST = 12 };

/* Entries this far below their column's norm change no result, but their products underflow,
 * which is slow. */
#define NEGLIGIBLE_ENTRY 1e-40

void vr_columns_lay_out(vr_columns *D, vr_arena *arena, int rows, int full, int single) {
    const size_t entries = (size_t)rows * (size_t)full;
    D->column = vr_take(arena, (size_t)full + (size_t)single, sizeof *D->column);
    D->norm = vr_take_doubles(arena, full + single);
    D->values = vr_take(arena, entries + (size_t)single, sizeof *D->values);
    D->indices = vr_take(arena, entries / INDEXED_COST, sizeof *D->indices);
    vr_columns_clear(D, rows);
}

void vr_columns_clear(vr_columns *D, int rows) {
    D->rows = rows;
    D->count = D->packed = 0;
    D->next_value = D->values;
    D->next_index = D->indices;
}

static void commit(vr_columns *D, const int *indices, int first, int count, double norm) {
    if (D->packed == D->count && count == D->rows) D->packed++;
    D->norm[D->count] = norm;
    D->column[D->count++] = (vr_column){D->next_value, indices, first, count};
    D->next_value += count;
}

void vr_columns_push(vr_columns *D, const double *entries) {
    const double norm = vr_norm(D->rows, entries), least = NEGLIGIBLE_ENTRY * norm;
    int first = 0, end = D->rows, count = 0;
    while (first < end && fabs(entries[first]) <= least) first++;
    while (first < end && fabs(entries[end - 1]) <= least) end--;
    const int most = (end - first) / INDEXED_COST;
    for (int i = first; i < end && count <= most; i++) count += fabs(entries[i]) > least;

    if (count && count <= most) {
        for (int i = first, k = 0; i < end; i++)
            if (fabs(entries[i]) > least) {
                D->next_index[k] = i;
                D->next_value[k++] = entries[i];
            }
        commit(D, D->next_index, 0, count, norm);
        D->next_index += count;
        return;
    }
    if (D->packed == D->count && end - first > D->rows - D->rows / 8) {
        first = 0;
        end = D->rows;
    }
    double *to = D->next_value;
    for (int i = first; i < end; i++) {
        const double entry = entries[i];
        to[i - first] = fabs(entry) > least ? entry : 0;
    }
    commit(D, NULL, first, end - first, norm);
}

void vr_columns_push_single(vr_columns *D, int row, double value) {
    *D->next_value = value;
    commit(D, NULL, row, 1, fabs(value));
}

void vr_columns_adopt(vr_columns *D, int count) {
    vr_columns_clear(D, D->rows);
    for (int j = 0; j < count; j++) commit(D, NULL, 0, D->rows, vr_norm(D->rows, D->next_value));
}

double vr_column_dot(const vr_column *d, const double *v) {
    if (d->count == 1) return d->values[0] * v[vr_column_row(d, 0)];
    if (!d->indices) return vr_dot(d->count, d->values, v + d->first);
    double sum = 0;
    for (int k = 0; k < d->count; k++) sum += d->values[k] * v[d->indices[k]];
    return sum;
}

void vr_column_add(const vr_column *d, double alpha, double *v) {
    if (!d->indices)
        vr_axpy(d->count, alpha, d->values, v + d->first);
    else
        for (int k = 0; k < d->count; k++) v[d->indices[k]] += alpha * d->values[k];
}

void vr_columns_gather(const vr_columns *D, const int *list, int count, double *out) {
    vr_zero(vr_at(0, count, D->rows), out);
    for (int k = 0; k < count; k++)
        vr_column_add(&D->column[list[k]], 1, out + vr_at(0, k, D->rows));
}

void vr_columns_gemv(const vr_columns *D, double alpha, const double *x, double *v) {
    const int packed = vr_imin(D->packed, D->count);
    vr_gemv(D->rows, packed, D->values, D->rows, alpha, x, v);
    for (int j = packed; j < D->count; j++)
        if (x[j] != 0) vr_column_add(&D->column[j], alpha * x[j], v);
}

void vr_columns_gemv_t(const vr_columns *D, const double *v, double *out) {
    const int packed = vr_imin(D->packed, D->count);
    vr_gemv_t(D->rows, packed, D->values, D->rows, v, out);
    for (int j = packed; j < D->count; j++) out[j] = vr_column_dot(&D->column[j], v);
}

static void add_outer_product(const vr_column *d, double weight, double *N, int ld) {
    for (int b = 0; b < d->count; b++) {
        double *column = N + vr_at(0, vr_column_row(d, b), ld);
        const double factor = weight * d->values[b];
        for (int a = b; a < d->count; a++) column[vr_column_row(d, a)] += factor * d->values[a];
    }
    vr_checkpoint((double)d->count * d->count);
}

void vr_columns_add_outer(const vr_columns *D, const double *weight, double *N, double *panel) {
    const int m = D->rows;
    for (int j = 0, filled = 0; j < D->count; j++) {
        const vr_column *d = &D->column[j];
        if (weight[j] > 0 && (d->count == 1 || d->count * OUTER_COST < m)) {
            add_outer_product(d, weight[j], N, m);
        } else if (weight[j] > 0) {
            double *column = panel + vr_at(0, filled++, m);
            const double root = sqrt(weight[j]);
            if (d->count == m) {
                for (int i = 0; i < m; i++) column[i] = root * d->values[i];
            } else {
                vr_zero(m, column);
                vr_column_add(d, root, column);
            }
        }
        if (filled < VR_OUTER_PANEL && (j < D->count - 1 || !filled)) continue;
        vr_syrk(m, filled, vr_plain(panel, m), N, m);
        filled = 0;
    }
}
