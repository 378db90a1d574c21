/* For an LP with many more rows than coupling columns: the weighted form solves its dual (see
 * lp_dual.h), so that cost follows the smaller dimension. The point that comes back is refined and
 * judged on the LP itself. */
#include "check/certificate.h"
#include "forms/forms.h"
#include "forms/weighted/weighted.h"
#include "passes/passes.h"
#include "passes/uniqueness.h"
#include "reduce/lp_dual.h"
#include "reduce/reductions.h"

enum { LEAST_ROWS = 16 };

typedef struct dualised {
    const vr_data *data;
    vr_lp_dual t;
    vr_point dual, reached; /* the second is for a stop */
    char *room;             /* for the weighted form */
    vr_loop loop;
    vr_start start; /* of its next run */
    vr_units units;
} dualised;

static bool suits(const vr_data *data) {
    const int most = data->A.rows / 2;
    return vr_is_linear(data) && data->A.rows >= LEAST_ROWS &&
           vr_count_coupling(data, most) <= most;
}

static void *lay_out(vr_arena *arena, const vr_data *data) {
    dualised measured, *placed = vr_take(arena, 1, sizeof *placed);
    dualised *form = placed ? placed : &measured;
    vr_lp_dual_lay_out(&form->t, arena, data, vr_count_coupling(data, data->columns));
    vr_point_lay_out(&form->dual, arena, &form->t.dual);
    vr_point_lay_out_copy(&form->reached, arena, &form->t.dual);
    vr_loop_lay_out(&form->loop, arena, &form->t.dual);
    vr_units_lay_out(&form->units, arena, data);
    vr_arena inner = {0};
    vr_weighted_form.lay_out(&inner, &form->t.dual);
    form->room = vr_take(arena, inner.used, 1);
    return placed;
}

static void solve_active(void *state, const vr_point *point, double *z, double *miss) {
    dualised *form = state;
    vr_lp_dual_solve(&form->t, form->data, point, &form->loop.refiner, &form->dual, z, miss);
}

/* A coupling column's unit is that of its multiplier in the dual. An auxiliary one's gives it the
 * size of the rest of its row. */
static void find_units(dualised *form) {
    const vr_lp_dual *t = &form->t;
    const vr_scaling *scaling = vr_weighted_scaling(form->loop.state);
    vr_units *units = &form->units;
    units->least_x = form->loop.refiner.units->least_x;
    units->least_z = form->loop.refiner.units->least_z;
    vr_zero(form->data->columns, units->column);
    for (int k = 0; k < t->room; k++)
        units->column[t->coupling[k]] = scaling->row[k] / scaling->objective;
    const double *row_unit = vr_row_units(form->data, units, &(vr_point){.scratch = t->product});
    for (const vr_auxiliary *aux = t->auxiliaries; aux < t->auxiliaries + t->auxiliary_count; aux++)
        units->column[aux->column] = row_unit[aux->row[0]] / fabs(aux->value[0]);
    units->has_rows = false;
}

static vr_set_up set_up(void *state, const vr_data *data, vr_error *error) {
    dualised *form = state;
    form->data = data;
    if (!vr_lp_dual_matrix(&form->t, data) || !vr_lp_dual_vectors(&form->t, data))
        return (vr_set_up){0};
    vr_arena arena = {form->room, 0};
    void *inner = vr_weighted_form.lay_out(&arena, &form->t.dual);
    vr_loop_set_up(&form->loop, &vr_weighted_form, inner, &form->t.dual, error);
    find_units(form);
    return (vr_set_up){.units = &form->units, .has_scaled = true};
}

/* Phase 1 is the same LP without its costs. */
static bool start(void *state, vr_pass *pass, vr_start from) {
    dualised *form = state;
    if (from > VR_START_WARM || !vr_lp_dual_vectors(&form->t, pass->data)) return false;
    if (from == VR_START_POINT) vr_lp_dual_guess(&form->t, pass->data, pass->point, &form->dual);
    form->start = from;
    return true;
}

/* A ray of the dual is Farkas's certificate. */
static bool finds_certificate(dualised *form, const vr_pass *pass) {
    double *y = pass->refiner->dy;
    vr_lp_dual_multipliers(&form->t, pass->data, form->dual.ray, true, y);
    vr_evaluate(pass->data, pass->point);
    const double *allowed = vr_allowed_misses(pass->judge, pass->point);
    return vr_clean_certificate(pass->data, pass->point, &form->units, y, allowed).margin > 1;
}

/* The dual's certificate is a ray, if the auxiliary columns need not follow it. */
static bool finds_ray(dualised *form, const vr_pass *pass) {
    double *direction = pass->refiner->dx;
    vr_zero(pass->data->columns, direction);
    for (int k = 0; k < form->t.room; k++) {
        const int j = form->t.coupling[k];
        direction[j] = -form->dual.ray[k] / form->units.column[j];
    }
    return vr_clean_ray(pass->data, pass->point, &form->units, direction);
}

/* The dual is solved once. A second pass only lets the loop see that what is left has stalled. */
static vr_pass_end correct(void *state, vr_pass *pass) {
    dualised *form = state;
    if (pass->number) return pass->number > 1 ? VR_PASS_FAILED : VR_PASS_MOVED;
    vr_task task = {&form->t.dual, &form->dual, pass->monitor, pass->judge->tolerance,
                    .wanted = VR_WANTS_OPTIMUM};
    const vr_status status = vr_loop_run(&form->loop, &task, form->start);
    form->start = VR_START_RESUME;
    if (vr_is_stop(status)) return VR_PASS_STOPPED;
    vr_lp_dual_answer(&form->t, pass->data, &form->dual, pass->point);
    if (status == VR_OPTIMAL) return VR_PASS_MOVED;
    if (status == VR_INFEASIBLE && finds_ray(form, pass)) return VR_PASS_RAY;
    return status == VR_UNBOUNDED && finds_certificate(form, pass) ? VR_PASS_CERTIFICATE
                                                                   : VR_PASS_FAILED;
}

static vr_promise error_bound(void *state, vr_pass *pass) {
    (void)state, (void)pass;
    return (vr_promise){INFINITY, INFINITY, .contraction = 0};
}

/* x is the dual's multipliers, and the auxiliary columns follow from them. */
static vr_probe probe(void *state, vr_pass *pass, const vr_cone *cone) {
    dualised *form = state;
    vr_require_evaluation(&form->t.dual, &form->dual, VR_DOUBLED);
    vr_pose_cone(&form->loop, &form->t.dual, &form->dual);
    const vr_uniqueness found =
        vr_weighted_probe_multipliers(form->loop.state, &form->dual, &form->loop.cone);
    const bool is_open = found == VR_UNIQUE
                             ? cone->may_be_narrower || form->loop.cone.may_be_narrower ||
                                   vr_has_tied_auxiliaries(&form->t, form->data, pass->point)
                             : !cone->has_ties || form->loop.cone.may_be_wider;
    return (vr_probe){.uniqueness = is_open ? VR_UNIQUENESS_UNKNOWN : found};
}

static bool salvage(void *state, vr_point *point, bool is_abandoned) {
    dualised *form = state;
    vr_point_copy(&form->t.dual, &form->dual, &form->reached);
    const bool goes_on = vr_loop_salvage(&form->loop, &form->reached, is_abandoned);
    vr_lp_dual_answer(&form->t, form->data, &form->reached, point);
    return goes_on && !is_abandoned;
}

const vr_form vr_weighted_on_dual = {.backend = VR_BACKEND_DENSE,
                                     .reads_vectors = true,
                                     .suits = suits,
                                     .lay_out = lay_out,
                                     .set_up = set_up,
                                     .start = start,
                                     .correct = correct,
                                     .solve_active = solve_active,
                                     .probe = probe,
                                     .salvage = salvage,
                                     .error_bound = error_bound};
