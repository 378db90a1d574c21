/* Text on its way to a file, gzipped or not, that appears whole or not at all. */
#ifndef VR_IO_SINK_H
#define VR_IO_SINK_H

#include "base/error.h"

#include <stdbool.h>
#include <vrsolve.h>

#define VR_MAX_PRINT_BYTES 1024

typedef struct vr_sink vr_sink;

vr_sink *vr_sink_open(const char *path, bool gzipped, vr_error *error);

/* Returns the bytes printed. A failure is kept for vr_sink_close, and stops all later printing. */
VR_PRINTF(2, 3) int vr_print(vr_sink *sink, const char *format, ...);

/* Bytes as they are, for a sink that is not printed to. A failure is kept likewise. */
void vr_sink_put(vr_sink *sink, const void *bytes, size_t count);

/* Puts the file in place if it is to be kept, unless something failed. */
vr_code vr_sink_close(vr_sink *sink, bool keep, vr_error *error);

#endif
