#include "solve/matrices.h"

#include "base/dense.h"
#include "base/error.h"
#include "model/validate.h"

static void lay_out(vr_copy_of *M, vr_arena *arena, const vr_matrix *now, bool has_room) {
    *M = (vr_copy_of){.now = *now, .is_sparse = vr_is_sparse(now)};
    for (int k = 0; has_room && k <= M->is_sparse; k++)
        M->room[k] = vr_take(arena, (uint64_t)vr_matrix_entries(now), sizeof(double));
}

void vr_matrices_lay_out(vr_matrices *own, vr_arena *arena, const vr_data *data, bool has_room) {
    lay_out(&own->E, arena, &data->E, has_room);
    lay_out(&own->P, arena, &data->P, has_room);
    lay_out(&own->A, arena, &data->A, has_room);
    own->weights = vr_take_doubles(arena, data->E.rows);
}

/* ---- Preparing ---- */

/* Writes `from` into the pattern of the present matrix. NaN marks a place that is still free. */
static vr_code write_sparse(vr_copy_of *M, const vr_matrix *from, const char *name,
                            vr_error *error) {
    double *values = M->room[M->now.values == M->room[0]];
    const int count = (int)vr_matrix_entries(&M->now);
    vr_fill(count, NAN, values);
    for (int k = 0; k < vr_line_count(from); k++) {
        const vr_line line = vr_line_of(from, k);
        for (int at = 0; at < line.count; at++) {
            const int across = vr_line_index(&line, at);
            const int i = vr_is_by_rows(from) ? k : across, j = vr_is_by_rows(from) ? across : k;
            const int place = vr_matrix_place(&M->now, i, j);
            if (place == VR_NONE ? line.values[at] != 0 : !isnan(values[place]))
                return vr_fail(error, VR_ERROR_ARGUMENT, "%s[%d, %d] is %s", name, i, j,
                               place == VR_NONE
                                   ? "outside the sparse pattern; give it in the first matrix too, "
                                     "if only as a stored zero"
                                   : "given twice");
            if (place != VR_NONE) values[place] = line.values[at];
        }
    }
    for (int at = 0; at < count; at++) values[at] = isnan(values[at]) ? 0 : values[at];
    M->next = M->now;
    M->next.values = values;
    return VR_OK;
}

static vr_code prepare(vr_copy_of *M, vr_matrix from, bool borrows, const char *name,
                       vr_error *error) {
    M->next = from;
    if (!from.layout && !from.values && !from.rows) return VR_OK;
    vr_code code = vr_matrix_check_shape(&from, name, error);
    if (!code) code = vr_matrix_check_finite(&from, name, error);
    if (code) return code;
    if (!M->now.layout || (!M->now.rows && from.rows))
        return vr_fail(error, VR_ERROR_ARGUMENT,
                       "%s cannot be updated, as the problem has none; make a new problem", name);
    if (from.rows != M->now.rows || from.columns != M->now.columns)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is %d by %d, but the problem's is %d by %d",
                       name, from.rows, from.columns, M->now.rows, M->now.columns);
    if (vr_is_sparse(&from) && !M->is_sparse)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is sparse, but the problem's is dense", name);
    if (!M->room[0] && (M->is_sparse || !borrows))
        return vr_fail(error, VR_ERROR_MEMORY, "a copy of %s would not fit in memory", name);
    M->next = from;
    return M->is_sparse ? write_sparse(M, &from, name, error) : VR_OK;
}

vr_code vr_matrices_prepare(vr_matrices *own, const vr_data *changes, bool maximise,
                            vr_error *error) {
    vr_code code = prepare(&own->E, changes->E, changes->borrow, "E", error);
    if (!code) code = prepare(&own->A, changes->A, changes->borrow, "A", error);
    if (!code) code = prepare(&own->P, changes->P, changes->borrow && !maximise, "P", error);
    if (!code && own->P.next.layout) code = vr_validate_symmetric(&own->P.next, error);
    if (!code && changes->weights && !own->E.now.rows)
        return vr_fail(error, VR_ERROR_ARGUMENT, "weights is given without E");
    return code ? code : vr_validate_weights(own->E.now.rows, changes->weights, error);
}

/* ---- Taking in ---- */

static void commit(vr_copy_of *M, bool borrows) {
    if (!M->next.layout) return;
    M->now = M->next;
    if (M->is_sparse || borrows) return;
    const int length = M->now.stride = vr_line_length(&M->next);
    for (int k = 0; k < vr_line_count(&M->next); k++)
        vr_copy(length, vr_line_of(&M->next, k).values, M->room[0] + vr_at(0, k, length));
    M->now.values = M->room[0];
}

void vr_matrices_negate_P(vr_matrices *own) {
    double *values = own->P.room[own->P.now.values != own->P.room[0]];
    for (ptrdiff_t at = (ptrdiff_t)vr_matrix_entries(&own->P.now); at--;) values[at] = -values[at];
}

void vr_matrices_commit(vr_matrices *own, const vr_data *changes, bool maximise, vr_data *data) {
    commit(&own->E, changes->borrow);
    commit(&own->A, changes->borrow);
    commit(&own->P, changes->borrow && !maximise);
    if (own->P.next.layout && maximise) vr_matrices_negate_P(own);
    data->E = own->E.now;
    data->A = own->A.now;
    data->P = vr_matrix_is_zero(&own->P.now) ? (vr_matrix){.layout = VR_ABSENT} : own->P.now;
    if (!changes->weights) return;
    vr_copy(data->E.rows, changes->weights, own->weights);
    data->weights = own->weights;
}
