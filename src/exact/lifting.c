/* M is factored once, modulo a prime p. Each solve with that factor gives one more base-p digit of
 * x, and when there are enough digits the fractions follow from Euclid's algorithm. So the work
 * follows the size of the answer, not that of the numbers that elimination would meet. */
#include "exact/lifting.h"

#include "exact/number.h"

/* The primes follow this arbitrary number, which leaves millions of them below 2³¹. */
#define PRIMES_FROM 2038074700U

typedef struct line {
    uint32_t *entries; /* L to the left of the pivot, U to its right */
    int first, end;    /* entries outside these are zero */
    int row, pivot;    /* the row of M, and the pivot's column */
    uint32_t inverse;  /* of the pivot */
} line;

typedef struct lifter {
    vr_pool pool;
    const vr_rows *M;
    uint32_t p;
    int rank;
    line *lines;       /* the first `rank` have pivots */
    uint32_t *digits;  /* the latest digit of each unknown */
    mpz_ptr b;         /* the right-hand side of the numerators of M, as integers */
    mpz_ptr residuals; /* (b − Mx)/modulus */
    mpz_ptr x, modulus;
    mpz_ptr numerators, denominator;
} lifter;

/* ---- Modulo p ------------------------------------------------------------------------------ */

static uint32_t times(uint32_t a, uint32_t b, uint32_t p) {
    return (uint32_t)((uint64_t)a * b % p);
}

static uint32_t inverse(uint32_t a, uint32_t p) {
    uint32_t power = 1;
    for (uint32_t exponent = p - 2; exponent; exponent >>= 1, a = times(a, a, p))
        if (exponent & 1) power = times(power, a, p);
    return power;
}

/* y += a·x, with Shoup's estimate of each quotient in place of a division. */
static void add_multiple(uint32_t *y, uint32_t a, const uint32_t *x, int count, uint32_t p) {
    const uint32_t ratio = (uint32_t)(((uint64_t)a << 32) / p);
    for (int k = 0; k < count; k++) {
        const uint32_t product = a * x[k] - (uint32_t)((uint64_t)ratio * x[k] >> 32) * p;
        const uint32_t sum = y[k] + (product < p ? product : product - p);
        y[k] = sum < p ? sum : sum - p;
    }
}

/* a − xᵀy */
static uint32_t less_dot(uint32_t a, const uint32_t *x, const uint32_t *y, int count, uint32_t p) {
    uint64_t low = 0, high = 0;
    for (int k = 0; k < count; k++) {
        const uint64_t product = (uint64_t)x[k] * y[k];
        low += (uint32_t)product;
        high += product >> 32;
    }
    return (uint32_t)((a + p - ((high % p << 32) + low) % p) % p);
}

static void reduce_rows(lifter *l, uint32_t *entries) {
    const vr_rows *M = l->M;
    for (int i = 0; i < M->count && !vr_job_ends(l->pool.job); i++, entries += M->count) {
        line *row = &l->lines[i];
        *row = (line){.entries = entries, .row = i};
        for (size_t k = M->starts[i]; k < M->starts[i + 1]; k++) {
            entries[M->columns[k]] = (uint32_t)mpz_fdiv_ui(M->numerators + k, l->p);
            if (!row->end) row->first = M->columns[k];
            row->end = M->columns[k] + 1;
        }
    }
}

/* Looks at the envelope first, to stay out of pages that hold only zeros. */
static bool has_entry(const line *row, int j) {
    return row->first <= j && j < row->end && row->entries[j];
}

/* Takes a pivot in column j, from the shortest row that has one. */
static void eliminate(lifter *l, int j) {
    line *const next = l->lines + l->rank, *const last = l->lines + l->M->count, *best = NULL;
    for (line *row = next; row < last; row++)
        if (has_entry(row, j) && (!best || row->end < best->end)) best = row;
    if (!best) return;

    line pivot = *best;
    pivot.pivot = j;
    pivot.inverse = inverse(pivot.entries[j], l->p);
    *best = *next;
    *next = pivot;
    l->rank++;
    for (line *row = next + 1; row < last; row++) {
        if (!has_entry(row, j)) continue;
        vr_job_count(l->pool.job, 0.04 * (pivot.end - j), 0, 0);
        row->entries[j] = times(row->entries[j], pivot.inverse, l->p);
        add_multiple(row->entries + j + 1, l->p - row->entries[j], pivot.entries + j + 1,
                     pivot.end - j - 1, l->p);
    }
}

/* Finds the digits that make the residuals divisible by p. */
static void substitute(lifter *l) {
    uint32_t *digits = l->digits;
    for (const line *row = l->lines; row < l->lines + l->rank; row++) {
        const uint32_t residual = (uint32_t)mpz_fdiv_ui(l->residuals + row->row, l->p);
        digits[row->pivot] = less_dot(residual, row->entries + row->first, digits + row->first,
                                      row->pivot - row->first, l->p);
    }
    for (int r = l->rank - 1; r >= 0; r--) {
        const line *row = &l->lines[r];
        const int j = row->pivot;
        const uint32_t rest =
            less_dot(digits[j], row->entries + j + 1, digits + j + 1, row->end - j - 1, l->p);
        digits[j] = times(rest, row->inverse, l->p);
    }
}

/* ---- In integers --------------------------------------------------------------------------- */

static void add_digit(lifter *l) {
    const vr_rows *M = l->M;
    substitute(l);
    vr_job_count(l->pool.job, (double)M->starts[M->count] + 0.03 * l->rank * l->rank, 0, 0);
    vr_job_count(l->pool.job, l->rank, (double)mpz_sizeinbase(l->modulus, 2) / 4, 0);
    for (const line *row = l->lines; row < l->lines + l->rank; row++) {
        mpz_ptr residual = l->residuals + row->row;
        for (size_t k = M->starts[row->row]; k < M->starts[row->row + 1]; k++)
            mpz_submul_ui(residual, M->numerators + k, l->digits[M->columns[k]]);
        mpz_divexact_ui(residual, residual, l->p);
        mpz_addmul_ui(l->x + row->pivot, l->modulus, l->digits[row->pivot]);
    }
    mpz_mul_ui(l->modulus, l->modulus, l->p);
}

/* Sets numerator j to the residue of x(j)·denominator that is nearest to 0. */
static void set_numerator(lifter *l, int j) {
    mpz_ptr z = l->numerators + j;
    vr_job_count(l->pool.job, 1, (double)mpz_sizeinbase(l->modulus, 2),
                 (double)mpz_sizeinbase(l->modulus, 2));
    mpz_mul(z, l->x + j, l->denominator);
    mpz_mod(z, z, l->modulus);
    if (mpz_sizeinbase(z, 2) + 1 >= mpz_sizeinbase(l->modulus, 2)) mpz_sub(z, z, l->modulus);
}

/* Multiplies the denominator by the least t that brings t·residue down to `bits` bits. */
static void extend_denominator(lifter *l, mpz_srcptr residue, size_t bits) {
    mpz_t r, r_before, t, t_before, quotient;
    mpz_inits(r, r_before, t, t_before, quotient, NULL);
    mpz_abs(r, residue);
    mpz_set(r_before, l->modulus);
    mpz_set_ui(t, 1);
    while (mpz_sizeinbase(r, 2) > bits && !vr_job_ends(l->pool.job)) {
        vr_job_count(l->pool.job, 2, (double)mpz_sizeinbase(r, 2) / 4, 0);
        mpz_tdiv_qr(quotient, r_before, r_before, r);
        mpz_addmul(t_before, quotient, t);
        mpz_swap(r, r_before);
        mpz_swap(t, t_before);
    }
    mpz_mul(l->denominator, l->denominator, t);
    mpz_clears(r, r_before, t, t_before, quotient, NULL);
}

/* Looks for the fractions, with half of the modulus's bits above the line and half below. */
static bool reconstruct(lifter *l) {
    const size_t bits = mpz_sizeinbase(l->modulus, 2) / 2 - 1;
    int stale = 0; /* numerators up to here belong to an earlier denominator */
    mpz_set_ui(l->denominator, 1);
    for (int j = 0; j < l->M->count; j++) {
        set_numerator(l, j);
        if (mpz_sizeinbase(l->numerators + j, 2) > bits) {
            extend_denominator(l, l->numerators + j, bits);
            stale = j + 1;
        }
        if (mpz_sizeinbase(l->denominator, 2) > bits || vr_job_ends(l->pool.job)) return false;
    }
    for (int j = 0; j < stale && !vr_job_ends(l->pool.job); j++) set_numerator(l, j);
    return true;
}

static bool equations_hold(lifter *l) {
    mpz_t sum;
    mpz_init(sum);
    int r = 0;
    for (; r < l->rank && !vr_job_ends(l->pool.job); r++) {
        vr_rows_dot(sum, l->M, l->lines[r].row, l->numerators);
        mpz_submul(sum, l->b + l->lines[r].row, l->denominator);
        if (mpz_sgn(sum)) break;
    }
    mpz_clear(sum);
    return r == l->rank;
}

static bool lift(lifter *l) {
    /* A digit lengthens x, the product behind each numerator, and then the caller's fractions. */
    const double digit_bytes = 4.0 * sizeof(uint32_t) * l->M->count;
    mpz_set_ui(l->modulus, 1);
    for (int64_t digits = 0;;) {
        const int64_t more = digits / 4 + 2;
        vr_pool_reserve(&l->pool, (double)more * digit_bytes);
        for (const int64_t goal = digits + more; digits < goal; digits++) {
            if (vr_job_ends(l->pool.job)) return false;
            add_digit(l);
        }
        if (reconstruct(l) && equations_hold(l)) return true;
    }
}

/* Overwrites v with M⁻¹v. */
static bool solve(lifter *l, mpq_ptr v) {
    vr_pool *pool = &l->pool;
    const int size = l->M->count;
    for (int i = 0; i < size; i++) {
        if (vr_job_ends(pool->job)) return false;
        mpz_mul(mpq_numref(v + i), mpq_numref(v + i), l->M->denominators + i);
        mpq_canonicalize(v + i);
    }
    uint32_t *entries = vr_pool_array(pool, size, size * sizeof *entries);
    l->lines = vr_pool_array(pool, size, sizeof *l->lines);
    l->digits = vr_pool_array(pool, size, sizeof *l->digits);
    l->b = vr_common_denominator(pool, v, size);
    l->residuals = vr_common_denominator(pool, v, size);
    l->x = vr_pool_integers(pool, size);
    l->numerators = vr_pool_integers(pool, size);
    l->modulus = vr_pool_integers(pool, 1);
    l->denominator = vr_pool_integers(pool, 1);
    if (vr_job_ends(pool->job)) return false;

    mpz_set_ui(l->modulus, pool->job->prime ? pool->job->prime : PRIMES_FROM);
    mpz_nextprime(l->modulus, l->modulus);
    l->p = pool->job->prime = (uint32_t)mpz_get_ui(l->modulus);
    reduce_rows(l, entries);
    for (int j = 0; j < size && !vr_job_ends(pool->job); j++) eliminate(l, j);
    if (!lift(l)) return false;

    mpz_mul(l->denominator, l->denominator, l->b + size);
    for (int j = 0; j < size && !vr_job_ends(pool->job); j++) {
        mpq_set_num(v + j, l->numerators + j);
        mpq_set_den(v + j, l->denominator);
        vr_job_count(pool->job, 20, (double)mpz_sizeinbase(l->denominator, 2),
                     (double)mpz_sizeinbase(l->denominator, 2));
        mpq_canonicalize(v + j);
    }
    return !vr_job_ends(pool->job);
}

int vr_rows_correct(vr_job *job, const vr_rows *M, const bool *chosen, int split,
                    mpq_srcptr residual, mpq_ptr v) {
    lifter l = {.pool = {.job = job}};
    const vr_rows S = vr_rows_select(&l.pool, M, chosen, split);
    mpq_ptr x = vr_pool_fractions(&l.pool, S.count);
    l.M = &S;
    for (int j = 0, at = 0; x && j < M->count; at += chosen[j++])
        if (chosen[j] && j >= split) mpq_set(x + at, residual + j);
    const bool solved = x && solve(&l, x);
    for (int j = 0, at = 0; solved && j < M->count && !vr_job_ends(job); at += chosen[j++])
        if (chosen[j] && j >= split) mpq_sub(v + j, v + j, x + at);
    vr_pool_free(&l.pool);
    return vr_job_ends(job) ? -1 : S.count - l.rank;
}
