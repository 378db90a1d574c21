#include "base/checkpoint.h"

#include "base/platform.h"

#include <setjmp.h>

#define BETWEEN_LOOKS 1e7 /* multiplications */

typedef struct run {
    vr_monitor *monitor;
    double grace, work;
    jmp_buf start;
} run;

bool vr_run_with_checkpoints(vr_monitor *monitor, double grace, void (*work)(void *context),
                             void *context) {
    if (!monitor->options->time_limit && !monitor->options->progress) {
        work(context);
        return true;
    }
    run own;
    own.monitor = monitor;
    own.grace = grace;
    own.work = 0;
    if (setjmp(own.start)) {
        vr_set_thread_pointer(NULL);
        return false;
    }
    vr_set_thread_pointer(&own);
    work(context);
    vr_set_thread_pointer(NULL);
    return true;
}

void vr_count_work(double multiplications) {
    run *now = vr_thread_pointer();
    if (!now || (now->work += multiplications) < BETWEEN_LOOKS) return;
    now->work = 0;
    if (vr_monitor_waited(now->monitor) > now->grace) longjmp(now->start, 1);
}
