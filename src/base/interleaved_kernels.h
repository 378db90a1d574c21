/* The part of kernels.c that works on interleaved.h's fits. Their arrays are aligned. */
#ifndef VR_BASE_INTERLEAVED_KERNELS_H
#define VR_BASE_INTERLEAVED_KERNELS_H

#include "base/interleaved.h"
#include "base/lanes.h"

#include <stddef.h>

/* ---- Products ---- */

enum { ABREAST = 6 }; /* independent sums */

/* out(j) = Σ E(i, j)·v(i) from `first` on, or the same with Eᵀ, for the given steps in i and j. A
 * last group that is not full repeats its last sum. */
INLINE void sum_over(bool is_shared, const double *E, int length, ptrdiff_t along, int first,
                     int end, ptrdiff_t across, const vec *v, vec *out) {
    for (int j = first; j < end; j += ABREAST) {
        vec sums[ABREAST] = {0};
        ptrdiff_t starts[ABREAST];
#pragma GCC unroll 8
        for (int k = 0; k < ABREAST; k++) starts[k] = (j + k < end ? j + k : end - 1) * across;
        for (ptrdiff_t i = 0; i < length; i++) {
#pragma GCC unroll 8
            for (int k = 0; k < ABREAST; k++) {
                const ptrdiff_t at = starts[k] + i * along;
                sums[k] =
                    multiply_add(is_shared ? splat(E[at]) : ((const vec *)E)[at], v[i], sums[k]);
            }
        }
#pragma GCC unroll 8
        for (int k = 0; k < ABREAST; k++)
            if (j + k < end) out[j + k] = sums[k];
    }
}

static void multiply_by_Et(const vr_interleaved *s, int first, const vec *v, vec *out) {
    if (s->shares_E)
        sum_over(true, s->E, s->rows, 1, first, s->columns, s->rows, v, out);
    else
        sum_over(false, s->E, s->rows, 1, first, s->columns, s->rows, v, out);
}

static void evaluate_interleaved(const vr_interleaved *s) {
    const vec *x = (const vec *)s->x, *f = (const vec *)s->f;
    vec *r = (vec *)s->r, square = splat(0);
    if (s->shares_E)
        sum_over(true, s->E, s->columns, s->rows, 0, s->rows, 1, x, r);
    else
        sum_over(false, s->E, s->columns, s->rows, 0, s->rows, 1, x, r);
    for (int i = 0; i < s->rows; i++) {
        r[i] -= f[i];
        square += r[i] * r[i];
    }
    *(vec *)s->square = square;
    multiply_by_Et(s, 0, r, (vec *)s->z);
    for (ptrdiff_t j = 0, n = s->columns; j < n; j++) {
        vec size = splat(0);
        for (ptrdiff_t k = 0; k < n; k++) size += magnitude(((const vec *)s->H)[j * n + k] * x[k]);
        ((vec *)s->z_size)[j] = size;
    }
}

/* ---- The normal equations ---- */

/* L holds the columns before they are divided by their pivots. A pivot of 0 leaves one out. */
static void factor_interleaved(const vr_interleaved *s) {
    const ptrdiff_t n = s->columns;
    const vec *H = (const vec *)s->H, *state = (const vec *)s->state;
    vec *L = (vec *)s->L, *pivots = (vec *)s->pivots, *row = (vec *)s->work;
    for (ptrdiff_t j = 0; j < n; j++) {
        for (ptrdiff_t k = 0; k < j; k++) row[k] = -L[k * n + j] * pivots[k];
        for (ptrdiff_t i = j; i < n; i += 2) {
            const ptrdiff_t next = i + 1 < n ? i + 1 : i;
            vec one = H[j * n + i], other = H[j * n + next];
            for (ptrdiff_t k = 0; k < j; k++) {
                one = multiply_add(L[k * n + i], row[k], one);
                other = multiply_add(L[k * n + next], row[k], other);
            }
            L[j * n + i] = one;
            L[j * n + next] = other;
        }
        pivots[j] = choose(state[j] == 0, 1 / L[j * n + j], splat(0));
    }
}

static void solve_interleaved(const vr_interleaved *s, double *values) {
    const ptrdiff_t n = s->columns;
    const vec *L = (const vec *)s->L, *pivots = (const vec *)s->pivots;
    vec *v = (vec *)values;
    for (ptrdiff_t j = 0; j < n; j++) {
        const vec found = v[j] *= pivots[j];
        for (ptrdiff_t i = j + 1; i < n; i++) v[i] -= L[j * n + i] * found;
    }
    for (ptrdiff_t j = n - 1; j >= 0; j--) {
        vec known = splat(0);
        for (ptrdiff_t i = n - 1; i > j; i--) known = multiply_add(L[j * n + i], v[i], known);
        v[j] = multiply_add(known, -pivots[j], v[j]);
    }
}

/* z += H·step */
static void add_curvature(const vr_interleaved *s, const vec *step) {
    const ptrdiff_t n = s->columns;
    const vec *H = (const vec *)s->H;
    vec *z = (vec *)s->z;
    for (ptrdiff_t j = 0; j < n; j++) {
        vec gradient = z[j];
        for (ptrdiff_t i = 0; i < n; i++) gradient = multiply_add(H[j * n + i], step[i], gradient);
        z[j] = gradient;
    }
}

/* The state that a variable asks for. */
INLINE vec wanted_state(const vr_interleaved *s, int j) {
    const vec x = ((const vec *)s->x)[j], z = ((const vec *)s->z)[j];
    const vec lower = ((const vec *)s->lower)[j], upper = ((const vec *)s->upper)[j];
    const vec state = ((const vec *)s->state)[j];
    const vec held = choose((state * z > 0) & (lower < upper), splat(0), state);
    return choose(x < lower, splat(-1), choose(x > upper, splat(1), held));
}

/* Changes all states that are wrong, or in a lane that is `careful` only the last of them. */
static void change_states(const vr_interleaved *s, bits careful) {
    vec *x = (vec *)s->x, *state = (vec *)s->state, *step = (vec *)s->work;
    bits is_done = {0};
    for (int j = s->columns - 1; j >= 0; j--) {
        const vec wanted = choose(is_done, state[j], wanted_state(s, j));
        const vec to = choose(wanted < 0, ((const vec *)s->lower)[j],
                              choose(wanted > 0, ((const vec *)s->upper)[j], x[j]));
        *(vec *)s->changes += choose(wanted != state[j], splat(1), splat(0));
        is_done |= careful & (wanted != state[j]);
        step[j] = to - x[j];
        x[j] = to;
        state[j] = wanted;
    }
    add_curvature(s, step);
}

static void start_interleaved(const vr_interleaved *s) {
    const ptrdiff_t n = s->columns;
    vec *H = (vec *)s->H, *z = (vec *)s->z;
    multiply_by_Et(s, 0, (const vec *)s->f, z);
    for (int j = 0; !s->shares_E && j < n; j++) {
        multiply_by_Et(s, j, (const vec *)s->E + (ptrdiff_t)j * s->rows, H + j * n);
        for (int i = 0; i < j; i++) H[j * n + i] = H[i * n + j];
    }
    for (int j = 0; j < n; j++) {
        z[j] = -z[j];
        ((vec *)s->x)[j] = ((vec *)s->state)[j] = splat(0);
    }
    *(vec *)s->changes = splat(0);
}

/* Block principal pivoting, after Júdice and Pires. A lane whose count of wrong states has not
 * fallen for three rounds changes one at a time. */
static void pivot_interleaved(const vr_interleaved *s) {
    const int n = s->columns;
    vec *x = (vec *)s->x, *step = (vec *)s->work, fewest = splat(n + 1), setbacks = splat(0);
    start_interleaved(s);
    for (int round = 0;; round++) {
        factor_interleaved(s);
        for (int j = 0; j < n; j++) step[j] = -((const vec *)s->z)[j];
        solve_interleaved(s, s->work);
        for (int j = 0; j < n; j++) x[j] += step[j];
        add_curvature(s, step);
        vec wrong = splat(0);
        for (int j = 0; j < n; j++)
            wrong += choose(wanted_state(s, j) != ((const vec *)s->state)[j], splat(1), splat(0));
        if (total(wrong) == 0 || round == 8 + n) return;
        setbacks = choose(wrong < fewest, splat(0), setbacks + 1);
        fewest = choose(wrong < fewest, wrong, fewest);
        change_states(s, setbacks >= 3);
    }
}

#endif
