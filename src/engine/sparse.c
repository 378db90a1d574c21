#include "engine/sparse.h"

/* Of a solve, and so of what a step or a multiplier can be trusted to, beside the largest. */
#define STEP_ACCURACY 1e-7
#define NOISE 1e-9

/* Limits are released together if their multipliers change sign within this factor of the first. */
#define TOGETHER 30.0

/* A bold step also holds the limits that lie up to this many times as far ahead as the first. It
 * need not descend, so there are few, and only where the objective curves or the step is tiny. */
#define BOLDNESS 1e3
#define TINY_STEP 1e-9
#define LEAST_CURVATURE 1e3 /* times δ */
enum { MOST_BOLD_STEPS = 50 };

void vr_sparse_engine_lay_out(vr_sparse_engine *vr, vr_arena *arena, vr_kkt *kkt) {
    double **const by_limit[] = {&vr->lower, &vr->upper, &vr->g, &vr->g_error, &vr->v, &vr->way};
    double **const by_node[] = {&vr->w, &vr->Kw, &vr->b, &vr->step, &vr->Kstep};
    for (size_t k = 0; k < sizeof by_limit / sizeof *by_limit; k++)
        *by_limit[k] = vr_take_doubles(arena, kkt->constraints);
    for (size_t k = 0; k < sizeof by_node / sizeof *by_node; k++)
        *by_node[k] = vr_take_doubles(arena, kkt->order);
    vr->state = vr_take(arena, (size_t)kkt->constraints, sizeof *vr->state);
    vr->kkt = kkt;
}

/* ---- The active set ---- */

static void set_w(vr_sparse_engine *vr, int k, double value) {
    const vr_symmetric *K = &vr->kkt->K;
    const double change = value - vr->w[k];
    if (change == 0) return;
    vr->w[k] = value;
    vr->Kw[k] += vr->kkt->K.diagonal[k] * change;
    for (int at = K->graph.starts[k]; at < K->graph.starts[k + 1]; at++)
        vr->Kw[K->graph.indices[at]] += K->values[at] * change;
}

void vr_sparse_engine_hold(vr_sparse_engine *vr, int k, int state) {
    const bool is_column = k < vr->kkt->columns;
    vr->state[k] = (vr_state)state;
    vr->kkt->K.is_out[k] = is_column == (state != VR_NOT_HELD);
    if (state) vr->v[k] = state == VR_AT_LOWER ? vr->lower[k] : vr->upper[k];
    if (vr->kkt->K.is_out[k]) set_w(vr, k, is_column ? vr->v[k] : -vr->g[k]);
}

void vr_sparse_engine_start(vr_sparse_engine *vr) {
    const vr_kkt *kkt = vr->kkt;
    vr_zero(kkt->order, vr->w);
    vr_zero(kkt->order, vr->Kw);
    vr->bold_steps = 0;
    vr->has_released = false;
    for (int k = 0; k < kkt->constraints; k++) {
        const double lower = vr->lower[k], upper = vr->upper[k];
        const int state = isinf(vr->state[k] < 0 ? lower : upper) ? VR_NOT_HELD : vr->state[k];
        vr->v[k] = vr_clamp(0, lower, upper);
        vr_sparse_engine_hold(vr, k, lower == upper && !state ? VR_AT_LOWER : state);
    }
}

/* ---- Steps ---- */

/* Returns the noise in the way. */
static double find_step(vr_sparse_engine *vr) {
    const int n = vr->kkt->columns, end = vr->kkt->constraints;
    for (int k = 0; k < n; k++) vr->b[k] = -vr->g[k] - vr->Kw[k];
    for (int k = n; k < end; k++) vr->b[k] = vr->v[k] - vr->Kw[k];
    for (int k = end; k < vr->kkt->order; k++) vr->b[k] = -vr->Kw[k];
    vr_kkt_solve(vr->kkt, vr->b, STEP_ACCURACY, vr->step, vr->Kstep);
    vr_copy(n, vr->step, vr->way);
    for (int k = n; k < end; k++) vr->way[k] = vr->state[k] ? 0 : vr->Kstep[k] - vr->b[k];
    return NOISE * (vr_largest(end, vr->way) + DBL_EPSILON);
}

static double room_ahead(const vr_sparse_engine *vr, int k) {
    return vr->way[k] > 0 ? vr->upper[k] - vr->v[k] : vr->v[k] - vr->lower[k];
}

double vr_sparse_engine_reach(const vr_sparse_engine *vr, double most, double noise) {
    for (int k = 0; k < vr->kkt->constraints; k++) {
        const double speed = fabs(vr->way[k]);
        if (speed > noise && room_ahead(vr, k) < most * speed)
            most = vr_max(room_ahead(vr, k), 0) / speed;
    }
    return most;
}

/* Whether the objective sets the length of the step, and not δ. */
static bool is_curved(const vr_sparse_engine *vr) {
    const vr_kkt *kkt = vr->kkt;
    const int n = kkt->columns;
    double proximal = 0;
    for (int j = 0; j < n; j++)
        proximal += (kkt->K.diagonal[j] - kkt->own[j]) * vr->step[j] * vr->step[j];
    return LEAST_CURVATURE * proximal <
           (vr_dot(n, vr->step, vr->b) - vr_dot(kkt->order - n, vr->step + n, vr->b + n));
}

/* Also holds what would meet a limit on the way to `horizon`. */
static void move(vr_sparse_engine *vr, double amount, double horizon, double noise) {
    vr_axpy(vr->kkt->order, amount, vr->step, vr->w);
    vr_axpy(vr->kkt->order, amount, vr->Kstep, vr->Kw);
    for (int k = 0; k < vr->kkt->constraints; k++) {
        const double way = vr->way[k];
        if (way == 0) continue;
        const bool arrives = room_ahead(vr, k) <= (1 + NOISE) * horizon * fabs(way);
        vr->v[k] += amount * way;
        if (arrives && fabs(way) > noise)
            vr_sparse_engine_hold(vr, k, way > 0 ? VR_AT_UPPER : VR_AT_LOWER);
    }
}

void vr_sparse_engine_move(vr_sparse_engine *vr, double amount, double noise) {
    move(vr, amount, amount, noise);
}

/* Releases the limits whose multipliers have been the first to change sign. Returns how many
 * multipliers are wrong. */
static int release(vr_sparse_engine *vr) {
    const int n = vr->kkt->columns, end = vr->kkt->constraints;
    const double noise = NOISE * vr_max(vr_largest(end - n, vr->w + n), vr_largest(n, vr->Kw));
    double *when = vr->way, first = INFINITY;
    int wrong = 0;
    for (int k = 0; k < end; k++) {
        const double before = vr->state[k] * (k < n ? vr->g[k] : -vr->g[k]);
        const double now = before + vr->state[k] * (k < n ? vr->Kw[k] : -vr->w[k]);
        const bool is_wrong = now > vr->g_error[k] + noise && vr->lower[k] < vr->upper[k];
        when[k] = !is_wrong ? INFINITY : before < 0 ? before / (before - now) : 0;
        first = vr_min(when[k], first);
        wrong += is_wrong;
    }
    const double last = vr->releases_all ? 1 : TOGETHER * vr_max(first, NOISE);
    for (int k = 0; wrong && k < end; k++)
        if (when[k] <= last) vr_sparse_engine_hold(vr, k, VR_NOT_HELD);
    vr->has_released |= wrong > 0;
    return wrong;
}

vr_ending vr_sparse_engine_run(vr_sparse_engine *vr) {
    for (; vr->patience > 0; vr->patience--) {
        if (!vr_monitor_allows(vr->monitor)) return VR_ENGINE_STOPPED;
        const double noise = find_step(vr);
        if (!isfinite(noise)) break;
        const double reach = vr_sparse_engine_reach(vr, 1, noise);
        const bool is_bold = reach < 1 && vr->bold_steps < MOST_BOLD_STEPS &&
                             (noise < NOISE * TINY_STEP || is_curved(vr));
        vr->bold_steps += is_bold;
        move(vr, reach, is_bold ? vr_min(BOLDNESS * reach, 1) : reach, noise);
        if (reach < 1) continue;
        const int wrong = release(vr);
        if (!wrong) return VR_ENGINE_OPTIMAL;
        if (wrong > vr->most_wrong) break;
    }
    return VR_ENGINE_STALLED;
}

bool vr_sparse_engine_lags_in_rows(const vr_sparse_engine *vr) {
    const vr_kkt *kkt = vr->kkt;
    double balance = 0;
    for (int k = 0; k < kkt->constraints; k++)
        if (!kkt->K.is_out[k]) balance += (kkt->K.diagonal[k] - kkt->own[k]) * vr->w[k] * vr->w[k];
    return balance < 0;
}
