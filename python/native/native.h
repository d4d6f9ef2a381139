/* rbfs._native: the public C API for Python, over buffers that the package has prepared.
 *
 * Graphs and searches are capsules. Results go into arrays that the caller has made. */
#ifndef PYTHON_NATIVE_NATIVE_H
#define PYTHON_NATIVE_NATIVE_H

#define Py_LIMITED_API 0x030b0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <rbfs/measures.h>
#include <rbfs/search.h>

enum { MAX_VIEWS = 9 };

#define ANY_COUNT SIZE_MAX

/* One call from Python: the buffers that it holds, and its time without the GIL. */
typedef struct call {
    Py_buffer views[MAX_VIEWS];
    size_t view_count;
    bool raised; /* an exception is set, so the work must stop */
    PyThreadState *thread;
    bool handles_signals;
    double next_signal_check; /* for signals */
    rbfs_error error;
} call;

/* Holds an object's buffer until the call ends. Gives NULL for None, and once it has raised. */
const Py_buffer *call_view(call *self, PyObject *object, int flags);

/* The same for a packed array of *count items of `width` bytes. ANY_COUNT learns the count. */
void *call_array(call *self, PyObject *object, int flags, size_t width, size_t *count);

/* Releases the GIL, unless the call has raised. Then it gives false. */
bool call_begin(call *self);

/* Takes the GIL back if it was released, and lets the buffers go. False means an exception. */
bool call_end(call *self, rbfs_status status);

/* The library's callbacks, with the call as their context. */
bool call_cancelled(void *context);
bool call_progress(void *context, const char *stage, double fraction);
void call_note(void *context, const char *message);

/* For "O&" in PyArg_ParseTuple. */
int as_graph(PyObject *object, void *graph);

extern PyMethodDef graph_functions[], name_functions[], search_functions[], measure_functions[];
extern PyMethodDef row_functions[], settle_functions[];

#endif
