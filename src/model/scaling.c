/* The logarithms of the scales are fitted to make log|entry| zero on average, over A, the limits
 * and bounds (as one more column) and c and the curvature (as two more rows). That is Curtis and
 * Reid's scaling. Later sweeps limit how hard a tiny entry can pull, and in the end each row of A
 * gets length 1, since the rows' lengths are their weights in the least-squares system. */
#include "model/scaling.h"

#include "base/checkpoint.h"
#include "base/dense.h"
#include "model/hessian.h"

enum { MOST_SWEEPS = 40 };
#define SETTLED 0.3       /* bits of change that end the sweeps */
#define MOST_PULL 5.0     /* bits */
#define BOUND_WEIGHT 0.25 /* bounds are often loose, so they count for less than entries */

/* People write 1e9 for no limit too. From here on, one says nothing of the scale if another is GAP
 * times smaller. */
#define FAR_LIMIT 1e6
#define GAP 1e3

void vr_scaling_lay_out(vr_scaling *scaling, vr_arena *arena, const vr_data *data) {
    const int n = data->columns, m = data->A.rows;
    scaling->row = vr_take_doubles(arena, m);
    scaling->unit = vr_take_doubles(arena, n);
    scaling->curvature = vr_take_doubles(arena, n);
    scaling->sum = vr_take_doubles(arena, vr_imax(n, m));
    scaling->count = vr_take_doubles(arena, vr_imax(n, m));
}

static double power_of_two(double bits) {
    return ldexp(1, (int)lround(vr_clamp(bits, -1000, 1000)));
}

/* ---- The fit ---- */

typedef struct fitting {
    const vr_data *data;
    vr_scaling *scaling;            /* row and unit hold logarithms meanwhile */
    double limits, cost, curvature; /* the logarithms for the extra column and rows */
    double target;                  /* ‖f‖ */
    double far;                     /* a limit from which on it says nothing */
    double least;                   /* misfits below this count as this */
    bool has_vectors;               /* costs and limits take part */
} fitting;

typedef struct mean {
    double sum, count;
} mean;

/* Counts one entry towards its row's or column's mean misfit. */
static void tally(const fitting *fit, double entry, double scales, double weight, double *sum,
                  double *count) {
    if (entry == 0 || isinf(entry)) return;
    *sum += weight * vr_max(vr_bits_of(entry) + scales, fit->least);
    *count += weight;
}

static double correct(double *bits, double sum, double count) {
    const double change = count > 0 ? sum / count : 0;
    *bits -= change;
    return fabs(change);
}

/* The nonzero limit of a range that says most about its scale: the one nearer to 0. */
static double telling_limit(const fitting *fit, double lower, double upper) {
    if (!fit->has_vectors) return 0;
    const double limit = lower == 0 || (upper != 0 && fabs(upper) < fabs(lower)) ? upper : lower;
    return fabs(limit) < fit->far || lower > 0 || upper < 0 ? limit : 0;
}

static double telling_cost(const fitting *fit, int j) {
    return fit->has_vectors ? fit->data->c[j] : 0;
}

static double smallest_limit(double least, int count, const double *lower, const double *upper) {
    for (int i = 0; i < count; i++) {
        if (lower[i] != 0) least = vr_min(fabs(lower[i]), least);
        if (upper[i] != 0) least = vr_min(fabs(upper[i]), least);
    }
    return least;
}

static void tally_matrix(const fitting *fit, bool by_row) {
    const vr_matrix *A = &fit->data->A;
    vr_scaling *s = fit->scaling;
    const bool by_line = by_row == vr_is_by_rows(A);
    const double *own = vr_is_by_rows(A) ? s->row : s->unit;
    const double *across = vr_is_by_rows(A) ? s->unit : s->row;
    vr_zero(by_row ? A->rows : A->columns, s->sum);
    vr_zero(by_row ? A->rows : A->columns, s->count);
    for (int k = 0; k < vr_line_count(A); k++) {
        const vr_line line = vr_line_of(A, k);
        if (line.count == vr_line_length(A)) {
            const int to = by_line ? k : 0;
            vr_kernels_for(line.count, vr_line_count(A))
                ->tally_bits(line.count, line.values, own[k], across, fit->least, by_line,
                             s->sum + to, s->count + to);
            continue;
        }
        const double offset = own[k], least = fit->least;
        double *restrict sum = s->sum, *restrict count = s->count;
        mean along = {0};
        for (int at = 0; at < line.count; at++) {
            const int i = line.indices[at];
            if (line.values[at] == 0) continue;
            const double misfit = vr_max(vr_bits_of(line.values[at]) + (offset + across[i]), least);
            if (by_line) {
                along.sum += misfit;
                along.count++;
            } else {
                sum[i] += misfit;
                count[i]++;
            }
        }
        if (by_line) {
            sum[k] = along.sum;
            count[k] = along.count;
        }
    }
}

static double fit_rows(fitting *fit) {
    const vr_data *data = fit->data;
    vr_scaling *s = fit->scaling;
    double change = 0;
    tally_matrix(fit, true);
    for (int i = 0; i < data->A.rows; i++) {
        const double limit = telling_limit(fit, data->row_lower[i], data->row_upper[i]);
        tally(fit, limit, s->row[i] + fit->limits, 1, &s->sum[i], &s->count[i]);
        change = vr_max(correct(&s->row[i], s->sum[i], s->count[i]), change);
    }
    mean cost = {0}, curvature = {0};
    for (int j = 0; j < data->columns; j++) {
        tally(fit, telling_cost(fit, j), fit->cost + s->unit[j], 1, &cost.sum, &cost.count);
        tally(fit, s->curvature[j], fit->curvature + s->unit[j], 1, &curvature.sum,
              &curvature.count);
    }
    change = vr_max(correct(&fit->cost, cost.sum, cost.count), change);
    return vr_max(correct(&fit->curvature, curvature.sum, curvature.count), change);
}

static double fit_columns(fitting *fit) {
    const vr_data *data = fit->data;
    vr_scaling *s = fit->scaling;
    double change = 0;
    mean limits = {0};
    tally_matrix(fit, false);
    for (int j = 0; j < data->columns; j++) {
        double bound = telling_limit(fit, data->lower[j], data->upper[j]);
        if (bound == 0 && s->curvature[j] > 0) bound = fit->target / s->curvature[j];
        double *sum = &s->sum[j], *count = &s->count[j];
        tally(fit, telling_cost(fit, j), fit->cost + s->unit[j], 1, sum, count);
        tally(fit, s->curvature[j], fit->curvature + s->unit[j], 1, sum, count);
        tally(fit, 1 / bound, s->unit[j] - fit->limits, BOUND_WEIGHT, sum, count);
        change = vr_max(correct(&s->unit[j], *sum, *count), change);
        tally(fit, bound, fit->limits - s->unit[j], BOUND_WEIGHT, &limits.sum, &limits.count);
    }
    for (int i = 0; i < data->A.rows; i++)
        tally(fit, telling_limit(fit, data->row_lower[i], data->row_upper[i]),
              s->row[i] + fit->limits, 1, &limits.sum, &limits.count);
    return vr_max(correct(&fit->limits, limits.sum, limits.count), change);
}

static void sweep(fitting *fit, double least, int most) {
    fit->least = least;
    for (int k = 0; k < most; k++) {
        vr_checkpoint(vr_entries(fit->data));
        const double change = fit_rows(fit);
        if (vr_max(fit_columns(fit), change) < SETTLED) return;
    }
}

/* ---- Lengths ---- */

/* The length of each row of the scaled A. */
static void find_row_lengths(const vr_scaling *s, const vr_matrix *A, double *length) {
    const bool by_rows = vr_is_by_rows(A);
    vr_zero(A->rows, length);
    for (int k = 0; k < vr_line_count(A); k++) {
        const vr_line line = vr_line_of(A, k);
        for (int at = 0; at < line.count; at++) {
            const int across = vr_line_index(&line, at);
            const int i = by_rows ? k : across, j = by_rows ? across : k;
            const double entry = line.values[at] * s->row[i] * s->unit[j];
            length[i] += entry * entry;
        }
    }
    for (int i = 0; i < A->rows; i++) length[i] = sqrt(length[i]);
}

void vr_scaling_find_objective(vr_scaling *scaling, const vr_data *data) {
    mean cost = {0};
    double curvature = 0;
    for (int j = 0; j < data->columns; j++) {
        if (data->c[j] != 0) {
            cost.sum += vr_bits_of(data->c[j] * scaling->unit[j]);
            cost.count++;
        }
        curvature = vr_max(scaling->curvature[j] * scaling->unit[j], curvature);
    }
    double bits = cost.count > 0 ? cost.sum / cost.count : -INFINITY;
    if (curvature > 0) bits = vr_max(2 * vr_bits_of(curvature), bits);
    const double root = isinf(bits) ? 1 : power_of_two(vr_clamp(-bits / 2, -480, 480));
    scaling->objective = root * root;
}

static void read_vectors(fitting *fit) {
    const vr_data *data = fit->data;
    fit->has_vectors = true;
    fit->target = vr_norm(data->E.rows, data->f);
    if (data->weights) fit->target *= sqrt(vr_largest(data->E.rows, data->weights));
    double smallest = smallest_limit(INFINITY, data->columns, data->lower, data->upper);
    smallest = smallest_limit(smallest, data->A.rows, data->row_lower, data->row_upper);
    fit->far = vr_clamp(GAP * smallest, FAR_LIMIT, VR_NO_LIMIT);
}

/* Leaves logarithms in scaling->row, and returns what must be added to them. */
static double find_units(vr_scaling *scaling, const vr_data *data, bool has_vectors,
                         bool is_rough) {
    const int n = data->columns, m = data->A.rows;
    vr_curvature(data, scaling->curvature);
    vr_zero(m, scaling->row);
    vr_zero(n, scaling->unit);
    fitting fit = {.data = data, .scaling = scaling};
    if (has_vectors) read_vectors(&fit);
    sweep(&fit, -INFINITY, is_rough ? 2 : MOST_SWEEPS);
    sweep(&fit, -MOST_PULL, is_rough ? 0 : MOST_SWEEPS);
    for (int j = 0; j < n; j++) scaling->unit[j] = power_of_two(scaling->unit[j] - fit.limits);
    vr_scaling_find_objective(scaling, data);
    return fit.limits;
}

void vr_scaling_find_roughly(vr_scaling *scaling, const vr_data *data) {
    find_units(scaling, data, true, true);
}

void vr_scaling_find_from_matrices(vr_scaling *scaling, const vr_data *data) {
    find_units(scaling, data, false, true);
}

void vr_scaling_find(vr_scaling *scaling, const vr_data *data) {
    const int m = data->A.rows;
    const double limits = find_units(scaling, data, true, false);
    for (int i = 0; i < m; i++) scaling->row[i] = power_of_two(scaling->row[i] + limits);

    double *length = scaling->sum;
    find_row_lengths(scaling, &data->A, length);
    for (int i = 0; i < m; i++)
        if (length[i] > 0) scaling->row[i] = power_of_two(vr_bits_of(scaling->row[i] / length[i]));
}
