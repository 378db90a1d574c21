#include "forms/sparse/sparse.h"

#include "check/residual.h"

#define REFINEMENT_ACCURACY 1e-9 /* of a solve on the active set */

void vr_sparse_pose(vr_sparse *s, vr_phase phase, const vr_data *data) {
    s->phase = phase;
    s->delta = s->epsilon = 1;
    vr_kkt_write(&s->kkt, data, &s->scaling, phase == VR_PHASE_1);
    if (s->concavity > 0) vr_kkt_allow_for_concavity(&s->kkt, s->concavity);
}

void vr_sparse_require_regularisation(vr_sparse *s) {
    if (!s->kkt.is_regularised) vr_kkt_regularise(&s->kkt, s->delta, s->epsilon);
}

void vr_sparse_store_states(const vr_sparse *s, vr_point *point) {
    const int n = s->kkt.columns;
    memcpy(point->column_states, s->vr.state, (size_t)n);
    memcpy(point->row_states, s->vr.state + n, (size_t)(s->kkt.constraints - n));
}

/* In phase 1, a row's value counts with its y, which is what it misses by. */
void vr_sparse_load(vr_sparse *s) {
    const vr_data *data = s->pass->data;
    vr_point *point = s->pass->point;
    vr_sparse_engine *vr = &s->vr;
    const int n = data->columns;
    const bool is_phase_1 = s->phase == VR_PHASE_1;
    vr_require_evaluation(data, point, VR_DOUBLED);
    const double *row_unit = vr_row_units(data, &s->units, point);
    const double least =
        vr_dual_roundings(data, point, &s->units, vr->g_error) * (is_phase_1 ? VR_HIGH_CAUTION : 1);
    const double scale = vr_posed_scale(s), share = scale * s->pass->caution / 2;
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
        const double give = is_phase_1 ? point->y[i] / row : 0;
        vr->lower[k] = -row * vr_above(point, i, data->row_lower[i]) - give;
        vr->upper[k] = -row * vr_above(point, i, data->row_upper[i]) - give;
        vr->g[k] = -scale / row * point->y[i];
        vr->g_error[k] = share * least / row_unit[i] / row;
        vr->state[k] = point->row_states[i];
    }
    vr_sparse_engine_start(vr);
}

void vr_sparse_keep_within_bounds(const vr_data *data, vr_point *point) {
    for (int j = 0; j < data->columns; j++) {
        const double x = point->x[j], low = point->x_low[j];
        const double lower = data->lower[j], upper = data->upper[j];
        if (!point->column_states[j] && x - lower + low >= 0 && x - upper + low <= 0) continue;
        point->x[j] = vr_place(x, point->column_states[j], lower, upper);
        point->x_low[j] = 0;
        if (point->x[j] != x || low != 0) point->precision = VR_UNEVALUATED;
    }
}

double vr_sparse_store(vr_sparse *s, vr_point *point, bool changes_y) {
    const vr_data *data = s->data;
    const int n = data->columns;
    double *dx = point->scratch;
    vr_sparse_store_states(s, point);
    for (int j = 0; j < n; j++)
        vr_add_change(dx[j] = s->scaling.unit[j] * s->vr.w[j], &point->x[j], &point->x_low[j]);
    vr_sparse_keep_within_bounds(data, point);
    point->precision = VR_UNEVALUATED;
    for (int i = 0; i < data->A.rows; i++) {
        const double dy = -s->scaling.row[i] * s->vr.w[n + i] / vr_posed_scale(s);
        if (changes_y) vr_add_change(dy, &point->y[i], &point->y_low[i]);
        if (!point->row_states[i]) point->y[i] = point->y_low[i] = 0;
    }
    return vr_relative_change(data, &s->units, point, dx);
}

void vr_sparse_solve_active(void *state, const vr_point *point, double *z, double *miss) {
    vr_sparse *s = state;
    vr_sparse_engine *vr = &s->vr;
    const int n = s->kkt.columns, m = s->data->A.rows;
    const double *unit = s->scaling.unit, *row = s->scaling.row, scale = s->scaling.objective;
    if (s->phase == VR_PHASE_1) vr_sparse_pose(s, VR_PHASE_2, s->data);
    for (int k = 0; k < s->kkt.order; k++) {
        s->kkt.K.is_out[k] =
            k < n ? point->column_states[k] : k < n + m && !point->row_states[k - n];
        vr->b[k] = k < n ? -scale * unit[k] * z[k] : k < n + m ? -row[k - n] * miss[k - n] : 0;
    }
    vr_sparse_require_regularisation(s);
    vr_kkt_solve(&s->kkt, vr->b, REFINEMENT_ACCURACY, vr->step, vr->Kstep);
    for (int j = 0; j < n; j++) z[j] = unit[j] * vr->step[j];
    for (int i = 0; i < m; i++) miss[i] = -row[i] * vr->step[n + i] / scale;
}
