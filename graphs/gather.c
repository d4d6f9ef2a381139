/* Stored edges to upper lists: a counting sort by lower end, in rounds.
 *
 * Each round moves only the edges of a range of vertices, and then packs the other edges into fewer
 * chunks. An edge takes 8 bytes in a chunk and 4 in a list, so each round pays for one twice its
 * size, and three rounds do it all with 8% to spare, whatever the order of the edges.
 *
 * Neighbouring edges with one lower end share an atomic addition, so sorted input costs few.
 * Those additions are relaxed: they only hand out disjoint places, and the team orders the phases.
 */
#include "base/common/sort.h"
#include "graphs/upper_lists.h"

#include "base/common/bits.h"

#include <string.h>

enum { FIRST_ROUND_PERCENT = 15, LEAST_ROUND_EDGES = 1 << 20, PREFETCH_EDGES = 16 };

typedef struct gathering {
    edge_store *store;
    const edge_renamer *renamer;
    upper_lists *upper;
    rbfs_graph *graph;
    uint64_t *cursors; /* each list's length, then its next free place, and at last its end */
    _Atomic uint64_t loops;
    uint32_t round_end; /* this round takes the vertices below it */
    _Atomic size_t next_chunk;
} gathering;

static size_t run_length(const edge *edges, size_t count) {
    size_t length = 1;
    while (length < count && edges[length].from == edges[0].from)
        length++;
    return length;
}

static uint64_t advance_cursor(gathering *self, uint32_t vertex, size_t by) {
    return atomic_fetch_add_explicit(shared64(&self->cursors[vertex]), by, memory_order_relaxed);
}

/* Puts each edge's lower end first, and returns how many loops it dropped. */
static size_t orient(edge_chunk *chunk) {
    edge *edges = chunk->edges;
    size_t count = chunk->count, kept = 0;
    uint32_t least = UINT32_MAX, untidy = 0;
    for (size_t at = 0; at < count; at++) {
        untidy |= edges[at].from >= edges[at].to;
        least = MIN(least, MIN(edges[at].from, edges[at].to));
    }
    chunk->least_from = least;
    if (!untidy)
        return 0;
    for (size_t at = 0; at < count; at++) {
        edge next = edges[at];
        edges[kept] = (edge){MIN(next.from, next.to), MAX(next.from, next.to)};
        kept += next.from != next.to;
    }
    chunk->count = kept;
    return count - kept;
}

static void count_chunks(void *context, size_t begin, size_t end) {
    gathering *self = context;
    for (edge_chunk *chunk = &self->store->chunks[begin]; begin < end; begin++, chunk++) {
        if (self->renamer)
            self->renamer->rename(self->renamer, chunk->edges, chunk->count);
        atomic_fetch_add_explicit(&self->loops, orient(chunk), memory_order_relaxed);
        const edge *edges = chunk->edges;
        for (size_t at = 0, count = chunk->count, run; at < count; at += run) {
            if (at + PREFETCH_EDGES < count)
                __builtin_prefetch(&self->cursors[edges[at + PREFETCH_EDGES].from], 1);
            run = run_length(edges + at, count - at);
            advance_cursor(self, edges[at].from, run);
        }
    }
}

/* Takes all the places first: an atomic addition would wait for each store before it. */
static void place(gathering *self, const edge *edges, size_t count) {
    enum { RUNS = 64 };
    uint32_t *values = self->upper->values;
    while (count) {
        struct {
            uint32_t *to;
            size_t length;
        } runs[RUNS];
        size_t run_count = 0;
        for (size_t at = 0; at < count && run_count < RUNS; at += runs[run_count++].length) {
            if (at + PREFETCH_EDGES < count)
                __builtin_prefetch(&self->cursors[edges[at + PREFETCH_EDGES].from], 1);
            runs[run_count].length = run_length(edges + at, count - at);
            runs[run_count].to =
                values + advance_cursor(self, edges[at].from, runs[run_count].length);
            __builtin_prefetch(runs[run_count].to, 1);
        }
        for (size_t run = 0; run < run_count; run++) {
            for (size_t at = 0; at < runs[run].length; at++)
                runs[run].to[at] = edges[at].to;
            edges += runs[run].length;
            count -= runs[run].length;
        }
    }
}

/* Places this round's edges, and leaves the others at the front of the chunk. */
static void sift(gathering *self, edge_chunk *chunk) {
    enum { STRETCH = 2048 };
    uint32_t round_end = self->round_end;
    size_t kept = 0;
    for (size_t begin = 0; begin < chunk->count; begin += STRETCH) {
        edge *stretch = chunk->edges + begin;
        size_t length = MIN(STRETCH, chunk->count - begin), due_count = 0;
        for (size_t at = 0; at < length; at++)
            due_count += stretch[at].from < round_end;
        if (due_count == length) {
            place(self, stretch, length);
            continue;
        }
        edge due[STRETCH];
        due_count = 0;
        for (size_t at = 0; at < length; at++) {
            edge next = stretch[at];
            due[due_count] = chunk->edges[kept] = next;
            due_count += next.from < round_end;
            kept += next.from >= round_end;
        }
        place(self, due, due_count);
    }
    chunk->count = kept;
}

/* Fills `roomy` from `chunk`, frees that if it is then empty, and returns the one with room. */
static edge_chunk *pack(edge_chunk *roomy, edge_chunk *chunk) {
    if (roomy) {
        size_t count = MIN(CHUNK_EDGES - roomy->count, chunk->count);
        chunk->count -= count;
        memcpy(roomy->edges + roomy->count, chunk->edges + chunk->count, count * sizeof(edge));
        roomy->count += count;
    }
    if (chunk->count)
        return chunk;
    edge_chunk_free(chunk);
    return roomy;
}

static void run_round(void *context, unsigned worker, unsigned workers) {
    (void)worker, (void)workers;
    gathering *self = context;
    edge_chunk *roomy = NULL;
    for (size_t at, end; claim_range(&self->next_chunk, self->store->chunk_count, 1, &at, &end);) {
        edge_chunk *chunk = &self->store->chunks[at];
        if (chunk->edges && chunk->least_from < self->round_end) {
            sift(self, chunk);
            roomy = pack(roomy, chunk);
        }
    }
}

static rbfs_status run_rounds(const task_context *task, gathering *self, rbfs_error *error) {
    uint32_t vertices = self->graph->vertices;
    uint64_t total = self->upper->value_count;
    uint64_t first_share = MAX(total / 100 * FIRST_ROUND_PERCENT, LEAST_ROUND_EDGES);
    for (uint64_t share = first_share; self->round_end < vertices;
         share = 2 * share + first_share) {
        while (self->round_end < vertices && self->cursors[self->round_end] <= share)
            self->round_end++;
        atomic_store_explicit(&self->next_chunk, 0, memory_order_relaxed);
        team_run(self->store->chunk_count > 2 ? task->team : NULL, run_round, self);
        TRY(task_progress(task, "building", 0.4 * self->round_end / vertices, error));
    }
    return RBFS_OK;
}

/* Sorts a list, drops its repeats, and moves it down to `to`. Returns its new length. */
static uint32_t tidy_list(uint32_t *to, uint32_t *list, size_t length) {
    uint32_t disorder = 0;
    for (size_t at = 1; at < length; at++)
        disorder |= list[at - 1] >= list[at];
    if (!disorder && to == list)
        return (uint32_t)length;
    if (disorder)
        sort_u32(list, length);
    uint32_t kept = 0;
    uint32_t previous = UINT32_MAX;
    for (size_t at = 0; at < length; at++) {
        uint32_t value = list[at];
        to[kept] = value;
        kept += value != previous;
        previous = value;
    }
    return kept;
}

static void tidy_groups(void *context, size_t begin, size_t end) {
    gathering *self = context;
    upper_lists *upper = self->upper;
    for (size_t at = begin; at < end; at++) {
        list_group group = {.start = at ? self->cursors[group_first(at) - 1] : 0};
        uint64_t from = group.start;
        for (uint32_t vertex = group_first(at); vertex < group_end(at, self->graph); vertex++) {
            uint32_t *list = upper->values + group.start + group.length;
            uint32_t length = tidy_list(list, upper->values + from, self->cursors[vertex] - from);
            if (length)
                group.highest = MAX(group.highest, list[length - 1]);
            group.length += upper->lengths[vertex] = length;
            from = self->cursors[vertex];
        }
        upper->groups[at] = group;
    }
}

rbfs_status upper_lists_gather(const task_context *task, edge_store *store,
                               const edge_renamer *renamer, upper_lists *upper, rbfs_graph *graph,
                               rbfs_error *error) {
    gathering self = {store, renamer, upper, graph, .cursors = graph->offsets};
    team_for(task->team, store->chunk_count, 2, count_chunks, &self);
    uint64_t total = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        uint64_t length = self.cursors[vertex];
        self.cursors[vertex] = total;
        total += length;
    }
    upper->value_count = total;
    if (!(upper->values = team_pages(task->team, total * sizeof *upper->values)))
        return FAIL_MEMORY(error);
    TRY(run_rounds(task, &self, error));
    team_for(task->team, upper->group_count, upper->grain, tidy_groups, &self);

    for (size_t at = 0; at < upper->group_count; at++)
        graph->arcs += 2 * upper->groups[at].length;
    graph->loops_dropped = self.loops;
    graph->duplicates_dropped = total - graph->arcs / 2;
    return RBFS_OK;
}
