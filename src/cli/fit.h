/* What `vrsolve fit` is to do, with its options resolved against the table's header. */
#ifndef VR_CLI_FIT_H
#define VR_CLI_FIT_H

#include "cli.h"

/* A problem's numbers as written, for --exact. They own their texts. */
typedef struct numbers {
    size_t count;
    vr_number *items;
} numbers;

typedef struct plan {
    /* The table's columns that are read: the predictors, the targets, and the weights if any. */
    int predictors, targets, chosen_count;
    int *chosen;
    strings names; /* of the coefficients: the predictors, and the intercept if any */
    strings target_names;

    double *lower, *upper;
    strings row_names;
    double *A, *row_lower, *row_upper; /* A is row-major */
    numbers exact;
} plan;

/* The names stay the table's and the arguments'. Quits if the options do not suit the table. */
plan make_plan(const arguments *given, const vr_table *table);

void free_plan(plan *made);

#endif
