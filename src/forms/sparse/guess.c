#include "forms/sparse/sparse.h"

#define MORE_ROOM 1e3 /* for the start of a second guess, once phase 1 has met the rows */

static void write_limits(vr_sparse *s) {
    const vr_data *data = s->pass->data;
    const double *unit = s->scaling.unit, *row = s->scaling.row, scale = vr_posed_scale(s);
    const int n = data->columns, end = s->kkt.constraints;
    vr_saddle *ip = &s->saddle;
    const bool is_squared = vr_kkt_squares(&s->kkt, data);
    vr_zero(s->kkt.order, ip->target);
    for (int j = 0; j < n; j++) {
        ip->lower[j] = data->lower[j] / unit[j];
        ip->upper[j] = data->upper[j] / unit[j];
        double cost = data->c[j];
        const vr_line fit = is_squared ? vr_line_of(&data->E, j) : (vr_line){0};
        for (int at = 0; at < fit.count; at++) {
            const int i = vr_line_index(&fit, at);
            cost -= vr_weight(data, i) * fit.values[at] * data->f[i];
        }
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
        point->y[i] = -s->scaling.row[i] * s->vr.w[n + i] / vr_posed_scale(s);
    vr_point_round(data, point);
}

bool vr_sparse_load_saddle(vr_sparse *s) {
    vr_saddle *ip = &s->saddle;
    const bool is_phase_2 = s->phase == VR_PHASE_2;
    write_limits(s);
    if (is_phase_2 && !vr_presolve_run(&s->presolve, ip->lower, ip->upper, ip->target)) {
        if (!s->past.has_searched && vr_sparse_confirms_contradiction(s)) return false;
        write_limits(s);
    }
    vr_saddle_start(ip, is_phase_2 && s->past.has_searched ? MORE_ROOM : 1);
    return true;
}

/* Leaves their result in the engine's w and states, unless it is not finite. */
static bool undo_presolve(vr_sparse *s) {
    if (!vr_kernels()->all_finite(s->kkt.constraints, s->saddle.w)) return false;
    vr_copy(s->kkt.order, s->saddle.w, s->vr.w);
    vr_saddle_guess(&s->saddle, s->vr.state);
    vr_postsolve(&s->presolve, s->vr.w, s->vr.state, s->direction);
    return true;
}

void vr_sparse_store_saddle(vr_sparse *s, vr_point *point) {
    if (!undo_presolve(s)) {
        vr_zero(s->kkt.order, s->vr.w);
        memset(s->vr.state, VR_NOT_HELD, (size_t)s->kkt.constraints);
    }
    vr_sparse_store_states(s, point);
    vr_sparse_store_point(s, point);
}

static vr_state *state_of(const vr_sparse *s, const vr_point *point, int k) {
    const int n = s->kkt.columns;
    return k < n ? &point->column_states[k] : &point->row_states[k - n];
}

/* Each column and row is drawn to its nearer limit, so that there is a minimum. The engine has the
 * distances, from its walk. */
static void write_face(vr_sparse *s) {
    const vr_sparse_engine *vr = &s->vr;
    vr_saddle *ip = &s->saddle;
    write_limits(s);
    vr_zero(s->kkt.columns, ip->target);
    for (int k = 0; k < s->kkt.constraints; k++) {
        const int state = *state_of(s, s->pass->point, k);
        if (state) ip->lower[k] = ip->upper[k] = state < 0 ? ip->lower[k] : ip->upper[k];
        const double below = vr->v[k] - vr->lower[k], above = vr->upper[k] - vr->v[k];
        if (state || (isinf(below) && isinf(above))) continue;
        const double cost = (below <= above ? 1 : -1) * (1 + vr_irregular(k) / 2);
        const vr_line line =
            k < s->kkt.columns ? (vr_line){1, &k, &(double){1}} : vr_kkt_line(&s->kkt, k);
        for (int at = 0; at < line.count; at++)
            ip->target[line.indices[at]] += cost * line.values[at];
    }
}

void vr_sparse_load_face(vr_sparse *s) {
    vr_saddle *ip = &s->saddle;
    write_face(s);
    if (!vr_presolve_run(&s->presolve, ip->lower, ip->upper, ip->target)) write_face(s);
    vr_saddle_start(ip, 1);
}

void vr_sparse_store_face(vr_sparse *s) {
    const vr_data *data = s->data;
    vr_point *point = s->pass->point;
    if (!undo_presolve(s)) return;
    for (int k = 0; k < s->kkt.constraints; k++)
        if (!*state_of(s, point, k)) *state_of(s, point, k) = s->vr.state[k];
    for (int j = 0; j < data->columns; j++)
        point->x[j] = vr_place(s->scaling.unit[j] * s->vr.w[j], point->column_states[j],
                               data->lower[j], data->upper[j]);
    vr_zero(data->columns, point->x_low);
    point->precision = VR_UNEVALUATED;
}
