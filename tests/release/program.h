/* What the programs of all releases share. It may use only what 0.1.0 has. */
#ifndef PROGRAM_H
#define PROGRAM_H

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <vrsolve.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
#define VECTOR(...) ((const double[]){__VA_ARGS__})
#define HOLDS(values, ...)                                                                         \
    all_near(values, VECTOR(__VA_ARGS__), sizeof VECTOR(__VA_ARGS__) / sizeof(double))

/* An object that ends where a forbidden page begins, so that going past its end is a crash. */
#define FENCED(type, ...) fenced(&(type){__VA_ARGS__}, sizeof(type))

static vr_error *error;

static inline void check(bool ok, const char *condition, int line) {
    if (ok) return;
    fprintf(stderr, "line %d: %s (last error: %s)\n", line, condition, error ? error->message : "");
    exit(1);
}

static inline void *fenced(const void *object, size_t size) {
    const size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    return memcpy(pages + page - size, object, size);
}

static inline bool near(double value, double expected) {
    return value == expected || fabs(value - expected) <= 1e-9;
}

static inline bool all_near(const double *values, const double *expected, size_t count) {
    for (size_t k = 0; k < count; k++)
        if (!values || !near(values[k], expected[k])) return false;
    return true;
}

static inline bool is(const char *text, const char *expected) {
    return text && strcmp(text, expected) == 0;
}

static inline vr_solver *solver_of(vr_problem *problem, const vr_options *options) {
    CHECK(problem != NULL);
    vr_solver *solver = vr_solver_new(problem, options, error);
    CHECK(solver != NULL);
    vr_problem_free(problem);
    return solver;
}

static inline const vr_result *solve(vr_solver *solver, vr_status status) {
    const vr_result *result = vr_solve(solver, error);
    CHECK(result && result->status == status);
    return result;
}

static inline void count(const char *message, void *calls) {
    *(int *)calls += strlen(message) > 0;
}

#endif
