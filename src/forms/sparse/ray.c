/* An x that grows without end comes ever nearer to a ray. What a direction still changes of the
 * objective's slope and of the rows in its way is taken out of it, until that is only rounding. */
#include "forms/sparse/sparse.h"

#include "check/certificate.h"

enum { MOST_RAY_PROJECTIONS = 8 };

/* Takes out of K the columns whose step is noise or meets a bound, and brings in the rows of which
 * that is true. Leaves the direction's product with K in b. */
static void choose_nodes(vr_sparse *s, double noise, double *b) {
    const vr_data *data = s->data;
    vr_kkt *kkt = &s->kkt;
    double *d = s->direction;
    for (int j = 0; j < kkt->columns; j++) {
        const double bound = d[j] < 0 ? data->lower[j] : data->upper[j];
        kkt->K.is_out[j] |= fabs(d[j]) < noise || (d[j] != 0 && isfinite(bound));
        if (kkt->K.is_out[j]) d[j] = 0;
    }
    vr_kkt_multiply(kkt, kkt->own, d, b);
    for (int i = 0, k = kkt->columns; i < data->A.rows; i++, k++) {
        const double lower = data->row_lower[i], upper = data->row_upper[i];
        if (fabs(b[k]) < noise ? isfinite(lower) || isfinite(upper)
                               : isfinite(b[k] < 0 ? lower : upper))
            kkt->K.is_out[k] = false;
    }
}

/* A direction that is only nearly flat can seem to descend, by what the curvature makes of x. So it
 * must be flat to rounding, and its slope must be more than the rounding of the gradient. */
static bool is_clear(const vr_sparse *s, const double *b) {
    const double *d = s->direction;
    vr_point *point = s->pass->point;
    double bend = 0, slope = 0, terms = 0;
    if (vr_is_linear(s->data)) return true;
    vr_require_evaluation(s->data, point, VR_IN_DOUBLES);
    for (int j = 0; j < s->kkt.columns; j++) {
        if (d[j] == 0) continue;
        bend = vr_max(fabs(b[j]), bend);
        slope += s->data->c[j] * s->scaling.unit[j] * d[j];
        terms += point->z.size[j] * s->scaling.unit[j] * fabs(d[j]);
    }
    return bend <= VR_CANCELLED * vr_largest(s->kkt.columns, d) && slope < -VR_CANCELLED * terms;
}

static bool purify(vr_sparse *s, double share_of_noise) {
    vr_sparse_engine *vr = &s->vr;
    const int n = s->kkt.columns;
    double *d = s->direction;
    const double first = vr_largest(n, d);
    vr_zero(s->kkt.order - n, d + n);
    for (int k = 0; k < MOST_RAY_PROJECTIONS && vr_largest(n, d) > VR_PROJECTED_AWAY * first; k++) {
        choose_nodes(s, k ? 0 : share_of_noise * first, vr->b);
        if (is_clear(s, vr->b) && vr_clean_ray(s->data, s->pass->point, &s->units, d)) return true;
        vr_kkt_solve(&s->kkt, vr->b, VR_PROJECTION_ACCURACY, vr->step, vr->Kstep);
        vr_axpy(n, -1, vr->step, d);
    }
    return false;
}

bool vr_sparse_finds_ray(vr_sparse *s) {
    for (int j = 0; j < s->kkt.columns; j++) s->direction[j] = s->vr.state[j] ? 0 : s->vr.w[j];
    return vr_sparse_find_flat(s) != VR_UNIQUE && purify(s, 0);
}

bool vr_sparse_confirms_ray(vr_sparse *s) {
    vr_kkt *kkt = &s->kkt;
    const double growth = vr_largest(kkt->columns, s->saddle.w) / s->saddle.barrier.v_size;
    if (kkt->is_curved || !(growth > 1)) return false;
    vr_sparse_store_saddle(s, s->pass->point);
    for (int j = 0; j < kkt->columns; j++)
        s->direction[j] = s->pass->point->x[j] / s->scaling.unit[j];
    for (int k = 0; k < kkt->order; k++)
        kkt->K.is_out[k] = k >= kkt->columns && k < kkt->constraints;
    vr_kkt_regularise(kkt, 1, 1);
    return purify(s, VR_INTERIOR_NOISE / sqrt(growth));
}
