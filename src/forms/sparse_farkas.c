/* Multipliers that grow without end come ever nearer to Farkas's certificate: a sum of rows that
 * vanishes in every column that has no bound to take it up. */
#include "forms/sparse.h"

#include "check/certificate.h"

#define ACCURACY 1e-4
#define NOTHING 1e-7       /* of the multipliers that are left */
#define NOISE 1e-9         /* in those of a pass, beside the largest */
#define SHARE_OF_ROOT 0.03 /* in those of interior points, over the root of their growth */
#define PLAIN_EXCESS 1e3   /* of a certificate whose x may be far from the least infeasible one */

enum { MOST_PROJECTIONS = 10 };

static void find_allowed_misses(vr_sparse *s) {
    vr_allowed_misses(s->data, &s->point, &s->refiner.units, s->task->tolerance, s->search.allowed);
}

/* u is −y, by node. */
static double excess_of(vr_sparse *s, const double *u) {
    double *y = s->refiner.dy;
    for (int i = 0; i < s->data->A.rows; i++) y[i] = -s->scaling.row[i] * u[s->kkt.columns + i];
    return vr_farkas_excess(s->data, &s->point, &s->refiner.units, y, s->search.allowed);
}

/* Each column must cancel to its own rounding, however small its terms are beside the others. */
static double doubled_dot(vr_line column, const double *u, const double *u_low) {
    double sum = 0, low = 0;
    for (int at = 0; at < column.count; at++) {
        vr_add_doubled(column.values[at], u[column.indices[at]], &sum, &low);
        low += column.values[at] * u_low[column.indices[at]];
    }
    return sum + low;
}

/* Takes out of K the rows whose u is noise or has no limit to push against, and brings in the
 * columns in which the sum of the others must vanish. Leaves that sum in b, and returns whether it
 * vanishes. */
static bool choose_nodes(vr_sparse *s, double *u, double *u_low, double noise, double *b) {
    const vr_data *data = s->data;
    vr_kkt *kkt = &s->kkt;
    const int n = kkt->columns;
    for (int i = 0, k = n; i < data->A.rows; i++, k++) {
        const double limit = u[k] < 0 ? data->row_lower[i] : data->row_upper[i];
        kkt->K.is_out[k] |= fabs(u[k]) < noise || (u[k] != 0 && isinf(limit));
        if (kkt->K.is_out[k]) u[k] = u_low[k] = 0;
    }
    vr_zero(kkt->order, b);
    bool is_met = true;
    for (int j = 0; j < n; j++) {
        b[j] = doubled_dot(vr_kkt_line(kkt, j), u, u_low);
        const bool is_boxed = isfinite(data->upper[j] - data->lower[j]);
        if (!is_boxed && (fabs(b[j]) < noise || isinf(b[j] > 0 ? data->lower[j] : data->upper[j])))
            kkt->K.is_out[j] = false;
        is_met &= kkt->K.is_out[j] || b[j] == 0;
    }
    return is_met;
}

/* Projects the rows' part of the engine's w until its excess is above `least`. */
static bool purify(vr_sparse *s, double share_of_noise, double least) {
    vr_sparse_engine *vr = &s->vr;
    vr_kkt *kkt = &s->kkt;
    const int n = kkt->columns, m = s->data->A.rows;
    double *u = s->direction, *u_low = vr->Kw;
    vr_zero(kkt->order, u);
    vr_zero(kkt->order, u_low);
    vr_copy(m, vr->w + n, u + n);
    for (int k = 0; k < kkt->order; k++) kkt->K.is_out[k] = k < n;
    if (s->delta == 0) vr_sparse_regularise(s, 1, 1);
    const double first = vr_largest(m, u + n);
    for (int k = 0; k < MOST_PROJECTIONS && vr_largest(m, u + n) > NOTHING * first; k++) {
        const bool is_met = choose_nodes(s, u, u_low, k ? 0 : share_of_noise * first, vr->b);
        if (k && is_met) break;
        vr_kkt_solve(kkt, vr->b, ACCURACY, vr->step, vr->Kstep);
        for (int i = n; i < n + m; i++) vr_add_change(-vr->step[i], &u[i], &u_low[i]);
        if (excess_of(s, u) > least) return true;
        if (k && vr_largest(m, vr->step + n) < VR_CONVERGED * VR_ROUNDING * first) break;
    }
    return false;
}

/* The engine's w holds an x and a certificate for the presolved problem. */
static void undo_presolve(vr_sparse *s) {
    vr_postsolve_certificate(&s->presolve, s->vr.w, s->vr.Kw);
    vr_point_clear(s->data, &s->point);
    vr_sparse_store_point(s, &s->point);
    vr_evaluate(s->data, &s->point);
    find_allowed_misses(s);
}

bool vr_sparse_confirms_contradiction(vr_sparse *s) {
    vr_presolve_contradiction(&s->presolve, s->vr.w);
    undo_presolve(s);
    return excess_of(s, s->vr.w) > PLAIN_EXCESS;
}

/* What the objective asks of y has not grown, and is noise beside the rest. */
bool vr_sparse_confirms_certificate(vr_sparse *s) {
    const int n = s->kkt.columns;
    const double growth = vr_largest(s->data->A.rows, s->saddle.w + n) / s->saddle.barrier.z_size;
    if (!(growth > 1)) return false;
    vr_copy(s->kkt.order, s->saddle.w, s->vr.w);
    undo_presolve(s);
    const bool proves = purify(s, SHARE_OF_ROOT / sqrt(growth), PLAIN_EXCESS);
    s->delta = s->epsilon = 0;
    return proves;
}

bool vr_sparse_finds_certificate(vr_sparse *s) {
    for (int k = s->kkt.columns; k < s->kkt.constraints; k++) s->vr.w[k] *= s->vr.state[k] != 0;
    find_allowed_misses(s);
    const bool proves = purify(s, NOISE, 1);
    vr_evaluate_doubled(s->data, &s->point);
    return proves;
}
