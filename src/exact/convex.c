/* Decides whether H is positive semidefinite. A Cholesky factor from doubles, checked in integers,
 * shows a part of H to be definite; often that is all of it. Each other variable then takes one
 * exact solve with that part. */
#include <math.h>
#include <stdlib.h>

#include "base/blas.h"
#include "base/error.h"
#include "exact/lifting.h"
#include "exact/model.h"

/* With H scaled to a diagonal near 1, the factor is that of H less this many times its order. That
 * is dozens of times the factor's usual rounding error; a larger error costs time only. */
#define SHIFT 0x1p-46

/* The part is chosen by pivots above this, which leaves room for the shift. */
#define CLEAR_PIVOT 0x1p-26

/* The bits that the factor's entries, which are at most 2, keep behind the point. */
#define FACTOR_BITS 60

enum { NONE = -1 };

/* H in doubles, with row and column i times 2^exponents[i]. */
typedef struct rounded {
    long *exponents;
    double *entries;
} rounded;

/* The quotient of entry k in row i is the result times 2^exponent. */
static double split_entry(const vr_rows *H, int i, size_t k, long *exponent) {
    long below;
    const double top = mpz_get_d_2exp(exponent, H->numerators + k);
    const double bottom = mpz_get_d_2exp(&below, H->denominators + i);
    *exponent -= below;
    return top / bottom;
}

/* Fills the lower triangle by rows, which to LAPACK is the upper. */
static rounded round_rows(vr_pool *pool, const vr_rows *H) {
    const size_t n = H->count;
    rounded R = {.exponents = vr_pool_array(pool, n, sizeof *R.exponents)};
    R.entries = vr_pool_array(pool, n, n * sizeof *R.entries);
    for (int i = 0; i < H->count && !vr_job_ends(pool->job); i++)
        for (size_t k = H->starts[i + 1]; k-- > H->starts[i];) {
            const int j = H->columns[k];
            if (j > i) continue;
            long exponent;
            const double fraction = split_entry(H, i, k, &exponent);
            if (j == i) R.exponents[i] = -exponent / 2;
            exponent += R.exponents[i] + R.exponents[j];
            R.entries[i * n + j] = scalbln(fraction, exponent < 8 ? exponent : 8); /* no overflow */
        }
    return R;
}

/* Overwrites R with integers L such that LLᵀ is nearly 4^FACTOR_BITS times the shifted R. */
static bool guess_factor(double *R, int order) {
    const size_t n = order;
    for (size_t i = 0; i < n; i++) R[i * n + i] -= SHIFT * order;
    if (LAPACK(dpotrf)(LAPACK_COL_MAJOR, 'U', order, R, order)) return false;
    for (size_t k = 0; k < n * n; k++) {
        R[k] = round(ldexp(R[k], FACTOR_BITS));
        if (!isfinite(R[k])) return false;
    }
    return true;
}

/* Sets rest, up to its entry i, to row i of 4^FACTOR_BITS·(the scaled H) − LLᵀ, rounded down. */
static void find_remainder(mpz_ptr rest, const vr_rows *H, rounded L, int i) {
    for (int j = 0; j <= i; j++) mpz_set_ui(rest + j, 0);
    for (size_t k = H->starts[i]; k < H->starts[i + 1] && H->columns[k] <= i; k++) {
        const int j = H->columns[k];
        const long shift = 2L * FACTOR_BITS + L.exponents[i] + L.exponents[j];
        (shift < 0 ? mpz_fdiv_q_2exp : mpz_mul_2exp)(rest + j, H->numerators + k, labs(shift));
        mpz_fdiv_q(rest + j, rest + j, H->denominators + i);
    }

    const size_t n = H->count;
    mpz_t a, b;
    mpz_inits(a, b, NULL);
    for (int t = 0; t <= i; t++) {
        mpz_set_d(a, L.entries[i * n + t]);
        for (int j = t; mpz_sgn(a) && j <= i; j++) {
            if (L.entries[j * n + t] == 0) continue;
            mpz_set_d(b, L.entries[j * n + t]);
            mpz_submul(rest + j, a, b);
        }
    }
    mpz_clears(a, b, NULL);
}

/* True only if H is positive definite: it is LLᵀ plus a strictly diagonally dominant remainder. */
static bool certified(vr_job *job, const vr_rows *H) {
    vr_pool pool = {.job = job};
    const rounded L = round_rows(&pool, H);
    mpz_ptr margins = vr_pool_integers(&pool, H->count), rest = vr_pool_integers(&pool, H->count);
    bool proved = !vr_job_ends(job) && H->count && guess_factor(L.entries, H->count);
    for (int i = 0; proved && i < H->count; i++) {
        find_remainder(rest, H, L, i);
        vr_job_count(job, (double)i * i / 8, 0, 0);
        mpz_add(margins + i, margins + i, rest + i);
        for (int j = 0; j < i; j++) {
            mpz_abs(rest + j, rest + j);
            mpz_add_ui(rest + j, rest + j, 1);
            mpz_sub(margins + i, margins + i, rest + j);
            mpz_sub(margins + j, margins + j, rest + j);
        }
        proved = !vr_job_ends(job);
    }
    for (int i = 0; proved && i < H->count; i++) proved = mpz_sgn(margins + i) > 0;
    vr_pool_free(&pool);
    return proved;
}

/* Marks a part of H that is proved definite, which may be empty. */
static void find_definite_part(vr_job *job, const vr_rows *H, bool *part) {
    vr_pool pool = {.job = job};
    const int n = H->count;
    const rounded R = round_rows(&pool, H);
    lapack_int *pivots = vr_pool_array(&pool, n, sizeof *pivots), rank = 0;
    double *work = vr_pool_array(&pool, n, 2 * sizeof *work);
    if (!vr_job_ends(job))
        LAPACK(dpstrf)(LAPACK_COL_MAJOR, 'U', n, R.entries, n, pivots, &rank, CLEAR_PIVOT, work);
    for (int k = 0; k < rank; k++) part[pivots[k] - 1] = true;
    const vr_rows chosen = vr_rows_select(&pool, H, part, VR_WHOLE);
    if (!certified(job, &chosen))
        for (int k = 0; k < rank; k++) part[pivots[k] - 1] = false;
    vr_pool_free(&pool);
}

/* Sets slopes to Hd, where d moves variable q by 1 and the part so that Hd is 0 there. That is
 * column q of the Schur complement. */
static bool find_slopes(vr_job *job, mpq_ptr slopes, const vr_rows *H, const bool *part, int q) {
    vr_pool pool = {.job = job};
    mpq_ptr d = vr_pool_fractions(&pool, H->count);
    for (int dependent = 1; dependent && !vr_job_ends(job);) { /* 0, but for an unlucky prime */
        for (int j = 0; j < H->count; j++) mpq_set_ui(d + j, j == q, 1);
        vr_rows_multiply(job, slopes, H, d);
        dependent = vr_rows_correct(job, H, part, VR_WHOLE, slopes, d);
    }
    const bool found = vr_rows_multiply(job, slopes, H, d);
    vr_pool_free(&pool);
    return found;
}

/* A variable that moves in some direction of negative curvature, or NONE. */
static int find_witness(vr_pool *pool, const vr_rows *H) {
    bool *part = vr_pool_array(pool, H->count, sizeof *part);
    mpq_ptr slopes = vr_pool_fractions(pool, H->count);
    if (vr_job_ends(pool->job) || !H->count || certified(pool->job, H)) return NONE;
    find_definite_part(pool->job, H, part);
    for (int q = 0; q < H->count; q++) {
        if (part[q]) continue;
        if (!find_slopes(pool->job, slopes, H, part, q)) return NONE;
        part[q] = mpq_sgn(slopes + q) > 0;
        for (int j = 0; !part[q] && j < H->count; j++)
            if (mpq_sgn(slopes + j)) return q;
    }
    return NONE;
}

/* Whether row j of H has more than a positive diagonal entry. */
static bool in_doubt(const vr_exact_model *model, int j) {
    const vr_rows *K = &model->K;
    for (size_t k = K->starts[j]; k < K->starts[j + 1] && K->columns[k] < model->n; k++)
        if (K->columns[k] != j || mpz_sgn(K->numerators + k) < 0) return true;
    return false;
}

void vr_exact_require_convex(vr_job *job, const vr_exact_model *model) {
    vr_pool pool = {.job = job};
    bool *doubtful = vr_pool_array(&pool, model->size, sizeof *doubtful);
    for (int j = 0; doubtful && j < model->n; j++) doubtful[j] = in_doubt(model, j);
    const vr_rows H = vr_rows_select(&pool, &model->K, doubtful, VR_WHOLE);
    int witness = find_witness(&pool, &H);
    for (int j = 0; doubtful && witness >= 0; j++)
        if (doubtful[j] && !witness--)
            job->code = vr_fail(job->error, VR_ERROR_NOT_CONVEX,
                                "taken exactly, the objective is not %s in a direction that moves "
                                "x[%d]; if only rounding did that to P, give it as fractions or %s",
                                model->sense > 0 ? "convex" : "concave", j,
                                model->sense > 0 ? "raise its diagonal" : "lower its diagonal");
    vr_pool_free(&pool);
}
