#include "model/magnitudes.h"

#include "model/scaling.h"

/* A scaling that is off by fewer bits costs a few passes. Multipliers that are this much too large
 * in directions that nothing corrects still leave the others ten digits. */
#define OUTDATED_BITS 20.0

static vr_magnitude magnitude_of(int count, const double *one, const double *other, double most) {
    double largest = 0, sum = 0, entries = 0;
    const double *const vectors[] = {one, other, NULL};
    for (const double *const *values = vectors; *values; values++)
        for (int k = 0; k < count; k++) {
            const double size = fabs((*values)[k]);
            if (size == 0 || size >= most) continue;
            largest = vr_max(size, largest);
            sum += vr_bits_of(size);
            entries++;
        }
    return entries > 0 ? (vr_magnitude){vr_bits_of(largest), sum / entries}
                       : (vr_magnitude){-INFINITY, -INFINITY};
}

vr_magnitudes vr_magnitudes_of(const vr_data *data) {
    return (vr_magnitudes){
        magnitude_of(data->columns, data->c, NULL, INFINITY),
        magnitude_of(data->E.rows, data->f, NULL, INFINITY),
        magnitude_of(data->A.rows, data->row_lower, data->row_upper, VR_NO_LIMIT),
        magnitude_of(data->columns, data->lower, data->upper, VR_NO_LIMIT)};
}

static bool differ(vr_magnitude before, vr_magnitude now) {
    if (isinf(before.mean) || isinf(now.mean)) {
        const double largest = vr_max(before.largest, now.largest);
        return isfinite(largest) && fabs(largest) > OUTDATED_BITS;
    }
    return vr_max(fabs(now.largest - before.largest), fabs(now.mean - before.mean)) > OUTDATED_BITS;
}

bool vr_magnitudes_differ(const vr_magnitudes *before, const vr_data *data) {
    const vr_magnitudes now = vr_magnitudes_of(data);
    return differ(before->costs, now.costs) || differ(before->targets, now.targets) ||
           differ(before->row_limits, now.row_limits) || differ(before->bounds, now.bounds);
}
