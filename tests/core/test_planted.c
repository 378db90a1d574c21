/* test_planted [COUNT [FIRST]] solves the planted problems with seeds from FIRST on: each as it is,
 * and then permuted, with repeated rows, and rescaled by up to 1e12 either way. Every tenth seed
 * adds a tall one. Doubles must do so alone too, as they have to in a build without GMP. */
#include "plant.h"

#include <stdio.h>

typedef struct tally {
    long first, count;
    vr_fallback fallback;
    vr_backend backend;
    long solves, wrong, inaccurate;
} tally;

static void judge(tally *t, const planted *problem, long seed, const char *form) {
    const vr_data data = data_of(problem);
    /* Far more iterations than any of these needs: a hang becomes a wrong status. */
    vr_solver *solver = solver_for(&data, &(vr_options){.iteration_limit = 200000,
                                                        .exact_fallback = t->fallback,
                                                        .backend = t->backend});
    const vr_result *result = vr_solve(solver, NULL);
    const char *fault = result ? fault_of(problem, result) : "an error";
    t->solves++;
    if (fault) {
        *(result && result->status == VR_INACCURATE ? &t->inaccurate : &t->wrong) += 1;
        print_message("seed %ld %s: %s for %s; n %d, m %d, p %d%s\n", seed, form, fault,
                      vr_status_name(problem->status), problem->n, problem->m, problem->p,
                      problem->has_P ? ", P" : "");
    }
    vr_solver_free(solver);
}

static void try_seed(tally *t, long k) {
    uint64_t seed = (uint64_t)k << 32;
    planted problem = plant(&seed, k % 500 == 499 ? 150 : k % 10 == 9 ? 40 : k % 2 ? 12 : 5);
    judge(t, &problem, k, "plain");
    disguise(&seed, &problem, k % 3 ? 1e12 : 1e4);
    judge(t, &problem, k, "disguised");
    free_planted(&problem);
    if (k % 10 != 4) return;
    problem = plant_tall(&seed, k % 500 == 4 ? 50 : 10);
    judge(t, &problem, k, "tall");
    disguise(&seed, &problem, k % 3 ? 1e12 : 1e4);
    judge(t, &problem, k, "tall, disguised");
    free_planted(&problem);
}

static void planted_answers_are_found(void **state) {
    const long old_faults[] = {7296, 8320, 29554, 88942, 25099, 43031};
    tally *t = *state;
    for (int k = 0; !t->first && k < COUNT(old_faults); k++) try_seed(t, old_faults[k]);
    for (long k = t->first; k < t->first + t->count; k++) try_seed(t, k);
    print_message("%ld problems, %ld solves: %ld wrong, %ld inaccurate\n", t->count, t->solves,
                  t->wrong, t->inaccurate);
    assert_true(t->solves > 0);
    assert_int_equal(t->wrong, 0);
    /* The sparse form may give up more often, since by default the dense ones follow it. */
    assert_true(t->inaccurate <= t->count / (t->backend == VR_BACKEND_SPARSE ? 50 : 10000));
}

int main(int argc, char **argv) {
    tally t = {.count = argc > 1 ? strtol(argv[1], NULL, 10) : 3000,
               .first = argc > 2 ? strtol(argv[2], NULL, 10) : 0};
    tally alone = t;
    alone.fallback = VR_FALLBACK_NEVER;
    tally sparse = alone;
    sparse.backend = VR_BACKEND_SPARSE;
    const struct CMUnitTest tests[] = {
        {.name = "by_default", .test_func = planted_answers_are_found, .initial_state = &t},
        {.name = "in_doubles_alone",
         .test_func = planted_answers_are_found,
         .initial_state = &alone},
        {.name = "sparse", .test_func = planted_answers_are_found, .initial_state = &sparse},
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
