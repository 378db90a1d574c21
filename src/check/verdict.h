/* The one place that concludes a status. It judges what a form claims on the problem as the user
 * gave it, by sizes of its own. The form's units only tell noise and clear margins. */
#ifndef VR_CHECK_VERDICT_H
#define VR_CHECK_VERDICT_H

#include "base/interleaved.h"
#include "check/check.h"
#include "check/units.h"

typedef enum vr_claim_kind {
    VR_CLAIMS_OPTIMUM,
    VR_CLAIMS_CERTIFICATE, /* in the point's ray */
    VR_CLAIMS_RAY          /* likewise, and x meets the rows */
} vr_claim_kind;

/* What a claim of an optimum rests on. */
typedef enum vr_grounds {
    VR_REFINED, /* the point has converged in doubled precision */
    VR_CLEAR,   /* it is evaluated in doubles, which will do if no sign or limit is in doubt */
    VR_RELAXED, /* the verdict has passed it on some of the rows, and the others have y = 0 */
    VR_PROVED   /* it has the doubles nearest to an answer in fractions; also of a ray */
} vr_grounds;

typedef struct vr_claim {
    vr_claim_kind kind;
    vr_grounds grounds;
    vr_units *units;  /* that tell noise in x and y; a reduction and a proof have none */
    double x_error;   /* as far as it is known */
    bool is_feasible; /* a point near the origin has met the rows */
    double objective, residual_norm; /* of an optimum that is proved */
} vr_claim;

/* Why a claim has failed. */
typedef enum vr_objection {
    VR_NO_OBJECTION,
    VR_ROWS_MISS,
    VR_SLOPES_REMAIN,
    VR_MISSES_MATTER, /* at their prices, they change the objective */
    VR_LIES_FAR_OUT,  /* so that its rounding could hide a contradiction */
    VR_NOT_CLEAR,     /* doubles cannot tell */
    VR_PROVES_NOTHING
} vr_objection;

typedef struct vr_ruling {
    vr_status status; /* VR_INACCURATE if there is an objection */
    vr_objection objection;
    double x_error;      /* that its rounding has made or its check has seen, at the least */
    bool has_ties;       /* or may have: the margins are not known to be clear */
    bool is_blurred;     /* the rows miss by amounts that could matter beside their huge terms */
    const char *warning; /* or NULL */
} vr_ruling;

/* If the claim holds, the point is left in doubles, within its bounds, evaluated and checked.
 * The x and y of an optimum that fails stay as they were. */
vr_ruling vr_conclude(vr_judge *judge, vr_point *point, const vr_claim *claim);

/* The same for a clear optimum of one of the fits in a bundle, which has no point of its own. A
 * held column's multiplier must pass `margin` times its norm. */
vr_status vr_conclude_lane(const vr_interleaved *fits, int lane, int lanes, const double *norm,
                           double margin, double tolerance);

#endif
