#include "forms/weighted/system.h"

#include "check/residual.h"

enum {
    GATHERED_COLUMNS = 16, /* columns gathered at once */
    LONG_FIT = 64          /* rows of E, from which Gram-Schmidt gains enough on reflections */
};

void vr_system_lay_out(vr_system *system, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    const int rows = m + data->E.rows + vr_root_room(&data->P) + (data->ridge > 0 ? n : 0);
    system->most_rows = rows;
    vr_scaling_lay_out(&system->scaling, arena, data);
    vr_units_lay_out(&system->units, arena, data);
    system->list = vr_take_ints(arena, n + m);
    system->change = vr_take_doubles(arena, n + m);
    system->residual = vr_take_doubles(arena, rows);
    system->panel = vr_take_matrix(arena, rows, vr_imin(n, GATHERED_COLUMNS));
    vr_engine_lay_out(&system->vr, arena, rows, n, m, VR_PRICE_DEVEX,
                      data->E.rows >= LONG_FIT ? vr_fastest_factor(rows) : VR_FACTOR_HOUSEHOLDER);
    vr_root_lay_out(&system->root, arena, &data->P);
}

vr_code vr_system_set_up(vr_system *system, const vr_data *data, vr_error *error) {
    system->data = data;
    vr_scaling_find(&system->scaling, data);
    vr_units_from_scaling(&system->units, &system->scaling);
    system->epsilon = NAN; /* D is still to be written */
    return vr_root_find(&system->root, data, error);
}

void vr_system_rescale_objective(vr_system *system) {
    vr_scaling_find_objective(&system->scaling, system->data);
    vr_units_from_scaling(&system->units, &system->scaling);
}

/* ---- The matrix ---- */

/* Scales the part of column j that was gathered from A and E, and adds the rest. */
static void finish_column(const vr_system *system, int j, double *column) {
    const vr_data *data = system->data;
    const double unit = system->scaling.unit[j], weight = system->epsilon * unit;
    for (int i = 0; i < data->A.rows; i++) column[i] *= system->scaling.row[i] * unit;
    if (system->epsilon == 0) return;

    column += data->A.rows;
    vr_scale(data->E.rows, weight, column);
    for (int i = 0; data->weights && i < data->E.rows; i++) column[i] *= sqrt(data->weights[i]);
    column += data->E.rows;
    vr_root_column(&system->root, j, weight, column);
    if (data->ridge == 0) return;
    column += system->root.rank;
    vr_zero(data->columns, column);
    column[j] = weight * sqrt(data->ridge);
}

static void write_matrix(vr_system *system) {
    const vr_data *data = system->data;
    const int n = data->columns, m = data->A.rows;
    const int rows =
        system->epsilon > 0 ? system->most_rows - vr_root_room(&data->P) + system->root.rank : m;
    vr_columns_clear(&system->vr.D, rows);
    for (int first = 0; first < n; first += GATHERED_COLUMNS) {
        const int count = vr_imin(GATHERED_COLUMNS, n - first);
        vr_matrix_gather(&data->A, NULL, first, count, system->panel, rows);
        if (system->epsilon > 0)
            vr_matrix_gather(&data->E, NULL, first, count, system->panel + m, rows);
        for (int k = 0; k < count; k++) {
            double *column = system->panel + vr_at(0, k, rows);
            finish_column(system, first + k, column);
            vr_columns_push(&system->vr.D, column);
        }
    }
    for (int i = 0; i < m; i++) vr_columns_push_single(&system->vr.D, i, -1);
}

/* Returns whether D changed. */
static bool set_epsilon(vr_system *system, double epsilon) {
    const bool changes =
        vr_is_linear(system->data) ? isnan(system->epsilon) : epsilon != system->epsilon;
    system->epsilon = epsilon;
    if (changes) write_matrix(system);
    return changes;
}

void vr_system_reweigh(vr_system *system, double epsilon) {
    vr_engine *vr = &system->vr;
    if (set_epsilon(system, epsilon))
        vr_engine_start_with(vr, vr->active->column, vr->active->size);
}

void vr_system_hold(vr_system *system, double epsilon, const vr_point *point) {
    const vr_data *data = system->data;
    const int n = data->columns;
    int count = 0;
    for (int i = data->A.rows - 1; i >= 0; i--)
        if (!point->row_states[i] && data->row_lower[i] < data->row_upper[i])
            system->list[count++] = n + i;
    for (int j = n - 1; j >= 0; j--)
        if (!point->column_states[j] && data->lower[j] < data->upper[j]) system->list[count++] = j;
    set_epsilon(system, epsilon);
    vr_engine_start_with(&system->vr, system->list, count);
}

/* ---- A pass ---- */

static double objective_weight(const vr_system *system) {
    return system->epsilon > 0 ? system->epsilon * system->epsilon : 1;
}

static void load_misfit(vr_system *system, const vr_point *point) {
    const vr_data *data = system->data;
    double *r = system->vr.r + data->A.rows;
    if (vr_largest(data->columns, point->x) > 0) vr_matrix_multiply(&data->E, point->x, r);
    for (int i = 0; i < data->E.rows; i++)
        r[i] = system->epsilon * sqrt(vr_weight(data, i)) * (data->f[i] - r[i]);
}

void vr_system_load(vr_system *system, const vr_data *data, vr_point *point, double caution) {
    vr_engine *vr = &system->vr;
    vr_variables *v = &vr->v;
    const int n = data->columns, m = data->A.rows;
    const double weight = objective_weight(system);
    vr_dual_roundings(data, point, &system->units, v->g_error);
    vr_zero(n + m, v->x);
    vr_zero(vr->D.rows, vr->r);
    for (int j = 0; j < n; j++) {
        const double unit = system->scaling.unit[j];
        v->lower[j] = vr_min((data->lower[j] - point->x[j] - point->x_low[j]) / unit, 0);
        v->upper[j] = vr_max((data->upper[j] - point->x[j] - point->x_low[j]) / unit, 0);
        v->g[j] = weight * unit * point->z.value[j];
        v->g_error[j] *= weight * unit * caution;
    }
    for (int i = 0, j = n; i < m; i++, j++) {
        const double row = system->scaling.row[i], miss = vr_row_miss(data, point, i);
        v->lower[j] = row * (miss - vr_above(point, i, data->row_lower[i]));
        v->upper[j] = row * (miss - vr_above(point, i, data->row_upper[i]));
        v->g[j] = weight / row * point->y[i];
        v->g_error[j] *= weight / row * caution;
        vr->r[i] = -row * miss - (system->epsilon == 0 ? point->y[i] / row : 0);
    }
    if (system->epsilon > 0 && data->E.rows < system->data->E.rows) load_misfit(system, point);
}

double vr_system_store_x(vr_system *system, vr_point *point) {
    const vr_data *data = system->data;
    const vr_variables *v = &system->vr.v;
    const int n = data->columns;
    double *dx = system->change;
    for (int j = 0; j < n; j++) {
        const vr_state at = vr_state_at(v->x[j], v->lower[j], v->upper[j]);
        dx[j] = system->scaling.unit[j] * v->x[j];
        vr_add_change(dx[j], &point->x[j], &point->x_low[j]);
        if (at) {
            point->x[j] = at < 0 ? data->lower[j] : data->upper[j];
            point->x_low[j] = 0;
        }
        point->column_states[j] = (vr_state)(v->side[j] ? VR_NOT_HELD : at);
    }
    for (int i = 0, j = n; i < data->A.rows; i++, j++)
        point->row_states[i] =
            (vr_state)(v->side[j] ? VR_NOT_HELD : vr_state_at(v->x[j], v->lower[j], v->upper[j]));
    point->precision = VR_UNEVALUATED;
    return vr_relative_change(data, &system->units, point, dx);
}

void vr_system_store_y(const vr_system *system, vr_point *point) {
    const vr_engine *vr = &system->vr;
    for (int i = 0; i < system->data->A.rows; i++) {
        const double dy = system->scaling.row[i] * vr->r[i] / objective_weight(system);
        vr_add_change(dy, &point->y[i], &point->y_low[i]);
        if (vr->v.side[system->data->columns + i]) point->y[i] = point->y_low[i] = 0;
    }
}

void vr_system_solve(vr_system *system, double *z, double *miss) {
    vr_engine *vr = &system->vr;
    const int n = system->data->columns, m = system->data->A.rows, *column = vr->active->column;
    const double weight = objective_weight(system), *unit = system->scaling.unit;
    double *r = system->residual;
    vr_zero(vr->D.rows, r);
    for (int i = 0; i < m; i++) r[i] = -system->scaling.row[i] * miss[i];
    for (int k = 0; k < vr->active->size; k++)
        vr->step[k] = column[k] < n ? weight * unit[column[k]] * z[column[k]] : 0;
    vr_factor_solve(vr->factor, r, vr->step);
    vr_factor_subtract_fit(vr->factor, 1, r);
    vr_zero(n, z);
    for (int k = 0; k < vr->active->size; k++)
        if (column[k] < n) z[column[k]] = unit[column[k]] * vr->step[k];
    for (int i = 0; i < m; i++)
        miss[i] = vr->v.side[n + i] ? 0 : system->scaling.row[i] * r[i] / weight;
}
