/* Algorithm VR, for
 *
 *     minimise ½‖h − Dx‖² + gᵀx   subject to   lower ≤ x ≤ upper.
 *
 * The caller gives the residual r = h − Dx at the starting x rather than h. Active variables have
 * their columns in the factor and sit at the minimum over those columns. Passive ones stay where
 * they are, mostly on a bound. In the paper's letters, for a passive column d(j):
 *
 *     F(j) = d(j)ᵀr − g(j)   how fast the objective falls as x(j) rises
 *     G(j)                   the squared distance of d(j) from the span of the active columns
 *
 * so that making j active gains F²/2G. Nothing here allocates.
 *
 * VR cannot cycle: a variable in the way is dropped, but the entering one keeps its F until it has
 * moved, so every entry lowers the objective. Against rounding, an entry needs an F above its error
 * bound, and a run ends as VR_ENGINE_STALLED after far more entries than any problem needs. */
#ifndef VR_ENGINE_ENGINE_H
#define VR_ENGINE_ENGINE_H

#include "base/monitor.h"
#include "engine/pricing.h"

typedef enum vr_ending {
    VR_ENGINE_GOING,
    VR_ENGINE_OPTIMAL,
    VR_ENGINE_RAY,     /* accepts_ray said yes */
    VR_ENGINE_FLAT,    /* a dependent column would gain, but rounding would set how far it moves */
    VR_ENGINE_STOPPED, /* by the monitor */
    VR_ENGINE_STALLED
} vr_ending;

/* A passive variable on its way in. */
typedef struct vr_entrant {
    int j;          /* VR_NONE between entries */
    int sign, side; /* of its move, and of zero */
    double F;       /* along its move; 0 means: go on, though nothing is gained */
    double length;  /* of the direction in which it and the active ones move, weighted by ‖d‖ */
} vr_entrant;

typedef struct vr_engine {
    /* The problem, which the caller writes. */
    vr_columns D;
    vr_variables v;
    double *r;
    double enough;    /* a ‖r‖ at which to stop early; −∞ for none */
    double long_move; /* a move of a dependent column that ends the run as flat; ∞ for none */
    int patience;     /* entries after which a run ends as stalled; 0 for the most that any needs */
    vr_monitor *monitor;

    /* Is shown a direction in x along which the objective seems to fall for ever, if it curves by
     * no more than ray_distance of its length. NULL accepts all. */
    double ray_distance;
    bool (*accepts_ray)(void *context, const double *direction);
    void (*before_move)(void *context); /* optional */
    void *context;

    vr_factor *factor;
    const vr_span *active;
    vr_pricing pricing;

    vr_ending ending;
    vr_entrant in;
    double *step;    /* of the active variables, by place */
    double r_error;  /* a bound on the rounding in r */
    int64_t entries; /* in this run */
    int64_t refreshed_at;
    bool is_refresh_due, has_met_flat;

    double *ray, *ray_high, *ray_low, *ray_correction, *sample;
    vr_state *wanted_side;
} vr_engine;

/* For at most `rows` rows, `full` columns of any kind and `single` columns of one entry. */
void vr_engine_lay_out(vr_engine *vr, vr_arena *arena, int rows, int full, int single,
                       vr_pricing_rule rule, vr_factor_kind kind);

/* Call this once D is written. It makes the listed columns active, as far as they are independent
 * and there is room. With g_left, their v.side must be set. */
void vr_engine_start_with(vr_engine *vr, const int *list, int count);

/* Call this once a passive column of a dense D has been rewritten. It needs Dantzig's rule. */
void vr_engine_renew(vr_engine *vr, int j);

/* Makes Dantzig's rule weigh each column by a rough estimate of its present G, not by ‖d‖². */
void vr_engine_sample_G(vr_engine *vr);

/* Minimises, from the present active set. Between runs the caller may change all but D. */
vr_ending vr_engine_run(vr_engine *vr);

/* The same for a probe, whose changes of the active set are limited and counted by themselves. */
vr_ending vr_engine_run_briefly(vr_engine *vr, int64_t limit, int64_t *changes);

/* Takes a stopped run on from the very step that it was about to make. */
vr_ending vr_engine_resume(vr_engine *vr);

/* After a run on an LP: moves passive variables that lie between their bounds, and whose F is 0,
 * until x is a vertex. */
vr_ending vr_engine_to_vertex(vr_engine *vr);

/* ---- Single steps ---- */

/* Makes j the entrant, and sets vr->step to how the active variables follow a move by `sign`. */
void vr_engine_offer(vr_engine *vr, int j, int sign);

/* Whether rounding could account for the entrant's distance from the active columns. */
bool vr_engine_is_dependent(const vr_engine *vr);

/* Computes the entrant's F directly along its direction, and returns a bound on its error. */
double vr_engine_find_F(vr_engine *vr);

/* The entrant, once reflected, takes its place; the variable at a place leaves it. */
void vr_engine_add(vr_engine *vr);
void vr_engine_drop(vr_engine *vr, int place);

#endif
