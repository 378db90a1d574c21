#include "exact/factor.h"

vr_wide_factor vr_wide_factor_new(vr_pool *pool, int room, mpfr_prec_t bits) {
    vr_wide_factor factor = {.pool = pool, .bits = bits};
    factor.L = vr_pool_array(pool, room, sizeof(mpfr_ptr));
    factor.d = vr_pool_reals(pool, room, bits);
    factor.leaving = vr_pool_reals(pool, room, bits);
    factor.cosines = vr_pool_reals(pool, room, bits);
    factor.sines = vr_pool_reals(pool, room, bits);
    factor.scratch = vr_pool_reals(pool, 3, bits);
    return factor;
}

/* The first row that may have an entry in column j of L. */
static int first_below(const vr_wide_factor *factor, int j) {
    return j < factor->lead ? factor->lead : j + 1;
}

static bool make_row(vr_wide_factor *factor, int i) {
    if (!factor->L[i]) factor->L[i] = vr_pool_reals(factor->pool, i, factor->bits);
    return factor->L[i];
}

static void count_products(const vr_wide_factor *factor, double products) {
    vr_job_count(factor->pool->job, products, (double)factor->bits, (double)factor->bits);
}

/* Overwrites v with L⁻¹v. */
static void forward(const vr_wide_factor *factor, mpfr_ptr v) {
    for (int j = 0; j < factor->order; j++) {
        if (mpfr_zero_p(v + j)) continue;
        count_products(factor, 2 + (factor->order - first_below(factor, j)) / 2.0);
        for (int i = first_below(factor, j); i < factor->order; i++)
            vr_wide_subtract(v + i, factor->L[i] + j, v + j, factor->scratch);
    }
}

bool vr_wide_factor_append(vr_wide_factor *factor, mpfr_ptr products) {
    const int k = factor->order;
    bool leads = factor->lead == k;
    for (int j = 0; leads && j < k; j++) leads = mpfr_zero_p(products + j);
    if (!leads && !make_row(factor, k)) return false;

    forward(factor, products);
    mpfr_set(factor->d + k, products + k, MPFR_RNDN);
    for (int j = 0; !leads && j < k; j++) {
        mpfr_div(factor->L[k] + j, products + j, factor->d + j, MPFR_RNDN);
        vr_wide_subtract(factor->d + k, factor->L[k] + j, products + j, factor->scratch);
    }
    factor->lead += leads;
    factor->order++;
    return true;
}

/* Rotates (entry, rest) by rotation j. */
static void rotate(const vr_wide_factor *factor, int j, mpfr_ptr entry, mpfr_ptr rest) {
    mpfr_ptr gain = factor->scratch + 2;
    mpfr_mul(gain, factor->sines + j, rest, MPFR_RNDN);
    vr_wide_subtract(rest, factor->leaving + j, entry, factor->scratch);
    mpfr_mul(entry, entry, factor->cosines + j, MPFR_RNDN);
    mpfr_add(entry, entry, gain, MPFR_RNDN);
}

/* Finds rotation i, which annuls leaving(i) in a row of this weight, and sets the new pivot. */
static void find_rotation(const vr_wide_factor *factor, int i, mpfr_ptr weight, mpfr_ptr pivot) {
    mpfr_ptr cosine = factor->cosines + i, sine = factor->sines + i;
    mpfr_mul(sine, weight, factor->leaving + i, MPFR_RNDN);
    mpfr_fma(pivot, sine, factor->leaving + i, factor->d + i, MPFR_RNDN);
    mpfr_div(cosine, factor->d + i, pivot, MPFR_RNDN);
    mpfr_div(sine, sine, pivot, MPFR_RNDN);
    mpfr_mul(weight, weight, cosine, MPFR_RNDN);
}

bool vr_wide_factor_remove(vr_wide_factor *factor, int position) {
    /* Row `position` of R is rotated into those below it; each row of L then moves up by one. */
    const int first = first_below(factor, position);
    if (first < factor->order && !make_row(factor, first - 1)) return false;
    mpfr_ptr weight = factor->scratch + 1;
    mpfr_set(weight, factor->d + position, MPFR_RNDN);
    for (int i = position + 1; i < first; i++) mpfr_swap(factor->d + i - 1, factor->d + i);
    for (int i = first; i < factor->order; i++) {
        mpfr_ptr from = factor->L[i], to = factor->L[i - 1];
        mpfr_swap(factor->leaving + i, from + position);
        count_products(factor, 8 + i - first);
        for (int j = first; j < i; j++)
            if (!mpfr_zero_p(factor->leaving + j)) rotate(factor, j, from + j, factor->leaving + i);
        for (int j = 0; j < i - 1; j++) mpfr_swap(to + j, from + j + (j >= position));
        find_rotation(factor, i, weight, factor->d + i - 1);
    }
    factor->lead -= position < factor->lead;
    factor->order--;
    return true;
}

void vr_wide_factor_solve(const vr_wide_factor *factor, mpfr_ptr v) {
    forward(factor, v);
    for (int i = 0; i < factor->order; i++) mpfr_div(v + i, v + i, factor->d + i, MPFR_RNDN);
    for (int i = factor->order - 1; i >= factor->lead; i--) {
        if (mpfr_zero_p(v + i)) continue;
        count_products(factor, 2 + i / 2.0);
        for (int j = 0; j < i; j++)
            vr_wide_subtract(v + j, factor->L[i] + j, v + i, factor->scratch);
    }
}
