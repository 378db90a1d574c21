/* Keeping the BLAS's threads out of the way of our own, and seeing that each has room. Only
 * OpenBLAS can be told, and only it needs the room. */
#ifndef VR_BASE_THREADS_H
#define VR_BASE_THREADS_H

#include <stdbool.h>
#include <vrsolve.h>

/* Bytes of address space that OpenBLAS maps for each thread that is inside it, and keeps. It cannot
 * be asked; this is its default on x86-64. */
#ifndef VR_BLAS_BUFFER
#define VR_BLAS_BUFFER 0x1p27
#endif

/* With the thread's stack, and the 128 MiB that glibc maps to start its heap. */
#define VR_ROOM_FOR_A_THREAD (VR_BLAS_BUFFER + 0x1p23 + 0x1p27)

#ifdef VR_HAVE_OPENBLAS
/* These two may be called before OpenBLAS is initialised. A build for OpenMP then maps a buffer
 * even for one thread, beside that of the caller, and tries for ever if there is no room. */
bool vr_blas_uses_openmp(void);
vr_code vr_blas_require_room_to_load(vr_error *error);
#endif

/* Makes the BLAS map a buffer now, once in a process, or fails if there is no room. Left to find
 * that out in the middle of a solve, OpenBLAS would try for ever, or exit. Every public function
 * that leads to the BLAS calls this, or takes a handle from one that did. */
vr_code vr_blas_reserve(vr_error *error);

/* Each product on several threads allocates a little, and exits if it cannot. This follows the
 * allocation of a workspace for matrices with so many entries. */
vr_code vr_blas_require_spare(double entries, vr_error *error);

/* Whether the BLAS is known to run on one thread. */
bool vr_blas_is_serial(void);

/* How many threads may call the BLAS at once. */
int vr_blas_most_callers(void);

/* Between these the BLAS starts no threads, in the whole process. Each thread that is to call it
 * makes both calls, and the last to leave restores the setting that the first one found. */
void vr_blas_go_serial(void);
void vr_blas_leave_serial(void);

#endif
