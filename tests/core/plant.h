/* Seeded problems whose answer is known by construction. The data are small whole numbers, so the
 * planted answer is exact, and they are full of ties, zeros and dependent rows and columns. */
#ifndef TESTS_CORE_PLANT_H
#define TESTS_CORE_PLANT_H

#include "support.h"

typedef struct planted {
    vr_status status;
    double objective, objective_size; /* if optimal */
    int n, m, p;
    bool has_P;
    double roomy; /* the share of rows that surely have room at the answer */
    double *E, *f, *P, *c, *A, *row_lower, *row_upper, *lower, *upper; /* row-major */
    double *unit, scale; /* what disguise has multiplied each column and the objective by */
} planted;

/* Of up to about `size` rows and columns. */
planted plant(uint64_t *seed, int size);

/* With so many rows that a subset of them is worked on. */
planted plant_tall(uint64_t *seed, int size);

typedef struct shape {
    int n, m, p;
    bool has_P;
    double roomy;
} shape;

/* An infeasible problem gets one more row. */
planted plant_shaped(uint64_t *seed, shape size, vr_status status);

/* Permutes and repeats rows, and multiplies rows, columns and the objective by numbers from
 * 1/spread to spread. */
void disguise(uint64_t *seed, planted *problem, double spread);

/* Plants another answer in the same matrices, which is optimal. */
void replant(uint64_t *seed, planted *problem);

/* The whole problem, and what vr_update takes of it. */
vr_data data_of(const planted *problem);
vr_data vectors_of(const planted *problem);

/* What is wrong with the result's status, x, objective, multipliers, states or ray; or NULL. */
const char *fault_of(const planted *problem, const vr_result *result);

void free_planted(planted *problem);

#endif
