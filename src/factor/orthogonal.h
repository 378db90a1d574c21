/* The orthogonal factor, as a product:
 *
 *     Q = Π · H(0) ⋯ H(count − 1) · diag(U, I)
 *
 * Π brings forward the rows of the `singles` columns of one entry, which need no arithmetic. The H
 * are Householder reflectors, kept in blocks I − VTVᵀ, as in dgeqrt. U gathers the
 * rotations, which stay within the `width` coordinates that Π and the H have dealt with. A product
 * with Q therefore costs rows × width. Once that is no saving, all is multiplied out into U. */
#ifndef VR_FACTOR_ORTHOGONAL_H
#define VR_FACTOR_ORTHOGONAL_H

#include "factor/columns.h"
#include "factor/transform.h"

typedef struct vr_orthogonal {
    vr_calls calls;
    int rows, singles, count;
    int width, most_width; /* singles + count, or rows once Q is multiplied out */
    int order;             /* of U; at most the width */
    int *place;            /* of each row after Π, if there are singles */
    double *V, *T, *U;     /* V lacks the singles' rows */
    double *column, *work;
} vr_orthogonal;

/* For at most so many rows, and `capacity` columns of R. */
void vr_orthogonal_lay_out(vr_orthogonal *Q, vr_arena *arena, int rows, int capacity);

/* Makes Q = Π, for those of the listed columns that are alone in their rows. They are moved to the
 * front of the list. */
void vr_orthogonal_start(vr_orthogonal *Q, const vr_columns *D, int capacity, int *list, int count);

/* Then finds the reflectors of the next `count` columns at once. Column k of their part of R goes
 * to row k of L. */
void vr_orthogonal_factor(vr_orthogonal *Q, const vr_columns *D, const int *list, int count,
                          double *L, int ld);

/* a = Qᵀd, of which only the first `count` entries are wanted. */
void vr_orthogonal_coordinates(vr_orthogonal *Q, const vr_column *d, int count, double *a);

/* v += alpha·Q(:, first … end − 1)·a(first … end − 1) */
void vr_orthogonal_combine(vr_orthogonal *Q, int first, int end, double alpha, const double *a,
                           double *v);

/* v = Q(:, k) */
void vr_orthogonal_column(vr_orthogonal *Q, int k, double *v);

/* Reflects Q from column k on, so that the coordinates a end at a(k). The width must be below its
 * most, or else equal to the rows. */
void vr_orthogonal_reflect(vr_orthogonal *Q, int k, double *a);

/* Applies rotations[i] to columns i and i + 1, for first ≤ i < end. */
void vr_orthogonal_rotate(vr_orthogonal *Q, int first, int end, const vr_rotation *rotations);

/* ---- Gram-Schmidt ----
 *
 * In place of reflections: Q is U, of which only the columns in use are there. */

void vr_orthogonal_start_thin(vr_orthogonal *Q, int rows);

/* Splits d into Q(:, 0 … k − 1)·a + v, and returns ‖v‖. */
double vr_orthogonalise(vr_orthogonal *Q, const vr_column *d, int k, double *a, double *v);

/* Q(:, k) = v/length, or 0 if v is. */
void vr_orthogonal_append(vr_orthogonal *Q, int k, const double *v, double length);

#endif
