/* Undoes the reductions of presolve.h, last first. A limit that came from a row hands its
 * multiplier back to that row. */
#include "guess/presolve.h"

static void add_to_y(const vr_kkt *kkt, int i, double change, double *w, double *z) {
    const vr_line row = vr_kkt_line(kkt, i);
    w[i] -= change;
    for (int at = 0; at < row.count; at++) z[row.indices[at]] -= change * row.values[at];
}

/* Positive at a lower limit. */
static double multiplier_of(const vr_kkt *kkt, int k, const double *w, const double *z) {
    return k < kkt->columns ? z[k] : -w[k];
}

static void hand_back(const vr_kkt *kkt, const vr_reduction *r, double *w, double *z) {
    const double multiplier = multiplier_of(kkt, r->node, w, z);
    add_to_y(kkt, r->row, multiplier / r->entry, w, z);
    if (r->node < kkt->columns)
        z[r->node] = 0;
    else
        add_to_y(kkt, r->node, -multiplier, w, z);
}

static void restore_singleton(const vr_kkt *kkt, const vr_reduction *r, double *w) {
    const vr_line row = vr_kkt_line(kkt, r->row);
    double rest = 0;
    for (int at = 0; at < row.count; at++) rest += row.values[at] * w[row.indices[at]];
    w[r->node] = (r->limit - rest) / r->entry;
    w[r->row] = -r->y;
}

void vr_postsolve(const vr_presolve *p, double *w, vr_state *state, double *z) {
    const vr_kkt *kkt = p->kkt;
    if (!p->count) return;
    vr_kkt_multiply(kkt, kkt->own, w, z);
    vr_axpy(kkt->columns, 1, p->cost, z);
    const vr_reduction *last = NULL; /* to hand back */
    for (const vr_reduction *r = p->reductions + p->count; r-- > p->reductions;) {
        const int k = r->node;
        if (r->kind == VR_DOMINATED) state[k] = r->side;
        if (r->kind == VR_SINGLETON) {
            restore_singleton(kkt, r, w);
            state[r->row] = r->side;
        }
        if (r->kind == VR_SINGLETON) state[k] = VR_NOT_HELD;
        if (r->kind != VR_TIGHTENED) continue;
        const bool pushes = r->side * multiplier_of(kkt, k, w, z) < 0;
        if (r->fixes) state[k] = (vr_state)(pushes ? r->side : -r->side);
        if (state[k] != r->side) continue;
        /* Of a forcing row's columns, only the one that asks most of y is released. */
        if (last && last->row == r->row) state[last->node] = (vr_state)-last->side;
        hand_back(kkt, last = r, w, z);
        state[k] = VR_NOT_HELD;
        state[r->row] = (vr_state)(r->entry > 0 ? r->side : -r->side);
    }
}

void vr_postsolve_certificate(const vr_presolve *p, double *w, double *z) {
    const vr_kkt *kkt = p->kkt;
    vr_zero(kkt->columns, z);
    for (int i = kkt->columns; i < kkt->constraints; i++) {
        const double y = -w[i];
        w[i] = 0;
        if (y != 0 && isfinite(y > 0 ? p->lower[i] : p->upper[i])) add_to_y(kkt, i, y, w, z);
    }
    for (const vr_reduction *r = p->reductions + p->count; r-- > p->reductions;) {
        if (r->kind != VR_TIGHTENED || r->side * multiplier_of(kkt, r->node, w, z) >= 0) continue;
        if (r->node < kkt->columns) w[r->node] = r->limit;
        hand_back(kkt, r, w, z);
    }
}
