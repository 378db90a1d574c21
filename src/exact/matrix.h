/* Sparse matrices of fractions. Each row is integers over one denominator, so that a product needs
 * one greatest common divisor for each row, not for each entry. */
#ifndef VR_EXACT_MATRIX_H
#define VR_EXACT_MATRIX_H

#include "exact/pool.h"

typedef struct vr_term {
    int row, column;
    mpq_ptr value;
} vr_term;

/* A list that starts as {0}. */
typedef struct vr_terms {
    size_t count, room;
    vr_term *at;
} vr_terms;

void vr_terms_add(vr_pool *pool, vr_terms *terms, int row, int column, mpq_ptr value);

/* Orders terms by row and column, for qsort and bsearch. */
int vr_term_order(const void *a, const void *b);

/* Row i has numerators[k] / denominators[i] in columns[k], for starts[i] ≤ k < starts[i + 1].
 * Its columns ascend, and no entry is zero. */
typedef struct vr_rows {
    int count;
    size_t *starts;
    int *columns;
    mpz_ptr numerators, denominators;
} vr_rows;

/* The sum of the terms, which it sorts. Here and below, false means that the job has ended. */
bool vr_rows_build(vr_pool *pool, vr_rows *M, int count, vr_terms terms);

/* The rows and columns of a square M that are chosen, sharing its numbers.
 *
 * Unless `split` is VR_WHOLE, M must be zero from row and column `split` on. That block is then
 * taken as I, and the block before it as 0. */
enum { VR_WHOLE = -1 };
vr_rows vr_rows_select(vr_pool *pool, const vr_rows *M, const bool *chosen, int split);

/* sum = the numerators of row i times v. */
void vr_rows_dot(mpz_ptr sum, const vr_rows *M, int i, mpz_srcptr v);

/* product = Mv, for a square M. */
bool vr_rows_multiply(vr_job *job, mpq_ptr product, const vr_rows *M, mpq_srcptr v);

#endif
