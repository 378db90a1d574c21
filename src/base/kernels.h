/* Vector kernels for sizes at which a BLAS call costs more than its work, and for the products
 * that BLAS lacks. kernels.c is compiled for several processors, and the table is picked at run
 * time. Matrices are column-major with leading dimension ld. No kernel allocates. */
#ifndef VR_BASE_KERNELS_H
#define VR_BASE_KERNELS_H

#include "base/interleaved.h"
#include "base/scattering.h"
#include "base/sums.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

#ifdef __x86_64__
#define VR_HAVE_AVX
#endif

/* These add a product to sums. A sized one leaves out x_low and sums.low. */
typedef void vr_product(int rows, int columns, const double *A, int ld, const double *x,
                        const double *x_low, vr_sums sums);

typedef struct vr_kernel_table {
    double (*dot)(int n, const double *x, const double *y);
    void (*axpy)(int n, double alpha, const double *x, double *y);
    void (*rotate)(int n, double *x, double *y, double c, double s);
    bool (*all_finite)(int n, const double *x);
    int (*zeros)(int n, const double *x); /* how many x starts with */

    /* Whether lower ≤ upper, with lower below ∞ and upper above −∞. */
    bool (*are_limits)(int n, const double *lower, const double *upper);

    /* Lists the i whose value is not more than share·size within both limits. Returns how many. */
    int (*list_tight)(int n, const double *value, const double *size, double share,
                      const double *lower, const double *upper, int *list);

    /* The j with the largest F²/weight, or −1, among those whose F = max(s − up, down − s) is above
     * least·norm. */
    int (*best)(int n, const double *s, const double *up, const double *down, double least,
                const double *norm, const double *weight);

    /* For each x(j) that is not 0, takes max(log₂|x(j)| + offset + shift(j), least). Adds that to
     * totals(j) and 1 to count(j), or with `is_total` to the first of each. */
    void (*tally_bits)(int n, const double *x, double offset, const double *shift, double least,
                       bool is_total, double *totals, double *count);

    /* y = Aᵀx, and y += alpha·Ax. */
    void (*gemv_t)(int rows, int columns, const double *A, int ld, const double *x, double *y);
    void (*gemv)(int rows, int columns, const double *A, int ld, double alpha, const double *x,
                 double *y);

    /* A += alpha·xyᵀ */
    void (*ger)(int rows, int columns, double alpha, const double *x, const double *y, double *A,
                int ld);

    /* gemv for an A that is zero above its diagonal, most of which is then skipped. */
    void (*gemv_lower)(int rows, int columns, const double *A, int ld, double alpha,
                       const double *x, double *y);

    vr_product *gemv_t_sized, *gemv_sized, *gemv_t_doubled, *gemv_doubled;

    /* The doubled product with some lines of a compressed matrix: its rows, or its columns. */
    void (*sparse_doubled)(int first, int end, const int *starts, const int *indices,
                           const double *values, bool by_rows, const double *x, const double *x_low,
                           vr_sums sums);

    /* Subtracts the lower triangle of the product, and spoils some entries above the diagonal. */
    void (*scatter)(const vr_scattering *product);
    void (*scatter_column)(const vr_column_scattering *product);

    /* For a lower triangle L: x = L⁻¹x, x = L⁻ᵀx, and the first columns of its Cholesky factor. */
    void (*solve)(int n, const double *L, int ld, double *x);
    void (*solve_transposed)(int n, const double *L, int ld, double *x);
    bool (*cholesky)(int n, int columns, double *L, int ld);

    /* For so many interleaved fits: x and the states from the normal equations; v = H⁻¹v on the
     * columns that are not held, and 0 on the others; r and z at x. */
    int lanes;
    void (*pivot_interleaved)(const vr_interleaved *fits);
    void (*solve_interleaved)(const vr_interleaved *fits, double *v);
    void (*evaluate_interleaved)(const vr_interleaved *fits);
} vr_kernel_table;

extern const vr_kernel_table vr_kernels_portable, vr_kernels_avx2, vr_kernels_avx512;

/* Set once, when the library is loaded. */
extern const vr_kernel_table *vr_usual_kernels;

static inline const vr_kernel_table *vr_kernels(void) {
    return vr_usual_kernels;
}

static inline const vr_kernel_table *vr_widest_kernels(void) {
#ifdef VR_HAVE_AVX
    if (__builtin_cpu_supports("avx512dq")) return &vr_kernels_avx512;
#endif
    return vr_kernels();
}

/* For a product with a matrix of this size. On short columns, wider vectors cost more in their
 * ragged ends than they gain. */
static inline const vr_kernel_table *vr_kernels_for(int rows, int columns) {
    return rows >= 56 && (ptrdiff_t)rows * columns >= 3000 ? vr_widest_kernels() : vr_kernels();
}

#endif
