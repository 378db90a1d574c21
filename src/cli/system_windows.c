/* system.h on Windows. windows.manifest makes UTF-8 the code page of arguments and paths, and
 * lets paths be long. */
#include "system.h"

#ifdef _WIN32

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

enum { LONGEST_PATH = 32768 };

/* ---- Ctrl-C and the console ---------------------------------------------------------------- */

static HANDLE handle_of(FILE *stream) {
    return (HANDLE)_get_osfhandle(_fileno(stream));
}

/* These settings belong to the console, which outlives us. */
static UINT former_page;
static DWORD former_mode;
static bool obeys_escapes;

static void restore_console(void) {
    if (former_page) SetConsoleOutputCP(former_page);
    if (obeys_escapes) SetConsoleMode(handle_of(stderr), former_mode);
}

static void flush_and_restore_console(void) {
    fflush(NULL);
    restore_console();
}

static atomic_bool catches_interrupts;
static atomic_ullong interrupted_at; /* 0, or the millisecond of the first Ctrl-C */

/* Returning FALSE ends the program. */
static BOOL WINAPI on_event(DWORD event) {
    if (event == CTRL_C_EVENT && catches_interrupts) {
        if (!interrupted_at) interrupted_at = GetTickCount64();
        if (GetTickCount64() < interrupted_at + 2000) return TRUE;
    }
    restore_console();
    return FALSE;
}

/* The streams carry the same bytes as on other systems. */
__attribute__((constructor)) static void prepare_streams(void) {
    _setmode(_fileno(stdin), _O_BINARY);
    _setmode(_fileno(stdout), _O_BINARY);
    _setmode(_fileno(stderr), _O_BINARY);
    former_page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    obeys_escapes =
        GetConsoleMode(handle_of(stderr), &former_mode) &&
        SetConsoleMode(handle_of(stderr), former_mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
    atexit(flush_and_restore_console);
    SetConsoleCtrlHandler(on_event, TRUE);
}

void survive_full_files(void) {}

void catch_interrupts(void) {
    catches_interrupts = true;
}

bool is_interrupted(void) {
    return interrupted_at;
}

bool errors_go_to_terminal(void) {
    return obeys_escapes;
}

/* ---- Files --------------------------------------------------------------------------------- */

/* For questions only. Only the wide functions take a path beyond MAX_PATH. */
static HANDLE look_at(const char *path) {
    wchar_t wide[LONGEST_PATH];
    if (!MultiByteToWideChar(CP_ACP, 0, path, -1, wide, LONGEST_PATH)) return INVALID_HANDLE_VALUE;
    return CreateFileW(wide, 0, FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE, NULL,
                       OPEN_EXISTING, 0, NULL);
}

/* By the name, since opening a pipe would use it up. The full path of NUL is \\.\NUL. */
bool is_special_file(const char *path) {
    char full[MAX_PATH];
    const DWORD length = GetFullPathNameA(path, sizeof full, full, NULL);
    return length && length < sizeof full && strncmp(full, "\\\\.\\", 4) == 0 && !strchr(full, ':');
}

static bool is_at(const char *path, HANDLE other) {
    HANDLE file = look_at(path);
    if (file == INVALID_HANDLE_VALUE) return false;
    BY_HANDLE_FILE_INFORMATION a, b;
    const bool same =
        GetFileType(other) == FILE_TYPE_DISK && GetFileInformationByHandle(file, &a) &&
        GetFileInformationByHandle(other, &b) && a.dwVolumeSerialNumber == b.dwVolumeSerialNumber &&
        a.nFileIndexHigh == b.nFileIndexHigh && a.nFileIndexLow == b.nFileIndexLow;
    CloseHandle(file);
    return same;
}

bool is_same_file(const char *path, const char *other) {
    if (strcmp(other, "-") == 0) return is_at(path, handle_of(stdin));
    HANDLE file = is_special_file(other) ? INVALID_HANDLE_VALUE : look_at(other);
    if (file == INVALID_HANDLE_VALUE) return false;
    const bool same = is_at(path, file);
    CloseHandle(file);
    return same;
}

bool is_printed_to(const char *path) {
    return is_at(path, handle_of(stdout)) || is_at(path, handle_of(stderr));
}

/* Windows has no stream in memory, but it keeps a short-lived file there while it can. */
bool open_buffer(buffer *text) {
    wchar_t folder[MAX_PATH + 1], path[MAX_PATH];
    errno = EACCES;
    if (!GetTempPathW(MAX_PATH + 1, folder) || !GetTempFileNameW(folder, L"vr", 0, path))
        return false;
    text->stream = _wfopen(path, L"w+bTD");
    return text->stream;
}

bool close_buffer(buffer *text) {
    bool is_whole = fflush(text->stream) == 0 && !ferror(text->stream);
    text->size = is_whole ? (size_t)_ftelli64(text->stream) : 0;
    text->bytes = malloc(text->size + 1);
    rewind(text->stream);
    is_whole =
        is_whole && text->bytes && fread(text->bytes, 1, text->size, text->stream) == text->size;
    return fclose(text->stream) == 0 && is_whole;
}

#endif
