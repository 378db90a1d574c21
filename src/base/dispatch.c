/* Small solves make hundreds of calls to kernels, so the processor is asked only once. */
#include "base/kernels.h"

const vr_kernel_table *vr_usual_kernels = &vr_kernels_portable;

#ifdef VR_HAVE_AVX
__attribute__((constructor(101))) static void choose_kernels(void) {
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        vr_usual_kernels = &vr_kernels_avx2;
}
#endif
