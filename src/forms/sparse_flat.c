/* A proximal step from a vector keeps the part of it along which the objective is flat and no held
 * limit changes, and all but removes the rest. So a few steps leave nothing, or such a direction.
 */
#include "forms/sparse.h"

#define ACCURACY 1e-4
#define NOTHING 1e-7 /* of an irregular vector; its flat part is so small about that seldom */
#define LEVEL 1e-8   /* a curvature beside δ's that rounding can explain */
#define NOISE 1e-9   /* in a direction, beside its largest entry */
#define FAR                                                                                        \
    1e4 /* interior points go so far where the optima have no end; a QP is then brought back */
#define CLEAR 1e-8 /* a multiplier that surely holds, as a share of the gradient's terms */

enum { MOST_PROJECTIONS = 6 };

/* Scales the direction to a length of 1 in the norm of δ, and returns what it was. */
static double normalise(vr_sparse *s) {
    const vr_kkt *kkt = &s->kkt;
    double square = 0;
    for (int j = 0; j < kkt->columns; j++)
        square += (kkt->K.diagonal[j] - kkt->own[j]) * s->direction[j] * s->direction[j];
    if (square > 0) vr_scale(kkt->columns, 1 / sqrt(square), s->direction);
    return sqrt(square);
}

static void draw_direction(vr_sparse *s) {
    for (int j = 0; j < s->kkt.columns; j++)
        s->direction[j] =
            s->kkt.K.is_out[j] ? 0 : vr_irregular(j + s->past.walks) / sqrt(s->kkt.usual[j]);
    s->steps_along = 0;
}

/* Leaves the direction in the engine's step too. Returns the share of it that is left, and sets
 * what it curves by, beside δ. */
static double project(vr_sparse *s, double *curvature) {
    vr_sparse_engine *vr = &s->vr;
    vr_kkt *kkt = &s->kkt;
    const int n = kkt->columns;
    for (int j = 0; j < n; j++) vr->b[j] = (kkt->K.diagonal[j] - kkt->own[j]) * s->direction[j];
    vr_zero(kkt->order - n, vr->b + n);
    vr_kkt_solve(kkt, vr->b, ACCURACY, vr->step, vr->Kstep);
    vr_copy(n, vr->step, s->direction);
    const double length = normalise(s);
    const double energy =
        vr_dot(n, vr->step, vr->Kstep) - vr_dot(kkt->order - n, vr->step + n, vr->Kstep + n);
    *curvature = energy / (length * length) - 1;
    return length;
}

vr_flatness vr_sparse_find_flat(vr_sparse *s) {
    double left = 1, curvature;
    if (s->kkt.is_curved || !(normalise(s) > 0)) return VR_FLAT_NONE;
    for (int k = 0; k < MOST_PROJECTIONS; k++) {
        if ((left *= project(s, &curvature)) <= NOTHING) return VR_FLAT_NONE;
        if (curvature <= LEVEL) return VR_FLAT_FOUND;
    }
    return VR_FLAT_UNKNOWN;
}

/* ---- Walking ---- */

static void turn_round(vr_sparse_engine *vr) {
    vr_scale(vr->kkt->order, -1, vr->step);
    vr_scale(vr->kkt->order, -1, vr->Kstep);
    vr_scale(vr->kkt->constraints, -1, vr->way);
}

/* Turns the step towards the nearer limit, and returns how far that is. */
static double aim(vr_sparse *s, double *noise) {
    vr_sparse_engine *vr = &s->vr;
    const int n = s->kkt.columns, end = s->kkt.constraints;
    vr_copy(n, vr->step, vr->way);
    for (int k = n; k < end; k++) vr->way[k] = vr->state[k] ? 0 : vr->Kstep[k];
    const double speed = vr_largest(end, vr->way);
    const double ahead = vr_sparse_engine_reach(vr, INFINITY, *noise = NOISE * speed);
    turn_round(vr);
    const double behind = vr_sparse_engine_reach(vr, INFINITY, *noise);
    if (ahead < behind) turn_round(vr);
    const double x = vr_x_size(s->data, &s->refiner.units, &s->point);
    s->past.has_moved |= (ahead + behind) * speed > NOISE * vr_min(x, VR_FAR_OFF);
    const double reach = vr_min(ahead, behind);
    return reach * speed < VR_FAR_OFF * (x + 1) ? reach : INFINITY;
}

/* Each step holds one more limit. Held rows that depend on each other hide some of those needed. */
static bool is_wide(const vr_sparse *s) {
    if (s->past.has_seen_face || !s->past.has_moved || !vr_is_linear(s->data)) return false;
    int steps = s->steps_along;
    for (int k = 0; !s->steps_along && k < s->kkt.constraints; k++)
        steps += k < s->kkt.columns ? !s->vr.state[k] : -(s->vr.state[k] != 0);
    return steps >= s->steps_of_a_guess / 2;
}

vr_flatness vr_sparse_walk(vr_sparse *s, bool resumes) {
    if (!resumes) {
        vr_sparse_regularise(s, 1, 1);
        vr_sparse_load(s, &s->point);
        draw_direction(s);
    }
    const bool walks =
        vr_is_linear(s->data) || vr_x_size(s->data, &s->refiner.units, &s->point) > FAR;
    vr_flatness found;
    for (double noise; (found = vr_sparse_find_flat(s)) == VR_FLAT_FOUND; s->steps_along++) {
        const double reach = aim(s, &noise);
        if (!walks || isinf(reach)) break;
        if (is_wide(s)) {
            vr_sparse_store(s, &s->point, false);
            return VR_FLAT_WIDE;
        }
        if (!vr_monitor_allows(s->task->monitor)) return VR_FLAT_STOPPED;
        vr_sparse_engine_move(&s->vr, reach, noise);
    }
    if (!s->steps_along) return found;
    vr_sparse_store(s, &s->point, false);
    return VR_FLAT_WALKED;
}

bool vr_sparse_is_unique(vr_sparse *s) {
    vr_sparse_engine *vr = &s->vr;
    const vr_graph *graph = &s->kkt.K.graph;
    const double clear =
        CLEAR * s->scaling.objective * vr_z_size(s->data, &s->refiner.units, &s->point);
    const int n = s->kkt.columns;
    bool has_ties = false;
    vr_zero(s->kkt.order, vr->b);
    for (int k = 0; k < s->kkt.constraints; k++) {
        const int state = vr->state[k];
        if (!state || vr->lower[k] == vr->upper[k] || fabs(vr->g[k]) > clear) continue;
        const bool is_wrong = state * (k < n ? vr->g[k] : -vr->g[k]) > 0;
        if (is_wrong && k < n) vr->b[k] = vr->g[k];
        for (int at = graph->starts[k]; is_wrong && k >= n && at < graph->starts[k + 1]; at++)
            vr->b[graph->indices[at]] -= s->kkt.K.values[at] * vr->g[k];
        vr_sparse_engine_hold(vr, k, VR_NOT_HELD);
        has_ties = true;
    }
    if (!has_ties) return true;
    vr_kkt_solve(&s->kkt, vr->b, ACCURACY, vr->step, vr->Kstep);
    for (int j = 0; j < n; j++) vr->step[j] *= s->scaling.unit[j];
    s->point.x_error += vr_relative_change(s->data, &s->refiner.units, &s->point, vr->step);
    draw_direction(s);
    return vr_sparse_find_flat(s) == VR_FLAT_NONE;
}
