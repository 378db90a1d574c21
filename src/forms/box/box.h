/* What the box form and its bundles have in common. */
#ifndef VR_FORMS_BOX_BOX_H
#define VR_FORMS_BOX_BOX_H

#include "check/thresholds.h"

/* Squares are safe for columns between this length and its inverse. */
#define VR_BOX_LEAST_NORM 1e-100

#endif
