/* Judges the default method's answers to a model by the exact method's. */
#ifndef VR_TESTS_EXACT_JUDGE_H
#define VR_TESTS_EXACT_JUDGE_H

#include "models.h"

typedef enum verdict {
    RIGHT,
    BORDERLINE,    /* the status differs, but rounding the data could make it the true one */
    BELOW_OPTIMUM, /* by no more than rounding the rows could gain */
    UNDERSTATED,   /* x is unique, and has six digits more than are claimed */
    INACCURATE,
    WRONG_STATUS, /* from here on, one is too many */
    WRONG_ROWS,
    WRONG_OBJECTIVE,
    WRONG_UNIQUENESS,
    OVERSTATED, /* by two digits or more */
    UNFINISHED,
    VERDICTS
} verdict;

extern const char *const VERDICT_NAMES[VERDICTS];

typedef struct oracle {
    const model *model;
    vr_solver *solver;
    const vr_result *truth;
    double movement[2]; /* of x under a faint tilt and a clear one; NaN until it is needed */
} oracle;

oracle consult(const model *q);
void dismiss(oracle *o);

verdict judge(oracle *o, const vr_result *result);

/* Of an answer to two models that are joined into one: its status, and each part's rows and
 * objective by the part's own scale. */
verdict judge_parts(oracle parts[2], const vr_result *result);

#endif
