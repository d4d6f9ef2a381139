#include "graphs/edge_chunk.h"

#include "base/common/assert.h"

#include <string.h>

static size_t weight_bytes(const edge_chunk *chunk, size_t width) {
    return (chunk->is_coded ? 2 : 1) * CHUNK_EDGES * width;
}

void edge_chunk_free(edge_chunk *chunk) {
    pages_unmap(chunk->edges, HUGE_PAGE);
    pages_unmap(chunk->weights.values, weight_bytes(chunk, chunk->weights.width));
    *chunk = (edge_chunk){.is_coded = chunk->is_coded};
}

bool chunk_widen_weights(edge_chunk *chunk, size_t width) {
    if (width <= chunk->weights.width)
        return true;
    packed_array wider = {pages_map(weight_bytes(chunk, width)), width};
    if (!wider.values)
        return false;
    for (size_t at = 0; at < chunk->count; at++)
        weight_set(wider, at, weight_get(chunk->weights, at));
    pages_unmap(chunk->weights.values, weight_bytes(chunk, chunk->weights.width));
    chunk->weights = wider;
    return true;
}

static ALWAYS_INLINE void pack_weights(packed_array to, const double *weights, size_t count) {
    for (size_t at = 0; at < count; at++)
        weight_set(to, at, weights[at]);
}

static bool add_weights(edge_chunk *chunk, const double *weights, size_t count) {
    if (!chunk_widen_weights(chunk, weights_width(weights, count)))
        return false;
    packed_array to = packed_from(chunk->weights, chunk->count);
    WITH_KNOWN_WIDTH(to.width, pack_weights(to, weights, count));
    return true;
}

static size_t free_bytes(const edge_chunk *chunk) {
    return HUGE_PAGE - chunk->count * (chunk->is_coded ? sizeof(uint32_t) : sizeof(edge)) -
           chunk->run_count * sizeof(edge_run);
}

size_t chunk_room(const edge_chunk *chunk) {
    return free_bytes(chunk) /
           (chunk->is_coded ? sizeof(uint32_t) + sizeof(edge_run) : sizeof(edge));
}

/* The runs' starts are found with no branch, since their lengths cannot be predicted. */
static void append_runs(edge_chunk *chunk, const edge *restrict edges, size_t count) {
    uint32_t *restrict targets = chunk_targets(chunk) + chunk->count;
    for (size_t at = 0; at < count; at++)
        targets[at] = edges[at].to;
    uint32_t starts[BLOCK_EDGES + 1];
    size_t runs = 1;
    starts[0] = 0;
#pragma GCC unroll 4
    for (size_t at = 1; at < count; at++) {
        starts[runs] = (uint32_t)at;
        runs += edges[at].from != edges[at - 1].from;
    }
    starts[runs] = (uint32_t)count;
    for (size_t run = 0; run < runs; run++)
        *chunk_run(chunk, chunk->run_count++) =
            (edge_run){edges[starts[run]].from, starts[run + 1] - starts[run]};
}

bool chunk_append(edge_chunk *chunk, const edge *edges, const double *weights, size_t count) {
    ASSERT(count && count <= BLOCK_EDGES && count <= chunk_room(chunk));
    if ((!chunk->edges && !(chunk->edges = pages_map(HUGE_PAGE))) ||
        (weights && !add_weights(chunk, weights, count)))
        return false;
    if (chunk->is_coded)
        append_runs(chunk, edges, count);
    else
        memcpy(chunk->edges + chunk->count, edges, count * sizeof *edges);
    chunk->count += count;
    return true;
}

/* Moves the last runs that fit, without their targets, and returns how many edges they have. */
static size_t move_runs(edge_chunk *to, edge_chunk *from) {
    size_t count = 0, runs = 0;
    for (; runs < from->run_count; runs++) {
        size_t length = chunk_run(from, from->run_count - 1 - runs)->length;
        if ((count + length) * sizeof(uint32_t) + (runs + 1) * sizeof(edge_run) > free_bytes(to))
            break;
        count += length;
    }
    from->run_count -= runs;
    for (size_t at = 0; at < runs; at++)
        *chunk_run(to, to->run_count++) = *chunk_run(from, from->run_count + at);
    return count;
}

void chunk_move_edges(edge_chunk *to, edge_chunk *from) {
    ASSERT(to->is_coded == from->is_coded && to->weights.width == from->weights.width);
    size_t count = to->is_coded ? move_runs(to, from) : MIN(chunk_room(to), from->count);
    size_t each = to->is_coded ? sizeof(uint32_t) : sizeof(edge);
    from->count -= count;
    memcpy((char *)to->edges + to->count * each, (char *)from->edges + from->count * each,
           count * each);
    packed_move(packed_from(to->weights, to->count), packed_from(from->weights, from->count),
                count);
    to->count += count;
}
