#include "base/cgroup.h"

#include <math.h>

#ifdef __linux__

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_LINE = 2048 }; /* line or path */

/* ---- Lines, without stdio, which allocates ---- */

typedef struct lines {
    int file; /* negative if it could not be opened, and then there are no lines */
    ssize_t at, end;
    char block[1024], line[LONGEST_LINE];
} lines;

static void open_lines(lines *in, const char *folder, const char *name) {
    in->at = in->end = 0;
    const bool fits = snprintf(in->line, LONGEST_LINE, "%s/%s", folder, name) < LONGEST_LINE;
    in->file = fits ? open(in->line, O_RDONLY | O_CLOEXEC) : -1;
}

static void close_lines(const lines *in) {
    if (in->file >= 0) close(in->file);
}

static int next_byte(lines *in) {
    if (in->at >= in->end && in->file >= 0) {
        in->at = 0;
        do in->end = read(in->file, in->block, sizeof in->block);
        while (in->end < 0 && errno == EINTR);
    }
    return in->at < in->end ? (unsigned char)in->block[in->at++] : EOF;
}

/* The next line, or NULL. One that is too long, as an overlay's mount can be, comes back empty. */
static char *next_line(lines *in) {
    int length = 0, byte;
    while ((byte = next_byte(in)) != EOF && byte != '\n')
        if (length < LONGEST_LINE) in->line[length++] = (char)byte;
    in->line[length < LONGEST_LINE ? length : 0] = '\0';
    return byte == EOF && !length ? NULL : in->line;
}

/* The number that follows `key` at the start of a line, or INFINITY, as for "max". */
static double number_in(const char *folder, const char *name, const char *key) {
    double number = INFINITY;
    const size_t length = strlen(key);
    lines in;
    open_lines(&in, folder, name);
    for (const char *line; (line = next_line(&in));)
        if (strncmp(line, key, length) == 0 && line[length] >= '0' && line[length] <= '9')
            number = (double)strtoull(line + length, NULL, 10);
    close_lines(&in);
    return number;
}

/* ---- Groups ---- */

typedef struct group {
    int version; /* 0 if there is none */
    char path[LONGEST_LINE];
} group;

/* In a list with commas, which this takes apart. */
static bool lists_memory(char *list) {
    while (list)
        if (strcmp(strsep(&list, ","), "memory") == 0) return true;
    return false;
}

/* Each line is "number:controllers:path", with no controllers in version 2. Where both versions are
 * in use, version 2 has only the controllers that version 1 leaves to it. */
static void find_group(const char *root, group *own) {
    own->version = 0;
    lines in;
    open_lines(&in, root, "proc/self/cgroup");
    for (char *rest; own->version != 1 && (rest = next_line(&in));) {
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        const int version = !rest ? 0 : !*controllers ? 2 : lists_memory(controllers) ? 1 : 0;
        if (!version) continue;
        own->version = version;
        snprintf(own->path, LONGEST_LINE, "%s", rest);
    }
    close_lines(&in);
}

/* The kernel writes a blank in a path as \040. */
static char *unescaped(char *path) {
    char *to = path;
    for (const char *from = path; *from; from++) {
        const bool is_code = *from == '\\' && strspn(from + 1, "01234567") >= 3;
        *to++ =
            (char)(is_code ? (from[1] - '0') << 6 | (from[2] - '0') << 3 | (from[3] - '0') : *from);
        if (is_code) from += 3;
    }
    *to = '\0';
    return path;
}

/* What follows `top` in a path at or below it, or NULL. A group outside of the process's namespace
 * has a path that climbs. */
static const char *below(const char *top, const char *path) {
    const size_t length = strcmp(top, "/") == 0 ? 0 : strlen(top);
    if (strncmp(path, top, length) != 0) return NULL;
    path += length;
    return (*path && *path != '/') || strncmp(path, "/../", 4) == 0 ? NULL : path;
}

/* In version 1, memory.stat also knows of groups above the mount. */
static double limit_of(const char *folder, int version) {
    return version == 2 ? number_in(folder, "memory.max", "")
                        : fmin(number_in(folder, "memory.limit_in_bytes", ""),
                               number_in(folder, "memory.stat", "hierarchical_memory_limit "));
}

/* A mount's line is "id parent device top place options [tags] - type source controllers", where
 * `top` is the group that appears at `place`. */
static double limit_under_mount(const char *root, const group *own, char *line) {
    char *kind = strstr(line, own->version == 2 ? " - cgroup2 " : " - cgroup ");
    if (!kind || (own->version == 1 && !lists_memory(strrchr(kind, ' ') + 1))) return INFINITY;
    for (int k = 0; k < 3; k++) strsep(&line, " ");
    char *top = strsep(&line, " "), *place = strsep(&line, " ");
    const char *path = place ? below(unescaped(top), own->path) : NULL;
    char folder[LONGEST_LINE];
    if (!path ||
        snprintf(folder, LONGEST_LINE, "%s%s%s", root, unescaped(place), path) >= LONGEST_LINE)
        return INFINITY;

    double limit = limit_of(folder, own->version);
    for (char *slash; (slash = strrchr(folder + strlen(root) + strlen(place), '/'));) {
        *slash = '\0';
        limit = fmin(limit, limit_of(folder, own->version));
    }
    return limit;
}

double vr_cgroup_limit(const char *root) {
    group own;
    find_group(root, &own);
    double limit = INFINITY;
    if (!own.version) return limit;
    lines in;
    open_lines(&in, root, "proc/self/mountinfo");
    for (char *line; (line = next_line(&in));)
        limit = fmin(limit, limit_under_mount(root, &own, line));
    close_lines(&in);
    return limit;
}

#else

double vr_cgroup_limit(const char *root) {
    (void)root;
    return INFINITY;
}

#endif
