/* Linear equations in fractions, by Dixon's p-adic lifting. */
#ifndef VR_EXACT_LIFTING_H
#define VR_EXACT_LIFTING_H

#include "exact/matrix.h"

/* Solves Sx = residual and takes x from v, where S is what vr_rows_select gives. Entries that are
 * not chosen, or that come before `split`, count as 0 in residual and stay as they are in v.
 *
 * Returns how many equations were ignored as dependent, or −1 if the job has ended. As many
 * unknowns get 0. That is judged modulo a prime, so about once in 2³¹/size systems the number is
 * too high; each call takes another prime. */
int vr_rows_correct(vr_job *job, const vr_rows *M, const bool *chosen, int split,
                    mpq_srcptr residual, mpq_ptr v);

#endif
