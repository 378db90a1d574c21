#include "example.h"

#include <math.h>

static long double true_b(int m, int i) {
    long double sum = 0;
    for (int j = m; j >= 1; j--) sum += 1.0L / (i + j);
    return sum;
}

static long double true_c(int m, int j) {
    return true_b(m, j) + 1.0L / (j + 1);
}

void make_example(example *e, int m) {
    e->m = m;
    for (int i = 1; i <= m; i++) {
        for (int j = 1; j <= m; j++) e->A[(i - 1) * m + j - 1] = 1.0 / (i + j);
        e->b[i - 1] = (double)true_b(m, i);
        e->c[i - 1] = (double)true_c(m, i);
    }
}

/* Unlike fmax, this keeps a NaN. */
static double larger(double a, double b) {
    return isnan(a) || a > b ? a : b;
}

double objective_error(int m, const double *x) {
    long double error = 0, optimum = 0;
    for (int j = 1; j <= m; j++) {
        error += true_c(m, j) * (x[j - 1] - 1.0L);
        optimum += true_c(m, j);
    }
    return (double)fabsl(error / optimum);
}

double violation(int m, const double *x) {
    double worst = 0;
    for (int i = 1; i <= m; i++) {
        long double excess = 0;
        for (int j = 1; j <= m; j++) excess += (x[j - 1] - 1.0L) / (i + j);
        worst = larger(larger((double)(excess / true_b(m, i)), -x[i - 1]), worst);
    }
    return worst;
}

double x_error(int m, const double *x) {
    double worst = 0;
    for (int j = 0; j < m; j++) worst = larger(fabs(x[j] - 1), worst);
    return worst;
}
