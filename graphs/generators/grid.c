/* A rectangular grid, numbered row by row. */
#include "graphs/generators/generator.h"

enum { WIDTH, HEIGHT };
enum { BATCH_VERTICES = BATCH_EDGES / 2 };

typedef struct grid_source {
    edge_source base;
    uint32_t width;
} grid_source;

static rbfs_status fill(edge_source *source, edge_batch *batch, rbfs_error *error) {
    (void)error;
    uint32_t width = ((grid_source *)source)->width;
    uint32_t begin = (uint32_t)batch->number * BATCH_VERTICES;
    uint32_t end = MIN(begin + BATCH_VERTICES, source->vertices);
    for (uint32_t vertex = begin; vertex < end; vertex++) {
        if ((vertex + 1) % width)
            batch->edges[batch->count++] = (edge){vertex, vertex + 1};
        if (vertex + width < source->vertices)
            batch->edges[batch->count++] = (edge){vertex, vertex + width};
    }
    return RBFS_OK;
}

static rbfs_status create(const uint64_t *parameters, edge_source **source, rbfs_error *error) {
    uint64_t vertices = parameters[WIDTH] * parameters[HEIGHT];
    if (vertices < 2 || vertices > MAX_VERTICES)
        return FAIL(error, RBFS_INVALID, "grid: width x height must be 2 to %s vertices",
                    text_count(MAX_VERTICES).text);
    grid_source made = {
        .base = {.vertices = (uint32_t)vertices,
                 .expected_edges = 2 * vertices - parameters[WIDTH] - parameters[HEIGHT],
                 .batches = batches_for(vertices, BATCH_VERTICES),
                 .fill = fill},
        .width = (uint32_t)parameters[WIDTH]};
    return edge_source_to_heap(&made.base, sizeof made, source, error);
}

const generator_type grid_generator = {
    .name = "grid",
    .summary = "a rectangular grid, in which a vertex has up to four neighbours",
    .parameters = {[WIDTH] = {"width", "vertices in a row", 1000, 1, MAX_VERTICES},
                   [HEIGHT] = {"height", "the number of rows", 1000, 1, MAX_VERTICES},
                   COMMON_PARAMETERS},
    .create = create,
};
