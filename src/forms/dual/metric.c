#include "forms/dual/metric.h"

#include "base/blocked.h"
#include "base/checkpoint.h"
#include "factor/triangle.h"
#include "model/hessian.h"

/* With an E, refinement must make up for its squaring. */
#define MOST_CONDITION_E 1e11
#define MOST_CONDITION 1e14

/* The shift, as a share of the diagonal. Passes converge where H curves by much more than that, but
 * a linear term sends the first one out to about its inverse. QR leaves less rounding to cover. */
#define SHIFT 1e-9
#define SHIFT_OF_FIT 1e-11
#define SHIFT_OF_QR 1e-17

enum {
    SAMPLES = 8,
    QR_UP_TO = 24, /* variables; with more, ill-conditioned directions are mostly held */
    ALWAYS_SHIFTED_UP_TO = 64
};

/* The weighted form has a row for each row and each unit of rank, and makes use of zeros. */
bool vr_shift_pays(const vr_data *data, int rank) {
    const int n = data->columns, rows = data->A.rows + rank;
    if (vr_is_linear(data)) return n <= ALWAYS_SHIFTED_UP_TO && 2 * rows >= n;
    return n <= ALWAYS_SHIFTED_UP_TO || (!vr_is_sparse(&data->A) && 2 * rows >= n);
}

static bool suits_qr(const vr_data *data) {
    return !data->P.layout && data->columns <= vr_imin(data->E.rows, QR_UP_TO);
}

void vr_metric_lay_out(vr_metric *metric, vr_arena *arena, const vr_data *data) {
    const int n = data->columns;
    metric->unit = vr_take_doubles(arena, n);
    metric->shift = vr_take_doubles(arena, n);
    metric->work = vr_take_doubles(arena, vr_imax(n, data->E.rows));
    metric->H = data->E.rows ? vr_take_matrix(arena, n, n) : NULL;
    const size_t room = suits_qr(data) ? vr_fit_root_room(data) : vr_hessian_room(data);
    metric->panel = vr_take(arena, room, sizeof(double));
    vr_scaling_lay_out(&metric->scaling, arena, data);
}

static double most_condition(const vr_data *data) {
    return data->E.rows ? MOST_CONDITION_E : MOST_CONDITION;
}

/* When other terms make H definite, P must still be convex by itself. In doubt, the weighted form
 * finds out. */
static bool has_convex_P(const vr_data *data, double *work) {
    const int n = data->columns;
    if (!data->P.layout || (!data->E.rows && data->ridge == 0)) return true;
    vr_matrix_gather(&data->P, NULL, 0, n, work, n);
    for (int j = 0; j < n; j++) work[vr_at(j, j, n)] += 1e-13 * work[vr_at(j, j, n)] + DBL_MIN;
    return vr_cholesky(n, work, n);
}

void vr_metric_hessian(const vr_metric *metric, const vr_data *data, double *H) {
    const int n = data->columns;
    if (!metric->H) vr_hessian(data, H, NULL);
    for (int j = 0; metric->H && j < n; j++)
        vr_copy(n - j, metric->H + vr_at(j, j, n), H + vr_at(j, j, n));
}

bool vr_metric_estimate(vr_metric *metric, const vr_data *data, double *spare) {
    const int n = data->columns;
    if (metric->condition == 0) {
        for (int j = 0; j < n; j++) spare[j] = 1 / metric->unit[j];
        const double kappa = vr_triangle_condition(n, metric->L, n, spare, metric->work);
        metric->condition = kappa * kappa;
    }
    return metric->condition < most_condition(data);
}

/* out = L⁻¹·row, a run of entries at a time. */
static void transform_row(const double *inverse, int n, const double *row, double *out) {
    const vr_kernel_table *kernels = vr_kernels();
    vr_zero(n, out);
    for (int first = 0; (first += kernels->zeros(n - first, row + first)) < n;) {
        int end = first + 1;
        while (end < n && row[end] != 0) end++;
        kernels->gemv_lower(n - first, end - first, inverse + vr_at(first, first, n), n, 1,
                            row + first, out + first);
        vr_checkpoint((double)(n - first) * (end - first) + n);
        first = end;
    }
}

/* Judges by a few rows. */
static bool has_dense_rows(const vr_matrix *A) {
    int entries = 0;
    for (int k = 0; A->rows && k < SAMPLES; k++) {
        const int i = (int)((int64_t)k * A->rows / SAMPLES);
        for (int j = 0; j < A->columns; j++) entries += vr_matrix_entry(A, i, j) != 0;
    }
    return 8 * entries > SAMPLES * A->columns;
}

/* The first part of D: L⁻¹Aᵀ. */
static void transform_rows(const vr_metric *metric, const vr_matrix *A, double *D) {
    const int n = A->columns, m = A->rows;
    if (!vr_is_sparse(A) && (n < 4 * SAMPLES || has_dense_rows(A))) {
        vr_lower_product(n, m, metric->L, (vr_operand){A->values, A->stride, !vr_is_by_rows(A)}, D);
        return;
    }
    const vr_matrix At = vr_transposed(A);
    vr_matrix_gather(&At, NULL, 0, m, D, n);
    for (double *column = D; column < metric->L; column += n) {
        vr_copy(n, column, metric->work);
        transform_row(metric->L, n, metric->work, column);
    }
}

static void invert_and_measure(vr_metric *metric, int n) {
    vr_invert_lower(n, metric->L, metric->work);
    metric->condition = 0; /* the trace of the scaled inverse of LLᵀ */
    for (int j = 0; j < n; j++) {
        const double *column = metric->L + vr_at(j, j, n);
        metric->condition += vr_dot(n - j, column, column) / (metric->unit[j] * metric->unit[j]);
    }
}

static bool complete(vr_metric *metric, const vr_data *data, vr_columns *D) {
    transform_rows(metric, &data->A, D->values);
    vr_columns_adopt(D, data->A.rows + data->columns);
    return metric->is_inverted = true;
}

/* ---- The shift ---- */

/* Without curvature of its own, a variable takes that which would move it by its size under its own
 * cost or the usual one. P must then have nothing in its column. */
static bool find_missing_units(vr_metric *metric, const vr_data *data) {
    const vr_scaling *scaling = &metric->scaling;
    for (int j = 0; j < data->columns; j++) {
        if (!(metric->unit[j] > 0)) return false;
        if (metric->unit[j] < INFINITY) continue;
        const vr_line line = data->P.layout ? vr_line_of(&data->P, j) : (vr_line){0};
        if (vr_largest(line.count, line.values) > 0) return false;
        if (!metric->has_scaled) vr_scaling_find_roughly(&metric->scaling, data);
        metric->has_scaled = true;
        const double size = scaling->unit[j];
        metric->unit[j] = sqrt(size / vr_max(1 / (scaling->objective * size), fabs(data->c[j])));
    }
    return true;
}

static bool factor_shifted(vr_metric *metric, const vr_data *data, vr_columns *D) {
    const int n = data->columns;
    const bool is_fit = vr_is_fit(data);
    const bool is_by_qr = is_fit && suits_qr(data);
    const double share = is_by_qr ? SHIFT_OF_QR : is_fit ? SHIFT_OF_FIT : SHIFT;
    if (!find_missing_units(metric, data)) return false;
    for (int j = 0; j < n; j++) {
        metric->shift[j] = share / (metric->unit[j] * metric->unit[j]);
        if (!isnormal(metric->shift[j])) return false;
    }
    if (is_by_qr) {
        vr_fit_root(data, metric->shift, metric->L, metric->panel);
    } else {
        vr_metric_hessian(metric, data, metric->L);
        for (int j = 0; j < n; j++) metric->L[vr_at(j, j, n)] += metric->shift[j];
        if (!vr_cholesky(n, metric->L, n)) return false;
    }
    metric->is_shifted = true;
    invert_and_measure(metric, n);
    return metric->condition < 2 * n / share && complete(metric, data, D);
}

/* ---- The two steps ---- */

bool vr_metric_invert(vr_metric *metric, const vr_data *data, vr_columns *D) {
    invert_and_measure(metric, data->columns);
    if (metric->condition < most_condition(data)) return complete(metric, data, D);
    return vr_shift_pays(data, data->columns) && factor_shifted(metric, data, D);
}

bool vr_metric_factor(vr_metric *metric, const vr_data *data, vr_columns *D) {
    const int n = data->columns;
    double *L = metric->L = D->values + vr_at(0, data->A.rows, n);
    metric->is_inverted = metric->is_shifted = metric->has_scaled = false;
    metric->condition = 0;
    if (!has_convex_P(data, L)) return false;
    if (metric->H) vr_hessian(data, metric->H, metric->panel);
    vr_metric_hessian(metric, data, L);
    for (int j = 0; j < n; j++) metric->unit[j] = 1 / sqrt(L[vr_at(j, j, n)]);
    const bool is_definite = vr_cholesky(n, L, n);
    const double least_pivot = 1 / sqrt(most_condition(data));
    int rank = 0; /* as far as the pivots show it */
    while (rank < n && L[vr_at(rank, rank, n)] * metric->unit[rank] > least_pivot) rank++;
    if (!is_definite || rank < n)
        return vr_shift_pays(data, rank) && factor_shifted(metric, data, D);
    return !data->E.rows || vr_metric_invert(metric, data, D);
}

/* ---- Products ---- */

void vr_metric_apply(const vr_metric *metric, int n, const double *x, double *out) {
    vr_zero(n, out);
    if (n < VR_BLAS_ORDER)
        vr_kernels()->gemv_lower(n, n, metric->L, n, 1, x, out);
    else
        vr_gemv(n, n, metric->L, n, 1, x, out);
}

void vr_metric_apply_transposed(const vr_metric *metric, int n, const double *x, double *out) {
    enum { COLUMNS_TOGETHER = 16 }; /* columns that skip the same zeros */
    for (int j = 0; j < n; j += COLUMNS_TOGETHER)
        vr_gemv_t(n - j, vr_imin(COLUMNS_TOGETHER, n - j), metric->L + vr_at(j, j, n), n, x + j,
                  out + j);
}

void vr_metric_solve(const vr_metric *metric, int n, double *x) {
    if (metric->is_inverted) {
        vr_metric_apply(metric, n, x, metric->work);
        vr_metric_apply_transposed(metric, n, metric->work, x);
    } else {
        vr_solve_lower(n, metric->L, n, x);
        vr_solve_upper(n, metric->L, n, x);
    }
}
