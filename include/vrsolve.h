/* vrsolve: constrained least squares, linear and convex quadratic programming.
 *
 *     minimise    ½ Σ weights(i)·(Ex − f)(i)² + ½ ridge·‖x‖² + ½ xᵀPx + cᵀx + offset
 *     subject to  row_lower ≤ Ax ≤ row_upper,   lower ≤ x ≤ upper
 *
 * Any part may be absent, and any matrix dense or sparse. There are five levels of use:
 *
 *     one call     vr_nnls, vr_bvls
 *     handles      vr_problem_new or vr_read, then vr_solver_new and vr_solve
 *     re-solving   vr_update, then vr_solve again
 *     in bulk      vr_solve_many, vr_solve_batch
 *     explaining   vr_find_ranges, vr_find_conflict, vr_find_gradient, options.repair
 *
 * Rules that hold throughout:
 *
 *   - Misuse is an error, and what became of a problem is a status. A call that fails returns a
 *     nonzero vr_code or NULL, fills in its last argument (which may be NULL), and leaves its
 *     handle usable.
 *   - The library never prints, aborts or changes its inputs. A problem may be shared by any number
 *     of threads; any other handle serves one thread at a time. There is no global state, except
 *     that OpenBLAS is held to one thread while a call in bulk runs on several.
 *   - "Never aborts" cannot cover two libraries when memory runs out. OpenBLAS may hang or exit if
 *     it cannot get its own buffer. GMP aborts if an allocation of its own fails: the exact method,
 *     also as the fallback, refuses a step that it expects not to fit, but that is an estimate.
 *   - In a struct that you fill in, zero means absent or default. Such structs grow at the end
 *     only. The inline functions that take them pass on the size that you compiled with, so your
 *     program keeps working with later libraries; other languages call the *_sized functions.
 *   - Structs that the library hands out grow at the end too, and enums gain values.
 *   - An infinite bound is INFINITY or −INFINITY. Indices start at 0. Every *_free takes NULL.
 *
 * SPDX-License-Identifier: MIT
 */
#ifndef VRSOLVE_H
#define VRSOLVE_H

#include <stddef.h>
#include <stdint.h>

#if defined __GNUC__ && !defined _WIN32
#define VR_API __attribute__((visibility("default")))
#else
#define VR_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The library's version, such as "0.2.0". */
VR_API const char *vr_version(void);

/* ---- Errors and statuses ------------------------------------------------------------------- */

typedef enum vr_code {
    VR_OK = 0,
    VR_ERROR_ARGUMENT = 1,    /* a NaN, crossed bounds, a bad size, a missing pointer */
    VR_ERROR_NOT_CONVEX = 2,  /* the objective curves the wrong way */
    VR_ERROR_MEMORY = 3,      /* an allocation failed, or the problem would not fit in memory */
    VR_ERROR_IO = 4,          /* a file cannot be opened, read or written */
    VR_ERROR_FORMAT = 5,      /* a file is malformed or ambiguous */
    VR_ERROR_LIMIT = 6,       /* the input passes a documented limit */
    VR_ERROR_UNSUPPORTED = 7, /* integer variables, or something that this build or method lacks */
    VR_ERROR_STOPPED = 8      /* the time limit or the progress callback cut the ranges short */
} vr_code;

typedef struct vr_error {
    vr_code code;
    char message[508]; /* one line of UTF-8 that names the cause and the place */
} vr_error;

typedef enum vr_status {
    VR_UNSOLVED = 0,        /* in bulk only: this right-hand side or problem is not valid */
    VR_OPTIMAL = 1,         /* x and the multipliers passed the check on the original data */
    VR_INFEASIBLE = 2,      /* ray is a checked proof that no x meets the constraints */
    VR_UNBOUNDED = 3,       /* x is feasible, and ray is a checked direction of endless gain */
    VR_INACCURATE = 4,      /* nothing passed the check; x is the best point found */
    VR_APPROXIMATE = 5,     /* one of the paper's methods ran to its end */
    VR_ITERATION_LIMIT = 6, /* in these three, x is the best point so far */
    VR_TIME_LIMIT = 7,
    VR_INTERRUPTED = 8,
    VR_REPAIRED = 9 /* the problem is infeasible, and x is optimal once its rows are shifted */
} vr_status;

/* The status in lower case without its prefix, such as "time_limit". */
VR_API const char *vr_status_name(vr_status status);

/* ---- Matrices ------------------------------------------------------------------------------ */

typedef enum vr_layout {
    VR_ABSENT = 0,
    VR_ROW_MAJOR = 1, /* entry (i, j) is values[i * stride + j] */
    VR_COL_MAJOR = 2, /* entry (i, j) is values[j * stride + i] */
    VR_CSR = 3, /* row i has values[k] in column indices[k], starts[i] ≤ k < starts[i + 1] */
    VR_CSC = 4  /* likewise by columns. Indices may be in any order, but must not repeat */
} vr_layout;

/* A view of memory that you own. */
typedef struct vr_matrix {
    vr_layout layout;
    int rows, columns;
    int stride; /* the leading dimension of a dense matrix; 0 if there are no gaps */
    const double *values;
    const int *starts, *indices;
} vr_matrix;

static inline vr_matrix vr_row_major(int rows, int columns, const double *values) {
    const vr_matrix view = {VR_ROW_MAJOR, rows, columns, 0, values, NULL, NULL};
    return view;
}

static inline vr_matrix vr_col_major(int rows, int columns, const double *values) {
    const vr_matrix view = {VR_COL_MAJOR, rows, columns, 0, values, NULL, NULL};
    return view;
}

static inline vr_matrix vr_csr(int rows, int columns, const int *starts, const int *indices,
                               const double *values) {
    const vr_matrix view = {VR_CSR, rows, columns, 0, values, starts, indices};
    return view;
}

static inline vr_matrix vr_csc(int rows, int columns, const int *starts, const int *indices,
                               const double *values) {
    const vr_matrix view = {VR_CSC, rows, columns, 0, values, starts, indices};
    return view;
}

/* ---- One call ------------------------------------------------------------------------------ */

/* How one least-squares problem ended. */
typedef struct vr_outcome {
    vr_status status;
    int64_t iterations;
    double objective;
    double residual_norm; /* ‖Ex − f‖, weighted if there are weights */
} vr_outcome;

/* Minimises ‖Ex − f‖ subject to x ≥ 0. x has room for E.columns values. */
VR_API vr_code vr_nnls(vr_matrix E, const double *f, double *x, vr_outcome *outcome,
                       vr_error *error);

/* Minimises ‖Ex − f‖ subject to lower ≤ x ≤ upper. A NULL side has no bounds. */
VR_API vr_code vr_bvls(vr_matrix E, const double *f, const double *lower, const double *upper,
                       double *x, vr_outcome *outcome, vr_error *error);

/* ---- Problems ------------------------------------------------------------------------------ */

typedef enum vr_part {
    VR_PART_E = 0,
    VR_PART_F = 1,
    VR_PART_WEIGHTS = 2,
    VR_PART_RIDGE = 3,
    VR_PART_P = 4,
    VR_PART_C = 5,
    VR_PART_OFFSET = 6,
    VR_PART_A = 7,
    VR_PART_ROW_LOWER = 8,
    VR_PART_ROW_UPPER = 9,
    VR_PART_LOWER = 10,
    VR_PART_UPPER = 11
} vr_part;

/* For VR_METHOD_EXACT: the true value of one entry, of which the data hold only a nearby double.
 * Several numbers for the same entry add up. Entries without one are exactly their double. */
typedef struct vr_number {
    vr_part part;
    int row, column;  /* a vector's index is row; indices that a part lacks are 0 */
    const char *text; /* a decimal such as "-1.5e-3", or a quotient of two such as "1/3" */
} vr_number;

/* The problem at the top of this file. Variables are free unless you bound them. */
typedef struct vr_data {
    int columns;  /* the length of x; needed only when E, P and A are all absent */
    int maximise; /* nonzero: maximise the objective, which must then be concave */

    vr_matrix E;
    const double *f;       /* E.rows values; NULL: zeros */
    const double *weights; /* E.rows values ≥ 0; NULL: ones */
    double ridge;          /* ≥ 0 */
    vr_matrix P;           /* symmetric and positive semidefinite; give both triangles */
    const double *c;
    double offset;

    vr_matrix A;
    const double *row_lower, *row_upper; /* A.rows values each; NULL: no limits on that side */
    const double *lower, *upper;         /* NULL: no bounds on that side */

    const char *const *column_names, *const *row_names; /* optional, UTF-8 */
    const vr_number *exact;
    size_t exact_count;

    /* Everything is copied, unless this is nonzero: then a dense E, P or A is used where it is,
     * and must stay unchanged until the problem and all its solvers are freed. */
    intptr_t borrow;

    /* How far E and f may be from their true values, as a share of the length of each column.
     * `digits` and `uniqueness` allow for it. An accumulator's factor has VR_ACCUMULATED. */
    double uncertainty;
} vr_data;

/* Validated data that never change. */
typedef struct vr_problem vr_problem;

VR_API vr_problem *vr_problem_new_sized(const vr_data *data, size_t size, vr_error *error);
static inline vr_problem *vr_problem_new(const vr_data *data, vr_error *error) {
    return vr_problem_new_sized(data, sizeof *data, error);
}

/* The problem's own data, valid until it is freed. `columns` and the sizes of E and A are set,
 * and f, c and the four bound vectors are never NULL. */
VR_API const vr_data *vr_problem_data(const vr_problem *problem);

/* A problem may be freed before its solvers. */
VR_API void vr_problem_free(vr_problem *problem);

/* ---- Options ------------------------------------------------------------------------------- */

typedef enum vr_method {
    VR_METHOD_DEFAULT = 0,    /* a checked answer in doubles */
    VR_METHOD_EXACT = 1,      /* an answer proved in fractions; needs a build with GMP and MPFR */
    VR_METHOD_PAPER = 2,      /* one pass of algorithm VR at a given epsilon, as Übi printed it */
    VR_METHOD_FEASIBILITY = 3 /* the paper's VRA: the least ‖b − Ax‖; ignores the objective */
} vr_method;

/* Whether the default method calls on the exact one when doubles cannot decide the status. */
typedef enum vr_fallback {
    VR_FALLBACK_DEFAULT = 0, /* until the first vr_update; a solve after that never allocates */
    VR_FALLBACK_NEVER = 1,
    VR_FALLBACK_ALWAYS = 2
} vr_fallback;

typedef struct vr_progress {
    int64_t iterations;
    double seconds;
    int bits; /* the working precision: 53, or more in the exact method */
} vr_progress;

/* One iteration of the paper's methods. Slack variables follow the problem's own. */
typedef struct vr_trace {
    int64_t iteration; /* from 1 */
    int columns;       /* the length of the arrays */
    const double *x;
    const double *F, *G; /* NULL while x is outside its bounds */
} vr_trace;

/* The factorisation of the default method, from which the exact one starts. The exact method's own
 * matrices are dense, as are those of the paper's methods. */
typedef enum vr_backend {
    VR_BACKEND_AUTO = 0, /* the one estimated to be cheaper, and then the dense one if need be */
    VR_BACKEND_DENSE = 1,
    VR_BACKEND_SPARSE = 2
} vr_backend;

typedef struct vr_options {
    vr_method method;
    int threads;             /* for calls in bulk; 0: one for each core that may be used */
    double tolerance;        /* of the final check, relative; 0: 1e-9 */
    int64_t iteration_limit; /* for each solve; 0: none */
    double time_limit;       /* in seconds, for each call; 0: none, but see vr_solve */

    /* Called on the solving thread before the first iteration, if there is one, and then about
     * every 50 ms. A nonzero return stops the solve with VR_INTERRUPTED. It may jump out of
     * vr_solve, but not out of a call in bulk. */
    int (*progress)(const vr_progress *progress, void *context);
    void (*trace)(const vr_trace *trace, void *context);
    void *context;

    double epsilon; /* VR_METHOD_PAPER: the weight of the objective's rows; 0: 1e-5 */
    double z0;      /* VR_METHOD_PAPER on an LP: a value that the objective cannot pass */

    int64_t max_bits; /* VR_METHOD_EXACT: the cap on the working precision; 0: the default */

    int64_t exact_fallback; /* a vr_fallback */
    int64_t backend;        /* a vr_backend; it counts only when the solver is made */

    /* Nonzero: if the problem is infeasible, shift the limits of its rows by the least
     * Σ weight·shift² that allows a solution within the bounds, and solve that. The weights are
     * A.rows values > 0, and are copied; INFINITY keeps a row as it is, and NULL means ones. */
    int64_t repair;
    const double *repair_weights;
} vr_options;

/* ---- Results ------------------------------------------------------------------------------- */

/* The place of a variable or a row in the active set. */
enum {
    VR_AT_LOWER = -1, /* held at its lower limit */
    VR_NOT_HELD = 0,  /* left to move, though it may happen to lie on a limit */
    VR_AT_UPPER = 1
};

/* What the paper's methods conclude. Unlike a status, a verdict is not backed by a check. */
typedef enum vr_verdict {
    VR_VERDICT_NONE = 0,        /* another method ran, or this one was stopped */
    VR_VERDICT_SOLVED = 1,      /* the constraints can be met, and x is x(ε) */
    VR_VERDICT_NO_SOLUTION = 2, /* the test of step 19 failed, or VRA left a residual */
    VR_VERDICT_Z0_REACHED = 3   /* z0 is too small, or the LP is unbounded */
} vr_verdict;

typedef enum vr_uniqueness {
    VR_UNIQUENESS_UNKNOWN = 0,
    VR_UNIQUE = 1,
    VR_NOT_UNIQUE = 2 /* other x are as good, to within the rounding of the data */
} vr_uniqueness;

/* Owned by the solver, and valid until the next call on it. */
typedef struct vr_result {
    vr_status status;
    int columns, rows;
    int digits;           /* correct in x, relative to its largest entry, for the data as given */
    double objective;     /* at x before its rounding, in the problem's sense, with the offset */
    double residual_norm; /* ‖Ex − f‖, weighted if there are weights */

    /* gradient of the objective = Aᵀ·row_duals + reduced_costs, so when minimising a multiplier
     * is positive at a lower limit. The default method's x always lies within its bounds. */
    const double *x, *row_duals, *reduced_costs;
    const signed char *column_states, *row_states; /* VR_AT_LOWER, VR_NOT_HELD or VR_AT_UPPER */

    /* VR_INFEASIBLE: `rows` multipliers, positive where they use a lower limit.
     * VR_UNBOUNDED: a direction of `columns` values. Otherwise NULL. */
    const double *ray;

    double primal_error, dual_error, gap_error; /* what the check found, relative */
    int64_t iterations;                         /* active-set changes and interior steps */
    double seconds;
    const char *warning; /* one line, or NULL */

    /* VR_METHOD_EXACT, when it proves its status: fractions in lowest terms, such as "15/4" or
     * "-3", of which the doubles above are the nearest. Otherwise NULL. */
    const char *const *x_exact, *const *row_duals_exact, *const *reduced_costs_exact;
    const char *const *ray_exact;
    const char *objective_exact;

    /* The paper's methods. */
    vr_verdict verdict;
    double sum_of_squares; /* s² of step 20 */
    double z_epsilon;      /* the paper's estimate z(ε) of the optimal objective */

    vr_uniqueness uniqueness; /* of an optimal x; the default method gives digits only if it is */
    int exact_fallback;       /* nonzero: doubles could not decide, and the exact method did */
    double largest_miss;      /* of a row's limits by x, in the row's own units */
    int missed_row;           /* that row, or −1 if x meets them all */
    vr_backend backend;       /* dense or sparse: the last that was used */
    const double *row_shift;  /* with options.repair: what was added to both limits of each row */
} vr_result;

/* ---- Solvers ------------------------------------------------------------------------------- */

/* A problem's current vectors, factorisations, active set and result. */
typedef struct vr_solver vr_solver;

/* Chooses the back end, and analyses the pattern for a sparse one. If the factor would not fit, the
 * error is VR_ERROR_MEMORY with the amount. options may be NULL. */
VR_API vr_solver *vr_solver_new_sized(const vr_problem *problem, const vr_options *options,
                                      size_t size, vr_error *error);
static inline vr_solver *vr_solver_new(const vr_problem *problem, const vr_options *options,
                                       vr_error *error) {
    return vr_solver_new_sized(problem, options, sizeof *options, error);
}

/* Replaces all the options. */
VR_API vr_code vr_set_options_sized(vr_solver *solver, const vr_options *options, size_t size,
                                    vr_error *error);
static inline vr_code vr_set_options(vr_solver *solver, const vr_options *options,
                                     vr_error *error) {
    return vr_set_options_sized(solver, options, sizeof *options, error);
}

/* Solves, starting from where the last solve ended. Returns NULL on an error only.
 *
 * On the sparse back end and without a time limit, VR_METHOD_EXACT refuses a large problem at once
 * with VR_ERROR_LIMIT, and gives any other half an hour. */
VR_API const vr_result *vr_solve(vr_solver *solver, vr_error *error);

/* Replaces those of E, f, weights, P, c, A, row_lower, row_upper, lower and upper that `changes`
 * has, all or none; `exact` may give their true values, and any other member but `borrow` must be
 * zero. A matrix keeps its size. If the problem's is dense, the new one must be; if it is sparse,
 * the new one's nonzeros must lie within its pattern.
 *
 * With `borrow`, a dense matrix is read where it is until an update replaces it, and may be
 * overwritten just before that update. Sparse matrices, and P when maximising, are always copied.
 *
 * The active set is kept, and so is the factorisation unless a matrix or the weights change. With
 * the default method, and without `exact` or VR_FALLBACK_ALWAYS, neither this call nor the solve
 * after it allocates. */
VR_API vr_code vr_update_sized(vr_solver *solver, const vr_data *changes, size_t size,
                               vr_error *error);
static inline vr_code vr_update(vr_solver *solver, const vr_data *changes, vr_error *error) {
    return vr_update_sized(solver, changes, sizeof *changes, error);
}

/* Makes the next solve start from a point, from an active set, or from both. A bad guess costs
 * time only. With all three NULL the next solve starts cold. */
VR_API vr_code vr_warm_start(vr_solver *solver, const double *x, const signed char *column_states,
                             const signed char *row_states, vr_error *error);

/* Solves once with each column of the dense matrix F in place of f, by the default method, on
 * options.threads threads. Solution k goes to X[k * columns …] and its outcome to outcomes[k].
 * A column that is not finite gets VR_UNSOLVED and NaNs; the others are still solved. */
VR_API vr_code vr_solve_many(vr_solver *solver, vr_matrix F, double *X, vr_outcome *outcomes,
                             vr_error *error);

VR_API void vr_solver_free(vr_solver *solver);

/* ---- Batches ------------------------------------------------------------------------------- */

/* Problems of one shape, and the places for their answers. */
typedef struct vr_batch {
    int64_t count;

    /* Problem k has a part's values k·step doubles after the first problem's. With a step of 0 all
     * share the part. Sparse matrices share their pattern. */
    int64_t E_step, f_step, weights_step, P_step, c_step, A_step;
    int64_t row_lower_step, row_upper_step, lower_step, upper_step;
    const double *ridges, *offsets; /* NULL, or `count` values in place of the first problem's */

    /* Answer k goes to x[k * columns …], row_duals[k * rows …] and so on. */
    double *x;
    vr_outcome *outcomes;
    double *row_duals, *reduced_costs; /* these four may be NULL */
    int *digits;
    /* Gets why the first problem that was refused is not valid; or else, with the code VR_OK, the
     * first warning or an empty message. */
    vr_error *remark;
} vr_batch;

/* Solves each problem from a cold start by the default method, on options->threads threads. `data`
 * is the first, and options may be NULL. A problem that is not valid gets VR_UNSOLVED and NaNs, and
 * the others are still solved. One that a stop leaves unstarted gets its status, and NaNs. */
VR_API vr_code vr_solve_batch_sized(const vr_data *data, size_t data_size, const vr_batch *batch,
                                    size_t batch_size, const vr_options *options,
                                    size_t options_size, vr_error *error);
static inline vr_code vr_solve_batch(const vr_data *data, const vr_batch *batch,
                                     const vr_options *options, vr_error *error) {
    return vr_solve_batch_sized(data, sizeof *data, batch, sizeof *batch, options, sizeof *options,
                                error);
}

/* ---- Explaining an answer ------------------------------------------------------------------ */

/* These need a solve that ended with the status they name, and no update or warm start since. They
 * leave its result valid. Ranges and gradients need the default method, without its fallback. */

/* VR_OPTIMAL. Writes the two ends of the interval in which the active set stays optimal, while all
 * else stays as it is: for c(j) to cost[2j …], and for row i to row_limit[2i …]. A row's limit is
 * the one that holds it, both if they are equal, and else the nearer. Either array may be NULL.
 * After a stop the error is VR_ERROR_STOPPED, and the intervals that are left are NaN. */
VR_API vr_code vr_find_ranges(vr_solver *solver, double *cost, double *row_limit, vr_error *error);

/* VR_INFEASIBLE or VR_REPAIRED. Writes VR_AT_LOWER or VR_AT_UPPER for each limit of a set that has
 * no solution, and 0 for all other columns and rows. *is_irreducible says whether it has one
 * without any one of its members; after a stop it is 0, and the set is the smallest so far. */
VR_API vr_code vr_find_conflict(vr_solver *solver, signed char *column_states,
                                signed char *row_states, int *is_irreducible, vr_error *error);

/* Why x may have no derivative. The gradient is then that with the active set kept as it is. */
enum {
    VR_WEAKLY_ACTIVE = 1,   /* a limit is met but has no multiplier */
    VR_MANY_OPTIMA = 2,     /* x may not be unique; what dx sees of the difference is left out */
    VR_DEPENDENT_LIMITS = 4 /* the limits that are met depend on each other */
};

/* Your places for derivatives, by the parts of vr_data. Those that are NULL or absent are left out.
 * A matrix has any layout and pattern, and its `values` are written. */
typedef struct vr_gradient {
    vr_matrix E, P, A; /* P's is symmetric */
    double *f, *weights, *ridge, *c;
    double *row_lower, *row_upper, *lower, *upper; /* if two are equal, one of them gets it all */
    int *caveats;                                  /* gets a sum of the three above */
} vr_gradient;

/* VR_OPTIMAL. Writes the gradient of dxᵀx with respect to the problem, where x is its optimum. Only
 * the first call on a solver allocates. */
VR_API vr_code vr_find_gradient_sized(vr_solver *solver, const double *dx,
                                      const vr_gradient *gradient, size_t size, vr_error *error);
static inline vr_code vr_find_gradient(vr_solver *solver, const double *dx,
                                       const vr_gradient *gradient, vr_error *error) {
    return vr_find_gradient_sized(solver, dx, gradient, sizeof *gradient, error);
}

/* vr_solve_batch, and then the same for each problem. Its dx and each part of its gradient follow
 * directly on those of the problem before. One that has no gradient gets NaNs, and a remark. */
VR_API vr_code vr_find_batch_gradients_sized(const vr_data *data, size_t data_size,
                                             const vr_batch *batch, size_t batch_size,
                                             const double *dx, const vr_gradient *gradient,
                                             size_t gradient_size, const vr_options *options,
                                             size_t options_size, vr_error *error);
static inline vr_code vr_find_batch_gradients(const vr_data *data, const vr_batch *batch,
                                              const double *dx, const vr_gradient *gradient,
                                              const vr_options *options, vr_error *error) {
    return vr_find_batch_gradients_sized(data, sizeof *data, batch, sizeof *batch, dx, gradient,
                                         sizeof *gradient, options, sizeof *options, error);
}

/* ---- Data larger than memory --------------------------------------------------------------- */

/* The triangular factor of all rows [E F] seen so far, where F has a column for each target. */
typedef struct vr_accumulator vr_accumulator;

/* The `uncertainty` that rounding leaves in that factor. */
#define VR_ACCUMULATED 2e-15

VR_API vr_accumulator *vr_accumulator_new(int columns, int targets, vr_error *error);

/* Adds rows, all or none. weights may be NULL. If the factor would overflow, here or in a merge,
 * the error is VR_ERROR_LIMIT. */
VR_API vr_code vr_accumulator_add(vr_accumulator *accumulator, vr_matrix E, vr_matrix F,
                                  const double *weights, vr_error *error);

/* Adds all that `other` has seen. */
VR_API vr_code vr_accumulator_merge(vr_accumulator *accumulator, const vr_accumulator *other,
                                    vr_error *error);

/* Views of a column-major E and F of columns + targets rows that give every x the same residual
 * norms as all the rows added. Put E and a column of F in a vr_data, with any constraints. They
 * are valid until the next call on the accumulator. */
VR_API void vr_accumulator_factor(vr_accumulator *accumulator, vr_matrix *E, vr_matrix *F);

VR_API void vr_accumulator_free(vr_accumulator *accumulator);

/* ---- Model files --------------------------------------------------------------------------- */

typedef enum vr_format {
    VR_FORMAT_DETECT = 0,
    VR_FORMAT_MPS = 1, /* MPS or QPS, fixed or free */
    VR_FORMAT_LP = 2   /* CPLEX LP */
} vr_format;

typedef struct vr_read_options {
    vr_format format;
    int relax;            /* nonzero: take integer variables as continuous instead of refusing */
    int exact;            /* nonzero: keep the numbers as written, for VR_METHOD_EXACT */
    const char *encoding; /* of a file that is neither UTF-8 nor marked, such as "CP1252" */
    void (*warning)(const char *message, void *context);
    void *context;
} vr_read_options;

/* Reads a model, gzipped or not; the path "-" is standard input. options may be NULL. */
VR_API vr_problem *vr_read_sized(const char *path, const vr_read_options *options, size_t size,
                                 vr_error *error);
static inline vr_problem *vr_read(const char *path, const vr_read_options *options,
                                  vr_error *error) {
    return vr_read_sized(path, options, sizeof *options, error);
}

typedef struct vr_write_options {
    vr_format format; /* 0: by the name's ending, which is .mps, .qps or .lp, and perhaps .gz */
    void (*warning)(const char *message, void *context);
    void *context;
} vr_write_options;

/* Writes a model for other solvers, gzipped if the name ends in .gz. Every double is written
 * unrounded; `exact` numbers are not. The problem's own rows and columns come first, and after them
 * those that stand for E and for what else the format lacks. A name that the format cannot hold is
 * changed, with a warning. The file is saved as by vr_save. options may be NULL. */
VR_API vr_code vr_write_sized(const vr_problem *problem, const char *path,
                              const vr_write_options *options, size_t size, vr_error *error);
static inline vr_code vr_write(const vr_problem *problem, const char *path,
                               const vr_write_options *options, vr_error *error) {
    return vr_write_sized(problem, path, options, sizeof *options, error);
}

/* Saves any bytes, all or none: they go to a new file, which then takes the name of any old one,
 * and its owner, group, permissions and ACL. Where the system does not allow that, access is
 * narrowed. Links are followed, also to a file that is not there yet. A pipe, a device or a link to
 * an open descriptor, such as /dev/stdout, is written as it is. */
VR_API vr_code vr_save(const char *path, const void *bytes, size_t size, vr_error *error);

/* Fails where vr_save could not begin, and changes no file. A pipe is opened and closed. */
VR_API vr_code vr_check_save(const char *path, vr_error *error);

/* ---- Tables -------------------------------------------------------------------------------- */

/* A CSV or TSV file that is read row by row, so that it may be larger than memory. */
typedef struct vr_table vr_table;

typedef struct vr_table_options {
    int delimiter;           /* a character, or ' ' for any run of blanks; 0: find out */
    int decimal;             /* '.' or ','; 0: find out, and fail where that is ambiguous */
    int64_t header_line;     /* the line that names the columns, from 1; 0: find out */
    const char *header_name; /* a name that the header holds, which helps to find it */
    const char *encoding;    /* these three are as in vr_read_options */
    void (*warning)(const char *message, void *context);
    void *context;
    int64_t skip_incomplete; /* nonzero: leave out rows that lack a chosen cell, and warn of them */
} vr_table_options;

/* The selected cells of one row. Owned by the table, and valid until the next call on it. */
typedef struct vr_table_row {
    int64_t line;
    const double *values;     /* all finite */
    const char *const *texts; /* the same numbers unrounded, as vr_number takes them */
    const char *const *cells; /* of every column, chosen or not, as written but without quotes */
} vr_table_row;

/* What a column holds, apart from missing cells. */
typedef enum vr_column_kind {
    VR_COLUMN_NUMBERS = 0,
    VR_COLUMN_LABELS = 1, /* names, dates or other text, and no number */
    VR_COLUMN_MIXED = 2,  /* both, or such cells as "$5" and "<0.1" */
    VR_COLUMN_EMPTY = 3
} vr_column_kind;

/* Opens a table, gzipped or not, and reads its header; the path "-" is standard input. options
 * may be NULL. */
VR_API vr_table *vr_table_open_sized(const char *path, const vr_table_options *options, size_t size,
                                     vr_error *error);
static inline vr_table *vr_table_open(const char *path, const vr_table_options *options,
                                      vr_error *error) {
    return vr_table_open_sized(path, options, sizeof *options, error);
}

/* The names of the columns, valid until the table is freed. They may be empty or repeat. */
VR_API const char *const *vr_table_names(const vr_table *table, int *count);

/* The kind of each column in the first 1,000 lines or so, valid until the table is freed. One that
 * had no number there turns to VR_COLUMN_MIXED when vr_table_next gives a row with one. */
VR_API const vr_column_kind *vr_table_kinds(const vr_table *table);

/* Chooses the columns that rows give, and their order; the others may hold anything. Call it
 * before the first row, or else all are chosen. */
VR_API vr_code vr_table_select(vr_table *table, int count, const int *columns, vr_error *error);

/* Sets *row to the next row, or to NULL after the last. Once the file has failed, every later call
 * fails the same way. */
VR_API vr_code vr_table_next(vr_table *table, const vr_table_row **row, vr_error *error);

VR_API void vr_table_free(vr_table *table);

/* Reads constraints such as "a + 2 b <= 1" between variables of the given, distinct names. The
 * problem has a row for each, named by its text, with `exact` numbers, and nothing else. */
VR_API vr_problem *vr_parse_constraints(int count, const char *const *constraints, int columns,
                                        const char *const *column_names, vr_error *error);

#ifdef __cplusplus
}
#endif

#endif
