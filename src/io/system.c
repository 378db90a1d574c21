#include "io/system.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifdef __linux__
#include <sys/xattr.h>
#endif

const char *vr_system_cause(char *buffer, size_t size) {
    const int number = errno;
    snprintf(buffer, size, "unknown error");
    strerror_r(number, buffer, size);
    return buffer;
}

/* ---- Reading ------------------------------------------------------------------------------- */

/* Opening a named pipe waits for its other end. */
static int open_patiently(const char *path, int flags, mode_t mode) {
    int file;
    do file = open(path, flags | O_CLOEXEC, mode);
    while (file < 0 && errno == EINTR);
    return file;
}

int vr_file_open(const char *path, int64_t *size) {
    const int file = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                            : open_patiently(path, O_RDONLY, 0);
    struct stat status;
    *size = file >= 0 && fstat(file, &status) == 0 ? status.st_size : 0;
    return file;
}

/* Standard input may have been left non-blocking by another program. */
ptrdiff_t vr_file_read(int file, void *bytes, size_t size) {
    size_t done = 0;
    for (ssize_t count; done < size && (count = read(file, (char *)bytes + done, size - done));) {
        if (count > 0)
            done += (size_t)count;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){.fd = file, .events = POLLIN}, 1, -1);
        else if (errno != EINTR)
            return -1;
    }
    return (ptrdiff_t)done;
}

void vr_file_close(int file) {
    close(file);
}

/* ---- Writing ------------------------------------------------------------------------------- */

enum { MOST_LINKS = 40 }; /* in a chain, as in Linux */

struct vr_new_file {
    int descriptor;
    char path[PATH_MAX];
    char temporary[PATH_MAX + 48]; /* empty for what is written as it is */
};

static size_t folder_length(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? (size_t)(slash + 1 - path) : 0;
}

/* Puts `end` in file->path, after its first `kept` bytes. */
static bool set_path(vr_new_file *file, size_t kept, const char *end) {
    const size_t room = sizeof file->path - kept;
    if ((size_t)snprintf(file->path + kept, room, "%s", end) < room) return true;
    errno = ENAMETOOLONG;
    return false;
}

typedef enum link_end { LINKS_FAILED, AT_A_NAME, AT_A_DESCRIPTOR } link_end;

/* Sets file->path to where the links end, whether or not a file is there. One in /proc, as behind
 * /dev/stdout, stands for an open file and not for the name that it shows, and ends the chain. */
static link_end follow_links(vr_new_file *file, const char *path) {
    struct stat link, descriptors;
    const bool has_proc = stat("/proc/self/fd", &descriptors) == 0;
    if (!set_path(file, 0, path)) return LINKS_FAILED;
    for (int count = 0; count <= MOST_LINKS; count++) {
        if (lstat(file->path, &link) != 0 || !S_ISLNK(link.st_mode)) return AT_A_NAME;
        if (has_proc && link.st_dev == descriptors.st_dev) return AT_A_DESCRIPTOR;
        char target[PATH_MAX + 1] = "";
        if (readlink(file->path, target, PATH_MAX) < 0 ||
            !set_path(file, *target == '/' ? 0 : folder_length(file->path), target))
            return LINKS_FAILED;
    }
    errno = ELOOP;
    return LINKS_FAILED;
}

/* A copy of our own descriptor shares its position, so that what is printed later comes after. */
static int open_descriptor(const char *link, const struct stat *target) {
    const int number = (int)strtol(link + folder_length(link), NULL, 10);
    struct stat own;
    if (fstat(number, &own) != 0 || own.st_dev != target->st_dev || own.st_ino != target->st_ino)
        return open_patiently(link, O_WRONLY | O_APPEND, 0);
    if ((fcntl(number, F_GETFL) & O_ACCMODE) != O_RDONLY) return fcntl(number, F_DUPFD_CLOEXEC, 0);
    errno = EBADF;
    return -1;
}

/* mkstemp would ignore the umask, which cannot be read without changing it for all threads. */
static int open_beside(vr_new_file *file, mode_t mode) {
    for (int attempt = 0;; attempt++) {
        snprintf(file->temporary, sizeof file->temporary, "%.*s.vrsolve-%ld-%d",
                 (int)folder_length(file->path), file->path, (long)getpid(), attempt);
        const int descriptor = open_patiently(file->temporary, O_WRONLY | O_CREAT | O_EXCL, mode);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
}

/* Gives a new file the access lists of the old one, in place of any from its folder. Returns
 * whether it now grants what that did. Under another group, a list would mean something else. */
static bool copy_access_lists(const char *path, int descriptor, bool has_group) {
#ifdef __linux__
    static const char *const NAMES[] = {"system.posix_acl_access", "system.nfs4_acl"};
    enum { MOST_BYTES = 65536 }; /* of any attribute */
    char *list = malloc(MOST_BYTES);
    bool is_same = list;
    for (size_t k = 0; is_same && k < sizeof NAMES / sizeof *NAMES; k++) {
        const ssize_t size = getxattr(path, NAMES[k], list, MOST_BYTES);
        if (size >= 0)
            is_same = has_group && fsetxattr(descriptor, NAMES[k], list, (size_t)size, 0) == 0;
        else if (errno == ENODATA)
            is_same = fremovexattr(descriptor, NAMES[k]) == 0 || errno == ENODATA;
        else
            is_same = errno == ENOTSUP;
    }
    free(list);
    return is_same;
#else
    (void)path, (void)descriptor, (void)has_group;
    return true;
#endif
}

/* Only root can give a file away, and only a member can give it to a group. What cannot be kept
 * narrows the access: to what the group and all others both had, or to the owner alone. */
static void copy_access(const char *path, const struct stat *old, int descriptor) {
    const bool has_group = fchown(descriptor, old->st_uid, old->st_gid) == 0 ||
                           fchown(descriptor, (uid_t)-1, old->st_gid) == 0;
    const mode_t common = old->st_mode & old->st_mode >> 3 & S_IRWXO;
    mode_t mode = old->st_mode & S_IRWXU;
    if (copy_access_lists(path, descriptor, has_group))
        mode |= has_group ? old->st_mode & (S_IRWXG | S_IRWXO) : common << 3 | common;
    fchmod(descriptor, mode);
}

static int open_new(vr_new_file *file, const char *path) {
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (!exists && errno != ENOENT) return -1;
    if (exists && !S_ISREG(old.st_mode)) return open_patiently(path, O_WRONLY, 0);
    const link_end end = follow_links(file, path);
    if (end == LINKS_FAILED) return -1;
    if (!exists) return open_beside(file, 0666);
    if (end == AT_A_DESCRIPTOR) return open_descriptor(file->path, &old);
    const int descriptor = access(path, W_OK) == 0 ? open_beside(file, S_IRUSR | S_IWUSR) : -1;
    if (descriptor >= 0) copy_access(file->path, &old, descriptor);
    return descriptor;
}

static void discard(vr_new_file *file, bool remove) {
    const int cause = errno;
    if (remove) unlink(file->temporary);
    free(file);
    errno = cause;
}

vr_new_file *vr_file_create(const char *path) {
    vr_new_file *file = calloc(1, sizeof *file);
    if (!file) return errno = ENOMEM, NULL;
    file->descriptor = open_new(file, path);
    if (file->descriptor >= 0) return file;
    discard(file, false);
    return NULL;
}

bool vr_file_write(vr_new_file *file, const void *bytes, size_t size) {
    for (size_t done = 0; done < size;) {
        const ssize_t count = write(file->descriptor, (const char *)bytes + done, size - done);
        if (count < 0 && errno != EINTR) return false;
        if (count > 0) done += (size_t)count;
    }
    return true;
}

bool vr_file_finish(vr_new_file *file, bool keep) {
    const bool beside = *file->temporary;
    keep = keep && (!beside || fsync(file->descriptor) == 0);
    keep = close(file->descriptor) == 0 && keep;
    keep = keep && (!beside || rename(file->temporary, file->path) == 0);
    discard(file, beside && !keep);
    return keep;
}

/* ---- Code pages ---------------------------------------------------------------------------- */

void *vr_decoder_open(const char *encoding) {
    iconv_t decoder = iconv_open("UTF-8", encoding);
    return (intptr_t)decoder == -1 ? NULL : decoder;
}

void vr_decode(void *decoder, char **in, size_t *left, char **out, size_t *room) {
    iconv(decoder, in, left, out, room);
}

void vr_decoder_close(void *decoder) {
    if (decoder) iconv_close(decoder);
}
