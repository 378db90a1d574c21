#include "check/units.h"

#include "model/hessian.h"

/* In the units of a scaling, where the limits are about 1, a smaller x is as good as 0. */
#define LEAST_X 0x1p-30

void vr_units_lay_out(vr_units *units, vr_arena *arena, const vr_data *data) {
    *units = (vr_units){.column = vr_take_doubles(arena, data->columns)};
    units->row = vr_take_doubles(arena, data->A.rows);
    units->curvature = vr_take_doubles(arena, data->columns);
}

void vr_units_from_scaling(vr_units *units, const vr_scaling *scaling) {
    units->column = scaling->unit;
    units->curvature = scaling->curvature;
    units->has_curvature = true;
    units->least_x = LEAST_X;
    units->least_z = LEAST_X / scaling->objective;
}

const double *vr_row_units(const vr_data *data, vr_units *units, vr_point *point) {
    if (units->has_rows) return units->row;
    vr_zero(data->A.rows, point->scratch);
    vr_zero(data->A.rows, units->row);
    vr_matrix_apply(&data->A, units->column, point->scratch, units->row);
    units->has_rows = true;
    return units->row;
}

const double *vr_units_curvature(const vr_data *data, vr_units *units) {
    if (!units->has_curvature) vr_curvature(data, units->curvature);
    units->has_curvature = true;
    return units->curvature;
}

double vr_x_size(const vr_data *data, const vr_units *units, const vr_point *point) {
    return vr_max(vr_largest_in_units(data->columns, point->x, units->column), units->least_x);
}

double vr_z_size(const vr_data *data, const vr_units *units, const vr_point *point) {
    double largest = units->least_z;
    for (int j = 0; j < data->columns; j++)
        largest = vr_max(point->z.size[j] * units->column[j], largest);
    return largest;
}

double vr_unit_spread(const vr_data *data, const vr_units *units, const vr_point *point,
                      const vr_state *states) {
    const double largest = vr_largest(data->columns, point->x);
    double widest = 0;
    for (int j = 0; j < data->columns; j++)
        if (!states || !states[j]) widest = vr_max(units->column[j], widest);
    return largest > 0 ? vr_max(vr_x_size(data, units, point) * widest / largest, 1) : 1;
}

double vr_relative_change(const vr_data *data, const vr_units *units, const vr_point *point,
                          const double *dx) {
    const int n = data->columns;
    if (!vr_kernels()->all_finite(n, dx)) return INFINITY;
    const double change = vr_largest(n, dx), largest = vr_largest(n, point->x);
    if (change == 0) return 0;
    const double size = vr_x_size(data, units, point);
    const double in_units = vr_largest_in_units(n, dx, units->column) / size;
    return size == units->least_x ? in_units : vr_max(in_units, change / largest);
}
