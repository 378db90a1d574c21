/* The thresholds that several layers share. One that a single file uses is at the top of that. */
#ifndef VR_CHECK_THRESHOLDS_H
#define VR_CHECK_THRESHOLDS_H

#include <float.h>

/* ---- Shares of the terms of a sum ---- */

/* What the rounding of the data and of the answer can leave. */
#define VR_ROUNDING (8 * DBL_EPSILON)

/* What a sum in doubled precision may be off by. */
#define VR_UNRESOLVED (VR_ROUNDING * DBL_EPSILON)

/* What only a consistent system can be refined to. Nearly dependent rows still show here. */
#define VR_CONVERGED (1e-7 * VR_ROUNDING)

/* What is left where doubles cannot tell a sum from 0: a little more than the engine takes for a
 * dependent column. */
#define VR_CANCELLED (64 * DBL_EPSILON)

/* What a long computation in doubles leaves of an equation that it has solved. */
#define VR_SMALL (512 * DBL_EPSILON)

/* More than that is no accident of rounding: the active set is wrong, or the data disagree. */
#define VR_SHARP 0x1p-40

/* A change of the objective, as a share of it, that users would notice. */
#define VR_VISIBLE 1e-6

/* ---- Sizes ---- */

/* Terms count for the tolerance only up to this size, so that a large origin or a big M excuses no
 * miss that matters. */
#define VR_ORDINARY 1e3

/* In the units of a scaling. To go so far for no gain would lose the other variables' digits. */
#define VR_FAR_OFF 1e6

/* ---- Errors in x, relative to its largest entry ---- */

/* A fit is refined until its corrections are below the first. A correction in doubles serves if it
 * is sure to leave no more than the second, of x and of the error before it. */
#define VR_FIT_ERROR 1e-13
#define VR_ROUGH_ERROR 1e-9

#endif
