#include "base/kernels.h"

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "base/interleaved_kernels.h"
#include "base/lanes.h"
#include "base/product_kernels.h"
#include "base/scattering_kernels.h"

/* ---- Vectors ---- */

static inline double dot(int n, const double *x, const double *y) {
    vec even = splat(0), odd = splat(0);
    int i = 0;
    for (; i + 2 * LANES <= n; i += 2 * LANES) {
        even = multiply_add(load(x + i, LANES), load(y + i, LANES), even);
        odd = multiply_add(load(x + i + LANES, LANES), load(y + i + LANES, LANES), odd);
    }
    if (i < n) even = multiply_add(load(x + i, n - i), load(y + i, n - i), even);
    i += LANES;
    if (i < n) odd = multiply_add(load(x + i, n - i), load(y + i, n - i), odd);
    return total(even + odd);
}

INLINE void axpy_slice(int count, double alpha, const double *x, double *y) {
    store(y, count, multiply_add(splat(alpha), load(x, count), load(y, count)));
}

static inline void axpy(int n, double alpha, const double *x, double *y) {
    int i = 0;
    for (; i + LANES <= n; i += LANES) axpy_slice(LANES, alpha, x + i, y + i);
    if (i < n) axpy_slice(n - i, alpha, x + i, y + i);
}

INLINE void ger_slice(int count, const double *x, const vec *factors, double *A, ptrdiff_t ld) {
    const vec slice = load(x, count);
#pragma GCC unroll 4
    for (int j = 0; j < IN_FLIGHT; j++)
        store(A + j * ld, count, multiply_add(factors[j], slice, load(A + j * ld, count)));
}

static void ger(int rows, int columns, double alpha, const double *x, const double *y, double *A,
                int ld) {
    ptrdiff_t j = 0;
    for (; j + IN_FLIGHT <= columns; j += IN_FLIGHT) {
        vec factors[IN_FLIGHT];
        for (int k = 0; k < IN_FLIGHT; k++) factors[k] = splat(alpha * y[j + k]);
        int i = 0;
        for (; i + LANES <= rows; i += LANES) ger_slice(LANES, x + i, factors, A + j * ld + i, ld);
        if (i < rows) ger_slice(rows - i, x + i, factors, A + j * ld + i, ld);
    }
    for (; j < columns; j++) axpy(rows, alpha * y[j], x, A + j * ld);
}

INLINE void rotate_slice(int count, double *x, double *y, double c, double s) {
    const vec a = load(x, count), b = load(y, count);
    store(x, count, multiply_add(splat(c), a, s * b));
    store(y, count, multiply_add(splat(c), b, -s * a));
}

static void rotate(int n, double *x, double *y, double c, double s) {
    int i = 0;
    for (; i + LANES <= n; i += LANES) rotate_slice(LANES, x + i, y + i, c, s);
    if (i < n) rotate_slice(n - i, x + i, y + i, c, s);
}

static bool all_finite(int n, const double *x) {
    bits seen = {0}; /* 0·x is ±0 unless x is infinite or NaN */
    int i = 0;
#pragma GCC unroll 4
    for (; i + LANES <= n; i += LANES) seen |= (bits)(0 * load(x + i, LANES));
    if (i < n) seen |= (bits)(0 * load(x + i, n - i));
    return total((vec)seen) == 0;
}

static int zeros(int n, const double *x) {
    int i = 0;
    while (i + 2 * LANES <= n &&
           total(magnitude(load(x + i, LANES)) + magnitude(load(x + i + LANES, LANES))) == 0)
        i += 2 * LANES;
    while (i < n && x[i] == 0) i++;
    return i;
}

INLINE bits are_limits_slice(int count, const double *lower, const double *upper) {
    const vec low = load(lower, count), high = load(upper, count);
    return (low <= high) & (low < (double)INFINITY) & (high > -(double)INFINITY);
}

static bool are_limits(int n, const double *lower, const double *upper) {
    bits holds = splat(0) == 0;
    int i = 0;
    for (; i + LANES <= n; i += LANES) holds &= are_limits_slice(LANES, lower + i, upper + i);
    if (i < n) holds &= are_limits_slice(n - i, lower + i, upper + i);
    return lanes_in(~holds) == 0;
}

INLINE unsigned tight_lanes(int count, const double *value, const double *size, double share,
                            const double *lower, const double *upper) {
    const vec v = load(value, count), near = share * load(size, count);
    return lanes_in(~((v - load(lower, count) > near) & (load(upper, count) - v > near))) &
           ((1U << count) - 1);
}

static int list_tight(int n, const double *value, const double *size, double share,
                      const double *lower, const double *upper, int *list) {
    int count = 0;
    for (int i = 0; i < n; i += LANES) {
        unsigned found = i + LANES <= n
                             ? tight_lanes(LANES, value + i, size + i, share, lower + i, upper + i)
                             : tight_lanes(n - i, value + i, size + i, share, lower + i, upper + i);
        for (; found; found &= found - 1) list[count++] = i + __builtin_ctz(found);
    }
    return count;
}

/* log₂|x| to within 0.09: the leading bits of x, read as a whole number. */
INLINE vec bits_of(vec x) {
    typedef uint64_t pattern __attribute__((vector_size(sizeof(vec))));
    const vec whole = (vec)((pattern)magnitude(x) >> 12 | (pattern)splat(0x1p52)) - 0x1p52;
    return whole * 0x1p-40 - 1023;
}

typedef struct tally {
    vec offset, least, totals, count;
} tally;

INLINE void tally_slice(tally *t, int count, const double *x, const double *shift, double *totals,
                        double *counts) {
    const vec value = load(x, count), size = bits_of(value) + t->offset + load(shift, count);
    const vec term = (vec)((value != 0) & (bits)choose(size > t->least, size, t->least));
    const vec one = (vec)((value != 0) & (bits)splat(1));
    t->totals += term;
    t->count += one;
    if (!totals) return;
    store(totals, count, load(totals, count) + term);
    store(counts, count, load(counts, count) + one);
}

static void tally_bits(int n, const double *x, double offset, const double *shift, double least,
                       bool is_total, double *totals, double *count) {
    tally t = {splat(offset), splat(least), splat(0), splat(0)};
    int j = 0;
    if (is_total) {
        for (; j + LANES <= n; j += LANES) tally_slice(&t, LANES, x + j, shift + j, NULL, NULL);
        if (j < n) tally_slice(&t, n - j, x + j, shift + j, NULL, NULL);
        *totals += total(t.totals), *count += total(t.count);
        return;
    }
    for (; j + LANES <= n; j += LANES)
        tally_slice(&t, LANES, x + j, shift + j, totals + j, count + j);
    if (j < n) tally_slice(&t, n - j, x + j, shift + j, totals + j, count + j);
}

typedef struct leader {
    vec top, where, index; /* in each lane: the best score, its j, and the next j */
} leader;

INLINE void compare_slice(leader *l, int count, const double *s, const double *up,
                          const double *down, double least, const double *norm,
                          const double *weight) {
    const vec value = load(s, count);
    const vec above = value - load(up, count), below = load(down, count) - value;
    const vec F = choose(above > below, above, below);
    const vec score = F * F / load(weight, count);
    const bits wins = (F > least * load(norm, count)) & (score > l->top);
    l->top = choose(wins, score, l->top);
    l->where = choose(wins, l->index, l->where);
    l->index += (double)LANES;
}

static int best(int n, const double *s, const double *up, const double *down, double least,
                const double *norm, const double *weight) {
    leader l = {splat(0), splat(-1), splat(0)};
    for (int lane = 0; lane < LANES; lane++) l.index[lane] = lane;
    int j = 0;
    for (; j + LANES <= n; j += LANES)
        compare_slice(&l, LANES, s + j, up + j, down + j, least, norm + j, weight + j);
    if (j < n) compare_slice(&l, n - j, s + j, up + j, down + j, least, norm + j, weight + j);
    const vec top = l.top, where = l.where;
    int found = 0;
    for (int lane = 1; lane < LANES; lane++)
        if (top[lane] > top[found] || (top[lane] == top[found] && where[lane] < where[found]))
            found = lane;
    return (int)where[found];
}

/* ---- Triangles ----
 *
 * The solves take IN_FLIGHT unknowns at a time: a product for all that is known, then scalars. */

static void gemv_lower(int rows, int columns, const double *A, int ld, double alpha,
                       const double *x, double *y) {
    enum { STRIP = IN_FLIGHT * LANES };
    if (columns == 1) axpy(rows, alpha * x[0], A, y);
    for (int i = 0; columns > 1 && i < rows; i += STRIP)
        gemv(rows - i < STRIP ? rows - i : STRIP, columns < i + STRIP ? columns : i + STRIP, A + i,
             ld, alpha, x, y + i);
}

/* The `width` unknowns from `first` on. */
INLINE void solve_block(int width, ptrdiff_t first, const double *L, ptrdiff_t ld, double *x) {
    const int vectors = (width + LANES - 1) / LANES;
    if (first)
        gemv_rows(PLAIN, vectors, width - (vectors - 1) * LANES, (int)first, L + first, ld, -1,
                  plain(x, x + first));
    L += first * ld + first;
    double found[IN_FLIGHT];
#pragma GCC unroll 4
    for (int i = 0; i < width; i++) {
        double rest = x[first + i];
        for (int j = 0; j < i; j++) rest -= L[j * ld + i] * found[j];
        x[first + i] = found[i] = rest * (1 / L[i * ld + i]);
    }
}

static void solve(int n, const double *L, int ld, double *x) {
    int first = 0;
    for (; first + IN_FLIGHT <= n; first += IN_FLIGHT) solve_block(IN_FLIGHT, first, L, ld, x);
    if (n - first == 1) solve_block(1, first, L, ld, x);
    if (n - first == 2) solve_block(2, first, L, ld, x);
    if (n - first == 3) solve_block(3, first, L, ld, x);
}

/* The first `width` unknowns, when the `known` after them are found. */
INLINE void solve_transposed_block(int width, int known, const double *L, ptrdiff_t ld, double *x) {
    double sums[IN_FLIGHT] = {0};
    if (known) dot_columns(PLAIN, width, known, L + width, ld, plain(x + width, sums));
#pragma GCC unroll 4
    for (int j = width - 1; j >= 0; j--) {
        double rest = x[j] - sums[j];
        for (int i = width - 1; i > j; i--) rest -= L[j * ld + i] * sums[i];
        x[j] = sums[j] = rest * (1 / L[j * ld + j]);
    }
}

static void solve_transposed(int n, const double *L, int ld, double *x) {
    const ptrdiff_t diagonal = (ptrdiff_t)ld + 1;
    int first = n - n % IN_FLIGHT;
    if (n - first == 1) solve_transposed_block(1, 0, L + first * diagonal, ld, x + first);
    if (n - first == 2) solve_transposed_block(2, 0, L + first * diagonal, ld, x + first);
    if (n - first == 3) solve_transposed_block(3, 0, L + first * diagonal, ld, x + first);
    while ((first -= IN_FLIGHT) >= 0)
        solve_transposed_block(IN_FLIGHT, n - first - IN_FLIGHT, L + first * diagonal, ld,
                               x + first);
}

/* Works a column at a time, and uses the upper triangle for the rows of L. */
static bool cholesky(int n, int columns, double *L, int ld) {
    for (int j = 0; j < columns; j++) {
        double *column = L + (ptrdiff_t)j * ld;
        gemv(n - j, j, L + j, ld, -1, column, column + j);
        if (!(column[j] > 0)) return false;
        const double inverse = 1 / column[j], root = sqrt(column[j]), factor = root * inverse;
        column[j] = root;
        for (ptrdiff_t i = j + 1; i < columns; i++) L[i * ld + j] = column[i] *= factor;
        for (int i = columns; i < n; i += LANES)
            store(column + i, n - i, factor * load(column + i, n - i));
    }
    return true;
}

const vr_kernel_table TABLE = {
    .dot = dot,
    .axpy = axpy,
    .rotate = rotate,
    .all_finite = all_finite,
    .zeros = zeros,
    .are_limits = are_limits,
    .list_tight = list_tight,
    .best = best,
    .tally_bits = tally_bits,
    .gemv_t = gemv_t,
    .gemv = gemv,
    .ger = ger,
    .gemv_lower = gemv_lower,
    .gemv_t_sized = gemv_t_sized,
    .gemv_sized = gemv_sized,
    .gemv_t_doubled = gemv_t_doubled,
    .gemv_doubled = gemv_doubled,
    .sparse_doubled = sparse_doubled,
    .scatter = scatter,
    .scatter_column = scatter_column,
    .solve = solve,
    .solve_transposed = solve_transposed,
    .cholesky = cholesky,
    .lanes = LANES,
    .pivot_interleaved = pivot_interleaved,
    .solve_interleaved = solve_interleaved,
    .evaluate_interleaved = evaluate_interleaved,
};
