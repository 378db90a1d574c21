#include "base/threads.h"

#include "base/blas.h"

#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#ifdef VR_HAVE_OPENBLAS

#define OPENBLAS(name) VR_JOIN(BLAS_SYMBOL_PREFIX, openblas_##name)

/* The library's only global state, as the setting that it guards is global. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int serial_threads, former_setting;

bool vr_blas_is_serial(void) {
    return OPENBLAS(get_num_threads)() == 1;
}

/* OpenBLAS has a fixed number of buffers, and a build for one thread does not lock them. */
int vr_blas_most_callers(void) {
    static const char KEY[] = "MAX_THREADS=";
    pthread_mutex_lock(&lock); /* the text is written anew on each call */
    const char *found = strstr(OPENBLAS(get_config)(), KEY);
    const long most = found ? strtol(found + strlen(KEY), NULL, 10) : 1;
    pthread_mutex_unlock(&lock);
    return most > 1 && most < INT_MAX ? (int)most : 1;
}

/* Under OpenMP the setting belongs to the thread, so each one makes it. */
void vr_blas_go_serial(void) {
    pthread_mutex_lock(&lock);
    if (!serial_threads++) former_setting = OPENBLAS(get_num_threads)();
    if (former_setting > 1) OPENBLAS(set_num_threads)(1);
    pthread_mutex_unlock(&lock);
}

void vr_blas_leave_serial(void) {
    pthread_mutex_lock(&lock);
    if (!--serial_threads && former_setting > 1) OPENBLAS(set_num_threads)(former_setting);
    pthread_mutex_unlock(&lock);
}

#else

bool vr_blas_is_serial(void) {
    return false;
}

int vr_blas_most_callers(void) {
    return INT_MAX;
}

void vr_blas_go_serial(void) {}

void vr_blas_leave_serial(void) {}

#endif
