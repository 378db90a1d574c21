#include "check/round.h"

#define BELOW_ROUNDING (DBL_EPSILON / 8)
#define FAINTEST 1e-10 /* times rounding: the least share of x that doubled precision resolves */

/* Shares of the largest x and y that are tried as noise, until the check finds only rounding. */
static const double NOISE_LEVELS[] = {BELOW_ROUNDING, 0, VR_CANCELLED};
enum { LEVELS = sizeof NOISE_LEVELS / sizeof *NOISE_LEVELS };

static void keep(vr_judge *judge, const vr_point *point) {
    const int n = judge->data->columns, m = judge->data->A.rows;
    vr_copy(n, point->x, judge->x);
    vr_copy(n, point->x_low, judge->x_low);
    vr_copy(m, point->y, judge->y);
    vr_copy(m, point->y_low, judge->y_low);
}

void vr_unround(const vr_judge *judge, vr_point *point) {
    const int n = judge->data->columns, m = judge->data->A.rows;
    vr_copy(n, judge->x, point->x);
    vr_copy(n, judge->x_low, point->x_low);
    vr_copy(m, judge->y, point->y);
    vr_copy(m, judge->y_low, point->y_low);
    point->precision = VR_UNEVALUATED;
}

typedef struct sizes {
    const double *unit, *row_unit;
    double x, z; /* the largest, in those units */
} sizes;

static sizes sizes_of(const vr_data *data, vr_point *point, vr_units *units) {
    return (sizes){units->column, vr_row_units(data, units, point), vr_x_size(data, units, point),
                   vr_z_size(data, units, point)};
}

/* Values up to `noise` times the largest become 0, or the bound that they are so near. A value can
 * be small in its unit and still count in x; what is below rounding is then left alone, as far as
 * refinement can tell it from 0. Returns how many entries change. */
static int remove_noise(const vr_judge *judge, vr_point *point, sizes size, double noise) {
    const vr_data *data = judge->data;
    const double largest = vr_largest(data->columns, judge->x);
    int count = 0;
    for (int j = 0; j < data->columns; j++) {
        const double x = judge->x[j], lower = data->lower[j], upper = data->upper[j];
        const double scale = size.x * size.unit[j];
        const double near =
            noise * (noise < DBL_EPSILON ? vr_clamp(largest, FAINTEST * scale, scale) : scale);
        const double bound = x - lower <= upper - x ? lower : upper;
        const double value = fabs(x - bound) <= near ? bound : fabs(x) <= near ? 0 : x;
        count += (point->x[j] = vr_clamp(value, lower, upper)) != x;
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double y = judge->y[i];
        const bool has_its_sign =
            data->row_lower[i] == data->row_upper[i] || point->row_states[i] * y < 0;
        const bool is_noise = !has_its_sign || fabs(y) * size.row_unit[i] <= noise * size.z;
        count += (point->y[i] = is_noise ? 0 : y) != y;
    }
    vr_point_round(data, point);
    return count;
}

static double change_of_x(const vr_judge *judge, const vr_point *point) {
    double change = 0;
    for (int j = 0; j < judge->data->columns; j++)
        change = vr_max(fabs(point->x[j] - judge->x[j]), change);
    const double largest = vr_largest(judge->data->columns, judge->x);
    return change < largest ? change / largest : 0; /* or else all of x was noise */
}

vr_rounded vr_round(vr_judge *judge, vr_point *point, vr_units *units) {
    const vr_data *data = judge->data;
    const sizes size = sizes_of(data, point, units);
    const bool doubles_suffice = /* for a fit in which nothing cancels that they would miss */
        data->E.rows &&
        (point->misfit_floor < VR_ORDINARY * point->residual_norm || vr_is_exact_fit(data, point));
    const double objective = point->objective, mass = vr_max(point->objective_mass, 1);
    const double rounding = vr_allowed_objective_error(point, 0);
    double error = INFINITY, least = INFINITY;
    bool meets_rows = false;
    keep(judge, point);
    for (int k = 0, best = 0, last = VR_NONE; k <= LEVELS && error > VR_CANCELLED; k++) {
        if (k == LEVELS && best == LEVELS - 1) break;
        const int changes = remove_noise(judge, point, size, NOISE_LEVELS[k < LEVELS ? k : best]);
        if (changes == last) continue; /* the point is the one that has just been checked */
        last = changes;
        (doubles_suffice ? vr_evaluate : vr_evaluate_doubled)(data, point);
        /* Beside a huge x, what passes for noise may carry the whole objective. */
        const double loss = (fabs(point->objective - objective) - rounding) / mass;
        error = vr_max(loss, vr_check(data, point, judge));
        meets_rows = vr_misses_are_rounding(judge, point);
        if (!meets_rows) error = vr_max(error, 1);
        if (error < least) {
            least = error;
            best = k;
        }
    }
    return (vr_rounded){error, change_of_x(judge, point), meets_rows};
}

void vr_round_gently(vr_judge *judge, vr_point *point, vr_units *units) {
    const vr_data *data = judge->data;
    vr_require_evaluation(data, point, VR_IN_DOUBLES);
    keep(judge, point);
    remove_noise(judge, point, sizes_of(data, point, units), BELOW_ROUNDING);
    vr_check_as_it_is(data, point, judge);
}
