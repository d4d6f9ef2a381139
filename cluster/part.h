/* One rank's part of a graph; search/halo.h has the idea.
 *
 * A rank owns a range of the vertices. Its part numbers those and its copies in the order of the
 * whole graph, so near ids stay near, and its own vertices lie in the middle. A last, spare vertex
 * has no edge and stands for any that the part lacks. */
#ifndef CLUSTER_PART_H
#define CLUSTER_PART_H

#include "cluster/ranks.h"
#include "cluster/subset.h"
#include "graphs/builder.h"

/* Of all parts together. */
typedef struct graph_totals {
    uint64_t arcs, loops_dropped, duplicates_dropped;
    uint64_t copies;
    double lightest, heaviest;
    double usual_weight;       /* the greatest median of any part */
    uint32_t first_sources[2]; /* as graph_first_source, and that of the reverse */
    bool fractional, needs_wide;
} graph_totals;

typedef struct graph_part {
    rank_set *ranks;
    uint32_t vertices; /* of the whole graph */
    uint32_t *bounds;  /* where each rank's range starts, and the last ends */
    graph_totals totals;

    rbfs_graph *graph;
    vertex_subset held;
    uint32_t own_first, own_count; /* in the part's numbers */
    uint32_t *copies;              /* their vertices in the whole graph */
    uint64_t *shared;              /* as in a search_halo */
    uint64_t **copied_by; /* for each rank, NULL or a bit for each own vertex, from own_first on */
} graph_part;

/* Builds the part from its edges, which it uses up, once `held` has their ends. */
rbfs_status part_build(graph_part *part, const task_context *task, edge_store *edges,
                       rbfs_error *error);

/* Leaves only `ranks`. */
void part_free(graph_part *part);

/* A graph with the whole one's counts, and no lists. NULL if memory runs out. */
rbfs_graph *part_outline(const graph_part *part);

static inline unsigned part_owner(const graph_part *part, uint32_t whole) {
    unsigned rank = 0;
    for (unsigned count = part->ranks->count; count > 1; count -= count / 2)
        rank += part->bounds[rank + count / 2] <= whole ? count / 2 : 0;
    return rank;
}

static inline bool part_owns(const graph_part *part, uint32_t local) {
    return local - part->own_first < part->own_count;
}

static inline uint32_t part_spare(const graph_part *part) {
    return part->graph->vertices - 1;
}

/* Between the part's numbers and the whole graph's, for a vertex that it holds. */
static inline uint32_t part_to_whole(const graph_part *part, uint32_t local) {
    if (part_owns(part, local))
        return local - part->own_first + part->bounds[part->ranks->own];
    return part->copies[local < part->own_first ? local : local - part->own_count];
}

static inline uint32_t part_to_local(const graph_part *part, uint32_t whole) {
    uint32_t own = whole - part->bounds[part->ranks->own];
    return own < part->own_count ? part->own_first + own : subset_place(&part->held, whole);
}

/* The same for any vertex. */
static inline uint32_t part_find(const graph_part *part, uint32_t whole) {
    return bitmap_has(part->held.bits, whole) ? part_to_local(part, whole) : part_spare(part);
}

/* A note is a vertex and a value of 4 or 8 bytes. One about a copy goes to its owner, and one about
 * an own vertex to all that have a copy. `out` has a buffer for each rank. */
bool part_write_note(const graph_part *part, buffer *out, uint32_t local, uint64_t value,
                     size_t width);

static inline size_t note_bytes(size_t width) {
    return sizeof(uint32_t) + width;
}

/* Returns the vertex, in the part's numbers. */
static inline uint32_t part_read_note(const graph_part *part, const char *note, size_t width,
                                      uint64_t *value) {
    uint32_t words[3] = {0};
    memcpy(words, note, note_bytes(sizeof(uint32_t)));
    if (width == sizeof(uint64_t))
        memcpy(&words[2], note + 2 * sizeof *words, sizeof *words);
    *value = (uint64_t)words[2] << 32 | words[1];
    return part_to_local(part, words[0]);
}

#endif
