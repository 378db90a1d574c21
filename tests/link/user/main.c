/* A user's program, in C and in C++. It needs the BLAS, and zlib through the file reader. */
#include <stdio.h>
#include <vrsolve.h>

int main(void) {
    const double E[] = {1, 0, 1, 0, 0, 1}, f[] = {2, 1, -1};
    double x[2];
    vr_outcome outcome;
    vr_error error;
    if (vr_nnls(vr_row_major(3, 2, E), f, x, &outcome, &error)) return 1;
    if (vr_read("no such file", NULL, &error) || error.code != VR_ERROR_IO) return 1;
    printf("%s %g %g\n", vr_status_name(outcome.status), x[0], x[1]);
    return 0;
}
