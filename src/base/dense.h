/* Dense linear algebra: BLAS and LAPACK, or our own kernels where the operands are small.
 * Matrices are column-major, and any dimension may be zero. */
#ifndef VR_BASE_DENSE_H
#define VR_BASE_DENSE_H

#include "base/blas.h"
#include "base/kernels.h"

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* From this length on, a kernel is worth its call. */
enum { VR_KERNEL_LENGTH = 7 };

/* From these sizes on, BLAS is faster than the kernels. */
enum { VR_BLAS_LENGTH = 256, VR_BLAS_ORDER = 128, VR_BLAS_AREA = 128 * 128 };

enum { VR_NONE = -1 }; /* in place of an index */

typedef signed char vr_state; /* −1, 0 or 1 */

/* Unlike fmin and fmax these compile to one instruction. They return b if either is NaN. */
static inline double vr_min(double a, double b) {
    return a < b ? a : b;
}

static inline double vr_max(double a, double b) {
    return a > b ? a : b;
}

static inline double vr_clamp(double value, double lower, double upper) {
    return vr_min(vr_max(value, lower), upper);
}

static inline int vr_imin(int a, int b) {
    return a < b ? a : b;
}

static inline int vr_imax(int a, int b) {
    return a > b ? a : b;
}

/* A number between −1 and 1 for each k, in no pattern that data would share. */
static inline double vr_irregular(int k) {
    uint32_t bits = ((uint32_t)k + 1) * 2654435761U;
    bits = (bits ^ bits >> 15) * 2246822519U;
    return (double)(bits >> 8) * 0x1p-23 - 1;
}

/* The offset of entry (i, j). */
static inline ptrdiff_t vr_at(int i, int j, int ld) {
    return (ptrdiff_t)j * ld + i;
}

static inline void vr_copy(int n, const double *from, double *to) {
    if (n > 0) memcpy(to, from, (size_t)n * sizeof *to);
}

static inline void vr_zero(ptrdiff_t n, double *x) {
    if (n > 0) memset(x, 0, (size_t)n * sizeof *x);
}

static inline void vr_fill(int n, double value, double *x) {
    for (int i = 0; i < n; i++) x[i] = value;
}

static inline void vr_scale(int n, double alpha, double *x) {
    for (int i = 0; i < n; i++) x[i] *= alpha;
}

static inline double vr_largest(int n, const double *x) {
    double largest = 0;
    for (int i = 0; i < n; i++) largest = vr_max(fabs(x[i]), largest);
    return largest;
}

/* The largest |x(j)|/unit(j), where unit(j) is not 0. */
static inline double vr_largest_in_units(int n, const double *x, const double *unit) {
    double largest = 0;
    for (int j = 0; j < n; j++)
        if (fabs(x[j]) > largest * unit[j] && unit[j] > 0) largest = fabs(x[j]) / unit[j];
    return largest;
}

static inline double vr_dot(int n, const double *x, const double *y) {
    if (n < VR_KERNEL_LENGTH) {
        double sum = 0;
        for (int i = 0; i < n; i++) sum += x[i] * y[i];
        return sum;
    }
    return n < VR_BLAS_LENGTH ? vr_kernels()->dot(n, x, y) : BLAS(ddot)(n, x, 1, y, 1);
}

/* The sum of x(i)·y(indices(i)). The first term is added last, as it may be the last to be known.
 */
static inline double vr_gather_dot(int n, const double *x, const int *indices, const double *y) {
    double even = 0, odd = 0;
    for (; n > 1; n -= 2) {
        odd += x[n - 1] * y[indices[n - 1]];
        even += x[n - 2] * y[indices[n - 2]];
    }
    return n ? even + odd + x[0] * y[indices[0]] : even + odd;
}

static inline double vr_norm(int n, const double *x) {
    const double square = vr_dot(n, x, x);
    if (square > 1e-280 && square < 1e280) return sqrt(square);
    return n ? BLAS(dnrm2)(n, x, 1) : 0; /* slower, but safe from underflow and overflow */
}

/* y += alpha·x */
static inline void vr_axpy(int n, double alpha, const double *x, double *y) {
    if (n < VR_BLAS_LENGTH)
        vr_kernels()->axpy(n, alpha, x, y);
    else
        BLAS(daxpy)(n, alpha, x, 1, y, 1);
}

/* y = Aᵀx */
static inline void vr_gemv_t(int rows, int columns, const double *A, int ld, const double *x,
                             double *y) {
    if ((ptrdiff_t)rows * columns < VR_BLAS_AREA) {
        vr_kernels_for(rows, columns)->gemv_t(rows, columns, A, ld, x, y);
        return;
    }
    vr_zero(columns, y); /* some BLAS versions multiply the old y by 0, which keeps a NaN */
    BLAS(dgemv)(CblasColMajor, CblasTrans, rows, columns, 1, A, ld, x, 1, 1, y, 1);
}

/* y += alpha·Ax */
static inline void vr_gemv(int rows, int columns, const double *A, int ld, double alpha,
                           const double *x, double *y) {
    if ((ptrdiff_t)rows * columns < VR_BLAS_AREA)
        vr_kernels_for(rows, columns)->gemv(rows, columns, A, ld, alpha, x, y);
    else
        BLAS(dgemv)(CblasColMajor, CblasNoTrans, rows, columns, alpha, A, ld, x, 1, 1, y, 1);
}

/* x = L⁻¹x, for a lower triangle L */
static inline void vr_solve_lower(int n, const double *L, int ld, double *x) {
    if (n < VR_BLAS_ORDER)
        vr_kernels()->solve(n, L, ld, x);
    else
        BLAS(dtrsv)(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, n, L, ld, x, 1);
}

/* x = L⁻ᵀx */
static inline void vr_solve_upper(int n, const double *L, int ld, double *x) {
    if (n < VR_BLAS_ORDER)
        vr_kernels()->solve_transposed(n, L, ld, x);
    else
        BLAS(dtrsv)(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, n, L, ld, x, 1);
}

#endif
