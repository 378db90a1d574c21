#include "solve/ease.h"

#include "engine/dense.h"

#define EMPTY_ROW_MISS (4 * DBL_EPSILON)

/* A limit is far from this size on, if it is also GAP times beyond the others. Taking one for far
 * that is needed costs a second solve. */
#define FAR 1e6
#define GAP 1e3

void vr_eased_lay_out(vr_eased *eased, vr_arena *arena, const vr_data *data) {
    eased->lower = vr_take_doubles(arena, data->columns);
    eased->upper = vr_take_doubles(arena, data->columns);
    eased->row_lower = vr_take_doubles(arena, data->A.rows);
    eased->row_upper = vr_take_doubles(arena, data->A.rows);
}

static void copy_limits(int count, const double **limits, double *copy) {
    if (*limits != copy) vr_copy(count, *limits, copy);
    *limits = copy;
}

static bool is_empty_row(const vr_matrix *A, int i) {
    for (int j = 0; j < A->columns; j++)
        if (vr_matrix_entry(A, i, j) != 0) return false;
    return true;
}

bool vr_ease_empty_rows(const vr_eased *eased, vr_data *data) {
    bool found = false;
    for (int i = 0; i < data->A.rows; i++) {
        const double miss = vr_max(data->row_lower[i], -data->row_upper[i]);
        if (!(miss <= EMPTY_ROW_MISS && miss > 0 && is_empty_row(&data->A, i))) continue;
        copy_limits(data->A.rows, &data->row_lower, eased->row_lower);
        copy_limits(data->A.rows, &data->row_upper, eased->row_upper);
        eased->row_lower[i] = -INFINITY;
        eased->row_upper[i] = INFINITY;
        found = true;
    }
    return found;
}

/* ---- Far limits ---- */

static bool has_large(int count, const double *lower, const double *upper) {
    for (int i = 0; i < count; i++)
        if ((upper[i] >= FAR && upper[i] < INFINITY) || (lower[i] <= -FAR && lower[i] > -INFINITY))
            return true;
    return false;
}

/* The largest limit that cannot be far: it is below FAR, or it keeps a value away from 0. */
static double largest_near(int count, const double *lower, const double *upper) {
    double largest = 0;
    for (int i = 0; i < count; i++) {
        if (lower[i] > -FAR) largest = vr_max(fabs(lower[i]), largest);
        if (upper[i] < FAR) largest = vr_max(fabs(upper[i]), largest);
    }
    return largest;
}

static bool drop_beyond(double far, int count, double *lower, double *upper) {
    bool found = false;
    for (int i = 0; i < count; i++) {
        if (lower[i] <= -far && isfinite(lower[i])) lower[i] = -INFINITY, found = true;
        if (upper[i] >= far && isfinite(upper[i])) upper[i] = INFINITY, found = true;
    }
    return found;
}

bool vr_ease_far_limits(const vr_eased *eased, vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    if (!has_large(n, data->lower, data->upper) && !has_large(m, data->row_lower, data->row_upper))
        return false;
    const double far = vr_max(GAP * vr_max(largest_near(n, data->lower, data->upper),
                                           largest_near(m, data->row_lower, data->row_upper)),
                              FAR);
    copy_limits(n, &data->lower, eased->lower);
    copy_limits(n, &data->upper, eased->upper);
    copy_limits(m, &data->row_lower, eased->row_lower);
    copy_limits(m, &data->row_upper, eased->row_upper);
    const bool has_far_bounds = drop_beyond(far, n, eased->lower, eased->upper);
    return drop_beyond(far, m, eased->row_lower, eased->row_upper) || has_far_bounds;
}

bool vr_keeps_far_limits(const vr_data *data, const vr_data *without, const vr_point *point) {
    for (int j = 0; j < data->columns; j++)
        if (!(data->lower[j] <= point->x[j] && point->x[j] <= data->upper[j])) return false;
    for (int i = 0; i < data->A.rows; i++) {
        const double lower = data->row_lower[i], upper = data->row_upper[i];
        if (isinf(without->row_lower[i]) && lower <= -FAR && point->Ax[i] < lower) return false;
        if (isinf(without->row_upper[i]) && upper >= FAR && point->Ax[i] > upper) return false;
    }
    return true;
}
