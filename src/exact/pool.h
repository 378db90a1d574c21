/* The memory of an exact solve, and its reasons to stop.
 *
 * The first error stays in the job, and every later allocation gives NULL. So a function may make
 * all its allocations and then look at job->code once. */
#ifndef VR_EXACT_POOL_H
#define VR_EXACT_POOL_H

#include <math.h>

#include <gmp.h>
#include <mpfr.h>

#include "base/monitor.h"

typedef struct vr_job {
    vr_monitor *monitor;
    vr_error *error;
    vr_code code;
    double bytes;   /* held by all pools */
    uint32_t prime; /* the last modulus used */
} vr_job;

/* Whether an error, a limit or the caller has ended the job. */
static inline bool vr_job_ends(vr_job *job) {
    vr_monitor *monitor = job->monitor;
    return job->code || (monitor->most_work > 0 && monitor->work > monitor->most_work) ||
           vr_monitor_stops(monitor);
}

/* Counts products of two numbers with so many bits each. */
static inline void vr_job_count(vr_job *job, double products, double bits, double other_bits) {
    job->monitor->work += products * (20 + (bits / 64 + 1) * sqrt(other_bits / 64 + 1) * 4);
}

/* Arrays that are freed together. A pool starts as {.job = job}. */
typedef struct vr_pool {
    vr_job *job;
    struct vr_block *blocks;
    double bytes;
} vr_pool;

/* Accounts for bytes that GMP is about to allocate, and fails if they cannot fit. */
bool vr_pool_reserve(vr_pool *pool, double bytes);

/* Arrays of zeros. Reals may be swapped within one pool, but not given another precision. */
void *vr_pool_array(vr_pool *pool, size_t count, size_t size);
mpz_ptr vr_pool_integers(vr_pool *pool, size_t count);
mpq_ptr vr_pool_fractions(vr_pool *pool, size_t count);
mpfr_ptr vr_pool_reals(vr_pool *pool, size_t count, mpfr_prec_t bits);

/* Leaves the pool empty. It does not use the job of a pool that has outlived it: set that NULL. */
void vr_pool_free(vr_pool *pool);

static inline double vr_integer_bytes(mpz_srcptr z) {
    return (double)(mpz_size(z) * sizeof(mp_limb_t));
}

static inline double vr_fraction_bytes(mpq_srcptr q) {
    return vr_integer_bytes(mpq_numref(q)) + vr_integer_bytes(mpq_denref(q));
}

#endif
