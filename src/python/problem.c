/* Problems read from files, each in a capsule. */
#include "binding.h"

typedef struct reading {
    call state;
    PyObject *warnings; /* a list of str */
} reading;

static void note_warning(const char *message, void *context) {
    reading *read = context;
    if (read->state.raised) return;
    PyEval_RestoreThread(read->state.thread);
    read->state.raised = !hold(read->warnings, copy_text(message));
    read->state.thread = PyEval_SaveThread();
}

static void free_capsule(PyObject *capsule) {
    vr_problem_free(PyCapsule_GetPointer(capsule, PROBLEM_CAPSULE));
}

PyObject *read_problem(PyObject *module, PyObject *args) {
    (void)module;
    reading read = {0};
    vr_read_options options = {.exact = 1, .warning = note_warning, .context = &read};
    const char *path;
    int format;
    if (!PyArg_ParseTuple(args, "yipzO!", &path, &format, &options.relax, &options.encoding,
                          &PyList_Type, &read.warnings))
        return NULL;
    options.format = (vr_format)format;

    vr_error error;
    begin_call(&read.state);
    vr_problem *problem = vr_read(path, &options, &error);
    PyObject *capsule = end_call(&read.state, problem ? NULL : &error)
                            ? PyCapsule_New(problem, PROBLEM_CAPSULE, free_capsule)
                            : NULL;
    if (!capsule) vr_problem_free(problem);
    return capsule;
}

PyObject *export_problem(PyObject *module, PyObject *capsule) {
    (void)module;
    const vr_problem *problem = PyCapsule_GetPointer(capsule, PROBLEM_CAPSULE);
    if (!problem) return NULL;
    const vr_data *data = vr_problem_data(problem);
    const int columns = data->columns, rows = data->A.rows;
    return Py_BuildValue("NNNdNNNNNNN", PyBool_FromLong(data->maximise), copy_matrix(data->P),
                         copy_vector(data->c, columns, NPY_DOUBLE), data->offset,
                         copy_matrix(data->A), copy_vector(data->row_lower, rows, NPY_DOUBLE),
                         copy_vector(data->row_upper, rows, NPY_DOUBLE),
                         copy_vector(data->lower, columns, NPY_DOUBLE),
                         copy_vector(data->upper, columns, NPY_DOUBLE),
                         copy_texts(data->column_names, columns),
                         copy_texts(data->row_names, rows));
}
