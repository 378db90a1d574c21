/* The parts of a problem that share nothing: no row of A or E, and no entry of P. */
#ifndef VR_MODEL_PARTS_H
#define VR_MODEL_PARTS_H

#include "model/problem.h"

typedef struct vr_parts {
    int count;
    int *of_column, *of_row; /* a row without entries is put in part 0 */
    int *of_fit_row;
} vr_parts;

void vr_parts_lay_out(vr_parts *parts, vr_arena *arena, const vr_data *data);

void vr_parts_find(vr_parts *parts, const vr_data *data);

#endif
