#include "guess/shortlist.h"

#include "base/blocked.h"
#include "base/order.h"
#include "engine/ratio.h"
#include "factor/triangle.h"

enum {
    SHORTEST = 16,
    LONGEST = 96,
    SMALL_SOLVE = 4096 /* multiplications that are not worth a BLAS call */
};

/* A column whose G is below this share of ‖d‖² is left out: few digits of that G are right. */
#define LEAST_G 1e-11
#define MOST_GRAM_CONDITION 3e7 /* whose square leaves one digit */

void vr_shortlist_lay_out(vr_shortlist *s, vr_arena *arena, int rows, int columns, int capacity) {
    const int longest = vr_imin(LONGEST, columns), room = capacity + longest;
    *s = (vr_shortlist){.columns = columns, .capacity = capacity};
    s->Dtr = vr_take_doubles(arena, columns);
    s->score = vr_take_doubles(arena, columns);
    s->list = vr_take_ints(arena, columns);
    s->slot = vr_take_ints(arena, columns);
    s->active = vr_take_ints(arena, capacity);
    s->u = vr_take_doubles(arena, room);
    s->step = vr_take_doubles(arena, room);
    s->work = vr_take_doubles(arena, room);
    s->rotations = vr_take(arena, (size_t)capacity, sizeof *s->rotations);
    s->seen = vr_take_doubles(arena, room);
    s->owner = vr_take_ints(arena, room);
    double **const by_place[] = {&s->F, &s->G, &s->length, &s->up, &s->down};
    for (int k = 0; k < 5; k++) *by_place[k] = vr_take_doubles(arena, longest);
    s->Z = vr_take_matrix(arena, room, longest);
    s->S = vr_take_matrix(arena, longest, longest);
    s->L = vr_take_matrix(arena, capacity, capacity);
    s->gathered = vr_take_matrix(arena, rows, vr_imin(room, columns));
}

void vr_shortlist_clear(vr_shortlist *s) {
    s->size = s->slots = 0;
    memset(s->v.side, 0, (size_t)s->columns * sizeof *s->v.side);
}

void vr_shortlist_take_residual(vr_shortlist *s) {
    for (int slot = 0; slot < s->slots; slot++) s->seen[slot] = s->v.x[s->owner[slot]];
}

static void gather_columns(const void *D, const int *list, int count, double *out) {
    vr_columns_gather(D, list, count, out);
}

static void multiply_columns(const void *D, const double *v, double *out) {
    vr_columns_gemv_t(D, v, out);
}

void vr_shortlist_stand_in(vr_shortlist *s, vr_engine *vr) {
    s->columns = vr->D.count;
    s->capacity = vr_imin(vr->D.rows, vr->D.count);
    s->v = vr->v;
    s->norm = vr->D.norm;
    s->least_F = VR_SHORTLIST_ROUNDING * vr_norm(vr->D.rows, vr->r);
    s->monitor = vr->monitor;
    s->D = (vr_operator){vr->D.rows, gather_columns, multiply_columns, &vr->D};
    s->r = vr->r;
    vr_shortlist_clear(s);
}

/* ---- Inner products ----
 *
 * Column t of Z gets those of list[t] with the active columns, and of S those with the list. */

static double *column_of_Z(const vr_shortlist *s, int t) {
    return s->Z + vr_at(0, t, s->size + s->listed);
}

static void look_up_products(vr_shortlist *s) {
    for (int t = 0; t < s->listed; t++) {
        const double *column = s->H + vr_at(0, s->list[t], s->columns);
        double *z = column_of_Z(s, t), *among = s->S + vr_at(0, t, s->listed);
        for (int k = 0; k < s->size; k++) z[k] = column[s->active[k]];
        for (int k = 0; k < s->listed; k++) among[k] = column[s->list[k]];
    }
}

static double *gathered(const vr_shortlist *s, int slot) {
    return s->gathered + vr_at(0, slot, s->D.rows);
}

static void assign_slot(vr_shortlist *s, int slot, int j) {
    s->owner[slot] = j;
    s->slot[j] = slot;
    s->seen[slot] = s->v.x[j];
}

/* Keeps the active columns gathered, in any order, and puts the shortlist after them. */
static void gather(vr_shortlist *s) {
    for (int slot = s->slots - 1; slot >= 0; slot--) {
        if (s->v.side[s->owner[slot]] || slot == --s->slots) continue;
        vr_copy(s->D.rows, gathered(s, s->slots), gathered(s, slot));
        assign_slot(s, slot, s->owner[s->slots]);
    }
    s->D.gather(s->D.context, s->list, s->listed, gathered(s, s->slots));
    for (int t = 0; t < s->listed; t++) assign_slot(s, s->slots++, s->list[t]);
}

static void multiply_products(vr_shortlist *s) {
    const int rows = s->D.rows, k = s->size, b = s->listed;
    gather(s);
    vr_gemm(k + b, b, rows, 1, vr_flipped(s->gathered, rows), vr_plain(gathered(s, k), rows), 0,
            s->Z, k + b);
    for (int t = 0; t < b; t++) {
        double *z = column_of_Z(s, t);
        vr_copy(b, z + k, s->S + vr_at(0, t, b));
        s->S[vr_at(t, t, b)] += s->ridge;
        vr_copy(k, z, s->work);
        for (int i = 0; i < k; i++) z[i] = s->work[s->slot[s->active[i]]];
    }
}

static void find_Dtr(vr_shortlist *s) {
    const int n = s->columns;
    if (s->H) {
        vr_copy(n, s->Dth, s->Dtr);
        if (n <= 2 * SHORTEST) vr_gemv(n, n, s->H, n, -1, s->v.x, s->Dtr);
        for (int j = 0; n > 2 * SHORTEST && j < n; j++)
            if (s->v.x[j] != 0) vr_axpy(n, -s->v.x[j], s->H + vr_at(0, j, n), s->Dtr);
        return;
    }
    for (int slot = 0; slot < s->slots; slot++) {
        s->work[slot] = s->v.x[s->owner[slot]] - s->seen[slot];
        s->seen[slot] = s->v.x[s->owner[slot]];
    }
    vr_gemv(s->D.rows, s->slots, s->gathered, s->D.rows, -1, s->work, s->r);
    s->D.gemv_t(s->D.context, s->r, s->Dtr);
    if (s->ridge > 0) vr_axpy(n, -s->ridge, s->v.x, s->Dtr);
}

/* ---- A round ---- */

static bool is_between(const vr_variables *v, int j) {
    return v->lower[j] < v->x[j] && v->x[j] < v->upper[j] &&
           !(v->x[j] == 0 && v->g_left && v->g_left[j] < v->g[j]);
}

/* With `eager`, variables between their bounds go first, whatever they gain. */
static void make_list(vr_shortlist *s, int length, bool eager) {
    const vr_variables *v = &s->v;
    int count = 0;
    for (int j = 0; j < s->columns; j++) {
        if (v->side[j] || s->norm[j] == 0) continue;
        const double F =
            vr_max(s->Dtr[j] - vr_cost_ahead(v, j, 1), vr_cost_ahead(v, j, -1) - s->Dtr[j]);
        s->score[j] = eager && is_between(v, j) ? DBL_MAX : F / s->norm[j];
        s->list[count] = j;
        count += s->score[j] > s->least_F;
    }
    if (count > length) vr_select(s->list, count, length, s->score);
    s->listed = vr_imin(count, length);
    for (int t = 0; t < s->listed; t++) {
        const int j = s->list[t], sign = s->Dtr[j] > vr_cost_ahead(v, j, 1) ? 1 : -1;
        const double head_start =
            s->score[j] == DBL_MAX ? (2 * s->least_F + 1e-150) * s->norm[j] : 0;
        s->length[t] = s->norm[j];
        s->up[t] = sign > 0 || head_start > 0 ? -head_start : INFINITY;
        s->down[t] = sign < 0 || head_start > 0 ? head_start : -INFINITY;
        s->F[t] = s->Dtr[j] - vr_cost(v, j, vr_side_ahead(v, j, sign));
    }
}

/* An infinite G is never picked. */
static double usable(double G, double length) {
    return G > LEAST_G * length * length ? G : INFINITY;
}

/* Z = L⁻¹Z, and F and G as they are at the minimum over the active columns. */
static void project(vr_shortlist *s) {
    const int k = s->size, b = s->listed;
    if ((double)k * k * b > SMALL_SOLVE) BLAS(dtrsm)
    (CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, k, b, 1, s->L, s->capacity,
     s->Z, k + b);
    else for (int t = 0; k && t < b; t++) vr_solve_lower(k, s->L, s->capacity, column_of_Z(s, t));
    for (int t = 0; t < b; t++) {
        const double *z = column_of_Z(s, t);
        s->G[t] = usable(s->S[vr_at(t, t, b)] - (k ? vr_dot(k, z, z) : 0), s->length[t]);
        s->F[t] -= k ? vr_dot(k, z, s->u) : 0;
    }
}

static int best_listed(const vr_shortlist *s) {
    return vr_kernels()->best(s->listed, s->F, s->up, s->down, s->least_F, s->length, s->G);
}

/* Steps 3 to 7 within the shortlist. Each pick adds a row to Z and to L, and an entry to u. */
static void pick(vr_shortlist *s) {
    const int b = s->listed, ld = s->size + b;
    for (int t; s->size < s->capacity && (t = best_listed(s)) != VR_NONE;) {
        if (!vr_monitor_allows(s->monitor)) return;
        const int k = s->size++, j = s->list[t];
        const double *z = s->Z + vr_at(0, t, ld), pivot = sqrt(s->G[t]), inverse = 1 / pivot;
        s->active[k] = j;
        s->v.side[j] = (vr_state)vr_side_ahead(&s->v, j, s->up[t] < INFINITY ? 1 : -1);
        s->u[k] = s->F[t] * inverse;
        for (int i = 0; i < k; i++) s->L[vr_at(k, i, s->capacity)] = z[i];
        s->L[vr_at(k, k, s->capacity)] = pivot;

        double *row = s->work;
        vr_gemv_t(k, b, s->Z, ld, z, row);
        for (int i = 0; i < b; i++) row[i] = (s->S[vr_at(i, t, b)] - row[i]) * inverse;
        for (int i = 0; i < b; i++) s->Z[vr_at(k, i, ld)] = row[i];
        for (int i = 0; i < b; i++) s->G[i] = usable(s->G[i] - row[i] * row[i], s->length[i]);
        vr_axpy(b, -s->u[k], row, s->F);
        s->G[t] = INFINITY;
    }
}

static void drop(vr_shortlist *s, int place, double limit) {
    s->v.x[s->active[place]] = limit;
    s->v.side[s->active[place]] = 0;
    vr_triangle_remove(VR_INLINE_WHEN_SMALL, s->size--, s->L, s->capacity, place, s->u,
                       s->rotations);
    memmove(s->active + place, s->active + place + 1,
            (size_t)(s->size - place) * sizeof *s->active);
}

/* Steps 8 to 17, for as long as the monitor allows. */
static void descend(vr_shortlist *s) {
    for (;;) {
        vr_copy(s->size, s->u, s->step);
        vr_solve_upper(s->size, s->L, s->capacity, s->step);
        const vr_direction direction = {s->size, s->active, s->step, s->norm};
        const vr_block block = vr_ratio_test(&s->v, direction, 1, 0, 0);
        if (block.place != VR_NONE && !vr_monitor_allows(s->monitor)) return;
        vr_move(&s->v, direction, block.at);
        if (block.place == VR_NONE) return;

        vr_scale(s->size, 1 - block.at, s->u);
        drop(s, block.place, block.limit);
    }
}

bool vr_shortlist_drop_outside(vr_shortlist *s) {
    const int before = s->size;
    for (int k = before - 1; k >= 0; k--) {
        const int j = s->active[k];
        const double x = vr_clamp(s->v.x[j], s->v.lower[j], s->v.upper[j]);
        if (x != s->v.x[j]) drop(s, k, x);
    }
    return s->size < before;
}

void vr_shortlist_solve(vr_shortlist *s, double *x) {
    for (int k = 0; k < s->size; k++) s->work[k] = x[s->active[k]];
    vr_solve_lower(s->size, s->L, s->capacity, s->work);
    vr_solve_upper(s->size, s->L, s->capacity, s->work);
    vr_zero(s->columns, x);
    for (int k = 0; k < s->size; k++) x[s->active[k]] = s->work[k];
}

double vr_shortlist_condition(vr_shortlist *s) {
    for (int k = 0; k < s->size; k++) s->step[k] = s->norm[s->active[k]];
    return vr_triangle_condition(s->size, s->L, s->capacity, s->step, s->work);
}

/* u = L⁻¹F, for the active columns. */
static void load_active(vr_shortlist *s) {
    for (int k = 0; k < s->size; k++) {
        const int j = s->active[k];
        s->u[k] = s->Dtr[j] - vr_cost(&s->v, j, s->v.side[j]);
    }
    vr_solve_lower(s->size, s->L, s->capacity, s->u);
}

/* Returns whether the run may go on. */
static bool settle(vr_shortlist *s) {
    descend(s);
    find_Dtr(s);
    return !s->monitor->is_stopped;
}

bool vr_shortlist_run(vr_shortlist *s, bool resumes) {
    const int most_rounds = 50 + s->columns / 4;
    if (!resumes) s->picks = s->rounds = 0;
    bool eager = true;
    int length = 2 * SHORTEST, listed = 0;
    find_Dtr(s);
    if (s->size) {
        load_active(s);
        if (!settle(s)) return false;
    }
    for (; s->rounds < most_rounds && s->picks < (int64_t)SHORTEST * most_rounds; s->rounds++) {
        make_list(s, length, eager);
        if (!s->listed) return true;
        if (!s->H && s->form_H && 8 * s->size > s->columns && 2 * listed > 3 * s->size)
            s->form_H(s->D.context);
        listed += s->listed;
        (s->H ? look_up_products : multiply_products)(s);
        load_active(s);
        project(s);
        const int before = s->size;
        pick(s);
        const int picked = s->size - before;
        if (!picked && (!eager || s->monitor->is_stopped)) return false;
        s->picks += picked;
        eager &= picked > 0;
        if (!settle(s)) return false;
        if (s->rounds > 1 && vr_shortlist_condition(s) > MOST_GRAM_CONDITION) return false;

        /* When the rank is nearly used up, most of a long list would only be dropped again. */
        const double room = s->columns > s->capacity ? (s->capacity - s->size) / 6.0 : INFINITY;
        length = (int)vr_clamp(vr_min(3 * picked, room), SHORTEST, LONGEST);
    }
    return false;
}
