/* The floating-point state of the program that calls us. We compute with infinities and NaNs, round
 * to nearest and keep subnormal numbers, whatever it has set; and it gets back its traps, its modes
 * and its flags, also for as long as its callbacks run. */
#ifndef VR_BASE_CALLER_H
#define VR_BASE_CALLER_H

#include <fenv.h>
#include <stdbool.h>

typedef struct vr_caller {
#ifdef __x86_64__
    unsigned sse_state, x87_flags;
    unsigned short x87_control;
#else
    fenv_t environment;
#endif
} vr_caller;

void vr_caller_leave(vr_caller *caller);
void vr_caller_return(const vr_caller *caller);

/* The first statement of a public function that computes. It holds until the function returns. */
#define VR_LEAVE_CALLER(name)                                                                      \
    __attribute__((cleanup(vr_caller_return))) vr_caller name;                                     \
    vr_caller_leave(&(name))

#endif
