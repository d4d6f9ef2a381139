/* Moves stored edges into the upper lists, by a parallel counting sort on each edge's `from`
 * vertex. An undirected edge is first oriented so that `from` is its lower endpoint.
 *
 * One pass counts each vertex's edges, and a prefix sum turns the counts into cursors. The edges
 * are then scattered in rounds, to keep the peak memory low. A round moves only the edges of a
 * range of vertices, packs the remaining edges into fewer chunks, and frees the emptied chunks. An
 * edge takes 8 bytes in a chunk and 4 in a list, so each round frees enough memory for a round of
 * twice its size. Three rounds therefore move all edges with about 8% of extra memory, whatever
 * their order. Weights move together with their edges.
 *
 * Invariant: after a round, the lists of all vertices below `round_end` are complete, and the
 * chunks hold exactly the edges of the other vertices.
 *
 * Memory order: a run of consecutive edges with the same `from` shares one atomic addition to its
 * cursor, so sorted input needs few. The additions are relaxed, because they only hand out disjoint
 * positions. The join at the end of each parallel phase orders that phase before the next. */
#include "graphs/builder/upper_lists.h"

#include "base/common/bits.h"

#include <string.h>

enum { FIRST_ROUND_PERCENT = 15, MIN_ROUND_EDGES = 1 << 20, PREFETCH_EDGES = 16 };

typedef struct counting_sort {
    edge_store *store;
    const edge_renamer *renamer;
    upper_lists *upper;
    rbfs_graph *graph;
    /* For each list: first its length, then its next free position, and finally its end. */
    uint64_t *cursors;
    _Atomic uint64_t loops;
    uint32_t round_end; /* the current round moves the edges of the vertices below this */
    _Atomic size_t next_chunk;
} counting_sort;

static size_t run_length(const edge *edges, size_t count) {
    size_t length = 1;
    while (length < count && edges[length].from == edges[0].from)
        length++;
    return length;
}

static uint64_t advance_cursor(counting_sort *self, uint32_t vertex, size_t by) {
    return atomic_fetch_add_explicit(shared64(&self->cursors[vertex]), by, memory_order_relaxed);
}

/* Drops the chunk's loops, and puts each undirected edge's lower endpoint first. Returns the number
 * of loops. */
static ALWAYS_INLINE size_t orient(edge_chunk *chunk, packed_array weights, bool directed) {
    edge *edges = chunk->edges;
    size_t count = chunk->count, kept = 0;
    uint32_t min_endpoint = UINT32_MAX, loops = 0, any_descending = 0;
    for (size_t at = 0; at < count; at++) {
        loops |= edges[at].from == edges[at].to;
        any_descending |= edges[at].from > edges[at].to;
        min_endpoint = MIN(min_endpoint, MIN(edges[at].from, edges[at].to));
    }
    chunk->min_endpoint = min_endpoint;
    if (!loops && (!any_descending || directed))
        return 0;
    for (size_t at = 0; at < count; at++) {
        edge next = edges[at];
        edges[kept] = directed ? next : (edge){MIN(next.from, next.to), MAX(next.from, next.to)};
        packed_set(weights, kept, packed_get(weights, at));
        kept += next.from != next.to;
    }
    chunk->count = kept;
    return count - kept;
}

static void count_chunks(void *context, size_t begin, size_t end) {
    counting_sort *self = context;
    for (edge_chunk *chunk = &self->store->chunks[begin]; begin < end; begin++, chunk++) {
        if (self->renamer)
            self->renamer->rename(self->renamer, chunk->edges, chunk->count);
        packed_array weights = chunk->weights;
        ASSERT(weights.width == self->store->weight_width);
        size_t loops;
        WITH_KNOWN_WIDTH(weights.width, loops = orient(chunk, weights, self->graph->directed));
        atomic_fetch_add_explicit(&self->loops, loops, memory_order_relaxed);
        const edge *edges = chunk->edges;
        for (size_t at = 0, count = chunk->count, run; at < count; at += run) {
            if (at + PREFETCH_EDGES < count)
                __builtin_prefetch(&self->cursors[edges[at + PREFETCH_EDGES].from], 1);
            ASSERT(edges[at].from < self->graph->vertices);
            run = run_length(edges + at, count - at);
            advance_cursor(self, edges[at].from, run);
        }
    }
}

/* Appends edges to their lists. It reserves the positions of many runs before it writes any of
 * them, because an atomic addition would wait for every earlier store, and those miss the cache. */
static ALWAYS_INLINE void scatter(counting_sort *self, const edge *edges, packed_array weights,
                                  size_t count) {
    enum { RUNS = 64 };
    uint32_t *values = self->upper->values;
    packed_array list_weights = {self->upper->weights.values, weights.width};
    for (size_t done = 0; done < count;) {
        struct {
            size_t to, length;
        } runs[RUNS];
        size_t run_count = 0;
        for (size_t at = done; at < count && run_count < RUNS; at += runs[run_count++].length) {
            if (at + PREFETCH_EDGES < count)
                __builtin_prefetch(&self->cursors[edges[at + PREFETCH_EDGES].from], 1);
            runs[run_count].length = run_length(edges + at, count - at);
            runs[run_count].to = advance_cursor(self, edges[at].from, runs[run_count].length);
            ASSERT(edges[at].from < self->round_end);
            ASSERT(runs[run_count].to + runs[run_count].length <= self->upper->value_count);
            __builtin_prefetch(values + runs[run_count].to, 1);
            if (weights.width)
                __builtin_prefetch(packed_from(list_weights, runs[run_count].to).values, 1);
        }
        for (size_t run = 0; run < run_count; run++) {
            for (size_t to = runs[run].to, end = to + runs[run].length; to < end; to++, done++) {
                // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): the runs end at `count`
                values[to] = edges[done].to;
                packed_set(list_weights, to, packed_get(weights, done));
            }
        }
    }
}

/* Scatters the chunk's edges that belong to this round, and compacts the others at its front. */
static ALWAYS_INLINE void scatter_round(counting_sort *self, edge_chunk *chunk,
                                        packed_array weights) {
    enum { BLOCK_EDGES = 2048 };
    uint32_t round_end = self->round_end;
    size_t kept = 0;
    for (size_t begin = 0; begin < chunk->count; begin += BLOCK_EDGES) {
        edge *block = chunk->edges + begin;
        size_t length = MIN(BLOCK_EDGES, chunk->count - begin), selected_count = 0;
        for (size_t at = 0; at < length; at++)
            selected_count += block[at].from < round_end;
        if (selected_count == length) {
            scatter(self, block, packed_from(weights, begin), length);
            continue;
        }
        edge selected[BLOCK_EDGES];
        uint64_t weight_storage[BLOCK_EDGES];
        packed_array selected_weights = {weight_storage, weights.width};
        selected_count = 0;
        for (size_t at = 0; at < length; at++) {
            edge next = block[at];
            uint64_t weight = packed_get(weights, begin + at);
            selected[selected_count] = chunk->edges[kept] = next;
            packed_set(selected_weights, selected_count, weight);
            packed_set(weights, kept, weight);
            selected_count += next.from < round_end;
            kept += next.from >= round_end;
        }
        scatter(self, selected, selected_weights, selected_count);
    }
    chunk->count = kept;
}

/* Moves as many edges as fit from `chunk` to `unfilled`, which may be NULL, and frees `chunk` if
 * that empties it. Returns the chunk to fill next. */
static edge_chunk *merge_chunks(edge_chunk *unfilled, edge_chunk *chunk) {
    if (unfilled) {
        size_t count = MIN(CHUNK_EDGES - unfilled->count, chunk->count);
        chunk->count -= count;
        memcpy(unfilled->edges + unfilled->count, chunk->edges + chunk->count,
               count * sizeof(edge));
        packed_move(packed_from(unfilled->weights, unfilled->count),
                    packed_from(chunk->weights, chunk->count), count);
        unfilled->count += count;
    }
    if (chunk->count)
        return chunk;
    edge_chunk_free(chunk);
    return unfilled;
}

static void run_round(void *context, unsigned worker, unsigned workers) {
    (void)worker, (void)workers;
    counting_sort *self = context;
    edge_chunk *unfilled = NULL;
    for (size_t at, end; claim_range(&self->next_chunk, self->store->chunk_count, 1, &at, &end);) {
        edge_chunk *chunk = &self->store->chunks[at];
        if (chunk->edges && chunk->min_endpoint < self->round_end) {
            packed_array weights = chunk->weights;
            WITH_KNOWN_WIDTH(weights.width, scatter_round(self, chunk, weights));
            unfilled = merge_chunks(unfilled, chunk);
        }
    }
}

/* Returns the first vertex whose list starts after position `edge_limit`. The lists from round_end
 * on are still empty, so their cursors are their starts. */
static uint32_t end_of_round(const counting_sort *self, uint64_t edge_limit) {
    uint32_t low = self->round_end;
    for (uint32_t high = self->graph->vertices; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (self->cursors[middle] <= edge_limit)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static rbfs_status run_rounds(const task_context *task, counting_sort *self, rbfs_error *error) {
    uint32_t vertices = self->graph->vertices;
    uint64_t total = self->upper->value_count;
    uint64_t first_limit = MAX(total / 100 * FIRST_ROUND_PERCENT, MIN_ROUND_EDGES);
    for (uint64_t edge_limit = first_limit; self->round_end < vertices;
         edge_limit = 2 * edge_limit + first_limit) {
        self->round_end = end_of_round(self, edge_limit);
        atomic_store_explicit(&self->next_chunk, 0, memory_order_relaxed);
        team_run(self->store->chunk_count > 2 ? task->team : NULL, run_round, self);
        TRY(task_progress(task, "building", 0.4 * self->round_end / vertices, error));
    }
    return RBFS_OK;
}

rbfs_status upper_lists_from_edges(const task_context *task, void *context, upper_lists *upper,
                                   rbfs_graph *graph, rbfs_error *error) {
    const stored_edges *edges = context;
    edge_store *store = edges->store;
    counting_sort self = {store, edges->renamer, upper, graph,
                          .cursors = graph->reverse->offsets + 1};
    team_for(task->team, store->chunk_count, 2, count_chunks, &self);
    uint64_t total = team_prefix_sums(task->team, self.cursors, graph->vertices, false);
    upper_lists_init_groups(task->team, upper, self.cursors);
    upper->value_count = total;
    if (!(upper->values = team_pages(task->team, total * sizeof *upper->values)) ||
        !weights_allocate(task->team, &upper->weights, store->weight_width, total))
        return FAIL_MEMORY(error);
    TRY(run_rounds(task, &self, error));
    ASSERT(self.cursors[graph->vertices - 1] == total);
    ASSERT(edge_store_count(store) == store->forwarded_edges); /* every chunk is empty */
    upper_lists_deduplicate(task->team, upper, graph);
    graph->loops_dropped = self.loops;
    return RBFS_OK;
}
