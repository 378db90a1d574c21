#include "engine/ties.h"

/* A residual that has shrunk by this factor has been fitted. */
#define FITTED 0x1p26

/* A cost so small that it moves x visibly only where nothing curves. */
#define TILT 0x1p-200

/* The steps of a probe are its own, and cost about as much as a factorisation at the most. */
static vr_ending run_briefly(vr_engine *vr) {
    return vr_engine_run_briefly(vr, 64 + vr->active->size / 4, &(int64_t){0});
}

/* The way into its bounds for a variable that is near one of them, and otherwise 0. */
static int way_in(const vr_variables *v, int j, double near) {
    return v->x[j] - v->lower[j] <= near ? 1 : v->upper[j] - v->x[j] <= near ? -1 : 0;
}

static bool has_ties(const vr_engine *vr) {
    for (int j = 0; j < vr->D.count; j++)
        if (!vr->v.side[j] && vr->v.lower[j] < vr->v.upper[j]) return true;
    return false;
}

static vr_uniqueness verdict_of(vr_ending ending) {
    return ending == VR_ENGINE_OPTIMAL ? VR_UNIQUE
           : ending == VR_ENGINE_FLAT  ? VR_NOT_UNIQUE
                                       : VR_UNIQUENESS_UNKNOWN;
}

/* Gives each tie a cost that draws it off its bound, or by `sign` if it is on none. */
static vr_ending tilt(vr_engine *vr, int sign, double least_move) {
    vr_variables *v = &vr->v;
    vr_zero(vr->D.rows, vr->r);
    for (int j = 0; j < vr->D.count; j++) {
        const int way = way_in(v, j, least_move);
        v->g[j] = -TILT * (way ? way : v->side[j] ? 0 : sign) * (1.5 + vr_irregular(j) / 2);
    }
    return run_briefly(vr);
}

vr_uniqueness vr_probe_x(vr_engine *vr, double least_move, double *change) {
    const int n = vr->D.count;
    vr_zero(n, change);
    if (!has_ties(vr)) return VR_UNIQUE;
    vr_zero(vr->D.rows, vr->r);
    vr->enough = -INFINITY;
    vr->long_move = least_move;
    vr_copy(n, vr->v.x, change);
    vr_zero(n, vr->v.g_error);
    vr_ending ending = run_briefly(vr);
    for (int j = 0; j < n; j++) change[j] = vr->v.x[j] - change[j];
    bool has_two_ways = false;
    for (int j = 0; j < n; j++) has_two_ways |= !vr->v.side[j] && !way_in(&vr->v, j, least_move);
    if (ending == VR_ENGINE_OPTIMAL) ending = tilt(vr, 1, least_move);
    if (ending == VR_ENGINE_OPTIMAL && has_two_ways) ending = tilt(vr, -1, least_move);
    vr->long_move = INFINITY;
    return verdict_of(ending);
}

/* A change p of the multipliers needs dᵀp = 0 for each variable between its bounds, and one sign
 * for each tie on a bound. There is none if those columns, with those signs, can fit any r. They
 * can if they fit the opposite of the ties' sum, give or take a little of anything. */
vr_uniqueness vr_probe_multipliers(vr_engine *vr, double least_move) {
    vr_variables *v = &vr->v;
    const int m = vr->D.rows, n = vr->D.count;
    bool is_degenerate = vr->active->size < m;
    for (int j = 0; j < n; j++) is_degenerate |= v->side[j] && way_in(v, j, least_move);
    if (!is_degenerate) return VR_UNIQUE;

    for (int j = 0; j < n; j++) {
        const int way = way_in(v, j, least_move);
        const bool is_fixed = v->upper[j] - v->lower[j] <= least_move;
        v->lower[j] = is_fixed || way > 0 ? 0 : -INFINITY;
        v->upper[j] = is_fixed || way < 0 ? 0 : INFINITY;
    }
    vr_zero(n, v->g);
    vr_zero(n, v->g_error);
    for (int sign = -1; sign <= 1; sign += 2) {
        vr_zero(n, v->x);
        for (int i = 0; i < m; i++) vr->r[i] = sign * vr_irregular(i) / 1024;
        for (int j = 0; j < n; j++)
            if (isinf(v->lower[j]) != isinf(v->upper[j]) && vr->D.norm[j] > 0)
                vr_column_add(&vr->D.column[j], (v->lower[j] == 0 ? -1 : 1) / vr->D.norm[j], vr->r);
        vr->enough = vr_norm(m, vr->r) / FITTED;
        if (run_briefly(vr) != VR_ENGINE_OPTIMAL) return VR_UNIQUENESS_UNKNOWN;
        if (vr_norm(m, vr->r) > vr->enough) return VR_NOT_UNIQUE;
    }
    return VR_UNIQUE;
}
