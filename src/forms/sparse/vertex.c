/* Directions along which the objective is flat and no held limit changes. An LP follows them to a
 * vertex, and a QP back from far out. */
#include "forms/sparse/sparse.h"

#include "check/residual.h"
#include "passes/uniqueness.h"

#define LEVEL 1e-8           /* a curvature beside δ's that rounding can explain */
#define DIRECTION_NOISE 1e-9 /* beside its largest entry */
#define ENDLESS 1e4          /* interior points go so far where the optima have no end */

enum { MOST_WALKS = 8 };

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

static vr_flat_step project(void *state) {
    vr_sparse *s = state;
    vr_sparse_engine *vr = &s->vr;
    vr_kkt *kkt = &s->kkt;
    const int n = kkt->columns;
    for (int j = 0; j < n; j++) vr->b[j] = (kkt->K.diagonal[j] - kkt->own[j]) * s->direction[j];
    vr_zero(kkt->order - n, vr->b + n);
    vr_kkt_solve(kkt, vr->b, VR_PROJECTION_ACCURACY, vr->step, vr->Kstep);
    vr_copy(n, vr->step, s->direction);
    const double length = normalise(s);
    const double energy =
        vr_dot(n, vr->step, vr->Kstep) - vr_dot(kkt->order - n, vr->step + n, vr->Kstep + n);
    return (vr_flat_step){length, energy / (length * length) - 1 <= LEVEL};
}

vr_uniqueness vr_sparse_find_flat(vr_sparse *s) {
    return s->kkt.is_curved || !(normalise(s) > 0) ? VR_UNIQUE : vr_look_for_flat(project, s);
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
    const double ahead = vr_sparse_engine_reach(vr, INFINITY, *noise = DIRECTION_NOISE * speed);
    turn_round(vr);
    const double behind = vr_sparse_engine_reach(vr, INFINITY, *noise);
    if (ahead < behind) turn_round(vr);
    const double x = vr_x_size(s->data, &s->units, s->pass->point);
    s->past.has_moved |= (ahead + behind) * speed > DIRECTION_NOISE * vr_min(x, VR_FAR_OFF);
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

typedef enum walk_end { STOPPED, STAYED, WALKED, TOO_WIDE } walk_end;

static walk_end walk(vr_sparse *s) {
    vr_point *point = s->pass->point;
    if (s->stage != VR_SPARSE_WALK) {
        vr_kkt_regularise(&s->kkt, 1, 1);
        vr_sparse_load(s);
        draw_direction(s);
    }
    s->stage = VR_SPARSE_WALK;
    const bool walks = vr_is_linear(s->data) || vr_x_size(s->data, &s->units, point) > ENDLESS;
    walk_end end = STAYED;
    for (double noise; (s->past.on_set = vr_sparse_find_flat(s)) == VR_NOT_UNIQUE;
         s->steps_along++) {
        const double reach = aim(s, &noise);
        if (!walks || isinf(reach)) break;
        if (is_wide(s)) {
            end = TOO_WIDE;
            break;
        }
        if (!vr_monitor_allows(s->pass->monitor)) return STOPPED;
        vr_sparse_engine_move(&s->vr, reach, noise);
    }
    if (end == STAYED && s->steps_along) end = WALKED;
    if (end != STAYED) vr_sparse_store(s, point, false);
    s->stage = VR_SPARSE_LOAD;
    return end;
}

/* An LP that has moved along its optima keeps its multipliers, so it needs passes only if x alone
 * cannot meet the rows as well as before. A pass would answer even small misses with changes of y,
 * and so release the limits of a vertex that have no multiplier. */
static bool meets_rows_again(vr_sparse *s) {
    const vr_data *data = s->data;
    vr_point *point = s->pass->point;
    if (!vr_is_linear(data)) return false;
    vr_refine(data, point, s->pass->refiner, (vr_aim){VR_X, VR_CONVERGED, .stays_evaluated = true});
    vr_sparse_keep_within_bounds(data, point);
    vr_require_evaluation(data, point, VR_DOUBLED);
    return vr_primal_residual(data, point, &s->units) <=
           vr_max(VR_CONVERGED, vr_min(2 * s->pass->primal_residual, VR_ROUNDING));
}

static bool cross_face(vr_sparse *s) {
    const vr_saddle_ending ending = vr_saddle_run(&s->saddle, s->pass->monitor);
    if (ending == VR_SADDLE_STOPPED) return false;
    if (ending <= VR_SADDLE_ROUGH) vr_sparse_store_face(s);
    s->stage = VR_SPARSE_LOAD;
    return true;
}

vr_pass_end vr_sparse_to_vertex(void *state, vr_pass *pass) {
    vr_sparse *s = state;
    vr_sparse_history *past = &s->past;
    s->pass = pass;
    while (!past->is_at_vertex) {
        const walk_end end = s->stage == VR_SPARSE_FACE ? TOO_WIDE : walk(s);
        if (end == STOPPED) return VR_PASS_STOPPED;
        if (end == STAYED) break;
        if (end == WALKED) {
            if (++past->walks == MOST_WALKS) return VR_PASS_FAILED;
            past->is_at_vertex = past->has_moved;
        } else {
            if (s->stage != VR_SPARSE_FACE) vr_sparse_load_face(s);
            past->has_seen_face = true;
            s->stage = VR_SPARSE_FACE;
            if (!cross_face(s)) return VR_PASS_STOPPED;
        }
        s->delta = s->epsilon = 1;
        if (!meets_rows_again(s)) return VR_PASS_SHORT;
    }
    return VR_PASS_MOVED;
}

/* ---- Ties ---- */

/* Releases them, and leaves in b what those with the wrong sign pull by. */
static void release_ties(vr_sparse *s, const vr_cone *cone) {
    vr_sparse_engine *vr = &s->vr;
    const int n = s->kkt.columns;
    vr_zero(s->kkt.order, vr->b);
    for (int k = 0; k < s->kkt.constraints; k++) {
        const int state = vr->state[k];
        if (!state || (k < n ? cone->columns[k] : cone->rows[k - n]) == VR_FIXED) continue;
        const bool is_wrong = state * (k < n ? vr->g[k] : -vr->g[k]) > 0;
        const vr_line row = is_wrong && k >= n ? vr_kkt_line(&s->kkt, k) : (vr_line){0};
        if (is_wrong && k < n) vr->b[k] += vr->g[k];
        for (int at = 0; at < row.count; at++) vr->b[row.indices[at]] -= row.values[at] * vr->g[k];
        vr_sparse_engine_hold(vr, k, VR_NOT_HELD);
    }
}

/* The walk has looked along the held limits. To let the ties go either way can only show that x is
 * unique. Far out, what looks level may lead down, if it can curve. */
vr_probe vr_sparse_probe(void *state, vr_pass *pass, const vr_cone *cone) {
    vr_sparse *s = state;
    vr_sparse_engine *vr = &s->vr;
    const bool is_flat = s->past.is_at_vertex || s->past.on_set == VR_NOT_UNIQUE;
    vr_probe found = {.is_curved = s->kkt.is_curved,
                      .is_flat = is_flat,
                      .doubt = vr_is_linear(s->data) ? VR_NO_DOUBT : VR_DOUBT_IF_FAR_OUT};
    if (s->past.has_moved) found.uniqueness = VR_NOT_UNIQUE;
    if (s->past.has_moved || s->past.on_set != VR_UNIQUE) return found;
    found.uniqueness = VR_UNIQUE;
    if (!cone->has_ties) return found;
    release_ties(s, cone);
    vr_kkt_solve(&s->kkt, vr->b, VR_PROJECTION_ACCURACY, vr->step, vr->Kstep);
    for (int j = 0; j < s->kkt.columns; j++) vr->step[j] *= s->scaling.unit[j];
    found.error = vr_relative_change(s->data, &s->units, pass->point, vr->step);
    draw_direction(s);
    if (vr_sparse_find_flat(s) != VR_UNIQUE) found.uniqueness = VR_UNIQUENESS_UNKNOWN;
    return found;
}
