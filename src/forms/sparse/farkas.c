/* Multipliers that grow without end come ever nearer to Farkas's certificate: a sum of rows that
 * vanishes in every column that has no bound to take it up. */
#include "forms/sparse/sparse.h"

#include "check/certificate.h"

#define PASS_NOISE 1e-9  /* in the multipliers of a pass, beside the largest */
#define PLAIN_MARGIN 1e3 /* of a certificate whose x may be far from the least infeasible one */

enum { MOST_FARKAS_PROJECTIONS = 10 };

/* u is −y, by node. The judge has the misses that are allowed. */
static double margin_of(vr_sparse *s, const double *u) {
    const vr_pass *pass = s->pass;
    double *y = pass->refiner->dy;
    for (int i = 0; i < s->data->A.rows; i++) y[i] = -s->scaling.row[i] * u[s->kkt.columns + i];
    return vr_clean_certificate(s->data, pass->point, &s->units, y, pass->judge->allowed).margin;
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

/* Projects the rows' part of the engine's w until its margin is above `least`. */
static bool purify(vr_sparse *s, double share_of_noise, double least) {
    vr_sparse_engine *vr = &s->vr;
    vr_kkt *kkt = &s->kkt;
    const int n = kkt->columns, m = s->data->A.rows;
    double *u = s->direction, *u_low = s->direction_low;
    vr_zero(kkt->order, u);
    vr_zero(kkt->order, u_low);
    vr_copy(m, vr->w + n, u + n);
    for (int k = 0; k < kkt->order; k++) kkt->K.is_out[k] = k < n;
    vr_sparse_require_regularisation(s);
    const double first = vr_largest(m, u + n);
    for (int k = 0; k < MOST_FARKAS_PROJECTIONS && vr_largest(m, u + n) > VR_PROJECTED_AWAY * first;
         k++) {
        const bool is_met = choose_nodes(s, u, u_low, k ? 0 : share_of_noise * first, vr->b);
        if (k && is_met) break;
        vr_kkt_solve(kkt, vr->b, VR_PROJECTION_ACCURACY, vr->step, vr->Kstep);
        for (int i = n; i < n + m; i++) vr_add_change(-vr->step[i], &u[i], &u_low[i]);
        if (margin_of(s, u) > least) return true;
        if (k && vr_largest(m, vr->step + n) < VR_CONVERGED * VR_ROUNDING * first) break;
    }
    return false;
}

/* The engine's w holds an x and a certificate for the presolved problem. */
static void undo_presolve(vr_sparse *s) {
    vr_point *point = s->pass->point;
    vr_postsolve_certificate(&s->presolve, s->vr.w, s->direction);
    vr_point_clear(s->data, point);
    vr_sparse_store_point(s, point);
    vr_evaluate(s->data, point);
    vr_allowed_misses(s->pass->judge, point);
}

bool vr_sparse_confirms_contradiction(vr_sparse *s) {
    vr_presolve_contradiction(&s->presolve, s->vr.w);
    undo_presolve(s);
    return margin_of(s, s->vr.w) > PLAIN_MARGIN;
}

/* What the objective asks of y has not grown, and is noise beside the rest. */
bool vr_sparse_confirms_certificate(vr_sparse *s) {
    const int n = s->kkt.columns;
    const double growth = vr_largest(s->data->A.rows, s->saddle.w + n) / s->saddle.barrier.z_size;
    if (!(growth > 1)) return false;
    vr_copy(s->kkt.order, s->saddle.w, s->vr.w);
    undo_presolve(s);
    return purify(s, VR_INTERIOR_NOISE / sqrt(growth), PLAIN_MARGIN);
}

bool vr_sparse_finds_certificate(vr_sparse *s) {
    for (int k = s->kkt.columns; k < s->kkt.constraints; k++) s->vr.w[k] *= s->vr.state[k] != 0;
    vr_require_evaluation(s->data, s->pass->point, VR_IN_DOUBLES);
    vr_allowed_misses(s->pass->judge, s->pass->point);
    return purify(s, PASS_NOISE, 1);
}
