#include "model/root.h"

#include "base/blocked.h"

/* With P scaled to a unit diagonal, what a semidefinite P leaves unfactored is at most this for
 * each variable. */
#define LEFTOVER (16 * DBL_EPSILON)

int vr_root_room(const vr_matrix *P) {
    if (!vr_is_sparse(P)) return P->columns;
    int room = 0;
    for (int j = 0; j < P->columns; j++) room += P->starts[j + 1] > P->starts[j];
    return room;
}

void vr_root_lay_out(vr_root *root, vr_arena *arena, const vr_matrix *P) {
    int **const lists[] = {&root->place, &root->support, &root->pivots};
    for (int k = 0; k < 3; k++) *lists[k] = vr_take_ints(arena, P->columns);
    root->scale = vr_take_doubles(arena, P->columns);
    vr_convexity_lay_out(&root->convexity, arena, P);
    root->work = vr_take_matrix(arena, P->columns, 2);
    root->L = vr_take_matrix(arena, vr_root_room(P), vr_root_room(P));
}

static void find_support(vr_root *root) {
    for (int j = 0; j < root->P->columns; j++) {
        const vr_line line = vr_line_of(root->P, j);
        const bool is_in = vr_largest(line.count, line.values) > 0;
        root->place[j] = is_in ? root->order : -1;
        if (is_in) root->support[root->order++] = j;
    }
}

/* By places in the support. */
static double entry_of(const vr_root *root, const double *shift, int i, int k) {
    const int j = root->support[k];
    return vr_matrix_entry(root->P, root->support[i], j) + (shift && i == k ? shift[j] : 0);
}

/* Writes P with a unit diagonal. Returns a variable that leaves it none, or VR_NONE. */
static int load(vr_root *root, const double *shift) {
    const int n = root->order;
    for (int k = 0; k < n; k++)
        if (!((root->scale[k] = sqrt(entry_of(root, shift, k, k))) > 0)) return root->support[k];
    vr_zero(vr_at(0, n, n), root->L);
    for (int k = 0; k < n; k++) {
        const vr_line line = vr_line_of(root->P, root->support[k]);
        for (int at = 0; at < line.count; at++) {
            const int i = root->place[vr_line_index(&line, at)];
            if (i >= 0) root->L[vr_at(i, k, n)] = line.values[at] / root->scale[i] / root->scale[k];
        }
        root->L[vr_at(k, k, n)] = entry_of(root, shift, k, k) / root->scale[k] / root->scale[k];
    }
    return VR_NONE;
}

/* The factor stops at a negative pivot as it does at a zero one, so look at what it left. */
static bool leaves_nothing(vr_root *root, const double *shift) {
    const int n = root->order, rank = root->rank, rest = n - rank;
    if (!rest) return true;
    double *corner = root->L + vr_at(rank, rank, n);
    for (int b = 0; b < rest; b++) vr_zero(rest, corner + vr_at(0, b, n));
    vr_syrk(rest, rank, vr_plain(root->L + rank, n), corner, n);
    for (int b = 0; b < rest; b++)
        for (int a = b; a < rest; a++) {
            const int i = root->pivots[rank + a] - 1, j = root->pivots[rank + b] - 1;
            const double scaled = entry_of(root, shift, i, j) / root->scale[i] / root->scale[j];
            if (!(fabs(scaled - corner[vr_at(a, b, n)]) <= LEFTOVER * (n + 100))) return false;
        }
    return true;
}

static int find_concavity(void *factor, const double *shift) {
    vr_root *root = factor;
    const int n = root->order, flat = load(root, shift);
    if (flat != VR_NONE) return flat;
    root->rank = vr_pivoted_cholesky(n, root->L, root->pivots, DBL_EPSILON * (n + 8), root->work);
    return leaves_nothing(root, shift) ? VR_NONE : root->support[root->pivots[root->rank] - 1];
}

vr_code vr_root_find(vr_root *root, const vr_data *data, vr_error *error) {
    root->P = &data->P;
    root->rank = root->order = 0;
    root->least_pivot = 1;
    if (data->P.layout) find_support(root);
    const vr_code code = vr_require_convexity(&root->convexity, data, find_concavity, root, error);
    if (code || !data->P.layout) return code;

    const int n = root->order, last = root->rank - 1;
    if (root->rank) root->least_pivot = pow(root->L[vr_at(last, last, n)], 2);
    for (int k = 0; k < n; k++) root->place[root->support[root->pivots[k] - 1]] = k;
    for (int i = 0; i < root->rank; i++)
        for (int k = i; k < n; k++) root->L[vr_at(k, i, n)] *= root->scale[root->pivots[k] - 1];
    return VR_OK;
}

void vr_root_column(const vr_root *root, int j, double factor, double *out) {
    vr_zero(root->rank, out);
    for (int i = 0; i < root->rank && i <= root->place[j]; i++)
        out[i] = factor * root->L[vr_at(root->place[j], i, root->order)];
}

double vr_root_error(const vr_root *root) {
    const double rounding = LEFTOVER * (root->order + 100);
    double error = root->least_pivot < 100 * rounding ? rounding / 100 : 0;
    for (int k = 0; root->convexity.is_shifted && k < root->order; k++)
        error = vr_max(root->convexity.shift[root->support[k]] / pow(root->scale[k], 2), error);
    return error;
}
