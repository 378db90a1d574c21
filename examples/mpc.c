/* Model-predictive control: bring a cart to a target, with limits on its force and speed.
 *
 * The unknowns are the next HORIZON forces. The positions and speeds that follow are linear in
 * them, so each step is a least-squares problem with the same matrices and new vectors. */
#include <math.h>
#include <stdio.h>
#include <vrsolve.h>

enum { HORIZON = 20, STEPS = 80 };
static const double DT = 0.1, TARGET = 3, TOP_SPEED = 1, TOP_FORCE = 2;

static int control(vr_solver *solver, vr_error *error) {
    double position = 0, speed = 0, f[HORIZON], slower[HORIZON], faster[HORIZON];
    for (int step = 0; step < STEPS; step++) {
        for (int k = 0; k < HORIZON; k++) {
            f[k] = TARGET - position - (k + 1) * DT * speed;
            slower[k] = -TOP_SPEED - speed;
            faster[k] = TOP_SPEED - speed;
        }
        const vr_data changes = {.f = f, .row_lower = slower, .row_upper = faster};
        const vr_result *result =
            vr_update(solver, &changes, error) ? NULL : vr_solve(solver, error);
        if (!result || result->status != VR_OPTIMAL) return 1;

        speed += DT * result->x[0];
        position += DT * speed;
        if (step % 10 == 0)
            printf("t = %3.1f  position %6.3f  speed %6.3f  force %6.3f  (%d iterations)\n",
                   (step + 1) * DT, position, speed, result->x[0], (int)result->iterations);
    }
    return fabs(position - TARGET) > 1e-3;
}

int main(void) {
    double to_position[HORIZON][HORIZON] = {0}, to_speed[HORIZON][HORIZON] = {0};
    double lower[HORIZON], upper[HORIZON];
    for (int k = 0; k < HORIZON; k++) {
        for (int j = 0; j <= k; j++) {
            to_position[k][j] = (k - j + 1) * DT * DT;
            to_speed[k][j] = DT;
        }
        lower[k] = -TOP_FORCE;
        upper[k] = TOP_FORCE;
    }
    const vr_data data = {.E = vr_row_major(HORIZON, HORIZON, (const double *)to_position),
                          .ridge = 0.01,
                          .A = vr_row_major(HORIZON, HORIZON, (const double *)to_speed),
                          .lower = lower,
                          .upper = upper};
    vr_error error = {VR_OK, "the cart did not reach its target"};
    vr_problem *problem = vr_problem_new(&data, &error);
    vr_solver *solver = problem ? vr_solver_new(problem, NULL, &error) : NULL;
    const int failed = !solver || control(solver, &error);
    if (failed) fprintf(stderr, "%s\n", error.message);
    vr_solver_free(solver);
    vr_problem_free(problem);
    return failed;
}
