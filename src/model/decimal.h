/* The limits of a number that is given as text, which keep its exact value small. */
#ifndef VR_MODEL_DECIMAL_H
#define VR_MODEL_DECIMAL_H

#define VR_MAX_DIGITS 10000   /* not counting zeros at its start */
#define VR_MAX_EXPONENT 10000 /* if it is to be taken exactly */

#endif
