/* A reduction is a form that makes another problem of the one that it is given, runs the loop of
 * passes on that with a second form, and maps the point back. */
#ifndef VR_REDUCE_REDUCTIONS_H
#define VR_REDUCE_REDUCTIONS_H

#include "passes/form.h"

/* The dual and the weighted form on a subset of the rows; and the weighted form on an LP's dual. */
extern const vr_form vr_dual_on_rows, vr_weighted_on_rows, vr_weighted_on_dual;

#endif
