/* Handles the GIL, signals, warnings and exceptions around a call into the library. */
#include "python/native/native.h"

#include <time.h>
#include <unistd.h>

#define SIGNAL_CHECK_SECONDS 0.05

static double now(void) {
    struct timespec time = {0};
    (void)clock_gettime(CLOCK_MONOTONIC_COARSE, &time); /* Linux always has this clock */
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

const Py_buffer *call_view(call *self, PyObject *object, int flags) {
    if (self->raised || object == Py_None)
        return NULL;
    Py_buffer *view = &self->views[self->view_count];
    self->raised = PyObject_GetBuffer(object, view, flags) != 0;
    self->view_count += !self->raised;
    return self->raised ? NULL : view;
}

void *call_array(call *self, PyObject *object, int flags, size_t width, size_t *count) {
    const Py_buffer *view = call_view(self, object, flags);
    if (*count == ANY_COUNT)
        *count = view ? (size_t)view->len / width : 0;
    if (!view)
        return NULL;
    if ((size_t)view->itemsize == width && (size_t)view->len / width == *count &&
        (!*count || (uintptr_t)view->buf % width == 0))
        return view->buf;
    PyErr_Format(PyExc_ValueError, "an aligned array of %zu items of %zu bytes is needed", *count,
                 width);
    self->raised = true;
    return NULL;
}

bool call_begin(call *self) {
    if (self->raised)
        return false;
    self->handles_signals = gettid() == getpid(); /* Python runs handlers only in its main thread */
    self->next_signal_check = now() + SIGNAL_CHECK_SECONDS;
    self->thread = PyEval_SaveThread();
    return true;
}

/* Passes a message of the library's to a function of rbfs._messages, which turns it into a warning
 * or an exception. Returns false if that raised an exception. */
static bool call_messages(const char *function, rbfs_status status, const char *message) {
    PyObject *messages = PyImport_ImportModule("rbfs._messages");
    PyObject *result = !messages ? NULL
                       : status == RBFS_OK
                           ? PyObject_CallMethod(messages, function, "y", message)
                           : PyObject_CallMethod(messages, function, "iy", (int)status, message);
    Py_XDECREF(messages);
    Py_XDECREF(result);
    return result != NULL;
}

bool call_end(call *self, rbfs_status status) {
    if (self->thread)
        PyEval_RestoreThread(self->thread);
    while (self->view_count)
        PyBuffer_Release(&self->views[--self->view_count]);
    if (!self->raised && status != RBFS_OK)
        (void)call_messages("fail", status, self->error.message); /* it always raises */
    return !self->raised && status == RBFS_OK;
}

bool call_cancelled(void *context) {
    call *self = context;
    if (self->handles_signals && !self->raised && now() >= self->next_signal_check) {
        PyEval_RestoreThread(self->thread);
        self->raised = PyErr_CheckSignals() != 0;
        self->thread = PyEval_SaveThread();
        self->next_signal_check = now() + SIGNAL_CHECK_SECONDS;
    }
    return self->raised;
}

bool call_progress(void *context, const char *stage, double fraction) {
    (void)stage, (void)fraction;
    return !call_cancelled(context);
}

void call_note(void *context, const char *message) {
    call *self = context;
    if (self->raised)
        return;
    PyEval_RestoreThread(self->thread);
    self->raised = !call_messages("warn", RBFS_OK, message);
    self->thread = PyEval_SaveThread();
}
