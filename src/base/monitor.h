/* The limits and the progress callback of one solve. */
#ifndef VR_BASE_MONITOR_H
#define VR_BASE_MONITOR_H

#include "base/caller.h"

#include <vrsolve.h>

typedef struct vr_monitor {
    const vr_options *options;
    vr_caller *caller; /* whose state the callbacks run in, or NULL if they are ours */
    vr_progress progress;
    double started;     /* on the monotonic clock */
    double next_report; /* seconds after the start */
    bool is_stopped;
    vr_status reason;       /* for the stop */
    double stopped_at;      /* seconds after the start, unless the reason is the iteration limit */
    double work, most_work; /* of the exact method, in about a nanosecond; 0 for no limit */
} vr_monitor;

static inline bool vr_is_stop(vr_status status) {
    return status == VR_ITERATION_LIMIT || status == VR_TIME_LIMIT || status == VR_INTERRUPTED;
}

vr_monitor vr_monitor_start(const vr_options *options);

/* Around a callback, which may solve something else or never return: in between, the thread has no
 * trace of this solve. The second takes what the first gave. */
void *vr_monitor_suspend(const vr_monitor *monitor);
void vr_monitor_resume(const vr_monitor *monitor, void *suspended);

double vr_monitor_seconds(const vr_monitor *monitor);

/* Whether the solve must stop rather than make another iteration. Cheap enough for every one. */
bool vr_monitor_stops(vr_monitor *monitor);

/* Within an iteration: for how many seconds the time limit or the callback has wanted a stop. */
double vr_monitor_waited(vr_monitor *monitor);

/* Counts an iteration, unless the solve must stop. Returns whether it may be made. */
bool vr_monitor_allows(vr_monitor *monitor);

#endif
