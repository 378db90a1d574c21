/* --output, all or nothing: a new file is written beside the old one, and then takes its name. */
#include "cli.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct destination {
    char *path;      /* with links followed */
    char *temporary; /* NULL for a pipe or a device, which is written as it is */
    FILE *file;
} destination;

static mode_t default_mode(void) {
    const mode_t mask = umask(0);
    umask(mask);
    return 0666 & ~mask;
}

static char *joined(const char *start, size_t length, const char *end) {
    char *text = allocate(length + strlen(end) + 1, 1);
    sprintf(text, "%.*s%s", (int)length, start, end);
    return text;
}

/* Leaves `file` NULL, and the cause in errno, if it fails. */
static destination begin(const char *path) {
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode)) return (destination){.file = fopen(path, "w")};
    if (exists && access(path, W_OK) != 0) return (destination){0};
    destination to = {.path = exists ? realpath(path, NULL) : joined(path, strlen(path), "")};
    if (!to.path) return to;
    const char *slash = strrchr(to.path, '/');
    to.temporary = joined(to.path, slash ? (size_t)(slash + 1 - to.path) : 0, ".vrsolve-XXXXXX");
    const int file = mkstemp(to.temporary);
    if (file < 0) return to;
    fchmod(file, exists ? old.st_mode & 0777 : default_mode());
    to.file = fdopen(file, "w");
    if (!to.file) unlink(to.temporary);
    return to;
}

/* Returns 0, or why the file was not written. */
static int finish(destination to, bool keep) {
    int cause = errno ? errno : EIO;
    if (to.file) {
        const bool written = fflush(to.file) == 0 && !ferror(to.file) &&
                             (!to.temporary || !keep || fsync(fileno(to.file)) == 0);
        const bool done = fclose(to.file) == 0 && written &&
                          (!to.temporary || !keep || rename(to.temporary, to.path) == 0);
        cause = done ? 0 : errno ? errno : EIO;
        if (to.temporary && (cause || !keep)) unlink(to.temporary);
    }
    free(to.path);
    free(to.temporary);
    return cause;
}

static void quit_if_unwritten(const char *path, int cause) {
    if (cause) quit(EXIT_ERROR, "%s cannot be written: %s", path, strerror(cause));
}

static bool is_same(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* The file may be our input, or where a standard stream has been redirected. */
static bool is_in_use(const struct stat *file, const char *input) {
    struct stat other;
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        const bool counts = stream != STDIN_FILENO || strcmp(input, "-") == 0;
        if (counts && fstat(stream, &other) == 0 && is_same(file, &other)) return true;
    }
    return stat(input, &other) == 0 && is_same(file, &other);
}

void check_output(const arguments *given) {
    if (!given->output) return;
    if (!*given->output) quit(EXIT_USAGE, "--output needs the name of a file");
    struct stat old;
    if (stat(given->output, &old) == 0) {
        if (!S_ISREG(old.st_mode) && !S_ISDIR(old.st_mode)) return;
        if (is_in_use(&old, given->path))
            quit(EXIT_USAGE, "--output %s would replace the input or what is printed",
                 given->output);
    }
    quit_if_unwritten(given->output, finish(begin(given->output), false));
}

static int save(const arguments *given, const answer *answers, int count) {
    const char *extension = strrchr(given->output, '.');
    const bool csv = extension && strcasecmp(extension, ".csv") == 0;
    const destination to = begin(given->output);
    if (to.file) (csv ? print_csv : print_json)(to.file, given, answers, count);
    return finish(to, true);
}

exit_code deliver(const arguments *given, const answer *answers, int count) {
    const int cause = given->output ? save(given, answers, count) : 0;
    (given->json ? print_json : print_report)(stdout, given, answers, count);
    quit_if_unwritten(given->output, cause);
    return exit_code_of(worst_answer(answers, count)->result);
}
