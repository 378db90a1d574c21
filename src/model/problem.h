/* A validated problem. The solver's parts all take it as a vr_data that is to be minimised, whose
 * vectors are present, and whose sparse matrices are by columns and in order. */
#ifndef VR_MODEL_PROBLEM_H
#define VR_MODEL_PROBLEM_H

#include "base/dense.h"
#include "model/matrix.h"

#include <stdatomic.h>

struct vr_problem {
    vr_data data;
    vr_matrix convex_P; /* P, or −P when maximising */
    atomic_int owners;
};

/* Adds an owner, who calls vr_problem_free in the end. */
vr_problem *vr_problem_share(const vr_problem *problem);

/* Copies exact numbers and their texts into an arena. */
vr_number *vr_copy_numbers(vr_arena *arena, const vr_number *numbers, size_t count);

static inline bool vr_is_linear(const vr_data *data) {
    return !data->E.rows && !data->P.layout && data->ridge == 0;
}

/* Whether the objective is nothing but squares. */
static inline bool vr_is_fit(const vr_data *data) {
    return data->E.rows && !data->P.layout && vr_largest(data->columns, data->c) == 0;
}

/* The problem without its objective. `zeros` has one for each column. */
static inline vr_data vr_constraints_of(const vr_data *data, const double *zeros) {
    vr_data constraints = *data;
    constraints.E.rows = 0;
    constraints.P = (vr_matrix){.layout = VR_ABSENT};
    constraints.c = zeros;
    constraints.ridge = constraints.offset = 0;
    return constraints;
}

static inline double vr_entries(const vr_data *data) {
    return vr_matrix_entries(&data->E) + vr_matrix_entries(&data->P) + vr_matrix_entries(&data->A);
}

static inline double vr_weight(const vr_data *data, int row) {
    return data->weights ? data->weights[row] : 1;
}

/* The limits of constraint k, where the rows come first and then the bounds. */
static inline double vr_lower_limit(const vr_data *data, int k) {
    return k < data->A.rows ? data->row_lower[k] : data->lower[k - data->A.rows];
}

static inline double vr_upper_limit(const vr_data *data, int k) {
    return k < data->A.rows ? data->row_upper[k] : data->upper[k - data->A.rows];
}

#endif
