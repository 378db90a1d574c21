/* The public ways to a problem from text. */
#include "base/caller.h"
#include "base/error.h"
#include "io/draft.h"

#include <math.h>
#include <string.h>

#define MAX_MODEL_BYTES 4000000000

/* The first line that is not blank decides. Names of files are often wrong, and pipes have none. */
static vr_format format_of(const char *line) {
    const char *word = vr_skip_blanks(line);
    const size_t length = strcspn(word, " \t:\\");
    if (*line == '*' || vr_is_word(word, length, "name|rows|objsense|objsens|objname"))
        return VR_FORMAT_MPS;
    if (*word == '\\' || vr_is_word(word, 3, "min|max")) return VR_FORMAT_LP;
    return VR_FORMAT_DETECT;
}

static bool read_model(vr_draft *draft, vr_format format) {
    char *line = vr_text_line(draft->text);
    while (line && !*vr_skip_blanks(line)) line = vr_text_line(draft->text);
    if (!line) return vr_malformed(draft->text, "the file is empty");
    const char *start = vr_skip_blanks(line);
    if (format != VR_FORMAT_MPS && start[0] == '/' && (start[1] == '*' || start[1] == '/'))
        return vr_malformed(draft->text, VR_LP_SOLVE_FORMAT);
    if (format == VR_FORMAT_DETECT) format = format_of(line);
    if (format == VR_FORMAT_DETECT)
        return vr_malformed(
            draft->text,
            "'%.60s' starts neither an MPS file (NAME, ROWS) nor an LP file (Minimize, Maximize)",
            line);
    return format == VR_FORMAT_MPS ? vr_read_mps(draft, line) : vr_read_lp(draft, line);
}

static vr_problem *finish(vr_draft *draft, bool read, vr_error *error) {
    vr_problem *problem = read ? vr_draft_finish(draft) : NULL;
    vr_draft_free(draft);
    vr_text_close(draft->text, error);
    return problem;
}

vr_problem *vr_read_sized(const char *path, const vr_read_options *given, size_t size,
                          vr_error *error) {
    VR_LEAVE_CALLER(caller);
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
    return finish(&draft, read, error);
}

static bool add_free_columns(vr_draft *draft, int count, const char *const *names) {
    for (int j = 0; j < count; j++) {
        if (!names[j])
            return vr_text_fail(draft->text, VR_ERROR_ARGUMENT, "column_names[%d] is NULL", j);
        const int column = vr_draft_find_column(draft, names[j], strlen(names[j]));
        if (column != j)
            return vr_text_fail(draft->text, VR_ERROR_ARGUMENT, "column_names[%d] repeats '%.60s'",
                                j, names[j]);
        vr_draft_column(draft, j)->lower.value = -INFINITY;
    }
    return true;
}

vr_problem *vr_parse_constraints(int count, const char *const *constraints, int columns,
                                 const char *const *column_names, vr_error *error) {
    VR_LEAVE_CALLER(caller);
    if (count < 0 || columns < 0)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is negative", count < 0 ? "count" : "columns"),
               NULL;
    if (columns && !column_names)
        return vr_fail(error, VR_ERROR_ARGUMENT, "column_names is NULL"), NULL;
    for (int i = 0; i < count; i++)
        if (!constraints || !constraints[i])
            return vr_fail(error, VR_ERROR_ARGUMENT, "constraints[%d] is NULL", i), NULL;

    vr_text text = {.name = "constraints"};
    vr_draft draft = {.text = &text, .exact = true};
    bool read = add_free_columns(&draft, columns, column_names);
    for (int i = 0; read && i < count; i++) {
        text.name = constraints[i];
        read = vr_read_typed_constraint(&draft, constraints[i]);
    }
    return finish(&draft, read, error);
}
