#include "check/certificate.h"

/* An excess is out of the reach of what a sum leaves uncancelled if it is this many times that. */
#define ROBUST 100.0

#define FAR_BEYOND 8.0 /* times its limits: the terms of rows that carry what others pass on */

/* Shares of the largest entry, below which entries are taken for noise. */
static const double NOISES[] = {VR_CANCELLED, 0, 1e-22, 1e-11};
enum { TRIES = sizeof NOISES / sizeof *NOISES };

/* Scales a certificate by a power of two, to a largest entry near 1. */
static void normalise(int count, double *ray) {
    const double largest = vr_largest(count, ray);
    if (largest > 0 && largest < INFINITY) vr_scale(count, ldexp(1, -ilogb(largest)), ray);
}

/* sums = M·ray */
static void multiply(const vr_matrix *M, vr_point *point, vr_sums sums) {
    vr_zero(M->columns, point->scratch);
    vr_clear_sums(M->rows, sums);
    vr_matrix_apply_doubled(M, point->ray, point->scratch, sums);
    point->precision = VR_UNEVALUATED;
}

/* ---- Infeasible ---- */

static bool cancels(const vr_point *point, int j) {
    return fabs(point->z.value[j]) <= VR_CANCELLED * point->z.size[j];
}

void vr_farkas_bounds(const vr_data *data, vr_point *point, vr_state *sides) {
    const vr_matrix At = vr_transposed(&data->A);
    multiply(&At, point, point->z);
    for (int j = 0; j < data->columns; j++)
        sides[j] = (vr_state)(cancels(point, j) ? 0 : point->z.value[j] > 0 ? 1 : -1);
}

/* A sum that cancels only to some share of its terms is exact for an A that is off by that share,
 * so each row may miss by as much again. */
vr_contradiction vr_contradiction_of(const vr_data *data, vr_point *point, const double *allowed) {
    const double *y = point->ray;
    double excess = 0, low = 0, allowance = 0, terms = 0, limits = 0, inexactness = 0;
    for (int i = 0; i < data->A.rows; i++) {
        if (y[i] == 0) continue;
        const double limit = y[i] > 0 ? data->row_lower[i] : data->row_upper[i];
        vr_add_doubled(y[i], limit, &excess, &low);
        allowance += fabs(y[i]) * allowed[i];
        terms += fabs(y[i]) * vr_max(fabs(limit), point->Ax.size[i]);
        limits += fabs(y[i] * limit);
    }
    const vr_matrix At = vr_transposed(&data->A);
    multiply(&At, point, point->z);
    for (int j = 0; j < data->columns; j++) {
        const double z = point->z.value[j], bound = z > 0 ? data->upper[j] : data->lower[j];
        if (z == 0) continue;
        if (cancels(point, j)) inexactness = vr_max(fabs(z) / point->z.size[j], inexactness);
        const double x = cancels(point, j) ? point->x[j] : bound;
        if (isinf(x)) return (vr_contradiction){0};
        vr_add_doubled(-z, x, &excess, &low);
        limits += fabs(z * x);
    }
    if (!(excess + low > 0)) return (vr_contradiction){0};
    /* Where the columns cancel, an x that has drifted far beyond the limits excuses nothing. */
    const bool is_exact = inexactness <= DBL_EPSILON / 2;
    if (is_exact && terms > FAR_BEYOND * limits)
        allowance = vr_max(allowance - VR_ROUNDING * terms, 0) + VR_ROUNDING * FAR_BEYOND * limits;
    return (vr_contradiction){excess + low, (excess + low) / (allowance + inexactness * terms),
                              is_exact || excess + low > ROBUST * inexactness * terms};
}

vr_contradiction vr_clean_certificate(const vr_data *data, vr_point *point, vr_units *units,
                                      const double *y, const double *allowed) {
    const int m = data->A.rows;
    const double *row_unit = vr_row_units(data, units, point);
    double largest = 0;
    for (int i = 0; i < m; i++) {
        if (row_unit[i] == 0 && (data->row_lower[i] > 0 || data->row_upper[i] < 0)) { /* empty */
            vr_zero(m, point->ray);
            point->ray[i] = data->row_lower[i] > 0 ? 1 : -1;
            const vr_contradiction found = vr_contradiction_of(data, point, allowed);
            if (found.excess > 0) return found;
        }
        largest = vr_max(fabs(y[i]) * row_unit[i], largest);
    }
    for (int k = 0; k < TRIES; k++) {
        for (int i = 0; i < m; i++) {
            const double limit = y[i] > 0 ? data->row_lower[i] : data->row_upper[i];
            const bool is_noise = fabs(y[i]) * row_unit[i] < NOISES[k] * largest;
            point->ray[i] = isinf(limit) || is_noise ? 0 : y[i];
        }
        normalise(m, point->ray);
        const vr_contradiction found = vr_contradiction_of(data, point, allowed);
        if (found.excess > 0) return found;
    }
    return (vr_contradiction){0};
}

/* ---- Unbounded ---- */

/* The slope must not rest on entries so small that the rows would not notice their loss. */
static bool descends(const vr_data *data, const vr_point *point, const double *unit) {
    double slope = 0, terms = 0, cost = 0;
    for (int j = 0; j < data->columns; j++) {
        slope += data->c[j] * point->ray[j];
        terms += fabs(data->c[j] * point->ray[j]);
        if (unit && point->ray[j] != 0) cost = vr_max(fabs(data->c[j]) * unit[j], cost);
    }
    const double length = unit ? vr_largest_in_units(data->columns, point->ray, unit) : 0;
    return slope < -VR_CANCELLED * (terms + cost * length);
}

static bool meets_no_limit(const vr_data *data, vr_point *point) {
    for (int j = 0; j < data->columns; j++)
        if (point->ray[j] != 0 && !isinf(point->ray[j] > 0 ? data->upper[j] : data->lower[j]))
            return false;
    multiply(&data->A, point, point->Ax);
    for (int i = 0; i < data->A.rows; i++) {
        const double change = point->Ax.value[i];
        if (!(fabs(change) <= VR_CANCELLED * point->Ax.size[i]) &&
            !isinf(change > 0 ? data->row_upper[i] : data->row_lower[i]))
            return false;
    }
    return true;
}

/* P is flat along the ray if it curves by no more than the rounding errors of its entries would,
 * which add up as independent ones do. Anything above that has a minimum, however far out. */
static vr_flatness flatness_in_P(const vr_data *data, vr_point *point) {
    const vr_matrix *P = &data->P;
    const double *d = point->ray;
    double curvature = 0, terms = 0, square = 0;
    multiply(P, point, point->z);
    for (int j = 0; j < P->columns; j++) {
        if (!(fabs(point->z.value[j]) <= sqrt(DBL_EPSILON) / 16 * point->z.size[j]))
            return VR_CURVED;
        curvature += d[j] * point->z.value[j];
        terms += fabs(d[j]) * point->z.size[j];
    }
    for (int j = 0; terms > 0 && j < P->columns; j++) {
        const vr_line line = vr_line_of(P, j);
        for (int at = 0; d[j] != 0 && at < line.count; at++) {
            const double share = d[j] * line.values[at] * d[vr_line_index(&line, at)] / terms;
            square += share * share;
        }
    }
    if (!(curvature <= 3 * DBL_EPSILON * sqrt(square) * terms)) return VR_CURVED;
    return curvature > VR_CONVERGED * terms ? VR_FLAT_TO_ROUNDING : VR_FLAT;
}

static vr_flatness flatness(const vr_data *data, vr_point *point) {
    if (data->ridge > 0) return VR_CURVED;
    multiply(&data->E, point, point->misfit);
    for (int i = 0; i < data->E.rows; i++)
        if (vr_weight(data, i) > 0 &&
            !(fabs(point->misfit.value[i]) <= VR_CANCELLED * point->misfit.size[i]))
            return VR_CURVED;
    return data->P.layout ? flatness_in_P(data, point) : VR_FLAT;
}

vr_flatness vr_test_ray(const vr_data *data, vr_point *point, const double *unit) {
    return descends(data, point, unit) && meets_no_limit(data, point) ? flatness(data, point)
                                                                      : VR_CURVED;
}

bool vr_clean_ray(const vr_data *data, vr_point *point, const vr_units *units,
                  const double *direction) {
    const int n = data->columns;
    const double largest = vr_largest(n, direction);
    for (int k = 0; k < TRIES; k++) {
        for (int j = 0; j < n; j++) {
            const double step = direction[j], bound = step > 0 ? data->upper[j] : data->lower[j];
            const bool is_noise = fabs(step) < NOISES[k] * largest;
            point->ray[j] = !isinf(bound) || is_noise ? 0 : step * units->column[j];
        }
        normalise(n, point->ray);
        if (vr_test_ray(data, point, units->column)) return true;
    }
    return false;
}

bool vr_is_flat_along(const vr_data *data, vr_point *point, const vr_units *units,
                      const double *direction) {
    const int n = data->columns;
    const double largest = vr_largest_in_units(n, direction, units->column);
    for (int k = 0; k < TRIES && largest > 0; k++) {
        for (int j = 0; j < n; j++)
            point->ray[j] =
                fabs(direction[j]) < NOISES[k] * largest * units->column[j] ? 0 : direction[j];
        if (flatness(data, point)) return true;
    }
    return false;
}
