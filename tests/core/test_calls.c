/* VR is to run on dlarfg, dlarf, dlartg, drot and dtrsv. The linker sends the library's calls here,
 * and those that have work to do are counted. */
#include "support.h"

#include "base/blas.h"

typedef struct counts {
    long dlarfg, dlarf, dlartg, drot, dtrsv;
} counts;

static counts calls;

#define REAL(name) VR_JOIN(__real_, name)
#define WRAP(name) VR_JOIN(__wrap_, name)

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
__typeof__(LAPACK(dlarfg)) REAL(LAPACK(dlarfg)), WRAP(LAPACK(dlarfg));
__typeof__(LAPACK_DLARF) REAL(LAPACK_DLARF), WRAP(LAPACK_DLARF);
__typeof__(LAPACK_DLARTG) REAL(LAPACK_DLARTG), WRAP(LAPACK_DLARTG);
__typeof__(BLAS(drot)) REAL(BLAS(drot)), WRAP(BLAS(drot));
__typeof__(BLAS(dtrsv)) REAL(BLAS(dtrsv)), WRAP(BLAS(dtrsv));

int WRAP(LAPACK(dlarfg))(int n, double *alpha, double *x, int step, double *tau) {
    calls.dlarfg += n > 1;
    return REAL(LAPACK(dlarfg))(n, alpha, x, step, tau);
}

void WRAP(LAPACK_DLARF)(const char *side, const int *m, const int *n, const double *v,
                        const int *step, const double *tau, double *C, const int *ld, double *work,
                        size_t length) {
    calls.dlarf += *m && *n;
    REAL(LAPACK_DLARF)(side, m, n, v, step, tau, C, ld, work, length);
}

void WRAP(LAPACK_DLARTG)(const double *f, const double *g, double *c, double *s, double *r) {
    calls.dlartg++;
    REAL(LAPACK_DLARTG)(f, g, c, s, r);
}

void WRAP(BLAS(drot))(int n, double *x, int x_step, double *y, int y_step, double c, double s) {
    calls.drot += n > 0;
    REAL(BLAS(drot))(n, x, x_step, y, y_step, c, s);
}

void WRAP(BLAS(dtrsv))(enum CBLAS_ORDER order, enum CBLAS_UPLO half, enum CBLAS_TRANSPOSE turn,
                       enum CBLAS_DIAG diagonal, int n, const double *L, int ld, double *x,
                       int step) {
    calls.dtrsv += n > 0;
    REAL(BLAS(dtrsv))(order, half, turn, diagonal, n, L, ld, x, step);
}
// NOLINTEND(bugprone-reserved-identifier)

/* Example 3: the LP with the matrix 1/(i + j) and the solution x = 1. VRA ignores the objective, so
 * it gets the rows as the equations that they are at that solution. */
static void count_on_hilbert(vr_method method, int m) {
    double *A = doubles(m, m), *b = doubles(m, 1), *c = doubles(m, 1), *zeros = doubles(m, 1);
    for (int i = 0; i < m; i++)
        for (int j = 0; j < m; j++) {
            const double entry = A[i * m + j] = 1.0 / (i + j + 2);
            b[i] += entry;
            c[j] += i ? entry : 2 * entry;
        }
    vr_solver *solver = solver_for(&(vr_data){.maximise = 1,
                                              .c = c,
                                              .A = vr_row_major(m, m, A),
                                              .row_lower = method == VR_METHOD_PAPER ? NULL : b,
                                              .row_upper = b,
                                              .lower = zeros},
                                   &(vr_options){.method = method, .z0 = 10 * m});
    calls = (counts){0};
    const vr_result *result = solved(solver, VR_APPROXIMATE);
    long positive = 0;
    for (int j = 0; j < m; j++) positive += result->x[j] > 0;

    /* Each of those has entered by a reflection, unless it had but one row left, and a solve. */
    assert_true(positive > 1);
    assert_true(calls.dlarfg >= positive - 1 && calls.dlarf >= positive - 1);
    assert_true(calls.dtrsv >= positive);
    assert_true(calls.dlartg > 0 && calls.drot >= calls.dlartg);
    vr_solver_free(solver);
    free(A), free(b), free(c), free(zeros);
}

/* Rotations need a column that leaves, which smaller ones may not have. */
static const int SIZES[] = {10, 12, 40, 150, 300};

TEST(the_papers_method_calls_all_five_at_every_size) {
    for (int k = 0; k < COUNT(SIZES); k++) count_on_hilbert(VR_METHOD_PAPER, SIZES[k]);
}

TEST(vra_calls_all_five_at_every_size) {
    for (int k = 0; k < COUNT(SIZES); k++) count_on_hilbert(VR_METHOD_FEASIBILITY, SIZES[k]);
}

enum { LARGE = 400, ENTERING = 5 };

/* A re-solve makes no guess, so its columns enter one at a time. */
static const vr_result *count_on_update(vr_solver *solver, const vr_data *changes) {
    solved(solver, VR_OPTIMAL);
    assert_int_equal(vr_update(solver, changes, NULL), VR_OK);
    calls = (counts){0};
    return solved(solver, VR_OPTIMAL);
}

/* The sparse row and the column of zeros keep this fit from the forms that use the normal
 * equations. */
TEST(a_variable_enters_a_large_fit_by_dlarfg) {
    enum { N = 70 };
    uint64_t seed = 1;
    double *E = doubles(LARGE, N), f[LARGE], x[N] = {0}, zeros[N] = {0};
    for (int k = 0; k < LARGE * N; k++) E[k] = k % N == N - 1 ? 0 : normal(&seed);
    for (int j = 0; j < ENTERING; j++) x[j] = 1;
    multiply(LARGE, N, E, x, f);
    vr_solver *solver =
        solver_for(&(vr_data){.E = vr_row_major(LARGE, N, E),
                              .A = vr_csr(1, N, (int[]){0, 2}, (int[]){0, 1}, VALUES(1, 1)),
                              .row_upper = VALUES(10),
                              .lower = zeros},
                   NULL);
    const vr_result *result = count_on_update(solver, &(vr_data){.f = f});
    assert_all_near(N, result->x, x, 1e-13);
    assert_true(calls.dlarfg >= ENTERING);
    vr_solver_free(solver);
    free(E);
}

TEST(a_constraint_enters_a_large_qp_by_dlarfg) {
    uint64_t seed = 2;
    double *P = doubles(LARGE, LARGE), *A = doubles(ENTERING, LARGE);
    for (int k = 0; k < LARGE * LARGE; k += LARGE + 1) P[k] = 1;
    for (int k = 0; k < ENTERING * LARGE; k++) A[k] = normal(&seed);
    vr_solver *solver = solver_for(
        &(vr_data){.P = vr_row_major(LARGE, LARGE, P), .A = vr_row_major(ENTERING, LARGE, A)},
        NULL);
    const vr_data first = {.row_lower = VALUES(1, -INF, -INF, -INF, -INF)};
    assert_int_equal(vr_update(solver, &first, NULL), VR_OK);
    const vr_result *result =
        count_on_update(solver, &(vr_data){.row_lower = VALUES(1, 1, 1, 1, 1)});
    for (int i = 0; i < ENTERING; i++) assert_int_equal(result->row_states[i], VR_AT_LOWER);
    assert_true(calls.dlarfg >= ENTERING - 1);
    vr_solver_free(solver);
    free(P), free(A);
}

#ifdef __linux__
TEST(an_illegal_argument_fails_a_test) {
    double x[2] = {0}, y[2] = {0};
    expect_assert_failure(BLAS(dgemv)(CblasColMajor, CblasNoTrans, 2, 1, 1, x, 0, x, 1, 1, y, 1));
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
#ifdef __linux__
        cmocka_unit_test(an_illegal_argument_fails_a_test),
#endif
        cmocka_unit_test(the_papers_method_calls_all_five_at_every_size),
        cmocka_unit_test(vra_calls_all_five_at_every_size),
        cmocka_unit_test(a_variable_enters_a_large_fit_by_dlarfg),
        cmocka_unit_test(a_constraint_enters_a_large_qp_by_dlarfg),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
