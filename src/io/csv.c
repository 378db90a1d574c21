#include "io/csv.h"

#include <stdlib.h>
#include <string.h>

#define HELD_LINES 1000
#define HELD_BYTES 1000000 /* may be passed to get LEAST_HELD_LINES */
#define LEAST_HELD_LINES 20

/* ---- Records ------------------------------------------------------------------------------- */

static const char *next_line(vr_csv *csv) {
    const char *line = NULL;
    if (csv->place.offset < csv->held.count) {
        line = (char *)csv->held.items + csv->place.offset;
        csv->place.offset += strlen(line) + 1;
    } else if (!csv->sampling) {
        line = vr_text_line(&csv->text);
    }
    csv->place.lines_before += line != NULL;
    return line;
}

static bool ends_cell(const vr_csv *csv, const char *at) {
    return !*at || *at == csv->delimiter || (csv->delimiter == ' ' && *at == '\t');
}

static const char *skip_padding(const vr_csv *csv, const char *at) {
    while (!ends_cell(csv, at) && vr_blank_length(at)) at += vr_blank_length(at);
    return at;
}

static bool keep(vr_csv *csv, const char *text, size_t length) {
    if (csv->letters.count + length > VR_MAX_LINE_BYTES)
        return vr_text_fail(&csv->text, VR_ERROR_LIMIT,
                            "a row passes the limit of %d MB; is a quote left open?",
                            VR_MAX_LINE_BYTES / 1000000);
    return vr_list_append(&csv->letters, text, length, 1) || vr_no_memory(&csv->text);
}

/* Keeps what follows an opening quote, and returns what follows the closing one. */
static const char *take_quoted(vr_csv *csv, const char *at) {
    for (;;) {
        const size_t length = strcspn(at, "\"");
        const bool doubled = at[length] && at[length + 1] == '"';
        if (!keep(csv, at, length + doubled)) return NULL;
        if (at[length] && !doubled) break;
        at = doubled ? at + length + 2 : next_line(csv);
        if (!at) {
            csv->fault = "a quote is not closed";
            return "";
        }
        if (!doubled && !keep(csv, "\n", 1)) return NULL;
    }
    at = skip_padding(csv, strchr(at, '"') + 1);
    if (!ends_cell(csv, at)) csv->fault = "a cell goes on after its closing quote";
    return at;
}

/* Trims the cell that starts there, and returns where it then starts. */
static size_t trim(vr_csv *csv, size_t start) {
    char *letters = csv->letters.items, *first = vr_skip_blanks(letters + start), *end = first;
    for (char *at = first; *at;) {
        const int blank = *at > ' ' && *at <= '~' ? 0 : vr_blank_length(at);
        at += blank ? blank : 1;
        if (!blank) end = at;
    }
    *end = '\0';
    csv->filled += end > first;
    return (size_t)(first - letters);
}

/* Returns the end of the cell, or NULL on a failure. */
static const char *take_cell(vr_csv *csv, const char *at) {
    size_t start = csv->letters.count;
    at = skip_padding(csv, at);
    if (*at == '"') at = take_quoted(csv, at + 1);
    if (!at) return NULL;
    const char *end = at;
    while (!ends_cell(csv, end)) end++;
    if (!keep(csv, at, (size_t)(end - at)) || !keep(csv, "", 1)) return NULL;
    start = trim(csv, start);
    if (!VR_PUSH(&csv->starts, &start)) return (void)vr_no_memory(&csv->text), NULL;
    csv->count++;
    return end;
}

static bool split(vr_csv *csv, const char *at) {
    const bool by_blanks = csv->delimiter == ' ';
    csv->letters.count = csv->starts.count = 0;
    csv->count = csv->filled = 0;
    csv->fault = NULL;
    for (;; at++) {
        if (by_blanks) at = vr_skip_blanks(at);
        if (by_blanks && !*at) return true;
        if (csv->count == VR_MAX_CELLS)
            return vr_text_fail(&csv->text, VR_ERROR_LIMIT, "a row passes the limit of %d cells",
                                VR_MAX_CELLS);
        at = take_cell(csv, at);
        if (!at || !*at) return !csv->text.error.code;
    }
}

bool vr_csv_next(vr_csv *csv) {
    for (const char *line; !csv->text.error.code && (line = next_line(csv));) {
        const int64_t first_line = csv->text.line = csv->place.lines_before;
        if (!split(csv, line)) return false;
        csv->text.line = first_line;
        if (csv->filled || csv->fault) return true;
    }
    return false;
}

void vr_csv_free(vr_csv *csv) {
    free(csv->held.items);
    free(csv->letters.items);
    free(csv->starts.items);
}

/* ---- The header ---------------------------------------------------------------------------- */

/* How much a record looks like the header. The worse ones serve to give a useful message. */
typedef enum rank { NO_RECORD, ANY_RECORD, AS_WIDE_AS_NEXT, HAS_NAME, HAS_NAME_AND_WIDTH } rank;

typedef struct guess {
    char delimiter;
    vr_csv_place place;
    rank rank;
    int width;
    int support; /* the records below it that are as wide */
} guess;

/* Empty cells at the end do not count: spreadsheets pad titles with them. */
static int width_of(const vr_csv *csv) {
    int width = csv->count;
    while (width && !*vr_csv_cell(csv, width - 1)) width--;
    return width;
}

static bool has_name(const vr_csv *csv, const char *name) {
    for (int k = 0; name && k < csv->count; k++)
        if (vr_same_letters(vr_csv_cell(csv, k), name)) return true;
    return false;
}

/* The first record of the best rank. `only_first` judges just the first one. */
static guess best_header(vr_csv *csv, vr_csv_place from, const char *name, bool only_first) {
    guess best = {.delimiter = csv->delimiter, .place = from}, last = best;
    int last_count = 0;
    csv->place = from;
    for (vr_csv_place place = from; vr_csv_next(csv); place = csv->place) {
        const int width = width_of(csv);
        if (last.rank && last.width > 1 &&
            (last.width == width || (last.rank == HAS_NAME && last_count == csv->count)))
            last.rank++;
        if (last.rank > best.rank) best = last;
        best.support += best.rank && best.width == width;
        last =
            (guess){csv->delimiter, place, has_name(csv, name) ? HAS_NAME : ANY_RECORD, width, 0};
        last_count = csv->count;
        if (only_first && best.rank) last.rank = NO_RECORD;
    }
    return last.rank > best.rank ? last : best;
}

/* Holds lines from the stated header, or else from the start. */
static bool hold_lines(vr_csv *csv, int64_t header_line) {
    while (csv->place.lines_before + 1 < header_line && vr_text_line(&csv->text))
        csv->place.lines_before++;
    for (int count = 0;
         count < HELD_LINES && (count < LEAST_HELD_LINES || csv->held.count < HELD_BYTES);
         count++) {
        const char *line = vr_text_line(&csv->text);
        if (!line) break;
        if (!vr_list_append_string(&csv->held, line, strlen(line))) return vr_no_memory(&csv->text);
    }
    return !csv->text.error.code;
}

/* Excel takes a first line such as "sep=;" to give the delimiter. */
static char declared_delimiter(vr_csv *csv) {
    const char *line = csv->held.items;
    if (csv->held.count < strlen("sep=;") + 1 || !vr_is_word(line, 4, "sep=") || !line[4] ||
        line[5])
        return 0;
    next_line(csv);
    return line[4];
}

/* A name that is a number may have been found among the data. */
static bool pass_title(vr_csv *csv, vr_csv_place top, const guess *header, const char *name) {
    const bool doubtful = header->rank >= HAS_NAME && !name[strspn(name, "0123456789+-.,")];
    for (csv->place = top; csv->place.offset < header->place.offset && vr_csv_next(csv);) {
        if (doubtful && width_of(csv) == header->width)
            return vr_malformed(&csv->text,
                                "this looks like the header, but '%.60s' is only further down; "
                                "name a column, or state the header's line (--header-line)",
                                name);
        vr_text_warn(&csv->text, "'%.60s' is above the header, and its line is left out",
                     vr_csv_cell(csv, 0));
    }
    csv->place = header->place;
    return true;
}

bool vr_csv_find_header(vr_csv *csv, const vr_table_options *options) {
    if (!hold_lines(csv, options->header_line)) return false;
    csv->sampling = true;
    char stated[] = {declared_delimiter(csv), '\0'};
    if (options->delimiter) stated[0] = (char)options->delimiter;
    const vr_csv_place top = csv->place;
    guess best = {0};
    for (const char *each = *stated ? stated : "\t;,| "; *each; each++) {
        csv->delimiter = *each;
        const guess found = best_header(csv, top, options->header_name, options->header_line);
        if (found.rank > best.rank || (found.rank == best.rank && found.support > best.support))
            best = found;
    }
    csv->text.line = 0;
    if (!best.rank)
        return vr_malformed(&csv->text, "%s",
                            options->header_line ? "the table ends before the stated header line"
                                                 : "the table is empty");
    csv->delimiter = best.delimiter;
    if (!pass_title(csv, top, &best, options->header_name ? options->header_name : ""))
        return false;
    csv->sampling = false;
    if (!vr_csv_next(csv)) return false;
    csv->count = width_of(csv);
    return !csv->fault || vr_malformed(&csv->text, "%s", csv->fault);
}
