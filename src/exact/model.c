#include "exact/model.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "exact/number.h"
#include "model/matrix.h"

enum { PARTS = VR_PART_UPPER + 1 };

static const char *const PART_NAMES[PARTS] = {
    "E",      "f", "weights",   "ridge",     "P",     "c",
    "offset", "A", "row_lower", "row_upper", "lower", "upper",
};

typedef struct loader {
    vr_pool pool; /* of what is needed only while loading */
    vr_matrix doubles[PARTS];
    vr_terms numbers[PARTS]; /* from data->exact, sorted */
} loader;

/* ---- The true value of each part ----------------------------------------------------------- */

static vr_matrix column(int rows, const double *values) {
    return vr_col_major(rows, 1, values);
}

static void view_parts(vr_matrix *views, const vr_data *data) {
    const int n = data->columns, m = data->A.rows, p = data->E.rows;
    views[VR_PART_E] = data->E;
    views[VR_PART_F] = column(p, data->f);
    views[VR_PART_WEIGHTS] = column(p, data->weights);
    views[VR_PART_RIDGE] = column(1, &data->ridge);
    views[VR_PART_P] = data->P;
    views[VR_PART_C] = column(n, data->c);
    views[VR_PART_OFFSET] = column(1, &data->offset);
    views[VR_PART_A] = data->A;
    views[VR_PART_ROW_LOWER] = column(m, data->row_lower);
    views[VR_PART_ROW_UPPER] = column(m, data->row_upper);
    views[VR_PART_LOWER] = column(n, data->lower);
    views[VR_PART_UPPER] = column(n, data->upper);
}

static vr_code read_number(mpq_ptr value, const vr_number *number, vr_error *error) {
    const vr_code code = vr_fraction_read(value, number->text);
    const char *name = PART_NAMES[number->part];
    if (code == VR_ERROR_LIMIT)
        return vr_fail(error, code,
                       "the exact %s[%d, %d] has over %d digits, or an exponent past ±%d", name,
                       number->row, number->column, VR_MAX_DIGITS, VR_MAX_EXPONENT);
    if (code)
        return vr_fail(error, VR_ERROR_ARGUMENT,
                       "the exact %s[%d, %d] is not a decimal, nor one divided by a nonzero other",
                       name, number->row, number->column);
    return VR_OK;
}

static void read_numbers(loader *l, const vr_data *data) {
    vr_job *job = l->pool.job;
    mpq_ptr values = vr_pool_fractions(&l->pool, data->exact_count);
    for (size_t k = 0; k < data->exact_count && !vr_job_ends(job); k++) {
        const vr_number *number = &data->exact[k];
        job->code = read_number(values + k, number, job->error);
        if (vr_pool_reserve(&l->pool, vr_fraction_bytes(values + k)))
            vr_terms_add(&l->pool, &l->numbers[number->part], number->row, number->column,
                         values + k);
    }
    for (vr_terms *part = l->numbers; part < l->numbers + PARTS; part++)
        if (part->count) qsort(part->at, part->count, sizeof *part->at, vr_term_order);
}

static bool has_number(const vr_terms *numbers, vr_term entry) {
    return numbers->count &&
           bsearch(&entry, numbers->at, numbers->count, sizeof entry, vr_term_order);
}

/* Adds those doubles in a row, or a column, of a matrix that no number replaces. */
static void read_line(loader *l, vr_terms *terms, vr_part part, int at) {
    const bool by_rows = vr_is_by_rows(&l->doubles[part]);
    const vr_line line = vr_line_of(&l->doubles[part], at);
    size_t count = 0;
    for (int k = 0; k < line.count; k++) count += line.values[k] != 0;
    mpq_ptr value = vr_pool_fractions(&l->pool, count);
    for (int k = 0; value && k < line.count; k++) {
        const int index = vr_line_index(&line, k);
        const vr_term entry = {by_rows ? at : index, by_rows ? index : at, value};
        if (line.values[k] == 0 || has_number(&l->numbers[part], entry)) continue;
        mpq_set_d(value, line.values[k]);
        vr_terms_add(&l->pool, terms, entry.row, entry.column, value++);
    }
}

static vr_terms read_matrix(loader *l, vr_part part) {
    const vr_matrix *M = &l->doubles[part];
    vr_terms terms = {0};
    for (int at = 0; M->layout && M->rows && at < vr_line_count(M); at++)
        if (!vr_job_ends(l->pool.job)) read_line(l, &terms, part, at);
    for (size_t t = 0; t < l->numbers[part].count; t++) {
        const vr_term number = l->numbers[part].at[t];
        vr_terms_add(&l->pool, &terms, number.row, number.column, number.value);
    }
    return terms;
}

/* Only weights can lack doubles, and are then ones. `finite` may be NULL. */
static void read_vector(const loader *l, vr_part part, mpq_ptr v, bool *finite) {
    const vr_matrix *doubles = &l->doubles[part];
    for (int i = 0; i < doubles->rows; i++) {
        const double value = doubles->values ? doubles->values[i] : 1;
        const bool replaced = has_number(&l->numbers[part], (vr_term){.row = i});
        if (!replaced && isfinite(value)) mpq_set_d(v + i, value);
        if (finite) finite[i] = replaced || isfinite(value);
    }
    for (size_t t = 0; t < l->numbers[part].count; t++) {
        const vr_term number = l->numbers[part].at[t];
        mpq_add(v + number.row, v + number.row, number.value);
    }
}

static mpq_ptr read_nonnegative(loader *l, vr_part part) {
    vr_job *job = l->pool.job;
    mpq_ptr v = vr_pool_fractions(&l->pool, l->doubles[part].rows);
    if (!v) return NULL;
    read_vector(l, part, v, NULL);
    for (int i = 0; i < l->doubles[part].rows && !job->code; i++)
        if (mpq_sgn(v + i) < 0)
            job->code = vr_fail(job->error, VR_ERROR_ARGUMENT, "the exact %s[%d] is negative",
                                PART_NAMES[part], i);
    return v;
}

static void read_bounds(const loader *l, vr_exact_model *model) {
    vr_job *job = l->pool.job;
    const vr_bounds lower = model->lower, upper = model->upper;
    const int n = model->n;
    read_vector(l, VR_PART_LOWER, lower.values, lower.finite);
    read_vector(l, VR_PART_UPPER, upper.values, upper.finite);
    read_vector(l, VR_PART_ROW_LOWER, lower.values + n, lower.finite + n);
    read_vector(l, VR_PART_ROW_UPPER, upper.values + n, upper.finite + n);
    for (int j = 0; j < model->size && !job->code; j++) {
        const char *row = j < n ? "" : "row_";
        const int index = j < n ? j : j - n;
        if (lower.finite[j] && upper.finite[j] && mpq_cmp(lower.values + j, upper.values + j) > 0)
            job->code =
                vr_fail(job->error, VR_ERROR_ARGUMENT, "the exact %slower[%d] is above %supper[%d]",
                        row, index, row, index);
    }
}

/* ---- The objective and K ------------------------------------------------------------------- */

/* Makes the rows of [E −f]ᵀ, and of the same with each column times its weight. */
static bool read_system(loader *l, int n, vr_rows *plain, vr_rows *weighted) {
    vr_terms terms = read_matrix(l, VR_PART_E);
    const vr_terms f = read_matrix(l, VR_PART_F);
    for (size_t t = 0; t < f.count; t++) {
        mpq_neg(f.at[t].value, f.at[t].value);
        vr_terms_add(&l->pool, &terms, f.at[t].row, n, f.at[t].value);
    }
    for (size_t t = 0; t < terms.count; t++)
        terms.at[t] = (vr_term){terms.at[t].column, terms.at[t].row, terms.at[t].value};
    mpq_srcptr weights = read_nonnegative(l, VR_PART_WEIGHTS);
    if (!vr_rows_build(&l->pool, plain, n + 1, terms)) return false;

    *weighted = *plain;
    if (!l->doubles[VR_PART_WEIGHTS].values && !l->numbers[VR_PART_WEIGHTS].count) return true;
    for (size_t t = 0; t < terms.count; t++) {
        mpq_srcptr weight = weights + terms.at[t].column;
        if (vr_job_ends(l->pool.job) || !vr_pool_reserve(&l->pool, vr_fraction_bytes(weight)))
            return false;
        mpq_mul(terms.at[t].value, terms.at[t].value, weight);
    }
    return vr_rows_build(&l->pool, weighted, n + 1, terms);
}

static void add_symmetric(loader *l, vr_terms *terms, int i, int j, mpq_ptr value) {
    vr_terms_add(&l->pool, terms, i, j, value);
    vr_terms_add(&l->pool, terms, j, i, value);
}

/* The rows, up to the present one, that share a column with it. */
typedef struct neighbours {
    struct link {
        const struct link *before; /* in the same column */
        int row;
    } * links, **last; /* for each entry, and for each column */
    int *met, *met_by; /* those rows; and for each row, 1 more than the last that met it */
} neighbours;

/* Takes the rows in order, and returns how many row i meets. */
static int meet(neighbours *near, const vr_rows *M, int i) {
    int count = 0;
    for (size_t k = M->starts[i]; k < M->starts[i + 1]; k++) {
        near->links[k] = (struct link){near->last[M->columns[k]], i};
        near->last[M->columns[k]] = near->links + k;
        for (const struct link *at = near->links + k; at && count <= i; at = at->before) {
            if (near->met_by[at->row] != i + 1) near->met[count++] = at->row;
            near->met_by[at->row] = i + 1;
        }
    }
    return count;
}

/* The terms of [E −f]ᵀ diag(weights) [E −f]. Squaring loses nothing in fractions. */
static vr_terms read_squares(loader *l, int n) {
    vr_terms terms = {0};
    vr_rows plain, weighted;
    mpz_ptr dense = vr_pool_integers(&l->pool, l->doubles[VR_PART_F].rows);
    mpz_ptr sum = vr_pool_integers(&l->pool, 1);
    if (!read_system(l, n, &plain, &weighted)) return terms;
    neighbours near;
    near.links = vr_pool_array(&l->pool, plain.starts[n + 1], sizeof *near.links);
    near.last = vr_pool_array(&l->pool, l->doubles[VR_PART_F].rows, sizeof(struct link *));
    near.met = vr_pool_array(&l->pool, n + 1, sizeof *near.met);
    near.met_by = vr_pool_array(&l->pool, n + 1, sizeof *near.met_by);

    for (int i = 0; i <= n && !l->pool.job->code; i++) {
        for (size_t k = weighted.starts[i]; k < weighted.starts[i + 1]; k++)
            mpz_set(dense + weighted.columns[k], weighted.numerators + k);
        for (int count = meet(&near, &plain, i); count--;) {
            const int j = near.met[count];
            vr_rows_dot(sum, &plain, j, dense);
            if (!mpz_sgn(sum)) continue;
            vr_pool_reserve(&l->pool, 2 * vr_integer_bytes(sum));
            mpq_ptr value = vr_pool_fractions(&l->pool, 1);
            if (vr_job_ends(l->pool.job)) return terms;
            mpz_set(mpq_numref(value), sum);
            mpz_mul(mpq_denref(value), weighted.denominators + i, plain.denominators + j);
            mpq_canonicalize(value);
            vr_terms_add(&l->pool, &terms, i, j, value);
            if (j < i) vr_terms_add(&l->pool, &terms, j, i, value);
        }
        for (size_t k = weighted.starts[i]; k < weighted.starts[i + 1]; k++)
            mpz_set_ui(dense + weighted.columns[k], 0);
    }
    return terms;
}

/* Sets g and the constant, and returns the terms of H, all in the user's sense. */
static vr_terms read_objective(loader *l, vr_exact_model *model, vr_terms squares) {
    const int n = model->n;
    vr_terms H = {0};
    read_vector(l, VR_PART_C, model->g, NULL);
    read_vector(l, VR_PART_OFFSET, model->constant, NULL);
    for (size_t t = 0; t < squares.count; t++) {
        const vr_term term = squares.at[t];
        if (term.column < n && term.row < n) {
            vr_terms_add(&l->pool, &H, term.row, term.column, term.value);
        } else if (term.row < n) {
            mpq_add(model->g + term.row, model->g + term.row, term.value);
        } else if (term.column == n) {
            mpq_div_2exp(term.value, term.value, 1);
            mpq_add(model->constant, model->constant, term.value);
        }
    }

    mpq_ptr ridge = read_nonnegative(l, VR_PART_RIDGE);
    for (int j = 0; ridge && mpq_sgn(ridge) && j < n; j++) vr_terms_add(&l->pool, &H, j, j, ridge);

    const vr_terms P = read_matrix(l, VR_PART_P); /* it counts as ½(P + Pᵀ) */
    for (size_t t = 0; t < P.count; t++) {
        mpq_div_2exp(P.at[t].value, P.at[t].value, 1);
        add_symmetric(l, &H, P.at[t].row, P.at[t].column, P.at[t].value);
    }
    return H;
}

static void negate_objective(vr_exact_model *model) {
    const vr_rows *K = &model->K;
    mpq_neg(model->constant, model->constant);
    for (int j = 0; j < model->n; j++) {
        mpq_neg(model->g + j, model->g + j);
        for (size_t k = K->starts[j]; k < K->starts[j + 1] && K->columns[k] < model->n; k++)
            mpz_neg(K->numerators + k, K->numerators + k);
    }
}

static bool load(vr_pool *pool, loader *l, vr_exact_model *model, const vr_data *data) {
    view_parts(l->doubles, data);
    read_numbers(l, data);
    if (vr_job_ends(pool->job)) return false;
    read_bounds(l, model);

    const vr_terms squares = read_squares(l, model->n);
    if (!vr_rows_build(pool, &model->squares, model->n + 1, squares)) return false;
    vr_terms K = read_objective(l, model, squares);
    const vr_terms A = read_matrix(l, VR_PART_A);
    for (size_t t = 0; t < A.count; t++)
        add_symmetric(l, &K, model->n + A.at[t].row, A.at[t].column, A.at[t].value);
    if (!vr_rows_build(pool, &model->K, model->size, K)) return false;
    if (data->maximise) negate_objective(model);
    return true;
}

bool vr_exact_model_load(vr_pool *pool, vr_exact_model *model, const vr_data *data) {
    vr_job *job = pool->job;
    const int n = data->columns, size = n + data->A.rows;
    *model = (vr_exact_model){.n = n, .size = size, .sense = data->maximise ? -1 : 1};
    model->g = vr_pool_fractions(pool, n);
    model->constant = vr_pool_fractions(pool, 1);
    model->lower.values = vr_pool_fractions(pool, size);
    model->upper.values = vr_pool_fractions(pool, size);
    model->lower.finite = vr_pool_array(pool, size, sizeof(bool));
    model->upper.finite = vr_pool_array(pool, size, sizeof(bool));

    loader l = {.pool = {.job = job}};
    const bool loaded = load(pool, &l, model, data);
    vr_pool_free(&l.pool);
    if (loaded && (data->P.layout || data->maximise)) vr_exact_require_convex(job, model);
    return !vr_job_ends(job);
}

/* ---- Places -------------------------------------------------------------------------------- */

bool vr_exact_fixed(const vr_exact_model *model, int j) {
    return model->lower.finite[j] && model->upper.finite[j] &&
           mpq_equal(model->lower.values + j, model->upper.values + j);
}

int vr_exact_resting_place(const vr_exact_model *model, int j) {
    if (model->lower.finite[j] && mpq_sgn(model->lower.values + j) >= 0) return VR_AT_LOWER;
    if (model->upper.finite[j] && mpq_sgn(model->upper.values + j) <= 0) return VR_AT_UPPER;
    return VR_AT_ZERO;
}

void vr_exact_value_at(mpq_ptr value, const vr_exact_model *model, int j, int place) {
    if (place == VR_ACTIVE) place = vr_exact_resting_place(model, j);
    if (place == VR_AT_ZERO)
        mpq_set_ui(value, 0, 1);
    else
        mpq_set(value, (place == VR_AT_LOWER ? model->lower : model->upper).values + j);
}

void vr_exact_value_near(mpq_ptr value, const vr_exact_model *model, int j, double x) {
    mpq_set_d(value, isfinite(x) ? x : 0);
    if (model->lower.finite[j] && mpq_cmp(value, model->lower.values + j) < 0)
        mpq_set(value, model->lower.values + j);
    if (model->upper.finite[j] && mpq_cmp(value, model->upper.values + j) > 0)
        mpq_set(value, model->upper.values + j);
}
