/* The part of the CPLEX LP format that other solvers read too. */
#include "io/writer.h"

#include <math.h>

#define LINE_BYTES 72 /* a term that would start further right goes on the next line */

typedef struct statement {
    const vr_writer *writer;
    int used; /* bytes of the current line */
} statement;

static statement begin(const vr_writer *writer, const char *label) {
    return (statement){writer, vr_print(writer->sink, " %s:", label)};
}

static void put_term(statement *s, double value, int column) {
    if (s->used > LINE_BYTES) s->used = vr_print(s->writer->sink, "\n  ");
    s->used +=
        vr_print(s->writer->sink, " %c %s %s", value < 0 ? '-' : '+',
                 vr_printed_number(fabs(value)).text, vr_name_of(&s->writer->columns, column));
}

/* Within [ ] / 2, an entry off the diagonal counts twice. */
static void put_product(statement *s, const vr_term *product) {
    const bool square = product->row == product->column;
    const bool doubled = !square && isfinite(2 * product->value);
    for (int times = square || doubled ? 1 : 2; times > 0; times--) {
        put_term(s, doubled ? 2 * product->value : product->value, product->column);
        s->used += square ? vr_print(s->writer->sink, "^2")
                          : vr_print(s->writer->sink, " * %s",
                                     vr_name_of(&s->writer->columns, product->row));
    }
}

/* Readers number the variables as they first appear, so all appear here. */
static void write_objective(const vr_writer *writer) {
    const vr_plain *plain = &writer->plain;
    vr_print(writer->sink, "%s\n", plain->maximise ? "Maximize" : "Minimize");
    statement s = begin(writer, VR_OBJECTIVE_NAME);
    for (int j = 0; j < (int)plain->columns.count; j++)
        put_term(&s, ((vr_member *)plain->columns.items)[j].cost, j);
    if (plain->products.count) s.used += vr_print(writer->sink, " + [");
    for (size_t k = 0; k < plain->products.count; k++)
        put_product(&s, (vr_term *)plain->products.items + k);
    if (plain->products.count) s.used += vr_print(writer->sink, " ] / 2");
}

static void write_rows(const vr_writer *writer) {
    const vr_plain *plain = &writer->plain;
    const vr_term *entries = plain->entries.items; /* of Aᵀ */
    size_t k = 0;
    vr_print(writer->sink, "\nSubject To\n");
    for (int i = 0; i < (int)plain->rows.count; i++) {
        const vr_member *row = (vr_member *)plain->rows.items + i;
        statement s = begin(writer, vr_name_of(&writer->rows, i));
        if (k == plain->entries.count || entries[k].column != i) put_term(&s, 0, 0);
        for (; k < plain->entries.count && entries[k].column == i; k++)
            put_term(&s, entries[k].value, entries[k].row);
        const bool at_most = isinf(row->lower);
        vr_print(writer->sink, " %s %s\n",
                 at_most             ? "<="
                 : isinf(row->upper) ? ">="
                                     : "=",
                 vr_printed_number(at_most ? row->upper : row->lower).text);
    }
}

static void write_bounds(const vr_writer *writer) {
    for (int j = 0, bounded = 0; j < (int)writer->plain.columns.count; j++) {
        const vr_member *column = (vr_member *)writer->plain.columns.items + j;
        const double lower = column->lower, upper = column->upper;
        const char *name = vr_name_of(&writer->columns, j);
        if (lower == 0 && isinf(upper)) continue;
        if (!bounded++) vr_print(writer->sink, "Bounds\n");
        if (isinf(lower) && isinf(upper))
            vr_print(writer->sink, " %s free\n", name);
        else if (isinf(upper) || lower == upper)
            vr_print(writer->sink, " %s %s %s\n", name, isinf(upper) ? ">=" : "=",
                     vr_printed_number(lower).text);
        else
            vr_print(writer->sink, " %s <= %s <= %s\n", vr_printed_number(lower).text, name,
                     vr_printed_number(upper).text);
    }
}

void vr_write_lp(const vr_writer *writer) {
    write_objective(writer);
    write_rows(writer);
    write_bounds(writer);
    vr_print(writer->sink, "End\n");
}
