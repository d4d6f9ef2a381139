/* Runs searches and reads their results. A workspace is a reusable rbfs_search, which the package
 * gives to only one thread at a time. */
#include "python/native/native.h"

#include <math.h>

#define CAPSULE "rbfs.search"

typedef struct workspace {
    rbfs_search *search;
    size_t vertices;
    PyObject *graph; /* the graph's capsule, which must outlive the search */
} workspace;

static int as_workspace(PyObject *object, void *space) {
    return (*(workspace **)space = PyCapsule_GetPointer(object, CAPSULE)) != NULL;
}

static void destroy(workspace *space) {
    rbfs_search_destroy(space->search);
    Py_DECREF(space->graph);
    PyMem_Free(space);
}

static void release(PyObject *capsule) {
    destroy(PyCapsule_GetPointer(capsule, CAPSULE));
}

static PyObject *new_workspace(PyObject *module, PyObject *owner) {
    (void)module;
    const rbfs_graph *graph;
    if (!as_graph(owner, &graph))
        return NULL;
    workspace *space = PyMem_Malloc(sizeof *space);
    if (!space)
        return PyErr_NoMemory();
    *space = (workspace){NULL, rbfs_graph_vertices(graph), Py_NewRef(owner)};
    call work = {0};
    rbfs_status status =
        call_begin(&work) ? rbfs_search_create(graph, &space->search, &work.error) : RBFS_OK;
    PyObject *capsule = call_end(&work, status) ? PyCapsule_New(space, CAPSULE, release) : NULL;
    if (!capsule)
        destroy(space);
    return capsule;
}

static PyObject *run(PyObject *module, PyObject *arguments) {
    (void)module;
    call work = {0};
    rbfs_search_options options = {
        .size = sizeof options, .cancelled = call_cancelled, .context = &work, .limited = true};
    workspace *space;
    PyObject *given;
    unsigned target;
    int mode;
    unsigned long long seed;
    if (!PyArg_ParseTuple(arguments, "O&OIdizIK", as_workspace, &space, &given, &target,
                          &options.within, &mode, &options.queue, &options.threads, &seed))
        return NULL;
    options.mode = (rbfs_mode)mode;
    options.seed = seed;
    size_t count = ANY_COUNT;
    const uint32_t *sources = call_array(&work, given, PyBUF_SIMPLE, 4, &count);
    rbfs_status status = RBFS_OK;
    if (call_begin(&work))
        status = rbfs_search_run_from(space->search, sources, count, target, &options, &work.error);
    return call_end(&work, status) ? Py_NewRef(Py_None) : NULL;
}

/* Fills those of the three arrays that are not None. */
static PyObject *copy_result(PyObject *module, PyObject *arguments) {
    (void)module;
    workspace *space;
    PyObject *given[3];
    if (!PyArg_ParseTuple(arguments, "O&OOO", as_workspace, &space, &given[0], &given[1],
                          &given[2]))
        return NULL;
    call work = {0};
    double *distances = call_array(&work, given[0], PyBUF_WRITABLE, 8, &space->vertices);
    uint32_t *parents = call_array(&work, given[1], PyBUF_WRITABLE, 4, &space->vertices);
    uint32_t *origins = call_array(&work, given[2], PyBUF_WRITABLE, 4, &space->vertices);
    rbfs_status status = RBFS_OK;
    if (call_begin(&work)) {
        rbfs_search_copy_distances(space->search, distances);
        if (parents)
            status = rbfs_search_parents(space->search, parents, &work.error);
        if (origins && status == RBFS_OK)
            status = rbfs_search_origins(space->search, origins, &work.error);
    }
    return call_end(&work, status) ? Py_NewRef(Py_None) : NULL;
}

static PyObject *distance(PyObject *module, PyObject *arguments) {
    (void)module;
    workspace *space;
    unsigned vertex;
    if (!PyArg_ParseTuple(arguments, "O&I", as_workspace, &space, &vertex))
        return NULL;
    return PyFloat_FromDouble(rbfs_search_distance(space->search, vertex));
}

/* Returns the path's length, and writes it if the array is large enough. */
static PyObject *path(PyObject *module, PyObject *arguments) {
    (void)module;
    workspace *space;
    unsigned vertex;
    PyObject *given;
    if (!PyArg_ParseTuple(arguments, "O&IO", as_workspace, &space, &vertex, &given))
        return NULL;
    call work = {0};
    size_t capacity = ANY_COUNT;
    uint32_t *indices = call_array(&work, given, PyBUF_WRITABLE, 4, &capacity);
    size_t length =
        call_begin(&work) ? rbfs_search_path(space->search, vertex, indices, capacity) : 0;
    if (!call_end(&work, RBFS_OK))
        return NULL;
    bool reached = isfinite(rbfs_search_distance(space->search, vertex));
    return reached && !length ? PyErr_NoMemory() : PyLong_FromSize_t(length);
}

static PyObject *outcome(PyObject *module, PyObject *capsule) {
    (void)module;
    workspace *space;
    if (!as_workspace(capsule, &space))
        return NULL;
    call work = {0};
    rbfs_outcome found = RBFS_OUTCOME_INIT;
    rbfs_status status =
        call_begin(&work) ? rbfs_search_outcome(space->search, &found, &work.error) : RBFS_OK;
    if (!call_end(&work, status))
        return NULL;
    return Py_BuildValue("dIK", found.seconds, found.reached, (unsigned long long)found.expanded);
}

static PyObject *deviation(PyObject *module, PyObject *arguments) {
    (void)module;
    workspace *space, *exact;
    unsigned target;
    if (!PyArg_ParseTuple(arguments, "O&IO&", as_workspace, &space, &target, as_workspace, &exact))
        return NULL;
    call work = {0};
    rbfs_deviation found = RBFS_DEVIATION_INIT;
    rbfs_status status = RBFS_OK;
    if (call_begin(&work))
        status = rbfs_search_deviation(space->search, target, exact->search, &found, &work.error);
    if (!call_end(&work, status))
        return NULL;
    return Py_BuildValue("dddII", found.mean_percent, found.target_percent, found.max_excess,
                         found.wrong_vertices, found.missed_vertices);
}

PyMethodDef search_functions[] = {
    {"new_workspace", new_workspace, METH_O},
    {"run", run, METH_VARARGS},
    {"copy_result", copy_result, METH_VARARGS},
    {"distance", distance, METH_VARARGS},
    {"path", path, METH_VARARGS},
    {"outcome", outcome, METH_O},
    {"deviation", deviation, METH_VARARGS},
    {0},
};
