/* The normal equations, for the forms that guess with them. */
#ifndef VR_MODEL_HESSIAN_H
#define VR_MODEL_HESSIAN_H

#include "model/problem.h"

/* The room that vr_hessian needs for a panel, in doubles. */
size_t vr_hessian_room(const vr_data *data);

/* Writes the lower triangle of Eᵀ·weights·E + ridge·I + P. */
void vr_hessian(const vr_data *data, double *H, double *panel);

/* For a problem without P: writes a lower triangle L with LLᵀ = H + diag(shift), from a Householder
 * QR of E, so that E is not squared. Spoils the upper triangle. */
size_t vr_fit_root_room(const vr_data *data);
void vr_fit_root(const vr_data *data, const double *shift, double *L, double *panel);

/* The root of each entry on its diagonal. */
void vr_curvature(const vr_data *data, double *out);

/* out = Eᵀ·weights·f. work has a place for each row of E. */
void vr_weighted_target(const vr_data *data, double *out, double *work);

#endif
