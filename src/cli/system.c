#include "system.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

/* ---- Signals and the terminal -------------------------------------------------------------- */

void survive_full_files(void) {
    signal(SIGXFSZ, SIG_IGN);
}

static atomic_int interrupted_at; /* 0, or the second of the first Ctrl-C, counted from 1 */

/* A later Ctrl-C ends the program. One right after the first is the same one, sent to the process
 * and again to its group. */
static void on_interrupt(int number) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const int second = (int)now.tv_sec + 1;
    if (!interrupted_at) interrupted_at = second;
    if (second < interrupted_at + 2) return;
    signal(number, SIG_DFL);
    raise(number);
}

void catch_interrupts(void) {
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART},
              NULL);
}

bool is_interrupted(void) {
    return interrupted_at;
}

bool errors_go_to_terminal(void) {
    return isatty(STDERR_FILENO);
}

/* ---- Files --------------------------------------------------------------------------------- */

bool is_special_file(const char *path) {
    struct stat file;
    return stat(path, &file) == 0 && !S_ISREG(file.st_mode) && !S_ISDIR(file.st_mode);
}

static bool is_at(const char *path, const struct stat *other) {
    struct stat file;
    return stat(path, &file) == 0 && file.st_dev == other->st_dev && file.st_ino == other->st_ino;
}

static bool is_stream(const char *path, int stream) {
    struct stat other;
    return fstat(stream, &other) == 0 && is_at(path, &other);
}

bool is_same_file(const char *path, const char *other) {
    struct stat file;
    return strcmp(other, "-") == 0 ? is_stream(path, STDIN_FILENO)
                                   : stat(other, &file) == 0 && is_at(path, &file);
}

bool is_printed_to(const char *path) {
    return is_stream(path, STDOUT_FILENO) || is_stream(path, STDERR_FILENO);
}

bool open_buffer(buffer *text) {
    text->stream = open_memstream(&text->bytes, &text->size);
    return text->stream;
}

bool close_buffer(buffer *text) {
    const bool is_whole = !ferror(text->stream);
    return fclose(text->stream) == 0 && is_whole && text->bytes;
}
