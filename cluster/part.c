/* Builds one rank's part of a graph: assigns local ids, builds an ordinary graph from the rank's
 * edges, and tells each owner which of its vertices have a ghost here. */
#include "cluster/part.h"

#include "base/common/assert.h"
#include "cluster/vertex_sets.h"
#include "graphs/preprocess/preprocess.h"
#include "search/search.h"

typedef struct part_renamer {
    edge_renamer base;
    const graph_part *part;
} part_renamer;

static void rename_ends(const edge_renamer *renamer, uint32_t *ids, size_t count) {
    const graph_part part = *((const part_renamer *)renamer)->part;
    for (size_t at = 0; at < count; at++)
        ids[at] = part_to_local(&part, ids[at]);
}

/* Adds the owned range to `held`, which fixes the local ids. Returns how many vertices the part
 * holds, owned and ghost. */
static uint32_t number_vertices(graph_part *part) {
    uint32_t first = part->bounds[part->ranks->own], end = part->bounds[part->ranks->own + 1];
    for (uint32_t vertex = first; vertex < end; vertex++)
        bitmap_set(part->held.bits, vertex);
    uint32_t count = subset_count(&part->held);
    part->own_first = subset_index(&part->held, first);
    part->own_count = end - first;
    ASSERT(subset_index(&part->held, end) == part->own_first + part->own_count);
    return count;
}

static void list_ghosts(graph_part *part) {
    uint32_t local = 0, count = 0;
    for (size_t word = 0; word < part->held.words; word++)
        for (uint64_t bits = part->held.bits[word]; bits; bits &= bits - 1, local++)
            if (!part_owns(part, local)) {
                part->ghosts[count++] = (uint32_t)word * 64 + lowest_bit(bits);
                bitmap_set(part->shared, local);
            }
}

/* Reads from a rank's message which owned vertices it holds ghosts of. `ghosted` is scratch
 * space. */
static rbfs_status record_ghosts_of(graph_part *part, unsigned rank, vertex_array *ghosted,
                                    rbfs_error *error) {
    if (!vertex_set_read(&part->ranks->in[rank], &(size_t){0}, ghosted))
        return FAIL_MEMORY(error);
    if (ghosted->count &&
        !(part->ghosted_by[rank] = alloc_zeroed(bitmap_words(part->own_count), sizeof(uint64_t))))
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < ghosted->count; at++) {
        uint32_t local = part_to_local(part, ghosted->vertices[at]);
        ASSERT(part_owns(part, local));
        bitmap_set(part->ghosted_by[rank], local - part->own_first);
        bitmap_set(part->shared, local);
    }
    return RBFS_OK;
}

/* Tells each owner which of its vertices have a ghost in this part, and learns the same from the
 * other ranks. */
static rbfs_status register_ghosts(graph_part *part, rbfs_error *error) {
    rank_set *ranks = part->ranks;
    for (size_t rank = 0, done = 0; rank < ranks->count; rank++) {
        size_t count = rank == ranks->own ? 0
                                          : subset_index(&part->held, part->bounds[rank + 1]) -
                                                subset_index(&part->held, part->bounds[rank]);
        if (!vertex_set_write(&ranks->out[rank], part->ghosts + done, count))
            return FAIL_MEMORY(error);
        done += count;
    }
    rbfs_status status = ranks_exchange(ranks, NULL, error);
    vertex_array ghosted = {0};
    for (unsigned rank = 0; status == RBFS_OK && rank < ranks->count; rank++)
        status = record_ghosts_of(part, rank, &ghosted, error);
    free(ghosted.vertices);
    ranks_free_buffers(ranks);
    return status;
}

static uint32_t first_source(const graph_part *part, const rbfs_graph *side) {
    return side->arcs ? part_to_global(part, graph_first_source(side)) : RBFS_NO_VERTEX;
}

static void add_totals(graph_totals *sum, const graph_totals *other) {
    sum->arcs += other->arcs;
    sum->loops_dropped += other->loops_dropped;
    sum->duplicates_dropped += other->duplicates_dropped;
    sum->ghosts += other->ghosts;
    sum->lightest = MIN(sum->lightest, other->lightest);
    sum->heaviest = MAX(sum->heaviest, other->heaviest);
    sum->typical_weight = MAX(sum->typical_weight, other->typical_weight);
    for (size_t side = 0; side < 2; side++)
        sum->first_sources[side] = MIN(sum->first_sources[side], other->first_sources[side]);
    sum->fractional |= other->fractional;
    sum->needs_wide |= other->needs_wide;
}

/* These fields decide how sums of weights are rounded and stored, so they must be the same in all
 * parts. */
static void describe_weights(const graph_totals *totals, rbfs_graph *graph) {
    graph->lightest = totals->arcs ? totals->lightest : 0;
    graph->heaviest = totals->heaviest;
    graph->whole_weights = !totals->fractional;
    graph_sync_reverse(graph);
}

static rbfs_status compute_totals(graph_part *part, rbfs_error *error) {
    rbfs_graph *graph = part->graph;
    graph_totals own = {graph->arcs,
                        graph->loops_dropped,
                        graph->duplicates_dropped,
                        part_placeholder(part) - part->own_count,
                        graph->arcs ? graph->lightest : INFINITY,
                        graph->heaviest,
                        graph->median_weight,
                        {first_source(part, graph), first_source(part, graph->reverse)},
                        !graph->whole_weights,
                        search_starts_wide(graph)};
    TRY(ranks_allgather(part->ranks, &own, sizeof own, error));
    part->totals = own;
    for (unsigned rank = 0; rank < part->ranks->count; rank++)
        if (rank != part->ranks->own)
            add_totals(&part->totals, ranks_received(part->ranks, rank));
    if (!part->totals.arcs)
        part->totals.first_sources[0] = part->totals.first_sources[1] = 0;
    describe_weights(&part->totals, graph);
    return RBFS_OK;
}

rbfs_status part_build(graph_part *part, const task_context *task, edge_store *edges,
                       rbfs_error *error) {
    uint32_t held = number_vertices(part);
    if (held == MAX_VERTICES)
        return FAIL(error, RBFS_BAD_INPUT, "one rank would hold too many vertices; use more ranks");
    part->ghosts = alloc_array(held - part->own_count, sizeof *part->ghosts);
    part->shared = alloc_zeroed(bitmap_words(held + 1), sizeof *part->shared);
    part->ghosted_by = alloc_zeroed(part->ranks->count, sizeof *part->ghosted_by);
    if (!part->ghosts || !part->shared || !part->ghosted_by)
        return FAIL_MEMORY(error);
    list_ghosts(part);
    part_renamer renamer = {{rename_ends}, part};
    TRY(graph_build(task, edges, held + 1, &renamer.base, &part->graph, error));
    TRY(graph_preprocess(&part->graph, task->team, error));
    ASSERT(graph_degree(part->graph, part_placeholder(part)) == 0);
    TRY(register_ghosts(part, error));
    return compute_totals(part, error);
}

void part_free(graph_part *part) {
    for (unsigned rank = 0; part->ghosted_by && rank < part->ranks->count; rank++)
        free(part->ghosted_by[rank]);
    free(part->ghosted_by);
    free(part->shared);
    free(part->ghosts);
    free(part->bounds);
    subset_free(&part->held);
    rbfs_graph_destroy(part->graph);
    *part = (graph_part){part->ranks};
}

rbfs_graph *part_outline(const graph_part *part) {
    rbfs_graph *outline = graph_create(part->vertices, part->graph->directed);
    if (!outline)
        return NULL;
    outline->arcs = outline->reverse->arcs = part->totals.arcs;
    outline->weights.width = outline->reverse->weights.width = part->graph->weights.width;
    outline->loops_dropped = part->totals.loops_dropped;
    outline->duplicates_dropped = part->totals.duplicates_dropped;
    describe_weights(&part->totals, outline);
    return outline;
}

/* Always copies the widest record, which is a copy of constant size, but keeps only `width` bytes
 * of the value. */
static bool put_record(buffer *to, const uint32_t record[3], size_t width) {
    if (!buffer_reserve(to, record_bytes(sizeof(uint64_t))))
        return false;
    memcpy(to->bytes + to->length, record, record_bytes(sizeof(uint64_t)));
    to->length += record_bytes(width);
    return true;
}

bool part_write_record(const graph_part *part, buffer *out, uint32_t local, uint64_t value,
                       size_t width) {
    ASSERT(bitmap_has(part->shared, local));
    ASSERT(width == sizeof(uint32_t) || width == sizeof(uint64_t));
    uint32_t record[3] = {part_to_global(part, local), (uint32_t)value, (uint32_t)(value >> 32)};
    if (!part_owns(part, local))
        return put_record(&out[part_owner(part, record[0])], record, width);
    for (unsigned rank = 0; rank < part->ranks->count; rank++)
        if (part->ghosted_by[rank] && bitmap_has(part->ghosted_by[rank], local - part->own_first) &&
            !put_record(&out[rank], record, width))
            return false;
    return true;
}
