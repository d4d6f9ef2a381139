/* Multi-source BFS (Then et al., "The more the merrier", PVLDB 8(4), 2014), with two bitsets for
 * each vertex where the paper has three.
 *
 * After level d, seen[v] has the bits of the sources within d hops of v. All of those are within
 * d + 1 hops of v's neighbours, so a level may pass on the whole of `seen`, and needs no bitset for
 * the new bits. It gathers into `next`, which between levels holds nothing that `seen` lacks.
 *
 * A small frontier pushes along its arcs. Otherwise each vertex pulls from its in-arcs until it is
 * complete: it has the bit of every source that still finds vertices. */
#include "search/serial/msbfs/msbfs.h"

#include "base/common/bits.h"
#include "base/common/memory.h"

#include <stdlib.h>

enum { PREFETCH_SLACK = 64, PUSH_COST = 3 };

static size_t bitset_bytes(const msbfs *self) {
    return (size_t)self->graph->vertices * self->width / 8;
}

static size_t list_bytes(const rbfs_graph *graph) {
    return ((size_t)graph->vertices + PREFETCH_SLACK) * sizeof(uint32_t);
}

uint64_t msbfs_bytes(const rbfs_graph *graph, size_t width) {
    return graph->vertices * (2 * width / 8 + 1) + 3 * list_bytes(graph);
}

msbfs *msbfs_create(const rbfs_graph *graph, size_t width, vector_level vectors) {
    msbfs *self = alloc_cache_lines(1, sizeof *self);
    if (!self)
        return NULL;
    vector_level fitting = width == MSBFS_MAX_WIDTH  ? VECTOR_AVX512
                           : width > MSBFS_MIN_WIDTH ? VECTOR_AVX2
                                                     : VECTOR_PORTABLE;
    self->graph = graph;
    self->width = width;
    self->level = VECTOR_PICK(MIN(vectors, fitting), msbfs_level);
    if ((self->seen = pages_map(bitset_bytes(self))) &&
        (self->next = pages_map(bitset_bytes(self))) &&
        (self->flags = pages_map(graph->vertices)) &&
        (self->frontier.vertices = pages_map(list_bytes(graph))) &&
        (self->touched.vertices = pages_map(list_bytes(graph))) &&
        (self->reached.vertices = pages_map(list_bytes(graph))))
        return self;
    msbfs_destroy(self);
    return NULL;
}

void msbfs_destroy(msbfs *self) {
    if (!self)
        return;
    pages_unmap(self->seen, bitset_bytes(self));
    pages_unmap(self->next, bitset_bytes(self));
    pages_unmap(self->flags, self->graph->vertices);
    pages_unmap(self->frontier.vertices, list_bytes(self->graph));
    pages_unmap(self->touched.vertices, list_bytes(self->graph));
    pages_unmap(self->reached.vertices, list_bytes(self->graph));
    free(self);
}

/* Only reached vertices have bits or flags, so searches that found little are quick to clear. */
static void clear(msbfs *self) {
    size_t words = self->width / 64;
    bool is_large = self->reached.count > self->graph->vertices / 4;
    if (is_large) {
        memset(self->seen, 0, bitset_bytes(self));
        memset(self->next, 0, bitset_bytes(self));
        memset(self->flags, 0, self->graph->vertices);
    }
    for (size_t at = 0; !is_large && at < self->reached.count; at++) {
        size_t vertex = self->reached.vertices[at];
        memset(self->seen + vertex * words, 0, self->width / 8);
        memset(self->next + vertex * words, 0, self->width / 8);
        self->flags[vertex] = 0;
    }
    memset(self->live, 0, sizeof self->live);
    self->reached.count = self->frontier.count = self->frontier_arcs = 0;
    self->open_arcs = self->graph->arcs;
}

void msbfs_start(msbfs *self, const uint32_t *sources, size_t count) {
    clear(self);
    for (size_t at = 0; at < count; at++) {
        uint32_t vertex = sources[at];
        bitmap_set(self->seen + vertex * (self->width / 64), at);
        bitmap_set(self->live, at);
        if (self->flags[vertex])
            continue;
        self->flags[vertex] = VERTEX_REACHED;
        self->reached.vertices[self->reached.count++] = vertex;
        self->frontier.vertices[self->frontier.count++] = vertex;
        self->frontier_arcs += graph_degree(self->graph, vertex);
    }
}

bool msbfs_step(msbfs *self, uint32_t found[MSBFS_MAX_WIDTH]) {
    self->level(self, PUSH_COST * self->frontier_arcs > self->open_arcs + self->graph->vertices);
    memset(found, 0, self->width * sizeof *found);
    for (size_t plane = 0; plane < COUNT_PLANES && self->frontier.count >> plane; plane++)
        for (size_t word = 0; word < self->width / 64; word++) {
            for (uint64_t bits = self->planes[plane][word]; bits; bits &= bits - 1)
                found[64 * word + lowest_bit(bits)] += (uint32_t)1 << plane;
            self->planes[plane][word] = 0;
        }
    return self->frontier.count;
}
