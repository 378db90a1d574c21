/* Union-find over the columns. Each points to an earlier one of its part, or to itself. */
#include "model/parts.h"

void vr_parts_lay_out(vr_parts *parts, vr_arena *arena, const vr_data *data) {
    parts->of_column = vr_take_ints(arena, data->columns);
    parts->of_row = vr_take_ints(arena, data->A.rows);
    parts->of_fit_row = vr_take_ints(arena, vr_imax(data->E.rows, data->columns));
}

static int root_of(int *parent, int j) {
    while (parent[j] != j) j = parent[j] = parent[parent[j]];
    return j;
}

static void join(vr_parts *parts, int one, int other) {
    one = root_of(parts->of_column, one);
    other = root_of(parts->of_column, other);
    parts->of_column[vr_imax(one, other)] = vr_imin(one, other);
    parts->count -= one != other;
}

/* Joins each entry's column to `first`, which has a column for the entry's row or gets this one. */
static void join_rows(vr_parts *parts, const vr_matrix *M, int *first) {
    const bool by_rows = vr_is_by_rows(M);
    for (int k = 0; k < vr_line_count(M) && parts->count > 1; k++) {
        const vr_line line = vr_line_of(M, k);
        for (int at = 0; at < line.count; at++) {
            if (line.values[at] == 0) continue;
            const int across = vr_line_index(&line, at);
            const int i = by_rows ? k : across, j = by_rows ? across : k;
            if (first[i] == VR_NONE) first[i] = j;
            join(parts, first[i], j);
        }
    }
}

static void name_parts(const vr_parts *parts, int count, int *first) {
    for (int i = 0; i < count; i++) first[i] = first[i] == VR_NONE ? 0 : parts->of_column[first[i]];
}

void vr_parts_find(vr_parts *parts, const vr_data *data) {
    const int n = parts->count = data->columns;
    int *parent = parts->of_column;
    for (int j = 0; j < n; j++) parent[j] = parts->of_fit_row[j] = j;
    if (data->P.layout) join_rows(parts, &data->P, parts->of_fit_row);
    for (int i = 0; i < data->A.rows; i++) parts->of_row[i] = VR_NONE;
    for (int i = 0; i < data->E.rows; i++) parts->of_fit_row[i] = VR_NONE;
    if (data->A.rows) join_rows(parts, &data->A, parts->of_row);
    if (data->E.rows) join_rows(parts, &data->E, parts->of_fit_row);
    for (int j = 0, count = 0; j < n; j++) parent[j] = parent[j] == j ? count++ : parent[parent[j]];
    name_parts(parts, data->A.rows, parts->of_row);
    name_parts(parts, data->E.rows, parts->of_fit_row);
    parts->count = vr_imax(parts->count, 1);
}
