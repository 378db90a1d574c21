/* Non-negative least squares in one call. */
#include <stdio.h>
#include <vrsolve.h>

int main(void) {
    const double E[] = {1, 1, 3, 2, 0, 1}, f[] = {2, 3, 2};
    double x[2];
    vr_outcome outcome;
    vr_error error;
    if (vr_nnls(vr_row_major(3, 2, E), f, x, &outcome, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }
    printf("%s: x = (%g, %g), residual %g\n", vr_status_name(outcome.status), x[0], x[1],
           outcome.residual_norm);
    return outcome.status != VR_OPTIMAL;
}
