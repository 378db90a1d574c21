#include "check/point.h"

/* An objective this many times smaller than its terms is computed in doubled precision. */
#define CANCELLATION 1e5

static vr_sums take_sums(vr_arena *arena, int count) {
    vr_sums sums;
    sums.value = vr_take_doubles(arena, count);
    sums.low = vr_take_doubles(arena, count);
    sums.size = vr_take_doubles(arena, count);
    return sums;
}

void vr_point_lay_out_copy(vr_point *point, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    point->x = vr_take_doubles(arena, n);
    point->y = vr_take_doubles(arena, m);
    point->x_low = vr_take_doubles(arena, n);
    point->y_low = vr_take_doubles(arena, m);
    point->row_shift = vr_take_doubles(arena, m);
    point->column_states = vr_take(arena, (size_t)n, sizeof(vr_state));
    point->row_states = vr_take(arena, (size_t)m, sizeof(vr_state));
}

void vr_point_lay_out(vr_point *point, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    vr_point_lay_out_copy(point, arena, data);
    point->ray = vr_take_doubles(arena, vr_imax(n, m));
    point->z = take_sums(arena, n);
    point->Ax = take_sums(arena, m);
    point->misfit = take_sums(arena, data->E.rows);
    point->tight = vr_take_ints(arena, m);
    point->gradient_size = vr_take_doubles(arena, n);
    point->scratch = vr_take_doubles(arena, vr_imax(2 * vr_imax(n, m), data->E.rows));
}

void vr_point_clear(const vr_data *data, vr_point *point) {
    const int n = data->columns, m = data->A.rows;
    for (int j = 0; j < n; j++) point->x[j] = vr_clamp(0, data->lower[j], data->upper[j]);
    vr_zero(m, point->y);
    vr_zero(m, point->row_shift);
    vr_point_round(data, point);
    memset(point->column_states, VR_NOT_HELD, (size_t)n);
    memset(point->row_states, VR_NOT_HELD, (size_t)m);
}

void vr_point_copy_rows(const vr_data *data, const vr_point *from, vr_point *to) {
    const int m = data->A.rows;
    vr_copy(m, from->y, to->y);
    vr_copy(m, from->y_low, to->y_low);
    vr_copy(m, from->row_shift, to->row_shift);
    memcpy(to->row_states, from->row_states, (size_t)m);
    to->precision = VR_UNEVALUATED;
}

void vr_point_copy(const vr_data *data, const vr_point *from, vr_point *to) {
    const int n = data->columns;
    vr_copy(n, from->x, to->x);
    vr_copy(n, from->x_low, to->x_low);
    memcpy(to->column_states, from->column_states, (size_t)n);
    vr_point_copy_rows(data, from, to);
}

void vr_point_clear_y(const vr_data *data, vr_point *point) {
    vr_zero(data->A.rows, point->y);
    vr_zero(data->A.rows, point->y_low);
    point->precision = VR_UNEVALUATED;
}

void vr_point_round(const vr_data *data, vr_point *point) {
    vr_zero(data->columns, point->x_low);
    vr_zero(data->A.rows, point->y_low);
    point->precision = VR_UNEVALUATED;
}

/* ---- Evaluation ---- */

static void apply(const vr_matrix *M, const double *x, const double *x_low, vr_sums sums) {
    if (x_low)
        vr_matrix_apply_doubled(M, x, x_low, sums);
    else
        vr_matrix_apply(M, x, sums.value, sums.size);
}

/* Sets z and the objective to what P, the ridge and c give them. */
static void start_with_quadratic(const vr_data *data, vr_point *point) {
    const int n = data->columns;
    const double *x = point->x;
    double *z = point->z.value, *size = point->z.size, square = 0, linear = 0, costs = 0, terms = 0;
    for (int j = 0; j < n; j++) {
        z[j] = data->ridge * x[j];
        size[j] = fabs(z[j]);
    }
    vr_matrix_apply(&data->P, x, z, size);
    for (int j = 0; j < n; j++) {
        square += x[j] * z[j];
        linear += x[j] * data->c[j];
        costs += fabs(x[j] * data->c[j]);
        z[j] += data->c[j];
        size[j] += fabs(data->c[j]);
        terms += fabs(x[j]) * size[j];
    }
    point->objective = 0.5 * square + linear;
    point->objective_mass = fabs(square) + costs;
    point->objective_size = terms;
}

static void start_with_doubled_quadratic(const vr_data *data, vr_point *point) {
    const int n = data->columns;
    const double *x = point->x, *x_low = point->x_low, *c = data->c;
    const vr_sums z = point->z;
    const vr_kernel_table *kernels = vr_kernels();
    double value = 0, low = 0, ignored = 0, costs = 0;
    vr_clear_sums(n, z);
    for (int j = 0; data->ridge > 0 && j < n; j++) {
        vr_add_doubled(data->ridge, x[j], &z.value[j], &z.low[j]);
        z.low[j] += data->ridge * x_low[j];
        z.size[j] = fabs(z.value[j]);
    }
    if (data->P.layout) vr_matrix_apply_doubled(&data->P, x, x_low, z);
    if (data->P.layout || data->ridge > 0) {
        kernels->gemv_t_doubled(n, 1, z.value, n, x, x_low, (vr_sums){&value, &low, &ignored});
        low += vr_dot(n, z.low, x);
    }
    const double square = value + low;
    value /= 2;
    low /= 2;
    kernels->gemv_t_doubled(n, 1, c, n, x, x_low, (vr_sums){&value, &low, &costs});
    for (int j = 0; j < n; j++) vr_add_change(c[j], &z.value[j], &z.low[j]);
    for (int j = 0; j < n; j++) {
        z.size[j] += fabs(c[j]);
        point->scratch[j] = fabs(x[j]);
    }
    point->objective = value + low;
    point->objective_mass = fabs(square) + costs;
    point->objective_size = vr_dot(n, point->scratch, z.size);
}

static double weighted_norm(const double *weights, int count, const double *v) {
    if (!weights) return vr_norm(count, v);
    const double largest = vr_largest(count, v), inverse = largest > 0 ? 1 / largest : 0;
    double square = 0;
    for (int i = 0; i < count; i++) square += weights[i] * (inverse * v[i]) * (inverse * v[i]);
    return largest * sqrt(square);
}

static vr_sums sums_from(vr_sums sums, int first) {
    return (vr_sums){sums.value + first, sums.low + first, sums.size + first};
}

static void add_some_squares(const vr_data *data, vr_point *point, int first, int count,
                             bool is_doubled) {
    const vr_matrix E = vr_rows_of(&data->E, first, count), Et = vr_transposed(&E);
    const vr_sums r = sums_from(point->misfit, first);
    const double *f = data->f + first, *weights = data->weights ? data->weights + first : NULL;
    for (int i = 0; i < count; i++) {
        r.value[i] = -f[i];
        r.size[i] = fabs(f[i]);
    }
    if (is_doubled) vr_zero(count, r.low);
    apply(&E, point->x, is_doubled ? point->x_low : NULL, r);
    const double norm = weighted_norm(weights, count, r.value),
                 floor = weighted_norm(weights, count, r.size);
    point->residual_norm = first ? hypot(point->residual_norm, norm) : norm;
    point->misfit_floor = first ? hypot(point->misfit_floor, floor) : floor;

    for (int i = 0; weights && i < count; i++) {
        const double weight = weights[i], value = r.value[i];
        r.value[i] *= weight;
        r.size[i] *= weight;
        if (is_doubled) r.low[i] = fma(weight, value, -r.value[i]) + weight * r.low[i];
    }
    apply(&Et, r.value, is_doubled ? r.low : NULL, point->z);
}

static void add_squares(const vr_data *data, vr_point *point, bool is_doubled) {
    const int p = data->E.rows, step = vr_cached_rows(&data->E);
    point->residual_norm = point->misfit_floor = 0;
    for (int first = 0; first < p; first += step)
        add_some_squares(data, point, first, vr_imin(step, p - first), is_doubled);
    point->objective += 0.5 * point->residual_norm * point->residual_norm;
    point->objective_mass += point->residual_norm * point->residual_norm;
}

static void add_rows(const vr_data *data, vr_point *point, bool is_doubled) {
    const int m = data->A.rows;
    point->precision = is_doubled ? VR_DOUBLED : VR_IN_DOUBLES;
    if (!m) return;
    vr_copy(data->columns, point->z.size, point->gradient_size);
    const vr_matrix At = vr_transposed(&data->A);
    double *minus_y = point->scratch, *minus_y_low = minus_y + m;
    for (int i = 0; i < m; i++) minus_y[i] = -point->y[i];
    for (int i = 0; is_doubled && i < m; i++) minus_y_low[i] = -point->y_low[i];
    apply(&At, minus_y, is_doubled ? minus_y_low : NULL, point->z);
    vr_clear_sums(m, point->Ax);
    apply(&data->A, point->x, is_doubled ? point->x_low : NULL, point->Ax);
}

void vr_evaluate(const vr_data *data, vr_point *point) {
    start_with_quadratic(data, point);
    if (point->objective_size > CANCELLATION * fabs(point->objective))
        start_with_doubled_quadratic(data, point);
    add_squares(data, point, false);
    add_rows(data, point, false);
    point->objective += data->offset;
}

void vr_evaluate_doubled(const vr_data *data, vr_point *point) {
    start_with_doubled_quadratic(data, point);
    add_squares(data, point, true);
    add_rows(data, point, true);
    point->objective += data->offset;
}

/* For rows that lie together, in which a few are read faster than all. */
static void double_row(const vr_data *data, vr_point *point, int i) {
    const int n = data->columns;
    const vr_sums sums = sums_from(point->Ax, i);
    *sums.value = *sums.low = *sums.size = 0;
    vr_kernels_for(n, 4)->gemv_t_doubled(n, 1, data->A.values + vr_at(0, i, data->A.stride), n,
                                         point->x, point->scratch, sums);
}

double vr_largest_miss(const vr_data *data, vr_point *point, int *row) {
    const vr_sums Ax = point->Ax;
    const int count = vr_list_tight_rows(data, point, 4 * DBL_EPSILON);
    const bool by_rows = data->A.layout == VR_ROW_MAJOR,
               redoes = count && point->precision < VR_DOUBLED;
    if (redoes) vr_zero(data->columns, point->scratch);
    if (redoes && !by_rows) {
        vr_clear_sums(data->A.rows, Ax);
        vr_matrix_apply_doubled(&data->A, point->x, point->scratch, Ax);
    }
    double largest = 0;
    *row = VR_NONE;
    for (int k = 0; k < count; k++) {
        const int i = point->tight[k];
        if (redoes && by_rows) double_row(data, point, i);
        const double below = data->row_lower[i] - Ax.value[i] - Ax.low[i];
        const double miss = vr_max(below, Ax.value[i] - data->row_upper[i] + Ax.low[i]);
        if (miss > largest) {
            largest = miss;
            *row = i;
        }
    }
    return largest;
}
