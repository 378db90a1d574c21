/* Rows without entries, which every form ignores if they miss their limits only by rounding. */
#ifndef VR_MODEL_EMPTY_ROWS_H
#define VR_MODEL_EMPTY_ROWS_H

#include "model/problem.h"

/* A row without entries has no terms to measure a miss against. If its limits miss 0 by what looks
 * like the rounding of the program that made them, they go. Returns whether any did; the row limits
 * that are left are then in `lower` and `upper`. */
bool vr_relax_empty_rows(const vr_data *data, double *lower, double *upper);

#endif
