#include "exact/matrix.h"

#include <stdlib.h>
#include <string.h>

#include "exact/number.h"

void vr_terms_add(vr_pool *pool, vr_terms *terms, int row, int column, mpq_ptr value) {
    if (terms->count == terms->room) {
        const size_t room = 2 * terms->room + 64;
        vr_term *more = vr_pool_array(pool, room, sizeof *more);
        if (!more) return;
        if (terms->count) memcpy(more, terms->at, terms->count * sizeof *more);
        terms->at = more;
        terms->room = room;
    }
    terms->at[terms->count++] = (vr_term){row, column, value};
}

int vr_term_order(const void *a, const void *b) {
    const vr_term *s = a, *t = b;
    return s->row != t->row ? s->row - t->row : s->column - t->column;
}

/* Makes row i from the terms first ≤ t < last. */
static bool build_row(vr_pool *pool, vr_rows *M, int i, const vr_term *terms, size_t first,
                      size_t last, mpz_ptr scaled) {
    mpz_ptr common = M->denominators + i;
    mpz_set_ui(common, 1);
    double bytes = 0;
    for (size_t t = first; t < last; t++) {
        if (t % 64 == 0 && vr_job_ends(pool->job)) return false;
        vr_fraction_widen(common, terms[t].value);
        bytes += vr_fraction_bytes(terms[t].value);
    }
    if (!vr_pool_reserve(pool, bytes + (double)(last - first) * vr_integer_bytes(common)))
        return false;

    size_t k = M->starts[i];
    for (size_t t = first; t < last; t++) {
        if (t % 64 == 0 && vr_job_ends(pool->job)) return false;
        vr_fraction_scale(scaled, terms[t].value, common);
        mpz_add(M->numerators + k, M->numerators + k, scaled);
        const bool complete = t + 1 == last || terms[t + 1].column != terms[t].column;
        if (complete && mpz_sgn(M->numerators + k)) M->columns[k++] = terms[t].column;
    }
    M->starts[i + 1] = k;
    return true;
}

bool vr_rows_build(vr_pool *pool, vr_rows *M, int count, vr_terms terms) {
    M->count = count;
    M->starts = vr_pool_array(pool, (size_t)count + 1, sizeof *M->starts);
    M->columns = vr_pool_array(pool, terms.count, sizeof *M->columns);
    M->numerators = vr_pool_integers(pool, terms.count);
    M->denominators = vr_pool_integers(pool, count);
    mpz_ptr scaled = vr_pool_integers(pool, 1);
    if (vr_job_ends(pool->job)) return false;

    if (terms.count) qsort(terms.at, terms.count, sizeof *terms.at, vr_term_order);
    size_t last = 0;
    for (int i = 0; i < count; i++) {
        const size_t first = last;
        while (last < terms.count && terms.at[last].row == i) last++;
        if (!build_row(pool, M, i, terms.at, first, last, scaled)) return false;
    }
    return true;
}

/* Makes `to` share the limbs of `from`; it must be neither changed nor cleared. */
static void share(mpz_ptr to, mpz_srcptr from) {
    mpz_roinit_n(to, mpz_limbs_read(from), mpz_sgn(from) * (mp_size_t)mpz_size(from));
}

vr_rows vr_rows_select(vr_pool *pool, const vr_rows *M, const bool *chosen, int split) {
    vr_rows S = {0};
    int *positions = vr_pool_array(pool, M->count, sizeof *positions);
    size_t room = 0;
    for (int i = 0; positions && i < M->count; i++) {
        positions[i] = chosen[i] ? S.count++ : -1;
        if (chosen[i]) room += M->starts[i + 1] - M->starts[i] + 1;
    }
    S.starts = vr_pool_array(pool, (size_t)S.count + 1, sizeof *S.starts);
    S.columns = vr_pool_array(pool, room, sizeof *S.columns);
    S.numerators = vr_pool_array(pool, room, sizeof *S.numerators);
    S.denominators = vr_pool_array(pool, S.count, sizeof *S.denominators);
    if (!positions || pool->job->code) return (vr_rows){0};

    size_t used = 0;
    for (int i = 0; i < M->count; i++) {
        if (!chosen[i]) continue;
        for (size_t k = M->starts[i]; k < M->starts[i + 1]; k++) {
            const int j = M->columns[k];
            if (!chosen[j] || (i < split && j < split)) continue;
            share(S.numerators + used, M->numerators + k);
            S.columns[used++] = positions[j];
        }
        if (split != VR_WHOLE && i >= split) {
            share(S.numerators + used, M->denominators + i);
            S.columns[used++] = positions[i];
        }
        share(S.denominators + positions[i], M->denominators + i);
        S.starts[positions[i] + 1] = used;
    }
    return S;
}

void vr_rows_dot(mpz_ptr sum, const vr_rows *M, int i, mpz_srcptr v) {
    mpz_set_ui(sum, 0);
    for (size_t k = M->starts[i]; k < M->starts[i + 1]; k++)
        mpz_addmul(sum, M->numerators + k, v + M->columns[k]);
}

bool vr_rows_multiply(vr_job *job, mpq_ptr product, const vr_rows *M, mpq_srcptr v) {
    vr_pool pool = {.job = job};
    mpz_srcptr z = vr_common_denominator(&pool, v, M->count);
    vr_pool_reserve(&pool, 2 * pool.bytes); /* the product's numerators and denominators */
    for (int i = 0; i < M->count && !vr_job_ends(job); i++) {
        vr_rows_dot(mpq_numref(product + i), M, i, z);
        mpz_mul(mpq_denref(product + i), M->denominators + i, z + M->count);
        mpq_canonicalize(product + i);
    }
    vr_pool_free(&pool);
    return !vr_job_ends(job);
}
