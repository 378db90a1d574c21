#include "guess/interior.h"

#include "base/blocked.h"
#include "base/order.h"

#define ROUNDS_WITHIN                                                                              \
    1e4 /* a variable is only rounded to a bound this many times its size away                     \
         */

void vr_interior_lay_out(vr_interior *ip, vr_arena *arena, int rows, int columns) {
    vr_barrier_lay_out(&ip->barrier, arena, columns);
    double **const by_column[] = {&ip->theta, &ip->q, &ip->reduced, &ip->dreduced};
    for (int k = 0; k < 4; k++) *by_column[k] = vr_take_doubles(arena, columns);
    ip->list = vr_take_ints(arena, columns);
    ip->lambda = vr_take_doubles(arena, rows);
    ip->dlambda = vr_take_doubles(arena, rows);
    ip->panel = vr_take_matrix(arena, rows, vr_imin(VR_OUTER_PANEL, columns));
    ip->N = vr_take_matrix(arena, rows, rows);
}

static bool is_fixed(const vr_engine *vr, int j) {
    return vr->v.lower[j] == vr->v.upper[j] || vr->D.norm[j] == 0;
}

/* ---- The Newton system ---- */

/* A free variable gets a weak proximal term, in place of a barrier. */
static void find_theta(vr_interior *ip) {
    const vr_barrier *b = &ip->barrier;
    for (int j = 0; j < b->count; j++) {
        const double reach = 10 * (b->v_size + fabs(ip->vr->v.x[j]));
        ip->theta[j] = is_fixed(ip->vr, j) ? 0
                       : b->weight[j] > 0  ? 1 / b->weight[j]
                                           : reach * reach / b->mu;
    }
}

static bool factor(void *context) {
    vr_interior *ip = context;
    const int m = ip->vr->D.rows;
    double *N = ip->N;
    find_theta(ip);
    for (int j = 0; j < m; j++) vr_zero(m - j, N + vr_at(j, j, m));
    vr_columns_add_outer(&ip->vr->D, ip->theta, N, ip->panel);
    /* The margin keeps rounding from making a singular DΘDᵀ indefinite. */
    for (int i = 0; i < m; i++) N[vr_at(i, i, m)] += 1 + 1e-13 * N[vr_at(i, i, m)];
    return vr_cholesky(m, N, m);
}

static void solve(void *context) {
    vr_interior *ip = context;
    const vr_engine *vr = ip->vr;
    const int m = vr->D.rows, n = vr->D.count;
    for (int j = 0; j < n; j++) ip->q[j] = ip->theta[j] * (ip->reduced[j] - ip->barrier.pull[j]);
    for (int i = 0; i < m; i++) ip->dlambda[i] = vr->r[i] - ip->lambda[i];
    vr_columns_gemv(&vr->D, 1, ip->q, ip->dlambda);
    vr_solve_lower(m, ip->N, m, ip->dlambda);
    vr_solve_upper(m, ip->N, m, ip->dlambda);
    vr_columns_gemv_t(&vr->D, ip->dlambda, ip->dreduced);
    for (int j = 0; j < n; j++) ip->barrier.dv[j] = ip->theta[j] * ip->dreduced[j] - ip->q[j];
}

static void move(void *context, double primal, double dual) {
    vr_interior *ip = context;
    vr_engine *vr = ip->vr;
    vr_axpy(vr->D.count, primal, ip->barrier.dv, vr->v.x);
    vr_columns_gemv(&vr->D, -primal, ip->barrier.dv, vr->r);
    vr_axpy(vr->D.rows, dual, ip->dlambda, ip->lambda);
    vr_axpy(vr->D.count, -dual, ip->dreduced, ip->reduced);
}

/* ---- The guess ---- */

void vr_interior_start(vr_interior *ip, vr_engine *vr) {
    ip->vr = vr;
    vr_barrier *b = &ip->barrier;
    const int m = vr->D.rows, n = vr->D.count;
    vr_barrier_start(b, (vr_newton){factor, solve, move, ip, vr_correctors_for(m), false},
                     3 * vr_max(vr_norm(m, vr->r) / sqrt(m), 1),
                     vr_max(vr_norm(n, vr->v.g) / sqrt(n), 1e-30));
    for (int j = 0; j < n; j++) {
        const double x = vr->v.x[j];
        vr->v.x[j] = is_fixed(vr, j) ? vr_barrier_add(b, x, x, x)
                                     : vr_barrier_add(b, x, vr->v.lower[j], vr->v.upper[j]);
        b->dv[j] = vr->v.x[j] - x;
    }
    vr_columns_gemv(&vr->D, -1, b->dv, vr->r);
    vr_zero(m, ip->lambda);
    vr_copy(n, vr->v.g, ip->reduced);
}

/* The surest columns go first. */
static void round_off(vr_interior *ip) {
    vr_engine *vr = ip->vr;
    const vr_variables *v = &vr->v;
    const vr_barrier *b = &ip->barrier;
    int count = 0;
    find_theta(ip);
    for (int j = 0; j < vr->D.count; j++) {
        const bool is_active = b->is_loose[j] || (b->weight[j] == 0 && !is_fixed(vr, j));
        if (is_active) ip->list[count++] = j;
        const double x = vr_clamp(v->x[j], v->lower[j], v->upper[j]);
        const double bound = x - v->lower[j] < v->upper[j] - x ? v->lower[j] : v->upper[j];
        const double to = is_active || !(fabs(bound - x) < ROUNDS_WITHIN * b->v_size) ? x : bound;
        b->dv[j] = to - v->x[j];
        v->x[j] = to;
    }
    vr_columns_gemv(&vr->D, -1, b->dv, vr->r);
    vr_sort(ip->list, count, ip->theta);
    vr_engine_start_with(vr, ip->list, count);
}

/* A step costs about as much as rows/16 changes of the active set. */
bool vr_interior_run(vr_interior *ip) {
    if (!vr_barrier_run(&ip->barrier, ip->vr->monitor, ip->vr->D.rows / 16)) return false;
    round_off(ip);
    return true;
}
