#include "plant.h"

enum { REPEATS = 2 }; /* rows that disguise adds */

static double small(uint64_t *seed, int most) {
    return below(seed, 2 * most + 1) - most;
}

static double *row_of(double *M, int i, int n) {
    return M + (ptrdiff_t)i * n;
}

static double dot(int n, const double *a, const double *b) {
    double sum;
    multiply(1, n, a, b, &sum);
    return sum;
}

/* Some rows are zero, multiples or sums of others, and some columns repeat. */
static void fill(uint64_t *seed, int rows, int n, double *M) {
    const double density = 0.15 + uniform(seed), dependent = below(seed, 2) * 0.3;
    for (int i = 0; i < rows; i++) {
        const bool depends = i && uniform(seed) < dependent;
        const double *one = row_of(M, below(seed, i), n), *other = row_of(M, below(seed, i), n);
        const double a = small(seed, 1), b = small(seed, 1);
        for (int j = 0; j < n; j++)
            row_of(M, i, n)[j] =
                depends ? a * one[j] + b * other[j] : (uniform(seed) < density) * small(seed, 4);
    }
    for (int j = 1; j < n; j++)
        if (uniform(seed) < dependent / 3)
            for (int i = 0; i < rows; i++) row_of(M, i, n)[j] = row_of(M, i, n)[j - 1];
}

/* Makes every row of M orthogonal to the ray, whose first entry is 1. */
static void flatten(int rows, int n, double *M, const double *ray) {
    for (int i = 0; i < rows; i++) row_of(M, i, n)[0] -= dot(n, row_of(M, i, n), ray);
}

/* Puts limits around a value, and returns a multiplier that goes with them. */
static double surround(uint64_t *seed, double roomy, double value, double *lower, double *upper) {
    const int kind = roomy > 0 && uniform(seed) < roomy ? 7 : below(seed, 8);
    *lower = kind <= 2 ? value : below(seed, 2) ? -INF : value - 1 - below(seed, 3);
    *upper = kind == 2 || kind == 3 || kind == 4 ? value
             : below(seed, 2)                    ? INF
                                                 : value + 1 + below(seed, 3);
    return kind <= 1   ? below(seed, 4)
           : kind == 2 ? small(seed, 3)
           : kind <= 4 ? -below(seed, 4)
                       : 0;
}

static void open_way(double change, double *lower, double *upper) {
    if (change > 0) *upper = INF;
    if (change < 0) *lower = -INF;
}

/* Adds a last row that the others and the bounds forbid: it asks yᵀAx + zᵀx to be too low. */
static void contradict(uint64_t *seed, planted *q, const double *x, const double *y,
                       const double *z) {
    double *last = row_of(q->A, q->m, q->n);
    for (int j = 0; j < q->n; j++) {
        last[j] = z[j];
        for (int i = 0; i < q->m; i++) last[j] += y[i] * row_of(q->A, i, q->n)[j];
    }
    q->row_upper[q->m] = dot(q->n, last, x) - 1 - below(seed, 3);
    q->row_lower[q->m] = below(seed, 2) ? -INF : q->row_upper[q->m];
    q->m++;
}

/* c makes x, y and z meet the optimality conditions. */
static void plant_cost(uint64_t *seed, planted *q, const double *x, const double *y,
                       const double *z) {
    const int n = q->n, noise = 2 * below(seed, 2);
    for (int j = 0; j < n; j++) {
        const double Px = dot(n, row_of(q->P, j, n), x);
        q->c[j] = z[j] - Px;
        for (int i = 0; i < q->m; i++) q->c[j] += y[i] * row_of(q->A, i, n)[j];
        q->objective += 0.5 * x[j] * Px;
    }
    for (int i = 0; i < q->p; i++) {
        const double misfit = small(seed, noise);
        q->f[i] = dot(n, row_of(q->E, i, n), x) - misfit;
        for (int j = 0; j < n; j++) q->c[j] -= misfit * row_of(q->E, i, n)[j];
        q->objective += 0.5 * misfit * misfit;
    }
    q->objective += dot(n, q->c, x);
    q->objective_size = 1 + fabs(q->objective);
}

static planted allocate(shape size, vr_status status) {
    const int n = size.n, p = size.p, room = size.m + 1 + REPEATS;
    return (planted){.status = status,
                     .n = n,
                     .m = size.m,
                     .p = p,
                     .has_P = size.has_P,
                     .roomy = size.roomy,
                     .E = doubles(p, n),
                     .f = doubles(p, 1),
                     .P = doubles(n, n),
                     .c = doubles(n, 1),
                     .A = doubles(room, n),
                     .row_lower = doubles(room, 1),
                     .row_upper = doubles(room, 1),
                     .lower = doubles(n, 1),
                     .upper = doubles(n, 1),
                     .unit = doubles(n, 1),
                     .scale = 1};
}

static void plant_P(uint64_t *seed, planted *q, const double *ray) {
    const int n = q->n, rank = 1 + below(seed, 2 * n);
    double *B = doubles(rank, n);
    fill(seed, rank, n, B);
    flatten(rank, n, B, ray);
    for (int k = 0; k < rank; k++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                row_of(q->P, i, n)[j] += row_of(B, k, n)[i] * row_of(B, k, n)[j];
    free(B);
}

static void plant_vectors(uint64_t *seed, planted *q, const double *ray) {
    const int n = q->n;
    double *x = doubles(n, 1), *z = doubles(n, 1), *y = doubles(q->m, 1);
    const bool is_cone = !below(seed, 10), has_multipliers = below(seed, 8);
    for (int j = 0; j < n; j++) {
        x[j] = is_cone ? 0 : small(seed, 3);
        z[j] = has_multipliers * surround(seed, 0, x[j], &q->lower[j], &q->upper[j]);
        open_way(ray[j], &q->lower[j], &q->upper[j]);
    }
    for (int i = 0; i < q->m; i++) {
        const double *row = row_of(q->A, i, n);
        y[i] = has_multipliers *
               surround(seed, q->roomy, dot(n, row, x), &q->row_lower[i], &q->row_upper[i]);
        open_way(dot(n, row, ray), &q->row_lower[i], &q->row_upper[i]);
    }
    plant_cost(seed, q, x, y, z);
    if (q->status == VR_UNBOUNDED) q->c[0] -= dot(n, q->c, ray) + 1 + below(seed, 3);
    if (q->status == VR_INFEASIBLE) contradict(seed, q, x, y, z);
    free(x), free(z), free(y);
}

planted plant_shaped(uint64_t *seed, shape size, vr_status status) {
    planted q = allocate(size, status);
    const int n = q.n;
    for (int j = 0; j < n; j++) q.unit[j] = 1;
    double *ray = doubles(n, 1);
    for (int j = 0; q.status == VR_UNBOUNDED && j < n; j++) ray[j] = j ? small(seed, 1) : 1;
    fill(seed, q.m, n, q.A);
    flatten(below(seed, q.m + 1), n, q.A, ray);
    fill(seed, q.p, n, q.E);
    flatten(q.p, n, q.E, ray);
    if (q.has_P) plant_P(seed, &q, ray);
    plant_vectors(seed, &q, ray);
    free(ray);
    return q;
}

static planted plant_any(uint64_t *seed, int n, int m, int most_observations, double roomy) {
    const int kind = below(seed, 8), p = kind < 3 ? 1 + below(seed, most_observations) : 0;
    const vr_status statuses[] = {VR_OPTIMAL, VR_OPTIMAL, VR_OPTIMAL, VR_INFEASIBLE, VR_UNBOUNDED};
    const vr_status status = statuses[below(seed, COUNT(statuses))];
    return plant_shaped(seed, (shape){n, m, p, kind >= 2 && kind < 5, roomy}, status);
}

planted plant(uint64_t *seed, int size) {
    const int n = 1 + below(seed, size), m = below(seed, 5) ? below(seed, 3 * size / 2) : 0;
    return plant_any(seed, n, m, 2 * size, 0);
}

/* Most rows get room, or there would be one feasible point. */
planted plant_tall(uint64_t *seed, int size) {
    const int n = 1 + below(seed, size);
    const double roomy = 1 - pow(uniform(seed), 3);
    return plant_any(seed, n, 5 * n + 24 + below(seed, 100), 2 * size, roomy);
}

void replant(uint64_t *seed, planted *q) {
    double *no_ray = doubles(q->n, 1);
    q->status = VR_OPTIMAL;
    q->objective = 0;
    plant_vectors(seed, q, no_ray);
    free(no_ray);
}

static void swap(double *a, double *b) {
    const double kept = *a;
    *a = *b;
    *b = kept;
}

static void shuffle_rows(uint64_t *seed, planted *q) {
    const int n = q->n;
    for (int k = 0; q->m && k < REPEATS; k++, q->m++) {
        const int i = below(seed, q->m);
        memcpy(row_of(q->A, q->m, n), row_of(q->A, i, n), (size_t)n * sizeof *q->A);
        q->row_lower[q->m] = q->row_lower[i];
        q->row_upper[q->m] = q->row_upper[i];
    }
    for (int i = 0; i < q->m; i++) {
        const int other = below(seed, i + 1);
        for (int j = 0; j < n; j++) swap(&row_of(q->A, i, n)[j], &row_of(q->A, other, n)[j]);
        swap(&q->row_lower[i], &q->row_lower[other]);
        swap(&q->row_upper[i], &q->row_upper[other]);
    }
}

static double factor(uint64_t *seed, double spread) {
    return pow(spread, 2 * uniform(seed) - 1);
}

void disguise(uint64_t *seed, planted *q, double spread) {
    const int n = q->n;
    shuffle_rows(seed, q);
    const double scale = factor(seed, spread);
    q->scale *= scale;
    q->objective *= scale;
    q->objective_size *= scale;
    double *unit = doubles(n, 1);
    for (int j = 0; j < n; j++) {
        unit[j] = factor(seed, spread);
        q->unit[j] *= unit[j];
        q->c[j] *= scale * unit[j];
        q->lower[j] /= unit[j];
        q->upper[j] /= unit[j];
    }
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) row_of(q->P, i, n)[j] *= scale * (unit[i] * unit[j]);
    for (int i = 0; i < q->p; i++) {
        q->f[i] *= sqrt(scale);
        for (int j = 0; j < n; j++) row_of(q->E, i, n)[j] *= sqrt(scale) * unit[j];
    }
    for (int i = 0; i < q->m; i++) {
        const double weight = factor(seed, spread);
        q->row_lower[i] *= weight;
        q->row_upper[i] *= weight;
        for (int j = 0; j < n; j++) row_of(q->A, i, n)[j] *= weight * unit[j];
    }
    free(unit);
}

vr_data vectors_of(const planted *q) {
    return (vr_data){.f = q->f,
                     .c = q->c,
                     .row_lower = q->row_lower,
                     .row_upper = q->row_upper,
                     .lower = q->lower,
                     .upper = q->upper};
}

vr_data data_of(const planted *q) {
    vr_data data = vectors_of(q);
    data.E = vr_row_major(q->p, q->n, q->E);
    data.A = vr_row_major(q->m, q->n, q->A);
    if (q->has_P) data.P = vr_row_major(q->n, q->n, q->P);
    return data;
}

void free_planted(planted *q) {
    double *const arrays[] = {q->E,         q->f,         q->P,     q->c,     q->A,
                              q->row_lower, q->row_upper, q->lower, q->upper, q->unit};
    for (int k = 0; k < COUNT(arrays); k++) free(arrays[k]);
}
