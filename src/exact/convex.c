/* Decides whether H is positive semidefinite. Elimination in fractions always can, but its numbers
 * grow fast; so a Cholesky factor from doubles is first tried as a certificate. */
#include <math.h>

#include "engine/blas.h"
#include "exact/model.h"
#include "exact/number.h"
#include "model/error.h"

/* The certificate is for H less this many times its order and its diagonal. That is some dozens of
 * times the usual rounding error of the factor; if the error is larger, it costs time only. */
#define SHIFT 0x1p-46

/* The bits that the factor's entries, which are at most 2, keep behind the point. */
#define FACTOR_BITS 60L

/* The part of H that is not diagonal. */
typedef struct block {
    vr_pool pool;
    int order;
    int *variables; /* of each row of the block */
    mpq_ptr *H;     /* by rows, up to the diagonal; NULL for a zero */
} block;

static size_t triangle(int i, int j) {
    return i < j ? triangle(j, i) : (size_t)i * ((size_t)i + 1) / 2 + (size_t)j;
}

static int sign_at(const block *b, int i, int j) {
    mpq_srcptr entry = b->H[triangle(i, j)];
    return entry ? mpq_sgn(entry) : 0;
}

static mpq_ptr entry_at(block *b, int i, int j) {
    mpq_ptr *entry = &b->H[triangle(i, j)];
    if (!*entry) *entry = vr_pool_fractions(&b->pool, 1);
    return *entry;
}

/* Fills in the block. Returns a variable with a negative diagonal entry, or −1. */
static int extract(block *b, const vr_exact_model *model) {
    const vr_rows *K = &model->K;
    int *positions = vr_pool_array(&b->pool, model->n, sizeof *positions);
    b->variables = vr_pool_array(&b->pool, model->n, sizeof *b->variables);
    if (b->pool.job->code) return -1;
    for (int j = 0; j < model->n; j++) {
        bool coupled = false;
        for (size_t k = K->starts[j]; k < K->starts[j + 1] && K->columns[k] < model->n; k++) {
            if (K->columns[k] != j) coupled = true;
            if (K->columns[k] == j && mpz_sgn(K->numerators + k) < 0) return j;
        }
        positions[j] = b->order;
        if (coupled) b->variables[b->order++] = j;
    }

    vr_pool_reserve(&b->pool, 8.0 * b->order * b->order); /* so that triangle() cannot overflow */
    b->H = vr_pool_array(&b->pool, triangle(b->order, 0), sizeof(mpq_ptr));
    for (int i = 0; i < b->order && !vr_job_ends(b->pool.job); i++) {
        const int j = b->variables[i];
        for (size_t k = K->starts[j]; k < K->starts[j + 1] && K->columns[k] <= j; k++) {
            mpq_ptr entry = entry_at(b, i, positions[K->columns[k]]);
            if (!entry) break;
            mpq_set_num(entry, K->numerators + k);
            mpq_set_den(entry, K->denominators + j);
            mpq_canonicalize(entry);
            vr_pool_reserve(&b->pool, vr_fraction_bytes(entry));
        }
    }
    return -1;
}

/* ---- The certificate ----------------------------------------------------------------------- */

static void times_power_of_two(mpq_ptr q, long exponent) {
    (exponent < 0 ? mpq_div_2exp : mpq_mul_2exp)(q, q, (mp_bitcnt_t)labs(exponent));
}

/* Scales rows and columns alike by powers of two, to a diagonal near 1. */
static void equilibrate(block *b) {
    for (int i = 0; i < b->order && !vr_job_ends(b->pool.job); i++) {
        mpq_ptr diagonal = b->H[triangle(i, i)];
        if (!diagonal) continue;
        const long top = (long)mpz_sizeinbase(mpq_numref(diagonal), 2);
        const long exponent = ((long)mpz_sizeinbase(mpq_denref(diagonal), 2) - top) / 2;
        times_power_of_two(diagonal, exponent);
        for (int j = 0; j < b->order; j++)
            if (sign_at(b, i, j)) times_power_of_two(b->H[triangle(i, j)], exponent);
    }
}

/* Fills L, by rows, with integers such that LLᵀ is nearly 4^FACTOR_BITS times the shifted H. */
static bool guess_factor(const block *b, double *L) {
    const size_t n = b->order;
    for (int i = 0; i < b->order; i++) {
        if (vr_job_ends(b->pool.job)) return false;
        for (int j = 0; j <= i; j++)
            if (sign_at(b, i, j)) L[i * n + j] = vr_fraction_nearest(b->H[triangle(i, j)]);
        L[i * n + i] -= SHIFT * b->order;
    }
    if (LAPACK(dpotrf)(LAPACK_COL_MAJOR, 'U', b->order, L, b->order)) return false;
    for (size_t k = 0; k < n * n; k++) {
        L[k] = round(ldexp(L[k], FACTOR_BITS));
        if (!isfinite(L[k])) return false;
    }
    return true;
}

/* Whether 4^FACTOR_BITS·H − LLᵀ is diagonally dominant, which proves H semidefinite. */
static bool remainder_dominant(const block *b, vr_pool *pool, const double *L) {
    const size_t n = b->order;
    mpz_ptr margins = vr_pool_integers(pool, n), row = vr_pool_integers(pool, n);
    mpz_ptr rest = vr_pool_integers(pool, 1), factor = vr_pool_integers(pool, 1);
    int *nonzeros = vr_pool_array(pool, n, sizeof *nonzeros);
    for (int i = 0; i < b->order; i++) {
        if (vr_job_ends(pool->job)) return false;
        int count = 0;
        for (int k = 0; k <= i; k++)
            if (L[i * n + k] != 0) {
                mpz_set_d(row + count, L[i * n + k]);
                nonzeros[count++] = k;
            }
        for (int j = 0; j <= i; j++) {
            mpz_set_ui(rest, 0); /* it will be the entry, rounded down */
            if (sign_at(b, i, j)) {
                mpz_mul_2exp(rest, mpq_numref(b->H[triangle(i, j)]), 2 * FACTOR_BITS);
                mpz_fdiv_q(rest, rest, mpq_denref(b->H[triangle(i, j)]));
            }
            for (int t = 0; t < count && nonzeros[t] <= j; t++) {
                if (L[j * n + nonzeros[t]] == 0) continue;
                mpz_set_d(factor, L[j * n + nonzeros[t]]);
                mpz_submul(rest, row + t, factor);
            }
            if (j == i) break;
            mpz_abs(rest, rest);
            mpz_add_ui(rest, rest, 1);
            mpz_sub(margins + i, margins + i, rest);
            mpz_sub(margins + j, margins + j, rest);
        }
        mpz_add(margins + i, margins + i, rest);
    }
    for (int i = 0; i < b->order; i++)
        if (mpz_sgn(margins + i) < 0) return false;
    return true;
}

static bool certified(block *b) {
    vr_pool pool = {.job = b->pool.job};
    double *L = vr_pool_array(&pool, b->order, b->order * sizeof *L);
    equilibrate(b);
    const bool proved = L && guess_factor(b, L) && remainder_dominant(b, &pool, L);
    vr_pool_free(&pool);
    return proved;
}

/* ---- Elimination --------------------------------------------------------------------------- */

/* Subtracts H(·, p)·H(p, ·)/H(p, p) from the rows and columns listed, and recounts their entries.
 */
static void eliminate(block *b, int p, const int *rows, int count, int *degrees) {
    mpq_ptr ratio = vr_pool_fractions(&b->pool, 1), product = vr_pool_fractions(&b->pool, 1);
    for (int s = 0; s < count && !vr_job_ends(b->pool.job); s++) {
        mpq_div(ratio, b->H[triangle(rows[s], p)], b->H[triangle(p, p)]);
        double growth = 0;
        for (int t = 0; t <= s; t++) {
            mpq_ptr entry = entry_at(b, rows[s], rows[t]);
            if (vr_job_ends(b->pool.job)) return;
            const int before = mpq_sgn(entry) != 0;
            growth -= vr_fraction_bytes(entry);
            mpq_mul(product, ratio, b->H[triangle(rows[t], p)]);
            mpq_sub(entry, entry, product);
            growth += vr_fraction_bytes(entry);
            if (t == s) break;
            degrees[rows[s]] += (mpq_sgn(entry) != 0) - before;
            degrees[rows[t]] += (mpq_sgn(entry) != 0) - before;
        }
        degrees[rows[s]]--;
        vr_pool_reserve(&b->pool, 2 * growth); /* GMP keeps the room of the unreduced fraction */
    }
}

/* Eliminates, sparsest row first. Returns a variable that shows H to be indefinite, or −1. */
static int first_bad_pivot(block *b) {
    int *degrees = vr_pool_array(&b->pool, b->order, sizeof *degrees); /* −1 once eliminated */
    int *rows = vr_pool_array(&b->pool, b->order, sizeof *rows);
    for (int i = 0; i < b->order && !b->pool.job->code; i++)
        for (int j = 0; j < b->order; j++) degrees[i] += j != i && sign_at(b, i, j);

    while (!vr_job_ends(b->pool.job)) {
        int p = -1, count = 0;
        for (int i = 0; i < b->order; i++) {
            if (degrees[i] < 0) continue;
            if (sign_at(b, i, i) < (degrees[i] > 0)) return b->variables[i];
            if (p < 0 || degrees[i] < degrees[p]) p = i;
        }
        if (p < 0) break;
        degrees[p] = -1;
        for (int i = 0; i < b->order; i++)
            if (degrees[i] >= 0 && sign_at(b, i, p)) rows[count++] = i;
        eliminate(b, p, rows, count, degrees);
    }
    return -1;
}

void vr_exact_require_convex(vr_job *job, const vr_exact_model *model) {
    block b = {.pool = {.job = job}};
    int bad = extract(&b, model);
    if (bad < 0 && b.order && !vr_job_ends(job) && !certified(&b)) bad = first_bad_pivot(&b);
    vr_pool_free(&b.pool);
    if (bad >= 0)
        job->code = vr_fail(job->error, VR_ERROR_NOT_CONVEX,
                            "taken exactly, the objective is not %s: it curves the wrong way in a "
                            "direction that moves x[%d]. If P is %s semidefinite but for rounding, "
                            "give it as fractions or %s",
                            model->sense > 0 ? "convex" : "concave", bad,
                            model->sense > 0 ? "positive" : "negative",
                            model->sense > 0 ? "add a ridge" : "lower its diagonal");
}
