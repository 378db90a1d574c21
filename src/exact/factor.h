/* The triangular factor R of the active columns in MPFR, without square roots: RᵀR = L·diag(d)·Lᵀ,
 * where L has a unit diagonal. */
#ifndef VR_EXACT_FACTOR_H
#define VR_EXACT_FACTOR_H

#include "exact/pool.h"

typedef struct vr_wide_factor {
    vr_pool *pool;
    mpfr_prec_t bits;
    int order;
    int lead;    /* the first columns, up to here, are orthogonal: their rows of L are not kept */
    mpfr_ptr *L; /* row i has i entries, and is allocated when it is first needed */
    mpfr_ptr d;
    mpfr_ptr leaving, cosines, sines, scratch; /* for the rotations */
} vr_wide_factor;

vr_wide_factor vr_wide_factor_new(vr_pool *pool, int room, mpfr_prec_t bits);

/* y −= a·b */
static inline void vr_wide_subtract(mpfr_ptr y, mpfr_srcptr a, mpfr_srcptr b, mpfr_ptr scratch) {
    if (mpfr_zero_p(a) || mpfr_zero_p(b)) return;
    mpfr_mul(scratch, a, b, MPFR_RNDN);
    mpfr_sub(y, y, scratch, MPFR_RNDN);
}

/* Appends a column, given its products with the columns so far and then with itself, which it
 * overwrites. The new pivot is the paper's G. Here and below, false means that memory ran out. */
bool vr_wide_factor_append(vr_wide_factor *factor, mpfr_ptr products);

/* Removes a column, and restores the triangle by Givens rotations in Gentleman's form. */
bool vr_wide_factor_remove(vr_wide_factor *factor, int position);

/* Overwrites v with (RᵀR)⁻¹v. */
void vr_wide_factor_solve(const vr_wide_factor *factor, mpfr_ptr v);

#endif
