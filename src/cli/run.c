/* One solve at a terminal: the progress line, Ctrl-C and the trace. */
#include "cli.h"

#include <float.h>
#include <math.h>
#include <signal.h>
#include <stdatomic.h>
#include <time.h>
#include <unistd.h>

#define QUIET_SECONDS 1.0 /* shorter solves show no progress */

static atomic_int interrupted_at; /* 0, or the second of the first Ctrl-C, counted from 1 */

/* A later Ctrl-C ends the program. One right after the first is the same one, sent to the process
 * and again to its group. */
static void on_interrupt(int number) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    const int second = (int)now.tv_sec + 1;
    if (!interrupted_at) interrupted_at = second;
    if (second < interrupted_at + 2) return;
    signal(number, SIG_DFL);
    raise(number);
}

void show_progress(const char *line) {
    static bool shown;
    if (*line ? isatty(STDERR_FILENO) : shown) fprintf(stderr, "\r%s\033[K", line);
    shown = *line && isatty(STDERR_FILENO);
}

static int on_progress(const vr_progress *progress, void *context) {
    const arguments *given = context;
    if (progress->seconds >= QUIET_SECONDS && !given->trace) {
        char line[80], bits[24] = "";
        if (given->exact || progress->bits > DBL_MANT_DIG)
            snprintf(bits, sizeof bits, ", %d bits", progress->bits);
        snprintf(line, sizeof line, "solving: %.0f s, %lld iterations%s (Ctrl-C stops)",
                 progress->seconds, (long long)progress->iterations, bits);
        show_progress(line);
    }
    return interrupted_at;
}

static void print_trace_row(FILE *out, char letter, const double *values, int count) {
    if (!values) return;
    fprintf(out, "  %c", letter);
    for (int j = 0; j < count; j++) fprintf(out, " %17.11g", values[j] + 0.0);
    fputc('\n', out);
}

static void on_trace(const vr_trace *trace, void *context) {
    FILE *out = ((const arguments *)context)->json ? stderr : stdout;
    fprintf(out, "iteration %lld\n", (long long)trace->iteration);
    print_trace_row(out, 'x', trace->x, trace->columns);
    print_trace_row(out, 'F', trace->F, trace->columns);
    print_trace_row(out, 'G', trace->G, trace->columns);
}

static bool has_linear_objective(const vr_data *data) {
    for (int j = 0; data->P.layout == VR_ABSENT && j < data->columns; j++)
        if (data->c[j] != 0) return true;
    return false;
}

answer run_solver(const arguments *given, vr_problem *problem, const char *target) {
    const vr_data *data = vr_problem_data(problem);
    if (given->method == VR_METHOD_PAPER && isnan(given->z0) && has_linear_objective(data))
        quit(EXIT_USAGE,
             "on an LP, --method paper needs --z0: a value that the objective cannot pass");
    const vr_fallback fallback = given->no_exact_fallback ? VR_FALLBACK_NEVER : VR_FALLBACK_ALWAYS;
    const vr_options options = {.method = given->method,
                                .tolerance = given->tolerance,
                                .iteration_limit = given->iteration_limit,
                                .time_limit = given->time_limit,
                                .progress = on_progress,
                                .trace = given->trace ? on_trace : NULL,
                                .context = (void *)given,
                                .epsilon = given->epsilon,
                                .z0 = isnan(given->z0) ? 0 : given->z0,
                                .max_bits = given->max_bits,
                                .exact_fallback = fallback,
                                .backend = given->backend};
    vr_error error;
    vr_solver *solver = vr_solver_new(problem, &options, &error);
    if (!solver) quit(EXIT_ERROR, "%s", error.message);
    if (given->warm_start) warm_start(solver, data, given->warm_start, target);

    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART},
              NULL);
    const vr_result *result = vr_solve(solver, &error);
    show_progress("");
    if (!result) quit(EXIT_ERROR, "%s", error.message);
    if (result->warning) warn("%s", result->warning);
    return (answer){problem, solver, data, result, target, 0};
}

void free_answer(answer *solved) {
    vr_solver_free(solved->solver);
    vr_problem_free(solved->problem);
}

exit_code exit_code_of(const vr_result *result) {
    switch (result->status) {
    case VR_OPTIMAL: return EXIT_SOLVED;
    case VR_INFEASIBLE: return EXIT_INFEASIBLE;
    case VR_UNBOUNDED: return EXIT_UNBOUNDED;
    case VR_APPROXIMATE: return result->verdict == VR_VERDICT_SOLVED ? EXIT_SOLVED : EXIT_NO_ANSWER;
    case VR_ITERATION_LIMIT:
    case VR_TIME_LIMIT: return EXIT_LIMIT;
    case VR_INTERRUPTED: return EXIT_INTERRUPTED;
    default: return EXIT_NO_ANSWER;
    }
}
