/* The records of a CSV or TSV file. Its first lines are held, so that they can be read several
 * times to find the delimiter, the header and the decimal mark. */
#ifndef VR_IO_CSV_H
#define VR_IO_CSV_H

#include "io/text.h"

#define VR_MAX_CELLS 1000000 /* in a record */

typedef struct vr_csv_place {
    size_t offset; /* in the held lines */
    int64_t lines_before;
} vr_csv_place;

typedef struct vr_csv {
    vr_text text;
    char delimiter;
    vr_list held; /* of char: lines, each with its NUL */
    vr_csv_place place;
    bool sampling; /* records end with the held lines */

    /* The current record, which starts on text.line. */
    vr_list letters;   /* of char: the cells, trimmed and unquoted, each with its NUL */
    vr_list starts;    /* of size_t: where each cell is in letters */
    int count, filled; /* cells, and those that are not empty */
    const char *fault; /* what is wrong with its quotes, or NULL */
} vr_csv;

/* Takes the text as opened, and stops with the header as the current record. */
bool vr_csv_find_header(vr_csv *csv, const vr_table_options *options);

/* Goes to the next record that is not all empty. Returns false at the end and on a failure. */
bool vr_csv_next(vr_csv *csv);

static inline char *vr_csv_cell(const vr_csv *csv, int column) {
    return (char *)csv->letters.items + ((const size_t *)csv->starts.items)[column];
}

void vr_csv_free(vr_csv *csv);

#endif
