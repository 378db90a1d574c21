/* The optimality equations are symmetric, so the tangent for dc = dx gives all the derivatives of
 * dxᵀx at once. With u, v and w for its change of x, of y and of the reduced costs, r = Ex − f and
 * the weights W, they are
 *
 *     c: u          P: (uxᵀ + xuᵀ)/2      ridge: uᵀx
 *     f: −WEu       E: W(ruᵀ + Euxᵀ)      weights: r·Eu
 *     a held row's limit: v      A: −yuᵀ − vxᵀ      a held bound: w
 */
#include "explain/gradient.h"

#include "base/error.h"
#include "explain/tangent.h"
#include "model/validate.h"

/* A multiplier or a distance to a limit that counts as 0, beside its terms. */
#define WEAK 1e-12

/* ---- The places ---- */

static vr_code check_place(vr_matrix *M, const vr_matrix *own, int rows, int columns,
                           const char *name, vr_error *error) {
    if (!M->layout) return VR_OK;
    if (rows && columns && M->values && M->values == own->values)
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s would overwrite the problem's", name);
    const vr_code code = vr_matrix_check_shape(M, name, error);
    if (code || (M->rows == rows && M->columns == columns)) return code;
    return vr_fail(error, VR_ERROR_ARGUMENT, "%s is %d by %d, but the problem's is %d by %d", name,
                   M->rows, M->columns, rows, columns);
}

vr_code vr_take_gradient(vr_gradient *g, const vr_gradient *given, size_t size, const vr_data *data,
                         vr_error *error) {
    if (!given) return vr_fail(error, VR_ERROR_ARGUMENT, "gradient is NULL");
    const int n = data->columns;
    vr_code code = vr_take_struct(g, sizeof *g, given, size, "gradient", error);
    if (!code) code = check_place(&g->E, &data->E, data->E.rows, n, "the gradient's E", error);
    if (!code) code = check_place(&g->P, &data->P, n, n, "the gradient's P", error);
    return code ? code : check_place(&g->A, &data->A, data->A.rows, n, "the gradient's A", error);
}

/* A product of a column and a row. */
typedef struct outer {
    const double *column, *row;
} outer;

static double *place_of(const vr_line *line) {
    return (double *)line->values; /* the user gave it to be written */
}

/* M = factor·(one + other), on its pattern. */
static void write_matrix(const vr_matrix *M, double factor, outer one, outer other) {
    if (!vr_is_by_rows(M)) {
        one = (outer){one.row, one.column};
        other = (outer){other.row, other.column};
    }
    for (int k = 0; M->layout && k < vr_line_count(M); k++) {
        const vr_line line = vr_line_of(M, k);
        const double a = factor * one.column[k], b = factor * other.column[k];
        double *out = place_of(&line);
        for (int at = 0; !line.indices && at < line.count; at++)
            out[at] = a * one.row[at] + b * other.row[at];
        for (int at = 0; line.indices && at < line.count; at++)
            out[at] = a * one.row[line.indices[at]] + b * other.row[line.indices[at]];
    }
}

void vr_blank_gradient(const vr_data *data, const vr_gradient *g) {
    const int n = data->columns, m = data->A.rows, p = data->E.rows;
    double *const vectors[] = {g->f,     g->weights,   g->c,         g->lower,
                               g->upper, g->row_lower, g->row_upper, g->ridge};
    const int counts[] = {p, p, n, n, n, m, m, 1};
    for (size_t k = 0; k < sizeof vectors / sizeof *vectors; k++)
        if (vectors[k]) vr_fill(counts[k], NAN, vectors[k]);
    const vr_matrix *const matrices[] = {&g->E, &g->P, &g->A};
    for (int which = 0; which < 3; which++)
        for (int k = 0; matrices[which]->layout && k < vr_line_count(matrices[which]); k++) {
            const vr_line line = vr_line_of(matrices[which], k);
            vr_fill(line.count, NAN, place_of(&line));
        }
    if (g->caveats) *g->caveats = 0;
}

/* ---- The parts ---- */

static void write_limits(int count, const vr_state *states, const double *rates, double *lower,
                         double *upper) {
    for (int k = 0; lower && k < count; k++) lower[k] = states[k] == VR_AT_LOWER ? rates[k] : 0;
    for (int k = 0; upper && k < count; k++) upper[k] = states[k] == VR_AT_UPPER ? rates[k] : 0;
}

/* Leaves Ex − f in the point's misfit, without the weights. */
static double *plain_misfit(const vr_data *data, vr_point *point, const double *f) {
    if (!data->weights) return point->misfit.value;
    vr_clear_sums(data->E.rows, point->misfit);
    vr_axpy(data->E.rows, -1, f, point->misfit.value);
    vr_matrix_apply_doubled(&data->E, point->x, point->x_low, point->misfit);
    return point->misfit.value;
}

static void write_fit(vr_tangent *t, const vr_gradient *g) {
    const vr_data *data = t->data;
    double *r = plain_misfit(data, &t->at, data->f), *Eu = plain_misfit(data, &t->way, t->zeros);
    for (int i = 0; i < data->E.rows; i++) {
        if (g->weights) g->weights[i] = r[i] * Eu[i];
        r[i] *= vr_weight(data, i);
        Eu[i] *= vr_weight(data, i);
        if (g->f) g->f[i] = -Eu[i];
    }
    write_matrix(&g->E, 1, (outer){r, t->way.x}, (outer){Eu, t->at.x});
}

static void write_parts(vr_tangent *t, const vr_gradient *g) {
    const int n = t->data->columns, m = t->data->A.rows;
    const double *x = t->at.x, *u = t->way.x, sense = t->solver->problem->data.maximise ? -1 : 1;
    for (int j = 0; g->c && j < n; j++) g->c[j] = sense * u[j];
    if (g->ridge) *g->ridge = sense * vr_dot(n, u, x);
    write_matrix(&g->P, sense / 2, (outer){u, x}, (outer){x, u});
    write_matrix(&g->A, -1, (outer){t->at.y, u}, (outer){t->way.y, x});
    write_limits(n, t->at.column_states, t->way.z.value, g->lower, g->upper);
    write_limits(m, t->at.row_states, t->way.y, g->row_lower, g->row_upper);
    write_fit(t, g);
}

/* ---- Where there is no derivative ---- */

static int caveat_of(int state, double lower, double upper, bool has_price, bool has_room) {
    if (lower == upper) return state ? 0 : VR_DEPENDENT_LIMITS;
    return (state ? has_price : has_room) ? 0 : VR_WEAKLY_ACTIVE;
}

static int find_weak_limits(const vr_tangent *t) {
    const vr_data *data = t->data;
    const vr_point *at = &t->at;
    double gradient = 0;
    for (int j = 0; j < data->columns; j++)
        gradient = vr_max((at->z.size[j] + t->scaling.curvature[j] * at->misfit_floor) * t->unit[j],
                          gradient);
    const double dual = VR_ROUNDING * gradient;
    const double primal = WEAK * vr_largest_in_units(data->columns, at->x, t->unit) +
                          (vr_is_linear(data) ? 0 : VR_CONVERGED * gradient * t->scale);
    int caveats = 0;
    for (int j = 0; j < data->columns; j++) {
        const double lower = data->lower[j], upper = data->upper[j], unit = t->unit[j];
        const bool has_price = fabs(at->z.value[j]) > WEAK * at->z.size[j] + dual / unit;
        caveats |= caveat_of(at->column_states[j], lower, upper, has_price,
                             vr_min(at->x[j] - lower, upper - at->x[j]) > primal * unit);
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double lower = data->row_lower[i], upper = data->row_upper[i], unit = t->row_unit[i];
        const double room = vr_min(vr_above(at, i, lower), -vr_above(at, i, upper));
        caveats |= caveat_of(at->row_states[i], lower, upper, fabs(at->y[i]) * unit > dual,
                             room > primal * unit);
    }
    return caveats;
}

/* Independent limits can follow any change, so an irregular one shows whether they are. */
static bool holds_dependent_limits(vr_tangent *t) {
    const int m = t->data->A.rows;
    if (t->solver->plan.room->loop.form->holds_independent_limits) return false;
    for (int i = 0; i < m; i++)
        t->db[i] = t->at.row_states[i] ? vr_irregular(i) * t->row_unit[i] : 0;
    const bool depend = vr_largest(m, t->db) > 0 && !vr_tangent_solve(t);
    vr_zero(m, t->db);
    return depend;
}

/* Likewise an x that is unique on its active set can follow any change of the costs. */
static bool has_other_optima(vr_tangent *t, int caveats) {
    const vr_uniqueness known = t->solver->result.uniqueness;
    if (known || caveats & VR_WEAKLY_ACTIVE) return known != VR_UNIQUE;
    for (int j = 0; j < t->data->columns; j++) t->dc[j] = vr_irregular(j) / t->unit[j];
    return !vr_tangent_solve(t);
}

static int find_caveats(vr_tangent *t) {
    const int caveats = find_weak_limits(t) | (holds_dependent_limits(t) ? VR_DEPENDENT_LIMITS : 0);
    return caveats | (has_other_optima(t, caveats) ? VR_MANY_OPTIMA : 0);
}

/* What the equations cannot meet of dx lies along other optima, and is left out. */
static bool solve_for(vr_tangent *t, const double *dx) {
    if (dx) vr_copy(t->data->columns, dx, t->dc); /* it is NULL only without columns */
    if (vr_tangent_solve(t)) return true;
    vr_axpy(t->data->columns, -1, t->z, t->dc);
    vr_tangent_solve(t);
    return false;
}

vr_code vr_write_gradient(vr_solver *solver, const double *dx, const vr_gradient *g,
                          vr_error *given) {
    vr_error own, *error = given ? given : &own;
    vr_tangent *t = vr_tangent_of(solver, "gradients", error);
    if (!t || vr_validate_finite(t->data->columns, dx, "dx", error)) return error->code;
    if (g->caveats) *g->caveats = find_caveats(t);
    if (!solve_for(t, dx) && g->caveats) *g->caveats |= VR_MANY_OPTIMA;
    write_parts(t, g);
    return VR_OK;
}

vr_code vr_find_gradient_sized(vr_solver *solver, const double *dx, const vr_gradient *given,
                               size_t size, vr_error *error) {
    if (!solver || (!dx && solver->data.columns))
        return vr_fail(error, VR_ERROR_ARGUMENT, "%s is NULL", solver ? "dx" : "solver");
    VR_LEAVE_CALLER(caller);
    vr_gradient gradient = {0};
    const vr_code code = vr_take_gradient(&gradient, given, size, &solver->data, error);
    return code ? code : vr_write_gradient(solver, dx, &gradient, error);
}
