#include "forms/sparse/sparse.h"

/* The share of its diagonal by which the rounding of the factor can make P miss convexity. */
#define ROUNDING_OF_P 1e-12

static bool is_dominant(const vr_kkt *kkt) {
    const vr_graph *graph = &kkt->K.graph;
    for (int j = 0; j < kkt->columns; j++) {
        double others = 0;
        for (int at = graph->starts[j];
             at < graph->starts[j + 1] && graph->indices[at] < kkt->columns; at++)
            others += fabs(kkt->K.values[at]);
        if (!(others <= kkt->own[j])) return false;
    }
    return true;
}

static double scaled_shift(const vr_sparse *s, const double *shift, int j) {
    const double unit = s->scaling.unit[j];
    return shift ? shift[j] * unit * s->scaling.objective * unit : 0;
}

static int find_concavity(void *factor, const double *shift) {
    vr_sparse *s = factor;
    vr_kkt *kkt = &s->kkt;
    if (!shift && is_dominant(kkt)) return VR_NONE;
    const double least = ROUNDING_OF_P * vr_largest(kkt->columns, kkt->own) + DBL_MIN;
    for (int k = 0; k < kkt->constraints; k++) {
        kkt->K.is_out[k] = k >= kkt->columns;
        kkt->K.diagonal[k] = kkt->own[k] + ROUNDING_OF_P * vr_max(kkt->own[k], least);
        if (k >= kkt->columns) continue;
        if (!((kkt->K.diagonal[k] += scaled_shift(s, shift, k)) > 0)) return k;
    }
    return vr_kkt_factor(kkt);
}

vr_code vr_sparse_require_convexity(vr_sparse *s, vr_error *error) {
    vr_data alone = *s->data;
    alone.ridge = 0;
    alone.E.rows = 0;
    const bool has_more = s->data->ridge > 0 || s->data->E.rows;
    s->concavity = 0;
    vr_sparse_pose(s, VR_PHASE_2, alone.P.layout ? &alone : s->data);
    const vr_code code = vr_require_convexity(&s->convexity, &alone, find_concavity, s, error);
    for (int j = 0; !code && s->convexity.is_shifted && j < alone.columns; j++) {
        const double shift = scaled_shift(s, s->convexity.shift, j);
        s->concavity = vr_max(shift / (fabs(s->kkt.own[j]) + shift), s->concavity);
    }
    if (alone.P.layout && (has_more || s->concavity > 0)) vr_sparse_pose(s, VR_PHASE_2, s->data);
    return code;
}
