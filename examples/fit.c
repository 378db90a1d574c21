/* A constrained fit: the shares of three materials that best explain a measured spectrum. */
#include <stdio.h>
#include <vrsolve.h>

int main(void) {
    const double spectra[] = {0.9, 0.1, 0.3, 0.7, 0.4, 0.2, 0.2, 0.8, 0.3, 0.1, 0.5, 0.9};
    const double measured[] = {0.62, 0.60, 0.41, 0.20}, ones[] = {1, 1, 1}, zeros[3] = {0};
    const vr_data data = {.E = vr_row_major(4, 3, spectra),
                          .f = measured,
                          .A = vr_row_major(1, 3, ones), /* the shares add up to 1 */
                          .row_lower = ones,
                          .row_upper = ones,
                          .lower = zeros};
    vr_error error;
    vr_problem *problem = vr_problem_new(&data, &error);
    vr_solver *solver = problem ? vr_solver_new(problem, NULL, &error) : NULL;
    const vr_result *result = solver ? vr_solve(solver, &error) : NULL;

    if (!result)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("%s: shares %.3f, %.3f, %.3f\n", vr_status_name(result->status), result->x[0],
               result->x[1], result->x[2]);
    const int failed = !result || result->status != VR_OPTIMAL;
    vr_solver_free(solver);
    vr_problem_free(problem);
    return failed;
}
