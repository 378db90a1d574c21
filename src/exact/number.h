/* Fractions from text, to text and to doubles. */
#ifndef VR_EXACT_NUMBER_H
#define VR_EXACT_NUMBER_H

#include "exact/pool.h"
#include "model/decimal.h"

/* Limits on each decimal in a vr_number. */

/* Reads a decimal or a quotient of two. Gives VR_ERROR_FORMAT or VR_ERROR_LIMIT if it cannot. */
vr_code vr_fraction_read(mpq_ptr q, const char *text);

/* "p/q", or "p" for an integer. */
const char *vr_fraction_text(vr_pool *pool, mpq_srcptr q);

/* The doubles nearest to q and to its square root; ties go to even. */
double vr_fraction_nearest(mpq_srcptr q);
double vr_fraction_nearest_root(mpq_srcptr q);

/* Makes `common` a multiple of the denominator of q. */
void vr_fraction_widen(mpz_ptr common, mpq_srcptr q);

/* z = q·common, which must be an integer. */
void vr_fraction_scale(mpz_ptr z, mpq_srcptr q, mpz_srcptr common);

/* Writes v as integers over one denominator, which follows them in the array returned. */
mpz_ptr vr_common_denominator(vr_pool *pool, mpq_srcptr v, int count);

#endif
