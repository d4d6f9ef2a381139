/* Moves stored edges into the upper lists, by a parallel counting sort on each edge's `from`
 * vertex. An undirected edge is first oriented so that `from` is its lower endpoint.
 *
 * One pass counts each vertex's edges (list_lengths.c), and a prefix sum turns the counts into
 * cursors. The edges are then scattered in rounds, to keep the peak memory low. A round moves only
 * the edges of a range of vertices, packs the remaining edges into fewer chunks, and gives the
 * pages of the emptied chunks to the lists of later rounds. An edge takes 8 bytes in a plain chunk
 * and 4 in a list, so each round frees enough memory for a round of twice its size. Three rounds
 * therefore move all edges with about 8% of extra memory, whatever their order. Coded chunks are
 * smaller to begin with, and need up to seven rounds. Weights move together with their edges.
 *
 * A run of a coded chunk is counted and copied whole if its `from` is the lower endpoint of all its
 * edges. The edges of any other run go the way of plain ones.
 *
 * Invariant: after a round, the lists of all vertices below `round_end` are complete, and the
 * chunks hold exactly the edges of the other vertices.
 *
 * Memory order: a run of consecutive edges with the same `from` shares one atomic addition to its
 * cursor, so sorted input needs few. The additions are relaxed, because they only hand out disjoint
 * positions. The join at the end of each parallel phase orders that phase before the next. */
#include "graphs/builder/upper_lists.h"

#include "base/machine/budget.h"
#include "graphs/builder/list_lengths.h"

#include <string.h>

enum { FIRST_ROUND_PERCENT = 15, MIN_ROUND_EDGES = 1 << 20 };

typedef struct counting_sort {
    edge_store *store;
    upper_lists *upper;
    rbfs_graph *graph;
    /* For each list: first its length, then its next free position, and finally its end. */
    uint64_t *cursors;
    uint32_t round_end; /* the current round moves the edges of the vertices below this */
    _Atomic size_t next_chunk;
    spin_lock lock; /* guards the rest */
    /* The next round's lists, as far as they have no pages yet. */
    uint32_t *unpaged_begin, *unpaged_end;
} counting_sort;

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
            runs[run_count].to =
                advance_cursor(self->cursors, edges[at].from, runs[run_count].length);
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
static ALWAYS_INLINE void scatter_plain(counting_sort *self, edge_chunk *chunk,
                                        packed_array weights) {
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

/* Copies a chunk's first runs whole, while they belong to this round. Returns how many there were,
 * and adds their edges to *done. The positions are reserved first, as in `scatter`. */
static size_t copy_whole_runs(counting_sort *self, const edge_chunk *chunk, size_t *done) {
    enum { RUNS = 64 };
    const upper_lists *upper = self->upper;
    size_t number = 0;
    for (size_t count = RUNS; count == RUNS;) {
        uint64_t places[RUNS];
        for (count = 0; count < RUNS && number + count < chunk->run_count; count++) {
            edge_run run = *chunk_run(chunk, number + count);
            if (run.from >= self->round_end)
                break;
            places[count] = advance_cursor(self->cursors, run.from, run.length);
        }
        for (size_t at = 0; at < count; at++) {
            size_t length = chunk_run(chunk, number++)->length;
            memcpy(upper->values + places[at], chunk_targets(chunk) + *done,
                   length * sizeof(uint32_t));
            packed_move(packed_from(upper->weights, places[at]), packed_from(chunk->weights, *done),
                        length);
            *done += length;
        }
    }
    return number;
}

/* The same as scatter_plain. What remains of a run keeps its `from`. */
static ALWAYS_INLINE void scatter_coded(counting_sort *self, edge_chunk *chunk,
                                        packed_array weights) {
    uint32_t round_end = self->round_end, *targets = chunk_targets(chunk);
    bool directed = self->graph->directed;
    edge selected[2 * BLOCK_EDGES];
    uint64_t weight_storage[2 * BLOCK_EDGES];
    packed_array selected_weights = {weight_storage, weights.width};
    size_t at = 0, kept = 0, kept_runs = 0, count = 0;
    size_t number = chunk->runs_stay_whole ? copy_whole_runs(self, chunk, &at) : 0;
    for (; number < chunk->run_count; number++) {
        edge_run run = *chunk_run(chunk, number);
        size_t kept_before = kept;
        for (size_t end = at + run.length; at < end; at++) {
            edge next = selected[count] = oriented(run.from, targets[kept] = targets[at], directed);
            uint64_t weight = packed_get(weights, at);
            packed_set(selected_weights, count, weight);
            packed_set(weights, kept, weight);
            count += (next.from < round_end) & (next.from != next.to);
            kept += (next.from >= round_end) & (next.from != next.to);
        }
        *chunk_run(chunk, kept_runs) = (edge_run){run.from, (uint32_t)(kept - kept_before)};
        kept_runs += kept > kept_before;
        if (count >= BLOCK_EDGES || number + 1 == chunk->run_count) {
            scatter(self, selected, selected_weights, count);
            count = 0;
        }
    }
    chunk->count = kept;
    chunk->run_count = kept_runs;
}

static void release_chunk(counting_sort *self, edge_chunk *chunk) {
    spin_acquire(&self->lock);
    self->unpaged_end = pages_recycle(chunk->edges, chunk->edges + CHUNK_EDGES, self->unpaged_begin,
                                      self->unpaged_end);
    spin_release(&self->lock);
    edge_chunk_free(chunk);
}

/* Moves as many edges as fit from `chunk` to `unfilled`, which may be NULL, and releases `chunk` if
 * that empties it. Returns the chunk to fill next. */
static edge_chunk *merge_chunks(counting_sort *self, edge_chunk *unfilled, edge_chunk *chunk) {
    if (unfilled && chunk->count) {
        unfilled->runs_stay_whole &= chunk->runs_stay_whole;
        chunk_move_edges(unfilled, chunk);
    }
    if (chunk->count)
        return chunk;
    release_chunk(self, chunk);
    return unfilled;
}

static void run_round(void *context, unsigned worker, unsigned workers) {
    (void)worker, (void)workers;
    counting_sort *self = context;
    edge_chunk *unfilled[2] = {NULL}; /* of each form */
    for (size_t at, end; claim_range(&self->next_chunk, self->store->chunk_count, 1, &at, &end);) {
        edge_chunk *chunk = &self->store->chunks[at];
        if (!chunk->edges || chunk->min_endpoint >= self->round_end)
            continue;
        packed_array weights = chunk->weights;
        bool coded = chunk->is_coded;
        WITH_KNOWN_WIDTH(weights.width, coded ? scatter_coded(self, chunk, weights)
                                              : scatter_plain(self, chunk, weights));
        unfilled[coded] = merge_chunks(self, unfilled[coded], chunk);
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

static uint32_t *list_start(const counting_sort *self, uint32_t vertex) {
    const upper_lists *upper = self->upper;
    return upper->values +
           (vertex < self->graph->vertices ? self->cursors[vertex] : upper->value_count);
}

static rbfs_status run_rounds(const task_context *task, counting_sort *self, rbfs_error *error) {
    uint32_t vertices = self->graph->vertices;
    uint64_t total = self->upper->value_count;
    uint64_t first_limit = MAX(total / 100 * FIRST_ROUND_PERCENT, MIN_ROUND_EDGES);
    double stored_bytes = (double)self->store->chunk_count * HUGE_PAGE;
    double growth = MIN(stored_bytes / (double)(total * sizeof(uint32_t) + 1), 2);
    for (uint64_t edge_limit = first_limit; self->round_end < vertices;) {
        self->round_end = end_of_round(self, edge_limit);
        edge_limit = (uint64_t)(MAX(growth, 1) * (double)edge_limit) + first_limit;
        self->unpaged_begin = list_start(self, self->round_end);
        self->unpaged_end = upper_lists_recycle(self->upper)
                                ? list_start(self, end_of_round(self, edge_limit))
                                : self->unpaged_begin;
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
    counting_sort self = {store, upper, graph, .cursors = graph->reverse->offsets + 1};
    graph->loops_dropped = count_list_lengths(task->team, edges, graph->vertices, self.cursors);
    uint64_t total = team_prefix_sums(task->team, self.cursors, graph->vertices, false);
    upper_lists_init_groups(task->team, upper, self.cursors);
    upper->value_count = total;
    TRY(budget_require_mapped(total * (sizeof *upper->values + store->weight_width),
                              store->chunk_count * HUGE_PAGE, "the graph", error));
    if (!(upper->values = team_pages(task->team, total * sizeof *upper->values)) ||
        !weights_allocate(task->team, &upper->weights, store->weight_width, total))
        return FAIL_MEMORY(error);
    TRY(run_rounds(task, &self, error));
    ASSERT(self.cursors[graph->vertices - 1] == total);
    ASSERT(edge_store_count(store) == store->forwarded_edges + edge_store_duplicates(store));
    upper_lists_deduplicate(task->team, upper, graph);
    graph->duplicates_dropped += edge_store_duplicates(store);
    return RBFS_OK;
}
