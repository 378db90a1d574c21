/* A proof as the user sees it. */
#ifndef VR_EXACT_ANSWER_H
#define VR_EXACT_ANSWER_H

#include "exact/proof.h"

/* Rewrites result with arrays from the pool, or leaves it alone if the job ends. It uses up the
 * proof, which must have a status. */
bool vr_proof_answer(vr_pool *pool, vr_result *result, vr_proof *proof, const int *places);

#endif
