/* Seeded sparse problems of any order, with E, weights, P and A, whose one optimum is known by
 * construction. All problems of an order have the same pattern. */
#ifndef TESTS_CORE_BANDED_H
#define TESTS_CORE_BANDED_H

#include "support.h"

typedef struct banded {
    vr_data data;
    double *x, *y, *z; /* the optimum, and the multipliers of its rows and bounds */
    int *pattern;
} banded;

/* The matrices and the weights depend on the first seed only. */
banded plant_banded(int order, uint64_t matrix_seed, uint64_t seed);

/* The vectors, for vr_update. */
vr_data banded_vectors(const banded *problem);

/* Whether the result is the planted one, and came from the sparse back end. */
bool is_planted(const banded *problem, const vr_result *result);

void free_banded(banded *problem);

#endif
