/* All that the solver asks of the operating system. */
#ifndef VR_BASE_PLATFORM_H
#define VR_BASE_PLATFORM_H

#include <stddef.h>

/* Seconds on a monotonic clock. The coarse one is several times cheaper to read, and may lag by a
 * few milliseconds. */
double vr_clock(void);
double vr_coarse_clock(void);

/* The most memory that this process can have, by the machine, its container and ulimit. */
double vr_available_bytes(void);

/* How many more bytes ulimit lets this process map, touched or not; INFINITY without a limit. */
double vr_address_space_left(void);

/* One for each thread, and NULL at first. It points to the run of checkpoint.c. */
void *vr_thread_pointer(void);
void vr_set_thread_pointer(void *pointer);

/* Asks for large pages in a block, which make it cheaper to touch for the first time. */
void vr_prefer_large_pages(void *block, size_t bytes);

/* Those that this process may run on. */
int vr_core_count(void);

/* Leaves the core to others: for a moment at first, and later for a tenth of a millisecond, or
 * the least that the system can. */
void vr_pause(double waited);

#endif
