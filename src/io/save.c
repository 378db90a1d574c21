/* The public way from bytes to a file. */
#include "io/sink.h"
#include "io/text.h"

static vr_code save(const char *path, const void *bytes, size_t size, bool keep, vr_error *error) {
    if (!path || (size && !bytes))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", path ? "bytes" : "path");
    vr_error failure;
    vr_sink *sink = vr_sink_open(path, false, &failure);
    if (sink) vr_sink_put(sink, bytes, size);
    if (sink && !vr_sink_close(sink, keep, &failure)) return VR_OK;
    vr_text messages = {.name = path};
    vr_text_fail(&messages, failure.code, "%s", failure.message);
    return vr_text_close(&messages, error);
}

vr_code vr_save(const char *path, const void *bytes, size_t size, vr_error *error) {
    return save(path, bytes, size, true, error);
}

vr_code vr_check_save(const char *path, vr_error *error) {
    return save(path, NULL, 0, false, error);
}
