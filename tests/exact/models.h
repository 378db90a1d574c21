/* Small seeded problems as modellers write them, with all that makes them hard in doubles. Their
 * answers are not known beforehand, and any status may be the true one. */
#ifndef VR_TESTS_EXACT_MODELS_H
#define VR_TESTS_EXACT_MODELS_H

#include "../core/support.h"

enum { MOST_COLUMNS = 64, MOST_ROWS = 96 };

typedef struct model {
    int n, m, p;
    bool has_P;
    int objective_bits; /* its natural size is 2 to this power */
    double c[MOST_COLUMNS], lower[MOST_COLUMNS], upper[MOST_COLUMNS], P[MOST_COLUMNS][MOST_COLUMNS];
    double A[MOST_ROWS][MOST_COLUMNS], row_lower[MOST_ROWS], row_upper[MOST_ROWS];
    double E[MOST_ROWS][MOST_COLUMNS], f[MOST_ROWS], weights[MOST_ROWS];
} model;

typedef struct model_kind {
    const char *name;
    void (*write)(uint64_t *seed, model *q); /* into a model of zeros */
} model_kind;

extern const model_kind MODEL_KINDS[];
extern const int MODEL_KIND_COUNT;

/* Models whose rows depend on each other, exactly or but for rounding. */
extern const model_kind DEPENDENT_KINDS[];
extern const int DEPENDENT_KIND_COUNT;

/* Changes one of the vectors, as between two solves. */
void revise(uint64_t *seed, model *q);

/* The whole problem, and what vr_update takes of it. */
vr_data model_data(const model *q);
vr_data model_vectors(const model *q);

#endif
