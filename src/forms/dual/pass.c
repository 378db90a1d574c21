#include "forms/dual/dual.h"

#include "model/hessian.h"

void vr_dual_load_origin(vr_dual *d) {
    const vr_data *data = d->data;
    vr_variables *v = &d->vr.v;
    const int n = data->columns, m = data->A.rows;
    vr_copy(n, data->c, d->residual);
    if (data->E.rows) {
        vr_weighted_target(data, d->residual, d->metric.work);
        for (int j = 0; j < n; j++) d->residual[j] = data->c[j] - d->residual[j];
    }
    vr_metric_apply(&d->metric, n, d->residual, d->vr.r);
    for (int i = 0; i < m; i++) {
        v->g[i] = -data->row_lower[i];
        v->g_left[i] = -data->row_upper[i];
    }
    for (int j = 0; j < n; j++) {
        v->g[m + j] = -data->lower[j];
        v->g_left[m + j] = -data->upper[j];
    }
    vr_zero(m + n, v->g_error);
    vr_zero(m + n, v->x);
    vr_zero(n, d->origin);
}

/* A multiplier as the engine may start from it: 0 unless it has the sign of its state. */
static double signed_part(double multiplier, int state, bool is_equality) {
    return state && (is_equality || state * multiplier < 0) ? multiplier : 0;
}

void vr_dual_load_correction(vr_dual *d) {
    const vr_data *data = d->data;
    vr_point *point = d->pass->point;
    vr_variables *v = &d->vr.v;
    const int n = data->columns, m = data->A.rows;
    for (int i = 0; i < m; i++) {
        const bool is_equality = data->row_lower[i] == data->row_upper[i];
        v->x[i] = signed_part(point->y[i], point->row_states[i], is_equality);
        if (v->x[i] == point->y[i]) continue;
        point->y[i] = point->y_low[i] = 0;
        point->precision = VR_UNEVALUATED;
    }
    vr_require_evaluation(data, point, VR_DOUBLED);
    for (int i = 0; i < m; i++) {
        v->g[i] = vr_above(point, i, data->row_lower[i]);
        v->g_left[i] = vr_above(point, i, data->row_upper[i]);
        v->g_error[i] = VR_CONVERGED / 4 * point->Ax.size[i];
    }
    for (int j = 0; j < n; j++) {
        const double z = point->z.value[j], x = d->origin[j] = point->x[j];
        v->x[m + j] = signed_part(z, point->column_states[j], data->lower[j] == data->upper[j]);
        d->residual[j] = z - v->x[m + j];
        v->g[m + j] = x - data->lower[j] + point->x_low[j];
        v->g_left[m + j] = x - data->upper[j] + point->x_low[j];
        v->g_error[m + j] = VR_CONVERGED / 4 * fabs(x);
    }
    vr_metric_apply(&d->metric, n, d->residual, d->vr.r);
}

void vr_dual_store(vr_dual *d, vr_point *point) {
    const vr_data *data = d->data;
    const vr_engine *vr = &d->vr;
    const int n = data->columns, m = data->A.rows;
    const bool has_bounds = vr->D.count > m;
    vr_metric_apply_transposed(&d->metric, n, vr->r, d->residual);
    for (int j = 0; j < n; j++) {
        const int state = has_bounds ? -vr->v.side[m + j] : VR_NOT_HELD;
        point->column_states[j] = (vr_state)state;
        point->x[j] =
            vr_place(d->origin[j] - d->residual[j], state, data->lower[j], data->upper[j]);
    }
    for (int i = 0; i < m; i++) {
        point->row_states[i] = (vr_state)-vr->v.side[i];
        point->y[i] = vr->v.side[i] ? vr->v.x[i] : 0;
    }
    vr_point_round(data, point);
}

/* The multipliers' change λ minimises ½‖L⁻¹z − Dλ‖² + missᵀλ, and the residual is −Lᵀdx. */
void vr_dual_solve_active(void *state, const vr_point *point, double *z, double *miss) {
    vr_dual *d = state;
    vr_engine *vr = &d->vr;
    const int n = d->data->columns, m = d->data->A.rows, count = vr_dual_held_count(d);
    double *r = d->residual, *lambda = d->by_column;
    for (int j = 0; j < n; j++) z[j] = point->column_states[j] ? 0 : -z[j];
    if (!count) {
        vr_metric_solve(&d->metric, n, z);
        vr_zero(m, miss);
        return;
    }
    vr_metric_apply(&d->metric, n, z, r);
    if (d->is_guessing) {
        vr_columns_gemv_t(&vr->D, r, lambda);
        vr_axpy(m, 1, miss, lambda);
        vr_shortlist_solve(&d->shortlist, lambda);
        vr_columns_gemv(&vr->D, -1, lambda, r);
    } else {
        const int *column = vr->active->column;
        for (int k = 0; k < count; k++) vr->step[k] = column[k] < m ? -miss[column[k]] : 0;
        vr_factor_solve(vr->factor, r, vr->step);
        vr_factor_subtract_fit(vr->factor, 1, r);
        vr_zero(m, lambda);
        for (int k = 0; k < count; k++) lambda[column[k]] = vr->step[k];
    }
    vr_metric_apply_transposed(&d->metric, n, r, z);
    for (int j = 0; j < n; j++) z[j] = point->column_states[j] ? 0 : z[j];
    for (int i = 0; i < m; i++) miss[i] = -lambda[i];
}
