#include "model/convexity.h"

#include "base/error.h"
#include "model/rounding.h"

/* Scaled to a unit diagonal, any P may have an eigenvalue this far below 0, relative to its norm:
 * entries of five or six digits can cause that much. One that is visibly coarser is allowed more.
 */
#define ALWAYS_ALLOWED 1e-5

/* The share of the allowance that is needed is found to within a factor of 2, from this up. */
#define LEAST_ALLOWANCE 0x1p-32

/* A diagonal entry that rounding has made 0 or negative is measured against this share of the
 * largest entry. */
#define LEAST_DIAGONAL 1e-9

void vr_convexity_lay_out(vr_convexity *convexity, vr_arena *arena, const vr_matrix *P) {
    convexity->shift = vr_take_doubles(arena, P->columns);
    convexity->allowance = vr_take_doubles(arena, P->columns);
}

/* Writes the diagonal's roots. A variable that P leaves out gets 0. */
static void find_scales(const vr_matrix *P, double *scale) {
    double largest = 0;
    for (int j = 0; j < P->columns; j++) {
        const vr_line line = vr_line_of(P, j);
        largest = vr_max(scale[j] = vr_largest(line.count, line.values), largest);
    }
    for (int j = 0; j < P->columns; j++) {
        const double diagonal = vr_matrix_entry(P, j, j);
        if (scale[j] > 0)
            scale[j] = sqrt(diagonal > 0 ? diagonal : vr_max(LEAST_DIAGONAL * largest, DBL_MIN));
    }
}

/* Independent errors of up to q/2 in n entries of each row move the eigenvalues by less than q√n.
 * Zeros are taken to be exact. */
static void find_allowance(const vr_matrix *P, double *scale, double *allowance) {
    const vr_rounding rounding = vr_find_rounding(P);
    double norm = 0; /* an upper bound, with the diagonal scaled to 1 */
    find_scales(P, scale);
    for (int j = 0; j < P->columns; j++) {
        const vr_line line = vr_line_of(P, j);
        double sum = 0, entries = 0;
        for (int at = 0; at < line.count; at++) {
            if (line.values[at] == 0) continue;
            sum += fabs(line.values[at]) / scale[j] / scale[vr_line_index(&line, at)];
            entries++;
        }
        norm = vr_max(vr_min(sum, entries), norm);
        allowance[j] = sqrt(entries) * vr_max(rounding.step, rounding.share * scale[j] * scale[j]);
    }
    for (int j = 0; j < P->columns; j++)
        allowance[j] = vr_max(ALWAYS_ALLOWED * norm * scale[j] * scale[j], allowance[j]);
}

static vr_code refuse(const vr_data *data, int j, vr_error *error) {
    char index[16];
    snprintf(index, sizeof index, "%d", j);
    return vr_fail(error, VR_ERROR_NOT_CONVEX,
                   "the objective is not convex: P is not positive semidefinite (negative when "
                   "maximising), first seen at variable %s",
                   data->column_names ? data->column_names[j] : index);
}

static const double *share_of(vr_convexity *convexity, int n, double share) {
    for (int j = 0; j < n; j++) convexity->shift[j] = share * convexity->allowance[j];
    return convexity->shift;
}

vr_code vr_require_convexity(vr_convexity *convexity, const vr_data *data, vr_find_concavity *find,
                             void *factor, vr_error *error) {
    const int n = data->columns;
    convexity->is_shifted = data->P.layout && find(factor, NULL) != VR_NONE;
    if (!convexity->is_shifted) return VR_OK;
    find_allowance(&data->P, convexity->shift, convexity->allowance);
    const int concave = find(factor, convexity->allowance);
    if (concave != VR_NONE) return refuse(data, concave, error);
    double enough = 1;
    for (double too_little = LEAST_ALLOWANCE; enough > 2 * too_little;) {
        const double share = sqrt(too_little * enough);
        *(find(factor, share_of(convexity, n, share)) == VR_NONE ? &enough : &too_little) = share;
    }
    find(factor, share_of(convexity, n, enough));
    return VR_OK;
}
