/* The files of system.h on Windows. */
#include "io/system.h"

#ifdef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <wchar.h>
#include <windows.h>

enum { LONGEST_PATH = 32768 };

const char *vr_system_cause(char *buffer, size_t size) {
    snprintf(buffer, size, "%s", strerror(errno)); /* whose buffer belongs to the thread */
    return buffer;
}

/* Puts the last error of Windows in errno, and returns false. */
static bool fail(void) {
    switch (GetLastError()) {
    case ERROR_FILE_NOT_FOUND:
    case ERROR_PATH_NOT_FOUND:
    case ERROR_BAD_NETPATH: errno = ENOENT; break;
    case ERROR_ACCESS_DENIED:
    case ERROR_SHARING_VIOLATION:
    case ERROR_LOCK_VIOLATION: errno = EACCES; break;
    case ERROR_FILE_EXISTS: errno = EEXIST; break;
    case ERROR_INVALID_NAME: errno = EINVAL; break;
    case ERROR_FILENAME_EXCED_RANGE:
    case ERROR_INSUFFICIENT_BUFFER: errno = ENAMETOOLONG; break;
    case ERROR_WRITE_PROTECT: errno = EROFS; break;
    case ERROR_DISK_FULL: errno = ENOSPC; break;
    case ERROR_NOT_ENOUGH_MEMORY: errno = ENOMEM; break;
    default: errno = EIO;
    }
    return false;
}

/* A path that is not UTF-8 is in the program's code page, as those that main gets are. */
static bool widen(const char *path, wchar_t wide[LONGEST_PATH]) {
    return MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, path, -1, wide, LONGEST_PATH) ||
           MultiByteToWideChar(CP_ACP, 0, path, -1, wide, LONGEST_PATH) || fail();
}

/* Windows would only say that access is denied. */
static bool refuse_folder(const wchar_t *path) {
    const DWORD attributes = GetFileAttributesW(path);
    if (attributes == INVALID_FILE_ATTRIBUTES || !(attributes & FILE_ATTRIBUTE_DIRECTORY))
        return false;
    errno = EISDIR;
    return true;
}

/* ---- Reading ------------------------------------------------------------------------------- */

static int open_binary(const char *path) {
    if (strcmp(path, "-") == 0) {
        const int file = _dup(_fileno(stdin));
        if (file >= 0) _setmode(file, _O_BINARY);
        return file;
    }
    wchar_t wide[LONGEST_PATH];
    if (!widen(path, wide) || refuse_folder(wide)) return -1;
    return _wopen(wide, _O_RDONLY | _O_BINARY | _O_NOINHERIT);
}

int vr_file_open(const char *path, int64_t *size) {
    const int file = open_binary(path);
    struct _stat64 status;
    *size = file >= 0 && _fstat64(file, &status) == 0 ? status.st_size : 0;
    return file;
}

/* One call moves no more than an int can count. */
static unsigned portion(size_t size) {
    return size < INT_MAX ? (unsigned)size : INT_MAX;
}

ptrdiff_t vr_file_read(int file, void *bytes, size_t size) {
    size_t done = 0;
    while (done < size) {
        const int count = _read(file, (char *)bytes + done, portion(size - done));
        if (count < 0) return -1;
        if (!count) break;
        done += (size_t)count;
    }
    return (ptrdiff_t)done;
}

void vr_file_close(int file) {
    _close(file);
}

/* ---- Writing ------------------------------------------------------------------------------- */

struct vr_new_file {
    HANDLE handle;
    wchar_t path[LONGEST_PATH], temporary[LONGEST_PATH + 48]; /* empty for a pipe or a device */
};

static bool open_handle(vr_new_file *file, const wchar_t *path, DWORD how, void *permissions) {
    SECURITY_ATTRIBUTES security = {sizeof security, permissions, FALSE};
    file->handle = CreateFileW(path, GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_WRITE, &security,
                               how, FILE_ATTRIBUTE_NORMAL, NULL);
    return file->handle != INVALID_HANDLE_VALUE || fail();
}

static bool open_beside(vr_new_file *file, void *permissions) {
    size_t folder = wcslen(file->path);
    while (folder && !wcschr(L"/\\:", file->path[folder - 1])) folder--;
    wmemcpy(file->temporary, file->path, folder);
    for (int attempt = 0;; attempt++) {
        swprintf(file->temporary + folder, 48, L".vrsolve-%lu-%d", GetCurrentProcessId(), attempt);
        if (open_handle(file, file->temporary, CREATE_NEW, permissions)) return true;
        if (errno != EEXIST) return false;
    }
}

/* NULL, for those of the folder, where the file system keeps none. */
static void *security_of(const wchar_t *path, SECURITY_INFORMATION what) {
    DWORD size = 0;
    GetFileSecurityW(path, what, NULL, 0, &size);
    void *found = size ? malloc(size) : NULL;
    if (found && GetFileSecurityW(path, what, found, size, &size)) return found;
    free(found);
    return NULL;
}

/* As far as the user may give a file away. */
static void copy_owner(const vr_new_file *file) {
    const SECURITY_INFORMATION what = OWNER_SECURITY_INFORMATION | GROUP_SECURITY_INFORMATION;
    void *owner = security_of(file->path, what);
    if (owner) SetFileSecurityW(file->temporary, what, owner);
    free(owner);
}

/* Follows links. On a drive that cannot say, the path stays as it is, and this returns false. */
static bool close_at_final_path(vr_new_file *file) {
    const DWORD length =
        GetFinalPathNameByHandleW(file->handle, file->path, LONGEST_PATH, FILE_NAME_NORMALIZED);
    CloseHandle(file->handle);
    return length && length < LONGEST_PATH;
}

/* Windows says where a link leads only once a file is there. */
static bool follow_dangling_link(vr_new_file *file) {
    const DWORD attributes = GetFileAttributesW(file->path);
    if (attributes == INVALID_FILE_ATTRIBUTES || !(attributes & FILE_ATTRIBUTE_REPARSE_POINT))
        return true;
    return open_handle(file, file->path, OPEN_ALWAYS, NULL) &&
           ((close_at_final_path(file) && DeleteFileW(file->path)) || fail());
}

static bool open_new(vr_new_file *file, const char *path) {
    if (!widen(path, file->path) || refuse_folder(file->path)) return false;
    if (!open_handle(file, file->path, OPEN_EXISTING, NULL))
        return errno == ENOENT && follow_dangling_link(file) && open_beside(file, NULL);
    if (GetFileType(file->handle) != FILE_TYPE_DISK) return true;
    close_at_final_path(file);
    void *permissions = security_of(file->path, DACL_SECURITY_INFORMATION);
    const bool opened = open_beside(file, permissions);
    free(permissions);
    if (opened) copy_owner(file);
    return opened;
}

static void discard(vr_new_file *file, bool remove) {
    const int cause = errno;
    if (remove) DeleteFileW(file->temporary);
    free(file);
    errno = cause;
}

vr_new_file *vr_file_create(const char *path) {
    vr_new_file *file = calloc(1, sizeof *file);
    if (!file) return errno = ENOMEM, NULL;
    if (open_new(file, path)) return file;
    discard(file, false);
    return NULL;
}

bool vr_file_write(vr_new_file *file, const void *bytes, size_t size) {
    DWORD count;
    for (size_t done = 0; done < size; done += count)
        if (!WriteFile(file->handle, (const char *)bytes + done, portion(size - done), &count,
                       NULL))
            return fail();
    return true;
}

/* Not ReplaceFile, which can fail after it has removed the old file. */
bool vr_file_finish(vr_new_file *file, bool keep) {
    const bool beside = *file->temporary;
    keep = keep && (!beside || FlushFileBuffers(file->handle) || fail());
    keep = (CloseHandle(file->handle) || fail()) && keep;
    keep = keep && (!beside ||
                    MoveFileExW(file->temporary, file->path, MOVEFILE_REPLACE_EXISTING) || fail());
    discard(file, beside && !keep);
    return keep;
}

#endif
