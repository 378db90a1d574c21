/* Another form on a subset of the rows, for a problem with far more rows than variables. Each round
 * solves on the subset, and then exchanges rows that have room for rows that x breaks. Only that
 * search reads all of A.
 *
 * What holds on the subset holds for the problem once all other rows have room: an optimum with its
 * error and its uniqueness, or a ray. A certificate of infeasibility holds at once. */
#include "base/order.h"
#include "forms/forms.h"
#include "passes/passes.h"
#include "reduce/reductions.h"

/* A row with less room than VR_SMALL, as a share of its terms, belongs in the subset. A guess is
 * held to the first of these, and a start to the second. */
#define GUESS_MISS 1e-9
#define START_ROOM 1e-3

#define ORDINARY_TERMS 1e8 /* beyond these, rounding could hide a contradiction */

enum { MOST_EXCHANGES = 100, LEAST_RAY_ROUNDS = 8 };

typedef struct subset {
    const vr_form *form;
    void *room; /* for that form */
    vr_loop loop;
    const vr_data *whole;
    vr_data data;     /* with the chosen rows */
    vr_point point;   /* shares all with the task's point but what goes by row */
    vr_point reached; /* likewise, for a stop */
    vr_start start;   /* of the next round */
    double *A, *row_lower, *row_upper;
    int *row; /* at each place */
    bool *is_chosen;
    int *wanted, *places;
    double *room_at;
    int rounds;
    bool is_guessing; /* the rounds do not yet pay for a checked answer */
    bool is_fresh;    /* the rows are those that the set-up chose */
} subset;

static int subset_size(const vr_data *data) {
    return data->columns * 5 / 2 + 12;
}

static bool is_tall(const vr_data *data) {
    return data->columns && data->A.rows / 2 >= subset_size(data);
}

static void take_rows(vr_point *to, const vr_point *from) {
    to->y = from->y;
    to->y_low = from->y_low;
    to->Ax = from->Ax;
    to->row_states = from->row_states;
    to->row_shift = from->row_shift;
}

/* Points `own` at the columns of a point of the whole problem. */
static void share_columns(vr_point *own, const vr_point *point) {
    const vr_point rows = *own;
    *own = *point;
    take_rows(own, &rows);
}

static void *lay_out(vr_arena *arena, const vr_data *data, const vr_form *form) {
    const int n = data->columns, m = data->A.rows, size = subset_size(data);
    subset measured, *placed = vr_take(arena, 1, sizeof *placed);
    subset *s = placed ? placed : &measured;
    s->form = form;
    s->data = *data;
    s->A = vr_take_matrix(arena, n, size);
    s->data.A = (vr_matrix){VR_ROW_MAJOR, size, n, n, s->A, NULL, NULL};
    s->data.row_lower = s->row_lower = vr_take_doubles(arena, size);
    s->data.row_upper = s->row_upper = vr_take_doubles(arena, size);
    s->row = vr_take_ints(arena, size);
    s->places = vr_take_ints(arena, size);
    s->room_at = vr_take_doubles(arena, size);
    vr_point_lay_out(&s->point, arena, &(vr_data){.A.rows = size});
    vr_point_lay_out(&s->reached, arena, &(vr_data){.A.rows = size});
    vr_loop_lay_out(&s->loop, arena, &s->data);
    s->is_chosen = vr_take(arena, (size_t)m, sizeof *s->is_chosen);
    s->wanted = vr_take_ints(arena, m);
    vr_arena inner = {0};
    form->lay_out(&inner, &s->data);
    s->room = vr_take(arena, inner.used, 1);
    return placed;
}

/* ---- The chosen rows ---- */

static void take_limits(subset *s, int place) {
    s->row_lower[place] = s->whole->row_lower[s->row[place]];
    s->row_upper[place] = s->whole->row_upper[s->row[place]];
}

static void choose(subset *s, int place, int i, vr_state state) {
    const vr_matrix At = vr_transposed(&s->whole->A);
    s->row[place] = i;
    s->is_chosen[i] = true;
    vr_matrix_gather(&At, NULL, i, 1, s->A + vr_at(0, place, At.rows), At.rows);
    take_limits(s, place);
    s->point.row_states[place] = state;
    s->point.y[place] = s->point.y_low[place] = s->point.row_shift[place] = 0;
    vr_yardstick_forget(&s->loop.judge.yardstick);
}

/* Takes the equalities and what the states hold, and fills up with rows from all over A. */
static void choose_first_rows(subset *s, const vr_state *states) {
    const vr_data *whole = s->whole;
    const int m = whole->A.rows, size = s->data.A.rows;
    int count = 0;
    memset(s->is_chosen, 0, (size_t)m * sizeof *s->is_chosen);
    for (int i = 0; i < m && count < whole->columns; i++)
        if (whole->row_lower[i] == whole->row_upper[i] || (states && states[i]))
            choose(s, count++, i, (vr_state)(states ? states[i] : VR_NOT_HELD));
    for (int i = 0, step = m / (size - count); count < size; i = (i + step) % m) {
        while (s->is_chosen[i]) i = (i + 1) % m;
        choose(s, count++, i, VR_NOT_HELD);
    }
}

static vr_set_up set_up_inner(subset *s, vr_error *error) {
    vr_arena arena = {s->room, 0};
    return vr_loop_set_up(&s->loop, s->form, s->form->lay_out(&arena, &s->data), &s->data, error);
}

static vr_set_up set_up(void *state, const vr_data *data, vr_error *error) {
    subset *s = state;
    s->whole = data;
    s->is_fresh = true;
    choose_first_rows(s, NULL);
    return set_up_inner(s, error);
}

/* Unless the form can take a row in, it is set up again before the next round. */
static void renew_row(subset *s, int place) {
    if (s->form->renew_row)
        s->form->renew_row(s->loop.state, place);
    else
        s->loop.form = NULL;
}

/* ---- The other rows ---- */

/* A point's, or a ray's, value and terms in each row are in `Ax`. A ray's limits are 0. */
typedef struct survey {
    const double *lower, *upper;
    vr_sums Ax;
    bool is_ray;
    int count;    /* of the rows outside the subset that are wanted in it */
    double worst; /* the largest miss among those, as a share of the row's terms */
    double terms; /* and the largest terms */
} survey;

static double room_of(const survey *v, int i) {
    const double lower = v->is_ray && isfinite(v->lower[i]) ? 0 : v->lower[i];
    const double upper = v->is_ray && isfinite(v->upper[i]) ? 0 : v->upper[i];
    return vr_min(v->Ax.value[i] - lower, upper - v->Ax.value[i]);
}

/* Between −1 and 1. */
static double relative_room(const survey *v, int i) {
    const double room = room_of(v, i);
    return room == 0 ? 0 : isinf(room) ? 1 : room / (v->Ax.size[i] + fabs(room));
}

/* Lists the rows outside the subset that have no more room than this share of their terms. */
static survey look_at(subset *s, const double *x, bool is_ray, vr_sums Ax, double share) {
    const vr_data *whole = s->whole;
    survey v = {.lower = whole->row_lower, .upper = whole->row_upper, .Ax = Ax, .is_ray = is_ray};
    vr_zero(whole->A.rows, Ax.value);
    vr_zero(whole->A.rows, Ax.size);
    vr_matrix_apply(&whole->A, x, Ax.value, Ax.size);
    const int listed = is_ray ? whole->A.rows
                              : vr_kernels()->list_tight(whole->A.rows, Ax.value, Ax.size, share,
                                                         v.lower, v.upper, s->wanted);
    for (int k = 0; k < listed; k++) {
        const int i = s->wanted[v.count] = is_ray ? k : s->wanted[k];
        v.count += !s->is_chosen[i] && !(is_ray && room_of(&v, i) > share * Ax.size[i]);
    }
    for (int k = 0; k < v.count && v.worst < GUESS_MISS; k++) {
        const double room = relative_room(&v, s->wanted[k]);
        v.worst = isnan(room) ? INFINITY : vr_max(-room, v.worst);
        v.terms = vr_max(Ax.size[s->wanted[k]], v.terms);
    }
    return v;
}

/* Lists the places whose rows are not held and have more than this room. */
static int find_places(subset *s, const survey *v, double least_room) {
    int count = 0;
    for (int place = 0; place < s->data.A.rows; place++) {
        s->room_at[place] = relative_room(v, s->row[place]);
        if (!s->point.row_states[place] && s->room_at[place] > least_room)
            s->places[count++] = place;
    }
    return count;
}

/* Neighbouring rows are often nearly alike, so each stretch of the wanted rows gives its worst. */
static void exchange(subset *s, const survey *v, int places, int count) {
    vr_select(s->places, places, count, s->room_at);
    for (int k = 0, at = 0; k < count; k++) {
        int worst = s->wanted[at];
        double least = INFINITY;
        for (const int end = (int)((k + 1LL) * v->count / count); at < end; at++) {
            const double room = relative_room(v, s->wanted[at]);
            if (room < least) {
                least = room;
                worst = s->wanted[at];
            }
        }
        const int place = s->places[k];
        s->is_chosen[s->row[place]] = false;
        choose(s, place, worst, VR_NOT_HELD);
        renew_row(s, place);
    }
}

/* Returns whether any rows came in. Rows that are only tight come in if all of them can. */
static bool bring_in(subset *s, const survey *v) {
    if (!v->count) return false;
    const bool is_broken = v->worst > VR_ROUNDING;
    int places = find_places(s, v, VR_SMALL);
    if (!is_broken && places < v->count) return false;
    if (!places) places = find_places(s, v, -INFINITY);
    if (!places) return false;
    exchange(s, v, places, is_broken ? vr_imin(v->count, places - places / 4) : v->count);
    return true;
}

/* ---- Solving ---- */

static void scatter(const subset *s, const double *values, double *out) {
    vr_zero(s->whole->A.rows, out);
    for (int place = 0; place < s->data.A.rows; place++) out[s->row[place]] = values[place];
}

static void scatter_rows(const subset *s, const vr_point *own, vr_point *point) {
    scatter(s, own->y, point->y);
    scatter(s, own->y_low, point->y_low);
    scatter(s, own->row_shift, point->row_shift);
    memset(point->row_states, VR_NOT_HELD, (size_t)s->whole->A.rows);
    for (int place = 0; place < s->data.A.rows; place++)
        point->row_states[s->row[place]] = own->row_states[place];
}

/* The point has the values of all rows at x, from the survey, so the subset's evaluation makes it
 * whole. */
static void map_back(subset *s, vr_point *point, bool is_optimum, const survey *v) {
    const vr_point rows = *point, *own = &s->point;
    *point = *own;
    take_rows(point, &rows);
    scatter_rows(s, own, point);
    point->precision = is_optimum ? (v->count ? VR_IN_DOUBLES : own->precision) : VR_UNEVALUATED;
    if (!is_optimum) return;
    scatter(s, own->Ax.low, point->Ax.low);
    for (int place = 0; place < s->data.A.rows; place++)
        point->Ax.value[s->row[place]] = own->Ax.value[place];
}

static bool start(void *state, vr_pass *pass, vr_start from) {
    subset *s = state;
    if (pass->phase == VR_PHASE_1 || from > VR_START_WARM) return false;
    share_columns(&s->point, pass->point);
    s->start = from;
    s->rounds = 0;
    s->is_guessing = s->form->renew_row && from != VR_START_WARM;
    for (int place = 0; place < s->data.A.rows; place++) take_limits(s, place);
    const bool keeps_rows = from == VR_START_WARM || (from <= VR_START_COLD && s->is_fresh);
    s->is_fresh = false;
    if (keeps_rows) return true;

    choose_first_rows(s, from == VR_START_POINT ? pass->point->row_states : NULL);
    for (int place = 0; place < s->data.A.rows; place++) renew_row(s, place);
    if (from == VR_START_POINT) {
        survey near = look_at(s, pass->point->x, false, pass->point->Ax, START_ROOM);
        near.worst = INFINITY;
        bring_in(s, &near);
    }
    return true;
}

/* A ray has no objective to show progress by, so rays get what all rows at once would cost. Returns
 * whether the ray meets no other row, or else sets `goes_on`. */
static bool survey_ray(subset *s, vr_sums Ax, bool *goes_on) {
    survey v = look_at(s, s->point.ray, true, Ax, -VR_ROUNDING);
    v.count *= v.worst > VR_ROUNDING;
    const double share = (double)s->whole->A.rows / s->data.A.rows;
    *goes_on = s->rounds < vr_max(share * share, LEAST_RAY_ROUNDS) && bring_in(s, &v);
    return !v.count;
}

/* Rows that are met only to rounding may stay outside, but leave it open whether x can move. */
static vr_pass_end settle(subset *s, vr_pass *pass, const vr_task *task, vr_status status,
                          const survey *v) {
    const bool others_hold = !v->count || (v->worst <= VR_ROUNDING && v->terms <= ORDINARY_TERMS);
    map_back(s, pass->point, status == VR_OPTIMAL, v);
    if (status == VR_INACCURATE) return task->has_guess ? VR_PASS_GUESSED : VR_PASS_FAILED;
    if (status != VR_INFEASIBLE && !others_hold) return VR_PASS_FAILED;
    pass->is_concluded = true;
    pass->warning = task->warning;
    pass->quality = task->quality;
    if (v->count && task->quality.uniqueness == VR_NOT_UNIQUE)
        pass->quality.uniqueness = VR_UNIQUENESS_UNKNOWN;
    if (status != VR_INFEASIBLE) return status == VR_OPTIMAL ? VR_PASS_MOVED : VR_PASS_RAY;
    vr_copy(s->data.A.rows, pass->point->ray, s->room_at);
    scatter(s, s->room_at, pass->point->ray);
    return VR_PASS_CERTIFICATE;
}

static vr_pass_end correct(void *state, vr_pass *pass) {
    subset *s = state;
    vr_task task = {&s->data, &s->point, pass->monitor, .tolerance = pass->judge->tolerance};
    for (; s->rounds < MOST_EXCHANGES && (s->loop.form || set_up_inner(s, NULL).units);
         s->rounds++) {
        const int64_t before = pass->monitor->progress.iterations;
        task.wanted = s->is_guessing ? VR_WANTS_GUESS : VR_WANTS_ANSWER;
        const vr_status status = vr_loop_run(&s->loop, &task, s->start);
        s->start = vr_is_stop(status)   ? VR_START_RESUME
                   : s->form->renew_row ? VR_START_WARM
                                        : VR_START_POINT;
        if (vr_is_stop(status)) return VR_PASS_STOPPED;

        bool goes_on = false;
        if (status == VR_UNBOUNDED && !survey_ray(s, pass->point->Ax, &goes_on) && !goes_on) break;
        if (goes_on) continue;
        const bool is_guess = s->is_guessing && status == VR_INACCURATE && task.has_guess;
        const survey v =
            look_at(s, s->point.x, false, pass->point->Ax, is_guess ? -GUESS_MISS : VR_SMALL);
        const bool has_moved = pass->monitor->progress.iterations > before || !s->rounds;
        if (is_guess)
            s->is_guessing = has_moved && bring_in(s, &v);
        else if (!((status == VR_OPTIMAL || status == VR_UNBOUNDED) && bring_in(s, &v)))
            return settle(s, pass, &task, status, &v);
    }
    map_back(s, pass->point, false, NULL);
    return VR_PASS_FAILED;
}

static bool salvage(void *state, vr_point *point, bool is_abandoned) {
    subset *s = state;
    share_columns(&s->reached, point);
    vr_point_copy_rows(&s->data, &s->point, &s->reached);
    const bool goes_on = vr_loop_salvage(&s->loop, &s->reached, is_abandoned);
    scatter_rows(s, &s->reached, point);
    return goes_on && !is_abandoned;
}

static void solve_active(void *state, const vr_point *point, double *z, double *miss) {
    subset *s = state;
    (void)point;
    for (int place = 0; place < s->data.A.rows; place++) s->room_at[place] = miss[s->row[place]];
    s->form->solve_active(s->loop.state, &s->point, z, s->room_at);
    scatter(s, s->room_at, miss);
}

static bool tighten(void *state, vr_lag lag) {
    subset *s = state;
    return s->form->tighten(s->loop.state, lag);
}

/* ---- The two forms ---- */

static bool suits_dual(const vr_data *data) {
    return is_tall(data) && vr_dual_form.suits(data);
}

static void *lay_out_dual(vr_arena *arena, const vr_data *data) {
    return lay_out(arena, data, &vr_dual_form);
}

static void *lay_out_weighted(vr_arena *arena, const vr_data *data) {
    return lay_out(arena, data, &vr_weighted_form);
}

const vr_form vr_dual_on_rows = {.backend = VR_BACKEND_DENSE,
                                 .suits = suits_dual,
                                 .lay_out = lay_out_dual,
                                 .set_up = set_up,
                                 .start = start,
                                 .correct = correct,
                                 .solve_active = solve_active,
                                 .salvage = salvage};

const vr_form vr_weighted_on_rows = {.backend = VR_BACKEND_DENSE,
                                     .reads_vectors = true,
                                     .suits = is_tall,
                                     .lay_out = lay_out_weighted,
                                     .set_up = set_up,
                                     .start = start,
                                     .correct = correct,
                                     .solve_active = solve_active,
                                     .salvage = salvage,
                                     .tighten = tighten};
