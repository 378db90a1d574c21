/* The system is (2) or (6) of the paper: Ax ± slack = b above ε times the objective's rows. The
 * objective is written as share·‖f − Bx‖² + gᵀx + constant, where B holds E and the root of P as
 * in Example 4, and g is the part of c that they cannot take up. For an LP, B is cᵀ and f is z0. */
#include "forms/paper.h"

#include "base/checkpoint.h"
#include "base/error.h"
#include "check/certificate.h"
#include "engine/engine.h"
#include "model/root.h"

#include <stdlib.h>

#define EPSILON_1 1e-25 /* the paper's ε1 */

/* A residual this small beside its terms is 0. */
#define NO_RESIDUAL 1e-13

typedef struct paper {
    vr_task *task;
    vr_error *error;
    vr_code code; /* of a P that is not convex */
    vr_engine vr;
    vr_root root;
    double *h, *F, *G, *ones;
    double epsilon; /* 0 for VRA */
    double share, constant;
    bool is_lp;
    bool is_shown; /* the trace has the present x */
    int64_t shown;
} paper;

static void lay_out(paper *p, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    const int rows = m + data->E.rows + vr_root_room(&data->P) + (data->ridge > 0 ? n : 1);
    vr_engine_lay_out(&p->vr, arena, rows, n, m, VR_PRICE_PAPER, VR_FACTOR_LAPACK);
    vr_root_lay_out(&p->root, arena, &data->P);
    p->h = vr_take_doubles(arena, rows);
    p->F = vr_take_doubles(arena, n + m);
    p->G = vr_take_doubles(arena, n + m);
    p->ones = vr_take_doubles(arena, n);
}

static size_t room_for(const vr_data *data) {
    paper measured;
    vr_arena arena = {0};
    lay_out(&measured, &arena, data);
    return arena.used;
}

vr_code vr_paper_require_memory(const vr_data *data, vr_error *error) {
    return vr_require_memory((double)room_for(data),
                             "the paper's methods have no sparse form, and the dense system",
                             error);
}

/* ---- The system ---- */

/* The part of column j below A, without ε. */
static int write_objective_rows(const paper *p, int j, double *out) {
    const vr_data *data = p->task->data;
    if (p->epsilon == 0) return 0;
    if (p->is_lp) {
        *out = data->c[j];
        return 1;
    }
    const int rows = data->E.rows + p->root.rank;
    vr_matrix_gather(&data->E, NULL, j, 1, out, data->E.rows);
    for (int i = 0; i < data->E.rows; i++) out[i] *= sqrt(vr_weight(data, i));
    vr_root_column(&p->root, j, sqrt(0.5 / p->share), out + data->E.rows);
    if (data->ridge == 0) return rows;
    vr_zero(data->columns, out + rows);
    out[rows + j] = sqrt(0.5 * data->ridge / p->share);
    return rows + data->columns;
}

/* Writes f below b in h, and g; both without ε. */
static void write_targets(paper *p, double z0) {
    const vr_data *data = p->task->data;
    const vr_root *root = &p->root;
    double *f = p->h + data->A.rows, *g = p->vr.v.g;
    if (p->is_lp) {
        *f = z0 - data->offset;
        return;
    }
    for (int i = 0; i < data->E.rows; i++) f[i] = sqrt(vr_weight(data, i)) * data->f[i];
    f += data->E.rows;
    vr_copy(data->columns, data->c, g);
    if (!root->rank) return;

    /* L·u = c on the pivots' rows; then ½xᵀPx + cᵀx = ½‖Lᵀx + u‖² − ½‖u‖² + (c − Lu)ᵀx. */
    for (int j = 0; j < data->columns; j++)
        if (root->place[j] >= 0 && root->place[j] < root->rank) {
            f[root->place[j]] = g[j];
            g[j] = 0;
        }
    vr_solve_lower(root->rank, root->L, root->order, f);
    for (int j = 0; j < data->columns; j++)
        for (int i = 0; root->place[j] >= root->rank && i < root->rank; i++)
            g[j] -= root->L[vr_at(root->place[j], i, root->order)] * f[i];
    p->constant -= 0.5 * vr_dot(root->rank, f, f);
    vr_scale(root->rank, -sqrt(0.5 / p->share), f);
}

/* A row's b is its limit nearer to 0, since a far one would swamp its terms. */
static bool counts_from_upper(const vr_data *data, int i) {
    return isfinite(data->row_upper[i]) && fabs(data->row_upper[i]) <= fabs(data->row_lower[i]);
}

static void add_slacks(paper *p) {
    const vr_data *data = p->task->data;
    vr_engine *vr = &p->vr;
    for (int i = 0; i < data->A.rows; i++) {
        const double lower = data->row_lower[i], upper = data->row_upper[i];
        const bool from_upper = counts_from_upper(data, i);
        p->h[i] = from_upper ? upper : isfinite(lower) ? lower : 0;
        if (lower == upper) continue;
        vr->v.lower[vr->D.count] = isinf(lower) && isinf(upper) ? -INFINITY : 0;
        vr->v.upper[vr->D.count] = upper - lower;
        vr_columns_push_single(&vr->D, i, from_upper ? 1 : -1);
    }
}

static void build(paper *p, double z0) {
    const vr_data *data = p->task->data;
    vr_engine *vr = &p->vr;
    const int n = data->columns, m = data->A.rows;
    vr_zero(vr->D.rows, p->h);
    vr_fill(n, 1, p->ones);
    vr_zero(n + m, vr->v.g);
    vr_zero(n + m, vr->v.g_error);
    if (p->epsilon > 0) write_targets(p, z0);
    vr_scale(n, p->epsilon * p->epsilon / (2 * p->share), vr->v.g);

    const int ridge_rows = data->ridge > 0 ? n : 0;
    const int below = p->epsilon == 0 ? 0 : p->is_lp ? 1 : data->E.rows + p->root.rank + ridge_rows;
    vr_scale(below, p->epsilon, p->h + m);
    vr_columns_clear(&vr->D, m + below);
    for (int j = 0; j < n; j++) {
        vr_matrix_gather(&data->A, NULL, j, 1, vr->r, m);
        vr_scale(write_objective_rows(p, j, vr->r + m), p->epsilon, vr->r + m);
        vr_columns_push(&vr->D, vr->r);
    }
    vr_copy(n, data->lower, vr->v.lower);
    vr_copy(n, data->upper, vr->v.upper);
    add_slacks(p);

    vr_copy(vr->D.rows, p->h, vr->r); /* step 1 */
    for (int j = 0; j < vr->D.count; j++) {
        vr->v.x[j] = vr_clamp(0, vr->v.lower[j], vr->v.upper[j]);
        vr_column_add(&vr->D.column[j], -vr->v.x[j], vr->r);
    }
    vr_engine_start_with(vr, NULL, 0); /* step 2 */
    vr_price_refresh(&vr->pricing);
}

/* ---- The iteration ---- */

/* Steps 9 to 12: the place of the last active variable that is not within its bounds. */
static int last_outside(const vr_engine *vr) {
    int place = vr->active->size - 1;
    for (; place >= 0; place--) {
        const int j = vr->active->column[place];
        if (!(vr->v.lower[j] < vr->v.x[j] && vr->v.x[j] < vr->v.upper[j])) break;
    }
    return place;
}

static void show(paper *p, bool is_inside) {
    const vr_options *options = p->task->monitor->options;
    const vr_engine *vr = &p->vr;
    if (!options->trace || p->is_shown) return;
    vr_columns_gemv_t(&vr->D, vr->r, p->F);
    for (int j = 0; j < vr->D.count; j++) {
        p->F[j] = vr->v.side[j] ? 0 : p->F[j] - vr->v.g[j];
        p->G[j] = vr->v.side[j] ? 0 : vr_max(vr->pricing.G[j], 0);
    }
    const vr_trace trace = {++p->shown, vr->D.count, vr->v.x, is_inside ? p->F : NULL,
                            is_inside ? p->G : NULL};
    void *suspended = vr_monitor_suspend(p->task->monitor);
    options->trace(&trace, options->context);
    vr_monitor_resume(p->task->monitor, suspended);
    p->is_shown = true;
}

static void before_move(void *context) {
    paper *p = context;
    show(p, true);
    p->is_shown = vr_monitor_stops(p->task->monitor);
}

static bool accepts_ray(void *context, const double *direction) {
    const paper *p = context;
    return vr_clean_ray(p->task->data, p->task->point, &(vr_units){.column = p->ones}, direction);
}

/* Moves the entrant, with the active variables following it across any bound. */
static void move(vr_engine *vr, double amount) {
    vr->v.x[vr->in.j] += amount;
    for (int k = 0; k < vr->active->size; k++)
        vr->v.x[vr->active->column[k]] += amount * vr->step[k];
    vr_axpy(vr->D.rows, -amount, vr->active->remainder, vr->r);
    vr_price_moved(&vr->pricing, amount);
}

/* Steps 13 to 17, and step 8 again as the variable goes back to its bound. */
static void drop(vr_engine *vr, int place) {
    const int j = vr->active->column[place];
    const double bound = vr_clamp(vr->v.x[j], vr->v.lower[j], vr->v.upper[j]);
    vr_factor_project(vr->factor, VR_NONE);
    vr_engine_drop(vr, place);
    vr_engine_offer(vr, j, 1);
    vr_price_offered(&vr->pricing, j);
    move(vr, bound - vr->v.x[j]);
    vr->v.x[j] = bound;
    vr_price_open(&vr->pricing, j);
}

static double merit(const vr_engine *vr) {
    return 0.5 * vr_dot(vr->D.rows, vr->r, vr->r) + vr_dot(vr->D.count, vr->v.g, vr->v.x);
}

/* The printed steps, for as long as they descend. They end with x within its bounds. */
static void follow_the_paper(paper *p) {
    vr_engine *vr = &p->vr;
    const double r_error = 4 * DBL_EPSILON * vr_norm(vr->D.rows, vr->r);
    for (double before = INFINITY; merit(vr) < before;) {
        before = merit(vr);
        int sign;
        const int j = vr_price_best(&vr->pricing, r_error, &sign); /* steps 3-4 */
        if (j == VR_NONE) return;
        vr_engine_offer(vr, j, 1);
        if (vr_engine_is_dependent(vr)) return;
        before_move(p);
        if (!vr_monitor_allows(vr->monitor)) return;

        const double G = vr->active->distance * vr->active->distance;
        vr_factor_reflect(vr->factor);                   /* steps 5-6 */
        vr_price_offered(&vr->pricing, j);               /* step 7 */
        move(vr, (vr->pricing.Dtr[j] - vr->v.g[j]) / G); /* step 8 */
        vr_engine_add(vr);
        for (int place; (place = last_outside(vr)) != VR_NONE;) { /* steps 9-12 */
            show(p, false);
            p->is_shown = false;
            vr_monitor_allows(vr->monitor); /* a stop must wait until x is within its bounds */
            drop(vr, place);                /* steps 13-18 */
        }
    }
}

/* ---- The answer ---- */

static vr_state state_of(const vr_variables *v, int j) {
    return (vr_state)(v->side[j] ? VR_NOT_HELD : vr_state_at(v->x[j], v->lower[j], v->upper[j]));
}

static vr_verdict judge(const paper *p, double s) {
    const vr_engine *vr = &p->vr;
    const int m = p->task->data->A.rows, below = vr->D.rows - m;
    double terms = vr_norm(vr->D.rows, p->h);
    for (int j = 0; j < vr->D.count; j++) terms += fabs(vr->v.x[j]) * vr->D.norm[j];
    if (p->epsilon == 0)
        return s <= NO_RESIDUAL * terms ? VR_VERDICT_SOLVED : VR_VERDICT_NO_SOLUTION;

    const double b = vr_norm(m, p->h), f = vr_norm(below, p->h + m) / p->epsilon;
    if (s > EPSILON_1 + p->epsilon * (b * b + f * f)) return VR_VERDICT_NO_SOLUTION; /* step 19 */
    /* If even the worst feasible point passes z0, s is not 0 but the residual changes sign. */
    const bool reaches_z0 = p->is_lp && (s <= NO_RESIDUAL * terms || vr->r[m] > 0);
    return reaches_z0 ? VR_VERDICT_Z0_REACHED : VR_VERDICT_SOLVED;
}

static void conclude(const paper *p, double z0, vr_result *result) {
    const vr_data *data = p->task->data;
    const vr_engine *vr = &p->vr;
    vr_point *point = p->task->point;
    const int n = data->columns, m = data->A.rows;
    const double s = vr_norm(vr->D.rows, vr->r), weight = p->epsilon * p->epsilon;
    double to_duals = 0;
    result->sum_of_squares = s * s; /* step 20 */
    result->verdict = result->status == VR_APPROXIMATE ? judge(p, s) : VR_VERDICT_NONE;
    if (p->epsilon > 0 && p->is_lp) {
        result->z_epsilon = z0 + s / p->epsilon; /* formula (7) */
        if (result->verdict == VR_VERDICT_SOLVED) to_duals = -1 / (p->epsilon * vr->r[m]);
    } else if (p->epsilon > 0) {
        result->z_epsilon = 2 * p->share * merit(vr) / weight + p->constant; /* step 21 */
        to_duals = 2 * p->share / weight;
    }

    vr_point_clear(data, point);
    vr_copy(n, vr->v.x, point->x);
    for (int j = 0; j < n; j++) point->column_states[j] = state_of(&vr->v, j);
    for (int i = 0, slack = n; i < m; i++) {
        const bool is_equality = data->row_lower[i] == data->row_upper[i];
        const int at = is_equality ? VR_AT_LOWER : state_of(&vr->v, slack++);
        point->row_states[i] = (vr_state)(counts_from_upper(data, i) ? -at : at);
        point->y[i] = at ? to_duals * vr->r[i] : 0;
    }
    vr_evaluate(data, point);
    vr_check(data, point, NULL);
}

static void run(paper *p, double z0, vr_result *result) {
    vr_engine *vr = &p->vr;
    vr->monitor = p->task->monitor;
    vr->before_move = before_move;
    vr->accepts_ray = accepts_ray;
    vr->context = p;
    build(p, z0);
    follow_the_paper(p);
    const vr_ending ending = vr_engine_run(vr); /* with a rule that always descends */
    show(p, true);

    result->status = ending == VR_ENGINE_STOPPED ? p->task->monitor->reason : VR_APPROXIMATE;
    if (p->root.convexity.is_shifted) result->warning = VR_SLIGHTLY_INDEFINITE;
    conclude(p, z0, result);
    if (ending == VR_ENGINE_RAY) result->verdict = VR_VERDICT_Z0_REACHED;
}

static void find_root(void *context) {
    paper *p = context;
    p->code = vr_root_find(&p->root, p->task->data, p->error);
}

vr_code vr_paper_solve(vr_task *task, double z0, vr_result *result, vr_error *error) {
    const vr_data *data = task->data;
    const vr_options *options = task->monitor->options;
    /* Without E the paper's z is the objective itself; with E it is twice ours. */
    paper p = {.task = task,
               .error = error,
               .epsilon = options->method == VR_METHOD_PAPER ? options->epsilon : 0,
               .share = data->E.rows ? 0.5 : 1,
               .constant = data->offset,
               .is_lp = vr_is_linear(data)};
    const vr_code code = vr_paper_require_memory(data, error);
    if (code) return code;
    void *block = malloc(room_for(data) + VR_ALIGNMENT);
    if (!block) return vr_out_of_memory(error);
    vr_arena arena = vr_arena_over(block);
    lay_out(&p, &arena, data);
    if (!p.h) __builtin_unreachable(); /* for the static analyser */
    if (p.epsilon > 0 && !vr_run_with_checkpoints(task->monitor, VR_GRACE, find_root, &p)) {
        result->status = task->monitor->reason;
        vr_point_clear(data, task->point);
        vr_check_as_it_is(data, task->point, NULL);
    } else if (!p.code) {
        run(&p, z0, result);
    }
    free(block);
    return p.code;
}
