#include "engine/condition.h"

#include "engine/dense.h"
#include "engine/pricing.h"

enum { TIES_SAMPLED = 8 };

/* A step of inverse iteration from an irregular vector, and √n for the norm of R. */
double vr_triangle_condition(int n, const double *L, int ld, const double *length, double *work) {
    if (!n) return 1;
    for (int i = 0; i < n; i++)
        work[i] = length[i] * ((double)(((unsigned)i + 1) * 2654435761U >> 16) - 32767.5);
    vr_solve_lower(n, L, ld, work);
    const double before = vr_norm(n, work);
    vr_solve_upper(n, L, ld, work);
    for (int i = 0; i < n; i++) work[i] *= length[i];
    const double kappa = sqrt(n) * vr_norm(n, work) / before;
    return kappa >= 0 ? vr_max(kappa, 1) : INFINITY;
}

double vr_engine_condition(vr_engine *vr) {
    const vr_factor *qr = &vr->qr;
    for (int k = 0; k < qr->size; k++) vr->step[k] = vr->D.norm[vr->active[k]];
    return vr_triangle_condition(qr->size, qr->L, qr->capacity, vr->step, qr->work);
}

double vr_engine_condition_with_ties(vr_engine *vr, double cost_size) {
    double kappa = vr_engine_condition(vr);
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
