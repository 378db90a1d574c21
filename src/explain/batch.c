/* The gradients of a batch, each from its problem's own factor. */
#include "solve/batch.h"

#include "base/error.h"
#include "explain/gradient.h"

typedef struct gradients {
    const double *dx;
    const vr_gradient *given;
    size_t size;
    vr_gradient first;
    vr_data shape;
} gradients;

static vr_code start(void *context, const vr_data *shape, const vr_batch *batch, vr_error *error) {
    gradients *all = context;
    all->shape = *shape;
    if (!all->dx && batch->count && shape->columns)
        return vr_fail(error, VR_ERROR_ARGUMENT, "dx is NULL");
    return vr_take_gradient(&all->first, all->given, all->size, shape, error);
}

static void move_vector(double **values, int count, int k) {
    if (*values) *values += vr_at(0, k, count);
}

static void move_matrix(vr_matrix *M, int k) {
    if (M->values)
        M->values += vr_at(0, k, 1) * (vr_is_sparse(M) ? M->starts[vr_line_count(M)]
                                                       : vr_at(0, vr_line_count(M), M->stride));
}

static void each(void *context, int k, vr_solver *solver, vr_error *error) {
    const gradients *all = context;
    const int n = all->shape.columns, m = all->shape.A.rows, p = all->shape.E.rows;
    vr_gradient g = all->first;
    move_matrix(&g.E, k);
    move_matrix(&g.P, k);
    move_matrix(&g.A, k);
    move_vector(&g.f, p, k);
    move_vector(&g.weights, p, k);
    move_vector(&g.ridge, 1, k);
    move_vector(&g.c, n, k);
    move_vector(&g.lower, n, k);
    move_vector(&g.upper, n, k);
    move_vector(&g.row_lower, m, k);
    move_vector(&g.row_upper, m, k);
    if (g.caveats) g.caveats += k;
    const vr_code code =
        solver ? vr_write_gradient(solver, n ? all->dx + vr_at(0, k, n) : NULL, &g, error) : VR_OK;
    if (code || !solver) vr_blank_gradient(&all->shape, &g);
}

vr_code vr_find_batch_gradients_sized(const vr_data *data, size_t data_size, const vr_batch *batch,
                                      size_t batch_size, const double *dx,
                                      const vr_gradient *gradient, size_t gradient_size,
                                      const vr_options *options, size_t options_size,
                                      vr_error *error) {
    gradients all = {.dx = dx, .given = gradient, .size = gradient_size};
    return vr_run_batch(data, data_size, batch, batch_size, options, options_size,
                        &(vr_sequel){start, each, &all}, error);
}
