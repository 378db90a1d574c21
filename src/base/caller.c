#include "base/caller.h"

/* On x86-64, to save and load the whole environment takes as long as a small solve, and MinGW's
 * default one leaves out the SSE unit. */
#ifdef __x86_64__

#include <xmmintrin.h>

enum { FLAGS = 0x3f, USUAL_SSE = 0x1f80, X87_MODES = 0xc3f, USUAL_X87 = 0x3f };

static unsigned x87_flags(void) {
    unsigned short status;
    __asm__ volatile("fnstsw %0" : "=a"(status));
    return status & FLAGS;
}

static bool has_own_modes(const vr_caller *caller) {
    return (caller->sse_state & ~FLAGS) != USUAL_SSE ||
           (caller->x87_control & X87_MODES) != USUAL_X87;
}

static void set_x87_control(unsigned short control) {
    __asm__ volatile("fldcw %0" : : "m"(control));
}

void vr_caller_leave(vr_caller *caller) {
    __asm__ volatile("fnstcw %0" : "=m"(caller->x87_control));
    caller->sse_state = _mm_getcsr();
    caller->x87_flags = x87_flags();
    if (!has_own_modes(caller)) return;
    __asm__ volatile("fnclex"); /* or a flag that is due to trap would do so now */
    set_x87_control((unsigned short)((caller->x87_control & ~X87_MODES) | USUAL_X87));
    _mm_setcsr(USUAL_SSE);
}

/* A flag counts as raised if either unit has it, and the x87's can only be cleared together. */
void vr_caller_return(const vr_caller *caller) {
    unsigned state = caller->sse_state;
    if (x87_flags() != caller->x87_flags || has_own_modes(caller)) {
        __asm__ volatile("fnclex");
        set_x87_control(caller->x87_control);
        state |= caller->x87_flags;
    }
    if (_mm_getcsr() != state) _mm_setcsr(state);
}

#else

void vr_caller_leave(vr_caller *caller) {
    fegetenv(&caller->environment);
    fesetenv(FE_DFL_ENV);
}

void vr_caller_return(const vr_caller *caller) {
    fesetenv(&caller->environment);
}

#endif
