/* Threads that share out numbered problems, under the limits and the callback of one call. */
#ifndef VR_SOLVE_CREW_H
#define VR_SOLVE_CREW_H

#include "base/monitor.h"

/* One thread's part. */
typedef struct vr_worker {
    struct vr_crew *crew;
    void *own;          /* the job's, for this thread: NULL at first */
    vr_options options; /* for its solves, whose callback passes on a stop of the whole call */
    vr_error error;     /* a code here ends the call */
    bool is_caller;
} vr_worker;

typedef struct vr_job {
    int count;
    double entries; /* of one problem's matrices */
    void (*solve)(const struct vr_job *job, vr_worker *worker, int first, int count);
    void (*finish)(const struct vr_job *job, void *own); /* on the calling thread, for each `own` */
    void *context;
} vr_job;

vr_code vr_crew_run(const vr_job *job, const vr_options *options, vr_caller *caller,
                    vr_error *error);

/* Why the call has stopped, or VR_UNSOLVED if it goes on. */
vr_status vr_worker_stop(vr_worker *worker);

/* Counts a solve's iterations, and returns its status with the call's own reason for a stop. */
vr_status vr_worker_report(vr_worker *worker, vr_status status, int64_t iterations);

#endif
