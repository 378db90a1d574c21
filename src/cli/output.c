/* --output, all or nothing. */
#include "cli.h"
#include "system.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

void check_output(const arguments *given) {
    const char *path = given->output;
    if (!path || is_special_file(path)) return;
    if (!*path) quit(EXIT_USAGE, "the output needs the name of a file");
    if (is_printed_to(path) || is_same_file(path, given->path) ||
        (given->samples && is_same_file(path, given->samples)))
        quit(EXIT_USAGE, "writing %s would replace the input or what is printed", path);
    vr_error error;
    if (vr_check_save(path, &error)) quit(EXIT_ERROR, "%s", error.message);
}

static bool save(const arguments *given, const answer *answers, int count, vr_error *error) {
    const char *path = given->output, *extension = strrchr(path, '.');
    const bool csv = extension && same_letters(extension, strlen(extension), ".csv");
    buffer text = {0};
    if (open_buffer(&text)) (csv ? print_csv : print_json)(text.stream, given, answers, count);
    const bool is_printed = text.stream && close_buffer(&text);
    if (!is_printed)
        snprintf(error->message, sizeof error->message, "%s: cannot be written: %s", path,
                 strerror(errno));
    const bool is_saved = is_printed && !vr_save(path, text.bytes, text.size, error);
    free(text.bytes);
    return is_saved;
}

exit_code deliver(const arguments *given, const answer *answers, int count) {
    vr_error error;
    const bool failed = given->output && !save(given, answers, count, &error);
    (given->json ? print_json : print_report)(stdout, given, answers, count);
    if (failed) quit(EXIT_ERROR, "%s", error.message);
    return exit_code_of(worst_answer(answers, count)->result);
}
