#include "graphs/builder/list_lengths.h"

#include "base/common/assert.h"

typedef struct length_count {
    edge_store *store;
    const edge_renamer *renamer;
    uint32_t vertices;
    uint64_t *cursors;
    _Atomic uint64_t loops; /* relaxed: it is read after the workers have joined */
} length_count;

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
        edges[kept] = oriented(next.from, next.to, directed);
        packed_set(weights, kept, packed_get(weights, at));
        kept += next.from != next.to;
    }
    chunk->count = kept;
    return count - kept;
}

static void count_edges(length_count *self, const edge *edges, size_t count) {
    for (size_t at = 0, run; at < count; at += run) {
        if (at + PREFETCH_EDGES < count)
            __builtin_prefetch(&self->cursors[edges[at + PREFETCH_EDGES].from], 1);
        ASSERT(edges[at].from < self->vertices);
        run = run_length(edges + at, count - at);
        advance_cursor(self->cursors, edges[at].from, run);
    }
}

/* Returns the number of loops. */
static size_t count_plain(length_count *self, edge_chunk *chunk) {
    if (self->renamer)
        self->renamer->rename(self->renamer, (uint32_t *)chunk->edges, 2 * chunk->count);
    packed_array weights = chunk->weights;
    size_t loops;
    WITH_KNOWN_WIDTH(weights.width, loops = orient(chunk, weights, self->store->kind.directed));
    count_edges(self, chunk->edges, chunk->count);
    return loops;
}

/* Whether every edge of a run belongs in the list of the run's `from`. Vertices are below 2^31, so
 * the sign of a difference compares them. */
static ALWAYS_INLINE bool stays_whole(edge_run run, const uint32_t *targets, bool directed) {
    uint32_t not_above = 0, loops = 0;
    for (size_t at = 0; at < run.length; at++) {
        not_above |= targets[at] - run.from - 1;
        loops |= targets[at] == run.from;
    }
    return directed ? !loops : !(not_above >> 31);
}

static void rename_runs(const edge_renamer *renamer, edge_chunk *chunk) {
    renamer->rename(renamer, chunk_targets(chunk), chunk->count);
    for (size_t done = 0; done < chunk->run_count; done += BLOCK_EDGES) {
        uint32_t sources[BLOCK_EDGES];
        size_t count = MIN(chunk->run_count - done, BLOCK_EDGES);
        for (size_t at = 0; at < count; at++)
            sources[at] = chunk_run(chunk, done + at)->from;
        renamer->rename(renamer, sources, count);
        for (size_t at = 0; at < count; at++)
            chunk_run(chunk, done + at)->from = sources[at];
    }
}

/* Returns the number of loops, which stay in the chunk until a round drops them. */
static size_t count_coded(length_count *self, edge_chunk *chunk) {
    if (self->renamer)
        rename_runs(self->renamer, chunk);
    bool directed = self->store->kind.directed, all_whole = true;
    const uint32_t *targets = chunk_targets(chunk);
    uint32_t min_endpoint = UINT32_MAX;
    edge single[2 * BLOCK_EDGES];
    size_t count = 0, loops = 0;
    for (size_t number = 0; number < chunk->run_count; number++) {
        edge_run run = *chunk_run(chunk, number);
        ASSERT(run.from < self->vertices);
        bool whole = stays_whole(run, targets, directed);
        if (whole)
            advance_cursor(self->cursors, run.from, run.length);
        min_endpoint = MIN(min_endpoint, run.from);
        for (size_t at = 0; !whole && at < run.length; at++) {
            single[count] = oriented(run.from, targets[at], directed);
            min_endpoint = MIN(min_endpoint, single[count].from);
            count += targets[at] != run.from;
            loops += targets[at] == run.from;
        }
        all_whole &= whole;
        targets += run.length;
        if (count >= BLOCK_EDGES || number + 1 == chunk->run_count) {
            count_edges(self, single, count);
            count = 0;
        }
    }
    chunk->min_endpoint = min_endpoint;
    chunk->runs_stay_whole = all_whole;
    return loops;
}

static void count_chunks(void *context, size_t begin, size_t end) {
    length_count *self = context;
    for (edge_chunk *chunk = &self->store->chunks[begin]; begin < end; begin++, chunk++) {
        ASSERT(chunk->weights.width == self->store->weight_width);
        size_t loops = chunk->is_coded ? count_coded(self, chunk) : count_plain(self, chunk);
        atomic_fetch_add_explicit(&self->loops, loops, memory_order_relaxed);
    }
}

uint64_t count_list_lengths(thread_team *team, const stored_edges *edges, uint32_t vertices,
                            uint64_t *cursors) {
    length_count self = {edges->store, edges->renamer, vertices, cursors};
    team_for(team, self.store->chunk_count, 2, count_chunks, &self);
    return self.loops;
}
