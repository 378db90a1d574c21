#include "exact/number.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static int read_sign(const char **at) {
    if (**at != '+' && **at != '-') return 1;
    return *(*at)++ == '-' ? -1 : 1;
}

static vr_code read_exponent(long *exponent, const char **at) {
    if (!**at || !strchr("eEdD", **at)) return VR_OK;
    ++*at;
    const int sign = read_sign(at);
    if (!is_digit(**at)) return VR_ERROR_FORMAT;
    for (; is_digit(**at); ++*at) {
        *exponent = 10 * *exponent + (**at - '0');
        if (*exponent > VR_MAX_EXPONENT) return VR_ERROR_LIMIT;
    }
    *exponent *= sign;
    return VR_OK;
}

static vr_code read_decimal(mpq_ptr q, const char **at) {
    char digits[VR_MAX_DIGITS + 1];
    const int sign = read_sign(at);
    long count = 0, point = -1, exponent = 0;
    for (; is_digit(**at) || (**at == '.' && point < 0); ++*at) {
        if (**at == '.')
            point = count;
        else if (count < VR_MAX_DIGITS)
            digits[count++] = **at;
        else
            return VR_ERROR_LIMIT;
    }
    const vr_code code = count ? read_exponent(&exponent, at) : VR_ERROR_FORMAT;
    if (code) return code;
    if (point >= 0) exponent -= count - point;
    digits[count] = '\0';

    mpz_ptr top = mpq_numref(q), bottom = mpq_denref(q);
    mpz_set_str(top, digits, 10);
    mpz_mul_si(top, top, sign);
    mpz_ui_pow_ui(bottom, 10, (unsigned long)labs(exponent));
    if (exponent > 0) {
        mpz_mul(top, top, bottom);
        mpz_set_ui(bottom, 1);
    }
    mpq_canonicalize(q);
    return VR_OK;
}

vr_code vr_fraction_read(mpq_ptr q, const char *text) {
    vr_code code = read_decimal(q, &text);
    if (!code && *text == '/') {
        mpq_t divisor;
        mpq_init(divisor);
        text++;
        code = read_decimal(divisor, &text);
        if (!code && !mpq_sgn(divisor)) code = VR_ERROR_FORMAT;
        if (!code) mpq_div(q, q, divisor);
        mpq_clear(divisor);
    }
    return !code && *text ? VR_ERROR_FORMAT : code;
}

const char *vr_fraction_text(vr_pool *pool, mpq_srcptr q) {
    const size_t digits = mpz_sizeinbase(mpq_numref(q), 10) + mpz_sizeinbase(mpq_denref(q), 10);
    char *text = vr_pool_array(pool, digits + sizeof "-/", 1);
    return text ? mpq_get_str(text, 10, q) : NULL;
}

/* Rounds a number that was cut short after more bits than a double has. A last bit of 1 stands for
 * what was cut, so that only a true tie looks like one, among subnormal doubles too. */
static double round_once(mpfr_ptr cut, bool inexact) {
    mpfr_prec_round(cut, mpfr_get_prec(cut) + 1, MPFR_RNDZ);
    if (inexact) (mpfr_sgn(cut) > 0 ? mpfr_nextabove : mpfr_nextbelow)(cut);
    const double nearest = mpfr_get_d(cut, MPFR_RNDN);
    mpfr_clear(cut);
    return nearest;
}

double vr_fraction_nearest(mpq_srcptr q) {
    mpfr_t cut;
    mpfr_init2(cut, DBL_MANT_DIG + 2);
    return round_once(cut, mpfr_set_q(cut, q, MPFR_RNDZ));
}

double vr_fraction_nearest_root(mpq_srcptr q) {
    /* The square of any value of `cut` fits in `square`, so cutting q does not change the root. */
    mpfr_t square, cut;
    mpfr_init2(cut, DBL_MANT_DIG + 2);
    mpfr_init2(square, 2 * mpfr_get_prec(cut));
    bool inexact = mpfr_set_q(square, q, MPFR_RNDZ);
    if (mpfr_sqrt(cut, square, MPFR_RNDZ)) inexact = true;
    mpfr_clear(square);
    return round_once(cut, inexact);
}

void vr_fraction_widen(mpz_ptr common, mpq_srcptr q) {
    if (!mpz_divisible_p(common, mpq_denref(q))) mpz_lcm(common, common, mpq_denref(q));
}

void vr_fraction_scale(mpz_ptr z, mpq_srcptr q, mpz_srcptr common) {
    mpz_divexact(z, common, mpq_denref(q));
    mpz_mul(z, z, mpq_numref(q));
}

mpz_ptr vr_common_denominator(vr_pool *pool, mpq_srcptr v, int count) {
    mpz_ptr z = vr_pool_integers(pool, (size_t)count + 1);
    if (!z) return NULL;
    mpz_ptr common = z + count;
    mpz_set_ui(common, 1);
    double bytes = 0;
    for (int i = 0; i < count; i++) {
        if (vr_job_ends(pool->job)) return NULL;
        vr_fraction_widen(common, v + i);
        bytes += vr_fraction_bytes(v + i);
    }
    if (!vr_pool_reserve(pool, bytes + count * vr_integer_bytes(common))) return NULL;
    for (int i = 0; i < count; i++) {
        if (vr_job_ends(pool->job)) return NULL;
        if (mpq_sgn(v + i)) vr_fraction_scale(z + i, v + i, common);
    }
    return z;
}
