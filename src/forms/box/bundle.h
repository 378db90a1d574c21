/* The box form for several small fits at once, each in a lane of the processor's vectors. It serves
 * many right-hand sides and batches. It answers only what is plainly optimal, by the box form's
 * standards, and leaves the rest to the plan. */
#ifndef VR_FORMS_BOX_BUNDLE_H
#define VR_FORMS_BOX_BUNDLE_H

#include "base/interleaved.h"
#include "model/problem.h"

typedef struct vr_bundle {
    const vr_kernel_table *kernels;
    int lanes;
    vr_interleaved fits;
    double *norm, *correction;

    /* For each lane, after a solve. */
    vr_status status[VR_MOST_LANES];
    double x_error[VR_MOST_LANES];
} vr_bundle;

/* The data need not be validated, but for the shape of E. Bounds may be NULL. */
bool vr_bundle_suits(const vr_data *data, const vr_options *options, bool shares_E);

/* Takes in E and the bounds for all lanes. Returns NULL if memory fails; free it with free(). */
vr_bundle *vr_bundle_new(const vr_data *data, bool shares_E);

/* These put a part into a lane. `step` is the distance between the entries of f. */
void vr_bundle_take_E(vr_bundle *bundle, int lane, const vr_matrix *E);
void vr_bundle_take_f(vr_bundle *bundle, int lane, const double *f, ptrdiff_t step);
void vr_bundle_take_bounds(vr_bundle *bundle, int lane, const double *lower, const double *upper);

/* A lane whose data are not valid is not optimal. */
void vr_bundle_solve(vr_bundle *bundle, double tolerance);

/* For an optimal lane. reduced_costs may be NULL. */
vr_outcome vr_bundle_answer(const vr_bundle *bundle, int lane, double *x, double *reduced_costs);

#endif
