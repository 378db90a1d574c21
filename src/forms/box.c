/* The box form, for least squares with bounds alone. The shortlist method finds the active set on
 * the normal equations. Its answer is then corrected with residuals from E itself, and is accepted
 * only if the active columns are well-conditioned and no sign is in doubt. Anything else is passed
 * on as a guess. */
#include "forms/box.h"

#include "base/blocked.h"
#include "factor/triangle.h"
#include "forms/form.h"
#include "guess/shortlist.h"
#include "model/hessian.h"

/* A correction leaves about eps·κ² of the error. */
#define MOST_CONDITION 1e6

#define CHEAP_HESSIAN 2e8 /* multiplications that an estimate of the digits is worth */
enum { BAND = 8 };

typedef struct box {
    const vr_data *data;
    vr_shortlist s;
    vr_refiner refiner; /* its units make the columns 1 long */
    double *H;          /* NULL if E is too wide for it to be worth forming */
    double *norm, *Dth, *panel, *work;
    int solves;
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
    vr_refiner_lay_out(&b->refiner, arena, data);
    s->norm = b->norm = b->refiner.units.curvature;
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
    for (int first = 0; first < n; first += BAND) /* the upper triangle */
        for (int j = 0; j < first + BAND && j < n; j++)
            for (int i = vr_imax(first, j + 1); i < first + BAND && i < n; i++)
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
static bool set_up(void *state, vr_task *task) {
    box *b = state;
    const vr_data *data = task->data;
    const int n = data->columns, p = data->E.rows;
    b->s.D = (vr_operator){p, gather, multiply, b};
    b->s.form_H = b->H ? switch_to_hessian : NULL;
    if (b->H && (n <= 64 || (n <= 300 && p >= 8 * n) || are_most_loose(data))) form_hessian(b);
    bool has_norms = b->s.H;
    for (int j = 0; j < n && has_norms; j++) has_norms = b->norm[j] > 0; /* or did it underflow? */
    if (!has_norms) vr_curvature(data, b->norm);
    b->refiner.units.has_curvature = true;
    b->refiner.solve = solve_active;
    b->refiner.form = b;
    for (int j = 0; j < n; j++) {
        if (!(b->norm[j] < 1 / VR_BOX_LEAST_NORM && b->norm[j] > VR_BOX_LEAST_NORM) &&
            b->norm[j] != 0)
            return false;
        b->refiner.units.column[j] = b->norm[j] > 0 ? 1 / b->norm[j] : 0;
    }
    return true;
}

/* ---- Solving ---- */

/* The size of the terms of the fit, in units of the residual. */
static double size_of_fit(const box *b, const double *x, double target) {
    double square = target * target;
    for (int j = 0; j < b->data->columns; j++) square += x[j] * b->norm[j] * x[j] * b->norm[j];
    return sqrt(square);
}

/* Returns ‖f‖, weighted. */
static double begin(box *b, vr_task *task, vr_start start) {
    const vr_data *data = task->data;
    const int n = data->columns, p = data->E.rows;
    vr_shortlist *s = &b->s;
    double *x = task->point->x;
    /* The shortlist method only reads the bounds and g. */
    s->v = (vr_variables){
        x, (double *)data->lower, (double *)data->upper, (double *)data->c, NULL, NULL, s->v.side};
    s->monitor = task->monitor;
    if (b->solves++ && b->H && !s->H) form_hessian(b);
    if (start < VR_START_WARM) vr_shortlist_clear(s);
    vr_zero(n, task->point->x_low);
    for (int j = 0; j < n; j++) {
        const bool goes_downhill = b->norm[j] == 0 && data->c[j] != 0; /* the fit cannot see it */
        const int downhill = data->c[j] > 0 ? VR_AT_LOWER : VR_AT_UPPER;
        x[j] = vr_place(x[j], goes_downhill ? downhill : task->point->column_states[j],
                        data->lower[j], data->upper[j]);
    }

    vr_copy(p, data->f, s->r);
    for (int i = 0; data->weights && i < p; i++) s->r[i] *= sqrt(data->weights[i]);
    const double target = vr_norm(p, s->r);
    s->least_F = VR_SHORTLIST_ROUNDING * size_of_fit(b, x, target);
    if (s->H) {
        vr_weighted_target(data, b->Dth, b->work);
        return target;
    }
    if (vr_largest(n, x) > 0) {
        vr_matrix_multiply(&data->E, x, b->work);
        for (int i = 0; i < p; i++) s->r[i] -= sqrt(vr_weight(data, i)) * b->work[i];
    }
    vr_shortlist_take_residual(s);
    return target;
}

/* One correction in doubles. Returns its relative size. */
static double correct(box *b, vr_point *point) {
    const vr_data *data = b->data;
    const int p = data->E.rows, step = vr_cached_rows(&data->E);
    double *x = point->x, *dx = b->refiner.dx, *r = b->work;
    vr_zero(data->columns, dx);
    for (int first = 0; first < p; first += step) {
        const vr_matrix E = vr_rows_of(&data->E, first, vr_imin(step, p - first)),
                        Et = vr_transposed(&E);
        vr_matrix_multiply(&E, x, r);
        for (int i = 0; i < E.rows; i++) r[i] = data->f[first + i] - r[i];
        for (int i = 0; data->weights && i < E.rows; i++) r[i] *= data->weights[first + i];
        vr_matrix_multiply(&Et, r, point->scratch);
        vr_axpy(data->columns, 1, point->scratch, dx);
    }
    for (int j = 0; j < data->columns; j++) dx[j] -= data->c[j] + data->ridge * x[j];
    vr_shortlist_solve(&b->s, dx);
    vr_axpy(data->columns, 1, dx, x);
    return vr_relative_change(data, &b->refiner.units, point, dx);
}

static double check(box *b, vr_point *point) {
    vr_evaluate(b->data, point);
    return vr_check(b->data, point, &b->refiner.units);
}

/* Whether the variables fit f exactly with others to spare, so that no digit of x counts. */
static bool is_saturated(const box *b) {
    return b->s.size == b->data->E.rows && b->s.size < b->data->columns && b->data->ridge == 0;
}

/* Corrects x, sets its error, and returns that of its check. The normal equations err by eps·κ²;
 * after a correction that holds only for the part of f that is not fitted. A correction may show
 * that a variable belongs on its bound, and is then made again. */
static double polish(box *b, vr_point *point, double kappa, double size) {
    const vr_data *data = b->data;
    vr_units *units = &b->refiner.units;
    const double length = vr_x_size(data, units, point);
    const double contraction =
        DBL_EPSILON * kappa * kappa * vr_unit_spread(data, units, point, point->column_states);
    point->x_error = length > 0 ? contraction * size / length : 0;
    if (point->x_error <= VR_BOX_WANTED_ERROR) return check(b, point);

    if (contraction <= VR_BOX_ONE_CORRECTION || is_saturated(b)) {
        double correction = correct(b, point);
        while (vr_shortlist_drop_outside(&b->s)) correction = correct(b, point);
        const double error = check(b, point);
        const bool is_fit = data->ridge == 0 && vr_largest(data->columns, data->c) == 0;
        const double left = is_fit ? 1 / kappa + point->residual_norm / size : 1;
        point->x_error *= left;
        if (vr_is_exact_fit(data, point) && is_saturated(b)) return error;
        if (vr_min(correction * left, point->x_error) <= VR_BOX_WANTED_ERROR &&
            point->x_error <= VR_BOX_MOST_ERROR)
            return error;
    }
    do {
        vr_zero(data->columns, point->x_low);
        point->x_error = vr_refine(data, point, &b->refiner, 100 * contraction);
    } while (vr_shortlist_drop_outside(&b->s));
    return check(b, point);
}

static void store_states(const box *b, vr_point *point) {
    for (int j = 0; j < b->data->columns; j++) {
        const vr_state at = vr_state_at(point->x[j], b->data->lower[j], b->data->upper[j]);
        point->column_states[j] = (vr_state)(b->s.v.side[j] ? VR_NOT_HELD : at);
    }
}

/* Whether a passive variable's reduced cost is too small for the normal equations to sign. */
static bool has_doubtful_sign(const box *b, const vr_point *point, double size) {
    const vr_data *data = b->data;
    for (int j = 0; j < data->columns; j++) {
        if (b->s.v.side[j] || data->lower[j] == data->upper[j] || b->norm[j] == 0) continue;
        const int state = vr_state_at(point->x[j], data->lower[j], data->upper[j]);
        if (!(-state * point->z.value[j] > 10 * VR_SHORTLIST_ROUNDING * size * b->norm[j]))
            return true;
    }
    return false;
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
    return b->whole_condition = kappa <= MOST_CONDITION ? kappa : INFINITY;
}

static bool accepts(box *b, vr_task *task, double target) {
    const vr_data *data = task->data;
    vr_point *point = task->point;
    const double kappa = vr_shortlist_condition(&b->s), size = size_of_fit(b, point->x, target);
    bool is_held_in_place = true; /* all that is passive */
    for (int j = 0; j < data->columns; j++) {
        if (b->s.v.side[j] || data->lower[j] == data->upper[j]) continue;
        /* One that a guess left far off would make any fit look exact. */
        if (!point->column_states[j] && point->x[j] != 0) return false;
        is_held_in_place &= b->norm[j] > 0 || data->c[j] != 0;
    }
    if (kappa > MOST_CONDITION) return false;
    const int size_before = b->s.size;
    const double error = polish(b, point, kappa, size);
    if (b->s.size < size_before) store_states(b, point);
    if (!(error <= vr_min(task->tolerance, VR_BOX_SHARP)) ||
        !(point->x_error <= VR_BOX_MOST_ERROR || is_saturated(b)))
        return false;

    point->uniqueness = is_held_in_place ? VR_UNIQUE : VR_NOT_UNIQUE;
    point->x_error += vr_error_from_uncertainty(data, point, &b->refiner);
    if (!has_doubtful_sign(b, point, size)) return true;

    /* An exact fit cannot be bettered, whatever the signs, but any column may belong in it. */
    if (!vr_is_exact_fit(data, point)) return false;
    const double whole = whole_condition(b);
    if (isinf(whole) && is_held_in_place)
        point->uniqueness = is_saturated(b) ? VR_NOT_UNIQUE : VR_UNIQUENESS_UNKNOWN;
    point->x_error += (4 * DBL_EPSILON + data->uncertainty) * whole *
                      vr_unit_spread(data, &b->refiner.units, point, NULL);
    return true;
}

static vr_finding solve(void *state, vr_task *task, vr_start start) {
    box *b = state;
    const vr_data *data = task->data;
    vr_point *point = task->point;
    const double target = begin(b, task, start);
    vr_shortlist_run(&b->s, start == VR_START_RESUME);
    store_states(b, point);
    if (task->monitor->is_stopped) {
        check(b, point);
        return VR_FOUND_STOP;
    }
    if (accepts(b, task, target)) return VR_FOUND_OPTIMUM;
    return vr_kernels()->all_finite(data->columns, point->x) ? VR_FOUND_GUESS : VR_FOUND_NOTHING;
}

const vr_form vr_box_form = {.suits = suits,
                             .lay_out = lay_out,
                             .set_up = set_up,
                             .solve = solve,
                             .solve_active = solve_active};
