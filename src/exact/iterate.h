/* Algorithm VR in MPFR. It only guesses: whatever it finds must still be proved. */
#ifndef VR_EXACT_ITERATE_H
#define VR_EXACT_ITERATE_H

#include "exact/model.h"

/* An active set. Each array has an entry for every variable. */
typedef struct vr_guess {
    int *places;
    mpq_ptr values;    /* of the active variables, within their bounds */
    int *tied_places;  /* places, with every near tie settled the other way at once */
    int ray, ray_sign; /* the active variable that can move for ever, and which way; else sign 0 */
} vr_guess;

/* Improves the guess by one pass at this precision, with an ε to suit it, and with or without the
 * objective. Returns false if the job has ended. */
bool vr_guess_improve(vr_job *job, vr_guess *guess, const vr_exact_model *model, mpfr_prec_t bits,
                      bool objective);

#endif
