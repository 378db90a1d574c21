/* _core.Solver: a vr_solver, and the arrays that it borrows. */
#include "binding.h"

static bool take_options(solver_object *self, const arguments *given) {
    if (!parse_options(given, &self->options) ||
        !take_callback(given->of[KEY_PROGRESS], "progress", &self->state.progress) ||
        !take_callback(given->of[KEY_TRACE], "trace", &self->state.trace))
        return false;
    self->lacks_z0 = self->options.method == VR_METHOD_PAPER && !given->of[KEY_Z0];
    self->options.context = &self->state;
    if (self->state.trace) self->options.trace = report_trace;
    return true;
}

/* Runs without the GIL. A brief solve gets no callback, and so never reads the clock for one. */
static void make_solver(solver_object *self, const vr_problem *problem, vr_error *error) {
    const vr_data *data = vr_problem_data(problem);
    if (self->lacks_z0 && !data->E.rows && !data->P.rows && data->ridge == 0) {
        *error =
            (vr_error){VR_ERROR_ARGUMENT,
                       "on an LP, method='paper' needs z0: a value that the objective cannot pass"};
        return;
    }
    self->size = (sizes){data->columns, data->E.rows, data->A.rows};
    self->problem = problem;
    if (self->state.progress || self->options.method != VR_METHOD_DEFAULT || !is_brief(self->size))
        self->options.progress = report_progress;
    self->solver = vr_solver_new(problem, &self->options, error);
}

static bool set_up_from_capsule(solver_object *self, const arguments *given, PyObject *capsule) {
    const vr_problem *problem = PyCapsule_GetPointer(capsule, PROBLEM_CAPSULE);
    if (!problem || !hold(self->held, Py_NewRef(capsule))) return false;
    const vr_data *data = vr_problem_data(problem);
    if (!parse_repair(self->held, given, data->A.rows, &self->options)) return false;
    note_problem_forms(data, self->forms);
    vr_error error;
    begin_call(&self->state);
    make_solver(self, problem, &error);
    return end_call(&self->state, self->solver ? NULL : &error);
}

static bool set_up_from_data(solver_object *self, const arguments *given, bool borrow) {
    vr_data data = {.borrow = borrow};
    if (!parse_data(self->held, given, &data) ||
        !parse_repair(self->held, given, data.A.rows, &self->options))
        return false;
    note_forms(given, self->forms);
    if (self->options.method == VR_METHOD_EXACT && data.uncertainty > 0)
        return refuse("uncertainty contradicts the exact method, which takes the data as exact");
    vr_error error;
    begin_call(&self->state);
    self->own_problem = vr_problem_new(&data, &error);
    if (self->own_problem) make_solver(self, self->own_problem, &error);
    const bool ok = end_call(&self->state, self->solver ? NULL : &error);
    if (!borrow) Py_CLEAR(self->held);
    return ok;
}

static PyObject *solver_new(PyTypeObject *type, PyObject *args, PyObject *unused) {
    (void)unused;
    PyObject *capsule, *keywords;
    int borrow;
    arguments given;
    if (!PyArg_ParseTuple(args, "OO!p", &capsule, &PyDict_Type, &keywords, &borrow) ||
        !sort_arguments(keywords, capsule == Py_None ? KEY_F : KEY_METHOD, KEY_COUNT, &given))
        return NULL;
    solver_object *self = (solver_object *)PyType_GenericAlloc(type, 0);
    if (self) self->held = PyList_New(0);
    if (self && self->held && take_options(self, &given) &&
        (capsule == Py_None ? set_up_from_data(self, &given, borrow)
                            : set_up_from_capsule(self, &given, capsule)))
        return (PyObject *)self;
    Py_XDECREF((PyObject *)self);
    return NULL;
}

/* A callback may refer to its own solver. Such a cycle also runs through a function or an instance,
 * where the collector can break it. */
static int solver_traverse(PyObject *object, visitproc visit, void *arg) {
    const solver_object *self = (solver_object *)object;
    Py_VISIT(Py_TYPE(object));
    Py_VISIT(self->state.progress);
    Py_VISIT(self->state.trace);
    return 0;
}

static void solver_free(PyObject *object) {
    solver_object *self = (solver_object *)object;
    PyTypeObject *type = Py_TYPE(object);
    PyObject_GC_UnTrack(object);
    vr_solver_free(self->solver);
    vr_problem_free(self->own_problem);
    Py_XDECREF(self->held);
    Py_XDECREF(self->state.progress);
    Py_XDECREF(self->state.trace);
    PyObject_GC_Del(object);
    Py_DECREF((PyObject *)type);
}

static PyObject *solver_solve(PyObject *object, PyObject *unused) {
    (void)unused;
    solver_object *self = (solver_object *)object;
    if (!is_idle(&self->state)) return NULL;
    vr_error error;
    begin_call(&self->state);
    const vr_result *result = vr_solve(self->solver, &error);
    if (!end_call(&self->state, result ? NULL : &error)) return NULL;

    /* Making the record runs Python, and no other thread may spoil the result meanwhile. */
    self->state.busy = true;
    PyObject *record = make_result(result, self->options.repair);
    self->state.busy = false;
    return record;
}

static bool solve_columns(solver_object *self, vr_matrix F, PyObject *X, vr_outcome *outcomes) {
    if (!is_idle(&self->state)) return false;
    vr_error error;
    begin_call(&self->state);
    self->options.progress = report_progress;
    const bool failed = /* a repair is refused, and its weights are no longer there to be set */
        (!self->options.repair && vr_set_options(self->solver, &self->options, &error)) ||
        vr_solve_many(self->solver, F, PyArray_DATA((PyArrayObject *)X), outcomes, &error);
    return end_call(&self->state, failed ? &error : NULL);
}

static PyObject *solver_solve_many(PyObject *object, PyObject *given) {
    solver_object *self = (solver_object *)object;
    PyObject *held = PyList_New(0), *answer = NULL;
    vr_matrix F;
    if (held && view_matrix(held, given, "f", &F)) {
        npy_intp shape[] = {self->size.columns, F.columns};
        PyObject *X = PyArray_EMPTY(2, shape, NPY_DOUBLE, true);
        vr_outcome *outcomes = PyMem_Calloc((size_t)F.columns, sizeof *outcomes);
        if (!outcomes) PyErr_NoMemory();
        if (X && outcomes && solve_columns(self, F, X, outcomes))
            answer = Py_BuildValue("ON", X, make_outcomes(outcomes, F.columns));
        PyMem_Free(outcomes);
        Py_XDECREF(X);
    }
    Py_XDECREF(held);
    return answer;
}

static PyObject *solver_update(PyObject *object, PyObject *keywords) {
    solver_object *self = (solver_object *)object;
    arguments given;
    if (!sort_arguments(keywords, KEY_F, KEY_RIDGE, &given)) return NULL;
    PyObject *held = PyList_New(0), *answer = NULL;
    vr_data changes = {0};
    vr_error error;
    if (held && parse_changes(held, &given, self->size, &changes) && is_idle(&self->state))
        answer =
            vr_update(self->solver, &changes, &error) ? raise_error(&error) : Py_NewRef(Py_None);
    if (answer) note_forms(&given, self->forms);
    Py_XDECREF(held);
    return answer;
}

/* 0 is the default. Not for a repair, whose weights are no longer there to be set. */
static PyObject *solver_set_tolerance(PyObject *object, PyObject *given) {
    solver_object *self = (solver_object *)object;
    vr_options options = self->options;
    options.tolerance = PyFloat_AsDouble(given);
    if (PyErr_Occurred() || !is_idle(&self->state)) return NULL;
    vr_error error;
    if (vr_set_options(self->solver, &options, &error)) return raise_error(&error);
    self->options = options;
    Py_RETURN_NONE;
}

static bool view_states(PyObject *held, PyObject *given, const char *name, int length,
                        const signed char **view) {
    const double *values;
    *view = NULL;
    if (!view_vector(held, given, name, length, NAN, &values)) return false;
    if (!values) return true;
    PyObject *memory = PyByteArray_FromStringAndSize(NULL, length);
    if (!hold(held, memory)) return false;
    signed char *states = (signed char *)PyByteArray_AsString(memory);
    for (int i = 0; i < length; i++) {
        if (values[i] != VR_AT_LOWER && values[i] != VR_NOT_HELD && values[i] != VR_AT_UPPER)
            return refuse("%s[%d] must be -1, 0 or 1", name, i);
        states[i] = (signed char)values[i];
    }
    *view = states;
    return true;
}

static PyObject *solver_warm_start(PyObject *object, PyObject *args) {
    solver_object *self = (solver_object *)object;
    PyObject *given_x, *given_columns, *given_rows;
    if (!PyArg_ParseTuple(args, "OOO", &given_x, &given_columns, &given_rows)) return NULL;
    PyObject *held = PyList_New(0), *answer = NULL;
    const double *x;
    const signed char *columns, *rows;
    vr_error error;
    if (held && view_vector(held, given_x, "the warm start", self->size.columns, NAN, &x) &&
        view_states(held, given_columns, "column_states", self->size.columns, &columns) &&
        view_states(held, given_rows, "row_states", self->size.rows, &rows) &&
        is_idle(&self->state))
        answer = vr_warm_start(self->solver, x, columns, rows, &error) ? raise_error(&error)
                                                                       : Py_NewRef(Py_None);
    Py_XDECREF(held);
    return answer;
}

static PyMethodDef methods[] = {
    {"solve", solver_solve, METH_NOARGS, NULL},
    {"solve_many", solver_solve_many, METH_O, NULL},
    {"update", solver_update, METH_O, NULL},
    {"set_tolerance", solver_set_tolerance, METH_O, NULL},
    {"warm_start", solver_warm_start, METH_VARARGS, NULL},
    {"ranges", solver_ranges, METH_NOARGS, NULL},
    {"conflict", solver_conflict, METH_NOARGS, NULL},
    {"gradient", solver_gradient, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyType_Slot slots[] = {
    {Py_tp_new, solver_new},
    {Py_tp_dealloc, solver_free},
    {Py_tp_traverse, solver_traverse},
    {Py_tp_methods, methods},
    {0, NULL},
};

PyType_Spec solver_spec = {
    .name = "vrsolve._core.Solver",
    .basicsize = sizeof(solver_object),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_HAVE_GC,
    .slots = slots,
};
