/* The settings that a model is solved in, and the count of what the judge has said of each. */
#ifndef VR_TESTS_EXACT_TRIAL_H
#define VR_TESTS_EXACT_TRIAL_H

#include "judge.h"

/* By default, with the exact fallback. The others are in doubles alone: by default, on the sparse
 * back end, and from each dense form on that the plan would not have begun with. */
enum { WITH_FALLBACK, IN_DOUBLES, SPARSE, SETTINGS = 8 };

enum { MOST_ITERATIONS = 20000 }; /* far more than any of these models needs */

/* NULL if the setting's form does not suit, or is the default's. */
vr_solver *solver_in_setting(const model *q, int setting, int iteration_limit);

/* Gives the solver the model's vectors, and its weights and P if they have changed. */
void update_in_setting(vr_solver *solver, const model *q, int setting, bool has_new_matrices);

typedef struct tally {
    long first, count;
    bool is_verbose; /* prints every blemish, not only the faults */
    long seen[SETTINGS][VERDICTS];
} tally;

/* From `PROGRAM [COUNT [FIRST]]`. */
tally tally_for(int argc, char **argv, long usual_count);

/* Counts a verdict, and prints it after `what` if it is a fault. truth may be NULL. */
void note(tally *t, int setting, verdict v, const char *what, const vr_result *found,
          const vr_result *truth);

/* Prints the table. Fails on any wrong answer, and if more than these shares of the answers with
 * the fallback, and of those on the sparse back end, are `inaccurate`. */
void assert_tally(const tally *t, double inaccurate, double inaccurate_if_sparse);

#endif
