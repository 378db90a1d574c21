#include "model/watch.h"

#include <time.h>

#define REPORT_SECONDS 0.05

/* A clock that is several times cheaper to read, and may lag by a few milliseconds. */
#ifndef CLOCK_MONOTONIC_COARSE
#define CLOCK_MONOTONIC_COARSE CLOCK_MONOTONIC
#endif

static double now(clockid_t clock) {
    struct timespec time;
    clock_gettime(clock, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

vr_watch vr_watch_start(const vr_options *options) {
    return (vr_watch){
        .options = options, .progress = {.bits = 53}, .started = now(CLOCK_MONOTONIC)};
}

double vr_watch_seconds(const vr_watch *watch) {
    return now(CLOCK_MONOTONIC) - watch->started;
}

static vr_status reason_to_stop(vr_watch *watch) {
    const vr_options *options = watch->options;
    if (options->iteration_limit && watch->progress.iterations >= options->iteration_limit)
        return VR_ITERATION_LIMIT;
    if (!options->time_limit && !options->progress) return VR_UNSOLVED;

    if (!options->time_limit && watch->next_report > 0 &&
        now(CLOCK_MONOTONIC_COARSE) < watch->started + watch->next_report)
        return VR_UNSOLVED;

    const double seconds = watch->progress.seconds = vr_watch_seconds(watch);
    if (options->time_limit && seconds >= options->time_limit) return VR_TIME_LIMIT;
    if (!options->progress || seconds < watch->next_report) return VR_UNSOLVED;
    watch->next_report = seconds + REPORT_SECONDS;
    return options->progress(&watch->progress, options->context) ? VR_INTERRUPTED : VR_UNSOLVED;
}

bool vr_watch_stops(vr_watch *watch) {
    if (!watch->stopped) watch->stopped = reason_to_stop(watch);
    return watch->stopped != VR_UNSOLVED;
}
