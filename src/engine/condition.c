#include "engine/condition.h"

#include "engine/pricing.h"
#include "engine/triangle.h"

enum { TIES_SAMPLED = 8 };

static double active_condition(vr_engine *vr) {
    const vr_factor *qr = &vr->qr;
    for (int k = 0; k < qr->size; k++) vr->step[k] = vr->D.norm[vr->active[k]];
    return vr_triangle_condition(qr->size, qr->L, qr->capacity, vr->step, qr->work);
}

double vr_engine_condition(vr_engine *vr, double cost_size) {
    double kappa = active_condition(vr);
    const double lost = 100 * (DBL_EPSILON * kappa * cost_size + vr->rounding);
    vr_price_refresh(vr);
    vr_columns_dots(&vr->D, vr->r, vr->pull);
    for (int j = 0, sampled = 0; j < vr->D.count && sampled < TIES_SAMPLED; j++) {
        const double F = vr_max(vr->pull[j] - vr->rise[j], vr->fall[j] - vr->pull[j]);
        if (F + 2 * vr->noise[j] < -lost * vr->D.norm[j]) continue;
        const double length = vr_engine_offer(vr, j, 1);
        kappa = vr->qr.distance > 0 ? vr_max(length / vr->qr.distance, kappa) : INFINITY;
        sampled++;
    }
    return kappa;
}
