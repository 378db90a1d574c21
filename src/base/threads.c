#include "base/threads.h"

#include "base/blas.h"
#include "base/error.h"
#include "base/platform.h"

#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#ifdef VR_HAVE_OPENBLAS

#define OPENBLAS(name) VR_JOIN(BLAS_SYMBOL_PREFIX, openblas_##name)

#define SPARE_BYTES                                                                                \
    0x1p21                /* beside a buffer, for the small allocations of OpenBLAS and of malloc */
#define THREADED_FROM 4e3 /* entries; OpenBLAS multiplies smaller matrices on one thread */
#define SECONDS_TO_START 0.1 /* by which a new thread has run, even on a busy machine */

/* Global, as the BLAS's setting and buffers are. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int serial_threads, former_setting;
static atomic_bool has_buffer;

/* ---- OpenMP ---- */

/* From 0.3.23 on, a build for OpenMP asks that at each call how many threads the calling one may
 * start, whatever it was told itself. These are found in the runtime that it brings along. */
#ifdef __ELF__
__attribute__((weak)) int omp_get_max_threads(void);
__attribute__((weak)) void omp_set_num_threads(int count);

static bool can_tell_openmp(void) {
    return vr_blas_uses_openmp() && omp_get_max_threads && omp_set_num_threads;
}

static _Thread_local int serial_depth, former_openmp_setting;

static void hold_openmp(void) {
    if (!can_tell_openmp() || serial_depth++) return;
    former_openmp_setting = omp_get_max_threads();
    omp_set_num_threads(1);
}

static void release_openmp(void) {
    if (can_tell_openmp() && !--serial_depth) omp_set_num_threads(former_openmp_setting);
}

static int thread_count(void) {
    return can_tell_openmp() ? omp_get_max_threads() : OPENBLAS(get_num_threads)();
}
#else
static void hold_openmp(void) {}

static void release_openmp(void) {}

static int thread_count(void) {
    return OPENBLAS(get_num_threads)();
}
#endif

bool vr_blas_uses_openmp(void) {
    return OPENBLAS(get_parallel)() == OPENBLAS_OPENMP;
}

/* ---- Room ---- */

static const char *advice(void) {
    return vr_blas_uses_openmp() ? ", or set OMP_NUM_THREADS=1" : ", or set OPENBLAS_NUM_THREADS=1";
}

static vr_code refuse_room(double needed, double room, const char *alternative, vr_error *error) {
    return vr_fail(error, VR_ERROR_MEMORY,
                   "OpenBLAS needs %d MB of address space to work in, and the limit (ulimit -v or "
                   "-d) leaves %d MB; raise it%s",
                   (int)ceil(needed / 1e6), (int)(room / 1e6), alternative);
}

vr_code vr_blas_require_room_to_load(vr_error *error) {
    const double room = vr_address_space_left(), needed = 2 * VR_BLAS_BUFFER + SPARE_BYTES;
    return vr_blas_uses_openmp() && room < needed ? refuse_room(needed, room, "", error) : VR_OK;
}

/* OpenBLAS's own threads map their buffers as they start, and may not have run yet. */
static double room_for_callers(void) {
    const int threads = OPENBLAS(get_num_threads)();
    if (threads > 1 && vr_address_space_left() < threads * VR_BLAS_BUFFER + SPARE_BYTES)
        for (const double start = vr_clock(); vr_clock() - start < SECONDS_TO_START;)
            vr_pause(vr_clock() - start);
    return vr_address_space_left();
}

static vr_code map_buffer(vr_error *error) {
    const double room = room_for_callers(), needed = VR_BLAS_BUFFER + SPARE_BYTES;
    if (room < needed) return refuse_room(needed, room, vr_blas_is_serial() ? "" : advice(), error);
    double one = 1;
    LAPACK(dpotrf)(LAPACK_COL_MAJOR, 'L', 1, &one, 1); /* takes a buffer at any size */
    has_buffer = true;
    return VR_OK;
}

vr_code vr_blas_reserve(vr_error *error) {
    if (has_buffer) return VR_OK;
    pthread_mutex_lock(&lock);
    const vr_code code = has_buffer ? VR_OK : map_buffer(error);
    pthread_mutex_unlock(&lock);
    return code;
}

vr_code vr_blas_require_spare(double entries, vr_error *error) {
    if (entries < THREADED_FROM || vr_blas_is_serial() || vr_address_space_left() >= SPARE_BYTES)
        return VR_OK;
    return vr_fail(error, VR_ERROR_MEMORY,
                   "the limit (ulimit -v or -d) leaves OpenBLAS's threads no address space to work "
                   "in; raise it%s",
                   advice());
}

/* ---- Threads ---- */

bool vr_blas_is_serial(void) {
    return thread_count() == 1;
}

/* OpenBLAS has a fixed number of buffers, and a build for one thread does not lock them. */
int vr_blas_most_callers(void) {
    static const char KEY[] = "MAX_THREADS=";
    pthread_mutex_lock(&lock); /* the text is written anew on each call */
    const char *found = strstr(OPENBLAS(get_config)(), KEY);
    const long most = found ? strtol(found + strlen(KEY), NULL, 10) : 1;
    pthread_mutex_unlock(&lock);
    const double fitting = 1 + vr_address_space_left() / VR_ROOM_FOR_A_THREAD;
    return most > 1 && most < INT_MAX ? (int)fmin((double)most, fitting) : 1;
}

void vr_blas_go_serial(void) {
    hold_openmp();
    pthread_mutex_lock(&lock);
    if (!serial_threads++) former_setting = OPENBLAS(get_num_threads)();
    if (former_setting > 1) OPENBLAS(set_num_threads)(1);
    pthread_mutex_unlock(&lock);
}

void vr_blas_leave_serial(void) {
    pthread_mutex_lock(&lock);
    if (!--serial_threads && former_setting > 1) OPENBLAS(set_num_threads)(former_setting);
    pthread_mutex_unlock(&lock);
    release_openmp();
}

#else

vr_code vr_blas_reserve(vr_error *error) {
    (void)error;
    return VR_OK;
}

vr_code vr_blas_require_spare(double entries, vr_error *error) {
    (void)entries, (void)error;
    return VR_OK;
}

bool vr_blas_is_serial(void) {
    return false;
}

int vr_blas_most_callers(void) {
    return INT_MAX;
}

void vr_blas_go_serial(void) {}

void vr_blas_leave_serial(void) {}

#endif
