#include "model/validate.h"

#include "base/dense.h"
#include "base/error.h"
#include "model/matrix.h"

/* P(i, j) and P(j, i) may differ by this much of √(P(i, i)·P(j, j)): more than the rounding of a
 * product such as AᵀWA, and too little to show in the check. */
#define ASYMMETRY 1e-11

vr_code vr_validate_finite(int count, const double *values, const char *name, vr_error *error) {
    if (!values || vr_kernels()->all_finite(count, values)) return VR_OK;
    int i = 0;
    while (isfinite(values[i])) i++;
    return vr_fail(error, VR_ERROR_ARGUMENT, "%s[%d] is %s", name, i,
                   isnan(values[i]) ? "NaN" : "infinite");
}

vr_code vr_validate_weights(int count, const double *weights, vr_error *error) {
    for (int i = 0; weights && i < count; i++)
        if (weights[i] < 0) return vr_fail(error, VR_ERROR_ARGUMENT, "weights[%d] is negative", i);
    return vr_validate_finite(count, weights, "weights", error);
}

static vr_code validate_limits(int count, const double *lower, const double *upper,
                               const char *prefix, vr_error *error) {
    if (!count || (!lower && !upper) ||
        (lower && upper && vr_kernels()->are_limits(count, lower, upper)))
        return VR_OK;
    for (int i = 0; i < count; i++) {
        const double low = lower ? lower[i] : -INFINITY, high = upper ? upper[i] : INFINITY;
        if (low <= high && low < INFINITY && high > -INFINITY) continue;
        if (isnan(low) || low == INFINITY)
            return vr_fail(error, VR_ERROR_ARGUMENT, "%slower[%d] is %s", prefix, i,
                           isnan(low) ? "NaN" : "+infinity");
        if (isnan(high) || high == -INFINITY)
            return vr_fail(error, VR_ERROR_ARGUMENT, "%supper[%d] is %s", prefix, i,
                           isnan(high) ? "NaN" : "-infinity");
        return vr_fail(error, VR_ERROR_ARGUMENT, "%slower[%d] = %.15g is above %supper[%d] = %.15g",
                       prefix, i, low, prefix, i, high);
    }
    return VR_OK;
}

static bool has_entry(const vr_data *data, const vr_number *number) {
    const int n = data->columns, p = data->E.rows, m = data->A.rows;
    int rows = 0, columns = 1;
    switch (number->part) {
    case VR_PART_E:
        rows = p;
        columns = n;
        break;
    case VR_PART_P: rows = columns = data->P.layout ? n : 0; break;
    case VR_PART_A:
        rows = m;
        columns = n;
        break;
    case VR_PART_F:
    case VR_PART_WEIGHTS: rows = p; break;
    case VR_PART_RIDGE:
    case VR_PART_OFFSET: rows = 1; break;
    case VR_PART_ROW_LOWER:
    case VR_PART_ROW_UPPER: rows = m; break;
    case VR_PART_C:
    case VR_PART_LOWER:
    case VR_PART_UPPER: rows = n; break;
    }
    return number->row >= 0 && number->row < rows && number->column >= 0 &&
           number->column < columns;
}

static vr_code validate_numbers(const vr_data *data, vr_error *error) {
    if (data->exact_count && !data->exact)
        return vr_fail(error, VR_ERROR_ARGUMENT, "exact is NULL, but exact_count is not 0");
    for (size_t k = 0; k < data->exact_count; k++) {
        if (!data->exact[k].text)
            return vr_fail(error, VR_ERROR_ARGUMENT, "exact[%zu].text is NULL", k);
        if (!has_entry(data, &data->exact[k]))
            return vr_fail(error, VR_ERROR_ARGUMENT, "exact[%zu] names no entry of the problem", k);
    }
    return VR_OK;
}

vr_code vr_validate_vectors(const vr_data *data, vr_error *error) {
    vr_code code = vr_validate_finite(data->E.rows, data->f, "f", error);
    if (!code) code = vr_validate_finite(data->columns, data->c, "c", error);
    if (!code) code = validate_limits(data->columns, data->lower, data->upper, "", error);
    if (!code)
        code = validate_limits(data->A.rows, data->row_lower, data->row_upper, "row_", error);
    return code ? code : validate_numbers(data, error);
}

static vr_code validate_columns(vr_data *data, bool is_whole, vr_error *error) {
    if (data->columns < 0)
        return vr_fail(error, VR_ERROR_ARGUMENT, "columns is negative: %d", data->columns);
    if (data->columns > VR_MAX_DIMENSION)
        return vr_fail(error, VR_ERROR_LIMIT, "columns is %d, and the limit is %d", data->columns,
                       VR_MAX_DIMENSION);
    const char *set_by = data->columns ? "columns" : NULL;
    vr_matrix *const matrices[] = {&data->E, &data->P, &data->A};
    const char *const names[] = {"E", "P", "A"};
    for (int k = 0; k < 3; k++) {
        vr_matrix *M = matrices[k];
        if (!M->layout && !M->values && !M->rows) continue;
        const vr_code code =
            (is_whole ? vr_matrix_check : vr_matrix_check_shape)(M, names[k], error);
        if (code) return code;
        if (set_by && M->columns != data->columns)
            return vr_fail(error, VR_ERROR_ARGUMENT, "%s has %d columns, but %s says %d", names[k],
                           M->columns, set_by, data->columns);
        if (!set_by) set_by = names[k];
        data->columns = M->columns;
    }
    return VR_OK;
}

static vr_code validate_sizes(vr_data *data, bool is_whole, vr_error *error) {
    const vr_code code = validate_columns(data, is_whole, error);
    if (code) return code;
    if (data->P.layout && data->P.rows != data->P.columns)
        return vr_fail(error, VR_ERROR_ARGUMENT, "P is %d by %d, but must be square", data->P.rows,
                       data->P.columns);
    if (!data->E.layout && (data->f || data->weights))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is given without E",
                       data->f ? "f" : "weights");
    if (!data->A.layout && (data->row_lower || data->row_upper))
        return vr_fail(error, VR_ERROR_ARGUMENT, "row limits are given without A");

    const bool has_size = data->columns || data->E.layout || data->P.layout || data->A.layout;
    if (!has_size && (data->c || data->lower || data->upper))
        return vr_fail(error, VR_ERROR_ARGUMENT,
                       "columns is 0, and no matrix gives the length of c and the bounds");

    static const double nothing = 0;
    if (!data->E.layout) data->E = vr_col_major(0, data->columns, &nothing);
    if (!data->A.layout) data->A = vr_col_major(0, data->columns, &nothing);
    return VR_OK;
}

vr_code vr_validate_shape(vr_data *data, vr_error *error) {
    return validate_sizes(data, false, error);
}

static vr_code validate_names(int count, const char *const *names, const char *name,
                              vr_error *error) {
    for (int i = 0; names && i < count; i++)
        if (!names[i]) return vr_fail(error, VR_ERROR_ARGUMENT, "%s[%d] is NULL", name, i);
    return VR_OK;
}

vr_code vr_validate(vr_data *data, vr_error *error) {
    vr_code code = validate_sizes(data, true, error);
    if (!code) code = vr_validate_vectors(data, error);
    if (!code) code = vr_validate_weights(data->E.rows, data->weights, error);
    if (!code) code = validate_names(data->columns, data->column_names, "column_names", error);
    if (!code) code = validate_names(data->A.rows, data->row_names, "row_names", error);
    if (code) return code;
    if (!isfinite(data->offset)) return vr_fail(error, VR_ERROR_ARGUMENT, "offset is not finite");
    if (!(data->ridge >= 0 && data->ridge < INFINITY))
        return vr_fail(error, VR_ERROR_ARGUMENT, "ridge must be finite and not negative");
    if (!(data->uncertainty >= 0 && data->uncertainty < 1))
        return vr_fail(error, VR_ERROR_ARGUMENT,
                       "uncertainty is relative, and must be from 0 to below 1");
    if (data->maximise && (data->E.rows || data->ridge))
        return vr_fail(error, VR_ERROR_NOT_CONVEX, "a sum of squares (%s) cannot be maximised",
                       data->E.rows ? "E" : "ridge");
    return VR_OK;
}

static bool differ(const vr_matrix *P, int i, int j, double one, double other) {
    const double size = sqrt(fabs(vr_matrix_entry(P, i, i))) * sqrt(fabs(vr_matrix_entry(P, j, j)));
    return fabs(one - other) > ASYMMETRY * vr_max(size, fabs(one));
}

static bool is_dense_and_symmetric(const vr_matrix *P) {
    if (vr_is_sparse(P)) return false;
    bool differs = false;
    for (int j = 0; j < P->columns; j++)
        for (int i = 0; i < j; i++)
            differs |= P->values[vr_at(i, j, P->stride)] != P->values[vr_at(j, i, P->stride)];
    return !differs;
}

/* Whether all the nonzeros of P off its diagonal lie on the same side of it. */
static bool is_triangular(const vr_matrix *P) {
    bool before = false, after = false;
    for (int k = 0; k < P->columns; k++) {
        const vr_line line = vr_line_of(P, k);
        for (int at = 0; at < line.count; at++) {
            before |= line.values[at] != 0 && vr_line_index(&line, at) < k;
            after |= line.values[at] != 0 && vr_line_index(&line, at) > k;
        }
    }
    return !before || !after;
}

static vr_code refuse_asymmetry(const vr_matrix *P, int i, int j, vr_error *error) {
    const double one = vr_matrix_entry(P, i, j), other = vr_matrix_entry(P, j, i);
    if (is_triangular(P))
        return vr_fail(error, VR_ERROR_ARGUMENT,
                       "P is not symmetric: only its %s triangle is given; give both triangles, "
                       "by adding the transpose of the part off the diagonal",
                       (one != 0) == (i < j) ? "upper" : "lower");
    return vr_fail(error, VR_ERROR_ARGUMENT,
                   "P is not symmetric: P[%d, %d] = %.15g, but P[%d, %d] = %.15g", i, j, one, j, i,
                   other);
}

vr_code vr_validate_symmetric(const vr_matrix *P, vr_error *error) {
    if (is_dense_and_symmetric(P)) return VR_OK;
    const vr_matrix by_columns = vr_is_by_rows(P) ? vr_transposed(P) : *P;
    for (int j = 0; P->layout && j < P->columns; j++) {
        const vr_line line = vr_line_of(P, j);
        for (int at = line.indices ? 0 : j + 1; at < line.count; at++) {
            const int i = vr_line_index(&line, at);
            const double mirror = line.indices ? vr_matrix_entry(&by_columns, j, i)
                                               : P->values[vr_at(j, i, P->stride)];
            if (line.values[at] != mirror && differ(P, i, j, line.values[at], mirror))
                return refuse_asymmetry(P, i, j, error);
        }
    }
    return VR_OK;
}
