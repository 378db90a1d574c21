/* What the files of the extension vrsolve._core share. The package's Python modules document the
 * interface; _core.pyi lists it. A function that returns false or NULL has set an exception.
 * All keep to the limited API of Python 3.11, so that one build serves every later version.
 * They rely on the GIL, which a free-threaded Python turns on for them. */
#ifndef VR_PYTHON_BINDING_H
#define VR_PYTHON_BINDING_H

#define PY_SSIZE_T_CLEAN
#include <Python.h>

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL vr_numpy_api
#ifndef IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include <math.h>
#include <stdbool.h>
#include <string.h>
#include <vrsolve.h>

/* ---- module.c ---- */

/* vrsolve._convert, vrsolve._records and vrsolve.Result. */
extern PyObject *convert, *records, *result_class;

/* _core.Accumulator. */
extern PyTypeObject *accumulator_type;

/* Raises the exception that stands for error, and returns NULL. */
PyObject *raise_error(const vr_error *error);

/* Raises ProblemError, and returns false. The format is PyUnicode_FromFormat's. */
bool refuse(const char *format, ...);

/* ---- arrays.c: views of Python's arrays. `held` is a list that keeps their memory alive. ---- */

/* Hands a new reference, or NULL, over to held. */
bool hold(PyObject *held, PyObject *object);

/* Whether the array has two dimensions that fit in an int. */
bool is_matrix(PyArrayObject *array);

/* NULL and None give an absent matrix. */
bool view_matrix(PyObject *held, PyObject *object, const char *name, vr_matrix *view);

/* NULL and None give NULL, a number is repeated, and an entry that is None stands for `missing`. */
bool view_vector(PyObject *held, PyObject *object, const char *name, int length, double missing,
                 const double **view);

/* A new array with a copy of values, or None if there should be some and they are NULL. */
PyObject *copy_vector(const void *values, npy_intp length, int type);

/* A new array, or for a sparse matrix the arguments of vrsolve._convert.expand, or None. */
PyObject *copy_matrix(vr_matrix matrix);

/* A new str or list of str, or None for NULL. */
PyObject *copy_text(const char *text);
PyObject *copy_texts(const char *const *texts, int count);

/* ---- arguments.c ---- */

/* The keywords of solve(). */
typedef enum keyword {
    KEY_F, /* all up to KEY_RIDGE can be updated */
    KEY_C,
    KEY_ROW_LOWER,
    KEY_ROW_UPPER,
    KEY_LOWER,
    KEY_UPPER,
    KEY_NUMBERS,
    KEY_E,
    KEY_WEIGHTS,
    KEY_P,
    KEY_A,
    KEY_RIDGE,
    KEY_OFFSET,
    KEY_MAXIMISE,
    KEY_UNCERTAINTY,
    KEY_ACCUMULATED, /* E and f are an accumulator's factor */
    KEY_METHOD,      /* the options start here */
    KEY_THREADS,
    KEY_TOLERANCE,
    KEY_ITERATION_LIMIT,
    KEY_TIME_LIMIT,
    KEY_PROGRESS,
    KEY_TRACE,
    KEY_EPSILON,
    KEY_Z0,
    KEY_MAX_BITS,
    KEY_EXACT_FALLBACK,
    KEY_BACKEND,
    KEY_REPAIR,
    KEY_REPAIR_WEIGHTS,
    KEY_COUNT
} keyword;

/* Borrowed references; NULL for what was left out or None. */
typedef struct arguments {
    PyObject *of[KEY_COUNT];
} arguments;

/* The lengths of x, of f and of the row limits. */
typedef struct sizes {
    int columns, observations, rows;
} sizes;

bool init_keywords(void);

/* Sorts a dict of keywords, refusing those outside first ≤ keyword < end. */
bool sort_arguments(PyObject *keywords, keyword first, keyword end, arguments *given);

bool parse_data(PyObject *held, const arguments *given, vr_data *data);

/* Parses only what can be updated. */
bool parse_changes(PyObject *held, const arguments *given, sizes size, vr_data *data);

/* Parses all but the callbacks and the repair. */
bool parse_options(const arguments *given, vr_options *options);

bool parse_repair(PyObject *held, const arguments *given, int rows, vr_options *options);

/* How a part was last given, which is how its gradient is handed back. */
typedef enum form { NOT_GIVEN, AS_NUMBER, AS_ARRAY } form;

void note_forms(const arguments *given, form forms[KEY_MAXIMISE]);
void note_problem_forms(const vr_data *data, form forms[KEY_MAXIMISE]);

/* A new dict from the name of each part that was given to whether it was a number. */
PyObject *name_forms(const form forms[KEY_MAXIMISE]);

/* ---- call.c: running the library without the GIL ---- */

/* The state of the calls on one handle, and the context of their callbacks. */
typedef struct call {
    PyThreadState *thread;      /* saved while a call runs */
    PyObject *progress, *trace; /* the user's functions, or NULL */
    bool busy;                  /* a call is running */
    bool raised;                /* a callback or a signal handler left an exception */
} call;

/* Fails unless the callback, which may be NULL, can be called. Gives a new reference. */
bool take_callback(PyObject *given, const char *name, PyObject **callback);

/* Fails if a call is running, on another thread or further up this one. */
bool is_idle(const call *state);

/* Releases the GIL. Call is_idle first, and run no Python in between. */
void begin_call(call *state);

/* Takes the GIL back. Fails if a callback raised, or else with error unless that is NULL. */
bool end_call(call *state, const vr_error *error);

/* Whether a solve in doubles is over before anyone could press Ctrl-C. */
bool is_brief(sizes size);

int report_progress(const vr_progress *progress, void *context);
void report_trace(const vr_trace *trace, void *context);

/* ---- result.c ---- */

bool init_results(void);

/* A new vrsolve.Result. */
PyObject *make_result(const vr_result *result, bool has_shift);

/* A new array with a row for each outcome: status, iterations, objective, residual norm. */
PyObject *make_outcomes(const vr_outcome *outcomes, npy_intp count);

/* A new list that a status indexes. */
PyObject *make_status_names(void);

/* ---- explain.c ---- */

typedef struct solver_object {
    PyObject ob_base;
    vr_solver *solver;
    const vr_problem *problem; /* for its patterns; the solver keeps it in any case */
    vr_problem *own_problem;   /* the same, unless that is a capsule's */
    vr_options options;
    bool lacks_z0; /* which the library would take for a z0 of 0 */
    sizes size;
    form forms[KEY_MAXIMISE];
    PyObject *held; /* the capsule, or the arrays that the problem borrows, or NULL */
    call state;
} solver_object;

PyObject *solver_ranges(PyObject *object, PyObject *unused);
PyObject *solver_conflict(PyObject *object, PyObject *unused);
PyObject *solver_gradient(PyObject *object, PyObject *dx);

/* Points g at new arrays for `count` problems, for the parts that are keys of the dict `names`.
 * Adds a dict of them to the list `answer`, and then the array of caveats. */
bool make_gradients(PyObject *answer, PyObject *names, const vr_data *data, npy_intp count,
                    vr_gradient *g);

/* ---- problem.c, solver.c, batch.c, accumulator.c ---- */

#define PROBLEM_CAPSULE "vrsolve.problem"

PyObject *read_problem(PyObject *module, PyObject *args);
PyObject *write_problem(PyObject *module, PyObject *args);
PyObject *export_problem(PyObject *module, PyObject *capsule);
PyObject *export_numbers(PyObject *module, PyObject *capsule);
PyObject *make_problem(PyObject *module, PyObject *keywords);

PyObject *solve_batch(PyObject *module, PyObject *args);

extern PyType_Spec solver_spec, accumulator_spec;

#endif
