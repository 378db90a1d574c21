#include "forms/weighted/weighted.h"

#include "check/certificate.h"
#include "engine/ties.h"
#include "forms/forms.h"
#include "forms/weighted/system.h"
#include "guess/interior.h"
#include "guess/shortlist.h"

enum {
    GUESS_FROM = 24,    /* rows; with fewer, a guess saves nothing */
    MANY_COLUMNS = 400, /* unless this many columns each need a step */
    MOST_INTERIOR_ROWS = 6000
};

/* ε, for an objective scaled to 1. A small ε needs few passes, but would sink the small singular
 * values of an ill-conditioned E below the rounding of A. In an LP it only scales the costs. */
#define FIRST_EPSILON_E 0x1p-5
#define FIRST_EPSILON_GUESSED 0x1p-13
#define FIRST_EPSILON 0x1p-7
#define SMALL_EPSILON 0x1p-20 /* below this, the costs begin to be lost beside the rows */
#define LEAST_EPSILON 0x1p-38
#define EPSILON_STEP 0x1p-4

/* Beyond this condition there is no gap between the active columns and those that depend on them.
 */
#define GAPLESS 0x1p26

/* What a pass is in the middle of, so that it can go on after a stop. */
typedef enum stage { LOADING, INTERIOR_STEPS, SHORTLISTS, RUNNING } stage;

typedef struct vr_weighted {
    vr_system system;
    vr_interior interior;
    vr_shortlist shortlist;
    vr_pass *pass;  /* during a solve */
    double epsilon; /* of phase 2 */
    stage stage;
    bool is_plain;    /* the solve has started so */
    bool is_far;      /* from the optimum, so that the next pass has the misfit in r */
    bool wants_guess; /* before the next pass */
} vr_weighted;

static bool suits(const vr_data *data) {
    (void)data;
    return true;
}

static bool suits_shortlist(const vr_data *data, const vr_system *system) {
    return data->E.rows && system->most_rows >= GUESS_FROM;
}

static bool suits_interior(const vr_data *data, const vr_system *system) {
    const int rows = system->most_rows;
    return !data->E.rows && rows <= MOST_INTERIOR_ROWS &&
           (rows >= GUESS_FROM || data->columns >= MANY_COLUMNS);
}

static void *lay_out(vr_arena *arena, const vr_data *data) {
    vr_weighted measured, *placed = vr_take(arena, 1, sizeof *placed);
    vr_weighted *w = placed ? placed : &measured;
    vr_system_lay_out(&w->system, arena, data);
    const int rows = w->system.most_rows, columns = data->columns + data->A.rows;
    if (suits_interior(data, &w->system)) vr_interior_lay_out(&w->interior, arena, rows, columns);
    if (suits_shortlist(data, &w->system))
        vr_shortlist_lay_out(&w->shortlist, arena, rows, columns, vr_imin(rows, columns));
    return placed;
}

static bool accepts_ray(void *context, const double *direction) {
    vr_weighted *w = context;
    vr_system *system = &w->system;
    return system->epsilon > 0 &&
           vr_clean_ray(system->data, w->pass->point, &system->units, direction);
}

/* Probes and phase 1 leave the factor with other columns, or without the objective. */
static void solve_active(void *state, const vr_point *point, double *z, double *miss) {
    vr_weighted *w = state;
    const vr_state *side = w->system.vr.v.side;
    const int n = w->system.data->columns;
    bool has_strayed = w->system.epsilon == 0;
    for (int j = 0; j < w->system.vr.D.count; j++)
        has_strayed |= side[j] && (j < n ? point->column_states[j] : point->row_states[j - n]);
    if (has_strayed) vr_system_hold(&w->system, w->epsilon, point);
    vr_system_solve(&w->system, z, miss);
}

static vr_set_up set_up(void *state, const vr_data *data, vr_error *error) {
    vr_weighted *w = state;
    vr_system *system = &w->system;
    const vr_convexity *convexity = &system->root.convexity;
    system->vr.accepts_ray = accepts_ray;
    system->vr.context = w;
    const vr_code code = vr_system_set_up(system, data, error);
    return (vr_set_up){code ? NULL : &system->units,
                       convexity->is_shifted ? convexity->shift : NULL, code, true};
}

/* ---- Starting ---- */

static double scaled(const vr_weighted *w, double epsilon) {
    return epsilon * sqrt(w->system.scaling.objective);
}

static double first_epsilon(const vr_weighted *w) {
    const vr_data *data = w->system.data;
    return scaled(w, data->E.rows                       ? FIRST_EPSILON_E
                     : suits_interior(data, &w->system) ? FIRST_EPSILON_GUESSED
                                                        : FIRST_EPSILON);
}

/* Without any objective, interior points would end far from every vertex. */
static bool can_guess(const vr_system *system) {
    const vr_data *data = system->data;
    if (vr_is_linear(data) && vr_largest(data->columns, data->c) == 0) return false;
    const int objective_rows = system->root.rank + (data->ridge > 0 ? data->columns : 0);
    return suits_shortlist(data, system) ||
           (suits_interior(data, system) && objective_rows <= data->columns);
}

/* In an LP with few rows, most variables end on the bound that their cost points to. */
static void follow_costs(vr_weighted *w, vr_point *point) {
    const vr_data *data = w->system.data;
    for (int j = 0; j < data->columns; j++) {
        const double bound = data->c[j] > 0 ? data->lower[j] : data->upper[j];
        if (data->c[j] != 0 && fabs(bound - point->x[j]) < VR_ORDINARY * w->system.scaling.unit[j])
            point->x[j] = bound;
    }
}

/* Makes active the slacks that have room, unless a guess follows; and may guess that the free
 * variables all enter. */
static void start_at_origin(vr_weighted *w, vr_point *point, vr_start start) {
    const vr_data *data = w->system.data;
    const bool guesses = w->wants_guess = start == VR_START_COLD && can_guess(&w->system);
    if (start == VR_START_COLD && !guesses && vr_is_linear(data) &&
        data->columns > 2 * data->A.rows)
        follow_costs(w, point);
    vr_matrix_multiply(&data->A, point->x, point->Ax.value);
    for (int j = 0; j < data->columns; j++) {
        const bool is_free = isinf(data->lower[j]) && isinf(data->upper[j]);
        const bool is_held = guesses || !is_free || start == VR_START_PLAIN;
        point->column_states[j] = is_held ? VR_AT_LOWER : VR_NOT_HELD;
    }
    for (int i = 0; i < data->A.rows; i++) {
        const double value = point->Ax.value[i];
        const bool has_room = data->row_lower[i] < value && value < data->row_upper[i];
        point->row_states[i] = has_room && !guesses ? VR_NOT_HELD : VR_AT_LOWER;
    }
    vr_system_hold(&w->system, w->epsilon, point);
    memset(point->column_states, VR_NOT_HELD, (size_t)data->columns);
    memset(point->row_states, VR_NOT_HELD, (size_t)data->A.rows);
}

/* Of a guess only the states are used: where the objective is flat, a far-off x would stay so. */
static void start_at_point(vr_weighted *w, vr_point *point, bool is_warm) {
    const vr_data *data = w->system.data;
    for (int j = 0; j < data->columns; j++)
        point->x[j] = vr_place(is_warm ? point->x[j] : 0, point->column_states[j], data->lower[j],
                               data->upper[j]);
    vr_point_round(data, point);
    if (!is_warm) vr_point_clear_y(data, point);
    if (is_warm && w->system.epsilon > 0)
        vr_system_reweigh(&w->system, w->epsilon);
    else
        vr_system_hold(&w->system, w->epsilon, point);
    for (int i = 0; i < data->A.rows; i++)
        if (isinf(point->row_states[i] < 0 ? data->row_lower[i] : data->row_upper[i]))
            point->row_states[i] = VR_NOT_HELD;
}

/* The old ε serves unless it has been lowered much, or the objective has changed much in size. */
static void start_solve(vr_weighted *w, vr_point *point, vr_start start) {
    w->is_plain = start == VR_START_PLAIN;
    if (start >= VR_START_POINT) vr_system_rescale_objective(&w->system);
    const double epsilon = first_epsilon(w);
    if (!(start == VR_START_WARM && w->epsilon <= 16 * epsilon && w->epsilon >= epsilon / 512))
        w->epsilon = epsilon;
    if (start <= VR_START_COLD)
        start_at_origin(w, point, start);
    else
        start_at_point(w, point, start == VR_START_WARM);
}

/* From the origin only the slacks start active. A look around an optimum is brief. */
static void start_phase_1(vr_weighted *w, vr_point *point, vr_start start) {
    vr_system *system = &w->system;
    if (start == VR_START_AGAIN) system->vr.patience = 64 + system->data->A.rows / 4;
    if (start == VR_START_COLD) {
        memset(point->column_states, VR_AT_LOWER, (size_t)system->data->columns);
        vr_system_hold(system, 0, point);
    } else {
        vr_system_reweigh(system, 0);
    }
}

/* Goes on from phase 1's point, without multipliers that may have grown on a contradiction. */
static void start_feasible(vr_weighted *w, const vr_pass *pass) {
    vr_point_copy(w->system.data, pass->feasible, pass->point);
    vr_point_clear_y(w->system.data, pass->point);
    w->epsilon = vr_max(w->epsilon * EPSILON_STEP, scaled(w, SMALL_EPSILON));
    vr_system_reweigh(&w->system, w->epsilon);
}

static bool start(void *state, vr_pass *pass, vr_start from) {
    vr_weighted *w = state;
    w->stage = LOADING;
    w->wants_guess = false;
    w->is_far = pass->phase == VR_PHASE_2 && from != VR_START_AGAIN;
    w->system.vr.patience = 0;
    if (pass->phase == VR_PHASE_1)
        start_phase_1(w, pass->point, from);
    else if (from == VR_START_FEASIBLE)
        start_feasible(w, pass);
    else if (from == VR_START_AGAIN)
        vr_system_hold(&w->system, w->epsilon, pass->point);
    else
        start_solve(w, pass->point, from);
    return true;
}

/* ---- A pass ---- */

/* Without a linear term, a misfit that is only rounding ends the first pass: more columns would fit
 * the noise. */
static void load(vr_weighted *w, const vr_pass *pass) {
    vr_system *system = &w->system;
    vr_engine *vr = &system->vr;
    vr_data data = *pass->data;
    if (w->is_far) {
        data.E.rows = 0;
        pass->point->precision = VR_UNEVALUATED;
    }
    vr_require_evaluation(&data, pass->point, VR_DOUBLED);
    vr_system_load(system, &data, pass->point, pass->caution);
    const bool is_fit =
        w->is_far && !data.P.layout && data.ridge == 0 && vr_largest(vr->D.count, vr->v.g) == 0;
    vr->enough = is_fit ? VR_ROUNDING / 2 * vr_norm(vr->D.rows, vr->r) : -INFINITY;

    if (w->wants_guess && system->data->E.rows) {
        vr_shortlist_stand_in(&w->shortlist, vr);
        w->stage = SHORTLISTS;
    } else if (w->wants_guess) {
        vr_interior_start(&w->interior, vr);
        w->stage = INTERIOR_STEPS;
    }
    w->is_far = w->wants_guess = false;
}

static vr_ending run(vr_weighted *w, const vr_pass *pass) {
    vr_engine *vr = &w->system.vr;
    const bool resumes = w->stage != LOADING;
    if (!resumes) load(w, pass);
    if (w->stage == INTERIOR_STEPS && !vr_interior_run(&w->interior)) return VR_ENGINE_STOPPED;
    if (w->stage == SHORTLISTS) {
        vr_shortlist_run(&w->shortlist, resumes);
        if (vr->monitor->is_stopped) return VR_ENGINE_STOPPED;
        vr_engine_start_with(vr, w->shortlist.active, w->shortlist.size);
    }
    vr_ending ending = w->stage == RUNNING ? vr_engine_resume(vr) : vr_engine_run(vr);
    if (ending == VR_ENGINE_OPTIMAL && pass->phase == VR_PHASE_2 && vr_is_linear(pass->data))
        ending = vr_engine_to_vertex(vr);
    w->stage = ending == VR_ENGINE_STOPPED ? RUNNING : LOADING;
    if (vr_norm(vr->D.rows, vr->r) <= vr->enough) vr_zero(vr->D.rows, vr->r);
    return ending;
}

static vr_pass_end correct(void *state, vr_pass *pass) {
    vr_weighted *w = state;
    w->pass = pass;
    w->system.vr.monitor = w->shortlist.monitor = pass->monitor;
    const vr_ending ending = run(w, pass);
    if (ending == VR_ENGINE_STOPPED) return VR_PASS_STOPPED;
    if (ending == VR_ENGINE_RAY) return VR_PASS_RAY;
    if (ending == VR_ENGINE_STALLED && w->system.vr.patience) return VR_PASS_FAILED;
    pass->step = vr_system_store_x(&w->system, pass->point);
    vr_system_store_y(&w->system, pass->point);
    return ending == VR_ENGINE_OPTIMAL ? VR_PASS_MOVED : VR_PASS_SHORT;
}

static bool tighten(void *state, vr_lag lag) {
    vr_weighted *w = state;
    const bool is_small = w->epsilon <= scaled(w, SMALL_EPSILON);
    const bool rises = lag == VR_COSTS_ARE_LOST && is_small;
    const bool falls = (lag == VR_ROWS_STALL && w->epsilon > scaled(w, LEAST_EPSILON)) ||
                       (lag == VR_SOLVE_IS_SLOW && !is_small);
    if (rises || falls) vr_system_reweigh(&w->system, w->epsilon *= rises ? 2 : EPSILON_STEP);
    return rises || falls;
}

static bool salvage(void *state, vr_point *point, bool is_abandoned) {
    vr_weighted *w = state;
    if (!is_abandoned) vr_system_store_x(&w->system, point);
    return !is_abandoned;
}

/* ---- Ties ---- */

/* Returns the least move that is more than noise. */
static double load_cone(vr_system *system, vr_point *point, const vr_cone *cone) {
    const vr_data *data = system->data;
    vr_variables *v = &system->vr.v;
    const int n = data->columns;
    system->vr.patience = 0;
    vr_system_load(system, data, point, 1);
    for (int j = 0; j < system->vr.D.count; j++)
        if (!v->side[j] && (j < n ? cone->columns[j] : cone->rows[j - n]) == VR_FIXED)
            v->lower[j] = v->upper[j] = 0;
    const double x = vr_x_size(data, &system->units, point);
    return VR_ROUNDING * vr_min(x, VR_FAR_OFF) + VR_CONVERGED * x;
}

/* A guess can go far out among many optima, as single steps do not. And without a gap between the
 * active columns and those that seem to depend on them, what looks level may lead far down. */
static vr_probe probe(void *state, vr_pass *pass, const vr_cone *cone) {
    vr_weighted *w = state;
    vr_system *system = &w->system;
    const vr_data *data = system->data;
    vr_point *point = pass->point;
    vr_probe found = {.false_curvature = vr_root_error(&system->root)};
    found.uniqueness = vr_probe_x(&system->vr, load_cone(system, point, cone), system->change);
    for (int j = 0; j < data->columns; j++) system->change[j] *= system->scaling.unit[j];
    found.error = VR_OTHER_POINTS * vr_relative_change(data, &system->units, point, system->change);
    const bool is_trusted = w->is_plain && (vr_is_exact_fit(data, point) ||
                                            vr_factor_condition(system->vr.factor) <= GAPLESS);
    found.doubt = is_trusted ? VR_NO_DOUBT : VR_DOUBT_IF_FAR_OUT;
    return found;
}

const vr_scaling *vr_weighted_scaling(const void *state) {
    return &((const vr_weighted *)state)->system.scaling;
}

vr_uniqueness vr_weighted_probe_multipliers(void *state, vr_point *point, const vr_cone *cone) {
    vr_system *system = &((vr_weighted *)state)->system;
    const double noise = load_cone(system, point, cone);
    return vr_probe_multipliers(&system->vr, VR_CANCELLED / VR_ROUNDING * noise);
}

const vr_form vr_weighted_form = {.backend = VR_BACKEND_DENSE,
                                  .reads_vectors = true,
                                  .suits = suits,
                                  .lay_out = lay_out,
                                  .set_up = set_up,
                                  .start = start,
                                  .correct = correct,
                                  .solve_active = solve_active,
                                  .probe = probe,
                                  .salvage = salvage,
                                  .tighten = tighten};
