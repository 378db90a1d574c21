#include "model/hessian.h"

#include "base/blocked.h"

enum {
    ROWS_AT_ONCE = 256, /* rows of E */
    QR_BLOCK = 4        /* reflectors */
};

static bool needs_panels(const vr_data *data) {
    return data->weights || vr_is_sparse(&data->E);
}

/* Weights may come with an update. */
size_t vr_hessian_room(const vr_data *data) {
    return (size_t)data->columns * (size_t)vr_imin(ROWS_AT_ONCE, data->E.rows);
}

static void add_squares(const vr_data *data, double *H, double *panel) {
    const int n = data->columns, p = data->E.rows;
    if (!needs_panels(data)) {
        vr_syrk(n, p, (vr_operand){data->E.values, data->E.stride, !vr_is_by_rows(&data->E)}, H, n);
        return;
    }
    const vr_matrix Et = vr_transposed(&data->E);
    for (int first = 0; first < p; first += ROWS_AT_ONCE) {
        const int count = vr_imin(ROWS_AT_ONCE, p - first);
        vr_matrix_gather(&Et, NULL, first, count, panel, n);
        for (int k = 0; data->weights && k < count; k++)
            vr_scale(n, sqrt(data->weights[first + k]), panel + vr_at(0, k, n));
        vr_syrk(n, count, vr_plain(panel, n), H, n);
    }
}

void vr_hessian(const vr_data *data, double *H, double *panel) {
    const int n = data->columns;
    const vr_matrix P = vr_is_by_rows(&data->P) ? vr_transposed(&data->P) : data->P;
    if (P.layout)
        vr_matrix_gather(&P, NULL, 0, n, H, n);
    else
        vr_zero(vr_at(0, n, n), H);
    if (n && data->E.rows) add_squares(data, H, panel);
    for (int j = 0; j < n; j++) H[vr_at(j, j, n)] += data->ridge;
}

size_t vr_fit_root_room(const vr_data *data) {
    return (size_t)data->columns * (size_t)(2 * vr_imin(ROWS_AT_ONCE, data->E.rows) + 2 * QR_BLOCK);
}

void vr_fit_root(const vr_data *data, const double *shift, double *L, double *panel) {
    const int n = data->columns, p = data->E.rows, most = vr_imin(ROWS_AT_ONCE, p),
              block = vr_imin(QR_BLOCK, n);
    const vr_matrix Et = vr_transposed(&data->E);
    double *rows = panel + vr_at(0, n, most), *T = rows + vr_at(0, n, most),
           *work = T + vr_at(0, n, QR_BLOCK);
    vr_zero(vr_at(0, n, n), L);
    for (int j = 0; j < n; j++) L[vr_at(j, j, n)] = sqrt(data->ridge + shift[j]);
    for (int first = 0; first < p; first += ROWS_AT_ONCE) {
        const int count = vr_imin(ROWS_AT_ONCE, p - first);
        vr_matrix_gather(&Et, NULL, first, count, rows, n);
        for (int i = 0; i < count; i++) {
            const double weight = data->weights ? sqrt(data->weights[first + i]) : 1;
            for (int j = 0; j < n; j++) panel[vr_at(i, j, count)] = weight * rows[vr_at(j, i, n)];
        }
        LAPACK(dtpqrt)(LAPACK_COL_MAJOR, count, n, 0, block, L, n, panel, count, T, block, work);
    }
    for (int j = 0; j < n; j++)
        for (int i = j + 1; i < n; i++) L[vr_at(i, j, n)] = L[vr_at(j, i, n)];
}

void vr_curvature(const vr_data *data, double *out) {
    vr_matrix_column_lengths(&data->E, data->weights, out);
    for (int j = 0; (data->P.layout || data->ridge > 0) && j < data->columns; j++) {
        const double P = data->P.layout ? fabs(vr_matrix_entry(&data->P, j, j)) : 0;
        out[j] = hypot(out[j], sqrt(P + data->ridge));
    }
}

void vr_weighted_target(const vr_data *data, double *out, double *work) {
    const vr_matrix Et = vr_transposed(&data->E);
    for (int i = 0; data->weights && i < data->E.rows; i++) work[i] = data->weights[i] * data->f[i];
    vr_matrix_multiply(&Et, data->weights ? work : data->f, out);
}
