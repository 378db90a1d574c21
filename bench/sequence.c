/* Times a sequence of QPs from C, for the comparison with DAQP's own clock, which leaves Python
 * out. compare/solvers.py loads this file with ctypes. */
#include "clock.h"
#include "vrsolve.h"

#include <math.h>
#include <string.h>

VR_API double time_sequence(int columns, int rows, int steps, int warm, const double *P,
                            const double *A, const double *vectors, double *answers);

/* P and A are row-major and serve every step. For each step, `vectors` holds c, lower, upper,
 * row_lower and row_upper, and `answers` gets x and the row multipliers. Returns the seconds spent
 * in set-up, updates and solves, or NaN if a step did not end optimal. */
double time_sequence(int columns, int rows, int steps, int warm, const double *P, const double *A,
                     const double *vectors, double *answers) {
    const size_t n = (size_t)columns, m = (size_t)rows;
    vr_problem *problem = NULL;
    vr_solver *solver = NULL;
    double seconds = 0;
    for (int step = 0; step < steps; step++, vectors += 3 * n + 2 * m, answers += n + m) {
        vr_data data = {.c = vectors,
                        .lower = vectors + n,
                        .upper = vectors + 2 * n,
                        .row_lower = vectors + 3 * n,
                        .row_upper = vectors + 3 * n + m};
        const double start = now();
        int ready;
        if (solver) {
            ready = vr_update(solver, &data, NULL) == VR_OK;
        } else {
            data.P = vr_row_major(columns, columns, P);
            data.A = vr_row_major(rows, columns, A);
            data.borrow = 1;
            problem = vr_problem_new(&data, NULL);
            solver = problem ? vr_solver_new(problem, NULL, NULL) : NULL;
            ready = solver != NULL;
        }
        const vr_result *result = ready ? vr_solve(solver, NULL) : NULL;
        seconds += now() - start;

        if (!result || result->status != VR_OPTIMAL) {
            seconds = NAN;
            break;
        }
        memcpy(answers, result->x, n * sizeof *answers);
        if (m) memcpy(answers + n, result->row_duals, m * sizeof *answers);
        if (!warm) {
            vr_solver_free(solver);
            vr_problem_free(problem);
            solver = NULL;
            problem = NULL;
        }
    }
    vr_solver_free(solver);
    vr_problem_free(problem);
    return seconds;
}
