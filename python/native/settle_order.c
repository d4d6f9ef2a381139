/* Reconstructs, from the final distances, the order in which NetworkX's BFS or Dijkstra would have
 * settled the vertices. That order decides NetworkX's tied paths and the order of its keys.
 *
 * NetworkX settles vertices by distance, and equally distant ones in the order in which they got
 * that distance. So, as in a counting sort, each distinct distance has its own range of `order`.
 * The replay scans `order`, and appends a vertex to its range when it first sees an arc that gives
 * the vertex its final distance. Every entry is written before the scan reaches it, because a
 * vertex's parent comes earlier in the order. */
#include "python/native/native.h"

enum { SOURCE = -1, UNSEEN = -2 };

/* The adjacency lists are in NetworkX's order. The distances must be from a search of a graph that
 * was built from those lists. */
typedef struct replay_state {
    size_t vertices, source_count, reached;
    const uint64_t *offsets;
    const uint32_t *heads, *sources;
    const double *weights, *distances;
    const uint32_t *levels; /* for each vertex, the index of its distance among the distinct ones */
    uint32_t *slots;        /* for each level, its next free position in `order` */
    uint32_t *order;
    int64_t *arcs; /* for each vertex, the arc from its parent, or SOURCE or UNSEEN */
} replay_state;

static void append(const replay_state *self, uint32_t vertex, int64_t arc) {
    self->arcs[vertex] = arc;
    self->order[self->slots[self->levels[vertex]]++] = vertex;
}

static void replay(const replay_state *self) {
    for (size_t vertex = 0; vertex < self->vertices; vertex++)
        self->arcs[vertex] = UNSEEN;
    for (size_t at = 0; at < self->source_count; at++)
        append(self, self->sources[at], SOURCE);
    for (size_t at = 0; at < self->reached; at++) {
        uint32_t tail = self->order[at];
        for (uint64_t arc = self->offsets[tail]; arc < self->offsets[tail + 1]; arc++) {
            uint32_t head = self->heads[arc];
            double weight = self->weights ? self->weights[arc] : 1;
            if (self->distances[tail] + weight == self->distances[head] &&
                self->arcs[head] == UNSEEN)
                append(self, head, (int64_t)arc);
        }
    }
}

static PyObject *settle_order(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *given[9];
    if (!PyArg_ParseTuple(arguments, "OOOOOOOOO", &given[0], &given[1], &given[2], &given[3],
                          &given[4], &given[5], &given[6], &given[7], &given[8]))
        return NULL;
    call work = {0};
    replay_state self = {ANY_COUNT, ANY_COUNT, ANY_COUNT};
    size_t arcs = ANY_COUNT;
    self.distances = call_array(&work, given[3], PyBUF_SIMPLE, 8, &self.vertices);
    self.offsets = call_array(&work, given[0], PyBUF_SIMPLE, 8, &(size_t){self.vertices + 1});
    self.heads = call_array(&work, given[1], PyBUF_SIMPLE, 4, &arcs);
    self.weights = call_array(&work, given[2], PyBUF_SIMPLE, 8, &arcs);
    self.sources = call_array(&work, given[4], PyBUF_SIMPLE, 4, &self.source_count);
    self.levels = call_array(&work, given[5], PyBUF_SIMPLE, 4, &self.vertices);
    self.slots = call_array(&work, given[6], PyBUF_WRITABLE, 4, &(size_t){ANY_COUNT});
    self.order = call_array(&work, given[7], PyBUF_WRITABLE, 4, &self.reached);
    self.arcs = call_array(&work, given[8], PyBUF_WRITABLE, 8, &self.vertices);
    if (call_begin(&work))
        replay(&self);
    return call_end(&work, RBFS_OK) ? Py_NewRef(Py_None) : NULL;
}

PyMethodDef settle_functions[] = {{"settle_order", settle_order, METH_VARARGS}, {0}};
