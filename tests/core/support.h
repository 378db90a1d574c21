/* What the tests share: seeded numbers, comparisons that NaN fails, and short ways to solve. */
#ifndef TESTS_CORE_SUPPORT_H
#define TESTS_CORE_SUPPORT_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <vrsolve.h>

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))
#define VALUES(...) ((const double[]){__VA_ARGS__})
#define TEST(name) static void name(__attribute__((unused)) void **unused_state)
#define INF ((double)INFINITY)

#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define assert_all_near(count, values, expected, tolerance)                                        \
    for (int at_ = 0; at_ < (count); at_++) assert_near((values)[at_], (expected)[at_], tolerance)

void check_near(double value, double expected, double tolerance, const char *text, const char *file,
                int line);

void xerbla_(const char *routine, const int *argument, int length);

/* Seeded numbers. The seed is the generator's whole state. */
double uniform(uint64_t *seed);
double normal(uint64_t *seed);
int below(uint64_t *seed, int count);

/* Zeroed, and never NULL. */
double *doubles(int rows, int columns);

/* A row-major matrix whose singular values fall geometrically from 1 to 1/condition. */
void fill_conditioned(uint64_t *seed, int rows, int columns, double condition, double *M);

/* out = Mx for a row-major M, summed in long double. */
void multiply(int rows, int columns, const double *M, const double *x, double *out);

/* These fail the test on an error. options may be NULL. */
vr_solver *solver_for(const vr_data *data, const vr_options *options);
const vr_result *solved(vr_solver *solver, vr_status expected);

#endif
