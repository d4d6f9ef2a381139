/* A chunk is one huge page of stored edges, with their weights beside it. It has one of two forms.
 *
 * - A plain chunk is an array of edges, at 8 bytes each.
 * - A run-length coded chunk holds runs of consecutive edges that have the same `from`, as a sorted
 *   file has them. The `to` of every edge takes 4 bytes from the start of the page, and the runs
 *   are listed backwards from its end. */
#ifndef GRAPHS_EDGE_CHUNK_H
#define GRAPHS_EDGE_CHUNK_H

#include "base/common/memory.h"
#include "graphs/edges.h"
#include "graphs/weights.h"

#define CHUNK_EDGES                                                                                \
    (HUGE_PAGE / sizeof(edge)) /* in a plain chunk; a coded one holds up to twice that */

enum { BLOCK_EDGES = 2048 }; /* the most edges that are added at once, and so the longest run */

typedef struct edge_run {
    uint32_t from, length;
} edge_run;

typedef struct edge_chunk {
    edge *edges;          /* the page, or NULL once the chunk is freed */
    packed_array weights; /* each chunk has its own width until the store is closed */
    size_t count;
    bool is_coded;
    size_t run_count;
    /* The counting sort sets these. */
    uint32_t min_endpoint; /* no endpoint is lower, until a round first compacts this chunk */
    bool runs_stay_whole;  /* every edge belongs in the list of its run's `from` */
} edge_chunk;

/* An undirected edge is stored with its lower endpoint first. */
static ALWAYS_INLINE edge oriented(uint32_t from, uint32_t to, bool directed) {
    return directed ? (edge){from, to} : (edge){MIN(from, to), MAX(from, to)};
}

static inline uint32_t *chunk_targets(const edge_chunk *chunk) {
    return (uint32_t *)chunk->edges;
}

static inline edge_run *chunk_run(const edge_chunk *chunk, size_t number) {
    return (edge_run *)(chunk->edges + CHUNK_EDGES) - 1 - number;
}

/* How many more edges surely fit, however short their runs are. */
size_t chunk_room(const edge_chunk *chunk);

/* Appends edges that fit, and maps the page if need be. `weights` may be NULL. Here and below,
 * false means that memory ran out. */
bool chunk_append(edge_chunk *chunk, const edge *edges, const double *weights, size_t count);
bool chunk_widen_weights(edge_chunk *chunk, size_t width);

/* Moves as many edges as fit between two chunks of the same form and width. */
void chunk_move_edges(edge_chunk *to, edge_chunk *from);

void edge_chunk_free(edge_chunk *chunk);

#endif
