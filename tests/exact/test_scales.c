/* test_scales [COUNT [FIRST [TEST]]] tries, for each seed from FIRST on and in every setting:
 *
 *   - a sequence of solves on one solver, between which the data change by many powers of ten;
 *   - a model whose rows depend on each other;
 *   - two models of very different scales joined into one, each of which is judged alone.
 *
 * Given FIRST, it prints every blemish too. */
#include "trial.h"

#include <stdio.h>

enum { STEPS = 4 };

static const model_kind *any_kind(uint64_t *seed) {
    return below(seed, 2) ? &MODEL_KINDS[below(seed, MODEL_KIND_COUNT)]
                          : &DEPENDENT_KINDS[below(seed, DEPENDENT_KIND_COUNT)];
}

static void write_model(const model_kind *kind, uint64_t *seed, model *q) {
    memset(q, 0, sizeof *q);
    kind->write(seed, q);
}

/* By a power of two, so that the answer follows exactly. */
static double many_powers(uint64_t *seed, int least, int most) {
    return ldexp(1, (below(seed, 2) ? 1 : -1) * (least + below(seed, most - least + 1)));
}

static void scale_objective(model *q, double factor) {
    q->objective_bits += ilogb(factor);
    for (int j = 0; j < q->n; j++) q->c[j] *= factor;
    for (int i = 0; i < q->p; i++) q->weights[i] *= factor;
    for (int k = 0; q->has_P && k < q->n * q->n; k++) q->P[k / q->n][k % q->n] *= factor;
}

/* x grows by this factor, and the objective by its square. */
static void scale_x(model *q, double factor) {
    q->objective_bits += 2 * ilogb(factor);
    for (int j = 0; j < q->n; j++) q->c[j] *= factor, q->lower[j] *= factor, q->upper[j] *= factor;
    for (int i = 0; i < q->m; i++) q->row_lower[i] *= factor, q->row_upper[i] *= factor;
    for (int i = 0; i < q->p; i++) q->f[i] *= factor;
}

/* ---- Sequences ---- */

/* Makes q the first model with one change. Returns whether that reaches the weights or P. */
static bool upheave(uint64_t *seed, const model *first, model *q) {
    *q = *first;
    const double big = pow(10, 4 + below(seed, 15));
    switch (below(seed, 6)) {
    case 0:
    case 1: /* routes are closed */
        for (int j = 0, one_in = 2 + below(seed, 12); j < q->n; j++)
            if (isfinite(q->lower[j]) && !below(seed, one_in)) q->c[j] = big;
        return false;
    case 2: scale_objective(q, many_powers(seed, 10, 50)); return true;
    case 3: scale_x(q, many_powers(seed, 10, 30)); return false;
    case 4: /* the lack of a bound is spelled out */
        for (int j = 0; j < q->n; j++)
            if (isinf(q->upper[j]) && below(seed, 2)) q->upper[j] = fmax(q->lower[j], 0) + big;
        return false;
    default: revise(seed, q); return false;
    }
}

static void try_sequence(tally *t, long number) {
    static model first, q;
    uint64_t seed = (uint64_t)number << 32 | 1;
    const model_kind *kind = any_kind(&seed);
    write_model(kind, &seed, &first);
    bool had_new_matrices = upheave(&seed, &first, &q);
    vr_solver *solvers[SETTINGS];
    for (int k = 0; k < SETTINGS; k++) solvers[k] = solver_in_setting(&q, k, MOST_ITERATIONS);
    for (int step = 0; step < STEPS; step++) {
        bool has_new_matrices = false;
        if (step % 2) q = first;
        if (step == 2) has_new_matrices = upheave(&seed, &first, &q);
        char what[80];
        snprintf(what, sizeof what, "seed %ld, sequence of %s, step %d", number, kind->name, step);
        oracle o = consult(&q);
        for (int k = 0; k < SETTINGS; k++) {
            if (!solvers[k]) continue;
            if (step) update_in_setting(solvers[k], &q, k, has_new_matrices || had_new_matrices);
            const vr_result *result = vr_solve(solvers[k], NULL);
            note(t, k, judge(&o, result), what, result, o.truth);
        }
        dismiss(&o);
        if (step) had_new_matrices = has_new_matrices;
    }
    for (int k = 0; k < SETTINGS; k++) vr_solver_free(solvers[k]);
}

/* ---- Dependent rows ---- */

static void try_dependent(tally *t, long number) {
    static model q;
    uint64_t seed = (uint64_t)number << 32 | 2;
    const model_kind *kind = &DEPENDENT_KINDS[number % DEPENDENT_KIND_COUNT];
    write_model(kind, &seed, &q);
    char what[80];
    snprintf(what, sizeof what, "seed %ld, %s", number, kind->name);
    oracle o = consult(&q);
    for (int k = 0; k < SETTINGS; k++) {
        vr_solver *solver = solver_in_setting(&q, k, MOST_ITERATIONS);
        const vr_result *result = solver ? vr_solve(solver, NULL) : NULL;
        if (solver) note(t, k, judge(&o, result), what, result, o.truth);
        vr_solver_free(solver);
    }
    dismiss(&o);
}

/* ---- Pairs ---- */

/* Adds the other model's columns and rows after q's own. False if there is no room. */
static bool join(model *q, const model *other) {
    const int n = q->n, m = q->m, p = q->p;
    const size_t width = (size_t)other->n * sizeof(double);
    q->n += other->n, q->m += other->m, q->p += other->p;
    if (q->n > MOST_COLUMNS || q->m > MOST_ROWS || q->p > MOST_ROWS) return false;
    q->has_P |= other->has_P;
    memcpy(q->c + n, other->c, width);
    memcpy(q->lower + n, other->lower, width);
    memcpy(q->upper + n, other->upper, width);
    for (int j = 0; j < other->n; j++) memcpy(q->P[n + j] + n, other->P[j], width);
    for (int i = 0; i < other->m; i++) {
        memcpy(q->A[m + i] + n, other->A[i], width);
        q->row_lower[m + i] = other->row_lower[i], q->row_upper[m + i] = other->row_upper[i];
    }
    for (int i = 0; i < other->p; i++) {
        memcpy(q->E[p + i] + n, other->E[i], width);
        q->f[p + i] = other->f[i], q->weights[p + i] = other->weights[i];
    }
    return true;
}

static void try_pair(tally *t, long number) {
    static model parts[2], whole;
    uint64_t seed = (uint64_t)number << 32 | 3;
    const model_kind *kinds[2];
    do {
        for (int k = 0; k < 2; k++) write_model(kinds[k] = any_kind(&seed), &seed, &parts[k]);
        scale_objective(&parts[1], many_powers(&seed, 15, 55));
        if (below(&seed, 2)) scale_x(&parts[1], many_powers(&seed, 10, 25));
        whole = parts[0];
    } while (!join(&whole, &parts[1]));
    char what[80];
    snprintf(what, sizeof what, "seed %ld, %s beside %s", number, kinds[0]->name, kinds[1]->name);
    oracle oracles[2] = {consult(&parts[0]), consult(&parts[1])};
    for (int k = 0; k < SETTINGS; k++) {
        vr_solver *solver = solver_in_setting(&whole, k, MOST_ITERATIONS);
        const vr_result *result = solver ? vr_solve(solver, NULL) : NULL;
        if (solver) note(t, k, judge_parts(oracles, result), what, result, NULL);
        vr_solver_free(solver);
    }
    dismiss(&oracles[0]);
    dismiss(&oracles[1]);
}

/* ---- The runs ---- */

static tally run(const tally *asked, void (*try_seed)(tally *, long)) {
    tally t = *asked;
    for (long number = t.first; number < t.first + t.count; number++) try_seed(&t, number);
    return t;
}

static void sequences(void **asked) {
    const tally t = run(*asked, try_sequence);
    assert_tally(&t, 0.002, 0.12);
}

static void dependent_rows(void **asked) {
    const tally t = run(*asked, try_dependent);
    assert_tally(&t, 0.002, 0.05);
}

static void pairs(void **asked) {
    const tally t = run(*asked, try_pair);
    assert_tally(&t, 0.005, 0.3);
}

int main(int argc, char **argv) {
    tally asked = tally_for(argc, argv, 200);
    const struct CMUnitTest tests[] = {cmocka_unit_test_prestate(sequences, &asked),
                                       cmocka_unit_test_prestate(dependent_rows, &asked),
                                       cmocka_unit_test_prestate(pairs, &asked)};
    if (argc > 3) cmocka_set_test_filter(argv[3]);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
