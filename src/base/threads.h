/* Keeping the BLAS's threads out of the way of our own. Only OpenBLAS can be told. */
#ifndef VR_BASE_THREADS_H
#define VR_BASE_THREADS_H

#include <stdbool.h>

/* Whether the BLAS is known to run on one thread. */
bool vr_blas_is_serial(void);

/* How many threads may call the BLAS at once. */
int vr_blas_most_callers(void);

/* Between these the BLAS starts no threads, in the whole process. Each thread that is to call it
 * makes both calls, and the last to leave restores the setting that the first one found. */
void vr_blas_go_serial(void);
void vr_blas_leave_serial(void);

#endif
