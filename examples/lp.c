/* An LP: the most profitable mix of tables and chairs, and what more wood or labour is worth. */
#include <stdio.h>
#include <vrsolve.h>

int main(void) {
    const double profit[] = {70, 30}, needs[] = {4, 1, 3, 2}, stock[] = {80, 90}, zeros[2] = {0};
    const vr_data data = {.maximise = 1,
                          .c = profit,
                          .A = vr_row_major(2, 2, needs),
                          .row_upper = stock,
                          .lower = zeros};
    vr_error error;
    vr_problem *problem = vr_problem_new(&data, &error);
    vr_solver *solver = problem ? vr_solver_new(problem, NULL, &error) : NULL;
    const vr_result *result = solver ? vr_solve(solver, &error) : NULL;

    if (!result)
        fprintf(stderr, "%s\n", error.message);
    else
        printf("%s: %g tables and %g chairs earn %g; wood is worth %g and labour %g\n",
               vr_status_name(result->status), result->x[0], result->x[1], result->objective,
               result->row_duals[0], result->row_duals[1]);
    const int failed = !result || result->status != VR_OPTIMAL;
    vr_solver_free(solver);
    vr_problem_free(problem);
    return failed;
}
