/* Reproduces the graphs of the TSWD paper (Cho and Jung 2025) edge for edge. See also datasets.md.
 *
 * Each vertex is joined to the next one, and draws a stride below 100. Its candidates are the later
 * vertices at multiples of that stride, and each is joined with a probability of 5% until the
 * vertex is full, which means that it has the maximum degree. A full candidate is skipped without a
 * draw.
 *
 * Full vertices are rare beyond the first few candidates, and there are none from `full_end` on.
 * There the generator need not look at the candidates, and skips straight to the next successful
 * draw. It stores only the degrees, not the edges. */
#include "base/common/memory.h"
#include "base/machine/budget.h"
#include "graphs/generators/generator.h"
#include "graphs/generators/mt19937.h"

#include <stdlib.h>

enum { VERTICES, DEGREE };
enum { SEED = 2025, JOIN_PERCENT = 5 };

typedef struct stride_source {
    edge_source base;
    uint32_t max_degree;
    uint32_t batch_vertices;
    uint32_t full_end; /* no vertex from here on is full */
    uint16_t *degrees;
    mt19937 random;
} stride_source;

static void join(stride_source *self, edge_batch *batch, uint32_t from, uint32_t to) {
    batch->edges[batch->count++] = (edge){from, to};
    self->degrees[from]++;
    if (++self->degrees[to] >= self->max_degree)
        self->full_end = MAX(self->full_end, to + 1);
}

static void join_strides(stride_source *self, edge_batch *batch, uint32_t from, uint32_t stride) {
    const uint16_t *degrees = self->degrees;
    uint32_t vertices = self->base.vertices;
    uint32_t to = from + stride;
    for (; to < self->full_end && degrees[from] < self->max_degree; to += stride)
        if (degrees[to] < self->max_degree && mt19937_next(&self->random) < JOIN_PERCENT)
            join(self, batch, from, to);
    size_t left = to < vertices ? (vertices - to + stride - 1) / stride : 0;
    while (left && degrees[from] < self->max_degree) {
        size_t skipped = mt19937_find_below(&self->random, JOIN_PERCENT, left);
        if (skipped == left)
            return;
        to += (uint32_t)skipped * stride;
        join(self, batch, from, to);
        to += stride;
        left -= skipped + 1;
    }
}

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    (void)error;
    stride_source *self = (stride_source *)source;
    uint32_t begin = (uint32_t)batch->number * self->batch_vertices;
    uint32_t end = MIN(begin + self->batch_vertices, source->vertices - 1);
    for (uint32_t vertex = begin; vertex < end; vertex++) {
        join(self, batch, vertex, vertex + 1);
        uint32_t stride = mt19937_next(&self->random);
        if (stride < 2)
            continue;
        join_strides(self, batch, vertex, stride);
        /* The paper's generator shuffles the vertex's list here, which consumes this many draws. */
        mt19937_skip(&self->random, self->degrees[vertex] - 1U);
    }
    return RBFS_OK;
}

static void destroy(edge_source *source) {
    pages_unmap(((stride_source *)source)->degrees, source->vertices * sizeof(uint16_t));
    free(source);
}

static rbfs_status create(const uint64_t *parameters, edge_source **source, rbfs_error *error) {
    uint32_t vertices = (uint32_t)parameters[VERTICES];
    uint32_t max_degree = (uint32_t)parameters[DEGREE];
    TRY(budget_require(vertices * sizeof(uint16_t), 0, "the generator", error));
    stride_source *self = alloc_zeroed(1, sizeof *self);
    if (!self || !(self->degrees = pages_map(vertices * sizeof(uint16_t)))) {
        free(self);
        return FAIL_MEMORY(error);
    }
    self->max_degree = max_degree;
    /* A vertex adds at most max_degree edges, so a batch cannot overflow. */
    self->batch_vertices = BATCH_EDGES / max_degree;
    self->base =
        (edge_source){.vertices = vertices,
                      .expected_edges = (uint64_t)vertices * MIN(max_degree, vertices / 400) / 2,
                      .batches = batches_for(vertices - 1, self->batch_vertices),
                      .in_order = true,
                      .fill = fill,
                      .destroy = destroy};
    mt19937_start(&self->random, SEED, vertices + 1, vector_best());
    *source = &self->base;
    return RBFS_OK;
}

const generator_type stride_generator = {
    .name = "stride",
    .summary = "the TSWD paper's model: a path with shortcuts at random strides",
    .parameters = {[VERTICES] = {"vertices", "the number of vertices", 1000000, 2, MAX_VERTICES},
                   [DEGREE] = {"degree", "the maximum degree", 12, 1, 65000},
                   COMMON_PARAMETERS},
    .create = create,
};
