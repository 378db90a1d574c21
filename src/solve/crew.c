#include "solve/crew.h"

#include "base/dense.h"
#include "base/error.h"
#include "base/platform.h"
#include "base/threads.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    MOST_CHUNK = 64,        /* problems that a thread takes at once */
    WORTH_A_THREAD = 50000, /* entries */
    LEAST_ENTRIES = 100,    /* that a problem costs as much as */
    MOST_THREADS = 256
};

typedef struct vr_crew {
    const vr_job *job;
    int chunk;
    vr_monitor monitor; /* of the whole call; only the calling thread touches it */
    atomic_llong next;
    atomic_int stopped; /* a vr_status */
    atomic_int working; /* other threads */
} vr_crew;

typedef struct member {
    vr_worker worker;
    pthread_t thread;
    bool is_running;
} member;

/* The caller's thread asks the user, and the others follow. */
vr_status vr_worker_stop(vr_worker *worker) {
    vr_crew *crew = worker->crew;
    if (worker->is_caller && vr_monitor_stops(&crew->monitor))
        atomic_store(&crew->stopped, (int)crew->monitor.reason);
    return (vr_status)atomic_load(&crew->stopped);
}

vr_status vr_worker_report(vr_worker *worker, vr_status status, int64_t iterations) {
    if (worker->is_caller) worker->crew->monitor.progress.iterations += iterations;
    return status == VR_INTERRUPTED ? vr_worker_stop(worker) : status;
}

static int should_stop(const vr_progress *progress, void *worker) {
    (void)progress;
    return vr_worker_stop(worker) != VR_UNSOLVED;
}

static void work(vr_worker *worker) {
    vr_crew *crew = worker->crew;
    const vr_job *job = crew->job;
    for (long long first;
         !worker->error.code && (first = atomic_fetch_add(&crew->next, crew->chunk)) < job->count;)
        job->solve(job, worker, (int)first, vr_imin(crew->chunk, job->count - (int)first));
    if (worker->error.code) atomic_store(&crew->next, job->count);
}

static void *work_beside(void *context) {
    vr_worker *worker = context;
    vr_blas_go_serial();
    work(worker);
    vr_blas_leave_serial();
    atomic_fetch_sub(&worker->crew->working, 1);
    return NULL;
}

static int thread_count(const vr_job *job, const vr_options *options) {
    const double worth = (job->entries + LEAST_ENTRIES) * job->count / WORTH_A_THREAD;
    const int useful = (int)vr_min(vr_min(worth, job->count), MOST_THREADS);
    if (useful < 2 || options->threads == 1) return 1;
    const int wanted = options->threads ? options->threads : vr_core_count();
    return vr_imax(vr_imin(vr_imin(wanted, useful), vr_blas_most_callers()), 1);
}

/* A thread that cannot be started leaves its share to the others. */
static void run(vr_crew *crew, member *members, int count) {
    if (count > 1) vr_blas_go_serial();
    for (int k = 1; k < count; k++) {
        atomic_fetch_add(&crew->working, 1);
        members[k].is_running =
            !pthread_create(&members[k].thread, NULL, work_beside, &members[k].worker);
        if (!members[k].is_running) atomic_fetch_sub(&crew->working, 1);
    }
    work(&members->worker);
    for (const double start = vr_clock(); atomic_load(&crew->working);) {
        vr_worker_stop(&members->worker);
        vr_pause(vr_clock() - start);
    }
    for (int k = 1; k < count; k++)
        if (members[k].is_running) pthread_join(members[k].thread, NULL);
    if (count > 1) vr_blas_leave_serial();
}

vr_code vr_crew_run(const vr_job *job, const vr_options *options, vr_caller *caller,
                    vr_error *error) {
    const int count = thread_count(job, options);
    member *members = calloc((size_t)count, sizeof *members);
    if (!members) return vr_out_of_memory(error);
    vr_options whole = *options, each = *options;
    whole.iteration_limit = 0;
    vr_crew crew = {.job = job, .monitor = vr_monitor_start(&whole)};
    crew.monitor.caller = caller;
    crew.chunk = (int)vr_clamp(job->count / (8.0 * count), 1, MOST_CHUNK);
    if (crew.chunk > VR_MOST_LANES) crew.chunk -= crew.chunk % VR_MOST_LANES;
    if (job->entries * VR_MOST_LANES < WORTH_A_THREAD)
        crew.chunk = vr_imax(crew.chunk, VR_MOST_LANES);
    each.time_limit = 0;
    each.progress = should_stop;
    for (int k = 0; k < count; k++) {
        each.context = &members[k].worker;
        members[k].worker = (vr_worker){.crew = &crew, .options = each, .is_caller = k == 0};
    }
    run(&crew, members, count);

    vr_code code = VR_OK;
    for (int k = 0; k < count; k++) {
        const vr_worker *worker = &members[k].worker;
        if (!code && worker->error.code)
            code = vr_fail(error, worker->error.code, "%s", worker->error.message);
        if (worker->own) job->finish(job, worker->own);
    }
    free(members);
    return code;
}
