#include "base/order.h"

/* Shell's method; qsort would need a global or an allocation. */
void vr_sort(int *list, int length, const double *score) {
    for (int gap = length / 3 + 1;; gap = gap / 3 + 1) {
        for (int i = gap; i < length; i++) {
            const int j = list[i];
            int at = i;
            for (; at >= gap && score[list[at - gap]] < score[j]; at -= gap)
                list[at] = list[at - gap];
            list[at] = j;
        }
        if (gap == 1) return;
    }
}

/* Hoare's selection. */
void vr_select(int *list, int length, int count, const double *score) {
    for (int low = 0, high = length - 1; low < high;) {
        const double pivot = score[list[count - 1]];
        int i = low, j = high;
        while (i <= j) {
            while (score[list[i]] > pivot) i++;
            while (score[list[j]] < pivot) j--;
            if (i > j) break;
            const int kept = list[i];
            list[i++] = list[j];
            list[j--] = kept;
        }
        if (j < count - 1) low = i;
        if (i > count - 1) high = j;
    }
}
