/* Runs the searches of rbfs.csgraph. Each search fills one row of the distance matrix, and of the
 * predecessor matrix, in SciPy's conventions. */
#include "python/native/native.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { NO_PREDECESSOR = -9999 };

typedef struct row_writer {
    const rbfs_graph *graph;
    rbfs_search *search;
    double *weights; /* of one vertex's arcs */
    size_t capacity;
} row_writer;

static bool read_weights(row_writer *self, const rbfs_graph *in, uint32_t vertex, size_t degree) {
    if (degree > self->capacity) {
        free(self->weights);
        self->capacity = 2 * degree;
        if (!(self->weights = malloc(self->capacity * sizeof *self->weights)))
            return false;
    }
    return rbfs_graph_weights(in, vertex, self->weights, self->capacity) == degree;
}

/* Returns the predecessor that SciPy would choose. The candidates are the in-neighbours that lie on
 * a shortest path and are strictly nearer to the source. SciPy takes the nearest of them, and in a
 * tie the one with the highest index. Returns the vertex itself if there is no candidate. */
static uint32_t first_reached(const uint32_t *tails, const double *weights, size_t degree,
                              const double *distances, uint32_t vertex) {
    uint32_t best = vertex;
    for (size_t at = 0; at < degree; at++) {
        double before = distances[tails[at]];
        if (before + weights[at] == distances[vertex] && before < distances[vertex] &&
            before <= distances[best])
            best = tails[at];
    }
    return best;
}

/* A vertex other than a source has no strictly nearer predecessor only if it was reached over an
 * arc that adds nothing to the distance. Such a vertex gets the library's parent instead. Those
 * parents are computed only if they are needed. */
static rbfs_status find_predecessors(row_writer *self, const double *distances, size_t sources,
                                     int32_t *predecessors, rbfs_error *error) {
    const rbfs_graph *in = rbfs_graph_reversed(self->graph);
    uint32_t vertices = rbfs_graph_vertices(in), orphans = 0;
    for (uint32_t vertex = 0; vertex < vertices; vertex++) {
        predecessors[vertex] = NO_PREDECESSOR;
        if (isinf(distances[vertex]))
            continue;
        size_t degree;
        const uint32_t *tails = rbfs_graph_neighbours(in, vertex, &degree);
        if (!read_weights(self, in, vertex, degree))
            return RBFS_NO_MEMORY;
        uint32_t best = first_reached(tails, self->weights, degree, distances, vertex);
        orphans += best == vertex;
        predecessors[vertex] = best == vertex ? NO_PREDECESSOR : (int32_t)best;
    }
    if (orphans <= sources)
        return RBFS_OK;
    uint32_t *parents = malloc(vertices * sizeof *parents);
    rbfs_status status =
        parents ? rbfs_search_parents(self->search, parents, error) : RBFS_NO_MEMORY;
    for (uint32_t vertex = 0; status == RBFS_OK && vertex < vertices; vertex++)
        if (predecessors[vertex] < 0 && parents[vertex] != vertex && !isinf(distances[vertex]))
            predecessors[vertex] = (int32_t)parents[vertex];
    free(parents);
    return status;
}

/* Searches from the `width` distinct sources of each row. Python threads share the work by calling
 * this with the same row counter. A thread that fails sets the counter to `rows`, which stops the
 * others. Relaxed order is enough: the counter only hands out rows, and Python joins the threads
 * before it reads their results. */
static PyObject *fill_rows(PyObject *module, PyObject *arguments) {
    (void)module;
    call work = {.error = {"out of memory"}};
    rbfs_search_options options = {
        .size = sizeof options, .cancelled = call_cancelled, .context = &work, .limited = true};
    row_writer self = {0};
    unsigned rows, width;
    PyObject *given[4];
    if (!PyArg_ParseTuple(arguments, "O&IIOdOOOI", as_graph, &self.graph, &rows, &width, &given[0],
                          &options.within, &given[1], &given[2], &given[3], &options.threads))
        return NULL;
    size_t vertices = rbfs_graph_vertices(self.graph), cells = rows * vertices;
    const uint32_t *sources =
        call_array(&work, given[0], PyBUF_SIMPLE, 4, &(size_t){(size_t)rows * width});
    double *distances = call_array(&work, given[1], PyBUF_WRITABLE, 8, &cells);
    int32_t *predecessors = call_array(&work, given[2], PyBUF_WRITABLE, 4, &cells);
    _Atomic uint64_t *next = call_array(&work, given[3], PyBUF_WRITABLE, 8, &(size_t){1});
    if (!call_begin(&work))
        return call_end(&work, RBFS_OK) ? Py_NewRef(Py_None) : NULL;

    rbfs_status status = rbfs_search_create(self.graph, &self.search, &work.error);
    for (uint64_t row; status == RBFS_OK && !call_cancelled(&work) &&
                       (row = atomic_fetch_add_explicit(next, 1, memory_order_relaxed)) < rows;) {
        status = rbfs_search_run_from(self.search, sources + row * width, width, RBFS_NO_VERTEX,
                                      &options, &work.error);
        rbfs_search_copy_distances(self.search, distances + row * vertices);
        if (status == RBFS_OK && predecessors)
            status = find_predecessors(&self, distances + row * vertices, width,
                                       predecessors + row * vertices, &work.error);
    }
    atomic_store_explicit(next, rows, memory_order_relaxed);
    rbfs_search_destroy(self.search);
    free(self.weights);
    return call_end(&work, status) ? Py_NewRef(Py_None) : NULL;
}

PyMethodDef row_functions[] = {{"fill_rows", fill_rows, METH_VARARGS}, {0}};
