#include "base/caller.h"

/* On x86-64, to save and load the whole environment takes as long as a small solve. */
#ifdef __x86_64__

#include <xmmintrin.h>

enum { FLAGS = 0x3f, USUAL_SSE = 0x1f80, X87_MODES = 0xc3f, USUAL_X87 = 0x3f };

static unsigned x87_flags(void) {
    unsigned short status;
    __asm__ volatile("fnstsw %0" : "=a"(status));
    return status & FLAGS;
}

static bool save_usual_state(vr_caller *caller) {
    unsigned short control;
    __asm__ volatile("fnstcw %0" : "=m"(control));
    caller->sse_state = _mm_getcsr();
    caller->x87_flags = x87_flags();
    return (caller->sse_state & ~FLAGS) == USUAL_SSE && (control & X87_MODES) == USUAL_X87;
}

/* A flag counts as raised if either unit has it, and the x87's can only be cleared together. */
static void load_usual_state(const vr_caller *caller) {
    unsigned state = caller->sse_state;
    if (x87_flags() != caller->x87_flags) {
        __asm__ volatile("fnclex");
        state |= caller->x87_flags;
    }
    if (_mm_getcsr() != state) _mm_setcsr(state);
}

#else

static bool save_usual_state(vr_caller *caller) {
    (void)caller;
    return false;
}

static void load_usual_state(const vr_caller *caller) {
    (void)caller;
}

#endif

void vr_caller_leave(vr_caller *caller) {
    caller->has_own_modes = !save_usual_state(caller);
    if (!caller->has_own_modes) return;
    fegetenv(&caller->environment);
    fesetenv(FE_DFL_ENV);
}

void vr_caller_return(const vr_caller *caller) {
    if (caller->has_own_modes)
        fesetenv(&caller->environment);
    else
        load_usual_state(caller);
}
