/* The module itself, its exceptions, and the short cut for small NNLS problems. */
#define IMPORTS_NUMPY
#include "binding.h"

PyObject *convert, *records, *result_class;
PyTypeObject *accumulator_type;

/* Raises a class of vrsolve._records with a new reference, or NULL, as its message. */
static void raise_named(const char *name, PyObject *message) {
    PyObject *type = message ? PyObject_GetAttrString(records, name) : NULL;
    if (type) PyErr_SetObject(type, message);
    Py_XDECREF(type);
    Py_XDECREF(message);
}

PyObject *raise_error(const vr_error *error) {
    switch (error->code) {
    case VR_ERROR_MEMORY: return PyErr_Format(PyExc_MemoryError, "%s", error->message);
    case VR_ERROR_IO: return PyErr_Format(PyExc_OSError, "%s", error->message);
    case VR_ERROR_NOT_CONVEX: raise_named("NotConvexError", copy_text(error->message)); break;
    case VR_ERROR_UNSUPPORTED: raise_named("UnsupportedError", copy_text(error->message)); break;
    default: raise_named("ProblemError", copy_text(error->message));
    }
    return NULL;
}

bool refuse(const char *format, ...) {
    va_list values;
    va_start(values, format);
    raise_named("ProblemError", PyUnicode_FromFormatV(format, values));
    va_end(values);
    return false;
}

static PyObject *solve_nnls(vr_matrix E, const double *f) {
    npy_intp length = E.columns;
    PyObject *x = PyArray_SimpleNew(1, &length, NPY_DOUBLE);
    if (!x) return NULL;
    vr_outcome outcome;
    PyThreadState *thread = PyEval_SaveThread();
    const vr_code code = vr_nnls(E, f, PyArray_DATA((PyArrayObject *)x), &outcome, NULL);
    PyEval_RestoreThread(thread);
    if (code == VR_OK && outcome.status == VR_OPTIMAL)
        return Py_BuildValue("Nd", x, outcome.residual_norm);
    Py_DECREF(x);
    Py_RETURN_NONE;
}

static bool is_brief_nnls(PyObject *given_A, PyObject *given_b) {
    if (!PyArray_Check(given_A) || !PyArray_Check(given_b)) return false;
    PyArrayObject *A = (PyArrayObject *)given_A, *b = (PyArrayObject *)given_b;
    return is_matrix(A) && PyArray_NDIM(b) == 1 && PyArray_DIM(b, 0) == PyArray_DIM(A, 0) &&
           is_brief((sizes){(int)PyArray_DIM(A, 1), (int)PyArray_DIM(A, 0), 0});
}

/* (x, rnorm) if A and b are small arrays and all goes well. Otherwise None, which leaves the
 * complaint to the general path. */
static PyObject *brief_nnls(PyObject *module, PyObject *const *args, Py_ssize_t count) {
    (void)module;
    if (count != 2 || !is_brief_nnls(args[0], args[1])) Py_RETURN_NONE;
    PyObject *held = PyList_New(0), *answer = NULL;
    vr_matrix E;
    const double *f;
    if (held && view_matrix(held, args[0], "A", &E) &&
        view_vector(held, args[1], "b", E.rows, NAN, &f))
        answer = solve_nnls(E, f);
    Py_XDECREF(held);
    return answer;
}

/* Whether the values of a dict are all numbers, arrays of doubles or None. Asking each for its type
 * in Python would add a third to the time of a small solve. */
static PyObject *is_all_doubles(PyObject *module, PyObject *keywords) {
    (void)module;
    PyObject *value;
    for (Py_ssize_t at = 0; PyDict_Next(keywords, &at, NULL, &value);) {
        const bool is_double =
            PyArray_CheckExact(value)
                ? PyArray_TYPE((PyArrayObject *)value) == NPY_DOUBLE
                : value == Py_None || PyLong_Check(value) || PyFloat_Check(value);
        if (!is_double) Py_RETURN_FALSE;
    }
    Py_RETURN_TRUE;
}

static PyMethodDef functions[] = {
    {"is_all_doubles", is_all_doubles, METH_O, NULL},
    {"brief_nnls", (PyCFunction)(void (*)(void))brief_nnls, METH_FASTCALL, NULL},
    {"solve_batch", solve_batch, METH_VARARGS, NULL},
    {"read", read_problem, METH_VARARGS, NULL},
    {"write", write_problem, METH_VARARGS, NULL},
    {"export", export_problem, METH_O, NULL},
    {"export_numbers", export_numbers, METH_O, NULL},
    {"make_problem", make_problem, METH_O, NULL},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "vrsolve._core",
    .m_size = -1,
    .m_methods = functions,
};

static bool fill_module(PyObject *module) {
    PyObject *statuses = make_status_names();
    PyObject *solver_type = statuses ? PyType_FromSpec(&solver_spec) : NULL;
    accumulator_type = solver_type ? (PyTypeObject *)PyType_FromSpec(&accumulator_spec) : NULL;
    const bool ok = accumulator_type && PyModule_AddObjectRef(module, "STATUSES", statuses) == 0 &&
                    PyModule_AddStringConstant(module, "VERSION", vr_version()) == 0 &&
                    PyModule_AddType(module, (PyTypeObject *)solver_type) == 0 &&
                    PyModule_AddType(module, accumulator_type) == 0;
    Py_XDECREF(statuses);
    Py_XDECREF(solver_type);
    return ok;
}

PyMODINIT_FUNC PyInit__core(void);

PyMODINIT_FUNC PyInit__core(void) {
    import_array();
    convert = PyImport_ImportModule("vrsolve._convert");
    records = convert ? PyImport_ImportModule("vrsolve._records") : NULL;
    result_class = records ? PyObject_GetAttrString(records, "Result") : NULL;
    if (!result_class || !init_keywords() || !init_results()) return NULL;
    PyObject *module = PyModule_Create(&definition);
    if (module && !fill_module(module)) Py_CLEAR(module);
    return module;
}
