/* What the box form asks of an answer from the normal equations. */
#ifndef VR_FORMS_BOX_H
#define VR_FORMS_BOX_H

/* Corrections in doubled precision follow where those in doubles seem to leave more than the first
 * of these errors in x, or cannot promise the second. */
#define VR_BOX_WANTED_ERROR 1e-13
#define VR_BOX_MOST_ERROR 1e-9

#define VR_BOX_ONE_CORRECTION 1e-9 /* an eps·κ² up to which one in doubles may well be enough */
#define VR_BOX_SHARP 0x1p-40       /* an error of the check that shows a wrong active set */

/* Squares are safe for columns between this length and its inverse. */
#define VR_BOX_LEAST_NORM 1e-100

#endif
