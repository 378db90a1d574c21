#include "models.h"

#include <stdio.h>

/* ---- Drawing numbers ---- */

#define ONE_OF(seed, ...) VALUES(__VA_ARGS__)[below(seed, COUNT(VALUES(__VA_ARGS__)))]

static int between(uint64_t *seed, int low, int high) {
    return low + below(seed, high - low + 1);
}

static bool one_in(uint64_t *seed, int count) {
    return !below(seed, count);
}

static double power_of_ten(uint64_t *seed, int low, int high) {
    return pow(10, between(seed, low, high));
}

static double price(uint64_t *seed) {
    return between(seed, 50, 2000) / 100.0;
}

static double typed(double value, int digits) {
    char text[32];
    snprintf(text, sizeof text, "%.*g", digits, value);
    return strtod(text, NULL);
}

/* ---- Writing a model ---- */

static int variable(model *q, double cost, double lower, double upper) {
    assert_true(q->n < MOST_COLUMNS);
    q->c[q->n] = cost, q->lower[q->n] = lower, q->upper[q->n] = upper;
    return q->n++;
}

static double *row(model *q, double lower, double upper) {
    assert_true(q->m < MOST_ROWS);
    q->row_lower[q->m] = lower, q->row_upper[q->m] = upper;
    return q->A[q->m++];
}

static double *observation(model *q, double target, double weight) {
    assert_true(q->p < MOST_ROWS);
    q->f[q->p] = target, q->weights[q->p] = weight;
    return q->E[q->p++];
}

static double value_at(const model *q, const double *a, const double *x) {
    double value;
    multiply(1, q->n, a, x, &value);
    return value;
}

/* Adds ½(aᵀx)² to the objective through P. */
static void add_square(model *q, const double *a) {
    q->has_P = true;
    for (int i = 0; i < q->n; i++)
        for (int j = 0; j < q->n; j++) q->P[i][j] += a[i] * a[j];
}

/* Limits the last row on one side, on both, or to the value itself. */
static void limit_about(uint64_t *seed, model *q, double value) {
    const int sides = below(seed, 6);
    q->row_lower[q->m - 1] = sides < 2 ? -INF : value - (sides == 5 ? 0 : below(seed, 4));
    q->row_upper[q->m - 1] = sides / 2 == 1 ? INF : value + (sides == 5 ? 0 : below(seed, 4));
}

/* A plain LP in small whole numbers, and a point x that meets its rows. One time in four there is
 * a further row, which asks for a little more than two others and the bounds allow. */
static void plain_lp(uint64_t *seed, model *q, double *x) {
    const int n = between(seed, 2, one_in(seed, 6) ? 24 : 9), m = between(seed, 2, n + 4);
    for (int j = 0; j < n; j++) {
        x[j] = below(seed, 8);
        const double cost = price(seed) - 10;
        variable(q, cost, 0, one_in(seed, 4) ? INF : 12);
    }
    for (int i = 0; i < m; i++) {
        double *a = row(q, 0, 0);
        for (int k = between(seed, 2, 5); k > 0; k--) {
            const int j = below(seed, n);
            a[j] = between(seed, -6, 6);
        }
        limit_about(seed, q, value_at(q, a, x));
    }
    if (!one_in(seed, 4)) return;
    double *a = row(q, ONE_OF(seed, 0x1p-7, 0.5, 2), INF);
    for (int i = 0; i < 2; i++) {
        const bool has_upper = isfinite(q->row_upper[i]);
        for (int j = 0; j < n; j++) a[j] += has_upper ? q->A[i][j] : -q->A[i][j];
        q->row_lower[m] += has_upper ? q->row_upper[i] : -q->row_lower[i];
    }
    a[below(seed, n)] -= 1;
}

/* Coefficients that are free, signed, boxed, shares of a whole, or in rising order. */
static void coefficients(uint64_t *seed, model *q, int n) {
    enum { FREE, SIGNED, BOXED, SHARES, RISING, WAYS };
    const int way = below(seed, WAYS);
    for (int j = 0; j < n; j++)
        variable(q, 0,
                 way == BOXED                     ? -3
                 : way == SIGNED || way == SHARES ? 0
                                                  : -INF,
                 way == BOXED ? 3 : INF);
    double *total = way == SHARES ? row(q, 1, 1) : NULL;
    for (int j = 0; total && j < n; j++) total[j] = 1;
    for (int j = 1; way == RISING && j < n; j++) {
        double *a = row(q, 0, INF);
        a[j] = 1, a[j - 1] = -1;
    }
}

/* ---- Large numbers ---- */

/* Most variables are readings of meters that stand at up to 1e11. */
static void offsets(uint64_t *seed, model *q) {
    double x[MOST_COLUMNS], origin[MOST_COLUMNS];
    plain_lp(seed, q, x);
    const double size = power_of_ten(seed, 5, 11);
    const bool tracks = one_in(seed, 3);
    for (int j = 0; j < q->n; j++) {
        origin[j] = one_in(seed, 5) ? 0 : floor(size * uniform(seed));
        q->lower[j] += origin[j], q->upper[j] += origin[j];
        if (tracks) observation(q, origin[j] - q->c[j], 1)[j] = 1, q->c[j] = 0;
    }
    for (int i = 0; i < q->m; i++) {
        const double shift = value_at(q, q->A[i], origin);
        q->row_lower[i] += shift, q->row_upper[i] += shift;
    }
}

/* A project whose tasks follow earlier ones, timed in Unix seconds or milliseconds. The deadline
 * is near the length of the critical path. */
static void unix_times(uint64_t *seed, model *q) {
    const double now = ONE_OF(seed, 1767225600, 1767225600e3);
    const int n = between(seed, 2, 20), aim = below(seed, 3);
    double earliest[MOST_COLUMNS] = {0}, length = 0;
    for (int j = 0; j < n; j++) {
        variable(q, 0, now, INF);
        for (int k = j ? between(seed, 1, 2) : 0; k > 0; k--) {
            const int before = below(seed, j);
            const double lag = between(seed, 4, 400) / 4.0;
            double *a = row(q, lag, one_in(seed, 5) ? lag + 120 : INF);
            a[j] = 1, a[before] = -1;
            earliest[j] = fmax(earliest[j], earliest[before] + lag);
            if (aim == 0) q->c[j] += 1, q->c[before] -= 1;
        }
        length = fmax(length, earliest[j]);
        if (aim == 1) q->c[j] = between(seed, -3, 3);
        if (aim == 2) observation(q, now + earliest[j] + 30 * normal(seed), 1 + j % 3)[j] = 1;
    }
    const double deadline = now + length + ONE_OF(seed, -1, -0.25, 0, 0.25, 1, 600);
    for (int j = 0; j < n; j++) q->upper[j] = deadline;
}

/* Depots ship only if they are open: shipments ≤ M·open. Branching has fixed some of them. */
static void big_m(uint64_t *seed, model *q) {
    const int depots = between(seed, 2, 5), shops = between(seed, 1, 6);
    const double M = power_of_ten(seed, 5, 13);
    double *demand[6], *budget = row(q, -INF, between(seed, 1, depots));
    for (int s = 0; s < shops; s++) {
        const double amount = between(seed, 1, 40);
        demand[s] = row(q, amount, s % 2 ? amount : INF);
    }
    for (int d = 0; d < depots; d++) {
        const int branch = below(seed, 4);
        const int open = variable(q, 50 * price(seed), branch == 0, branch != 1);
        double *link = row(q, -INF, 0), *capacity = row(q, -INF, between(seed, 20, 120));
        double *least = row(q, between(seed, 0, 20) - M, INF); /* binds only if it is open */
        link[open] = least[open] = -M, budget[open] = 1;
        for (int s = 0; s < shops; s++) {
            const int j = variable(q, price(seed), 0, INF);
            demand[s][j] = link[j] = capacity[j] = least[j] = 1;
        }
    }
}

/* A metabolic network in balance, with a huge number for "no limit". The first reactions form a
 * cycle, whose flux may run up to that number. */
static void flux_cycles(uint64_t *seed, model *q) {
    const int species = between(seed, 3, 12), cycle = between(seed, 2, species);
    const double far = ONE_OF(seed, 1e3, 999999, 1e10, 1e15, 1e20, 1e30);
    for (int i = 0; i < species; i++) row(q, 0, 0);
    for (int k = 0; k < 2 * species; k++) {
        const int j = variable(q, 0, one_in(seed, 2) ? -far : 0, far);
        const int from = k < cycle ? k : below(seed, species);
        q->A[from][j] -= 1;
        if (k < cycle)
            q->A[(k + 1) % cycle][j] += 1;
        else
            q->A[(from + between(seed, 1, species - 1)) % species][j] += one_in(seed, 6) ? 2 : 1;
    }
    q->A[0][variable(q, 0, 0, price(seed))] = 1;                         /* uptake */
    q->A[species - 1][variable(q, -1, ONE_OF(seed, 0, 0, 8), far)] = -1; /* growth */
    if (one_in(seed, 3)) q->c[0] = -1;
}

static void far_bounds(uint64_t *seed, model *q) {
    double x[MOST_COLUMNS];
    plain_lp(seed, q, x);
    const double far = power_of_ten(seed, 7, 30);
    for (int j = 0; j < q->n; j++) {
        if (one_in(seed, 3)) q->lower[j] = -far;
        if (isinf(q->upper[j]) || one_in(seed, 3)) q->upper[j] = far;
    }
    for (int i = below(seed, 2 * q->m); i < q->m; i++)
        q->row_lower[i] = fmax(q->row_lower[i], -far), q->row_upper[i] = fmin(q->row_upper[i], far);
}

/* Goal programming: limits may be passed, at tiers of cost far above the others or in squares. */
static void penalties(uint64_t *seed, model *q) {
    double x[MOST_COLUMNS];
    plain_lp(seed, q, x);
    const double penalty = power_of_ten(seed, 5, 13);
    const bool is_squared = one_in(seed, 3);
    for (int i = q->m - 1; i >= 0 && q->n + 2 <= MOST_COLUMNS; i--)
        for (int side = -1; side <= 1; side += 2) {
            if (isinf(side < 0 ? q->row_upper[i] : q->row_lower[i])) continue;
            const double cost = i % 3 ? penalty : penalty / 1000;
            const int j = variable(q, is_squared ? 0 : cost, 0, INF);
            q->A[i][j] = side;
            if (is_squared) observation(q, 0, cost)[j] = 1;
        }
}

/* ---- Rows that nearly depend on each other ---- */

/* Each row comes with others that are turned from it by a tiny angle, about a common point. */
static void parallel_rows(uint64_t *seed, model *q) {
    double x[MOST_COLUMNS];
    plain_lp(seed, q, x);
    const double angle = ldexp(1, -between(seed, 12, 36));
    for (int k = q->m; k > 0; k--) {
        const double *original = q->A[k / 2];
        double *a = row(q, 0, 0);
        for (int j = 0; j < q->n; j++) a[j] = original[j] + angle * between(seed, -2, 2);
        limit_about(seed, q, value_at(q, a, x));
    }
    for (int j = 0, curves = one_in(seed, 3); curves && j < q->n; j++)
        q->has_P = true, q->P[j][j] = 1 + j % 4;
}

/* A blend. Each ingredient's shares add up to 1, so the row for the total depends on the others,
 * but for the rounding of what was typed. */
static void typed_rows(uint64_t *seed, model *q) {
    const int parts = between(seed, 2, 6), n = between(seed, parts, 14);
    const int digits = between(seed, 3, 15);
    const bool is_fit = one_in(seed, 3);
    double wanted[7] = {0};
    for (int i = 0; i <= parts; i++) row(q, 0, 0);
    for (int j = 0; j < n; j++) {
        variable(q, is_fit ? 0 : price(seed), 0, INF);
        const double amount = below(seed, 30);
        double left = 1;
        for (int i = 0; i <= parts; i++) {
            const double share = i == parts ? 1 : i == parts - 1 ? left : left * uniform(seed);
            left -= share;
            wanted[i] += share * amount;
            q->A[i][j] = typed(share, digits);
        }
        if (is_fit) observation(q, 15, 1)[j] = 1;
    }
    for (int i = 0; i <= parts; i++) q->row_lower[i] = q->row_upper[i] = typed(wanted[i], digits);
}

/* Many rows through a few corners of the cube, with a cost that is a sum of one or two of them. */
static void tall_ties(uint64_t *seed, model *q) {
    const int n = between(seed, 2, 7), m = between(seed, 16, 80);
    for (int j = 0; j < n; j++) variable(q, 0, one_in(seed, 4) ? -1 : -INF, INF);
    for (int i = 0; i < m; i++) {
        double *a = row(q, -INF, one_in(seed, 3));
        for (int j = 0; j < n; j++) q->row_upper[i] += fabs(a[j] = between(seed, -2, 2));
    }
    const double second = below(seed, 2), nudge = ONE_OF(seed, 0, 0, 0x1p-20, 0x1p-33, 0x1p-44);
    for (int j = 0; j < n; j++)
        q->c[j] = nudge * between(seed, -3, 3) - q->A[0][j] - second * q->A[1][j];
}

/* ---- Chains ---- */

/* A balance that earns interest or decays, with payments out of it and dear deposits into it. */
static void chains(uint64_t *seed, model *q) {
    const int periods = between(seed, 6, 28);
    const double rate = ONE_OF(seed, 0.05, 0.25, 0.6, 0.98, 1.07, 1.8, 2.5, 4);
    const double most = ONE_OF(seed, 0, 3, 20, INF), cap = ONE_OF(seed, 500, INF, INF);
    int balance = variable(q, 0, 0, between(seed, 1, 200));
    for (int t = 0; t < periods; t++) {
        const double payment = one_in(seed, 3) ? price(seed) : 0;
        double *a = row(q, payment, payment);
        a[balance] = rate;
        a[variable(q, price(seed), 0, t % 4 ? most : 10)] = 1;
        a[balance = variable(q, 0, 0, cap)] = -1;
    }
    q->c[balance] = ONE_OF(seed, -1, 0, 1);
    q->lower[balance] = ONE_OF(seed, 0, 1e-3, 50);
}

/* An inverted pendulum with a limited push, which may have to end upright and at rest. */
static void unstable_control(uint64_t *seed, model *q) {
    const int steps = between(seed, 5, 20);
    const double dt = ONE_OF(seed, 0.1, 0.25, 0.5), gravity = ONE_OF(seed, 2, 9.81, 30);
    const double push = ONE_OF(seed, 1, 5, 50), weight = ONE_OF(seed, 0, 1, 100);
    const double start = between(seed, 1, 40) / 100.0;
    int angle = variable(q, 0, start, start), speed = variable(q, 0, 0, 0);
    q->has_P = true;
    for (int t = 0; t < steps; t++) {
        double *turn = row(q, 0, 0), *force = row(q, 0, 0);
        const int u = variable(q, 0, -push, push);
        turn[angle] = force[speed] = 1;
        turn[speed] = force[u] = dt, force[angle] = dt * gravity;
        turn[angle = variable(q, 0, -INF, INF)] = -1;
        force[speed = variable(q, 0, -INF, INF)] = -1;
        q->P[u][u] = 1, q->P[angle][angle] = weight;
    }
    if (one_in(seed, 2)) q->lower[angle] = q->upper[angle] = q->lower[speed] = q->upper[speed] = 0;
}

/* ---- Objectives that are nearly flat ---- */

/* Springs between neighbours, which leave the whole free to slide; or a few risk factors. A very
 * weak spring may make P definite. All entries are exact, so P is convex. */
static void flat_p(uint64_t *seed, model *q) {
    const int n = between(seed, 2, 14);
    const bool has_springs = one_in(seed, 2), is_signed = one_in(seed, 2);
    for (int j = 0; j < n; j++)
        variable(q, between(seed, -4, 4), is_signed && j % 3 ? 0 : -INF, INF);
    for (int k = has_springs ? n - 1 : between(seed, 1, n - 1); k > 0; k--) {
        double a[MOST_COLUMNS] = {0};
        for (int j = 0; !has_springs && j < n; j++) a[j] = between(seed, -3, 3);
        if (has_springs) a[k] = between(seed, 1, 4), a[k - 1] = -a[k];
        add_square(q, a);
    }
    const double weak = one_in(seed, 3) ? 0 : ldexp(1, -between(seed, 16, 40));
    for (int j = 0; j < (has_springs ? 1 : n); j++) q->P[j][j] += weak;
    for (int i = below(seed, 4); i > 0; i--) {
        double *a = row(q, 0, 0);
        for (int j = 0; j < n; j++) a[j] = between(seed, -1, 2);
        limit_about(seed, q, 1);
    }
}

/* ---- Fits ---- */

static void write_powers(double year, int n, double *a) {
    for (int j = 0; j < n; j++) a[j] = j ? a[j - 1] * year : 1;
}

/* A trend in powers of the year: by least squares, perhaps held to a forecast, or by least
 * absolute deviations. */
static void calendar_years(uint64_t *seed, model *q) {
    const int n = between(seed, 2, 6), points = between(seed, n + 2, 26);
    const double first = between(seed, 1900, 2010), step = ONE_OF(seed, 0.25, 1, 5);
    const bool is_absolute = one_in(seed, 4), is_signed = one_in(seed, 4);
    for (int j = 0; j < n; j++) variable(q, 0, is_signed && j % 2 ? 0 : -INF, INF);
    for (int i = 0; i < points; i++) {
        const double level = typed(100 * exp(0.04 * i) + 2 * normal(seed), 5);
        double *a = is_absolute ? row(q, level, level) : observation(q, level, 1);
        write_powers(first + step * i, n, a);
        for (int side = -1; is_absolute && side <= 1; side += 2) a[variable(q, 1, 0, INF)] = side;
    }
    if (one_in(seed, 2)) write_powers(first + step * (points + 3), n, row(q, 150, 200));
}

/* Overlapping peaks, each point measured twice with errors that are large and opposite. */
static void large_residual(uint64_t *seed, model *q) {
    const int n = between(seed, 2, 9), points = n + between(seed, 0, 10);
    const double width = ONE_OF(seed, 0.3, 0.6, 1.2), scatter = power_of_ten(seed, 0, 8);
    double x[MOST_COLUMNS], a[MOST_COLUMNS];
    coefficients(seed, q, n);
    for (int j = 0; j < n; j++) x[j] = 2 * uniform(seed) - 0.3;
    for (int i = 0; i < points; i++) {
        for (int j = 0; j < n; j++)
            a[j] = exp(-pow(((double)i / points - (double)j / n) / width, 2));
        const double error = scatter * normal(seed);
        for (int side = -1; side <= 1; side += 2)
            memcpy(observation(q, value_at(q, a, x) + side * error, 1), a, (size_t)n * sizeof *a);
    }
}

/* A survey whose instruments differ in precision by many orders, and some readings are void. */
static void wild_weights(uint64_t *seed, model *q) {
    const int n = between(seed, 2, 12), reach = between(seed, 3, 10);
    coefficients(seed, q, n);
    for (int i = between(seed, n + 1, 4 * n); i > 0; i--) {
        const double weight = one_in(seed, 12) ? 0 : power_of_ten(seed, -reach, reach);
        double *a = observation(q, price(seed) - 8, weight);
        for (int j = 0; j < n; j++) a[j] = one_in(seed, 3) ? 0 : between(seed, -30, 30) / 10.0;
    }
}

/* An intercept, a trend, and an indicator for every group, which add up to the intercept. */
static void dependent_columns(uint64_t *seed, model *q) {
    const int groups = between(seed, 2, 7);
    coefficients(seed, q, groups + 2);
    for (int i = between(seed, groups, 40); i > 0; i--) {
        double *a = observation(q, price(seed) / 4, 1);
        a[0] = a[2 + below(seed, groups)] = 1, a[1] = i;
    }
}

const model_kind MODEL_KINDS[] = {
    {"offsets", offsets},
    {"unix_times", unix_times},
    {"big_m", big_m},
    {"flux_cycles", flux_cycles},
    {"far_bounds", far_bounds},
    {"penalties", penalties},
    {"parallel_rows", parallel_rows},
    {"typed_rows", typed_rows},
    {"tall_ties", tall_ties},
    {"chains", chains},
    {"unstable_control", unstable_control},
    {"flat_p", flat_p},
    {"calendar_years", calendar_years},
    {"large_residual", large_residual},
    {"wild_weights", wild_weights},
    {"dependent_columns", dependent_columns},
};
const int MODEL_KIND_COUNT = COUNT(MODEL_KINDS);

/* ---- Rows that depend on each other ---- */

/* A table with the margins of a hidden one, whose entries are `mass`. */
static void table(uint64_t *seed, model *q, double (*mass)(uint64_t *, int, int), bool sums_to_1) {
    const int sources = between(seed, 2, 7), sinks = between(seed, 2, 7);
    double totals[2] = {0};
    for (int i = 0; i < sources + sinks; i++) row(q, 0, 0);
    for (int k = 0; k < sources * sinks; k++) {
        const int from = k / sinks, to = sources + k % sinks;
        const int j = variable(q, between(seed, 1, 99), 0, INF);
        const double amount = mass(seed, from, k % sinks);
        q->A[from][j] = q->A[to][j] = 1;
        q->row_lower[from] += amount, q->row_lower[to] += amount;
    }
    for (int i = 0; i < q->m; i++) totals[i >= sources] += q->row_lower[i];
    for (int i = 0; i < q->m; i++)
        q->row_upper[i] = q->row_lower[i] /= sums_to_1 ? totals[i >= sources] : 1;
}

static double whole_mass(uint64_t *seed, int from, int to) {
    return from + to ? below(seed, 9) : 1;
}

/* The tails of two bell curves. */
static double fading_mass(uint64_t *seed, int from, int to) {
    return exp(-from * from - (to - 3) * (to - 3) * (1 + uniform(seed)));
}

static void transport(uint64_t *seed, model *q) {
    table(seed, q, whole_mass, false);
    const double divisor = ONE_OF(seed, 1, 1, 10, 7);
    for (int j = 0; j < q->n; j++) q->c[j] /= divisor;
}

/* Between two distributions, whose totals differ by rounding; perhaps with a ridge. */
static void distributions(uint64_t *seed, model *q) {
    table(seed, q, one_in(seed, 3) ? whole_mass : fading_mass, true);
    const double ridge = ONE_OF(seed, 0, 0, 1e-3, 1);
    q->has_P = ridge > 0;
    for (int j = 0; j < q->n; j++) q->c[j] /= 100, q->P[j][j] = ridge;
}

/* A survey's table is moved as little as can be to known margins. */
static void raking(uint64_t *seed, model *q) {
    table(seed, q, whole_mass, one_in(seed, 2));
    for (int j = 0; j < q->n; j++) {
        const double count = price(seed);
        q->c[j] = 0;
        if (!one_in(seed, 5)) observation(q, count, 1 / count)[j] = 1;
    }
}

/* Flows in whole numbers, up to 1e13, with a row for every node. One in four is off balance by 1.
 */
static void flows(uint64_t *seed, model *q) {
    const int nodes = between(seed, 3, 12);
    const double size = ONE_OF(seed, 1, 1, 1e6, 1e11, 1e12);
    for (int i = 0; i < nodes; i++) row(q, 0, 0);
    for (int k = between(seed, nodes, 3 * nodes); k > 0; k--) {
        const int from = below(seed, nodes), to = (from + between(seed, 1, nodes - 1)) % nodes;
        const double amount = one_in(seed, 3) ? 0 : size * below(seed, 4) + below(seed, 20);
        const double cost = between(seed, one_in(seed, 6) ? -2 : 1, 9) * ONE_OF(seed, 1, 1, 1, 1e7);
        const int j = variable(q, cost, 0, one_in(seed, 4) ? amount + below(seed, 5) : INF);
        q->A[from][j] = 1, q->A[to][j] = -1;
        q->row_lower[from] += amount, q->row_lower[to] -= amount;
    }
    q->row_lower[0] += one_in(seed, 4);
    memcpy(q->row_upper, q->row_lower, sizeof q->row_lower);
}

/* Equalities, and sums of them that a modeller has added. */
static void repeated_rows(uint64_t *seed, model *q) {
    double x[MOST_COLUMNS];
    plain_lp(seed, q, x);
    const int first = q->m, count = between(seed, 2, 4);
    for (int k = 0; k < 2 * count; k++) {
        double *a = row(q, 0, 0);
        for (int j = 0; k < count && j < q->n; j++) a[j] = between(seed, -2, 2);
        for (int i = first; k >= count && i < first + count; i++)
            for (int j = 0, times = between(seed, -3, 3); j < q->n; j++) a[j] += times * q->A[i][j];
        q->row_lower[q->m - 1] = q->row_upper[q->m - 1] = value_at(q, a, x);
    }
    for (int j = 0, curves = one_in(seed, 3); curves && j < q->n; j += 2)
        q->has_P = true, q->P[j][j] = 1 + j % 3;
}

const model_kind DEPENDENT_KINDS[] = {{"transport", transport},
                                      {"distributions", distributions},
                                      {"raking", raking},
                                      {"flows", flows},
                                      {"repeated_rows", repeated_rows}};
const int DEPENDENT_KIND_COUNT = COUNT(DEPENDENT_KINDS);

/* ---- Solving again ---- */

void revise(uint64_t *seed, model *q) {
    const int part = below(seed, 3);
    for (int j = 0; part == 0 && j < q->n; j++) q->c[j] *= ONE_OF(seed, 1, 1, 0, 0.5, 3, 1000);
    for (int i = 0; part == 0 && i < q->p; i++) q->f[i] += between(seed, -8, 8) / 4.0;
    for (int i = 0; part == 1 && i < q->m; i++) {
        const double shift = one_in(seed, 4) ? between(seed, -4, 4) / 4.0 : 0;
        q->row_lower[i] += shift, q->row_upper[i] += shift;
    }
    for (int j = 0; part == 2 && j < q->n; j++)
        if (one_in(seed, 5))
            q->upper[j] = (isinf(q->lower[j]) ? 0 : q->lower[j]) + ONE_OF(seed, 0, 5, 1e10, INF);
}

vr_data model_vectors(const model *q) {
    return (vr_data){.f = q->p ? q->f : NULL,
                     .c = q->c,
                     .row_lower = q->m ? q->row_lower : NULL,
                     .row_upper = q->m ? q->row_upper : NULL,
                     .lower = q->lower,
                     .upper = q->upper};
}

static vr_matrix view(const model *q, int rows, const double (*M)[MOST_COLUMNS]) {
    const vr_matrix whole = {VR_ROW_MAJOR, rows, q->n, MOST_COLUMNS, (const double *)M, NULL, NULL};
    return rows ? whole : (vr_matrix){0};
}

vr_data model_data(const model *q) {
    vr_data data = model_vectors(q);
    data.columns = q->n;
    data.E = view(q, q->p, q->E);
    data.P = view(q, q->has_P ? q->n : 0, q->P);
    data.A = view(q, q->m, q->A);
    for (int i = 0; i < q->p; i++)
        if (q->weights[i] != 1) data.weights = q->weights;
    return data;
}
