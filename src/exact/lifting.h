/* Linear equations in fractions, by Dixon's p-adic lifting. */
#ifndef VR_EXACT_LIFTING_H
#define VR_EXACT_LIFTING_H

#include "exact/matrix.h"

/* Overwrites v with a solution of Mx = v, where M is square, and returns the rank of M; or −1 if
 * the job has ended. If M is singular, dependent columns get 0 and dependent rows are ignored.
 *
 * The rank is that modulo a prime, which is too low about once in 2³¹/size systems. Each call
 * takes another prime. */
int vr_rows_solve(vr_job *job, const vr_rows *M, mpq_ptr v);

#endif
