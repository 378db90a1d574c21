/* The box form, for least squares with bounds alone. The shortlist method finds the active set on
 * the normal equations. If those columns are well-conditioned, their factor serves to refine x with
 * residuals from E itself. Anything else is passed on as a guess. */
#include "forms/box/box.h"

#include "base/blocked.h"
#include "check/residual.h"
#include "factor/triangle.h"
#include "forms/forms.h"
#include "guess/shortlist.h"
#include "model/hessian.h"

/* A correction leaves about eps·κ² of the error. */
#define MOST_BOX_CONDITION 1e6

#define CHEAP_HESSIAN 2e8 /* multiplications that an estimate of the digits is worth */
enum { MIRRORED = 8 };

typedef struct box {
    const vr_data *data;
    vr_shortlist s;
    vr_units units; /* which make the columns 1 long */
    double *H;      /* NULL if E is too wide for it to be worth forming */
    double *norm, *Dth, *panel, *work;
    int solves;
    double target;    /* ‖f‖, weighted */
    double condition; /* of the columns that are not held */
    bool is_stopped;
    double *whole_factor;   /* the Cholesky factor of H */
    double whole_condition; /* of all columns; 0 until it is needed */
} box;

static bool suits(const vr_data *data) {
    return data->E.rows && data->columns && !data->A.rows && !data->P.layout;
}

static void *lay_out(vr_arena *arena, const vr_data *data) {
    const int n = data->columns, p = data->E.rows;
    box measured, *state = vr_take(arena, 1, sizeof *state), *b = state ? state : &measured;
    vr_shortlist *s = &b->s;
    *b = (box){.data = data};
    vr_shortlist_lay_out(s, arena, p, n, data->ridge > 0 ? n : vr_imin(n, p));
    s->ridge = data->ridge;
    s->v.side = vr_take(arena, (size_t)n, sizeof *s->v.side);
    s->r = vr_take_doubles(arena, p);
    vr_units_lay_out(&b->units, arena, data);
    s->norm = b->norm = b->units.curvature;
    s->Dth = b->Dth = vr_take_doubles(arena, n);
    if (n <= 2 * s->capacity) b->H = vr_take_matrix(arena, n, n);
    if (n <= p) b->whole_factor = vr_take_matrix(arena, n, n);
    b->panel = vr_take(arena, vr_hessian_room(data), sizeof(double));
    b->work = vr_take_doubles(arena, p);
    return state;
}

/* ---- E as the shortlist method's D ---- */

static void gather(const void *context, const int *list, int count, double *out) {
    const vr_data *data = ((const box *)context)->data;
    const int p = data->E.rows;
    vr_matrix_gather(&data->E, list, 0, count, out, p);
    for (int i = 0; data->weights && i < p; i++)
        BLAS(dscal)(count, sqrt(data->weights[i]), out + i, p);
}

static void multiply(const void *context, const double *v, double *out) {
    const box *b = context;
    const vr_matrix Et = vr_transposed(&b->data->E);
    for (int i = 0; b->data->weights && i < Et.columns; i++)
        b->work[i] = sqrt(b->data->weights[i]) * v[i];
    vr_matrix_multiply(&Et, b->data->weights ? b->work : v, out);
}

static void form_hessian(box *b) {
    const int n = b->data->columns;
    vr_hessian(b->data, b->H, b->panel);
    for (int j = 0; j < n; j++) b->norm[j] = sqrt(b->H[vr_at(j, j, n)]);
    for (int first = 0; first < n; first += MIRRORED) /* the upper triangle */
        for (int j = 0; j < first + MIRRORED && j < n; j++)
            for (int i = vr_imax(first, j + 1); i < first + MIRRORED && i < n; i++)
                b->H[vr_at(j, i, n)] = b->H[vr_at(i, j, n)];
    b->s.H = b->H;
}

static void switch_to_hessian(void *context) {
    box *b = context;
    form_hessian(b);
    vr_weighted_target(b->data, b->Dth, b->work);
}

static void solve_active(void *state, const vr_point *point, double *z, double *miss) {
    box *b = state;
    (void)point, (void)miss;
    vr_scale(b->data->columns, -1, z);
    vr_shortlist_solve(&b->s, z);
}

/* Whether most variables are bounded on both sides or on neither, and so are likely to move. */
static bool are_most_loose(const vr_data *data) {
    int count = 0;
    for (int j = 0; j < data->columns; j++)
        count += !isinf(data->lower[j]) == !isinf(data->upper[j]);
    return 2 * count > data->columns;
}

/* All of EᵀE costs more than the part that one solve needs, unless it is small, or E is so tall
 * that each pass over it counts, or most columns will enter. */
static vr_set_up set_up(void *state, const vr_data *data, vr_error *error) {
    box *b = state;
    (void)error;
    const int n = data->columns, p = data->E.rows;
    b->s.D = (vr_operator){p, gather, multiply, b};
    b->s.form_H = b->H ? switch_to_hessian : NULL;
    if (b->H && (n <= 64 || (n <= 300 && p >= 8 * n) || are_most_loose(data))) form_hessian(b);
    bool has_norms = b->s.H;
    for (int j = 0; j < n && has_norms; j++) has_norms = b->norm[j] > 0; /* or did it underflow? */
    if (!has_norms) vr_curvature(data, b->norm);
    b->units.has_curvature = true;
    for (int j = 0; j < n; j++) {
        if (!(b->norm[j] < 1 / VR_BOX_LEAST_NORM && b->norm[j] > VR_BOX_LEAST_NORM) &&
            b->norm[j] != 0)
            return (vr_set_up){0};
        b->units.column[j] = b->norm[j] > 0 ? 1 / b->norm[j] : 0;
    }
    return (vr_set_up){.units = &b->units};
}

/* ---- Solving ---- */

/* The size of the terms of the fit, in units of the residual. */
static double size_of_fit(const box *b, const double *x) {
    double square = b->target * b->target;
    for (int j = 0; j < b->data->columns; j++) square += x[j] * b->norm[j] * x[j] * b->norm[j];
    return sqrt(square);
}

static bool start(void *state, vr_pass *pass, vr_start from) {
    box *b = state;
    const vr_data *data = b->data;
    if (pass->phase == VR_PHASE_1 || from > VR_START_WARM) return false;
    const int n = data->columns, p = data->E.rows;
    vr_shortlist *s = &b->s;
    double *x = pass->point->x;
    /* The shortlist method only reads the bounds and g. */
    s->v = (vr_variables){
        x, (double *)data->lower, (double *)data->upper, (double *)data->c, NULL, NULL, s->v.side};
    b->is_stopped = false;
    if (b->solves++ && b->H && !s->H) form_hessian(b);
    if (from < VR_START_WARM) vr_shortlist_clear(s);
    vr_point_round(data, pass->point);
    for (int j = 0; j < n; j++) {
        const bool goes_downhill = b->norm[j] == 0 && data->c[j] != 0; /* the fit cannot see it */
        const int downhill = data->c[j] > 0 ? VR_AT_LOWER : VR_AT_UPPER;
        x[j] = vr_place(x[j], goes_downhill ? downhill : pass->point->column_states[j],
                        data->lower[j], data->upper[j]);
    }

    vr_copy(p, data->f, s->r);
    for (int i = 0; data->weights && i < p; i++) s->r[i] *= sqrt(data->weights[i]);
    b->target = vr_norm(p, s->r);
    s->least_F = VR_SHORTLIST_ROUNDING * size_of_fit(b, x);
    if (s->H) {
        vr_weighted_target(data, b->Dth, b->work);
        return true;
    }
    if (vr_largest(n, x) > 0) {
        vr_matrix_multiply(&data->E, x, b->work);
        for (int i = 0; i < p; i++) s->r[i] -= sqrt(vr_weight(data, i)) * b->work[i];
    }
    vr_shortlist_take_residual(s);
    return true;
}

/* Whether the variables fit f exactly with others to spare, so that no digit of x counts. */
static bool is_saturated(const box *b) {
    return b->s.size == b->data->E.rows && b->s.size < b->data->columns && b->data->ridge == 0;
}

static void store_states(const box *b, vr_point *point) {
    for (int j = 0; j < b->data->columns; j++) {
        const vr_state at = vr_state_at(point->x[j], b->data->lower[j], b->data->upper[j]);
        point->column_states[j] = (vr_state)(b->s.v.side[j] ? VR_NOT_HELD : at);
    }
}

/* The condition of all columns, or infinity if that is high or would be dear to find. */
static double whole_condition(box *b) {
    const int n = b->data->columns, p = b->data->E.rows;
    if (b->whole_condition > 0) return b->whole_condition;
    if (n > p || (!b->s.H && (double)p * n * n > CHEAP_HESSIAN)) return INFINITY;
    if (!b->s.H) form_hessian(b);
    double *L = b->whole_factor;
    for (int j = 0; j < n; j++) vr_copy(n - j, b->H + vr_at(j, j, n), L + vr_at(j, j, n));
    const double kappa =
        vr_cholesky(n, L, n) ? vr_triangle_condition(n, L, n, b->norm, b->work) : INFINITY;
    return b->whole_condition = kappa <= MOST_BOX_CONDITION ? kappa : INFINITY;
}

static bool salvage(void *state, vr_point *point, bool is_abandoned) {
    if (!is_abandoned) store_states(state, point);
    return !is_abandoned;
}

/* One that a guess left far off would make any fit look exact. */
static bool has_stray_column(const box *b, const vr_point *point) {
    for (int j = 0; j < b->data->columns; j++)
        if (!b->s.v.side[j] && !point->column_states[j] && point->x[j] != 0) return true;
    return false;
}

/* A later pass only holds the bounds that refinement has passed. */
static vr_pass_end correct(void *state, vr_pass *pass) {
    box *b = state;
    vr_point *point = pass->point;
    b->s.monitor = pass->monitor;
    if (pass->number) {
        if (!vr_shortlist_drop_outside(&b->s))
            return pass->number > 1 ? VR_PASS_GUESSED : VR_PASS_MOVED;
        vr_point_round(b->data, point);
        store_states(b, point);
        return VR_PASS_MOVED;
    }
    vr_shortlist_run(&b->s, b->is_stopped);
    if ((b->is_stopped = pass->monitor->is_stopped)) return VR_PASS_STOPPED;
    store_states(b, point);
    if (!vr_kernels()->all_finite(b->data->columns, point->x)) return VR_PASS_FAILED;
    b->condition = vr_shortlist_condition(&b->s);
    return b->condition <= MOST_BOX_CONDITION && !has_stray_column(b, point) ? VR_PASS_MOVED
                                                                             : VR_PASS_GUESSED;
}

/* The normal equations err by eps·κ². After a correction that holds only for the part of f that is
 * not fitted. */
static vr_promise error_bound(void *state, vr_pass *pass) {
    box *b = state;
    const vr_data *data = b->data;
    vr_point *point = pass->point;
    const double kappa = b->condition, size = size_of_fit(b, point->x);
    const double length = vr_x_size(data, &b->units, point);
    const double contraction =
        DBL_EPSILON * kappa * kappa * vr_unit_spread(data, &b->units, point, point->column_states);
    vr_promise promise = {length > 0 ? contraction * size / length : 0, INFINITY, 100 * contraction,
                          true};
    if (promise.error <= VR_FIT_ERROR) return promise;
    const bool is_plain_fit = data->ridge == 0 && vr_is_fit(data);
    if (is_plain_fit && is_saturated(b)) {
        promise.rough_error = VR_FIT_ERROR;
    } else if (contraction <= VR_ROUGH_ERROR) {
        vr_require_evaluation(data, point, VR_IN_DOUBLES);
        promise.rough_error =
            promise.error * (is_plain_fit ? 1 / kappa + point->residual_norm / size : 1);
    }
    return promise;
}

/* The active columns are independent. With ties, all columns must be. */
static vr_probe probe(void *state, vr_pass *pass, const vr_cone *cone) {
    box *b = state;
    const vr_data *data = b->data;
    bool has_ties = cone && cone->has_ties;
    for (int j = 0; j < data->columns; j++) {
        if (b->s.v.side[j] || data->lower[j] == data->upper[j]) continue;
        if (b->norm[j] == 0 && data->c[j] == 0) return (vr_probe){.uniqueness = VR_NOT_UNIQUE};
        has_ties |= !pass->point->column_states[j]; /* it seemed to depend on the others */
    }
    if (!has_ties) return (vr_probe){.uniqueness = VR_UNIQUE};
    const double whole = whole_condition(b);
    if (whole < INFINITY) {
        const double slope = vr_relative(vr_wrong_slope(data, pass->point, &b->units),
                                         vr_x_size(data, &b->units, pass->point));
        const double from_signs = vr_is_exact_fit(data, pass->point) ? 0 : slope * whole;
        return (vr_probe){VR_UNIQUE, .is_curved = true,
                          .error = (4 * DBL_EPSILON + data->uncertainty + from_signs) * whole *
                                   vr_unit_spread(data, &b->units, pass->point, NULL)};
    }
    if (!vr_is_exact_fit(data, pass->point)) return (vr_probe){.doubt = VR_DOUBT};
    return (vr_probe){.uniqueness = is_saturated(b) ? VR_NOT_UNIQUE : VR_UNIQUENESS_UNKNOWN};
}

const vr_form vr_box_form = {.backend = VR_BACKEND_DENSE,
                             .suits = suits,
                             .lay_out = lay_out,
                             .set_up = set_up,
                             .start = start,
                             .correct = correct,
                             .solve_active = solve_active,
                             .probe = probe,
                             .salvage = salvage,
                             .error_bound = error_bound};
