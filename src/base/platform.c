#define _GNU_SOURCE // NOLINT(bugprone-reserved-identifier): for the affinity
#include "base/platform.h"

#include <math.h>
#include <sched.h>
#include <stdint.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#ifndef CLOCK_MONOTONIC_COARSE
#define CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC
#endif

static double seconds_on(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

double vr_clock(void) {
    return seconds_on(CLOCK_MONOTONIC);
}

double vr_coarse_clock(void) {
    return seconds_on(CLOCK_MONOTONIC_COARSE);
}

double vr_available_bytes(void) {
    double bytes = (double)(SIZE_MAX / 2);
    const long pages = sysconf(_SC_PHYS_PAGES);
    if (pages > 0) bytes = fmin(bytes, (double)pages * (double)sysconf(_SC_PAGESIZE));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0) bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes;
}

int vr_core_count(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 1 ? (int)online : 1;
}

void vr_pause(double waited) {
    if (waited < 1e-3)
        sched_yield();
    else
        usleep(100);
}
