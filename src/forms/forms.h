/* The forms. docs/method.md says what each is for. */
#ifndef VR_FORMS_FORMS_H
#define VR_FORMS_FORMS_H

#include "passes/form.h"

extern const vr_form vr_box_form, vr_dual_form, vr_weighted_form;
extern const vr_form vr_sparse_form; /* is laid out by sparse.h, from an analysis of the pattern */

#endif
