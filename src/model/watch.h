/* The limits and the progress callback of one solve. */
#ifndef VR_MODEL_WATCH_H
#define VR_MODEL_WATCH_H

#include <stdbool.h>
#include <vrsolve.h>

typedef struct vr_watch {
    const vr_options *options;
    vr_progress progress; /* whoever iterates adds to progress.iterations */
    double started;       /* on the monotonic clock */
    double next_report;   /* seconds after the start */
    vr_status stopped;    /* why the solve must stop; VR_UNSOLVED until then */
} vr_watch;

vr_watch vr_watch_start(const vr_options *options);

double vr_watch_seconds(const vr_watch *watch);

/* Whether the solve must stop rather than make another iteration. Cheap enough for every one. */
bool vr_watch_stops(vr_watch *watch);

#endif
