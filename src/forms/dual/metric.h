/* The matrix of the dual form: D = L⁻¹[Aᵀ I], where LLᵀ is the Hessian H. It is made in two steps,
 * since a problem whose constraints do not bind needs only the first.
 *
 * If H is singular or nearly so, LLᵀ is H + diag(shift) instead. A pass then minimises the
 * objective plus a small proximal term, ½Σ shift·(x − x₀)², around the x₀ that the last pass
 * reached. */
#ifndef VR_FORMS_DUAL_METRIC_H
#define VR_FORMS_DUAL_METRIC_H

#include "factor/columns.h"
#include "model/scaling.h"

typedef struct vr_metric {
    double *L;        /* the last part of D: L, and then L⁻¹ */
    bool is_inverted; /* and D is complete */
    bool is_shifted;
    double *shift;
    double *unit;     /* 1/√H(j, j), or a like size where that is 0 */
    double condition; /* of LLᵀ scaled to a unit diagonal; 0 until it is known */
    double *work;     /* for a column or a row of E, and free between calls */
    double *H;        /* kept if there is an E, and otherwise NULL */
    double *panel;
    vr_scaling scaling; /* for variables without curvature */
    bool has_scaled;
} vr_metric;

/* Whether the dual form pays, for a singular H of at most this rank. */
bool vr_shift_pays(const vr_data *data, int rank);

void vr_metric_lay_out(vr_metric *metric, vr_arena *arena, const vr_data *data);

/* Finds L, in the storage of D. With an E or a shift it goes on to the second step. */
bool vr_metric_factor(vr_metric *metric, const vr_data *data, vr_columns *D);

/* Estimates the condition from L, unless it is known, and returns whether that is low enough.
 * `spare` holds n values. */
bool vr_metric_estimate(vr_metric *metric, const vr_data *data, double *spare);

/* Inverts L, writes the rest of D, and finds the condition. L may get a shift even now. */
bool vr_metric_invert(vr_metric *metric, const vr_data *data, vr_columns *D);

/* Writes the lower triangle of H. */
void vr_metric_hessian(const vr_metric *metric, const vr_data *data, double *H);

/* x = (LLᵀ)⁻¹x, after either step. */
void vr_metric_solve(const vr_metric *metric, int n, double *x);

/* out = L⁻¹x and out = L⁻ᵀx, after the second. */
void vr_metric_apply(const vr_metric *metric, int n, const double *x, double *out);
void vr_metric_apply_transposed(const vr_metric *metric, int n, const double *x, double *out);

#endif
