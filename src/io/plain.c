#include "io/plain.h"

#include "base/error.h"
#include "io/number.h"
#include "model/problem.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>

/* After a failure, nothing more is added. */
typedef struct builder {
    vr_plain *plain;
    bool failed;
} builder;

static int add_member(builder *b, vr_list *list, vr_member member) {
    b->failed = b->failed || !VR_PUSH(list, &member);
    return (int)list->count - 1;
}

static void add_term(builder *b, vr_list *list, int row, int column, double value) {
    const vr_term term = {row, column, value};
    if (value != 0) b->failed = b->failed || !VR_PUSH(list, &term);
}

static void add_entry(builder *b, int row, int column, double value) {
    const bool by_rows = b->plain->format == VR_FORMAT_LP;
    add_term(b, &b->plain->entries, by_rows ? column : row, by_rows ? row : column, value);
}

static void add_product(builder *b, int row, int column, double value) {
    add_term(b, &b->plain->products, row, column, value);
}

static void add_below_diagonal(builder *b, int row, int column, double value) {
    if (row > column) add_product(b, row, column, value);
}

static void add_matrix(builder *b, const vr_matrix *M, int first_row,
                       void (*add)(builder *, int, int, double)) {
    const bool by_rows = vr_is_by_rows(M);
    for (int k = 0; M->rows && M->columns && k < vr_line_count(M); k++) {
        const vr_line line = vr_line_of(M, k);
        for (int at = 0; at < line.count; at++) {
            const int other = vr_line_index(&line, at);
            add(b, first_row + (by_rows ? k : other), by_rows ? other : k, line.values[at]);
        }
    }
}

char vr_range_type(double lower, double upper) {
    const double range = upper - lower;
    if (range >= VR_FILE_INFINITY) return 0;
    return (char)(lower + range == upper ? 'G' : upper - range == lower ? 'L' : 0);
}

/* Readers drop the free rows of MPS, and in LP files HiGHS and GLPK take just one limit. */
static bool can_state(vr_format format, double lower, double upper) {
    if (isinf(lower) || isinf(upper)) return isfinite(lower) || isfinite(upper);
    return lower == upper || (format == VR_FORMAT_MPS && vr_range_type(lower, upper));
}

static void add_rows(builder *b, const vr_data *data) {
    vr_plain *plain = b->plain;
    for (int i = 0; i < data->A.rows; i++) {
        vr_member row = {.lower = data->row_lower[i], .upper = data->row_upper[i]};
        if (!can_state(plain->format, row.lower, row.upper)) {
            const vr_member slack = {row.lower, row.upper, 0, "slack", i + 1};
            add_entry(b, i, add_member(b, &plain->columns, slack), -1);
            row.lower = row.upper = 0;
        }
        row.stem = "r", row.number = i + 1;
        add_member(b, &plain->rows, row);
    }
    add_matrix(b, &data->A, 0, add_entry);
}

/* Returns the row, for the caller to fill in. */
static int add_square(builder *b, const char *stem, int index, double target, double weight) {
    const int row = add_member(b, &b->plain->rows, (vr_member){target, target, 0, stem, index + 1});
    const int residual =
        add_member(b, &b->plain->columns, (vr_member){-INFINITY, INFINITY, 0, stem, index + 1});
    add_entry(b, row, residual, -1);
    add_product(b, residual, residual, weight);
    return row;
}

static void add_curvature(builder *b, const vr_data *data) {
    for (int i = 0; i < data->E.rows; i++)
        add_square(b, "residual", i, data->f[i], vr_weight(data, i));
    add_matrix(b, &data->E, data->A.rows, add_entry);
    add_matrix(b, &data->P, 0, add_below_diagonal);
    for (int j = 0; j < data->columns; j++) {
        const double own = data->P.layout ? vr_matrix_entry(&data->P, j, j) : 0;
        const double sum = own + data->ridge;
        const bool exact = sum - own == data->ridge && sum - data->ridge == own;
        add_product(b, j, j, exact ? sum : own);
        if (!exact) add_entry(b, add_square(b, "ridge", j, 0, data->ridge), j, 1);
    }
}

/* In an LP file, GLPK refuses a constant in the objective and Gurobi takes it for a variable. For
 * the linear problems that it reads, GLPK also needs a row and a column. */
static void suit_lp_readers(builder *b) {
    vr_plain *plain = b->plain;
    if (plain->offset != 0 || !plain->columns.count)
        add_member(b, &plain->columns, (vr_member){1, 1, plain->offset, "constant", 0});
    plain->offset = 0;
    if (!plain->rows.count && !plain->products.count)
        add_member(b, &plain->rows, (vr_member){.stem = "empty"});
}

vr_code vr_make_plain(const vr_data *data, vr_format format, vr_plain *plain, vr_error *error) {
    *plain = (vr_plain){.format = format, .maximise = data->maximise, .offset = data->offset};
    builder b = {.plain = plain};
    for (int j = 0; j < data->columns; j++)
        add_member(&b, &plain->columns,
                   (vr_member){data->lower[j], data->upper[j], data->c[j], "x", j + 1});
    add_rows(&b, data);
    add_curvature(&b, data);
    if (format == VR_FORMAT_LP) suit_lp_readers(&b);
    if (plain->entries.count > INT_MAX || plain->products.count > INT_MAX)
        return vr_fail(error, VR_ERROR_LIMIT, "a matrix passes the limit of %d entries", INT_MAX);
    const int rows = (int)plain->rows.count, columns = (int)plain->columns.count;
    const int most = rows > columns ? rows : columns;
    return !b.failed && vr_sort_terms(&plain->entries, most, most) &&
                   vr_sort_terms(&plain->products, columns, columns)
               ? VR_OK
               : vr_out_of_memory(error);
}

void vr_plain_free(vr_plain *plain) {
    free(plain->columns.items);
    free(plain->rows.items);
    free(plain->entries.items);
    free(plain->products.items);
}
