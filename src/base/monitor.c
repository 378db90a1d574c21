#include "base/monitor.h"

#include "base/platform.h"

#define REPORT_SECONDS 0.05

vr_monitor vr_monitor_start(const vr_options *options) {
    return (vr_monitor){.options = options, .progress = {.bits = 53}, .started = vr_clock()};
}

void *vr_monitor_suspend(const vr_monitor *monitor) {
    void *checkpoints = vr_thread_pointer();
    vr_set_thread_pointer(NULL);
    if (monitor->caller) vr_caller_return(monitor->caller);
    return checkpoints;
}

void vr_monitor_resume(const vr_monitor *monitor, void *suspended) {
    if (monitor->caller) vr_caller_leave(monitor->caller);
    vr_set_thread_pointer(suspended);
}

double vr_monitor_seconds(const vr_monitor *monitor) {
    return vr_clock() - monitor->started;
}

static bool stop(vr_monitor *monitor, vr_status reason) {
    monitor->reason = reason;
    return monitor->is_stopped = true;
}

static bool is_called_off(vr_monitor *monitor) {
    const vr_options *options = monitor->options;
    if (!options->time_limit && !options->progress) return false;
    if (!options->time_limit && monitor->next_report > 0 &&
        vr_coarse_clock() < monitor->started + monitor->next_report)
        return false;

    const double seconds = vr_monitor_seconds(monitor);
    const bool is_late = options->time_limit && seconds >= options->time_limit;
    monitor->progress.seconds = seconds;
    monitor->stopped_at = is_late ? options->time_limit : seconds;
    if (is_late) return stop(monitor, VR_TIME_LIMIT);
    if (!options->progress || seconds < monitor->next_report) return false;
    monitor->next_report = seconds + REPORT_SECONDS;
    void *suspended = vr_monitor_suspend(monitor);
    const bool wants_stop = options->progress(&monitor->progress, options->context);
    vr_monitor_resume(monitor, suspended);
    return wants_stop && stop(monitor, VR_INTERRUPTED);
}

bool vr_monitor_stops(vr_monitor *monitor) {
    const int64_t limit = monitor->options->iteration_limit;
    if (monitor->is_stopped) return true;
    if (limit && monitor->progress.iterations >= limit) return stop(monitor, VR_ITERATION_LIMIT);
    return is_called_off(monitor);
}

double vr_monitor_waited(vr_monitor *monitor) {
    const bool waits =
        monitor->is_stopped ? monitor->reason != VR_ITERATION_LIMIT : is_called_off(monitor);
    return waits ? vr_monitor_seconds(monitor) - monitor->stopped_at : 0;
}

bool vr_monitor_allows(vr_monitor *monitor) {
    if (vr_monitor_stops(monitor)) return false;
    monitor->progress.iterations++;
    return true;
}
