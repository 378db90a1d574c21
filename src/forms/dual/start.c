#include "forms/dual/dual.h"

#define INTERIOR_CONDITION 1e8
#define MOST_GUESS_CONDITION 1e5 /* of the active columns, which a shortlist squares */

static bool has_bounds(const vr_data *data) {
    for (int j = 0; j < data->columns; j++)
        if (isfinite(data->lower[j]) || isfinite(data->upper[j])) return true;
    return false;
}

void vr_dual_hold(vr_dual *d, const vr_point *point) {
    const vr_data *data = d->data;
    vr_engine *vr = &d->vr;
    const int m = data->A.rows;
    int count = 0;
    for (int k = 0; k < vr->D.count; k++) {
        const int state = !point  ? VR_NOT_HELD
                          : k < m ? point->row_states[k]
                                  : point->column_states[k - m];
        const double lower = vr_lower_limit(data, k), upper = vr_upper_limit(data, k);
        if (lower < upper && !(state && isfinite(state == VR_AT_UPPER ? upper : lower))) continue;
        vr->v.side[k] = (vr_state)(state == VR_AT_UPPER ? -1 : 1);
        d->list[count++] = k;
    }
    vr_engine_start_with(vr, d->list, count);
    d->has_strayed = false;
}

/* In an ill-conditioned metric shortlists fail, and the engine may go a long way round. */
static bool suits_interior(const vr_dual *d) {
    const vr_data *data = d->data;
    int freedom = data->columns;
    if (freedom < VR_DUAL_INTERIOR_FROM || d->metric.condition < INTERIOR_CONDITION) return false;
    for (int i = 0; i < data->A.rows; i++) freedom -= data->row_lower[i] == data->row_upper[i];
    return freedom >= VR_DUAL_INTERIOR_FROM;
}

/* Whether the minimum without constraints breaks many of them. */
static bool is_far_outside(vr_dual *d) {
    const vr_variables *v = &d->vr.v;
    double *value = d->by_column;
    int broken = 0;
    vr_columns_gemv_t(&d->vr.D, d->vr.r, value);
    for (int k = 0; k < d->vr.D.count; k++) broken += value[k] > v->g[k] || value[k] < v->g_left[k];
    return 4 * broken > d->data->columns;
}

/* Follows load_origin. */
static void start_interior(vr_dual *d) {
    d->is_interior = true;
    d->is_guessing = d->has_strayed = false;
    vr_metric_hessian(&d->metric, d->data, d->interior.H);
    vr_copy(d->data->columns, d->residual, d->interior.g);
    vr_normal_start(&d->interior, d->data, d->metric.unit);
    vr_engine_start_with(&d->vr, NULL, 0);
    d->vr.patience = 0;
}

void vr_dual_begin_again(vr_dual *d) {
    d->has_stalled = true;
    vr_dual_load_origin(d);
    start_interior(d);
}

void vr_dual_stop_guessing(vr_dual *d) {
    if (d->is_guessing) vr_engine_start_with(&d->vr, d->shortlist.active, d->shortlist.size);
    d->is_guessing = false;
}

void vr_dual_begin(vr_dual *d, vr_start start) {
    const vr_data *data = d->data;
    vr_engine *vr = &d->vr;
    const int count = data->A.rows + (has_bounds(data) ? data->columns : 0);
    const bool is_warm =
        start == VR_START_WARM && count == vr->D.count && !d->has_strayed && !d->is_interior;
    vr->D.count = count;
    vr_dual_load_origin(d);
    const bool may_use_interior = start != VR_START_PLAIN && suits_interior(d);
    const int renewed = d->renewed;
    const bool is_much_changed = d->has_stalled && 4 * renewed > data->columns;
    d->has_stalled &= start != VR_START_COLD;
    d->is_drifting &= is_warm;
    d->is_interior = false;
    d->renewed = 0;
    d->held = is_warm && !d->is_guessing ? vr->active->size : 0;
    memcpy(d->was_held, vr->active->column, (size_t)d->held * sizeof *d->was_held);
    vr->patience = may_use_interior ? 2 * data->columns : 0;
    if (may_use_interior && (start == VR_START_COLD ? is_far_outside(d) : is_much_changed)) {
        start_interior(d);
    } else if (is_warm) {
        vr_dual_stop_guessing(d);
        vr_factor_project(vr->factor, VR_NONE);
        for (int k = vr->active->size - 1; k >= 0; k--) { /* a limit may have gone */
            const int j = vr->active->column[k];
            if (isinf(vr_cost(&vr->v, j, vr->v.side[j]))) vr_engine_drop(vr, k);
        }
        if (d->is_drifting && !renewed) vr_dual_hold(d, NULL);
    } else if ((d->is_guessing = start == VR_START_COLD && data->columns >= VR_DUAL_GUESS_FROM)) {
        vr_shortlist_stand_in(&d->shortlist, vr);
    } else {
        vr_dual_hold(d, d->pass->point);
        /* In such a metric, a column's length says little of what many equalities leave of it. */
        if (start == VR_START_COLD && d->metric.is_shifted && !vr_is_linear(data) &&
            3 * vr->active->size > data->columns)
            vr_engine_sample_G(vr);
    }
}

vr_ending vr_dual_run(vr_dual *d, bool resumes) {
    if (d->is_interior) {
        if (!vr_normal_run(&d->interior, d->pass->monitor)) return VR_ENGINE_STOPPED;
        vr_engine_start_with(&d->vr, d->list, vr_normal_guess(&d->interior, d->list, d->vr.v.side));
        d->is_interior = resumes = false;
    }
    if (!d->is_guessing) return resumes ? vr_engine_resume(&d->vr) : vr_engine_run(&d->vr);
    if (vr_shortlist_run(&d->shortlist, resumes) &&
        vr_shortlist_condition(&d->shortlist) < MOST_GUESS_CONDITION)
        return VR_ENGINE_OPTIMAL;
    if (d->pass->monitor->is_stopped) return VR_ENGINE_STOPPED;
    vr_dual_stop_guessing(d);
    return vr_engine_run(&d->vr);
}

/* In predictive control the active set moves along the horizon. To drop it then costs more than
 * what stays of it saves. */
void vr_dual_note_drift(vr_dual *d) {
    int kept = 0;
    for (int k = 0; k < d->held; k++) kept += d->vr.v.side[d->was_held[k]] != 0;
    if (d->held) d->is_drifting = 2 * kept < d->held;
}
