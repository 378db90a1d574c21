#include "support.h"

void check_near(double value, double expected, double tolerance, const char *text, const char *file,
                int line) {
    if (fabs(value - expected) <= tolerance) return;
    print_error("%s is %.17g, not %.17g within %.1e\n", text, value, expected, tolerance);
    _fail(file, line);
}

/* BLAS and LAPACK report an illegal argument to this, and then do nothing. The loader prefers ours
 * to their own, which only prints. */
void xerbla_(const char *routine, const int *argument, int length) {
    print_error("argument %d of %.*s is illegal\n", *argument, length, routine);
    mock_assert(false, "a legal argument", __FILE__, __LINE__);
}

/* Steele, Lea and Flood's SplitMix64. */
double uniform(uint64_t *seed) {
    uint64_t z = *seed += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return (double)((z ^ z >> 31) >> 11) * 0x1p-53;
}

double normal(uint64_t *seed) {
    const double radius = sqrt(-2 * log(1 - uniform(seed)));
    return radius * cos(2 * acos(-1) * uniform(seed));
}

int below(uint64_t *seed, int count) {
    return (int)(uniform(seed) * count);
}

double *doubles(int rows, int columns) {
    double *values = calloc((size_t)rows * (size_t)columns + 1, sizeof *values);
    if (!values) abort();
    return values;
}

/* Reflects each of `lines` vectors, which start `apart` and step by `step`, in a random plane. */
static void reflect(uint64_t *seed, int length, ptrdiff_t step, int lines, ptrdiff_t apart,
                    double *M) {
    double *v = doubles(length, 1), square = 0;
    for (int i = 0; i < length; i++) v[i] = normal(seed), square += v[i] * v[i];
    for (double *line = M; line < M + lines * apart; line += apart) {
        double product = 0;
        for (int i = 0; i < length; i++) product += v[i] * line[i * step];
        for (int i = 0; i < length; i++) line[i * step] -= 2 * product / square * v[i];
    }
    free(v);
}

void fill_conditioned(uint64_t *seed, int rows, int columns, double condition, double *M) {
    const int rank = rows < columns ? rows : columns;
    memset(M, 0, (size_t)rows * (size_t)columns * sizeof *M);
    for (ptrdiff_t k = 0; k < rank; k++)
        M[k * columns + k] = k ? pow(condition, (double)k / (1 - rank)) : 1;
    for (int k = 0; k < rank && k < 60; k++) {
        reflect(seed, rows, columns, columns, 1, M);
        reflect(seed, columns, 1, rows, columns, M);
    }
}

void multiply(int rows, int columns, const double *M, const double *x, double *out) {
    for (ptrdiff_t i = 0; i < rows; i++) {
        long double sum = 0;
        for (int j = 0; j < columns; j++) sum += (long double)M[i * columns + j] * x[j];
        out[i] = (double)sum;
    }
}

vr_solver *solver_for(const vr_data *data, const vr_options *options) {
    vr_error error;
    vr_problem *problem = vr_problem_new(data, &error);
    vr_solver *solver = problem ? vr_solver_new(problem, options, &error) : NULL;
    vr_problem_free(problem);
    if (solver) return solver;
    fail_msg("%s", error.message);
    abort();
}

const vr_result *solved(vr_solver *solver, vr_status expected) {
    vr_error error;
    const vr_result *result = vr_solve(solver, &error);
    if (!result) {
        fail_msg("%s", error.message);
        abort();
    }
    assert_string_equal(vr_status_name(result->status), vr_status_name(expected));
    return result;
}
