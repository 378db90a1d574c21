/* The rows of a table as numbers. Each row that is left out is told of. */
#include "base/caller.h"
#include "base/error.h"
#include "io/cell.h"
#include "io/header.h"
#include "io/number.h"
#include "io/summary.h"
#include "io/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct selected {
    int column;
    bool has_percent, has_plain; /* numbers other than 0, with a % and without */
} selected;

/* Rows that are left out for one reason. */
typedef struct tally {
    int64_t count, first_line;
} tally;

struct vr_table {
    vr_csv csv;
    vr_list strings; /* of char: the path and the encoding, which the text refers to */
    vr_names names;
    const char **name_array;
    vr_survey survey;
    bool skip_incomplete, ended;

    char decimal;         /* 0 until a number shows it */
    int64_t decimal_line; /* where one did; 0 if the caller stated it */

    bool grouped; /* a number has shown that the other mark sets thousands apart */

    int count;
    selected *selection;
    double *values;  /* NaN where a cell is missing */
    vr_list spelled; /* of char: what `texts` point to */
    const char **texts, **cells;
    vr_table_row row;
    vr_totals totals;
    tally incomplete;
};

/* ---- The decimal mark ---------------------------------------------------------------------- */

/* The only mark with which the cell is a number, or 0. In 1,234 or 1.234 it could be either. */
static char mark_shown(const char *cell) {
    const bool point = vr_is_number_with(cell, '.'), comma = vr_is_number_with(cell, ',');
    return (char)(point == comma ? 0 : point ? '.' : ',');
}

static void note_mark(vr_table *table, char mark) {
    if (table->decimal || !mark) return;
    table->decimal = mark;
    table->decimal_line = table->csv.text.line;
}

/* Returns the mark that the cell shows. */
static char learn_from(vr_table *table, const char *cell) {
    const char shown = mark_shown(cell);
    note_mark(table, shown);
    table->grouped |= shown && shown == table->decimal && strchr(cell, shown == '.' ? ',' : '.');
    return shown;
}

static void sample_marks(vr_table *table) {
    vr_csv *csv = &table->csv;
    const vr_csv_place start = csv->place;
    csv->sampling = true;
    while (vr_csv_next(csv)) {
        if (vr_csv_is_comment(csv) || csv->count < table->names.count) continue;
        for (int k = 0; k < table->count; k++)
            learn_from(table, vr_csv_cell(csv, table->selection[k].column));
    }
    csv->sampling = false;
    csv->place = start;
}

#define CELL "column '%.60s': '%.40s' "
#define SKIP_HINT "; --skip-incomplete leaves out such rows"

/* Checks that the cell is a number with the table's decimal mark, and that this is sure. */
static bool check_spelling(vr_table *table, const char *name, const char *cell) {
    vr_text *text = &table->csv.text;
    const char delimiter = table->csv.delimiter, *mark = strpbrk(cell, ".,");
    const bool stated = table->decimal && !table->decimal_line;
    if (!*cell) return vr_malformed(text, "column '%.60s': the cell is empty" SKIP_HINT, name);
    if (table->decimal && (stated || table->grouped || !mark || *mark == table->decimal) &&
        vr_is_number_with(cell, table->decimal))
        return true;
    if (!vr_is_number(cell))
        return vr_malformed(text, CELL "is not a number%s", name, cell,
                            vr_is_missing(cell) ? SKIP_HINT : "");
    if (!mark) return true;

    const char shown = learn_from(table, cell);
    if (shown && shown == table->decimal) return true;
    if (shown && stated)
        return vr_malformed(text, CELL "is not a number with the decimal mark '%c'", name, cell,
                            table->decimal);
    if (shown)
        return vr_malformed(text, CELL "has the decimal mark '%c', but line %lld has '%c'", name,
                            cell, shown, (long long)table->decimal_line, table->decimal);
    if (table->decimal || *mark != (delimiter == ';' ? ',' : '.'))
        return vr_malformed(text,
                            CELL "is ambiguous: its '%c' could mark decimals or thousands; state "
                                 "the decimal mark (--decimal)",
                            name, cell, *mark);
    note_mark(table, *mark);
    return delimiter == ',' || vr_text_warn(text,
                                            CELL "is read with '%c' as the decimal mark; if it "
                                                 "marks thousands, state the other (--decimal)",
                                            name, cell, *mark);
}

/* ---- Rows ---------------------------------------------------------------------------------- */

/* 12 beside 12% is as likely to mean 0.12 as 12. */
static void note_percent(vr_table *table, selected *chosen, const char *cell) {
    const bool was_mixed = chosen->has_percent && chosen->has_plain;
    *(strchr(cell, '%') ? &chosen->has_percent : &chosen->has_plain) = true;
    if (!was_mixed && chosen->has_percent && chosen->has_plain)
        vr_text_warn(&table->csv.text,
                     "column '%.60s' has numbers with %% and without; only those with it are "
                     "divided by 100",
                     table->name_array[chosen->column]);
}

/* `spelled` has room for the cell. */
static bool read_cell(vr_table *table, int k) {
    const int column = table->selection[k].column;
    const char *name = table->name_array[column], *cell = vr_csv_cell(&table->csv, column);
    if (!check_spelling(table, name, cell)) return false;
    char *text = (char *)table->spelled.items + table->spelled.count;
    table->spelled.count += vr_respell(cell, (char)(table->decimal ? table->decimal : '.'), text);
    const vr_numeral number = vr_scan_number(text + (*text == '-'), 0);
    if (!isfinite(number.value))
        return vr_text_fail(&table->csv.text, VR_ERROR_LIMIT,
                            CELL "passes the limits of %d digits and of 1.79e308", name, cell,
                            VR_MAX_DIGITS);
    if (number.value != 0) note_percent(table, &table->selection[k], cell);
    table->values[k] = *text == '-' ? -number.value : number.value;
    table->texts[k] = text;
    return true;
}

static bool check_shape(vr_table *table) {
    vr_csv *csv = &table->csv;
    if (csv->fault) return vr_malformed(&csv->text, "%s", csv->fault);
    if (csv->hash_labels && !csv->hashed)
        return vr_malformed(&csv->text,
                            "the rows above all start with # and were taken as data, but this one "
                            "does not; remove them, or put their labels in quotes");
    if (csv->count < table->names.count && !table->skip_incomplete)
        return vr_malformed(
            &csv->text,
            "column '%.60s': the cell is missing; the row has %d, and the header %d" SKIP_HINT,
            table->name_array[csv->count], csv->count, table->names.count);
    if (vr_csv_width(csv) > table->names.count)
        return vr_malformed(&csv->text, "the row has %d cells, but the header names %d columns",
                            csv->count, table->names.count);
    return csv->line ||
           vr_text_warn(&csv->text, "quotes join the lines from here to %lld into one row",
                        (long long)csv->place.lines_before);
}

/* In a short row, there is no telling which cell belongs where. */
static bool read_cells(vr_table *table, bool *complete) {
    vr_csv *csv = &table->csv;
    const bool is_short = csv->count < table->names.count;
    size_t room = 0;
    for (int k = 0; k < table->count && !is_short; k++)
        room += strlen(vr_csv_cell(csv, table->selection[k].column)) + VR_RESPELLING_ROOM;
    table->spelled.count = 0;
    if (!vr_list_reserve(&table->spelled, room, 1)) return vr_no_memory(&csv->text);
    *complete = !is_short;
    for (int k = 0; k < table->count; k++) {
        const bool missing =
            is_short ||
            (table->skip_incomplete && vr_is_missing(vr_csv_cell(csv, table->selection[k].column)));
        table->values[k] = NAN;
        *complete &= !missing;
        if (!missing && !read_cell(table, k)) return false;
    }
    return true;
}

/* A spreadsheet puts a comment in quotes if it holds the delimiter. */
static bool is_remark(vr_table *table) {
    vr_csv *csv = &table->csv;
    const char *first = vr_csv_cell(csv, 0);
    const bool quoted_hash = *first == '#' && csv->starts_quoted && csv->line;
    const bool is_row = vr_csv_fits(csv, table->names.count) && csv->filled > 1;
    if (csv->text.line == table->survey.units_line)
        return vr_text_warn(&csv->text, "'%.60s' is taken as a row of units, and is left out",
                            csv->line);
    if (vr_csv_is_comment(csv) ||
        (*first == '#' && csv->line && !is_row && (csv->hashed || quoted_hash))) {
        vr_text_pass_over(&csv->text, csv->line);
        return vr_text_warn(&csv->text, "the line is taken as a comment, and is left out");
    }
    if (is_row &&
        ((quoted_hash && first[1] == ' ') || *first == '%' || strncmp(first, "//", 2) == 0))
        vr_text_warn(&csv->text, "the row '%.60s' is taken as data; a comment's line starts with #",
                     first);
    return false;
}

static void end_rows(vr_table *table) {
    vr_text *text = &table->csv.text;
    const tally *left_out = &table->incomplete;
    vr_totals_end(&table->totals, text);
    text->line = left_out->first_line;
    if (left_out->count == 1) vr_text_warn(text, "1 row has a missing cell, and is left out");
    if (left_out->count > 1)
        vr_text_warn(text, "%lld rows have missing cells, and are left out; this is the first",
                     (long long)left_out->count);
    vr_text_sum_up(text);
    table->ended = true;
}

static bool next_row(vr_table *table) {
    vr_csv *csv = &table->csv;
    while (!table->ended && vr_csv_next(csv)) {
        bool complete = false;
        if (is_remark(table)) continue;
        if (!check_shape(table) || !read_cells(table, &complete)) return false;
        if (complete && vr_is_total(&table->totals, csv, table->values)) continue;
        vr_totals_add(&table->totals, table->values);
        if (complete) return true;
        if (!table->incomplete.count++) table->incomplete.first_line = csv->text.line;
    }
    if (!table->ended && !csv->text.error.code) end_rows(table);
    return false;
}

/* ---- The public functions ------------------------------------------------------------------ */

static vr_code outcome(const vr_table *table, vr_error *error) {
    if (error && table->csv.text.error.code) *error = table->csv.text.error;
    return table->csv.text.error.code;
}

static bool read_header(vr_table *table, const vr_table_options *options) {
    vr_csv *csv = &table->csv;
    if (!vr_find_header(csv, options, &table->names) ||
        !vr_survey_rows(&table->survey, csv, table->names.count))
        return false;
    table->name_array = vr_names_array(&table->names);
    table->cells = calloc((size_t)table->names.count + 1, sizeof *table->cells);
    return (table->name_array && table->cells) || vr_no_memory(&csv->text);
}

static vr_code check_options(const char *path, const vr_table_options *options, vr_error *error) {
    const int delimiter = options->delimiter;
    if (!path) return vr_fail(error, VR_ERROR_ARGUMENT, "path is NULL");
    if (delimiter < 0 || delimiter > '~' ||
        (delimiter && strchr("\"\r\n0123456789.+-eE", delimiter)))
        return vr_fail(error, VR_ERROR_ARGUMENT,
                       "the delimiter must be ASCII, and neither a quote nor part of a number");
    if (options->decimal && options->decimal != '.' && options->decimal != ',')
        return vr_fail(error, VR_ERROR_ARGUMENT, "the decimal mark must be '.' or ','");
    return options->header_line < 0 ? vr_fail(error, VR_ERROR_ARGUMENT, "header_line is negative")
                                    : VR_OK;
}

vr_table *vr_table_open_sized(const char *path, const vr_table_options *given, size_t size,
                              vr_error *error) {
    VR_LEAVE_CALLER(caller);
    vr_table_options options;
    if (vr_take_struct(&options, sizeof options, given, size, "options", error) ||
        check_options(path, &options, error))
        return NULL;
    const char *encoding = options.encoding ? options.encoding : "";
    vr_table *table = calloc(1, sizeof *table);
    if (!table || !vr_list_append_string(&table->strings, path, strlen(path)) ||
        !vr_list_append_string(&table->strings, encoding, strlen(encoding))) {
        vr_table_free(table);
        return vr_out_of_memory(error), NULL;
    }
    const char *strings = table->strings.items;
    table->decimal = (char)options.decimal;
    table->skip_incomplete = options.skip_incomplete;
    table->csv.text.warning = options.warning;
    table->csv.text.context = options.context;
    if (vr_text_open(&table->csv.text, strings, strings + strlen(path) + 1) &&
        read_header(table, &options))
        return table;
    outcome(table, error);
    vr_table_free(table);
    return NULL;
}

const char *const *vr_table_names(const vr_table *table, int *count) {
    if (count) *count = table ? table->names.count : 0;
    return table ? table->name_array : NULL;
}

const vr_column_kind *vr_table_kinds(const vr_table *table) {
    return table ? table->survey.kinds : NULL;
}

static void free_selection(vr_table *table) {
    free(table->selection);
    free(table->totals.columns);
    free(table->values);
    free(table->texts);
    table->selection = NULL;
    table->totals.columns = NULL;
    table->values = NULL;
    table->texts = NULL;
}

/* NULL columns are all of them. */
static vr_code choose(vr_table *table, int count, const int *columns, vr_error *error) {
    table->selection = calloc((size_t)count + 1, sizeof *table->selection);
    table->values = calloc((size_t)count + 1, sizeof *table->values);
    table->texts = calloc((size_t)count + 1, sizeof *table->texts);
    if (!table->selection || !table->values || !table->texts ||
        !vr_totals_begin(&table->totals, count)) {
        free_selection(table);
        return vr_out_of_memory(error);
    }
    table->count = count;
    for (int k = 0; k < count; k++) table->selection[k].column = columns ? columns[k] : k;
    sample_marks(table);
    return outcome(table, error);
}

vr_code vr_table_select(vr_table *table, int count, const int *columns, vr_error *error) {
    if (!table || !columns)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", table ? "columns" : "table");
    if (table->selection)
        return vr_fail(error, VR_ERROR_ARGUMENT, "the columns are already chosen");
    if (count < 0) return vr_fail(error, VR_ERROR_ARGUMENT, "count is negative");
    for (int k = 0; k < count; k++)
        if (columns[k] < 0 || columns[k] >= table->names.count)
            return vr_fail(error, VR_ERROR_ARGUMENT, "columns[%d] is %d, but the table has %d", k,
                           columns[k], table->names.count);
    return choose(table, count, columns, error);
}

vr_code vr_table_next(vr_table *table, const vr_table_row **row, vr_error *error) {
    VR_LEAVE_CALLER(caller);
    if (!table || !row)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", table ? "row" : "table");
    *row = NULL;
    const vr_code code = table->selection ? VR_OK : choose(table, table->names.count, NULL, error);
    if (code) return code;
    if (!next_row(table)) return outcome(table, error);
    for (int k = 0; k < table->names.count; k++) table->cells[k] = vr_csv_cell(&table->csv, k);
    vr_survey_follow(&table->survey, table->cells, table->names.count);
    table->row = (vr_table_row){table->csv.text.line, table->values, table->texts, table->cells};
    *row = &table->row;
    return VR_OK;
}

void vr_table_free(vr_table *table) {
    if (!table) return;
    vr_text_close(&table->csv.text, NULL);
    vr_csv_free(&table->csv);
    vr_names_free(&table->names);
    free_selection(table);
    free(table->name_array);
    free(table->cells);
    free(table->survey.kinds);
    free(table->spelled.items);
    free(table->strings.items);
    free(table);
}
