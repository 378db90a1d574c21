/* The dual form. With the Hessian H = LLᵀ and u = Lᵀx, the problem is to find the
 * feasible point nearest to a given one, and its multipliers λ solve the engine's problem with
 *
 *     D = L⁻¹[Aᵀ I],    r = L⁻¹(gradient − [Aᵀ I]λ) = −Lᵀδ,    g = value − limit,
 *
 * where δ is the step from an x at which the gradient and the constraints' values are taken. That
 * x is 0 at first. If refinement shows the active set to be wrong, a further pass starts from the
 * refined x. F(j) is the violation of constraint j. The cost follows the number of variables,
 * however many rows there are. */
#include "check/certificate.h"
#include "forms/flat.h"
#include "forms/form.h"
#include "guess/primal.h"
#include "guess/shortlist.h"
#include "model/hessian.h"

/* In an ill-conditioned metric, columns can be this near each other without depending. */
#define RAY_DISTANCE 1e-12

/* An error that refinement cannot lower, as H curves by less than the shift. */
#define CREEPING 1e-2

#define MOST_LP_CONDITION 1e8 /* of a vertex; beyond it the shift outweighs the costs */
#define INTERIOR_CONDITION 1e6
#define MOST_GUESS_CONDITION 1e5 /* of the active columns, which a shortlist squares */

/* A QP's x is refined if no less than this can be promised. P is as a rule a rounded square, whose
 * own error is as large; E is data, and a fit is always refined. */
#define WANTED_ERROR 1e-7

enum {
    MOST_PASSES = 4,
    MOST_SHIFTED_PASSES = 6,
    INTERIOR_FROM = 40,     /* variables, less the equalities */
    GRAM_SCHMIDT_FROM = 24, /* variables; with fewer it gains too little on reflections */
    GUESS_FROM = 128        /* variables; with fewer, shortlists and reflections both cost more */
};

typedef struct dual {
    vr_engine vr;
    const vr_data *data;
    vr_task *task; /* during a solve */
    vr_metric metric;
    vr_refiner refiner;
    vr_shortlist shortlist;
    bool is_guessing; /* the shortlist stands in for the engine, for as long as it copes */
    vr_primal primal;
    bool is_inside;      /* interior-point steps come first */
    bool is_winding;     /* the engine has lost its patience since the last cold start */
    int renewed;         /* rows, since the last start */
    bool is_drifting;    /* the last warm start would have lost most of its active set */
    int held, *was_held; /* that set */
    vr_flat flat;
    int passes;
    double *origin;   /* the x of this pass */
    double *residual; /* for solves on the active set */
    double *by_column;
    int *list;
} dual;

/* A fit with bounds alone has the box form. */
static bool suits(const vr_data *data) {
    const int n = data->columns;
    if (!n || !(data->P.layout || data->A.rows)) return false;
    int rank = data->ridge > 0 ? n : data->E.rows;
    for (int j = 0; data->P.layout && j < n; j++) rank += vr_matrix_entry(&data->P, j, j) > 0;
    return rank >= n || vr_shift_pays(data, rank);
}

static void *lay_out(vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    dual measured, *state = vr_take(arena, 1, sizeof *state), *d = state ? state : &measured;
    vr_metric_lay_out(&d->metric, arena, data);
    vr_refiner_lay_out(&d->refiner, arena, data);
    d->origin = vr_take_doubles(arena, n);
    d->residual = vr_take_doubles(arena, n);
    d->by_column = vr_take_doubles(arena, m + n);
    d->was_held = vr_take_ints(arena, n);
    d->list = vr_take_ints(arena, m + n);
    const bool is_middling = GRAM_SCHMIDT_FROM <= n && n < GUESS_FROM;
    vr_engine_lay_out(&d->vr, arena, n, m + n, 0, VR_PRICE_DANTZIG,
                      is_middling ? VR_FACTOR_GRAM_SCHMIDT : VR_FACTOR_HOUSEHOLDER);
    d->vr.v.g_left = vr_take_doubles(arena, m + n);
    if (n >= GUESS_FROM) vr_shortlist_lay_out(&d->shortlist, arena, n, m + n, n);
    if (n >= INTERIOR_FROM) vr_primal_lay_out(&d->primal, arena, data);
    vr_flat_lay_out(&d->flat, arena, data);
    return state;
}

/* ---- The active set ---- */

static int active_count(const dual *d) {
    return !d->metric.is_inverted ? 0 : d->is_guessing ? d->shortlist.size : d->vr.active->size;
}

/* The multipliers' change λ minimises ½‖L⁻¹z − Dλ‖² + missᵀλ, and the residual is −Lᵀdx. */
static void solve_active(void *state, const vr_point *point, double *z, double *miss) {
    dual *d = state;
    vr_engine *vr = &d->vr;
    const int n = d->data->columns, m = d->data->A.rows, count = active_count(d);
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

static bool set_up(void *state, vr_task *task) {
    dual *d = state;
    vr_engine *vr = &d->vr;
    const vr_data *data = d->data = task->data;
    const int n = data->columns, m = data->A.rows;
    vr_fill(m + n, -INFINITY, vr->v.lower);
    vr_fill(m + n, INFINITY, vr->v.upper);
    vr->accepts_ray = NULL; /* Farkas's certificate is checked once x is known */
    vr->ray_distance = RAY_DISTANCE;
    d->is_guessing = d->is_inside = d->is_winding = d->is_drifting = false;
    d->renewed = 0;
    d->refiner.units.column = d->metric.unit;
    d->refiner.solve = solve_active;
    d->refiner.form = d;
    d->flat.vr = vr, d->flat.metric = &d->metric, d->flat.refiner = &d->refiner;
    return vr_metric_factor(&d->metric, data, &vr->D);
}

static void renew_row(void *state, int i) {
    dual *d = state;
    const int n = d->data->columns;
    d->refiner.units.has_rows = false;
    d->renewed++;
    if (!d->metric.is_inverted) return;
    vr_metric_apply(&d->metric, n, vr_line_of(&d->data->A, i).values,
                    d->vr.D.values + vr_at(0, i, n));
    vr_engine_renew(&d->vr, i);
}

/* ---- A pass ---- */

/* Leaves the gradient in d->residual. */
static void load_origin(dual *d) {
    const vr_data *data = d->data;
    vr_variables *v = &d->vr.v;
    const int n = data->columns, m = data->A.rows;
    vr_copy(n, data->c, d->residual);
    if (data->E.rows) {
        vr_weighted_target(data, d->residual, d->metric.work);
        for (int j = 0; j < n; j++) d->residual[j] = data->c[j] - d->residual[j];
    }
    vr_metric_apply(&d->metric, n, d->residual, d->vr.r);
    for (int i = 0; i < m; i++) v->g[i] = -data->row_lower[i], v->g_left[i] = -data->row_upper[i];
    for (int j = 0; j < n; j++) v->g[m + j] = -data->lower[j], v->g_left[m + j] = -data->upper[j];
    vr_zero(m + n, v->g_error);
    vr_zero(m + n, v->x);
    vr_zero(n, d->origin);
}

/* A multiplier as the engine may start from it: 0 unless it has the sign of its state. */
static double signed_part(double multiplier, int state, bool is_equality) {
    return state && (is_equality || state * multiplier < 0) ? multiplier : 0;
}

static void load_correction(dual *d) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    vr_variables *v = &d->vr.v;
    const int n = data->columns, m = data->A.rows;
    bool has_changed = false;
    for (int i = 0; i < m; i++) {
        const bool is_equality = data->row_lower[i] == data->row_upper[i];
        v->x[i] = signed_part(point->y[i], point->row_states[i], is_equality);
        if (v->x[i] != point->y[i]) point->y[i] = point->y_low[i] = 0, has_changed = true;
    }
    if (has_changed) vr_evaluate_doubled(data, point);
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

static void store(dual *d) {
    const vr_data *data = d->data;
    const vr_engine *vr = &d->vr;
    vr_point *point = d->task->point;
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

/* ---- Solving ---- */

static bool has_bounds(const vr_data *data) {
    for (int j = 0; j < data->columns; j++)
        if (isfinite(data->lower[j]) || isfinite(data->upper[j])) return true;
    return false;
}

/* Holds the equalities, and what the point's states hold unless it is NULL. */
static void choose_active_set(dual *d, const vr_point *point) {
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
    d->flat.has_strayed = false;
}

static void solve_at_optimum(void *state, const vr_point *point, double *z, double *miss) {
    dual *d = state;
    if (d->flat.has_strayed) choose_active_set(d, point);
    solve_active(d, point, z, miss);
}

/* In an ill-conditioned metric shortlists fail, and the engine may go a long way round. */
static bool suits_interior(const dual *d) {
    const vr_data *data = d->data;
    int freedom = data->columns;
    if (freedom < INTERIOR_FROM || d->metric.condition < INTERIOR_CONDITION) return false;
    for (int i = 0; i < data->A.rows; i++) freedom -= data->row_lower[i] == data->row_upper[i];
    return freedom >= INTERIOR_FROM;
}

/* Whether the minimum without constraints breaks many of them. */
static bool is_far_outside(dual *d) {
    const vr_variables *v = &d->vr.v;
    double *value = d->by_column;
    int broken = 0;
    vr_columns_gemv_t(&d->vr.D, d->vr.r, value);
    for (int k = 0; k < d->vr.D.count; k++) broken += value[k] > v->g[k] || value[k] < v->g_left[k];
    return 4 * broken > d->data->columns;
}

/* Follows load_origin. */
static void go_inside(dual *d) {
    d->is_inside = true;
    d->is_guessing = d->flat.has_strayed = false;
    vr_metric_hessian(&d->metric, d->data, d->primal.H);
    vr_copy(d->data->columns, d->residual, d->primal.g);
    vr_primal_start(&d->primal, d->data, d->metric.unit);
    vr_engine_start_with(&d->vr, NULL, 0);
    d->vr.patience = 0;
}

static void stop_guessing(dual *d) {
    if (d->is_guessing) vr_engine_start_with(&d->vr, d->shortlist.active, d->shortlist.size);
    d->is_guessing = false;
}

static void begin(dual *d, vr_start start) {
    const vr_data *data = d->data;
    vr_engine *vr = &d->vr;
    const int count = data->A.rows + (has_bounds(data) ? data->columns : 0);
    const bool is_warm =
        start == VR_START_WARM && count == vr->D.count && !d->flat.has_strayed && !d->is_inside;
    vr->D.count = count;
    d->passes = 0;
    load_origin(d);
    const bool may_go_inside = start != VR_START_PLAIN && suits_interior(d);
    const int renewed = d->renewed;
    const bool is_much_changed = d->is_winding && 4 * renewed > data->columns;
    d->is_winding &= start != VR_START_COLD;
    d->is_drifting &= is_warm;
    d->is_inside = false;
    d->renewed = 0;
    d->held = is_warm && !d->is_guessing ? vr->active->size : 0;
    memcpy(d->was_held, vr->active->column, (size_t)d->held * sizeof *d->was_held);
    vr->patience = may_go_inside ? 2 * data->columns : 0;
    if (may_go_inside && (start == VR_START_COLD ? is_far_outside(d) : is_much_changed)) {
        go_inside(d);
    } else if (is_warm) {
        stop_guessing(d);
        vr_factor_project(vr->factor, VR_NONE);
        for (int k = vr->active->size - 1; k >= 0; k--) { /* a limit may have gone */
            const int j = vr->active->column[k];
            if (isinf(vr_cost(&vr->v, j, vr->v.side[j]))) vr_engine_drop(vr, k);
        }
        if (d->is_drifting && !renewed) choose_active_set(d, NULL);
    } else if ((d->is_guessing = start == VR_START_COLD && data->columns >= GUESS_FROM)) {
        vr_shortlist_stand_in(&d->shortlist, vr);
    } else {
        choose_active_set(d, d->task->point);
    }
}

static vr_ending run(dual *d, bool resumes) {
    if (d->is_inside) {
        if (!vr_primal_run(&d->primal, d->task->monitor)) return VR_ENGINE_STOPPED;
        vr_engine_start_with(&d->vr, d->list, vr_primal_guess(&d->primal, d->list, d->vr.v.side));
        d->is_inside = resumes = false;
    }
    if (!d->is_guessing) return resumes ? vr_engine_resume(&d->vr) : vr_engine_run(&d->vr);
    if (vr_shortlist_run(&d->shortlist, resumes) &&
        vr_shortlist_condition(&d->shortlist) < MOST_GUESS_CONDITION)
        return VR_ENGINE_OPTIMAL;
    if (d->task->monitor->is_stopped) return VR_ENGINE_STOPPED;
    stop_guessing(d);
    return vr_engine_run(&d->vr);
}

/* How much the optimality equations on the active set can magnify an error. */
static double condition(dual *d) {
    const double active = !active_count(d) ? 1
                          : d->is_guessing ? vr_shortlist_condition(&d->shortlist)
                                           : vr_factor_condition(d->vr.factor);
    return vr_max(d->metric.condition, sqrt(d->metric.condition) * active);
}

static bool are_within(int count, const double *values, const double *lower, const double *upper) {
    for (int i = 0; i < count; i++)
        if (!(lower[i] <= values[i] && values[i] <= upper[i])) return false;
    return true;
}

/* Whether a QP's first answer needs no refinement. */
static bool is_good_enough(dual *d, double kappa) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    vr_units *units = &d->refiner.units;
    vr_evaluate(data, point);
    const double error = vr_check(data, point, units);
    point->x_error = vr_error_bound(data, point, units, kappa * vr_max(error, DBL_EPSILON));
    return point->x_error <= WANTED_ERROR &&
           vr_is_plainly_optimal(data, point, units, error, d->task->tolerance);
}

static bool is_good_once_refined(dual *d, double contraction) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    vr_units *units = &d->refiner.units;
    point->x_error = vr_refine(data, point, &d->refiner, contraction);
    if (!are_within(data->columns, point->x, data->lower, data->upper)) return false;
    vr_evaluate(data, point);
    return point->x_error <= 64 * VR_ROUNDING &&
           vr_is_plainly_optimal(data, point, units, vr_check(data, point, units),
                                 d->task->tolerance);
}

static bool proves_infeasible(dual *d) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    vr_units *units = &d->refiner.units;
    vr_zero(data->A.rows, point->y);
    vr_evaluate(data, point);
    vr_check(data, point, units);
    vr_allowed_misses(data, point, units, d->task->tolerance, d->by_column);
    if (vr_farkas_excess(data, point, units, d->vr.ray, d->by_column) <= 1) return false;
    vr_evaluate(data, point);
    return true;
}

static vr_finding accept(dual *d) {
    const vr_task *task = d->task;
    vr_point *point = task->point;
    const double error = vr_round_and_check(d->data, point, point, &d->refiner.units);
    return error <= task->tolerance ? VR_FOUND_OPTIMUM : VR_FOUND_NOTHING;
}

/* These two judge a pass. VR_FOUND_GUESS asks for another. A set that holds but for rounding gets
 * one more, and is kept if that cannot better it. */
static vr_finding judge(dual *d) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    const double kappa = condition(d);
    if (!data->E.rows && !d->passes && is_good_enough(d, kappa)) return VR_FOUND_OPTIMUM;
    const double contraction = VR_ROUNDING * (d->is_guessing ? kappa * kappa : kappa);
    if (!d->passes && is_good_once_refined(d, contraction)) return VR_FOUND_OPTIMUM;
    const vr_set_verdict verdict = vr_verify(data, point, &d->refiner, d->task->tolerance);
    if (verdict == VR_SET_FAILS || (verdict == VR_SET_NEARLY_HOLDS && !d->passes))
        return VR_FOUND_GUESS;
    if (verdict != VR_SET_HOLDS)
        point->x_error = vr_error_bound(data, point, &d->refiner.units, VR_ROUNDING * kappa);
    return accept(d);
}

/* With a shift, x comes to rest only if it is unique, and may seem to where H barely curves. */
static vr_finding judge_shifted(dual *d) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    const double tolerance = d->task->tolerance;
    const bool is_plain = !d->passes && is_good_once_refined(d, 1);
    const vr_set_verdict verdict =
        is_plain ? VR_SET_HOLDS : vr_verify(data, point, &d->refiner, tolerance);
    if (verdict == VR_SET_NEARLY_HOLDS && !d->passes) return VR_FOUND_GUESS;
    if (verdict == VR_SET_FAILS &&
        !vr_is_stationary(data, point, &d->refiner.units, tolerance, d->by_column))
        return VR_FOUND_GUESS;
    if (verdict == VR_SET_NEARLY_HOLDS)
        point->x_error = vr_error_from_rounding(data, point, &d->refiner);
    const bool is_vertex = active_count(d) == data->columns;
    point->uniqueness = vr_probe_flat(&d->flat, data, point);
    if (point->uniqueness == VR_UNIQUE ? verdict != VR_SET_FAILS
                                       : point->uniqueness && (is_vertex || !vr_is_linear(data)))
        return is_plain ? VR_FOUND_OPTIMUM : accept(d);
    d->passes = MOST_SHIFTED_PASSES;
    return VR_FOUND_GUESS;
}

static vr_finding iterate(dual *d, bool resumes) {
    const vr_task *task = d->task;
    const vr_data *data = task->data;
    vr_point *point = task->point;
    const bool is_shifted = d->metric.is_shifted;
    for (;; resumes = false) {
        const vr_ending ending = run(d, resumes);
        if (ending == VR_ENGINE_STALLED && d->vr.patience) {
            d->is_winding = true;
            d->passes = 0;
            load_origin(d);
            go_inside(d);
            continue;
        }
        store(d);
        if (ending == VR_ENGINE_STOPPED) {
            vr_evaluate(data, point);
            vr_check(data, point, &d->refiner.units);
            return VR_FOUND_STOP;
        }
        if (ending == VR_ENGINE_RAY && proves_infeasible(d)) return VR_FOUND_FARKAS;
        if (ending == VR_ENGINE_STALLED || (ending == VR_ENGINE_RAY && !d->passes))
            return VR_FOUND_NOTHING;
        if (task->wants_guess) return VR_FOUND_GUESS;
        if (vr_is_linear(data) && !d->is_guessing &&
            vr_factor_condition(d->vr.factor) > MOST_LP_CONDITION)
            return VR_FOUND_NOTHING;

        if (is_shifted) stop_guessing(d);
        const vr_finding finding = is_shifted ? judge_shifted(d) : judge(d);
        if (finding != VR_FOUND_GUESS) return finding;
        if (!(point->x_error < 1)) return VR_FOUND_NOTHING;
        /* A linear term can send the first pass far along a direction that the next one closes. */
        const bool is_creeping =
            is_shifted && point->x_error > CREEPING && (d->passes || vr_is_fit(data));
        if (is_creeping || ++d->passes >= (is_shifted ? MOST_SHIFTED_PASSES : MOST_PASSES))
            return is_shifted ? VR_FOUND_GUESS : VR_FOUND_NOTHING;
        load_correction(d);
        stop_guessing(d);
    }
}

/* Whether x = −H⁻¹c is the answer, as it often is in control. That takes L, but not D. */
static bool is_unconstrained(dual *d, bool is_likely) {
    const vr_data *data = d->data;
    vr_point *point = d->task->point;
    const int n = data->columns, m = data->A.rows;
    for (int j = 0; j < n; j++) point->x[j] = 0 - data->c[j];
    vr_metric_solve(&d->metric, n, point->x);
    if (!are_within(n, point->x, data->lower, data->upper)) return false;
    if (!is_likely) { /* a failure shows sooner than in the check */
        vr_matrix_multiply(&data->A, point->x, point->Ax.value);
        if (!are_within(m, point->Ax.value, data->row_lower, data->row_upper)) return false;
    }
    if (!vr_metric_estimate(&d->metric, data, d->residual)) return false;
    vr_zero(m, point->y);
    vr_zero(n, point->x_low);
    memset(point->column_states, VR_NOT_HELD, (size_t)n);
    memset(point->row_states, VR_NOT_HELD, (size_t)m);
    return is_good_enough(d, d->metric.condition);
}

/* In predictive control the active set moves along the horizon. To drop it then costs more than
 * what stays of it saves. */
static void note_drift(dual *d) {
    int kept = 0;
    for (int k = 0; k < d->held; k++) kept += d->vr.v.side[d->was_held[k]] != 0;
    if (d->held) d->is_drifting = 2 * kept < d->held;
}

static vr_finding solve(void *state, vr_task *task, vr_start start) {
    dual *d = state;
    const vr_data *data = task->data;
    d->task = task;
    d->vr.monitor = d->shortlist.monitor = task->monitor;
    task->point->uniqueness = VR_UNIQUE;
    const bool was_free = start == VR_START_WARM && !active_count(d);
    if (!data->E.rows && !d->metric.is_shifted && (was_free || !d->metric.is_inverted) &&
        is_unconstrained(d, was_free))
        return VR_FOUND_OPTIMUM;
    if (!d->metric.is_inverted) {
        if (!vr_metric_invert(&d->metric, data, &d->vr.D)) return VR_FOUND_NOTHING;
        if (start == VR_START_WARM) start = VR_START_COLD; /* nothing was active */
    }
    if (start != VR_START_RESUME) begin(d, start);
    const vr_finding finding = iterate(d, start == VR_START_RESUME);
    note_drift(d);
    if (finding == VR_FOUND_OPTIMUM && data->uncertainty > 0 && d->flat.has_strayed)
        choose_active_set(d, task->point);
    if (finding == VR_FOUND_OPTIMUM)
        task->point->x_error += vr_error_from_uncertainty(data, task->point, &d->refiner);
    return finding;
}

const vr_form vr_dual_form = {.suits = suits,
                              .lay_out = lay_out,
                              .set_up = set_up,
                              .solve = solve,
                              .solve_active = solve_at_optimum,
                              .renew_row = renew_row};
