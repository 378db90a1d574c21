#include "forms/sparse/sparse.h"

#include "forms/forms.h"

#include <limits.h>

#define PULL_TO_ORIGIN 1e-10 /* a curvature that keeps the guess of phase 1 near it */
#define NEAR_GUESS 1e-3      /* the errors of a guess that is worth keeping */
#define LOWERING 1e-3        /* of δ or ε² after a stall */
#define LEAST_REGULARISATION 1e-12
#define VERTEX_DRIFT 1e-7 /* a correction that still belongs to the vertex that a walk found */

enum {
    MOST_TRADES = 8,
    BRIEF_STEPS = 30, /* of a look around an optimum */
    WALKS_TO_STAY = 4 /* after which a vertex is kept though the passes release its limits */
};

void *vr_sparse_lay_out(vr_arena *arena, const vr_data *data, const vr_analysis *analysis) {
    vr_sparse measured, *placed = vr_take(arena, 1, sizeof *placed);
    vr_sparse *s = placed ? placed : &measured;
    const vr_ordering *ordering = &analysis->ordering;
    vr_scaling_lay_out(&s->scaling, arena, data);
    vr_units_lay_out(&s->units, arena, data);
    vr_convexity_lay_out(&s->convexity, arena, &data->P);
    vr_kkt_lay_out(&s->kkt, arena, data, analysis);
    vr_sparse_engine_lay_out(&s->vr, arena, &s->kkt);
    vr_presolve_lay_out(&s->presolve, arena, &s->kkt);
    vr_saddle_lay_out(&s->saddle, arena, &s->kkt, ordering);
    s->direction = vr_take_doubles(arena, s->kkt.order);
    s->direction_low = vr_take_doubles(arena, s->kkt.order);
    s->steps_of_a_guess = (int)(60 + ordering->multiplications / ordering->entries);
    return placed;
}

static vr_set_up set_up(void *state, const vr_data *data, vr_error *error) {
    vr_sparse *s = state;
    s->data = data;
    vr_scaling_find(&s->scaling, data);
    vr_units_from_scaling(&s->units, &s->scaling);
    s->units.has_rows = false;
    const vr_code code = vr_sparse_require_convexity(s, error);
    return (vr_set_up){code ? NULL : &s->units, s->convexity.is_shifted ? s->convexity.shift : NULL,
                       code, true};
}

/* ---- Starting ---- */

static void start_passes(vr_sparse *s) {
    const vr_sparse_history *past = &s->past;
    s->vr.patience = s->steps_of_a_guess * (past->has_searched ? 20 : past->has_guessed ? 4 : 1);
    /* After a change, each wrong multiplier costs an LP some steps. Curvature lets many move at
     * once. */
    const bool is_warm = !past->has_guessed && s->phase == VR_PHASE_2;
    const bool is_linear = vr_is_linear(s->data);
    s->vr.most_wrong = is_warm && is_linear ? s->steps_of_a_guess / 4 : INT_MAX;
    s->vr.releases_all = is_warm && !is_linear;
    s->stage = VR_SPARSE_LOAD;
}

static void start_guess(vr_sparse *s) {
    s->past.has_guessed = true;
    s->delta = s->epsilon = 1;
    s->stage = VR_SPARSE_PRESOLVE;
}

/* A start may come without y. A pass would then move x by what ε makes of that. */
static void estimate_y(const vr_data *data, vr_pass *pass) {
    vr_point *point = pass->point;
    for (int i = 0; i < data->A.rows; i++) point->y[i] *= point->row_states[i] != 0;
    for (int k = 0; data->A.rows && k < 2; k++) {
        vr_evaluate(data, point);
        if (vr_find_correction(data, point, pass->refiner, VR_Y) < INFINITY)
            vr_apply_correction(data, point, pass->refiner, VR_Y);
    }
}

static void start_solve(vr_sparse *s, vr_pass *pass, vr_start from) {
    const vr_data *data = s->data;
    vr_point *point = pass->point;
    s->past = (vr_sparse_history){0};
    if (from <= VR_START_COLD) {
        start_guess(s);
        return;
    }
    for (int j = 0; j < data->columns; j++)
        point->x[j] = vr_clamp(point->x[j], data->lower[j], data->upper[j]);
    vr_point_round(data, point);
    s->delta = s->epsilon = 1;
    vr_kkt_regularise(&s->kkt, 1, 1);
    if (from == VR_START_POINT) estimate_y(data, pass);
    start_passes(s);
}

static void start_phase_1(vr_sparse *s, vr_start from) {
    const bool is_near =
        from == VR_START_POINT && s->pass->primal_residual <= s->pass->judge->tolerance;
    s->past.has_searched |= from != VR_START_AGAIN;
    s->past.is_near |= is_near;
    if (from == VR_START_AGAIN || is_near) {
        start_passes(s);
        if (!is_near) s->vr.patience = BRIEF_STEPS;
    } else {
        vr_fill(s->kkt.columns, PULL_TO_ORIGIN, s->kkt.own);
        start_guess(s);
    }
}

static bool start(void *state, vr_pass *pass, vr_start from) {
    vr_sparse *s = state;
    s->pass = pass;
    if (pass->phase == VR_PHASE_1 || s->phase == VR_PHASE_1)
        vr_sparse_pose(s, pass->phase, pass->data);
    if (pass->phase == VR_PHASE_1) {
        start_phase_1(s, from);
    } else if (from <= VR_START_WARM) {
        start_solve(s, pass, from);
    } else if (from == VR_START_AGAIN || s->past.is_near) {
        if (vr_largest(s->data->A.rows, pass->point->y) == 0) estimate_y(s->data, pass);
        start_passes(s);
    } else {
        vr_point_copy(s->data, pass->feasible, pass->point);
        vr_point_clear_y(s->data, pass->point);
        start_guess(s);
    }
    return true;
}

/* ---- A pass ---- */

/* An x or a y that grows without end is tried as a ray or a certificate, until phase 1 has run. */
static vr_pass_end guess(vr_sparse *s) {
    if (s->stage == VR_SPARSE_PRESOLVE && !vr_sparse_load_saddle(s)) return VR_PASS_CERTIFICATE;
    s->stage = VR_SPARSE_INTERIOR;
    const bool is_first = !s->past.has_searched;
    vr_saddle_ending ending;
    do {
        if ((ending = vr_saddle_run(&s->saddle, s->pass->monitor)) == VR_SADDLE_STOPPED)
            return VR_PASS_STOPPED;
        const bool has_diverged = ending == VR_SADDLE_DIVERGED;
        if (is_first && (has_diverged || ending == VR_SADDLE_LARGE_Y) &&
            vr_sparse_confirms_certificate(s))
            return VR_PASS_CERTIFICATE;
        if (is_first && (has_diverged || ending == VR_SADDLE_LARGE_X) && vr_sparse_confirms_ray(s))
            return VR_PASS_RAY;
    } while (ending == VR_SADDLE_LARGE_X || ending == VR_SADDLE_LARGE_Y);

    /* A second guess that fails leaves the point of phase 1 as the start. */
    if (s->phase == VR_PHASE_1 || is_first || ending != VR_SADDLE_DIVERGED)
        vr_sparse_store_saddle(s, s->pass->point);
    if (s->phase == VR_PHASE_1)
        vr_zero(s->kkt.columns, s->kkt.own);
    else
        s->past.is_near = vr_max(s->saddle.primal, s->saddle.dual) < NEAR_GUESS;
    s->kkt.is_regularised = false;
    start_passes(s);
    return is_first && ending == VR_SADDLE_DIVERGED ? VR_PASS_FAILED : VR_PASS_MOVED;
}

/* A start that the engine cannot finish from is given up for a guess. */
static vr_pass_end correct(void *state, vr_pass *pass) {
    vr_sparse *s = state;
    s->pass = pass;
    s->vr.monitor = pass->monitor;
    for (;;) {
        const vr_pass_end guessed = s->stage <= VR_SPARSE_INTERIOR ? guess(s) : VR_PASS_MOVED;
        if (guessed != VR_PASS_MOVED) return guessed;
        if (s->stage == VR_SPARSE_LOAD) {
            vr_kkt_regularise(&s->kkt, s->delta, s->epsilon);
            vr_sparse_load(s);
        }
        s->stage = VR_SPARSE_RUN;
        const vr_ending ending = vr_sparse_engine_run(&s->vr);
        if (ending == VR_ENGINE_STOPPED) return VR_PASS_STOPPED;
        if (ending != VR_ENGINE_STALLED) break;
        if (s->past.has_guessed || s->phase == VR_PHASE_1) return VR_PASS_FAILED;
        start_guess(s);
        pass->number = 0;
    }
    s->stage = VR_SPARSE_LOAD;
    pass->step = vr_sparse_store(s, pass->point, true);
    pass->rows_lag = vr_sparse_engine_lags_in_rows(&s->vr);
    s->past.is_at_vertex &=
        pass->step <= VERTEX_DRIFT && (!s->vr.has_released || s->past.walks >= WALKS_TO_STAY);
    return VR_PASS_MOVED;
}

static vr_pass_end explain_stall(void *state, vr_pass *pass, vr_lag lag) {
    (void)pass;
    if (lag == VR_GRADIENT_STALLS) return vr_sparse_finds_ray(state) ? VR_PASS_RAY : VR_PASS_MOVED;
    return vr_sparse_finds_certificate(state) ? VR_PASS_CERTIFICATE : VR_PASS_MOVED;
}

/* Only the first lowering of ε is worth a factor for rows that are merely slow. An LP's factor
 * depends only on δε², so at first the other one rises as much. */
static bool tighten(void *state, vr_lag lag) {
    vr_sparse *s = state;
    if (lag == VR_COSTS_ARE_LOST) return false;
    if (lag == VR_SOLVE_IS_SLOW) {
        s->delta = vr_max(sqrt(LOWERING) * s->kkt.delta_share, LEAST_REGULARISATION);
        s->epsilon = vr_max(sqrt(LOWERING) * s->kkt.epsilon_share, sqrt(LEAST_REGULARISATION));
        vr_kkt_regularise(&s->kkt, s->delta, s->epsilon);
        return true;
    }
    double *lowered = lag == VR_GRADIENT_STALLS ? &s->delta : &s->epsilon;
    double *other = lag == VR_GRADIENT_STALLS ? &s->epsilon : &s->delta;
    if (*lowered <= LEAST_REGULARISATION || (lag == VR_ROWS_ARE_SLOW && s->epsilon < 1))
        return false;
    *lowered = vr_max(*lowered * LOWERING, LEAST_REGULARISATION);
    if (vr_is_linear(s->data) && s->phase == VR_PHASE_2 && s->past.trades++ < MOST_TRADES)
        *other /= LOWERING;
    return true;
}

/* An interior-point step changes nothing until it has made its solves. */
static bool salvage(void *state, vr_point *point, bool is_abandoned) {
    vr_sparse *s = state;
    if (is_abandoned) s->kkt.is_regularised = false;
    if (s->stage == VR_SPARSE_INTERIOR) vr_sparse_store_saddle(s, point);
    return !is_abandoned || s->stage == VR_SPARSE_INTERIOR;
}

const vr_form vr_sparse_form = {.backend = VR_BACKEND_SPARSE,
                                .damps_x = true,
                                .reads_vectors = true,
                                .set_up = set_up,
                                .start = start,
                                .correct = correct,
                                .solve_active = vr_sparse_solve_active,
                                .probe = vr_sparse_probe,
                                .salvage = salvage,
                                .tighten = tighten,
                                .explain_stall = explain_stall,
                                .to_vertex = vr_sparse_to_vertex};
