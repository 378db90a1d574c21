#include "reduce/lp_dual.h"

/* ---- Structure ---- */

static bool is_two_sided(double lower, double upper) {
    return isfinite(lower) && isfinite(upper) && lower < upper;
}

static bool is_one_sided(const vr_data *lp, int i) {
    return !isfinite(lp->row_lower[i]) != !isfinite(lp->row_upper[i]);
}

/* The column's entries if it is auxiliary; otherwise a count of 0. */
static vr_auxiliary classify(const vr_data *lp, int j) {
    const vr_auxiliary coupling = {.column = j};
    vr_auxiliary aux = coupling;
    const bool by_rows = vr_is_by_rows(&lp->A);
    const vr_line line =
        by_rows ? (vr_line){lp->A.rows, NULL, lp->A.values + j} : vr_line_of(&lp->A, j);
    for (int at = 0; at < line.count; at++) {
        const double value = line.values[vr_at(0, at, by_rows ? lp->A.stride : 1)];
        if (value == 0) continue;
        if (aux.count == 2) return coupling;
        aux.row[aux.count] = vr_line_index(&line, at);
        aux.value[aux.count++] = value;
    }
    if (is_two_sided(lp->lower[j], lp->upper[j])) return coupling;
    const bool pairs = aux.count == 2 && lp->c[j] != 0 && lp->lower[j] < lp->upper[j] &&
                       is_one_sided(lp, aux.row[0]) && is_one_sided(lp, aux.row[1]);
    return aux.count == 1 || pairs ? aux : coupling;
}

int vr_count_coupling(const vr_data *lp, int most) {
    int count = 0;
    for (int j = 0; j < lp->columns && count <= most; j++) count += !classify(lp, j).count;
    return count;
}

bool vr_pairs_may_be_apart(const vr_data *lp) {
    int pairs = 0;
    for (int j = 0; j < lp->columns; j++) pairs += classify(lp, j).count == 2;
    return pairs <= lp->A.rows / 2;
}

void vr_lp_dual_lay_out(vr_lp_dual *t, vr_arena *arena, const vr_data *lp, int coupling) {
    const int n = lp->columns, m = lp->A.rows;
    int variables = m + coupling;
    for (int i = 0; i < m; i++) variables += is_two_sided(lp->row_lower[i], lp->row_upper[i]);
    t->room = coupling;
    t->coupling = vr_take_ints(arena, coupling);
    t->far = vr_take_ints(arena, coupling);
    t->auxiliaries = vr_take(arena, (size_t)(n - coupling), sizeof *t->auxiliaries);
    t->up = vr_take_ints(arena, m);
    t->down = vr_take_ints(arena, m);
    t->matrix = vr_take_matrix(arena, coupling, variables);
    t->base = vr_take_doubles(arena, n);
    t->shift = vr_take_doubles(arena, m);
    t->dy = vr_take_doubles(arena, m);
    t->product = vr_take_doubles(arena, vr_imax(n, m));
    t->low = vr_take_doubles(arena, m);
    t->high = vr_take_doubles(arena, m);
    t->dual = (vr_data){.columns = variables,
                        .E = vr_col_major(0, variables, t->matrix),
                        .A = {VR_ROW_MAJOR, coupling, variables, variables, t->matrix, NULL, NULL}};
    t->dual.c = t->c = vr_take_doubles(arena, variables);
    t->dual.lower = t->lower = vr_take_doubles(arena, variables);
    t->dual.upper = t->upper = vr_take_doubles(arena, variables);
    t->dual.row_lower = t->row_lower = vr_take_doubles(arena, coupling);
    t->dual.row_upper = t->row_upper = vr_take_doubles(arena, coupling);
}

/* Lists the columns. Fails if a pair shares a row with another auxiliary column. */
static bool sort_columns(vr_lp_dual *t, const vr_data *lp) {
    int *users = t->down, coupling = 0;
    memset(users, 0, (size_t)lp->A.rows * sizeof *users);
    t->auxiliary_count = 0;
    for (int j = 0; j < lp->columns; j++) {
        const vr_auxiliary aux = classify(lp, j);
        for (int k = 0; k < aux.count; k++) users[aux.row[k]]++;
        if (aux.count)
            t->auxiliaries[t->auxiliary_count++] = aux;
        else
            t->coupling[coupling++] = j;
    }
    for (int i = 0; i < lp->A.rows; i++) t->up[i] = 0;
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count;
         aux++) {
        if (aux->count < 2) continue;
        if (users[aux->row[0]] > 1 || users[aux->row[1]] > 1) return false;
        t->up[aux->row[1]] = VR_NONE;
    }
    return true;
}

static double tie_of(const vr_auxiliary *pair) {
    return -pair->value[0] / pair->value[1];
}

bool vr_lp_dual_matrix(vr_lp_dual *t, const vr_data *lp) {
    const int m = lp->A.rows;
    if (!sort_columns(t, lp)) return false;
    int count = 0;
    for (int i = 0; i < m; i++) {
        if (t->up[i] != VR_NONE) t->up[i] = count++;
        t->down[i] = is_two_sided(lp->row_lower[i], lp->row_upper[i]) ? count++ : t->up[i];
    }
    for (int k = 0; k < t->room; k++)
        t->far[k] =
            is_two_sided(lp->lower[t->coupling[k]], lp->upper[t->coupling[k]]) ? count++ : VR_NONE;
    t->dual.columns = t->dual.E.columns = t->dual.A.columns = t->dual.A.stride = count;

    double *column = t->product;
    vr_zero(vr_at(0, t->room, count), t->matrix);
    for (int k = 0; k < t->room; k++) {
        double *row = t->matrix + vr_at(0, k, count);
        vr_matrix_gather(&lp->A, t->coupling, k, 1, column, m);
        for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count;
             aux++)
            if (aux->count == 2) column[aux->row[0]] += tie_of(aux) * column[aux->row[1]];
        for (int i = 0; i < m; i++)
            if (t->up[i] != VR_NONE) row[t->up[i]] = row[t->down[i]] = column[i];
        if (t->far[k] != VR_NONE) row[t->far[k]] = -1;
    }
    return true;
}

/* ---- Vectors ---- */

/* Narrows the range of y(i) so that lower ≤ factor·y(i) ≤ upper. */
static void narrow(vr_lp_dual *t, int i, double factor, double lower, double upper) {
    t->low[i] = vr_max((factor > 0 ? lower : upper) / factor, t->low[i]);
    t->high[i] = vr_min((factor > 0 ? upper : lower) / factor, t->high[i]);
}

/* The range of a(j)ᵀy that gives the reduced cost a sign which the bounds allow. */
static double least_product(const vr_data *lp, int j) {
    return isfinite(lp->lower[j]) ? -INFINITY : lp->c[j];
}

static double most_product(const vr_data *lp, int j) {
    const bool has_lower_base = isfinite(lp->lower[j]) && lp->lower[j] < lp->upper[j];
    return has_lower_base || isinf(lp->upper[j]) ? lp->c[j] : INFINITY;
}

static double limit_for(const vr_lp_dual *t, const vr_data *lp, int i, bool is_up) {
    const double limit = is_up ? lp->row_lower[i] : lp->row_upper[i];
    const double other = is_up ? lp->row_upper[i] : lp->row_lower[i];
    return (isfinite(limit) ? limit : isfinite(other) ? other : 0) - t->shift[i];
}

static bool write_variables(vr_lp_dual *t, const vr_data *lp) {
    for (int i = 0; i < lp->A.rows; i++) {
        const int up = t->up[i], down = t->down[i];
        if (t->low[i] > t->high[i]) return false;
        if (up == down && is_two_sided(lp->row_lower[i], lp->row_upper[i])) return false;
        if (up == VR_NONE) continue;
        t->c[up] = -limit_for(t, lp, i, true);
        t->c[down] = -limit_for(t, lp, i, false);
        t->lower[up] = up == down ? t->low[i] : vr_max(t->low[i], 0);
        t->upper[up] = up == down ? t->high[i] : vr_max(t->high[i], 0);
        if (up == down) continue;
        t->lower[down] = vr_min(t->low[i], 0);
        t->upper[down] = vr_min(t->high[i], 0);
    }
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count; aux++)
        if (aux->count == 2)
            t->c[t->up[aux->row[0]]] -= tie_of(aux) * limit_for(t, lp, aux->row[1], true);
    return true;
}

/* The pairs' second multipliers where the first are 0; the others are 0. */
static void write_offsets(const vr_lp_dual *t, const vr_data *lp, double *y) {
    vr_zero(lp->A.rows, y);
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count; aux++)
        if (aux->count == 2) y[aux->row[1]] = lp->c[aux->column] / aux->value[1];
}

static bool write_rows(vr_lp_dual *t, const vr_data *lp, double *work) {
    const vr_matrix At = vr_transposed(&lp->A);
    write_offsets(t, lp, t->dy);
    vr_matrix_multiply(&At, t->dy, work);
    for (int k = 0; k < t->room; k++) {
        const int j = t->coupling[k], far = t->far[k];
        const bool is_boxed = is_two_sided(lp->lower[j], lp->upper[j]);
        if (is_boxed && far == VR_NONE) return false;
        t->row_lower[k] = least_product(lp, j) - work[j];
        t->row_upper[k] = most_product(lp, j) - work[j];
        if (far == VR_NONE) continue;
        t->lower[far] = 0;
        t->upper[far] = is_boxed ? INFINITY : 0;
        t->c[far] = is_boxed ? lp->upper[j] - lp->lower[j] : 0;
    }
    return true;
}

bool vr_lp_dual_vectors(vr_lp_dual *t, const vr_data *lp) {
    if (!write_rows(t, lp, t->product)) return false;
    for (int j = 0; j < lp->columns; j++)
        t->base[j] = isfinite(lp->lower[j])   ? lp->lower[j]
                     : isfinite(lp->upper[j]) ? lp->upper[j]
                                              : 0;
    vr_matrix_multiply(&lp->A, t->base, t->shift);
    for (int i = 0; i < lp->A.rows; i++) {
        t->low[i] = isfinite(lp->row_upper[i]) ? -INFINITY : 0;
        t->high[i] = isfinite(lp->row_lower[i]) ? INFINITY : 0;
    }
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count;
         aux++) {
        const int j = aux->column, i = aux->row[0], second = aux->row[1];
        if (is_two_sided(lp->lower[j], lp->upper[j])) return false;
        if (aux->count == 1) {
            narrow(t, i, aux->value[0], least_product(lp, j), most_product(lp, j));
        } else {
            const double offset = lp->c[j] / aux->value[1];
            narrow(t, i, tie_of(aux), t->low[second] - offset, t->high[second] - offset);
        }
    }
    return write_variables(t, lp);
}

/* ---- Back to the LP ---- */

void vr_lp_dual_multipliers(const vr_lp_dual *t, const vr_data *lp, const double *variables,
                            bool is_direction, double *y) {
    for (int i = 0; i < lp->A.rows; i++)
        if (t->up[i] != VR_NONE)
            y[i] = variables[t->up[i]] + (t->down[i] != t->up[i] ? variables[t->down[i]] : 0);
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count;
         aux++) {
        if (aux->count < 2) continue;
        const double offset = is_direction ? 0 : lp->c[aux->column] / aux->value[1];
        const double second = offset + tie_of(aux) * y[aux->row[0]];
        y[aux->row[1]] = fabs(second) <= 4 * DBL_EPSILON * fabs(offset) ? 0 : second;
    }
}

/* An auxiliary column whose reduced cost is 0 takes up what its row lacks. */
static void place_auxiliary(const vr_auxiliary *aux, const vr_data *lp, vr_point *point) {
    const int j = aux->column;
    const int k = aux->count == 2 && fabs(point->y[aux->row[1]] * aux->value[1]) >
                                         fabs(point->y[aux->row[0]] * aux->value[0]);
    const int i = aux->row[k];
    const double y = point->y[i], before = point->x[j];
    if (aux->count == 2 || y == lp->c[j] / aux->value[0]) {
        const int side = y > 0 ? VR_AT_LOWER : y < 0 ? VR_AT_UPPER : VR_NOT_HELD;
        const double lack = vr_place(point->Ax.value[i], side, lp->row_lower[i], lp->row_upper[i]) -
                            point->Ax.value[i];
        point->x[j] = vr_clamp(before + lack / aux->value[k], lp->lower[j], lp->upper[j]);
        point->Ax.value[i] += aux->value[k] * (point->x[j] - before);
    }
    point->column_states[j] = vr_state_at(point->x[j], lp->lower[j], lp->upper[j]);
}

void vr_lp_dual_answer(const vr_lp_dual *t, const vr_data *lp, const vr_point *dual,
                       vr_point *point) {
    vr_lp_dual_multipliers(t, lp, dual->x, false, point->y);
    vr_copy(lp->columns, t->base, point->x);
    vr_point_round(lp, point);
    for (int k = 0; k < t->room; k++) {
        const int j = t->coupling[k];
        const bool is_far = t->far[k] != VR_NONE && !dual->column_states[t->far[k]];
        point->x[j] = vr_place(t->base[j] - dual->y[k], is_far, lp->lower[j], lp->upper[j]);
        point->column_states[j] = vr_state_at(point->x[j], lp->lower[j], lp->upper[j]);
    }
    vr_matrix_multiply(&lp->A, point->x, point->Ax.value);
    for (int k = 0; k < t->auxiliary_count; k++) place_auxiliary(&t->auxiliaries[k], lp, point);
    for (int i = 0; i < lp->A.rows; i++) {
        const bool is_equality = lp->row_lower[i] == lp->row_upper[i];
        point->row_states[i] = (vr_state)(point->y[i] < 0                  ? VR_AT_UPPER
                                          : point->y[i] > 0 || is_equality ? VR_AT_LOWER
                                                                           : VR_NOT_HELD);
    }
}

void vr_lp_dual_guess(const vr_lp_dual *t, const vr_data *lp, const vr_point *point,
                      vr_point *dual) {
    double *y = t->dy;
    for (int i = 0; i < lp->A.rows; i++) y[i] = point->row_states[i] ? NAN : 0; /* NaN: unknown */
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count;
         aux++) {
        const int i = aux->row[0];
        const bool is_alone =
            aux->count == 1 ? !point->column_states[aux->column] : y[aux->row[1]] == 0;
        if (is_alone) y[i] = lp->c[aux->column] / aux->value[0];
    }
    vr_zero(t->dual.columns, dual->x);
    for (int i = 0; i < lp->A.rows; i++) {
        const int used = point->row_states[i] == VR_AT_UPPER ? t->down[i] : t->up[i];
        if (used != VR_NONE) dual->x[used] = y[i];
    }
    for (int k = 0; k < t->room; k++) {
        const int state = point->column_states[t->coupling[k]];
        const bool is_far = t->far[k] != VR_NONE && state == VR_AT_UPPER;
        if (is_far) dual->x[t->far[k]] = NAN;
        dual->row_states[k] = isfinite(t->row_upper[k]) ? VR_AT_UPPER : VR_AT_LOWER;
        if (state && !is_far) dual->row_states[k] = VR_NOT_HELD;
    }
    for (int j = 0; j < t->dual.columns; j++) {
        dual->column_states[j] = vr_state_at(dual->x[j], t->lower[j], t->upper[j]);
        if (isnan(dual->x[j])) dual->x[j] = 0;
    }
}

/* ---- Solves on the active set ---- */

/* Whether an auxiliary column moves with its row, rather than rest on a bound. */
static bool follows_row(const vr_auxiliary *aux, const vr_point *point) {
    return !point->column_states[aux->column];
}

/* The row that an auxiliary column follows. Of a pair's, that is the second if it is held. */
static int followed(const vr_auxiliary *aux, const vr_point *point) {
    return aux->count == 2 && point->row_states[aux->row[1]];
}

void vr_lp_dual_solve(const vr_lp_dual *t, const vr_data *lp, const vr_point *point,
                      const vr_refiner *inner, const vr_point *dual, double *z, double *miss) {
    const vr_auxiliary *const end = t->auxiliaries + t->auxiliary_count;
    const vr_matrix At = vr_transposed(&lp->A);
    double *dy = t->dy, *product = t->product, *cost = inner->dx, *dual_miss = inner->dy;

    /* The auxiliary columns settle a part of dy, and the dual's rows ask for the rest. */
    vr_zero(lp->A.rows, dy);
    for (const vr_auxiliary *aux = t->auxiliaries; aux < end; aux++) {
        const int k = followed(aux, point);
        if (follows_row(aux, point)) dy[aux->row[k]] = z[aux->column] / aux->value[k];
    }
    vr_matrix_multiply(&At, dy, product);
    for (int k = 0; k < t->room; k++) {
        const int j = t->coupling[k];
        dual_miss[k] = point->column_states[j] ? 0 : product[j] - z[j];
    }
    vr_zero(t->dual.columns, cost);
    for (int i = 0; i < lp->A.rows; i++)
        if (t->up[i] != VR_NONE) cost[t->up[i]] = cost[t->down[i]] = miss[i];
    for (const vr_auxiliary *aux = t->auxiliaries; aux < end; aux++)
        if (aux->count == 2) cost[t->up[aux->row[0]]] += tie_of(aux) * miss[aux->row[1]];
    inner->solve(inner->form, dual, cost, dual_miss);

    vr_zero(lp->columns, z);
    for (int k = 0; k < t->room; k++)
        if (!point->column_states[t->coupling[k]]) z[t->coupling[k]] = -dual_miss[k];
    vr_matrix_multiply(&lp->A, z, product);
    for (const vr_auxiliary *aux = t->auxiliaries; aux < end; aux++) {
        const int k = followed(aux, point), i = aux->row[k];
        if (follows_row(aux, point) && point->row_states[i])
            z[aux->column] = -(miss[i] + product[i]) / aux->value[k];
    }
    vr_lp_dual_multipliers(t, lp, cost, true, miss);
    for (int i = 0; i < lp->A.rows; i++) miss[i] = point->row_states[i] ? miss[i] + dy[i] : 0;
}

bool vr_has_tied_auxiliaries(const vr_lp_dual *t, const vr_data *lp, const vr_point *point) {
    double *ties = t->product;
    for (int i = 0; i < lp->A.rows; i++)
        ties[i] = point->y[i] == 0 && lp->row_lower[i] < lp->row_upper[i];
    for (int k = 0; k < t->auxiliary_count; k++) {
        const vr_auxiliary *aux = &t->auxiliaries[k];
        const int j = aux->column;
        const bool is_tie = fabs(point->z.value[j]) <= VR_ROUNDING * point->z.size[j];
        if (aux->count == 1 && is_tie && lp->lower[j] < lp->upper[j] && ++ties[aux->row[0]] > 1)
            return true;
    }
    return false;
}
