#include "base/blocked.h"

#include "base/checkpoint.h"
#include "base/threads.h"

enum {
    NARROW = 8, /* columns that the vector kernels take on */
    WIDE = 96,  /* columns, for which dgemm reads the earlier ones once */
    BAND = 24,  /* rows or columns of a triangle that go into one product */
    LEAST_ORDER = 24,
    SYRK_FROM = 100,
    UNPACKED_UP_TO = 256,
    UNPACKED_DEPTH = 64,
    LEAST_PANEL = 256,  /* columns or terms */
    LAPACK_UP_TO = 2500 /* the order of a factorisation that is about one panel's work */
};

static const double *part_at(vr_operand M, int i, int j) {
    return M.values + (M.is_transposed ? vr_at(j, i, M.ld) : vr_at(i, j, M.ld));
}

static vr_operand part_of(vr_operand M, int i, int j) {
    return (vr_operand){part_at(M, i, j), M.ld, M.is_transposed};
}

static vr_operand transposed(vr_operand M) {
    return (vr_operand){M.values, M.ld, !M.is_transposed};
}

/* How many of `count` go into a panel, if each costs so many multiplications. */
static int panel_of(int count, double each) {
    return count * each <= VR_PANEL_WORK ? count : (int)vr_max(VR_PANEL_WORK / each, LEAST_PANEL);
}

static void multiply(int rows, int columns, int inner, double alpha, vr_operand A, vr_operand B,
                     double beta, double *C, int ld) {
    BLAS(dgemm)
    (CblasColMajor, A.is_transposed ? CblasTrans : CblasNoTrans,
     B.is_transposed ? CblasTrans : CblasNoTrans, rows, columns, inner, alpha, A.values, A.ld,
     B.values, B.ld, beta, C, ld);
    vr_checkpoint((double)rows * columns * inner);
}

void vr_gemm(int rows, int columns, int inner, double alpha, vr_operand A, vr_operand B,
             double beta, double *C, int ld) {
    for (int j = 0; !inner && beta == 0 && j < columns; j++) vr_zero(rows, C + vr_at(0, j, ld));
    if (!rows || !columns || !inner) return;
    const int depth = panel_of(inner, (double)rows * columns);
    const int width = panel_of(columns, (double)rows * depth);
    for (int k = 0; k < inner; k += depth)
        for (int j = 0; j < columns; j += width)
            multiply(rows, vr_imin(width, columns - j), vr_imin(depth, inner - k), alpha,
                     part_of(A, 0, k), part_of(B, k, j), k ? 1 : beta, C + vr_at(0, j, ld), ld);
}

/* With AVX-512, OpenBLAS multiplies small matrices without packing them, but on one thread. */
static bool has_unpacked_products(void) {
    return vr_widest_kernels()->lanes == VR_MOST_LANES;
}

static bool gains_unpacked(int n, int inner, vr_operand A) {
    return n <= UNPACKED_UP_TO && !A.is_transposed && has_unpacked_products() &&
           (inner <= 4 * n || vr_blas_is_serial());
}

static void syrk_by_blas(int n, int inner, double alpha, vr_operand A, double *C, int ld) {
    const int depth = panel_of(inner, 0.5 * n * n), width = panel_of(n, 0.5 * n * depth);
    for (int k = 0; k < inner; k += depth)
        for (int j = 0; j < n; j += width) {
            const int terms = vr_imin(depth, inner - k), count = vr_imin(width, n - j);
            BLAS(dsyrk)
            (CblasColMajor, CblasLower, A.is_transposed ? CblasTrans : CblasNoTrans, count, terms,
             alpha, part_at(A, j, k), A.ld, 1, C + vr_at(j, j, ld), ld);
            vr_checkpoint(0.5 * count * count * terms);
            if (j + count < n)
                vr_gemm(n - j - count, count, terms, alpha, part_of(A, j + count, k),
                        transposed(part_of(A, j, k)), 1, C + vr_at(j + count, j, ld), ld);
        }
}

void vr_syrk(int n, int inner, vr_operand A, double *C, int ld) {
    const int depth = n < SYRK_FROM ? 4 * UNPACKED_DEPTH : UNPACKED_DEPTH;
    if (!has_unpacked_products() || (n >= SYRK_FROM && !gains_unpacked(n, inner, A))) {
        syrk_by_blas(n, inner, 1, A, C, ld);
        return;
    }
    for (int k = 0; k < inner; k += depth)
        for (int j = 0; j < n; j += BAND)
            vr_gemm(n - j, vr_imin(BAND, n - j), vr_imin(depth, inner - k), 1, part_of(A, j, k),
                    transposed(part_of(A, j, k)), 1, C + vr_at(j, j, ld), ld);
}

void vr_lower_product(int n, int columns, const double *L, vr_operand B, double *C) {
    const int band = n > 2 * WIDE ? WIDE : 4 * NARROW;
    for (int i = 0; i < n; i += band) {
        const int rows = vr_imin(band, n - i);
        vr_gemm(rows, columns, i + rows, 1, vr_plain(L + i, n), B, 0, C + i, n);
    }
}

/* ---- Cholesky ---- */

/* Takes from `count` columns, which start at the diagonal, what the `known` before them account
 * for. */
static void update_panel(int rows, int count, int known, double *panel, int ld) {
    const double *left = panel - vr_at(0, known, ld);
    vr_gemm(rows, count, known, -1, vr_plain(left, ld), vr_flipped(left, ld), 1, panel, ld);
}

bool vr_cholesky(int n, double *L, int ld) {
    const vr_kernel_table *kernels = vr_kernels_for(n, n);
    if (n < LEAST_ORDER) return kernels->cholesky(n, n, L, ld);
    if (n > 2 * WIDE && n <= LAPACK_UP_TO && !has_unpacked_products()) /* a NaN reaches the end */
        return !LAPACK(dpotrf)(LAPACK_COL_MAJOR, 'L', n, L, ld) && L[vr_at(n - 1, n - 1, ld)] > 0;
    const int wide = n > LAPACK_UP_TO ? LEAST_PANEL : n > 3 * WIDE ? WIDE : n;
    for (int first = 0; first < n; first += wide) {
        const int end = vr_imin(first + wide, n);
        update_panel(n - first, end - first, first, L + vr_at(first, first, ld), ld);
        for (int j = first; j < end; j += NARROW) {
            const int count = vr_imin(NARROW, end - j);
            update_panel(n - j, count, j - first, L + vr_at(j, j, ld), ld);
            if (!kernels->cholesky(n - j, count, L + vr_at(j, j, ld), ld)) return false;
        }
    }
    return true;
}

/* Exchanges rows and columns j and p, for j < p. */
static void exchange(int n, double *L, int j, int p) {
    BLAS(dswap)(j, L + j, n, L + p, n);
    BLAS(dswap)(p - j - 1, L + vr_at(j + 1, j, n), 1, L + vr_at(p, j + 1, n), n);
    BLAS(dswap)(n - p - 1, L + vr_at(p + 1, j, n), 1, L + vr_at(p + 1, p, n), 1);
}

int vr_pivoted_cholesky_in_panels(int n, double *L, int *pivots, double least, double *work) {
    double *diagonal = work, row[WIDE];
    for (int j = 0; j < n; j++) {
        pivots[j] = j + 1;
        diagonal[j] = L[vr_at(j, j, n)];
    }
    for (int j = 0; j < n; j++) {
        const int known = j % WIDE;
        if (j && !known)
            syrk_by_blas(n - j, WIDE, -1, vr_plain(L + vr_at(j, j - WIDE, n), n),
                         L + vr_at(j, j, n), n);
        int p = j;
        for (int i = j + 1; i < n; i++) p = diagonal[i] > diagonal[p] ? i : p;
        if (!(diagonal[p] > least)) return j;
        const double pivot = sqrt(diagonal[p]);
        const int chosen = pivots[p];
        pivots[p] = pivots[j];
        pivots[j] = chosen;
        diagonal[p] = diagonal[j];
        if (p > j) exchange(n, L, j, p);
        double *column = L + vr_at(0, j, n);
        for (int k = 0; k < known; k++) row[k] = L[vr_at(j, j - known + k, n)];
        vr_gemv(n - j - 1, known, L + vr_at(j + 1, j - known, n), n, -1, row, column + j + 1);
        column[j] = pivot;
        for (int i = j + 1; i < n; i++) {
            column[i] /= pivot;
            diagonal[i] -= column[i] * column[i];
        }
    }
    return n;
}

int vr_pivoted_cholesky(int n, double *L, int *pivots, double least, double *work) {
    if (n > LAPACK_UP_TO) return vr_pivoted_cholesky_in_panels(n, L, pivots, least, work);
    lapack_int rank = 0;
    LAPACK(dpstrf)(LAPACK_COL_MAJOR, 'L', n, L, n, pivots, &rank, least, work);
    vr_checkpoint((double)n * n * rank / 6);
    return rank;
}

/* ---- The inverse ---- */

/* Column j of the inverse follows from the columns after it. */
static void invert_by_columns(int n, double *L, int ld, double *work) {
    for (int j = n - 1; j >= 0; j--) {
        const int rest = n - j - 1;
        double *column = L + vr_at(j, j, ld);
        *column = 1 / *column;
        for (int i = 0; i < rest; i++) {
            work[i] = column[i + 1];
            column[i + 1] = 0;
        }
        if (rest)
            vr_kernels()->gemv_lower(rest, rest, column + ld + 1, ld, -*column, work, column + 1);
    }
}

/* Below a diagonal block X₁₁ of the inverse stands −X₂₂·L₂₁·X₁₁. Its rows are found from the last
 * up, since each needs those of L₂₁ above it. */
void vr_invert_lower(int n, double *L, double *work) {
    double product[WIDE * BAND];
    const int width = n < LEAST_ORDER ? BAND : n > 2 * WIDE ? BAND : NARROW;
    for (int j = 1; j < n; j++) vr_zero(j, L + vr_at(0, j, n));
    for (int j = (n - 1) / width * width; j >= 0; j -= width) {
        const int count = vr_imin(width, n - j), top = j + count;
        invert_by_columns(count, L + vr_at(j, j, n), n, work);
        for (int end = n, rows; (rows = vr_imin(end - top, 4 * width)) > 0; end -= rows) {
            vr_gemm(rows, count, end - top, 1, vr_plain(L + vr_at(end - rows, top, n), n),
                    vr_plain(L + vr_at(top, j, n), n), 0, product, rows);
            vr_gemm(rows, count, count, -1, vr_plain(product, rows),
                    vr_plain(L + vr_at(j, j, n), n), 0, L + vr_at(end - rows, j, n), n);
        }
    }
}
