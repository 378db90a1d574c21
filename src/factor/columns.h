/* The matrix D, which the iteration only reads. Each column is stored in the way that skips most
 * of its zeros. */
#ifndef VR_FACTOR_COLUMNS_H
#define VR_FACTOR_COLUMNS_H

#include "base/arena.h"

typedef struct vr_column {
    const double *values;
    const int *indices; /* NULL: the rows are first, first + 1, … */
    int first, count;
} vr_column;

typedef struct vr_columns {
    int rows, count;
    int packed; /* so many leading columns form a dense matrix at `values` */
    vr_column *column;
    double *norm;
    double *values, *next_value;
    int *indices, *next_index;
} vr_columns;

/* Makes room for `full` columns of any kind and `single` columns of one entry. */
void vr_columns_lay_out(vr_columns *D, vr_arena *arena, int rows, int full, int single);

void vr_columns_clear(vr_columns *D, int rows);

/* Appends a column given in full. */
void vr_columns_push(vr_columns *D, const double *entries);

void vr_columns_push_single(vr_columns *D, int row, double value);

/* Makes D the dense matrix that the caller has written at D->values. */
void vr_columns_adopt(vr_columns *D, int count);

static inline int vr_column_row(const vr_column *d, int k) {
    return d->indices ? d->indices[k] : d->first + k;
}

double vr_column_dot(const vr_column *d, const double *v);

/* v += alpha·d */
void vr_column_add(const vr_column *d, double alpha, double *v);

/* Writes the listed columns in full. */
void vr_columns_gather(const vr_columns *D, const int *list, int count, double *out);

/* v += alpha·Dx */
void vr_columns_gemv(const vr_columns *D, double alpha, const double *x, double *v);

/* out = Dᵀv */
void vr_columns_gemv_t(const vr_columns *D, const double *v, double *out);

/* The lower triangle of N += D·diag(weight)·Dᵀ. The panel holds VR_OUTER_PANEL columns, or all. */
enum { VR_OUTER_PANEL = 256 };
void vr_columns_add_outer(const vr_columns *D, const double *weight, double *N, double *panel);

#endif
