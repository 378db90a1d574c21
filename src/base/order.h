/* Putting a list of indices in order of their scores, largest first. Neither allocates. */
#ifndef VR_BASE_ORDER_H
#define VR_BASE_ORDER_H

void vr_sort(int *list, int length, const double *score);

/* Only brings the `count` best to the front, where 0 < count ≤ length. */
void vr_select(int *list, int length, int count, const double *score);

#endif
