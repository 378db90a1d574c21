#include "guess/normal.h"

#include "base/blocked.h"
#include "base/order.h"

/* In the units of x. An equality is a penalty, whose multiplier moves with each step. */
#define EQUALITY_WEIGHT 1e7
#define ADDED_DIAGONAL 1e-10

enum { FEW_CHANGES = 4 }; /* of the active set, which cost about as much as a step */

void vr_normal_lay_out(vr_normal *ip, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    vr_barrier_lay_out(&ip->barrier, arena, m + n);
    double **const by_constraint[] = {&ip->scale, &ip->weight, &ip->pull, &ip->miss, &ip->y};
    for (int k = 0; k < 5; k++) *by_constraint[k] = vr_take_doubles(arena, m + n);
    double **const by_column[] = {&ip->g, &ip->x, &ip->dx, &ip->gradient};
    for (int k = 0; k < 4; k++) *by_column[k] = vr_take_doubles(arena, n);
    ip->H = vr_take_matrix(arena, n, n);
    ip->N = vr_take_matrix(arena, n, n);
    ip->panel = vr_take_matrix(arena, n, vr_imin(VR_OUTER_PANEL, m));
    vr_columns_lay_out(&ip->Ct, arena, n, m, n);
}

static bool is_equality(const vr_normal *ip, int k) {
    return vr_lower_limit(ip->data, k) == vr_upper_limit(ip->data, k);
}

/* ---- The Newton system ---- */

static bool factor_with_weights(vr_normal *ip) {
    const int n = ip->Ct.rows;
    double *N = ip->N;
    for (int j = 0; j < n; j++) vr_copy(n - j, ip->H + vr_at(j, j, n), N + vr_at(j, j, n));
    vr_columns_add_outer(&ip->Ct, ip->weight, N, ip->panel);
    for (int j = 0; j < n; j++) N[vr_at(j, j, n)] += ADDED_DIAGONAL + 1e-14 * N[vr_at(j, j, n)];
    return vr_cholesky(n, N, n);
}

static bool factor(void *context) {
    vr_normal *ip = context;
    for (int k = 0; k < ip->Ct.count; k++)
        ip->weight[k] = is_equality(ip, k) ? EQUALITY_WEIGHT : ip->barrier.weight[k];
    return factor_with_weights(ip);
}

/* dx = N⁻¹(Cᵀpull − gradient) */
static void solve_with_pull(vr_normal *ip) {
    const int n = ip->Ct.rows;
    for (int j = 0; j < n; j++) ip->dx[j] = -ip->gradient[j];
    vr_columns_gemv(&ip->Ct, 1, ip->pull, ip->dx);
    vr_solve_lower(n, ip->N, n, ip->dx);
    vr_solve_upper(n, ip->N, n, ip->dx);
}

static void solve(void *context) {
    vr_normal *ip = context;
    const vr_barrier *b = &ip->barrier;
    for (int k = 0; k < b->count; k++)
        ip->pull[k] = b->pull[k] + ip->y[k] - ip->weight[k] * ip->miss[k];
    solve_with_pull(ip);
    vr_columns_gemv_t(&ip->Ct, ip->dx, b->dv);
    vr_axpy(b->count, 1, ip->miss, b->dv);
}

static void move_x(vr_normal *ip, double amount) {
    const int n = ip->Ct.rows;
    vr_axpy(n, amount, ip->dx, ip->x);
    BLAS(dsymv)(CblasColMajor, CblasLower, n, amount, ip->H, n, ip->dx, 1, 1, ip->gradient, 1);
}

static void move(void *context, double primal, double dual) {
    vr_normal *ip = context;
    const double *dv = ip->barrier.dv;
    move_x(ip, primal);
    for (int k = 0; k < ip->Ct.count; k++) {
        ip->miss[k] *= 1 - primal;
        if (!is_equality(ip, k)) continue;
        ip->miss[k] += primal * dv[k];
        ip->y[k] -= dual * EQUALITY_WEIGHT * dv[k];
    }
}

/* ---- The guess ---- */

static void scale_problem(vr_normal *ip, const double *unit) {
    const vr_matrix At = vr_transposed(&ip->data->A);
    const int n = At.rows, m = At.columns;
    for (int j = 0; j < n; j++) {
        for (int i = j; i < n; i++) ip->H[vr_at(i, j, n)] *= unit[i] * unit[j];
        ip->gradient[j] = ip->g[j] * unit[j];
    }
    vr_columns_clear(&ip->Ct, n);
    for (int first = 0; first < m; first += VR_OUTER_PANEL) {
        const int count = vr_imin(VR_OUTER_PANEL, m - first);
        vr_matrix_gather(&At, NULL, first, count, ip->panel, n);
        for (int k = 0; k < count; k++) {
            double *row = ip->panel + vr_at(0, k, n);
            for (int j = 0; j < n; j++) row[j] *= unit[j];
            const double length = vr_norm(n, row);
            vr_scale(n, ip->scale[first + k] = length > 0 ? 1 / length : 1, row);
            vr_columns_push(&ip->Ct, row);
        }
    }
    for (int j = 0; j < n; j++) {
        ip->scale[m + j] = 1 / unit[j];
        vr_columns_push_single(&ip->Ct, j, 1);
    }
}

/* x starts where a unit weight draws each constraint to the value within its limits nearest 0. How
 * far they then are from those values gives the size of the distances and of the multipliers. */
void vr_normal_start(vr_normal *ip, const vr_data *data, const double *unit) {
    const int n = data->columns, count = data->A.rows + n;
    ip->data = data;
    scale_problem(ip, unit);
    for (int k = 0; k < count; k++) {
        const double lower = vr_lower_limit(data, k), upper = vr_upper_limit(data, k);
        ip->weight[k] = isfinite(lower) || isfinite(upper);
        ip->pull[k] = ip->scale[k] * vr_clamp(0, lower, upper);
    }
    vr_zero(n, ip->x);
    vr_zero(count, ip->y);
    if (factor_with_weights(ip)) {
        solve_with_pull(ip);
        move_x(ip, 1);
    }
    vr_columns_gemv_t(&ip->Ct, ip->x, ip->miss);
    double square = 0, limited = 0;
    for (int k = 0; k < count; k++) {
        square += ip->weight[k] * (ip->miss[k] - ip->pull[k]) * (ip->miss[k] - ip->pull[k]);
        limited += ip->weight[k];
    }
    const double size = vr_max(sqrt(square / limited), 1e-100);
    vr_barrier_start(&ip->barrier,
                     (vr_newton){factor, solve, move, ip, vr_correctors_for(n), false}, size, size);
    for (int k = 0; k < count; k++)
        ip->miss[k] -=
            vr_barrier_add(&ip->barrier, ip->miss[k], ip->scale[k] * vr_lower_limit(data, k),
                           ip->scale[k] * vr_upper_limit(data, k));
}

bool vr_normal_run(vr_normal *ip, vr_monitor *monitor) {
    return vr_barrier_run(&ip->barrier, monitor, FEW_CHANGES);
}

int vr_normal_guess(vr_normal *ip, int *list, vr_state *side) {
    const vr_barrier *b = &ip->barrier;
    int count = 0;
    for (int k = 0; k < b->count; k++) {
        ip->weight[k] = is_equality(ip, k) ? INFINITY : b->steps ? b->weight[k] : 0;
        if (b->is_loose[k] || ip->weight[k] == 0) continue;
        side[k] = b->z[k] >= 0 ? 1 : -1;
        list[count++] = k;
    }
    vr_sort(list, count, ip->weight);
    return count;
}
