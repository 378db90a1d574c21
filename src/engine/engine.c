#include "engine/engine.h"

#include "check/thresholds.h"
#include "engine/ratio.h"

/* The rounding error of a product with the factor, relative to its terms, with some room. */
#define STEP_ROUNDING (4 * DBL_EPSILON)

/* A column is in the span when its distance is this small beside the length of its direction:
 * what thousands of updates leave in the factor. */
#define DEPENDENT (45 * DBL_EPSILON)

/* A direction is shown to accepts_ray when its curvature and all its entries that meet a bound
 * are this small. The rounding of a Cholesky factor leaves about √eps of false curvature. */
#define NEARLY_RAY 0x1p-23

enum {
    BETWEEN_REFRESHES = 200, /* entries, over which F drifts */
    G_SAMPLES = 6            /* enough for its order of magnitude */
};

void vr_engine_lay_out(vr_engine *vr, vr_arena *arena, int rows, int full, int single,
                       vr_pricing_rule rule, vr_factor_kind kind) {
    const int n = full + single;
    double **const by_column[] = {&vr->v.x, &vr->v.lower,   &vr->v.upper,        &vr->v.g,
                                  &vr->ray, &vr->v.g_error, &vr->ray_correction, &vr->step};
    for (size_t k = 0; k < sizeof by_column / sizeof *by_column; k++)
        *by_column[k] = vr_take_doubles(arena, n);
    vr->v.g_left = NULL;
    vr->v.side = vr_take(arena, (size_t)n, sizeof *vr->v.side);
    vr->wanted_side = vr_take(arena, (size_t)n, sizeof *vr->wanted_side);
    vr->r = vr_take_doubles(arena, rows);
    vr->sample = vr_take_doubles(arena, rows);
    vr->ray_high = vr_take_doubles(arena, rows);
    vr->ray_low = vr_take_doubles(arena, rows);
    vr_pricing_lay_out(&vr->pricing, arena, n);
    vr_columns_lay_out(&vr->D, arena, rows, full, single);
    vr->factor = vr_factor_lay_out(arena, rows, n, kind);
    vr->active = vr->factor ? vr_factor_span(vr->factor) : NULL;

    vr_pricing *p = &vr->pricing;
    p->rule = rule;
    p->D = &vr->D;
    p->v = &vr->v;
    p->r = vr->r;
    p->factor = vr->factor;
    p->span = vr->active;
    vr->enough = -INFINITY;
    vr->long_move = INFINITY;
    vr->patience = 0;
    vr->ray_distance = NEARLY_RAY;
    vr->before_move = NULL;
}

/* ---- The active set ---- */

void vr_engine_start_with(vr_engine *vr, const int *list, int count) {
    vr_state *side = vr->v.side;
    for (int k = 0; k < count; k++)
        vr->wanted_side[list[k]] = (vr_state)(vr->v.g_left ? side[list[k]] : 1);
    vr_factor_start(vr->factor, &vr->D, list, count);
    memset(side, 0, (size_t)vr->D.count * sizeof *side);
    for (int k = 0; k < vr->active->size; k++)
        side[vr->active->column[k]] = vr->wanted_side[vr->active->column[k]];
    vr_price_start(&vr->pricing);
}

void vr_engine_renew(vr_engine *vr, int j) {
    const double norm = vr->D.norm[j] = vr_norm(vr->D.rows, vr->D.column[j].values);
    vr->pricing.weight[j] = norm * norm;
}

/* For a random v outside the span, the mean of (dᵀv)² is in proportion to G. */
void vr_engine_sample_G(vr_engine *vr) {
    vr_pricing *p = &vr->pricing;
    const int m = vr->D.rows;
    double *v = vr->sample;
    vr_scale(vr->D.count, DBL_EPSILON, p->weight);
    for (int sample = 0; sample < G_SAMPLES; sample++) {
        for (int i = 0; i < m; i++) v[i] = vr_irregular(sample * m + i);
        vr_zero(vr->active->size, vr->step);
        vr_factor_solve(vr->factor, v, vr->step);
        vr_factor_subtract_fit(vr->factor, 1, v);
        vr_columns_gemv_t(&vr->D, v, p->Dtv);
        for (int j = 0; j < vr->D.count; j++) p->weight[j] += p->Dtv[j] * p->Dtv[j];
    }
}

void vr_engine_add(vr_engine *vr) {
    vr->v.side[vr->in.j] = (vr_state)vr->in.side;
    vr_factor_add(vr->factor);
    vr_price_added(&vr->pricing, vr->in.j, vr->in.length);
}

void vr_engine_drop(vr_engine *vr, int place) {
    const int j = vr->active->column[place];
    vr->v.side[j] = 0;
    vr_factor_drop(vr->factor, place);
    vr_price_dropped(&vr->pricing, j);
}

static vr_direction direction_of(const vr_engine *vr) {
    return (vr_direction){vr->active->size, vr->active->column, vr->step, vr->D.norm};
}

static double active_cost(const vr_engine *vr, int place) {
    const int j = vr->active->column[place];
    return vr_cost(&vr->v, j, vr->v.side[j]);
}

/* Counts a change of the active set, or ends the run. */
static bool may_change(vr_engine *vr) {
    if (vr->before_move) vr->before_move(vr->context);
    if (!vr_monitor_allows(vr->monitor)) vr->ending = VR_ENGINE_STOPPED;
    return !vr->ending;
}

/* Goes to the minimum over the active columns, dropping those that meet a limit on the way, and
 * computes F afresh. That removes the drift of the updates. */
static void refresh(vr_engine *vr) {
    const double before = vr_norm(vr->D.rows, vr->r);
    vr_factor_project(vr->factor, VR_NONE);
    while (vr->active->size) {
        for (int k = 0; k < vr->active->size; k++) vr->step[k] = active_cost(vr, k);
        vr_factor_solve(vr->factor, vr->r, vr->step);
        const vr_block block =
            vr_ratio_test(&vr->v, direction_of(vr), 1, STEP_ROUNDING * before, 0);
        if (block.place != VR_NONE && !may_change(vr)) return;
        vr_move(&vr->v, direction_of(vr), block.at);
        if (block.at > 0) vr_factor_subtract_fit(vr->factor, block.at, vr->r);
        if (block.place == VR_NONE) break;
        vr->v.x[vr->active->column[block.place]] = block.limit;
        vr_engine_drop(vr, block.place);
    }
    vr->r_error = STEP_ROUNDING * vr_max(before, vr_norm(vr->D.rows, vr->r));
    vr_price_refresh(&vr->pricing);
    vr->refreshed_at = vr->entries;
    vr->is_refresh_due = vr->has_met_flat = false;
}

/* ---- The entrant's direction ---- */

static void find_direction(vr_engine *vr) {
    vr_factor_coefficients(vr->factor, vr->step);
    double square = vr->D.norm[vr->in.j] * vr->D.norm[vr->in.j];
    for (int k = 0; k < vr->active->size; k++) {
        const double entry = (vr->step[k] *= -vr->in.sign) * vr->D.norm[vr->active->column[k]];
        square += entry * entry;
    }
    vr->in.length = sqrt(square);
}

void vr_engine_offer(vr_engine *vr, int j, int sign) {
    vr->in = (vr_entrant){.j = j, .sign = sign, .side = vr_side_ahead(&vr->v, j, sign)};
    vr_factor_project(vr->factor, j);
    find_direction(vr);
}

bool vr_engine_is_dependent(const vr_engine *vr) {
    return vr->active->distance <= DEPENDENT * vr->in.length ||
           vr->active->size == vr->active->capacity;
}

double vr_engine_find_F(vr_engine *vr) {
    vr_entrant *in = &vr->in;
    const double cost = vr_cost(&vr->v, in->j, in->side), *g_error = vr->v.g_error;
    double F = in->sign * (vr_dot(vr->D.rows, vr->active->remainder, vr->r) - cost);
    double terms = fabs(cost), variance = g_error[in->j] * g_error[in->j];
    for (int k = 0; k < vr->active->size; k++) {
        const double term = vr->step[k] * active_cost(vr, k);
        const double error = vr->step[k] * g_error[vr->active->column[k]];
        F -= term;
        terms += fabs(term);
        variance += error * error;
    }
    in->F = F;
    return sqrt(variance) + STEP_ROUNDING * terms + vr->r_error * in->length;
}

/* Takes from the ray what the active columns can remove of D·ray, as found in doubled precision.
 * That leaves each row as near to 0 as its own terms allow. */
static void refine_ray(vr_engine *vr) {
    vr_zero(vr->D.rows, vr->ray_high);
    vr_zero(vr->D.rows, vr->ray_low);
    for (int j = 0; j < vr->D.count; j++) {
        const vr_column *d = &vr->D.column[j];
        for (int at = 0; vr->ray[j] != 0 && at < d->count; at++) {
            const int i = vr_column_row(d, at);
            vr_add_doubled(d->values[at], vr->ray[j], &vr->ray_high[i], &vr->ray_low[i]);
        }
    }
    vr_axpy(vr->D.rows, 1, vr->ray_low, vr->ray_high);
    vr_zero(vr->active->size, vr->ray_correction);
    vr_factor_solve(vr->factor, vr->ray_high, vr->ray_correction);
    for (int k = 0; k < vr->active->size; k++)
        vr->ray[vr->active->column[k]] -= vr->ray_correction[k];
}

static bool is_ray(vr_engine *vr) {
    const double little = NEARLY_RAY * vr->in.length;
    if (vr->active->distance > vr->ray_distance * vr->in.length ||
        vr_ratio_test(&vr->v, direction_of(vr), INFINITY, 0, little).place != VR_NONE)
        return false;
    vr_zero(vr->D.count, vr->ray);
    vr->ray[vr->in.j] = vr->in.sign;
    for (int k = 0; k < vr->active->size; k++) vr->ray[vr->active->column[k]] = vr->step[k];
    refine_ray(vr);
    return !vr->accepts_ray || vr->accepts_ray(vr->context, vr->ray);
}

/* ---- The paper's steps ---- */

/* Finds the entrant, or ends the run. Only an F that is fresh can end it as optimal. */
static bool choose(vr_engine *vr) {
    const int64_t most_entries =
        vr->patience ? vr->patience : 1000 + 30 * ((int64_t)vr->D.rows + vr->D.count);
    while (!vr->ending) {
        int j, sign;
        if (vr->is_refresh_due || vr->entries >= vr->refreshed_at + BETWEEN_REFRESHES) {
            vr->is_refresh_due = true;
            refresh(vr);
        } else if (vr->entries > most_entries) {
            vr->ending = VR_ENGINE_STALLED;
        } else if (vr->enough >= 0 && vr_norm(vr->D.rows, vr->r) <= vr->enough) {
            vr->ending = VR_ENGINE_OPTIMAL;
        } else if ((j = vr_price_best(&vr->pricing, vr->r_error, &sign)) != VR_NONE) {
            vr_engine_offer(vr, j, sign);
            const double error = vr_engine_find_F(vr);
            if (vr->in.F > error) return true;
            vr_price_close(&vr->pricing, j);
            vr->in.j = VR_NONE;
        } else if (vr->entries == vr->refreshed_at || vr->pricing.rule == VR_PRICE_DANTZIG) {
            vr->ending = vr->has_met_flat ? VR_ENGINE_FLAT : VR_ENGINE_OPTIMAL;
        } else {
            vr->is_refresh_due = true;
        }
    }
    return false;
}

static void activate(vr_engine *vr) {
    vr_factor_reflect(vr->factor);
    vr_price_offered(&vr->pricing, vr->in.j);
}

/* Moves the entrant, the active variables following, towards its minimum or its own limit. Returns
 * the place of a variable that is in the way, or VR_NONE once the entry is over. The entrant gets
 * its place only at the minimum, so the factor never holds a column that depends on the others. */
static int advance(vr_engine *vr) {
    vr_entrant *in = &vr->in;
    const bool is_dependent = vr_engine_is_dependent(vr);
    const double G = vr->active->distance * vr->active->distance;
    const double limit = vr_limit(&vr->v, in->j, in->side, in->sign);
    const bool is_probe = vr->long_move < INFINITY;
    const bool is_endless = is_dependent && (in->F == 0 || is_probe);
    const double to_minimum = is_endless ? INFINITY : in->F / G;
    const double to_limit = in->sign * (limit - vr->v.x[in->j]);
    const vr_block block = vr_ratio_test(&vr->v, direction_of(vr), vr_min(to_minimum, to_limit),
                                         vr->r_error, DEPENDENT * in->length);
    if (is_dependent && block.at * vr_max(in->length, 1) > vr->long_move)
        vr->ending = VR_ENGINE_FLAT;
    else if (!is_probe && in->F > 0 && isinf(to_limit) && is_ray(vr))
        vr->ending = VR_ENGINE_RAY;
    if (vr->ending || (is_dependent && block.at == to_minimum)) {
        vr->has_met_flat |= in->F > 0;
        vr_price_close(&vr->pricing, in->j);
        in->j = VR_NONE;
        return VR_NONE;
    }
    if (!may_change(vr)) return VR_NONE;
    vr_move(&vr->v, direction_of(vr), block.at);
    vr->v.x[in->j] = block.at == to_limit ? limit : vr->v.x[in->j] + in->sign * block.at;
    vr_axpy(vr->D.rows, -in->sign * block.at, vr->active->remainder, vr->r);
    vr_price_moved(&vr->pricing, in->sign * block.at);
    in->F = vr_max(in->F - block.at * G, 0);
    if (block.place != VR_NONE) {
        vr->v.x[vr->active->column[block.place]] = block.limit;
        return block.place;
    }

    if (block.at == to_minimum)
        vr_engine_add(vr);
    else
        vr_price_open(&vr->pricing, in->j);
    vr->entries++;
    in->j = VR_NONE;
    return VR_NONE;
}

static void deactivate(vr_engine *vr, int place) {
    vr_engine_drop(vr, place);
    find_direction(vr);
}

static vr_ending iterate(vr_engine *vr) {
    while (choose(vr)) {                             /* steps 3-4: the largest F²/G */
        activate(vr);                                /* steps 5-7: reflect; the row for F, G */
        for (int at; (at = advance(vr)) != VR_NONE;) /* steps 8-12: solve; stop at a bound */
            deactivate(vr, at);                      /* steps 13-18: rotate; restore F, G */
    }
    return vr->ending;
}

/* ---- Runs ---- */

vr_ending vr_engine_run(vr_engine *vr) {
    vr->ending = VR_ENGINE_GOING;
    vr->in.j = VR_NONE;
    vr->entries = 0;
    vr->is_refresh_due = true;
    return iterate(vr);
}

vr_ending vr_engine_run_briefly(vr_engine *vr, int64_t limit, int64_t *changes) {
    const vr_options brief = {.iteration_limit = limit};
    vr_monitor own = {.options = &brief}, *kept = vr->monitor;
    vr->monitor = &own;
    const vr_ending ending = vr_engine_run(vr);
    vr->monitor = kept;
    *changes = own.progress.iterations;
    return ending;
}

static void finish_entry(vr_engine *vr) {
    for (int at; (at = advance(vr)) != VR_NONE;) deactivate(vr, at);
}

vr_ending vr_engine_resume(vr_engine *vr) {
    vr->ending = VR_ENGINE_GOING;
    if (vr->in.j != VR_NONE) finish_entry(vr);
    return iterate(vr);
}

vr_ending vr_engine_to_vertex(vr_engine *vr) {
    vr->ending = VR_ENGINE_GOING;
    for (int j = 0; j < vr->D.count && !vr->ending; j++) {
        const double down = vr->v.x[j] - vr->v.lower[j], up = vr->v.upper[j] - vr->v.x[j];
        if (vr->v.side[j] || down == 0 || up == 0) continue;
        vr_engine_offer(vr, j, up < down ? 1 : -1);
        const vr_block block = vr_ratio_test(&vr->v, direction_of(vr), vr_min(up, down), 0,
                                             NEARLY_RAY * vr->in.length);
        if (vr_engine_is_dependent(vr) && block.at * vr_max(vr->D.norm[j], 1) > VR_FAR_OFF) {
            vr->in.j = VR_NONE;
            continue;
        }
        activate(vr);
        finish_entry(vr);
    }
    return vr->ending ? vr->ending : VR_ENGINE_OPTIMAL;
}
