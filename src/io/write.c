/* The public way from a problem to a file. */
#include "base/caller.h"
#include "base/error.h"
#include "io/text.h"
#include "io/writer.h"
#include "model/problem.h"

#include <math.h>
#include <string.h>

/* Sizes of a matrix's entries: the defaults of HiGHS's small_matrix_value and large_matrix_value.
 */
#define DROPPED_UP_TO 1e-9
#define REFUSED_FROM 1e15

/* Takes the ending off *length if it is one of `endings`, which all have `size` bytes. */
static bool strip(const char *path, size_t *length, size_t size, const char *endings) {
    const bool found = *length >= size && vr_is_word(path + *length - size, size, endings);
    if (found) *length -= size;
    return found;
}

static vr_format format_of(const char *path, size_t length) {
    return strip(path, &length, strlen(".mps"), ".mps|.qps") ? VR_FORMAT_MPS
           : strip(path, &length, strlen(".lp"), ".lp")      ? VR_FORMAT_LP
                                                             : VR_FORMAT_DETECT;
}

static void tell_of_names(vr_text *messages, const vr_naming *naming, const char *const *given,
                          const char *kind) {
    if (naming->changed)
        vr_text_warn(messages,
                     "%d %s name%s changed to suit the format, such as '%.60s' to '%.60s'",
                     naming->changed, kind, naming->changed == 1 ? " is" : "s are",
                     given[naming->first_changed], vr_name_of(naming, naming->first_changed));
}

static bool is_taken_for_infinite(double value) {
    return isfinite(value) && fabs(value) >= VR_FILE_INFINITY;
}

static bool has_huge_limit(const vr_list *members) {
    const vr_member *all = members->items;
    for (size_t k = 0; k < members->count; k++)
        if (is_taken_for_infinite(all[k].lower) || is_taken_for_infinite(all[k].upper)) return true;
    return false;
}

static bool has_huge_cost(const vr_list *columns) {
    const vr_member *all = columns->items;
    for (size_t k = 0; k < columns->count; k++)
        if (is_taken_for_infinite(all[k].cost)) return true;
    return false;
}

static bool has_entry_within(const vr_plain *plain, double least, double most) {
    const vr_list *matrices[] = {&plain->entries, &plain->products};
    for (size_t m = 0; m < sizeof matrices / sizeof(vr_list *); m++)
        for (size_t k = 0; k < matrices[m]->count; k++) {
            const double size = fabs(((const vr_term *)matrices[m]->items)[k].value);
            if (least <= size && size <= most) return true;
        }
    return false;
}

/* The file is right, but another solver would not solve the problem that it states. */
static void tell_of_misreadings(vr_text *messages, const vr_plain *plain) {
    if (has_huge_limit(&plain->rows) || has_huge_limit(&plain->columns))
        vr_text_warn(messages, "the problem has a limit of 1e20 or more in size, which readers may "
                               "take as infinite");
    if (has_huge_cost(&plain->columns))
        vr_text_warn(messages, "the problem has a cost of 1e20 or more in size, which readers may "
                               "take as infinite");
    if (has_entry_within(plain, REFUSED_FROM, INFINITY))
        vr_text_warn(messages,
                     "a matrix has an entry of 1e15 or more in size, which HiGHS refuses");
    if (has_entry_within(plain, 0, DROPPED_UP_TO))
        vr_text_warn(messages,
                     "a matrix has an entry of 1e-9 or less in size, which readers may take as 0");
    if (plain->maximise && plain->format == VR_FORMAT_MPS)
        vr_text_warn(messages, "CBC minimises this maximum, and GLPK refuses it; both take it from "
                               "an .lp file");
}

static vr_code write_file(vr_writer *writer, const vr_data *data, const char *path,
                          vr_format format, bool gzipped, vr_error *error) {
    vr_plain *plain = &writer->plain;
    const vr_code code = vr_make_plain(data, format, plain, error);
    if (code) return code;
    if (!vr_name_members(&writer->columns, &plain->columns, false, data->column_names,
                         data->columns, format) ||
        !vr_name_members(&writer->rows, &plain->rows, true, data->row_names, data->A.rows, format))
        return vr_out_of_memory(error);
    writer->sink = vr_sink_open(path, gzipped, error);
    if (!writer->sink) return error->code;
    (format == VR_FORMAT_MPS ? vr_write_mps : vr_write_lp)(writer);
    return vr_sink_close(writer->sink, true, error);
}

vr_code vr_write_sized(const vr_problem *problem, const char *path, const vr_write_options *given,
                       size_t size, vr_error *error) {
    VR_LEAVE_CALLER(caller);
    vr_write_options options;
    const vr_code code = vr_take_struct(&options, sizeof options, given, size, "options", error);
    if (code) return code;
    if (!problem || !path)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", problem ? "path" : "problem");
    if ((unsigned)options.format > VR_FORMAT_LP)
        return vr_fail(error, VR_ERROR_ARGUMENT, "options.format is not a vr_format");

    size_t length = strlen(path);
    const bool gzipped = strip(path, &length, strlen(".gz"), ".gz");
    const vr_format format = options.format ? options.format : format_of(path, length);
    const vr_data *data = &problem->data;
    vr_text messages = {.name = path, .warning = options.warning, .context = options.context};
    vr_writer writer = {0};
    vr_error failure = {0};
    if (!format) {
        vr_text_fail(&messages, VR_ERROR_ARGUMENT,
                     "the name must end in .mps, .qps or .lp, with or without .gz after it");
    } else if (write_file(&writer, data, path, format, gzipped, &failure)) {
        vr_text_fail(&messages, failure.code, "%s", failure.message);
    } else {
        tell_of_names(&messages, &writer.columns, data->column_names, "column");
        tell_of_names(&messages, &writer.rows, data->row_names, "row");
        tell_of_misreadings(&messages, &writer.plain);
    }
    vr_plain_free(&writer.plain);
    vr_naming_free(&writer.columns);
    vr_naming_free(&writer.rows);
    return vr_text_close(&messages, error);
}
