#include "fit.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define INTERCEPT "intercept"
#define NAMES_LISTED 12

static void add_number(numbers *list, vr_part part, int row, int column, const char *text) {
    if ((list->count & (list->count - 1)) == 0)
        list->items = resize(list->items, 2 * list->count, sizeof *list->items);
    list->items[list->count++] = (vr_number){part, row, column, copy_of(text, strlen(text))};
}

/* ---- Columns ------------------------------------------------------------------------------- */

static int find(const strings *names, const char *name, size_t length) {
    int found = -1;
    for (int k = 0; k < names->count; k++) {
        if (strncmp(names->items[k], name, length) != 0 || names->items[k][length]) continue;
        if (found >= 0)
            quit(EXIT_ERROR, "columns %d and %d are both called '%s'", found + 1, k + 1,
                 names->items[k]);
        found = k;
    }
    return found;
}

/* The one name that differs in case only, or −1. */
static int find_in_any_case(const strings *names, const char *name, size_t length) {
    int found = -1, matches = 0;
    for (int k = 0; k < names->count; k++)
        if (strncasecmp(names->items[k], name, length) == 0 && !names->items[k][length])
            found = k, matches++;
    return matches == 1 ? found : -1;
}

/* Blanks around the name do not count. */
static int require(const strings *names, const char *option, const char *name, size_t length) {
    while (length && *name == ' ') name++, length--;
    while (length && name[length - 1] == ' ') length--;
    int found = find(names, name, length);
    if (found < 0) found = find_in_any_case(names, name, length);
    if (found >= 0) return found;
    char list[NAMES_LISTED * 48] = "";
    for (int k = 0; k < names->count && k < NAMES_LISTED; k++)
        sprintf(list + strlen(list), "%s'%.40s'", k ? ", " : "", names->items[k]);
    quit(EXIT_ERROR, "--%s: '%.*s' is not among the columns %s%s", option, (int)length, name, list,
         names->count > NAMES_LISTED ? ", ..." : "");
}

/* Appends the columns that an option names. A value is a list only if it is not one name. */
static int list_columns(const strings *header, const char *option, const strings *values,
                        int *columns) {
    int count = 0;
    for (int k = 0; k < values->count; k++) {
        const char *at = values->items[k];
        const bool whole = find(header, at, strlen(at)) >= 0;
        do {
            const size_t length = whole ? strlen(at) : strcspn(at, ",");
            const int column = require(header, option, at, length);
            for (int before = 0; before < count; before++)
                if (columns[before] == column)
                    quit(EXIT_USAGE, "--%s names '%s' twice", option, header->items[column]);
            columns[count++] = column;
            at += length;
        } while (*at++);
    }
    return count;
}

typedef enum role { UNUSED, EXCLUDED, TARGET, WEIGHTS } role;

static void choose_predictors(const arguments *given, const strings *header, const role *roles,
                              plan *made) {
    int count = list_columns(header, "columns", &given->columns, made->chosen);
    for (int k = 0; k < count; k++)
        if (roles[made->chosen[k]] == TARGET)
            quit(EXIT_USAGE, "'%s' is both a target and one of --columns",
                 header->items[made->chosen[k]]);
    for (int k = 0; !given->columns.count && k < header->count; k++) {
        if (roles[k] == UNUSED && !*header->items[k])
            warn("column %d has no name, and is left out", k + 1);
        if (roles[k] == UNUSED && *header->items[k]) made->chosen[count++] = k;
    }
    for (int k = 0; k < count; k++) {
        const int column = made->chosen[k];
        if (roles[column] == EXCLUDED) continue;
        made->chosen[made->predictors++] = column;
        append(&made->names, header->items[column]);
    }
}

static void choose_columns(const arguments *given, const strings *header, plan *made) {
    const size_t width = (size_t)header->count;
    role *roles = allocate(width, sizeof *roles);
    int *listed = allocate(width, sizeof *listed);
    made->chosen = allocate(2 * width + 1, sizeof *made->chosen);
    for (int k = list_columns(header, "exclude", &given->excluded, listed); k > 0; k--)
        roles[listed[k - 1]] = EXCLUDED;
    const int weights =
        given->weights ? require(header, "weights", given->weights, strlen(given->weights)) : -1;
    if (weights >= 0) roles[weights] = WEIGHTS;
    made->targets = list_columns(header, "target", &given->targets, listed);
    for (int k = 0; k < made->targets; k++) roles[listed[k]] = TARGET;

    choose_predictors(given, header, roles, made);
    made->chosen_count = made->predictors;
    for (int k = 0; k < made->targets; k++) {
        made->chosen[made->chosen_count++] = listed[k];
        append(&made->target_names, header->items[listed[k]]);
    }
    if (weights >= 0) made->chosen[made->chosen_count++] = weights;
    if (given->intercept && find(&made->names, INTERCEPT, strlen(INTERCEPT)) >= 0)
        quit(EXIT_ERROR, "--intercept: the table already has a column '%s'", INTERCEPT);
    if (given->intercept) append(&made->names, INTERCEPT);
    if (!made->names.count) quit(EXIT_ERROR, "there is no column to fit the target with");
    free(roles);
    free(listed);
}

/* ---- Bounds and constraints ---------------------------------------------------------------- */

/* A value for one name overrules one for all, which leaves the intercept free. */
static double *bounds_of(plan *made, vr_part part, const strings *values, const char *usual) {
    const char *option = part == VR_PART_LOWER ? "lower" : "upper";
    const char **texts = allocate((size_t)made->names.count, sizeof *texts);
    double *bounds = allocate((size_t)made->names.count, sizeof *bounds);
    const double none = part == VR_PART_LOWER ? -INFINITY : INFINITY;
    for (int k = 0; k < values->count; k++) {
        const char *value = values->items[k], *equals = strrchr(value, '=');
        const char *text = equals ? equals + 1 + strspn(equals + 1, " ") : value;
        double bound;
        if (!parse_number(text, &bound) || bound == -none)
            quit(EXIT_USAGE, "--%s takes a number or NAME=number, not '%s'", option, value);
        *(equals ? &texts[require(&made->names, option, value, (size_t)(equals - value))]
                 : &usual) = text;
    }
    for (int j = 0; j < made->names.count; j++) {
        const char *text = texts[j] || j == made->predictors ? texts[j] : usual;
        bounds[j] = none;
        if (text && parse_number(text, &bounds[j]) && isfinite(bounds[j]))
            add_number(&made->exact, part, j, 0, text);
    }
    free(texts);
    return bounds;
}

static void set_bounds(const arguments *given, plan *made) {
    made->lower = bounds_of(made, VR_PART_LOWER, &given->lower, given->free ? NULL : "0");
    made->upper = bounds_of(made, VR_PART_UPPER, &given->upper, NULL);
    for (int j = 0; j < made->names.count; j++)
        if (made->lower[j] > made->upper[j])
            quit(EXIT_USAGE,
                 "the upper bound of '%s', %.15g, is below its lower bound, %.15g; see --lower",
                 made->names.items[j], made->upper[j], made->lower[j]);
}

static void add_sum(const char *text, plan *made) {
    const int row = made->row_names.count;
    double sum;
    if (!parse_number(text, &sum) || isinf(sum))
        quit(EXIT_USAGE, "--sum takes a number, not '%s'", text);
    for (int j = 0; j < made->predictors; j++)
        made->A[(size_t)row * (size_t)made->names.count + (size_t)j] = 1;
    made->row_lower[row] = made->row_upper[row] = sum;
    add_number(&made->exact, VR_PART_ROW_LOWER, row, 0, text);
    add_number(&made->exact, VR_PART_ROW_UPPER, row, 0, text);
    append(&made->row_names, "sum");
}

static void set_constraints(const arguments *given, plan *made) {
    const int rows = given->constraints.count, columns = made->names.count;
    vr_error error;
    vr_problem *typed =
        vr_parse_constraints(rows, given->constraints.items, columns, made->names.items, &error);
    if (!typed && error.code == VR_ERROR_ARGUMENT)
        for (int j = 0; j < columns; j++)
            find(&made->names, made->names.items[j], strlen(made->names.items[j]));
    if (!typed) quit(EXIT_ERROR, "--subject-to %s", error.message);
    const vr_data *data = vr_problem_data(typed);
    made->A = allocate((size_t)rows + 1, (size_t)columns * sizeof *made->A);
    made->row_lower = allocate((size_t)rows + 1, sizeof *made->row_lower);
    made->row_upper = allocate((size_t)rows + 1, sizeof *made->row_upper);
    for (int j = 0; rows && j < columns; j++)
        for (int k = data->A.starts[j]; k < data->A.starts[j + 1]; k++)
            made->A[(size_t)data->A.indices[k] * (size_t)columns + (size_t)j] = data->A.values[k];
    for (int i = 0; i < rows; i++) {
        made->row_lower[i] = data->row_lower[i];
        made->row_upper[i] = data->row_upper[i];
        append(&made->row_names, given->constraints.items[i]);
    }
    for (size_t k = 0; k < data->exact_count; k++)
        add_number(&made->exact, data->exact[k].part, data->exact[k].row, data->exact[k].column,
                   data->exact[k].text);
    vr_problem_free(typed);
    if (given->sum) add_sum(given->sum, made);
}

plan make_plan(const arguments *given, const vr_table *table) {
    strings header;
    header.items = (const char **)vr_table_names(table, &header.count);
    plan made = {0};
    choose_columns(given, &header, &made);
    set_bounds(given, &made);
    set_constraints(given, &made);
    return made;
}

void free_plan(plan *made) {
    for (size_t k = 0; k < made->exact.count; k++) free((char *)made->exact.items[k].text);
    void *const arrays[] = {made->chosen,     made->names.items, made->target_names.items,
                            made->lower,      made->upper,       made->row_names.items,
                            made->A,          made->row_lower,   made->row_upper,
                            made->exact.items};
    for (size_t k = 0; k < sizeof arrays / sizeof *arrays; k++) free(arrays[k]);
}
