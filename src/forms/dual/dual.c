/* The dual form's set-up and its passes. */
#include "forms/dual/dual.h"

#include "check/certificate.h"
#include "check/residual.h"
#include "forms/forms.h"

/* In an ill-conditioned metric, columns can be this near each other without depending. */
#define RAY_DISTANCE 1e-12

/* An error that refinement cannot lower, as H curves by less than the shift. */
#define UNREFINED 1e-2

/* Of the active columns, with a shift. Beyond the first it outweighs an LP's costs. Beyond the
 * second, rows that differ only by rounding could make a vertex. */
#define MOST_LP_CONDITION 1e8
#define MOST_SHIFTED_CONDITION 1e10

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
    vr_dual measured, *state = vr_take(arena, 1, sizeof *state), *d = state ? state : &measured;
    vr_metric_lay_out(&d->metric, arena, data);
    vr_units_lay_out(&d->units, arena, data);
    d->origin = vr_take_doubles(arena, n);
    d->residual = vr_take_doubles(arena, n);
    d->by_column = vr_take_doubles(arena, m + n);
    d->was_held = vr_take_ints(arena, n);
    d->list = vr_take_ints(arena, m + n);
    vr_engine_lay_out(&d->vr, arena, n, m + n, 0, VR_PRICE_DANTZIG, vr_fastest_factor(n));
    d->vr.v.g_left = vr_take_doubles(arena, m + n);
    if (n >= VR_DUAL_GUESS_FROM) vr_shortlist_lay_out(&d->shortlist, arena, n, m + n, n);
    if (n >= VR_DUAL_INTERIOR_FROM) vr_normal_lay_out(&d->interior, arena, data);
    vr_dual_lay_out_probe(d, arena, data);
    return state;
}

static vr_set_up set_up(void *state, const vr_data *data, vr_error *error) {
    vr_dual *d = state;
    vr_engine *vr = &d->vr;
    const int n = data->columns, m = data->A.rows;
    (void)error;
    d->data = data;
    vr_fill(m + n, -INFINITY, vr->v.lower);
    vr_fill(m + n, INFINITY, vr->v.upper);
    vr->accepts_ray = NULL; /* Farkas's certificate is checked once x is known */
    vr->ray_distance = RAY_DISTANCE;
    d->is_guessing = d->is_interior = d->has_stalled = d->is_drifting = d->has_strayed = false;
    d->renewed = 0;
    d->units.column = d->metric.unit;
    const bool is_factored = vr_metric_factor(&d->metric, data, &vr->D);
    return (vr_set_up){is_factored ? &d->units : NULL, .has_scaled = d->metric.has_scaled};
}

static void renew_row(void *state, int i) {
    vr_dual *d = state;
    const int n = d->data->columns;
    d->units.has_rows = false;
    d->renewed++;
    if (!d->metric.is_inverted) return;
    vr_metric_apply(&d->metric, n, vr_line_of(&d->data->A, i).values,
                    d->vr.D.values + vr_at(0, i, n));
    vr_engine_renew(&d->vr, i);
}

/* ---- Solving ---- */

static void solve_at_optimum(void *state, const vr_point *point, double *z, double *miss) {
    vr_dual *d = state;
    if (d->has_strayed) vr_dual_hold(d, point);
    vr_dual_solve_active(d, point, z, miss);
}

/* How much the optimality equations on the active set can magnify an error. */
static double condition(vr_dual *d) {
    const double active = !vr_dual_held_count(d) ? 1
                          : d->is_guessing       ? vr_shortlist_condition(&d->shortlist)
                                                 : vr_factor_condition(d->vr.factor);
    return vr_max(d->metric.condition, sqrt(d->metric.condition) * active);
}

static bool are_within(int count, const double *values, const double *lower, const double *upper) {
    for (int i = 0; i < count; i++)
        if (!(lower[i] <= values[i] && values[i] <= upper[i])) return false;
    return true;
}

static bool meets_rows(const vr_data *data, const vr_point *point) {
    return are_within(data->A.rows, point->Ax.value, data->row_lower, data->row_upper);
}

/* Whether x = −H⁻¹c is feasible, as it often is in control. That takes L, but not D. */
static bool is_unconstrained(vr_dual *d, bool is_likely) {
    const vr_data *data = d->data;
    vr_point *point = d->pass->point;
    const int n = data->columns, m = data->A.rows;
    for (int j = 0; j < n; j++) point->x[j] = 0 - data->c[j];
    vr_metric_solve(&d->metric, n, point->x);
    if (!are_within(n, point->x, data->lower, data->upper)) return false;
    if (!is_likely) { /* a failure shows sooner than in the evaluation */
        vr_matrix_multiply(&data->A, point->x, point->Ax.value);
        if (!meets_rows(data, point)) return false;
    }
    if (!vr_metric_estimate(&d->metric, data, d->residual)) return false;
    vr_zero(m, point->y);
    vr_point_round(data, point);
    memset(point->column_states, VR_NOT_HELD, (size_t)n);
    memset(point->row_states, VR_NOT_HELD, (size_t)m);
    vr_evaluate(data, point);
    return meets_rows(data, point);
}

static bool start(void *state, vr_pass *pass, vr_start from) {
    vr_dual *d = state;
    d->start = from;
    d->has_begun = d->is_stopped = false;
    return pass->phase == VR_PHASE_2 && from <= VR_START_WARM;
}

static bool tries_unconstrained(vr_dual *d) {
    const bool was_free = d->start == VR_START_WARM && !vr_dual_held_count(d);
    return !d->data->E.rows && !d->metric.is_shifted && (was_free || !d->metric.is_inverted) &&
           is_unconstrained(d, was_free);
}

static bool begin(vr_dual *d) {
    if (!d->metric.is_inverted) {
        if (!vr_metric_invert(&d->metric, d->data, &d->vr.D)) return false;
        if (d->start == VR_START_WARM) d->start = VR_START_COLD; /* nothing was held */
    }
    vr_dual_begin(d, d->start);
    return d->has_begun = true;
}

/* The engine's ray is a sum of constraints that vanishes. */
static bool finds_certificate(vr_dual *d) {
    const vr_data *data = d->data;
    vr_point *point = d->pass->point;
    vr_evaluate(data, point);
    const double *allowed = vr_allowed_misses(d->pass->judge, point);
    const vr_contradiction found = vr_clean_certificate(data, point, &d->units, d->vr.ray, allowed);
    d->pass->has_contradiction |= found.is_robust;
    return found.margin > 1;
}

static vr_pass_end run(vr_dual *d) {
    vr_ending ending = vr_dual_run(d, d->is_stopped);
    if (ending == VR_ENGINE_STALLED && d->vr.patience) {
        vr_dual_begin_again(d);
        ending = vr_dual_run(d, false);
    }
    if ((d->is_stopped = ending == VR_ENGINE_STOPPED)) return VR_PASS_STOPPED;
    vr_dual_store(d, d->pass->point);
    vr_dual_note_drift(d);
    if (ending == VR_ENGINE_RAY && finds_certificate(d)) return VR_PASS_CERTIFICATE;
    if (ending == VR_ENGINE_STALLED || (ending == VR_ENGINE_RAY && !d->pass->number))
        return VR_PASS_FAILED;
    if (d->pass->wants_guess) return VR_PASS_GUESSED;
    if (!d->metric.is_shifted) return VR_PASS_MOVED;
    vr_dual_stop_guessing(d);
    const double most = vr_is_linear(d->data) ? MOST_LP_CONDITION : MOST_SHIFTED_CONDITION;
    return vr_factor_condition(d->vr.factor) <= most ? VR_PASS_MOVED : VR_PASS_FAILED;
}

static vr_pass_end correct(void *state, vr_pass *pass) {
    vr_dual *d = state;
    d->pass = pass;
    d->vr.monitor = d->shortlist.monitor = pass->monitor;
    if (d->is_stopped) return run(d);
    if (!pass->number && tries_unconstrained(d)) return VR_PASS_MOVED;
    if (!d->has_begun) return begin(d) ? run(d) : VR_PASS_FAILED;
    if (!(pass->x_error < 1)) return VR_PASS_FAILED;
    /* A linear term can send the first pass far along a direction that the next one closes. */
    if (d->metric.is_shifted && pass->x_error > UNREFINED &&
        (pass->number > 1 || vr_is_fit(d->data)))
        return VR_PASS_GUESSED;
    vr_dual_load_correction(d);
    vr_dual_stop_guessing(d);
    return run(d);
}

static bool salvage(void *state, vr_point *point, bool is_abandoned) {
    if (!is_abandoned) vr_dual_store(state, point);
    return !is_abandoned;
}

/* ---- Errors ---- */

/* The error in x, if it is `share` of the terms of the gradient. */
static double error_of_share(const vr_dual *d, const vr_point *point, double share) {
    double terms = 0, widest = 0, x = 0, largest = 0;
    for (int j = 0; j < d->data->columns; j++) {
        const double unit = d->units.column[j], size = fabs(point->x[j]);
        x = vr_max(size / unit, x);
        largest = vr_max(size, largest);
        if (point->column_states[j]) continue;
        terms = vr_max(point->z.size[j] * unit, terms);
        widest = vr_max(unit, widest);
    }
    const double error = share * vr_max(terms / sqrt(d->data->columns), x) * widest;
    return error == 0 ? 0 : error / largest;
}

/* What the equations of the active set are off by, as a share of their terms. */
static double backward_error(const vr_dual *d, const vr_point *point) {
    const vr_data *data = d->data;
    double error = DBL_EPSILON;
    for (int j = 0; j < data->columns; j++)
        if (!point->column_states[j] && fabs(point->z.value[j]) > error * point->z.size[j])
            error = fabs(point->z.value[j]) / point->z.size[j];
    for (int i = 0; i < data->A.rows; i++) {
        if (!point->row_states[i]) continue;
        const double miss = fabs(vr_row_miss(data, point, i));
        if (miss > error * point->Ax.size[i]) error = miss / point->Ax.size[i];
    }
    return error;
}

/* With an E, H has been squared and promises nothing for x. With a shift, nothing is known. */
static vr_promise error_bound(void *state, vr_pass *pass) {
    vr_dual *d = state;
    vr_promise promise = {INFINITY, INFINITY, .is_definite = !d->metric.is_shifted};
    if (d->metric.is_shifted) return promise;
    const double kappa = condition(d);
    const double contraction = VR_ROUNDING * (d->is_guessing ? kappa * kappa : kappa);
    if (contraction < 1) promise.contraction = contraction;
    if (d->data->E.rows) return promise;
    vr_require_evaluation(d->data, pass->point, VR_IN_DOUBLES);
    const double residual = backward_error(d, pass->point);
    if (residual <= VR_SMALL) promise.error = error_of_share(d, pass->point, kappa * residual);
    return promise;
}

static vr_probe probe(void *state, vr_pass *pass, const vr_cone *cone) {
    vr_dual *d = state;
    vr_point *point = pass->point;
    if (d->metric.is_shifted) return vr_dual_probe(d, cone);
    vr_probe found = {VR_UNIQUE, .is_curved = true};
    if (cone && cone->has_ties) {
        const double slope = vr_wrong_slope(d->data, point, &d->units);
        const double residual = vr_dual_residual(d->data, point, &d->units, slope);
        found.error = error_of_share(d, point, condition(d) * residual);
    }
    return found;
}

const vr_form vr_dual_form = {.backend = VR_BACKEND_DENSE,
                              .holds_independent_limits = true,
                              .suits = suits,
                              .lay_out = lay_out,
                              .set_up = set_up,
                              .start = start,
                              .correct = correct,
                              .solve_active = solve_at_optimum,
                              .probe = probe,
                              .salvage = salvage,
                              .error_bound = error_bound,
                              .renew_row = renew_row};
