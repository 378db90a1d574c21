#include "solve/reach.h"

#include "base/error.h"

/* Up to these orders, to factor a full matrix takes minutes and not hours: modulo a prime for the
 * equations, and in long integers for the proof of convexity. */
enum { MOST_EQUATIONS = 15000, MOST_COUPLED = 5000 };

#define TOO_LARGE "the model is too large for the exact method, which is dense: "

static int count_curved(const vr_matrix *M, int least_entries) {
    if (!vr_is_sparse(M)) return M->rows ? M->columns : 0;
    int count = 0;
    for (int j = 0; j < M->columns; j++) count += vr_line_of(M, j).count >= least_entries;
    return count;
}

/* The active columns and held rows. Regular equations have no more held rows than columns, and no
 * more columns than the held rows and the objective can fix; but every equality is held. */
static double most_equations(const vr_data *data) {
    const double n = data->columns;
    int equalities = 0;
    for (int i = 0; i < data->A.rows; i++) equalities += data->row_lower[i] == data->row_upper[i];
    const double rows = vr_max(vr_min(data->A.rows, n), equalities);
    const double curved = data->ridge > 0 ? n : (double)data->E.rows + count_curved(&data->P, 1);
    return rows + vr_min(rows + curved, n);
}

/* The variables whose convexity takes more than a look at the diagonal. */
static double most_coupled(const vr_data *data) {
    if (!data->P.layout) return 0;
    return vr_min(data->columns, count_curved(&data->P, 2) + count_curved(&data->E, 1));
}

static vr_code require(double order, int most, const char *what, double entry_bytes,
                       const vr_options *options, vr_error *error) {
    const double bytes = entry_bytes * order * order;
    if (vr_require_memory(bytes, TOO_LARGE "it", error)) return VR_ERROR_MEMORY;
    if (order <= most || options->time_limit) return VR_OK;
    return vr_fail(error, VR_ERROR_LIMIT,
                   TOO_LARGE "it may have %.0f %s (%.0f MB), and the limit is %d; set a time limit "
                             "to try all the same",
                   order, what, bytes / 1e6, most);
}

vr_code vr_require_exact_reach(const vr_data *data, const vr_options *options, vr_error *error) {
    const vr_code code = require(most_equations(data), MOST_EQUATIONS, "equations to solve",
                                 sizeof(uint32_t), options, error);
    return code ? code
                : require(most_coupled(data), MOST_COUPLED, "coupled variables to prove convex",
                          sizeof(double), options, error);
}
