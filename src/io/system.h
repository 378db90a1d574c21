/* All that the readers and writers ask of the operating system: files and encodings. A call that
 * fails leaves the cause in errno. A signal that the program handles interrupts none of them. */
#ifndef VR_IO_SYSTEM_H
#define VR_IO_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The words for errno. */
const char *vr_system_cause(char *buffer, size_t size);

/* A descriptor, or −1. The path "-" is standard input. *size is 0 if it is not known. */
int vr_file_open(const char *path, int64_t *size);

/* Fewer than `size` bytes only at the end, and −1 on a failure. */
ptrdiff_t vr_file_read(int file, void *bytes, size_t size);

void vr_file_close(int file);

/* A file that is written beside the old one, and takes its name only when it is whole. vr_save
 * says what becomes of links, owners and permissions. */
typedef struct vr_new_file vr_new_file;

vr_new_file *vr_file_create(const char *path);

bool vr_file_write(vr_new_file *file, const void *bytes, size_t size);

/* Frees it, and returns whether it was kept. */
bool vr_file_finish(vr_new_file *file, bool keep);

/* A decoder to UTF-8, or NULL if the system has none of that name. */
void *vr_decoder_open(const char *encoding);

/* Decodes as far as the input is valid and there is room, and moves all four on. A NULL `in` asks
 * for what the decoder holds back: a letter that an accent might have followed. */
void vr_decode(void *decoder, char **in, size_t *left, char **out, size_t *room);

void vr_decoder_close(void *decoder);

#endif
