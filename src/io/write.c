/* The public way from a problem to a file. */
#include "base/error.h"
#include "io/text.h"
#include "io/writer.h"
#include "model/problem.h"

#include <math.h>
#include <string.h>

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

static void tell_of_huge_limits(vr_text *messages, const vr_data *data) {
    for (int k = 0; k < data->A.rows + data->columns; k++) {
        const double lower = fabs(vr_lower_limit(data, k)), upper = fabs(vr_upper_limit(data, k));
        if ((lower < VR_NO_LIMIT || isinf(lower)) && (upper < VR_NO_LIMIT || isinf(upper)))
            continue;
        vr_text_warn(messages, "the problem has a limit of 1e20 or more in size, which readers may "
                               "take as infinite");
        return;
    }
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
        tell_of_huge_limits(&messages, data);
    }
    vr_plain_free(&writer.plain);
    vr_naming_free(&writer.columns);
    vr_naming_free(&writer.rows);
    return vr_text_close(&messages, error);
}
