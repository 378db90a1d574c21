/* A vector of doubles, and all that differs between the builds of kernels.c.
 * load and store touch the first `count` lanes, or all if there are fewer. */
#ifndef VR_BASE_LANES_H
#define VR_BASE_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#ifdef __aarch64__
#include <arm_neon.h>
#endif

#ifndef LANES
#define LANES 2
#define TABLE vr_kernels_portable
#endif

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));
typedef int64_t bits __attribute__((vector_size(sizeof(vec))));

#define INLINE static inline __attribute__((always_inline))

#if LANES >= 4
INLINE double total_of_four(__m256d v) {
    const __m128d half = _mm256_castpd256_pd128(v) + _mm256_extractf128_pd(v, 1);
    return half[0] + half[1];
}
INLINE __m256d four_totals(__m256d a, __m256d b, __m256d c, __m256d d) {
    const __m256d ab = _mm256_hadd_pd(a, b), cd = _mm256_hadd_pd(c, d);
    return _mm256_permute2f128_pd(ab, cd, 0x21) + _mm256_blend_pd(ab, cd, 12);
}
#endif

#if LANES == 8
INLINE vec load(const double *from, int count) {
    return count >= LANES ? _mm512_loadu_pd(from)
                          : _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
}
INLINE void store_some(double *to, int count, vec v) {
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), v);
}
INLINE vec splat(double value) {
    return _mm512_set1_pd(value);
}
INLINE vec multiply_add(vec a, vec b, vec c) {
    return _mm512_fmadd_pd(a, b, c);
}
INLINE vec product_error(vec a, vec b, vec product) {
    return _mm512_fmsub_pd(a, b, product);
}
INLINE __m256d fold(vec v) {
    return _mm512_castpd512_pd256(v) + _mm512_extractf64x4_pd(v, 1);
}
#elif LANES == 4
INLINE vec load(const double *from, int count) {
    const __m256i mask = _mm256_cmpgt_epi64(_mm256_set1_epi64x(count), (__m256i){0, 1, 2, 3});
    return count >= LANES ? _mm256_loadu_pd(from) : _mm256_maskload_pd(from, mask);
}
INLINE void store_some(double *to, int count, vec v) {
    to[0] = v[0];
    if (count > 1) to[1] = v[1];
    if (count > 2) to[2] = v[2];
}
INLINE vec splat(double value) {
    return _mm256_set1_pd(value);
}
INLINE vec multiply_add(vec a, vec b, vec c) {
    return _mm256_fmadd_pd(a, b, c);
}
INLINE vec product_error(vec a, vec b, vec product) {
    return _mm256_fmsub_pd(a, b, product);
}
INLINE __m256d fold(vec v) {
    return v;
}
#else
INLINE vec load(const double *from, int count) {
    return (vec){from[0], count >= LANES ? from[1] : 0};
}
INLINE void store_some(double *to, int count, vec v) {
    (void)count;
    to[0] = v[0];
}
INLINE vec splat(double value) {
    return (vec){value, value};
}
#ifdef __aarch64__ /* where every processor has NEON, with fused products */
INLINE vec multiply_add(vec a, vec b, vec c) {
    return vfmaq_f64(c, a, b);
}
INLINE vec product_error(vec a, vec b, vec product) {
    return vfmaq_f64(-product, a, b);
}
#else
INLINE vec multiply_add(vec a, vec b, vec c) {
    return a * b + c;
}
INLINE vec product_error(vec a, vec b, vec product) {
    return (vec){fma(a[0], b[0], -product[0]), fma(a[1], b[1], -product[1])};
}
#endif
#endif

#if LANES >= 4
INLINE double total(vec v) {
    return total_of_four(fold(v));
}
INLINE void store_four_totals(double *to, vec a, vec b, vec c, vec d) {
    _mm256_storeu_pd(to, four_totals(fold(a), fold(b), fold(c), fold(d)));
}
#else
INLINE double total(vec v) {
    return v[0] + v[1];
}
INLINE void store_four_totals(double *to, vec a, vec b, vec c, vec d) {
    to[0] = total(a);
    to[1] = total(b);
    to[2] = total(c);
    to[3] = total(d);
}
#endif

INLINE void store(double *to, int count, vec v) {
    if (count >= LANES)
        memcpy(to, &v, sizeof v);
    else
        store_some(to, count, v);
}

INLINE vec choose(bits mask, vec yes, vec no) {
    return (vec)((mask & (bits)yes) | (~mask & (bits)no));
}

/* A bit for each lane that is set. */
INLINE unsigned lanes_in(bits mask) {
#if LANES == 8
    return _mm512_movepi64_mask((__m512i)mask);
#elif LANES == 4
    return (unsigned)_mm256_movemask_pd((__m256d)mask);
#else
    return (unsigned)(mask[0] & 1) | (unsigned)(mask[1] & 2);
#endif
}

INLINE vec magnitude(vec v) {
    return (vec)((bits)v & INT64_MAX);
}

#endif
