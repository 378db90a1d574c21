/* The dual form, for a positive definite Hessian H = LLᵀ. In u = Lᵀx the problem is to find the
 * feasible point nearest to a given one, and its multipliers λ solve the engine's problem with
 *
 *     D = L⁻¹[Aᵀ I],    r = L⁻¹(gradient − [Aᵀ I]λ) = −Lᵀδ,    g = value − limit,
 *
 * where δ is the step from an x at which the gradient and the constraints' values are taken. That
 * x is 0 at first, and then the last answer, so further passes are iterative refinement on the
 * original data. F(j) is the violation of constraint j. The cost follows the number of variables,
 * however many rows there are. */
#include "engine/condition.h"
#include "engine/guess.h"
#include "model/hessian.h"
#include "solve/form.h"

/* Of H scaled to a unit diagonal. Refinement must make up for the squaring of E. */
#define MOST_CONDITION_E 1e11
#define MOST_CONDITION 1e14

#define MOST_GUESS_CONDITION 1e5 /* of the active columns, which a shortlist squares */

#define WORTH_REFINING 1e-13 /* an error of the check */
enum {
    MOST_PASSES = 6,
    /* With fewer variables, dtrmm and shortlists were measured to cost more than they save. */
    TRMM_FROM = 80,
    GUESS_FROM = 128
};

typedef struct dual {
    vr_engine vr;
    vr_task *task;
    double *inverse; /* L⁻¹, which is the last part of D */
    double *unit, *g_left, *work, *panel;
    double condition;
    vr_shortlist *guess; /* stands in for the engine, in a cold solve, for as long as it copes */
} dual;

static bool suits(const vr_data *data) {
    const int n = data->columns, p = data->E.rows;
    if (!n || !(data->P.layout || (data->A.rows && (p >= n || data->ridge > 0)))) return false;
    for (int j = 0; j < n && !p && data->ridge == 0; j++)
        if (!(vr_matrix_entry(&data->P, j, j) > 0)) return false;
    return true;
}

static void *lay_out(vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    dual measured, *state = vr_take(arena, 1, sizeof *state), *d = state ? state : &measured;
    vr_engine_lay_out(&d->vr, arena, n, m + n, 0, n >= GUESS_FROM);
    d->vr.v.g_left = vr_take_doubles(arena, m + n);
    d->unit = vr_take_doubles(arena, n);
    d->work = vr_take_doubles(arena, vr_more(n, data->E.rows));
    d->panel = vr_take(arena, vr_hessian_room(data), sizeof(double));
    return state;
}

/* ---- Setting up ---- */

/* When other terms make H definite, P must still be convex by itself. In doubt, the weighted form
 * finds out. */
static bool has_convex_P(const vr_data *data, double *work) {
    const int n = data->columns;
    if (!data->P.layout || (!data->E.rows && data->ridge == 0)) return true;
    vr_matrix_gather(&data->P, NULL, 0, n, work, n);
    for (int j = 0; j < n; j++) work[vr_at(j, j, n)] += 1e-13 * work[vr_at(j, j, n)] + DBL_MIN;
    return vr_cholesky(n, work, n);
}

/* In place. Column j of the inverse follows from the columns after it. */
static void invert(int n, double *L, double *work) {
    for (int j = 1; j < n; j++) vr_zero(j, L + vr_at(0, j, n));
    if (n >= VR_BLAS_ORDER) {
        LAPACK(dtrtri)(LAPACK_COL_MAJOR, 'L', 'N', n, L, n);
        return;
    }
    for (int j = n - 1; j >= 0; j--) {
        const int rest = n - j - 1;
        double *column = L + vr_at(j, j, n);
        *column = 1 / *column;
        for (int i = 0; i < rest; i++) work[i] = column[i + 1], column[i + 1] = 0;
        if (rest)
            vr_kernels()->combine_lower(rest, rest, column + n + 1, n, -*column, work, column + 1);
    }
}

/* out = L⁻¹·row, a run of entries at a time. */
static void transform_row(const dual *d, int n, const double *row, double *out) {
    const vr_kernel_table *kernels = vr_kernels();
    vr_zero(n, out);
    for (int first = 0; (first += kernels->zeros(n - first, row + first)) < n;) {
        int end = first + 1;
        while (end < n && row[end] != 0) end++;
        kernels->combine_lower(n - first, end - first, d->inverse + vr_at(first, first, n), n, 1,
                               row + first, out + first);
        first = end;
    }
}

/* The first part of D: L⁻¹Aᵀ. */
static void transform_rows(dual *d, const vr_matrix *A) {
    const int n = A->columns, m = A->rows;
    const vr_matrix At = vr_transposed(A);
    double *D = d->vr.D.values;
    if (n < TRMM_FROM && A->layout == VR_ROW_MAJOR) {
        for (int i = 0; i < m; i++)
            transform_row(d, n, vr_line_of(A, i).values, D + vr_at(0, i, n));
        return;
    }
    vr_matrix_gather(&At, NULL, 0, m, D, n);
    int dense = 0;
    for (int i = 0; n >= TRMM_FROM && i < m; i++)
        dense += !vr_is_mostly_zero(n, D + vr_at(0, i, n));
    if (8 * dense > m) {
        BLAS(dtrmm)
        (CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, m, 1, d->inverse, n,
         D, n);
        return;
    }
    for (double *column = D; column < d->inverse; column += n) {
        vr_copy(n, column, d->work);
        transform_row(d, n, d->work, column);
    }
}

static bool stops(void *context) {
    return vr_task_stops(((dual *)context)->task);
}

static bool accepts_ray(void *context, const double *direction);

static bool set_up(void *state, vr_task *task) {
    dual *d = state;
    vr_engine *vr = &d->vr;
    const vr_data *data = task->data;
    const int n = data->columns, m = data->A.rows;
    double *L = d->inverse = vr->D.values + vr_at(0, m, n);
    if (!has_convex_P(data, L)) return false;
    vr_hessian(data, L, d->panel);
    for (int j = 0; j < n; j++) d->unit[j] = 1 / sqrt(L[vr_at(j, j, n)]);
    if (!vr_cholesky(n, L, n)) return false;
    const double most = data->E.rows ? MOST_CONDITION_E : MOST_CONDITION;
    for (int j = 0; j < n; j++) /* a small pivot shows it early */
        if (!(L[vr_at(j, j, n)] * d->unit[j] > 1 / sqrt(most))) return false;
    invert(n, L, d->work);
    transform_rows(d, &data->A);
    vr_columns_adopt(&vr->D, m + n);

    for (int j = 0; j < n; j++) d->work[j] = vr->D.norm[m + j] / d->unit[j];
    d->condition = vr_dot(n, d->work, d->work); /* the trace of the scaled H⁻¹ */
    if (!(d->condition < most)) return false;
    vr_fill(m + n, -INFINITY, vr->v.lower);
    vr_fill(m + n, INFINITY, vr->v.upper);
    d->guess = NULL;
    vr->pricing = VR_PRICE_LENGTH;
    vr->stops = stops;
    vr->accepts_ray = accepts_ray;
    vr->context = d;
    return true;
}

/* ---- A pass ---- */

/* Sets g for `count` constraints from column `first` on. value and size are NULL at x = 0. */
static void load_limits(vr_engine *vr, int first, int count, const double *lower,
                        const double *upper, const double *value, const double *size) {
    double *g = vr->v.g + first, *g_left = vr->v.g_left + first, *noise = vr->noise + first;
    for (int i = 0; i < count; i++) {
        g[i] = (value ? value[i] : 0) - lower[i];
        g_left[i] = (value ? value[i] : 0) - upper[i];
        noise[i] = size ? 2 * DBL_EPSILON * fabs(size[i]) : 0;
    }
}

/* r = L⁻¹·work */
static void load_gradient(dual *d) {
    const int n = d->vr.D.rows;
    vr_zero(n, d->vr.r);
    vr_combine(n, n, d->inverse, n, 1, d->work, d->vr.r);
}

static void load_origin(dual *d) {
    const vr_data *data = d->task->data;
    vr_engine *vr = &d->vr;
    const int n = data->columns, m = data->A.rows;
    vr_copy(n, data->c, d->work);
    if (data->E.rows) {
        vr_weighted_target(data, vr->r, d->work);
        for (int j = 0; j < n; j++) d->work[j] = data->c[j] - vr->r[j];
    }
    load_gradient(d);
    load_limits(vr, 0, m, data->row_lower, data->row_upper, NULL, NULL);
    load_limits(vr, m, n, data->lower, data->upper, NULL, NULL);
    vr_zero(m + n, vr->v.x);
    vr_zero(n, d->task->point->x);
}

static void load_correction(dual *d) {
    const vr_data *data = d->task->data;
    const vr_point *point = d->task->point;
    vr_engine *vr = &d->vr;
    const int n = data->columns, m = data->A.rows;
    for (int j = 0; j < n; j++) d->work[j] = point->z[j] - vr->v.x[m + j];
    load_gradient(d);
    load_limits(vr, 0, m, data->row_lower, data->row_upper, point->Ax, point->Ax_size);
    load_limits(vr, m, n, data->lower, data->upper, point->x, point->x);
}

static vr_state state_of(const vr_engine *vr, int j) {
    return (vr_state)(j < vr->D.count ? -vr->v.side[j] : VR_NOT_HELD);
}

/* Applies the step, and returns its largest entry relative to x, in the variables' units. */
static double store(dual *d) {
    const vr_data *data = d->task->data;
    const vr_engine *vr = &d->vr;
    vr_point *point = d->task->point;
    const int n = data->columns, m = data->A.rows;
    double step = 0, size = DBL_MIN;
    vr_dots(n, n, d->inverse, n, vr->r, d->work);
    for (int j = 0; j < n; j++) {
        const int state = point->column_states[j] = state_of(vr, m + j);
        point->x[j] = vr_place(point->x[j] - d->work[j], state, data->lower[j], data->upper[j]);
        step = vr_max(fabs(d->work[j]) / d->unit[j], step);
        size = vr_max(fabs(point->x[j]) / d->unit[j], size);
    }
    for (int i = 0; i < m; i++) point->row_states[i] = state_of(vr, i);
    vr_copy(m, vr->v.x, point->y);
    return step / size;
}

/* A ray of multipliers is Farkas's certificate. One that shows less than the tolerance is left to
 * the weighted form, which may find a point that passes. */
static bool accepts_ray(void *context, const double *direction) {
    dual *d = context;
    const vr_data *data = d->task->data;
    vr_point *point = d->task->point;
    double largest = 0;
    for (int j = 0; j < d->vr.D.count; j++)
        largest = vr_max(fabs(direction[j]) * d->vr.D.norm[j], largest);
    for (int i = 0; i < data->A.rows; i++)
        point->ray[i] = fabs(direction[i]) * d->vr.D.norm[i] >= 1e-13 * largest ? direction[i] : 0;
    store(d);
    return true;
}

/* ---- Solving ---- */

static bool has_bounds(const vr_data *data) {
    for (int j = 0; j < data->columns; j++)
        if (isfinite(data->lower[j]) || isfinite(data->upper[j])) return true;
    return false;
}

static void choose_active_set(dual *d) {
    const vr_task *task = d->task;
    vr_engine *vr = &d->vr;
    const int m = task->data->A.rows;
    int count = 0;
    for (int j = 0; j < vr->D.count; j++) {
        const int state = j < m ? task->point->row_states[j] : task->point->column_states[j - m];
        if (vr->v.g[j] != vr->v.g_left[j] && !(state && isfinite(vr_cost(&vr->v, j, -state))))
            continue;
        vr->v.side[j] = (vr_state)(state == VR_AT_UPPER ? -1 : 1);
        vr->active[count++] = j;
    }
    d->guess = task->start == VR_START_COLD && vr->guess_room ? vr_guess_open(vr) : NULL;
    vr_engine_start_with(vr, d->guess ? 0 : count);
}

static void hand_over(dual *d) {
    if (d->guess) vr_engine_start_with(&d->vr, d->guess->size);
    d->guess = NULL;
}

static vr_ending run(dual *d) {
    if (d->guess && vr_shortlist_run(d->guess) &&
        vr_shortlist_condition(d->guess) < MOST_GUESS_CONDITION)
        return VR_ENGINE_OPTIMAL;
    if (d->task->watch->stopped) return VR_ENGINE_STOPPED;
    hand_over(d);
    return vr_engine_run(&d->vr);
}

static void start(dual *d) {
    const vr_data *data = d->task->data;
    vr_engine *vr = &d->vr;
    const int count = data->A.rows + (has_bounds(data) ? data->columns : 0);
    const bool resumes = d->task->start == VR_START_RESUME && count == vr->D.count;
    vr->D.count = count;
    load_origin(d);
    (resumes ? hand_over : choose_active_set)(d);
    for (int k = vr->qr.size - 1; k >= 0; k--) /* a limit may have gone */
        if (isinf(vr_cost(&vr->v, vr->active[k], vr->v.side[vr->active[k]])))
            vr_engine_deactivate(vr, k);
}

/* The pivots' spread stands in for the condition of the active constraints. */
static int digits(const dual *d) {
    const vr_engine *vr = &d->vr;
    double spread = 1;
    for (int k = 0; k < (d->guess ? d->guess->size : vr->qr.size); k++)
        spread = vr_max(vr->D.norm[vr->active[k]] / fabs(vr_factor_pivot(&vr->qr, k)), spread);
    return vr_digits(DBL_EPSILON * vr_max(d->condition, sqrt(d->condition * vr->D.rows) * spread));
}

static vr_status iterate(dual *d) {
    const vr_task *task = d->task;
    const vr_data *data = task->data;
    double last_error = INFINITY, last_step = INFINITY;
    for (int pass = 0; pass < MOST_PASSES; pass++) {
        const vr_ending ending = run(d);
        if (ending == VR_ENGINE_RAY)
            return vr_check_infeasible(data, task->point, task->tolerance, task->tolerance)
                       ? VR_INFEASIBLE
                       : VR_UNSOLVED;
        const double step = store(d), error = vr_check_optimal(data, task->point, d->unit);
        if (ending != VR_ENGINE_OPTIMAL) return task->watch->stopped;

        /* The check cannot see what the squaring of E has cost, but the next step can. */
        const bool is_still = !data->E.rows || step * d->condition <= 1 || step > last_step / 2;
        const bool is_sharp = error <= WORTH_REFINING || error > last_error / 2;
        if (error <= task->tolerance && is_still && is_sharp) return VR_OPTIMAL;
        last_error = error, last_step = step;
        load_correction(d);
    }
    return VR_UNSOLVED;
}

static vr_status solve(void *state, vr_task *task) {
    dual *d = state;
    vr_point *point = task->point;
    d->task = task;
    start(d);
    const vr_status status = iterate(d);
    point->digits = status == VR_OPTIMAL ? digits(d) : 0;
    if (status == VR_INFEASIBLE) {
        vr_zero(task->data->A.rows, point->y);
        vr_check_optimal(task->data, point, d->unit);
    }
    if (status == VR_UNSOLVED) task->start = VR_START_COLD;
    return status;
}

const vr_form vr_dual_form = {suits, lay_out, set_up, solve, false};
