#include "io/sink.h"

#include "base/error.h"
#include "io/system.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <zlib.h>

#define CHUNK_BYTES 65536
#define GZIP_WRAPPER 16 /* added to zlib's window bits */
#define USUAL_MEMORY_LEVEL 8

struct vr_sink {
    vr_new_file *file;
    vr_error failure;
    bool gzipped;
    z_stream stream;
    size_t count;
    char text[CHUNK_BYTES + VR_MAX_PRINT_BYTES];
    unsigned char packed[CHUNK_BYTES];
};

static void note_failure(vr_sink *sink) {
    char cause[128];
    const vr_code code = errno == ENOMEM ? VR_ERROR_MEMORY : VR_ERROR_IO;
    if (!sink->failure.code)
        vr_fail(&sink->failure, code, "cannot be written: %s",
                vr_system_cause(cause, sizeof cause));
}

vr_sink *vr_sink_open(const char *path, bool gzipped, vr_error *error) {
    vr_sink *sink = calloc(1, sizeof *sink);
    if (!sink) return vr_out_of_memory(error), NULL;
    sink->gzipped = gzipped && deflateInit2(&sink->stream, Z_DEFAULT_COMPRESSION, Z_DEFLATED,
                                            MAX_WBITS + GZIP_WRAPPER, USUAL_MEMORY_LEVEL,
                                            Z_DEFAULT_STRATEGY) == Z_OK;
    if (sink->gzipped != gzipped)
        vr_out_of_memory(&sink->failure);
    else
        sink->file = vr_file_create(path);
    if (sink->file) return sink;
    note_failure(sink);
    vr_sink_close(sink, false, error);
    return NULL;
}

void vr_sink_put(vr_sink *sink, const void *bytes, size_t count) {
    if (!sink->failure.code && !vr_file_write(sink->file, bytes, count)) note_failure(sink);
}

static void drain(vr_sink *sink, bool last) {
    z_stream *stream = &sink->stream;
    stream->next_in = (unsigned char *)sink->text;
    stream->avail_in = (uInt)sink->count;
    if (!sink->gzipped) vr_sink_put(sink, sink->text, sink->count);
    for (bool more = sink->gzipped; more; more = !stream->avail_out) {
        stream->next_out = sink->packed;
        stream->avail_out = sizeof sink->packed;
        deflate(stream, last ? Z_FINISH : Z_NO_FLUSH);
        vr_sink_put(sink, sink->packed, sizeof sink->packed - stream->avail_out);
    }
    sink->count = 0;
}

int vr_print(vr_sink *sink, const char *format, ...) {
    if (sink->failure.code) return 0;
    va_list values;
    va_start(values, format);
    const int count = vsnprintf(sink->text + sink->count, VR_MAX_PRINT_BYTES, format, values);
    va_end(values);
    if (count < 0 || count >= VR_MAX_PRINT_BYTES)
        return vr_fail(&sink->failure, VR_ERROR_LIMIT, "a line is too long"), 0;
    sink->count += (size_t)count;
    if (sink->count >= CHUNK_BYTES) drain(sink, false);
    return count;
}

vr_code vr_sink_close(vr_sink *sink, bool keep, vr_error *error) {
    if (!sink->failure.code) drain(sink, true);
    keep = keep && !sink->failure.code;
    if (sink->file && !vr_file_finish(sink->file, keep) && keep) note_failure(sink);
    if (sink->gzipped) deflateEnd(&sink->stream);
    const vr_code code = sink->failure.code;
    if (code && error) *error = sink->failure;
    free(sink);
    return code;
}
