/* All that the command asks of the operating system, beyond standard C. */
#ifndef VR_CLI_SYSTEM_H
#define VR_CLI_SYSTEM_H

#include <stdbool.h>
#include <stdio.h>

/* Makes a write past the limit on file sizes fail, so that we can clean up. */
void survive_full_files(void);

/* From now on Ctrl-C is only noted. One that comes two seconds later ends the program. */
void catch_interrupts(void);
bool is_interrupted(void);

bool errors_go_to_terminal(void);

/* A pipe or a device. */
bool is_special_file(const char *path);

/* Whether the two are one file. For `other`, "-" is standard input. */
bool is_same_file(const char *path, const char *other);

/* Whether standard output or standard error has been redirected there. */
bool is_printed_to(const char *path);

/* A stream that gathers what is printed to it. */
typedef struct buffer {
    FILE *stream;
    char *bytes; /* once it is closed; for the caller to free */
    size_t size;
} buffer;

/* Each leaves the cause in errno if it fails. */
bool open_buffer(buffer *text);
bool close_buffer(buffer *text);

#endif
