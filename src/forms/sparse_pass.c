#include "forms/sparse.h"

#define CAUTION 1e-8  /* of rounding, where the signs of the smallest multipliers matter too */
#define ACCURACY 1e-9 /* of a solve for refinement */

void vr_sparse_pose(vr_sparse *s, bool is_searching) {
    vr_kkt *kkt = &s->kkt;
    s->is_searching = is_searching;
    s->delta = s->epsilon = 0;
    vr_kkt_write(kkt, vr_posed_data(s), &s->scaling, is_searching);
    kkt->least_delta = 2 * s->shift + VR_ROUNDING;
    for (int j = 0; s->shift > 0 && j < kkt->columns; j++)
        kkt->usual[j] += 2 * s->shift * fabs(kkt->own[j]);
}

void vr_sparse_regularise(vr_sparse *s, double delta, double epsilon) {
    if (delta == s->delta && epsilon == s->epsilon) return;
    vr_kkt_regularise(&s->kkt, s->delta = delta, s->epsilon = epsilon);
}

void vr_sparse_store_states(const vr_sparse *s, vr_point *point) {
    const int n = s->kkt.columns;
    memcpy(point->column_states, s->vr.state, (size_t)n);
    memcpy(point->row_states, s->vr.state + n, (size_t)(s->kkt.constraints - n));
}

/* In a search, a row's value counts with its y, which is what it misses by. */
void vr_sparse_load(vr_sparse *s, vr_point *point) {
    const vr_data *data = vr_posed_data(s);
    const int n = data->columns;
    const double scale = vr_posed_scale(s);
    vr_sparse_engine *vr = &s->vr;
    const double *row_unit = vr_row_units(data, &s->refiner.units, point);
    const double least = vr_dual_roundings(data, point, &s->refiner.units, vr->g_error) *
                         (s->is_searching ? CAUTION : 1);
    const double share = scale * (s->past.is_wary ? CAUTION : 1) / 2;
    if (s->delta == 0) vr_sparse_regularise(s, 1, 1);
    for (int j = 0; j < n; j++) {
        const double unit = s->scaling.unit[j];
        vr->lower[j] = (data->lower[j] - point->x[j] - point->x_low[j]) / unit;
        vr->upper[j] = (data->upper[j] - point->x[j] - point->x_low[j]) / unit;
        vr->g[j] = scale * unit * point->z.value[j];
        vr->g_error[j] = share * (unit * vr->g_error[j] + least);
        vr->state[j] = point->column_states[j];
    }
    for (int i = 0, k = n; i < data->A.rows; i++, k++) {
        const double row = s->scaling.row[i];
        const double give = s->is_searching ? point->y[i] / row : 0;
        vr->lower[k] = -row * vr_above(point, i, data->row_lower[i]) - give;
        vr->upper[k] = -row * vr_above(point, i, data->row_upper[i]) - give;
        vr->g[k] = -scale / row * point->y[i];
        vr->g_error[k] = share * least / row_unit[i] / row;
        vr->state[k] = point->row_states[i];
    }
    vr_sparse_engine_start(vr);
}

static void keep_within_bounds(const vr_data *data, vr_point *point, int j) {
    const double x = point->x[j], low = point->x_low[j];
    const double lower = data->lower[j], upper = data->upper[j];
    if (point->column_states[j] || x - lower + low < 0 || x - upper + low > 0)
        point->x[j] = vr_place(x, point->column_states[j], lower, upper), point->x_low[j] = 0;
}

double vr_sparse_store(vr_sparse *s, vr_point *point, bool changes_y) {
    const vr_data *data = s->data;
    const int n = data->columns;
    double *dx = s->refiner.dx;
    vr_sparse_store_states(s, point);
    for (int j = 0; j < n; j++) {
        vr_add_change(dx[j] = s->scaling.unit[j] * s->vr.w[j], &point->x[j], &point->x_low[j]);
        keep_within_bounds(data, point, j);
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double dy = -s->scaling.row[i] * s->vr.w[n + i] / vr_posed_scale(s);
        if (changes_y) vr_add_change(dy, &point->y[i], &point->y_low[i]);
        if (!point->row_states[i]) point->y[i] = point->y_low[i] = 0;
    }
    return vr_relative_change(data, &s->refiner.units, point, dx);
}

void vr_sparse_solve_active(void *state, const vr_point *point, double *z, double *miss) {
    vr_sparse *s = state;
    vr_sparse_engine *vr = &s->vr;
    const int n = s->kkt.columns, m = s->data->A.rows;
    const double *unit = s->scaling.unit, *row = s->scaling.row, scale = s->scaling.objective;
    if (s->is_searching) vr_sparse_pose(s, false);
    for (int k = 0; k < s->kkt.order; k++) {
        s->kkt.K.is_out[k] =
            k < n ? point->column_states[k] : k < n + m && !point->row_states[k - n];
        vr->b[k] = k < n ? -scale * unit[k] * z[k] : k < n + m ? -row[k - n] * miss[k - n] : 0;
    }
    if (s->delta == 0) vr_sparse_regularise(s, 1, 1);
    vr_kkt_solve(&s->kkt, vr->b, ACCURACY, vr->step, vr->Kstep);
    for (int j = 0; j < n; j++) z[j] = unit[j] * vr->step[j];
    for (int i = 0; i < m; i++) miss[i] = -row[i] * vr->step[n + i] / scale;
}

static void step_to_held_rows(vr_sparse *s) {
    const vr_data *data = s->data;
    vr_point *point = &s->point;
    double *dx = s->refiner.dx, *miss = s->refiner.dy;
    vr_zero(data->columns, dx);
    for (int i = 0; i < data->A.rows; i++) miss[i] = vr_row_miss(data, point, i);
    vr_sparse_solve_active(s, point, dx, miss);
    for (int j = 0; j < data->columns; j++) {
        vr_add_change(dx[j], &point->x[j], &point->x_low[j]);
        keep_within_bounds(data, point, j);
    }
}

double vr_sparse_meet_held_rows(vr_sparse *s) {
    for (double last = INFINITY;; step_to_held_rows(s)) {
        vr_evaluate_doubled(s->data, &s->point);
        const double residual = vr_primal_residual(s->data, &s->point, &s->refiner.units);
        if (residual <= VR_CONVERGED || !(residual < last / 10)) return residual;
        last = residual;
    }
}
