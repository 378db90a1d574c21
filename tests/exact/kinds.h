/* Families of test problems. */
#ifndef VR_TESTS_EXACT_KINDS_H
#define VR_TESTS_EXACT_KINDS_H

#include "sheet.h"

/* The next of a seeded series of integers, low to high inclusive. */
int draw(uint64_t *seed, int low, int high);

/* VRSOLVE_SEEDS if that is set, for a long run. */
int seed_count(int usual);

/* A small LP, QP or least-squares problem with every kind of bound, often rank-deficient, and
 * degenerate at a planted point. It may be infeasible or unbounded. With `thirds` its rows are
 * scaled by fractions that doubles lack; without, all its numbers are small integers. */
sheet *degenerate_problem(uint64_t seed, bool thirds);

/* Maximise cᵀx subject to Ax ≤ b and x ≥ 0, where A(i, j) = 1/(u(i) + v(j)). b and c are such that
 * x and y are optimal, with reduced costs of −gap where x is 0, and slacks of gap where y is 0. */
sheet *cauchy_problem(int m, const int *u, const int *v, const int *x, const int *y, double gap);

/* Example 3 of the paper. */
sheet *hilbert_problem(int m);

#endif
