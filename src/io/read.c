/* vr_read: from a path to the reader of its format. */
#include "io/draft.h"
#include "model/error.h"

#include <string.h>

#define MAX_MODEL_BYTES 4000000000

static bool read_model(vr_draft *draft, vr_format format) {
    char *line = vr_text_line(draft->text);
    while (line && !*vr_skip_blanks(line)) line = vr_text_line(draft->text);
    if (!line) return vr_malformed(draft->text, "the file is empty");
    (void)format;
    return vr_read_mps(draft, line);
}

vr_problem *vr_read_sized(const char *path, const vr_read_options *given, size_t size,
                          vr_error *error) {
    vr_read_options options;
    if (vr_take_struct(&options, sizeof options, given, size, "options", error)) return NULL;
    if (!path) return vr_fail(error, VR_ERROR_ARGUMENT, "path is NULL"), NULL;
    if ((unsigned)options.format > VR_FORMAT_LP)
        return vr_fail(error, VR_ERROR_ARGUMENT, "options.format is not a vr_format"), NULL;

    vr_text text = {
        .max_bytes = MAX_MODEL_BYTES, .warning = options.warning, .context = options.context};
    vr_draft draft = {.text = &text, .exact = options.exact, .relax = options.relax};
    const bool read =
        vr_text_open(&text, path, options.encoding) && read_model(&draft, options.format);
    vr_problem *problem = read ? vr_draft_finish(&draft) : NULL;
    vr_draft_free(&draft);
    vr_text_close(&text, error);
    return problem;
}
