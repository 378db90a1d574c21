/* Products with dense and sparse matrices, as part of each build of kernels.c. Each is written once
 * for a constant kind and width, which inlining resolves. */
#ifndef VR_BASE_PRODUCT_KERNELS_H
#define VR_BASE_PRODUCT_KERNELS_H

#include "base/lanes.h"
#include "base/sums.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum kind { PLAIN, SIZED, DOUBLED } kind;
enum { IN_FLIGHT = 4 }; /* independent sums in flight */

typedef struct sum {
    vec value, low, size;
} sum;

/* A product's x, and where it goes. */
typedef struct operands {
    const double *x, *x_low;
    vr_sums out;
} operands;

INLINE operands offset(kind how, operands o, ptrdiff_t in, ptrdiff_t out) {
    o.x += in;
    o.out.value += out;
    if (how != PLAIN) o.out.size += out;
    if (how == DOUBLED) {
        o.x_low += in;
        o.out.low += out;
    }
    return o;
}

INLINE operands plain(const double *x, double *y) {
    return (operands){x, NULL, {y, NULL, NULL}};
}

/* Knuth's two-sum. */
INLINE void add_doubled(sum *s, vec value, vec low) {
    const vec high = s->value + value, part = high - s->value;
    s->low += low + ((s->value - (high - part)) + (value - part));
    s->value = high;
}

INLINE void accumulate(kind how, sum *s, vec a, vec b, vec b_low) {
    if (how == DOUBLED) {
        const vec product = a * b;
        add_doubled(s, product, multiply_add(a, b_low, product_error(a, b, product)));
        s->size += magnitude(product);
        return;
    }
    s->value = multiply_add(a, b, s->value);
    if (how == SIZED) s->size = multiply_add(magnitude(a), magnitude(b), s->size);
}

INLINE void dot_slice(kind how, int width, int count, const double *A, ptrdiff_t ld, operands o,
                      sum *sums) {
    const vec x = load(o.x, count), x_low = how == DOUBLED ? load(o.x_low, count) : x;
#pragma GCC unroll 4
    for (int j = 0; j < width; j++) accumulate(how, &sums[j], load(A + j * ld, count), x, x_low);
}

/* Adds up the lanes of several sums at once, each sum in a lane of its own. */
INLINE void store_doubled_totals(int width, const sum *sums, vr_sums out) {
    for (int first = 0; first < width; first += LANES) {
        const int count = width - first;
        sum all = {load(out.value + first, count), load(out.low + first, count), splat(0)};
        for (int lane = 0; lane < LANES; lane++) {
            vec across = splat(0);
            for (int j = 0; j < LANES && j < count; j++) across[j] = sums[first + j].value[lane];
            add_doubled(&all, across, splat(0));
        }
        store(out.value + first, count, all.value);
        store(out.low + first, count, all.low);
    }
}

INLINE void add_totals(int width, double *to, vec a, vec b, vec c, vec d) {
    double totals[IN_FLIGHT] = {total(a)};
    if (width > 1) store_four_totals(totals, a, b, c, d);
    for (int j = 0; j < width; j++) to[j] += totals[j];
}

INLINE void dot_columns(kind how, int width, int rows, const double *A, ptrdiff_t ld, operands o) {
    sum s[IN_FLIGHT] = {0};
    int i = 0;
#pragma GCC unroll 2
    for (; i + LANES <= rows; i += LANES)
        dot_slice(how, width, LANES, A + i, ld, offset(how, o, i, 0), s);
    if (i < rows) dot_slice(how, width, rows - i, A + i, ld, offset(how, o, i, 0), s);
    if (how == PLAIN && width == IN_FLIGHT)
        store_four_totals(o.out.value, s[0].value, s[1].value, s[2].value, s[3].value);
    for (int j = 0; how == PLAIN && width < IN_FLIGHT && j < width; j++)
        o.out.value[j] = total(s[j].value);
    if (how == SIZED)
        add_totals(width, o.out.value, s[0].value, s[1].value, s[2].value, s[3].value);
    if (how == DOUBLED) store_doubled_totals(width, s, o.out);
    if (how == DOUBLED) add_totals(width, o.out.low, s[0].low, s[1].low, s[2].low, s[3].low);
    if (how != PLAIN) add_totals(width, o.out.size, s[0].size, s[1].size, s[2].size, s[3].size);
}

INLINE void any_gemv_t(kind how, int rows, int columns, const double *A, ptrdiff_t ld, operands o) {
    int j = 0;
    for (; j + IN_FLIGHT <= columns; j += IN_FLIGHT)
        dot_columns(how, IN_FLIGHT, rows, A + j * ld, ld, offset(how, o, 0, j));
    for (; j < columns; j++) dot_columns(how, 1, rows, A + j * ld, ld, offset(how, o, 0, j));
}

/* `width` vectors of the outputs stay in registers. The last has `count` lanes. */
INLINE void gemv_rows(kind how, int width, int count, int columns, const double *A, ptrdiff_t ld,
                      double alpha, operands o) {
    sum s[IN_FLIGHT] = {0};
#pragma GCC unroll 4
    for (ptrdiff_t v = 0; v < width; v++) {
        const int lanes = v == width - 1 ? count : LANES;
        if (how != PLAIN) s[v].value = load(o.out.value + v * LANES, lanes);
        if (how != PLAIN) s[v].size = load(o.out.size + v * LANES, lanes);
        if (how == DOUBLED) s[v].low = load(o.out.low + v * LANES, lanes);
    }
#pragma GCC unroll 2
    for (int j = 0; j < columns; j++) {
#pragma GCC unroll 4
        for (ptrdiff_t v = 0; v < width; v++)
            accumulate(how, &s[v], load(A + j * ld + v * LANES, v == width - 1 ? count : LANES),
                       splat(o.x[j]), splat(how == DOUBLED ? o.x_low[j] : 0));
    }
#pragma GCC unroll 4
    for (ptrdiff_t v = 0; v < width; v++) {
        const int lanes = v == width - 1 ? count : LANES;
        double *to = o.out.value + v * LANES;
        if (how == PLAIN) s[v].value = multiply_add(splat(alpha), s[v].value, load(to, lanes));
        store(to, lanes, s[v].value);
        if (how != PLAIN) store(o.out.size + v * LANES, lanes, s[v].size);
        if (how == DOUBLED) store(o.out.low + v * LANES, lanes, s[v].low);
    }
}

INLINE void any_gemv(kind how, int rows, int columns, const double *A, ptrdiff_t ld, double alpha,
                     operands o) {
    /* Long columns are read a few at a time, so that the prefetcher can follow them. */
    const int panel = (ptrdiff_t)rows * columns > 8192 && rows > 64 ? 8 : 64,
              whole = rows - rows % (IN_FLIGHT * LANES);
    const int width = (rows - whole + LANES - 1) / LANES,
              count = rows - whole - (width - 1) * LANES;
    for (int j = 0; j < columns; j += panel, A += panel * ld) {
        const int now = columns - j < panel ? columns - j : panel;
        int i = 0;
        for (; i < whole; i += IN_FLIGHT * LANES)
            gemv_rows(how, IN_FLIGHT, LANES, now, A + i, ld, alpha, offset(how, o, j, i));
        const operands rest = offset(how, o, j, i);
        if (width == 1) gemv_rows(how, 1, count, now, A + i, ld, alpha, rest);
        if (width == 2) gemv_rows(how, 2, count, now, A + i, ld, alpha, rest);
        if (width == 3) gemv_rows(how, 3, count, now, A + i, ld, alpha, rest);
        if (width == 4) gemv_rows(how, 4, count, now, A + i, ld, alpha, rest);
    }
}

static void gemv_t(int rows, int columns, const double *A, int ld, const double *x, double *y) {
    any_gemv_t(PLAIN, rows, columns, A, ld, plain(x, y));
}

static void gemv_t_sized(int rows, int columns, const double *A, int ld, const double *x,
                         const double *x_low, vr_sums sums) {
    any_gemv_t(SIZED, rows, columns, A, ld, (operands){x, x_low, sums});
}

static void gemv_t_doubled(int rows, int columns, const double *A, int ld, const double *x,
                           const double *x_low, vr_sums sums) {
    any_gemv_t(DOUBLED, rows, columns, A, ld, (operands){x, x_low, sums});
}

static void gemv(int rows, int columns, const double *A, int ld, double alpha, const double *x,
                 double *y) {
    any_gemv(PLAIN, rows, columns, A, ld, alpha, plain(x, y));
}

static void gemv_sized(int rows, int columns, const double *A, int ld, const double *x,
                       const double *x_low, vr_sums sums) {
    any_gemv(SIZED, rows, columns, A, ld, 1, (operands){x, x_low, sums});
}

static void gemv_doubled(int rows, int columns, const double *A, int ld, const double *x,
                         const double *x_low, vr_sums sums) {
    any_gemv(DOUBLED, rows, columns, A, ld, 1, (operands){x, x_low, sums});
}

typedef struct scalar_sum {
    double value, low, size;
} scalar_sum;

INLINE scalar_sum sum_at(vr_sums sums, int i) {
    return (scalar_sum){sums.value[i], sums.low[i], sums.size[i]};
}

INLINE scalar_sum with_term(scalar_sum s, double entry, double x, double x_low) {
    double low = entry * x_low;
    vr_add_doubled(entry, x, &s.value, &low);
    return (scalar_sum){s.value, s.low + low, s.size + fabs(entry * x)};
}

INLINE void put_sum(vr_sums sums, int i, scalar_sum s) {
    sums.value[i] = s.value;
    sums.low[i] = s.low;
    sums.size[i] = s.size;
}

INLINE vec gather(const double *x, const int *indices) {
    vec v = {0};
    for (int lane = 0; lane < LANES; lane++) v[lane] = x[indices[lane]];
    return v;
}

/* For a count that fills whole vectors. */
INLINE scalar_sum with_vectors(scalar_sum s, int count, const double *values, const int *indices,
                               const double *x, const double *x_low) {
    sum part = {0};
    for (int at = 0; at < count; at += LANES)
        accumulate(DOUBLED, &part, load(values + at, LANES), gather(x, indices + at),
                   gather(x_low, indices + at));
    for (int lane = 0; lane < LANES; lane++) {
        double rest = part.value[lane];
        vr_renormalise(&s.value, &rest);
        s.low += rest;
    }
    return (scalar_sum){s.value, s.low + total(part.low), s.size + total(part.size)};
}

/* Bands and blocks have runs of indices, which go by vectors. Returns how many entries are done. */
INLINE int spread_runs(int count, const double *values, const int *indices, double x, double x_low,
                       vr_sums sums) {
    int at = 0;
    while (at + LANES <= count) {
        const int i = indices[at];
        if (indices[at + LANES - 1] == i + LANES - 1) {
            gemv_rows(DOUBLED, 1, LANES, 1, values + at, 0, 1,
                      offset(DOUBLED, (operands){&x, &x_low, sums}, 0, i));
            at += LANES;
        } else {
            put_sum(sums, i, with_term(sum_at(sums, i), values[at++], x, x_low));
        }
    }
    return at;
}

static void sparse_doubled(int first, int end, const int *starts, const int *indices,
                           const double *values, bool by_rows, const double *x, const double *x_low,
                           vr_sums sums) {
    for (int i = first; by_rows && i < end; i++) {
        scalar_sum s = sum_at(sums, i);
        int at = starts[i];
        const int count = (starts[i + 1] - at) / LANES * LANES;
        if (count >= 2 * LANES) {
            s = with_vectors(s, count, values + at, indices + at, x, x_low);
            at += count;
        }
        for (; at < starts[i + 1]; at++)
            s = with_term(s, values[at], x[indices[at]], x_low[indices[at]]);
        put_sum(sums, i, s);
    }
    for (int j = first; !by_rows && j < end; j++) {
        const double value = x[j], low = x_low[j];
        int at = starts[j];
        if (value == 0) continue;
        if (starts[j + 1] - at >= 2 * LANES)
            at += spread_runs(starts[j + 1] - at, values + at, indices + at, value, low, sums);
        for (; at < starts[j + 1]; at++)
            put_sum(sums, indices[at],
                    with_term(sum_at(sums, indices[at]), values[at], value, low));
    }
}

#endif
