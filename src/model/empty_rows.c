#include "model/empty_rows.h"

#include "base/dense.h"

#define EMPTY_ROW_MISS (4 * DBL_EPSILON)

static bool is_empty_row(const vr_matrix *A, int i) {
    for (int j = 0; j < A->columns; j++)
        if (vr_matrix_entry(A, i, j) != 0) return false;
    return true;
}

bool vr_relax_empty_rows(const vr_data *data, double *lower, double *upper) {
    bool found = false;
    for (int i = 0; i < data->A.rows; i++) {
        const double miss = vr_max(data->row_lower[i], -data->row_upper[i]);
        if (!(fabs(miss) <= EMPTY_ROW_MISS) || miss <= 0 || !is_empty_row(&data->A, i)) continue;
        if (!found) vr_copy(data->A.rows, data->row_lower, lower);
        if (!found) vr_copy(data->A.rows, data->row_upper, upper);
        lower[i] = -INFINITY;
        upper[i] = INFINITY;
        found = true;
    }
    return found;
}
