#include "io/draft.h"

#include "io/term.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define INTEGERS_NAMED 5

/* ---- Collecting ---------------------------------------------------------------------------- */

bool vr_draft_literal(vr_draft *draft, vr_numeral numeral, vr_literal *literal) {
    vr_text *text = draft->text;
    const int shown = numeral.length < 40 ? (int)numeral.length : 40;
    *literal = (vr_literal){.value = numeral.value};
    if (numeral.too_many_digits)
        return vr_text_fail(text, VR_ERROR_LIMIT,
                            "a number of %zu characters passes the limit of %d digits",
                            numeral.length, VR_MAX_DIGITS);
    if (isnan(numeral.value))
        return vr_malformed(text, "%.*s divides by zero", shown, numeral.text);
    if (!draft->exact) return true;
    if (numeral.extreme || isinf(numeral.value))
        return vr_text_fail(
            text, VR_ERROR_LIMIT,
            "%.*s passes the limits of exact mode: exponents of ±%d, and values of 1.79e308", shown,
            numeral.text, VR_MAX_EXPONENT);
    literal->numeral = draft->numerals.count + 1;
    return vr_list_append_string(&draft->numerals, numeral.text, numeral.length) ||
           vr_no_memory(text);
}

int vr_draft_find_column(vr_draft *draft, const char *name, size_t length) {
    int column = vr_names_find(&draft->column_names, name, length);
    if (column >= 0) return column;
    const vr_column fresh = {.upper.value = INFINITY};
    if (VR_PUSH(&draft->columns, &fresh)) column = vr_names_add(&draft->column_names, name, length);
    if (column < 0) (void)vr_no_memory(draft->text);
    return column;
}

int vr_draft_add_row(vr_draft *draft, const char *name, size_t length) {
    const int row = vr_names_add(&draft->row_names, name, length);
    if (row < 0) (void)vr_no_memory(draft->text);
    return row;
}

static bool keep_exactly(vr_draft *draft, vr_number number, vr_literal literal) {
    const char *numeral = literal.numeral ? (char *)draft->numerals.items + literal.numeral - 1
                          : literal.value ? "1"
                                          : "0";
    vr_list *spellings = &draft->spellings;
    if (!vr_list_reserve(spellings, strlen(numeral) + 5, 1)) return false;
    char *out = spellings->items;
    if (signbit(literal.value)) out[spellings->count++] = '-';
    spellings->count += vr_spell_number(numeral, literal.twos, out + spellings->count);
    return VR_PUSH(&draft->numbers, &number);
}

bool vr_draft_add(vr_draft *draft, vr_part part, int row, int column, vr_literal literal) {
    const vr_term added = {row, column, ldexp(literal.value, literal.twos)};
    if (isinf(added.value)) {
        const bool lower = part == VR_PART_ROW_LOWER || part == VR_PART_LOWER;
        const bool upper = part == VR_PART_ROW_UPPER || part == VR_PART_UPPER;
        if (added.value < 0 ? !lower : !upper)
            return vr_malformed(
                draft->text, "a number is infinite, or beyond 1.79e308, where it must be finite");
    }
    if (draft->terms[part].count == INT_MAX)
        return vr_text_fail(draft->text, VR_ERROR_LIMIT, "a matrix passes the limit of %d entries",
                            INT_MAX);
    if (!VR_PUSH(&draft->terms[part], &added)) return vr_no_memory(draft->text);
    if (!draft->exact || isinf(added.value)) return true;
    return keep_exactly(draft, (vr_number){part, row, column, NULL}, literal) ||
           vr_no_memory(draft->text);
}

bool vr_draft_add_pair(vr_draft *draft, int i, int j, vr_literal literal) {
    if (i == j && literal.twos < 0) { /* halving could round */
        literal.twos = 0;
        return vr_draft_add(draft, VR_PART_P, i, i, literal);
    }
    return vr_draft_add(draft, VR_PART_P, i, j, literal) &&
           vr_draft_add(draft, VR_PART_P, j, i, literal);
}

vr_literal vr_draft_limit(vr_draft *draft, int side, vr_literal limit) {
    const double size = side * limit.value;
    if (size < VR_FILE_INFINITY || isinf(size)) return limit;
    /* Exact data are often scaled to huge integers, so there only the customary two count. */
    if (draft->exact && size != 1e20 && size != 1e30) return limit;
    vr_text_warn(draft->text, "a limit of 1e20 or more in size is taken as no limit");
    return (vr_literal){.value = side * (double)INFINITY};
}

bool vr_draft_bound(vr_draft *draft, int column, int side, vr_literal bound) {
    if (isinf(bound.value) && side != (bound.value > 0 ? 1 : -1))
        return vr_malformed(draft->text, "the %s bound of '%.60s' is %cinfinity",
                            bound.value > 0 ? "lower" : "upper",
                            vr_names_get(&draft->column_names, column),
                            bound.value > 0 ? '+' : '-');
    if (side) bound = vr_draft_limit(draft, side, bound);
    vr_column *bounded = vr_draft_column(draft, column);
    if (side <= 0) {
        bounded->lower = bound;
        bounded->lower_line = draft->text->line;
    }
    if (side >= 0) {
        bounded->upper = bound;
        bounded->upper_line = draft->text->line;
    }
    return true;
}

void vr_draft_mark_integer(vr_draft *draft, int column) {
    vr_draft_column(draft, column)->integer = true;
    if (!draft->first_integer_line) draft->first_integer_line = draft->text->line;
}

/* ---- Finishing ----------------------------------------------------------------------------- */

static bool check_integers(vr_draft *draft) {
    char names[INTEGERS_NAMED * 36] = "";
    int count = 0;
    for (int j = 0; j < draft->column_names.count; j++) {
        if (!vr_draft_column(draft, j)->integer || ++count > INTEGERS_NAMED) continue;
        const size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s%.32s", used ? ", " : "",
                 vr_names_get(&draft->column_names, j));
    }
    if (!count) return true;
    draft->text->line = draft->first_integer_line;
    char more[32] = "";
    if (count > INTEGERS_NAMED) snprintf(more, sizeof more, " and %d more", count - INTEGERS_NAMED);
    if (draft->relax)
        return vr_text_warn(draft->text, "integer variables are taken as continuous: %s%s", names,
                            more);
    return vr_text_fail(draft->text, VR_ERROR_UNSUPPORTED,
                        "integer variables are not supported: %s%s; relax them (--relax) to take "
                        "them as continuous",
                        names, more);
}

/* A vr_problem cannot have crossed bounds, but a file that has them is a model, and infeasible.
 * As a row, the upper bound can take part in the proof. */
static bool uncross(vr_draft *draft, int j) {
    vr_column *column = vr_draft_column(draft, j);
    char name[128];
    const char *own = vr_names_get(&draft->column_names, j);
    int length = strlen(own) < 100 ? snprintf(name, sizeof name, "%s.upper", own)
                                   : snprintf(name, sizeof name, "%d.upper", j + 1);
    draft->text->line = column->upper_line;
    vr_text_warn(draft->text,
                 "the upper bound of '%.60s' is below its lower bound%s, so the model "
                 "is infeasible; the upper bound becomes row '%s'",
                 own, column->lower_line ? "" : ", which is 0 unless the file gives one", name);
    const int row = vr_draft_add_row(draft, name, (size_t)length);
    if (row < 0 || !vr_draft_add(draft, VR_PART_ROW_UPPER, row, 0, column->upper)) return false;
    column->upper = (vr_literal){.value = INFINITY};
    return vr_draft_add(draft, VR_PART_A, row, j, (vr_literal){.value = 1});
}

static bool add_bounds(vr_draft *draft) {
    for (int j = 0; j < draft->column_names.count; j++) {
        const vr_column *column = vr_draft_column(draft, j);
        if (column->upper.value < column->lower.value && !uncross(draft, j)) return false;
        if (!vr_draft_add(draft, VR_PART_LOWER, j, 0, column->lower) ||
            !vr_draft_add(draft, VR_PART_UPPER, j, 0, column->upper))
            return false;
    }
    return true;
}

/* The sums of the terms, and `absent` where there are none. */
static double *vector_of(const vr_list *list, int length, double absent) {
    const vr_term *terms = list->items;
    double *vector = calloc((size_t)length + 1, sizeof *vector);
    if (!vector) return NULL;
    for (int i = 0; i < length; i++) vector[i] = absent;
    for (size_t k = 0; k < list->count; k++) vector[terms[k].row] = 0;
    for (size_t k = 0; k < list->count; k++) vector[terms[k].row] += terms[k].value;
    return vector;
}

/* Uses up the terms. Those of one entry are added in the order of the file, so P is symmetric to
 * the bit. The matrix has arrays to free whether or not this succeeds. */
static bool matrix_of(vr_list *list, int rows, int columns, vr_matrix *matrix) {
    if (!vr_sort_terms(list, rows, columns)) return false;
    int *starts = calloc((size_t)columns + 1, sizeof *starts);
    int *indices = calloc(list->count + 1, sizeof *indices);
    double *values = calloc(list->count + 1, sizeof *values);
    *matrix = vr_csc(rows, columns, starts, indices, values);
    if (!starts || !indices || !values) return false;
    const vr_term *terms = list->items;
    size_t k = 0;
    for (int j = 0, count = 0; j < columns; starts[++j] = count) {
        for (; k < list->count && terms[k].column == j; k++) {
            if (count == starts[j] || indices[count - 1] != terms[k].row)
                indices[count++] = terms[k].row;
            values[count - 1] += terms[k].value;
        }
    }
    free(list->items);
    *list = (vr_list){0};
    return true;
}

static bool assemble(vr_draft *draft, vr_data *data) {
    const int rows = draft->row_names.count, columns = draft->column_names.count;
    vr_list *terms = draft->terms;
    data->columns = columns;
    data->maximise = draft->maximise;
    for (size_t k = 0; k < terms[VR_PART_OFFSET].count; k++)
        data->offset += ((const vr_term *)terms[VR_PART_OFFSET].items)[k].value;
    data->c = vector_of(&terms[VR_PART_C], columns, 0);
    data->lower = vector_of(&terms[VR_PART_LOWER], columns, -INFINITY);
    data->upper = vector_of(&terms[VR_PART_UPPER], columns, INFINITY);
    data->row_lower = vector_of(&terms[VR_PART_ROW_LOWER], rows, -INFINITY);
    data->row_upper = vector_of(&terms[VR_PART_ROW_UPPER], rows, INFINITY);
    data->column_names = vr_names_array(&draft->column_names);
    data->row_names = vr_names_array(&draft->row_names);

    vr_number *numbers = draft->numbers.items;
    const char *spelling = draft->spellings.items;
    for (size_t k = 0; k < draft->numbers.count; k++, spelling += strlen(spelling) + 1)
        numbers[k].text = spelling;
    data->exact = numbers;
    data->exact_count = draft->numbers.count;

    return data->c && data->lower && data->upper && data->row_lower && data->row_upper &&
           data->column_names && data->row_names &&
           matrix_of(&terms[VR_PART_A], rows, columns, &data->A) &&
           (!terms[VR_PART_P].count || matrix_of(&terms[VR_PART_P], columns, columns, &data->P));
}

static void free_data(const vr_data *data) {
    const void *const arrays[] = {data->c,         data->lower,     data->upper,
                                  data->row_lower, data->row_upper, data->column_names,
                                  data->row_names, data->A.starts,  data->A.indices,
                                  data->A.values,  data->P.starts,  data->P.indices,
                                  data->P.values};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free((void *)arrays[k]);
}

vr_problem *vr_draft_finish(vr_draft *draft) {
    if (!check_integers(draft) || !add_bounds(draft)) return NULL;
    draft->text->line = 0;
    vr_data data = {0};
    vr_error error = {VR_ERROR_MEMORY, "out of memory"};
    vr_problem *problem = assemble(draft, &data) ? vr_problem_new(&data, &error) : NULL;
    free_data(&data);
    if (!problem)
        vr_text_fail(draft->text, error.code == VR_ERROR_ARGUMENT ? VR_ERROR_FORMAT : error.code,
                     "%s", error.message);
    return problem;
}

void vr_draft_free(vr_draft *draft) {
    vr_names_free(&draft->column_names);
    vr_names_free(&draft->row_names);
    for (int part = 0; part <= VR_PART_UPPER; part++) free(draft->terms[part].items);
    free(draft->columns.items);
    free(draft->numerals.items);
    free(draft->spellings.items);
    free(draft->numbers.items);
}
