#include "guess/presolve.h"

/* Shares of a row's terms: a difference that is rounding, and one that surely is not. */
#define ACTIVITY_ROUNDING 1e-13
#define CLEAR 1e-7

#define LEAST_ENTRY 1e-7 /* to divide by; the rows are about 1 long */
#define LEAST_GAIN 0.05  /* of a column's range, for a bound that is only implied */
#define NEAR_BOUND 1e2   /* a bound that a column may go to for no gain */
#define FAR 1e8          /* an implied bound that says nothing */

enum { MOST_PRESOLVE_ROUNDS = 12 };

void vr_presolve_lay_out(vr_presolve *p, vr_arena *arena, const vr_kkt *kkt) {
    *p = (vr_presolve){.kkt = kkt, .capacity = 2 * kkt->constraints};
    p->reductions = vr_take(arena, (size_t)p->capacity, sizeof *p->reductions);
    p->rows_left = vr_take_ints(arena, kkt->columns);
    p->is_due = vr_take(arena, (size_t)kkt->order, sizeof *p->is_due);
    p->scratch = vr_take_matrix(arena, kkt->constraints, 2);
}

static double *limit_of(const vr_presolve *p, int k, int side) {
    return side == VR_AT_LOWER ? &p->lower[k] : &p->upper[k];
}

static bool is_fixed(const vr_presolve *p, int k) {
    return p->lower[k] == p->upper[k];
}

static bool is_dropped(const vr_presolve *p, int i) {
    return isinf(p->lower[i]) && isinf(p->upper[i]);
}

static void set_limit(vr_presolve *p, int k, int side, double limit) {
    const vr_line line = vr_kkt_line(p->kkt, k);
    *limit_of(p, k, side) = limit;
    for (int at = 0; at < line.count; at++) p->is_due[line.indices[at]] = true;
    if (k < p->kkt->columns) p->is_due[k] = true;
}

static void drop_limit(vr_presolve *p, int i, int side) {
    if (isinf(*limit_of(p, i, side))) return;
    set_limit(p, i, side, side * (double)INFINITY);
    const vr_line row = vr_kkt_line(p->kkt, i);
    for (int at = 0; is_dropped(p, i) && at < row.count; at++)
        p->rows_left[row.indices[at]] -= row.values[at] != 0 && p->rows_left[row.indices[at]] > 0;
}

static void drop_row(vr_presolve *p, int i) {
    drop_limit(p, i, VR_AT_LOWER);
    drop_limit(p, i, VR_AT_UPPER);
}

static void record(vr_presolve *p, vr_reduction reduction) {
    reduction.fixes = is_fixed(p, reduction.node);
    p->reductions[p->count++] = reduction;
}

/* Gives node k the limit that the row's limit on this side implies, if that is the tighter one. */
static void tighten(vr_presolve *p, int k, int i, int row_side, double entry, double limit) {
    const int side = entry > 0 ? row_side : -row_side;
    const double range = p->upper[k] - p->lower[k], other = *limit_of(p, k, -side);
    if (!(side * limit < side * *limit_of(p, k, side) && range > 0)) return;
    if (side * (limit - other) <= ACTIVITY_ROUNDING * fabs(limit)) limit = other;
    set_limit(p, k, side, limit);
    record(p, (vr_reduction){VR_TIGHTENED, k, i, (vr_state)side, .entry = entry, .limit = limit});
}

/* ---- Duplicate rows ---- */

static double first_entry(vr_line row) {
    return row.count ? row.values[0] : 0;
}

/* Equal for rows that are multiples of each other, but for rounding. */
static uint32_t hash_of(vr_line row) {
    uint32_t hash = 0;
    for (int at = 0; at < row.count; at++) {
        const double share = vr_clamp(row.values[at] / row.values[0], -1e3, 1e3);
        hash = (hash + (uint32_t)row.indices[at] + (uint32_t)(int32_t)(share * 1048573.3)) *
               2654435761U;
        hash ^= hash >> 15;
    }
    return hash;
}

static bool is_multiple(vr_line row, vr_line of, double factor) {
    bool is_same = row.count == of.count;
    for (int at = 0; is_same && at < row.count; at++)
        is_same =
            row.indices[at] == of.indices[at] && fabs(row.values[at] - factor * of.values[at]) <=
                                                     ACTIVITY_ROUNDING * fabs(row.values[at]);
    return is_same;
}

static void merge_rows(vr_presolve *p, int i, int kept) {
    const vr_line row = vr_kkt_line(p->kkt, i), other = vr_kkt_line(p->kkt, kept);
    const double factor = first_entry(row) / first_entry(other);
    const double one = p->lower[i] / factor, two = p->upper[i] / factor;
    if (!is_multiple(row, other, factor) || vr_min(one, two) > p->upper[kept] ||
        vr_max(one, two) < p->lower[kept])
        return;
    tighten(p, kept, i, VR_AT_LOWER, factor, one);
    tighten(p, kept, i, VR_AT_UPPER, factor, two);
    drop_row(p, i);
}

static void merge_duplicates(vr_presolve *p) {
    typedef struct slot {
        uint32_t hash;
        int row; /* 0: none */
    } slot;
    const int n = p->kkt->columns, end = p->kkt->constraints;
    const uint32_t size = 2 * (uint32_t)(end - n);
    slot *table = memset(p->scratch, 0, size * sizeof *table);
    for (int i = n; i < end; i++) {
        const vr_line row = vr_kkt_line(p->kkt, i);
        if (row.count < 2 || first_entry(row) == 0 || is_dropped(p, i)) continue;
        const uint32_t hash = hash_of(row);
        uint32_t at = hash % size;
        while (table[at].row && table[at].hash != hash) at = (at + 1) % size;
        if (table[at].row)
            merge_rows(p, i, table[at].row);
        else
            table[at] = (slot){hash, i};
    }
}

/* ---- Rows ---- */

/* The least or the most that a row can be. */
typedef struct extreme {
    double sum, size; /* of the finite terms */
    int infinite;
} extreme;

typedef struct activity {
    extreme sides[2];
    int columns;   /* that are not fixed */
    double widest; /* range of a term */
} activity;

static double term_of(const vr_presolve *p, int j, double entry, int side) {
    return entry * *limit_of(p, j, entry > 0 ? side : -side);
}

static void add_term(extreme *e, double term) {
    const bool is_infinite = isinf(term);
    e->infinite += is_infinite;
    e->sum += is_infinite ? 0 : term;
    e->size += is_infinite ? 0 : fabs(term);
}

static activity activity_of(const vr_presolve *p, vr_line row) {
    activity a = {0};
    for (int at = 0; at < row.count; at++) {
        const int j = row.indices[at];
        if (row.values[at] == 0) continue;
        const double one = row.values[at] * p->lower[j], two = row.values[at] * p->upper[j];
        add_term(&a.sides[0], vr_min(one, two));
        add_term(&a.sides[1], vr_max(one, two));
        a.widest = vr_max(fabs(two - one), a.widest);
        a.columns += !is_fixed(p, j);
    }
    return a;
}

/* Whether the row's extreme on one side lies beyond a value, by more than this share of it. */
static bool passes(const activity *a, int side, double value, double share) {
    const extreme *e = &a->sides[side > 0];
    return e->infinite || side * (e->sum - value) > share * e->size;
}

/* The value of column j at which the row has this value, with the others at one extreme. */
static double implied_value(const vr_presolve *p, const activity *a, int j, double entry, int side,
                            double value) {
    const extreme *e = &a->sides[side > 0];
    const double term = term_of(p, j, entry, side);
    if (e->infinite > (isinf(term) != 0)) return -side * entry * INFINITY;
    return (value - (isinf(term) ? e->sum : e->sum - term)) / entry;
}

static bool is_broken(vr_presolve *p, int i, const activity *a) {
    for (int side = -1; side <= 1; side += 2) {
        const double limit = *limit_of(p, i, side);
        if (isinf(limit) || passes(a, -side, limit + side * CLEAR, -CLEAR)) continue;
        p->broken_row = i;
        p->broken_side = (vr_state)side;
    }
    return p->broken_row != VR_NONE;
}

/* The row reaches its limit on this side only with all its columns at their bounds. */
static void force(vr_presolve *p, int i, vr_line row, int side) {
    for (int at = 0; at < row.count; at++) {
        const int j = row.indices[at];
        const double entry = row.values[at];
        if (entry != 0) tighten(p, j, i, side, entry, *limit_of(p, j, entry > 0 ? -side : side));
    }
    drop_row(p, i);
}

static void turn_into_bounds(vr_presolve *p, int i, vr_line row) {
    double rest = 0, entry = 0;
    int j = VR_NONE;
    for (int at = 0; at < row.count; at++)
        if (is_fixed(p, row.indices[at]))
            rest += row.values[at] * p->lower[row.indices[at]];
        else if (row.values[at] != 0) {
            j = row.indices[at];
            entry = row.values[at];
        }
    if (fabs(entry) < LEAST_ENTRY) return;
    tighten(p, j, i, VR_AT_LOWER, entry, (p->lower[i] - rest) / entry);
    tighten(p, j, i, VR_AT_UPPER, entry, (p->upper[i] - rest) / entry);
    drop_row(p, i);
}

/* A column that has no other row, and that this one keeps within its bounds, sets the row's y. */
static bool take_singleton(vr_presolve *p, int i, const activity *a, int j, double entry) {
    const double y = p->cost[j] / entry;
    const int side = y > 0 || (y == 0 && isinf(p->upper[i])) ? VR_AT_LOWER : VR_AT_UPPER;
    const double limit = *limit_of(p, i, side);
    if (isinf(limit)) return false;
    const double one = implied_value(p, a, j, entry, VR_AT_LOWER, limit);
    const double two = implied_value(p, a, j, entry, VR_AT_UPPER, limit);
    if (!(vr_min(one, two) >= p->lower[j] && vr_max(one, two) <= p->upper[j])) return false;
    const vr_line row = vr_kkt_line(p->kkt, i);
    for (int at = 0; at < row.count; at++) p->cost[row.indices[at]] -= y * row.values[at];
    p->lower[j] = p->upper[j] = 0;
    record(p, (vr_reduction){VR_SINGLETON, j, i, (vr_state)side, .entry = entry, limit, y});
    drop_row(p, i);
    return true;
}

static void reduce_row(vr_presolve *p, int i) {
    const vr_line row = vr_kkt_line(p->kkt, i);
    const activity a = activity_of(p, row);
    if (is_broken(p, i, &a)) return;
    if (!a.columns) drop_row(p, i);
    for (int side = -1; side <= 1 && !is_dropped(p, i); side += 2) {
        const double limit = *limit_of(p, i, side);
        if (isinf(limit)) continue;
        if (!passes(&a, -side, limit, ACTIVITY_ROUNDING))
            force(p, i, row, side);
        else if (!is_fixed(p, i) && !passes(&a, side, limit, ACTIVITY_ROUNDING))
            drop_limit(p, i, side);
    }
    if (a.columns == 1 && !is_dropped(p, i)) turn_into_bounds(p, i, row);
    for (int at = 0; at < row.count && !is_dropped(p, i); at++) {
        const int j = row.indices[at];
        if (p->rows_left[j] == 1 && !is_fixed(p, j) && fabs(row.values[at]) >= LEAST_ENTRY)
            take_singleton(p, i, &a, j, row.values[at]);
    }
}

/* ---- Columns ---- */

/* A column goes to a bound if neither its cost nor a row objects. */
static void reduce_column(vr_presolve *p, int j) {
    if (p->rows_left[j] == VR_NONE || is_fixed(p, j)) return;
    const vr_line column = vr_kkt_line(p->kkt, j);
    for (int side = -1; side <= 1; side += 2) {
        const double bound = *limit_of(p, j, side);
        bool is_free =
            p->cost[j] == 0 ? side * bound < NEAR_BOUND : side * p->cost[j] < 0 && isfinite(bound);
        for (int at = 0; is_free && at < column.count; at++) {
            const double entry = column.values[at];
            is_free =
                entry == 0 || isinf(*limit_of(p, column.indices[at], entry > 0 ? side : -side));
        }
        if (!is_free) continue;
        set_limit(p, j, -side, bound);
        record(p, (vr_reduction){VR_DOMINATED, j, .side = (vr_state)side});
        return;
    }
}

/* ---- Implied bounds ---- */

static void propagate_row(vr_presolve *p, int i) {
    const vr_line row = vr_kkt_line(p->kkt, i);
    activity a = activity_of(p, row);
    for (int side = -1, count = p->count; side <= 1; side += 2) {
        const double limit = *limit_of(p, i, side);
        if (p->count > count) a = activity_of(p, row);
        if (is_broken(p, i, &a)) return;
        const extreme *other = &a.sides[side < 0];
        const bool implies = other->infinite <= 1 && side * (limit - other->sum) < a.widest;
        for (int at = 0; implies && at < row.count; at++) {
            const int j = row.indices[at];
            const double entry = row.values[at];
            if (fabs(entry) < LEAST_ENTRY || p->count == p->capacity) continue;
            const double value = implied_value(p, &a, j, entry, -side, limit);
            const double gain = fabs(value - *limit_of(p, j, entry > 0 ? side : -side));
            if (fabs(value) < FAR &&
                gain >= LEAST_GAIN * vr_min(p->upper[j] - p->lower[j], 1 + fabs(value)) + CLEAR)
                tighten(p, j, i, side, entry, value);
        }
    }
}

/* ---- The run ---- */

static void visit(vr_presolve *p, void (*row)(vr_presolve *, int),
                  void (*column)(vr_presolve *, int)) {
    const int n = p->kkt->columns, end = p->kkt->constraints;
    memset(p->is_due, true, (size_t)end);
    bool is_any_due = true;
    for (int round = 0; round < MOST_PRESOLVE_ROUNDS && is_any_due; round++) {
        is_any_due = false;
        for (int k = end - 1; k >= (column ? 0 : n) && p->broken_row == VR_NONE; k--) {
            if (!p->is_due[k]) continue;
            p->is_due[k] = false;
            is_any_due = true;
            if (k < n)
                column(p, k);
            else if (!is_dropped(p, k))
                row(p, k);
        }
    }
}

static void count_rows(vr_presolve *p) {
    const vr_kkt *kkt = p->kkt;
    for (int j = 0; j < kkt->columns; j++) {
        const vr_line column = vr_kkt_line(kkt, j);
        bool is_linear = kkt->own[j] == 0;
        int count = 0;
        for (int at = 0; is_linear && at < column.count; at++) {
            const int i = column.indices[at];
            if (column.values[at] == 0) continue;
            is_linear = i >= kkt->columns && i < kkt->constraints;
            count += is_linear && !is_dropped(p, i);
        }
        p->rows_left[j] = is_linear ? count : VR_NONE;
    }
}

/* Bounds that rows imply would only get in the way of interior points. They are found on a copy,
 * for the contradictions that they can show. */
static void seek_contradiction(vr_presolve *p) {
    const int end = p->kkt->constraints;
    vr_presolve trial = *p;
    vr_copy(end, p->lower, trial.lower = p->scratch);
    vr_copy(end, p->upper, trial.upper = p->scratch + end);
    visit(&trial, propagate_row, NULL);
    if (trial.broken_row != VR_NONE) *p = trial;
}

bool vr_presolve_run(vr_presolve *p, double *lower, double *upper, double *cost) {
    p->lower = lower;
    p->upper = upper;
    p->cost = cost;
    p->count = 0;
    p->broken_row = VR_NONE;
    count_rows(p);
    merge_duplicates(p);
    visit(p, reduce_row, reduce_column);
    if (p->broken_row == VR_NONE) seek_contradiction(p);
    return p->broken_row == VR_NONE;
}

void vr_presolve_contradiction(const vr_presolve *p, double *w) {
    vr_zero(p->kkt->order, w);
    for (int j = 0; j < p->kkt->columns; j++) w[j] = vr_clamp(0, p->lower[j], p->upper[j]);
    w[p->broken_row] = p->broken_side;
}
