#include "forms/sparse.h"

#define SEARCH_CAUTION 1e-8 /* a certificate needs the right signs in its smallest terms too */
#define ACCURACY 1e-9       /* of a solve for refinement */

static const vr_data *posed_data(const vr_sparse *s) {
    return s->is_searching ? &s->search.data : s->data;
}

static double objective_scale(const vr_sparse *s) {
    return s->is_searching ? 1 : s->scaling.objective;
}

void vr_sparse_pose(vr_sparse *s, bool is_searching) {
    vr_kkt *kkt = &s->kkt;
    s->is_searching = is_searching;
    s->delta = s->epsilon = 0;
    vr_kkt_write(kkt, posed_data(s), &s->scaling, is_searching);
    for (int j = 0; s->shift > 0 && j < kkt->columns; j++)
        kkt->usual[j] += 2 * s->shift * fabs(kkt->own[j]);
}

void vr_sparse_regularise(vr_sparse *s, double delta, double epsilon) {
    if (delta == s->delta && epsilon == s->epsilon) return;
    vr_kkt_regularise(&s->kkt, s->delta = delta, s->epsilon = epsilon);
}

/* ---- Interior points ---- */

static void write_limits(vr_sparse *s) {
    const vr_data *data = posed_data(s);
    const double *unit = s->scaling.unit, *row = s->scaling.row, scale = objective_scale(s);
    const int n = data->columns, end = s->kkt.constraints;
    vr_saddle *ip = &s->saddle;
    const bool is_squared = vr_kkt_squares(&s->kkt, data);
    vr_zero(s->kkt.order, ip->target);
    for (int j = 0; j < n; j++) {
        ip->lower[j] = data->lower[j] / unit[j], ip->upper[j] = data->upper[j] / unit[j];
        double cost = data->c[j];
        const vr_line fit = is_squared ? vr_line_of(&data->E, j) : (vr_line){0};
        for (int at = 0; at < fit.count; at++)
            cost -= vr_weight(data, fit.indices[at]) * fit.values[at] * data->f[fit.indices[at]];
        ip->target[j] = scale * unit[j] * cost;
    }
    for (int i = 0; i < data->A.rows; i++) {
        ip->lower[n + i] = row[i] * data->row_lower[i];
        ip->upper[n + i] = row[i] * data->row_upper[i];
    }
    for (int i = 0; !is_squared && i < data->E.rows; i++)
        ip->target[end + i] = sqrt(scale * vr_weight(data, i)) * data->f[i];
    s->presolve.count = 0;
}

void vr_sparse_store_point(const vr_sparse *s, vr_point *point) {
    const vr_data *data = s->data;
    const int n = data->columns;
    for (int j = 0; j < n; j++)
        point->x[j] = vr_clamp(s->scaling.unit[j] * s->vr.w[j], data->lower[j], data->upper[j]);
    for (int i = 0; i < data->A.rows; i++)
        point->y[i] = -s->scaling.row[i] * s->vr.w[n + i] / objective_scale(s);
}

bool vr_sparse_load_saddle(vr_sparse *s) {
    vr_saddle *ip = &s->saddle;
    write_limits(s);
    if (!s->is_searching && !vr_presolve_run(&s->presolve, ip->lower, ip->upper, ip->target)) {
        if (vr_sparse_confirms_contradiction(s)) return false;
        write_limits(s);
    }
    s->delta = s->epsilon = 0;
    vr_saddle_start(ip);
    return true;
}

static void store_states(const vr_sparse *s, vr_point *point) {
    const int n = s->kkt.columns;
    memcpy(point->column_states, s->vr.state, (size_t)n);
    memcpy(point->row_states, s->vr.state + n, (size_t)(s->kkt.constraints - n));
}

void vr_sparse_store_saddle(vr_sparse *s, vr_point *point) {
    vr_point_clear(s->data, point);
    vr_copy(s->kkt.order, s->saddle.w, s->vr.w);
    if (!vr_kernels()->all_finite(s->kkt.constraints, s->saddle.w)) return;
    vr_saddle_guess(&s->saddle, s->vr.state);
    vr_postsolve(&s->presolve, s->vr.w, s->vr.state, s->vr.Kw);
    store_states(s, point);
    vr_sparse_store_point(s, point);
}

/* ---- Passes ---- */

/* In a search, a row's value counts with its y, which is what it misses by. */
void vr_sparse_load(vr_sparse *s, vr_point *point) {
    const vr_data *data = posed_data(s);
    const int n = data->columns;
    const double scale = objective_scale(s);
    vr_sparse_engine *vr = &s->vr;
    const double *row_unit = vr_row_units(data, &s->refiner.units, point);
    const double least = vr_dual_roundings(data, point, &s->refiner.units, vr->g_error) *
                         (s->is_searching ? SEARCH_CAUTION : 1);
    if (s->delta == 0) vr_sparse_regularise(s, 1, 1);
    for (int j = 0; j < n; j++) {
        const double unit = s->scaling.unit[j];
        vr->lower[j] = (data->lower[j] - point->x[j] - point->x_low[j]) / unit;
        vr->upper[j] = (data->upper[j] - point->x[j] - point->x_low[j]) / unit;
        vr->g[j] = scale * unit * point->z.value[j];
        vr->g_error[j] = scale * (unit * vr->g_error[j] + least) / 2;
        vr->state[j] = point->column_states[j];
    }
    for (int i = 0, k = n; i < data->A.rows; i++, k++) {
        const double row = s->scaling.row[i];
        const double give = s->is_searching ? point->y[i] / row : 0;
        vr->lower[k] = -row * vr_above(point, i, data->row_lower[i]) - give;
        vr->upper[k] = -row * vr_above(point, i, data->row_upper[i]) - give;
        vr->g[k] = -scale / row * point->y[i];
        vr->g_error[k] = scale * least / row_unit[i] / row / 2;
        vr->state[k] = point->row_states[i];
    }
    vr_sparse_engine_start(vr);
}

double vr_sparse_store(vr_sparse *s, vr_point *point, bool changes_y) {
    const vr_data *data = s->data;
    const int n = data->columns;
    double *dx = s->refiner.dx;
    store_states(s, point);
    for (int j = 0; j < n; j++) {
        const double lower = data->lower[j], upper = data->upper[j];
        vr_add_change(dx[j] = s->scaling.unit[j] * s->vr.w[j], &point->x[j], &point->x_low[j]);
        const double x = point->x[j], low = point->x_low[j];
        if (point->column_states[j] || x - lower + low < 0 || x - upper + low > 0)
            point->x[j] = vr_place(x, point->column_states[j], lower, upper), point->x_low[j] = 0;
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double dy = -s->scaling.row[i] * s->vr.w[n + i] / objective_scale(s);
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
