#include "check/yardstick.h"

void vr_yardstick_lay_out(vr_yardstick *y, vr_arena *arena, const vr_data *data) {
    vr_yardstick_forget(y);
    vr_parts_lay_out(&y->parts, arena, data);
    vr_scaling_lay_out(&y->scaling, arena, data);
    y->row_unit = vr_take_doubles(arena, data->A.rows);
    y->x_size = vr_take_doubles(arena, data->columns + 1);
    y->z_size = vr_take_doubles(arena, data->columns + 1);
}

bool vr_has_many_parts(vr_yardstick *y, const vr_data *data) {
    if (!y->has_parts) vr_parts_find(&y->parts, data);
    y->has_parts = true;
    return y->parts.count > 1;
}

static void find_units(vr_yardstick *y, const vr_data *data, double *scratch) {
    vr_has_many_parts(y, data);
    vr_scaling_find_from_matrices(&y->scaling, data);
    vr_zero(data->A.rows, scratch);
    vr_zero(data->A.rows, y->row_unit);
    vr_matrix_apply(&data->A, y->scaling.unit, scratch, y->row_unit);
    y->has_units = true;
}

void vr_yardstick_measure(vr_yardstick *y, const vr_data *data, vr_point *point) {
    if (!y->has_units) find_units(y, data, point->scratch);
    vr_zero(y->parts.count, y->x_size);
    vr_zero(y->parts.count, y->z_size);
    for (int j = 0; j < data->columns; j++) {
        const int part = y->parts.of_column[j];
        const double unit = y->scaling.unit[j];
        y->x_size[part] = vr_max(fabs(point->x[j]) / unit, y->x_size[part]);
        y->z_size[part] = vr_max(point->z.size[j] * unit, y->z_size[part]);
    }
}
