/* The best point of a solve over all its attempts, which is the answer if none settles it. */
#ifndef VR_PASSES_BEST_H
#define VR_PASSES_BEST_H

#include "check/point.h"

typedef struct vr_best {
    vr_point point; /* has only what vr_point_copy takes */
    bool is_found;
    double miss; /* the largest of a row; 0 if they are met */
    double objective;
} vr_best;

void vr_best_lay_out(vr_best *best, vr_arena *arena, const vr_data *data);

/* Keeps an evaluated point if it misses the rows by less, or meets them at no higher objective. One
 * from phase 1 has an infinite objective. Returns whether it is kept. */
bool vr_best_offer(vr_best *best, const vr_data *data, const vr_point *point, double objective,
                   double tolerance);

#endif
