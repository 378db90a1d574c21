#include "forms/box/bundle.h"

#include "check/verdict.h"
#include "forms/box/box.h"
#include "guess/shortlist.h"

#include <stdlib.h>

enum {
    MOST_COLUMNS = 32,
    MOST_LANE_ENTRIES = 8192, /* in an E of each lane's own, so that all stay in the cache */
    MOST_ROWS = 16384
};

typedef double by_lane[VR_MOST_LANES];

bool vr_bundle_suits(const vr_data *data, const vr_options *options, bool shares_E) {
    const int n = data->E.columns, p = data->E.rows;
    return data->E.layout && !vr_is_sparse(&data->E) && n && n <= vr_imin(p, MOST_COLUMNS) &&
           p <= (shares_E ? MOST_ROWS : MOST_LANE_ENTRIES / n) && !data->weights &&
           data->ridge == 0 && !data->P.layout && !data->A.rows &&
           (!data->c || vr_largest(n, data->c) == 0) && data->uncertainty == 0 &&
           !options->iteration_limit;
}

static vr_bundle *lay_out(vr_arena *arena, const vr_matrix *E, bool shares_E) {
    vr_bundle measured, *placed = vr_take(arena, 1, sizeof *placed);
    vr_bundle *b = placed ? placed : &measured;
    vr_interleaved *s = &b->fits;
    b->kernels = vr_widest_kernels();
    const int n = E->columns, p = E->rows, lanes = b->lanes = b->kernels->lanes;
    *s = (vr_interleaved){.rows = p, .columns = n, .shares_E = shares_E};
    double **const by_column[] = {&s->lower, &s->upper,  &s->x,    &s->state, &s->pivots,
                                  &s->z,     &s->z_size, &s->work, &b->norm,  &b->correction};
    for (int k = 0; k < 10; k++) *by_column[k] = vr_take_matrix(arena, lanes, n);
    s->f = vr_take_matrix(arena, lanes, p);
    s->r = vr_take_matrix(arena, lanes, p);
    s->changes = vr_take_doubles(arena, lanes);
    s->square = vr_take_doubles(arena, lanes);
    s->H = vr_take_matrix(arena, lanes * n, n);
    s->L = vr_take_matrix(arena, lanes * n, n);
    s->E = vr_take_matrix(arena, shares_E ? p : lanes * p, n);
    return placed;
}

vr_bundle *vr_bundle_new(const vr_data *data, bool shares_E) {
    const int n = data->E.columns, p = data->E.rows;
    vr_arena arena = {0};
    lay_out(&arena, &data->E, shares_E);
    char *block = calloc(sizeof(vr_bundle) + VR_ALIGNMENT + arena.used, 1);
    if (!block) return NULL;
    arena = vr_arena_over(block + sizeof(vr_bundle));
    vr_bundle *b = memcpy(block, lay_out(&arena, &data->E, shares_E), sizeof *b);
    const vr_interleaved *s = &b->fits;
    for (int lane = 0; lane < b->lanes; lane++)
        vr_bundle_take_bounds(b, lane, data->lower, data->upper);
    if (shares_E) vr_matrix_gather(&data->E, NULL, 0, n, s->E, p);
    for (int at = 0; shares_E && at < n * n; at++)
        vr_fill(b->lanes, vr_dot(p, s->E + vr_at(0, at / n, p), s->E + vr_at(0, at % n, p)),
                s->H + vr_at(0, at, b->lanes));
    return b;
}

/* ---- Lanes ---- */

static void put(int count, const double *from, ptrdiff_t step, double *to, ptrdiff_t lanes) {
#pragma GCC unroll 4
    for (int k = 0; k < count; k++) to[k * lanes] = from[k * step];
}

void vr_bundle_take_E(vr_bundle *b, int lane, const vr_matrix *E) {
    const ptrdiff_t down = vr_is_by_rows(E) ? E->stride : 1,
                    across = vr_is_by_rows(E) ? 1 : E->stride;
    for (int j = 0; j < E->columns; j++)
        put(E->rows, E->values + j * across, down, b->fits.E + vr_at(lane, j * E->rows, b->lanes),
            b->lanes);
}

void vr_bundle_take_f(vr_bundle *b, int lane, const double *f, ptrdiff_t step) {
    put(b->fits.rows, f, step, b->fits.f + lane, b->lanes);
}

void vr_bundle_take_bounds(vr_bundle *b, int lane, const double *lower, const double *upper) {
    const int n = b->fits.columns;
    put(n, lower ? lower : &(double){-INFINITY}, lower != NULL, b->fits.lower + lane, b->lanes);
    put(n, upper ? upper : &(double){INFINITY}, upper != NULL, b->fits.upper + lane, b->lanes);
}

vr_outcome vr_bundle_answer(const vr_bundle *b, int lane, double *x, double *reduced_costs) {
    const vr_interleaved *s = &b->fits;
    for (int j = 0, at = lane; j < s->columns; j++, at += b->lanes) {
        x[j] = s->x[at];
        if (reduced_costs) reduced_costs[j] = s->state[at] != 0 ? s->z[at] : 0;
    }
    return (vr_outcome){b->status[lane], (int64_t)s->changes[lane], s->square[lane] / 2,
                        sqrt(s->square[lane])};
}

/* ---- Solving ---- */

/* The square of the condition of the columns that are not held, as vr_triangle_condition finds it.
 */
static void estimate_conditions(vr_bundle *b, by_lane squares) {
    const vr_interleaved *s = &b->fits;
    const int n = s->columns, lanes = b->lanes;
    by_lane before = {0}, after = {0};
    for (int j = 0; j < n; j++)
        for (int lane = 0, at = j * lanes; lane < lanes; lane++, at++) {
            if (!s->shares_E || b->norm[at] == 0) b->norm[at] = sqrt(s->H[at + j * n * lanes]);
            s->work[at] = b->norm[at] * vr_irregular(j);
        }
    b->kernels->solve_interleaved(s, s->work);
    for (int j = 0; j < n; j++)
        for (int lane = 0, at = j * lanes; lane < lanes; lane++, at++) {
            const double scaled = s->work[at] * b->norm[at];
            before[lane] += scaled * vr_irregular(j);
            after[lane] += scaled * scaled;
        }
    for (int lane = 0; lane < lanes; lane++)
        squares[lane] = after[lane] == 0 ? 1 : n * after[lane] / fabs(before[lane]);
}

/* A lane whose x is as accurate as the box form would make it is put to the verdict. */
static vr_status assess(vr_bundle *b, int lane, double kappa_squared, double tolerance) {
    const vr_interleaved *s = &b->fits;
    double square = s->square[lane], largest = 0, least_norm = INFINITY, change = 0;
    bool is_in_range = true;
    for (int at = lane; at < s->columns * b->lanes; at += b->lanes) {
        square += 2 * s->x[at] * b->norm[at] * s->x[at] * b->norm[at];
        largest = vr_max(fabs(s->x[at]), largest);
        least_norm = s->state[at] == 0 ? vr_min(b->norm[at], least_norm) : least_norm;
        change = vr_max(fabs(b->correction[at]), change);
        is_in_range &= (b->norm[at] > VR_BOX_LEAST_NORM) & (b->norm[at] < 1 / VR_BOX_LEAST_NORM);
    }
    const double size = sqrt(square), scale = largest > 0 ? 1 / largest : 0;
    const double contraction = DBL_EPSILON * kappa_squared;
    const double left = 1 / sqrt(kappa_squared) + sqrt(s->square[lane]) / size;
    const double error = b->x_error[lane] = contraction * size / least_norm * scale * left;
    if (!(is_in_range && VR_BOX_LEAST_NORM < size && size < 1 / VR_BOX_LEAST_NORM &&
          contraction <= VR_ROUGH_ERROR && error <= VR_ROUGH_ERROR &&
          vr_min(change * scale, error) <= VR_FIT_ERROR))
        return VR_INACCURATE;
    return vr_conclude_lane(s, lane, b->lanes, b->norm, 10 * VR_SHORTLIST_ROUNDING * size,
                            tolerance);
}

static void find_correction(vr_bundle *b) {
    b->kernels->evaluate_interleaved(&b->fits);
    vr_copy(b->fits.columns * b->lanes, b->fits.z, b->correction);
    b->kernels->solve_interleaved(&b->fits, b->correction);
}

/* One correction is made, and a second shows the error that it has left. */
void vr_bundle_solve(vr_bundle *b, double tolerance) {
    by_lane kappa_squared = {0};
    b->kernels->pivot_interleaved(&b->fits);
    estimate_conditions(b, kappa_squared);
    find_correction(b);
    vr_axpy(b->fits.columns * b->lanes, -1, b->correction, b->fits.x);
    find_correction(b);
    for (int lane = 0; lane < b->lanes; lane++)
        b->status[lane] = assess(b, lane, kappa_squared[lane], tolerance);
}
