/* The kernels for scattering.h, as part of each build of kernels.c. */
#ifndef VR_BASE_SCATTERING_KERNELS_H
#define VR_BASE_SCATTERING_KERNELS_H

#include "base/lanes.h"
#include "base/scattering.h"

#include <stddef.h>

enum { TILE = 4 }; /* columns of the product that stay in registers */

INLINE void subtract_at(int count, const int *slots, vec v, double *to) {
    if (count >= LANES && slots[LANES - 1] - slots[0] == LANES - 1)
        store(to + slots[0], LANES, load(to + slots[0], LANES) - v);
    else
        for (int lane = 0; lane < LANES && lane < count; lane++) to[slots[lane]] -= v[lane];
}

/* `height` vectors of rows from i on, the last with `count` lanes, by `columns` from c on. */
INLINE void scatter_tile(int height, int count, int columns, const vr_scattering *p, int i, int c,
                         const double *scaled) {
    vec sums[TILE][2] = {0};
    const double *C = p->C + i;
    for (int k = 0; k < p->width; k++, C += p->ld, scaled += TILE) {
#pragma GCC unroll 4
        for (int j = 0; j < columns; j++)
#pragma GCC unroll 2
            for (ptrdiff_t v = 0; v < height; v++)
                sums[j][v] = multiply_add(load(C + v * LANES, v == height - 1 ? count : LANES),
                                          splat(scaled[j]), sums[j][v]);
    }
#pragma GCC unroll 4
    for (int j = 0; j < columns; j++)
#pragma GCC unroll 2
        for (ptrdiff_t v = 0; v < height; v++)
            subtract_at(v == height - 1 ? count : LANES, p->slots + i + v * LANES, sums[j][v],
                        p->target + (ptrdiff_t)p->slots[c + j] * p->target_ld);
}

INLINE void scatter_columns(int columns, const vr_scattering *p, int c) {
    double scaled[TILE * VR_WIDEST_SCATTERING];
    for (ptrdiff_t k = 0; k < p->width; k++)
        for (int j = 0; j < columns; j++) scaled[TILE * k + j] = p->d[k] * p->C[k * p->ld + c + j];
    int i = c;
    for (; i + 2 * LANES <= p->rows; i += 2 * LANES)
        scatter_tile(2, LANES, columns, p, i, c, scaled);
    for (; i < p->rows; i += LANES) scatter_tile(1, p->rows - i, columns, p, i, c, scaled);
}

static void scatter(const vr_scattering *product) {
    const vr_scattering p = *product;
    int c = 0;
    for (; c + TILE <= p.columns; c += TILE) scatter_columns(TILE, &p, c);
    if ((p.columns - c) & 2) {
        scatter_columns(2, &p, c);
        c += 2;
    }
    if (c < p.columns) scatter_columns(1, &p, c);
}

static void scatter_column(const vr_column_scattering *product) {
    const vr_column_scattering p = *product;
    const uint16_t *slots = p.slots;
    const double *column = p.column;
    for (int c = 0, count = p.count; count; c++, column++, slots += count--) {
        double *target = p.targets[p.rows[c]];
        const double factor = p.d * column[0];
        p.terms[p.rows[c]] += fabs(factor * column[0]);
        int i = 0;
        for (; i + LANES <= count && slots[i + LANES - 1] == slots[i] + LANES - 1; i += LANES) {
            double *to = target + slots[i];
            store(to, LANES,
                  multiply_add(splat(-factor), load(column + i, LANES), load(to, LANES)));
        }
        for (; i < count; i++) target[slots[i]] -= factor * column[i];
    }
}

#endif
