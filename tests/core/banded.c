#include "banded.h"

enum { VECTORS = 19 }; /* the three matrices count as three each */

static double *take(double **room, int count) {
    *room += count;
    return *room - count;
}

/* Symmetric, tridiagonal and diagonally dominant. */
static vr_matrix draw_matrix(uint64_t *seed, int n, int *starts, double **room) {
    int *indices = starts + n + 1, at = 0;
    double *values = take(room, 3 * n), beside = 0;
    for (int i = 0; i < n; i++) {
        if (i) indices[at] = i - 1, values[at++] = beside;
        indices[at] = i, values[at++] = 3 + uniform(seed);
        if (i + 1 < n) indices[at] = i + 1, values[at++] = beside = 2 * uniform(seed) - 1;
        starts[i + 1] = at;
    }
    return vr_csr(n, n, starts, indices, values);
}

static double row_times(const vr_matrix *M, int i, const double *x) {
    double sum = 0;
    for (int at = M->starts[i]; at < M->starts[i + 1]; at++)
        sum += M->values[at] * x[M->indices[at]];
    return sum;
}

/* A multiplier if it may be held, and limits around a value that suit it. */
static double draw_limits(uint64_t *seed, bool may_hold, double value, double *lower,
                          double *upper) {
    const int side = may_hold ? below(seed, 3) - 1 : 0;
    *lower = value - (side <= 0), *upper = value + (side >= 0);
    return side * (1 + uniform(seed));
}

banded plant_banded(int order, uint64_t matrix_seed, uint64_t seed) {
    const int n = order;
    double *room = doubles(n, VECTORS), *residual = doubles(n, 1);
    banded b = {.pattern = calloc(4 * (size_t)n + 1, sizeof *b.pattern)};
    if (!b.pattern) abort();
    vr_data *data = &b.data;
    b.x = take(&room, n), b.y = take(&room, n), b.z = take(&room, n);
    data->E = draw_matrix(&matrix_seed, n, b.pattern, &room);
    data->P = draw_matrix(&matrix_seed, n, b.pattern, &room);
    data->A = draw_matrix(&matrix_seed, n, b.pattern, &room);
    double *f = take(&room, n), *weights = take(&room, n), *c = take(&room, n);
    double *lower = take(&room, 2 * n), *upper = take(&room, 2 * n);
    data->f = f, data->weights = weights, data->c = c;
    data->lower = lower, data->upper = upper;
    data->row_lower = lower + n, data->row_upper = upper + n;

    for (int j = 0; j < n; j++) b.x[j] = normal(&seed);
    for (int j = 0; j < n; j++) {
        b.z[j] = draw_limits(&seed, j % 2, b.x[j], lower + j, upper + j);
        b.y[j] = draw_limits(&seed, j % 2 == 0, row_times(&data->A, j, b.x), lower + n + j,
                             upper + n + j);
        f[j] = normal(&seed), weights[j] = 1 + uniform(&matrix_seed);
        residual[j] = weights[j] * (row_times(&data->E, j, b.x) - f[j]);
    }
    for (int j = 0; j < n; j++)
        c[j] = row_times(&data->A, j, b.y) + b.z[j] - row_times(&data->E, j, residual) -
               row_times(&data->P, j, b.x);
    free(residual);
    return b;
}

vr_data banded_vectors(const banded *problem) {
    vr_data data = problem->data;
    data.E = data.P = data.A = (vr_matrix){.layout = VR_ABSENT};
    data.weights = NULL;
    return data;
}

bool is_planted(const banded *problem, const vr_result *result) {
    bool agrees = result && result->status == VR_OPTIMAL && result->backend == VR_BACKEND_SPARSE;
    for (int j = 0; agrees && j < problem->data.A.rows; j++)
        agrees = fabs(result->x[j] - problem->x[j]) <= 1e-11 &&
                 fabs(result->row_duals[j] - problem->y[j]) <= 1e-9 &&
                 fabs(result->reduced_costs[j] - problem->z[j]) <= 1e-9;
    return agrees;
}

void free_banded(banded *problem) {
    free(problem->x);
    free(problem->pattern);
}
