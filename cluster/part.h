/* One rank's part of a distributed graph.
 *
 * A rank owns a contiguous range of the whole graph's vertices, and holds a ghost of every other
 * vertex that its edges touch. A vertex has a global id, in the whole graph, and a local id in each
 * part that holds it.
 *
 * Invariant: local ids are in the same order as global ids. So nearby vertices stay nearby, and the
 * owned vertices form one range, with ghosts below and above it. The last local id is a
 * placeholder: it has no edges, and stands for any vertex that the part does not hold. */
#ifndef CLUSTER_PART_H
#define CLUSTER_PART_H

#include "base/common/assert.h"
#include "cluster/ranks.h"
#include "cluster/subset.h"
#include "graphs/builder.h"

/* Statistics of the whole graph, combined over all parts. Every rank has the same values. */
typedef struct graph_totals {
    uint64_t arcs, loops_dropped, duplicates_dropped;
    uint64_t ghosts;
    double lightest, heaviest;
    double typical_weight;     /* the largest of the parts' median weights */
    uint32_t first_sources[2]; /* graph_first_source of the graph and of its reverse */
    bool fractional;           /* some weight is not a whole number */
    bool needs_wide;           /* some part needs 8-byte distances, so all parts use them */
} graph_totals;

typedef struct graph_part {
    rank_set *ranks;
    uint32_t vertices; /* of the whole graph */
    uint32_t *bounds;  /* rank r owns the global ids from bounds[r] to bounds[r + 1] - 1 */
    graph_totals totals;

    rbfs_graph *graph;             /* this rank's edges, in local ids */
    vertex_subset held;            /* the global ids of its owned vertices and ghosts */
    uint32_t own_first, own_count; /* the local ids of the owned vertices */
    uint32_t *ghosts;              /* the global ids of the ghosts, in ascending order */
    uint64_t *shared;              /* a bit for each ghost, and each owned vertex that has one */
    /* For each rank, a bitmap of the owned vertices of which that rank holds a ghost, or NULL if it
     * holds none. Bit 0 is the local id own_first. */
    uint64_t **ghosted_by;
} graph_part;

/* Builds the part from this rank's edges, and consumes them. `bounds` must be set, and `held` must
 * contain both ends of every edge. All ranks call this together. */
rbfs_status part_build(graph_part *part, const task_context *task, edge_store *edges,
                       rbfs_error *error);

/* Frees the part and clears every field except `ranks`, so that it can be built again. */
void part_free(graph_part *part);

/* Returns an outline: a graph that has the whole graph's counts but no adjacency lists. Returns
 * NULL if memory runs out. */
rbfs_graph *part_outline(const graph_part *part);

/* Returns the rank that owns a vertex, by a binary search of `bounds`. */
static inline unsigned part_owner(const graph_part *part, uint32_t global) {
    ASSERT(global < part->vertices);
    unsigned rank = 0;
    for (unsigned count = part->ranks->count; count > 1; count -= count / 2)
        rank += part->bounds[rank + count / 2] <= global ? count / 2 : 0;
    return rank;
}

static inline bool part_owns(const graph_part *part, uint32_t local) {
    return local - part->own_first < part->own_count;
}

/* Returns the local id of the placeholder vertex. */
static inline uint32_t part_placeholder(const graph_part *part) {
    return part->graph->vertices - 1;
}

/* These two convert between local and global ids. The part must hold the vertex. */
static inline uint32_t part_to_global(const graph_part *part, uint32_t local) {
    if (part_owns(part, local))
        return local - part->own_first + part->bounds[part->ranks->own];
    return part->ghosts[local < part->own_first ? local : local - part->own_count];
}

static inline uint32_t part_to_local(const graph_part *part, uint32_t global) {
    ASSERT(bitmap_has(part->held.bits, global));
    uint32_t own = global - part->bounds[part->ranks->own];
    return own < part->own_count ? part->own_first + own : subset_index(&part->held, global);
}

/* Returns the local id of any vertex: that of the placeholder if the part does not hold it. */
static inline uint32_t part_find(const graph_part *part, uint32_t global) {
    return bitmap_has(part->held.bits, global) ? part_to_local(part, global)
                                               : part_placeholder(part);
}

/* Appends a record to `out`, which has a buffer for each rank. A record is a vertex's global id and
 * a value of `width` bytes (4 or 8). A record about a ghost is an update, and goes to the owner. A
 * record about an owned vertex is a broadcast, and goes to every rank that holds a ghost of it.
 * Returns false if memory runs out. */
bool part_write_record(const graph_part *part, buffer *out, uint32_t local, uint64_t value,
                       size_t width);

static inline size_t record_bytes(size_t width) {
    return sizeof(uint32_t) + width;
}

/* Decodes a record. Stores its value in *value, and returns its vertex's local id. */
static inline uint32_t part_read_record(const graph_part *part, const char *record, size_t width,
                                        uint64_t *value) {
    uint32_t words[3] = {0};
    memcpy(words, record, record_bytes(sizeof(uint32_t)));
    if (width == sizeof(uint64_t))
        memcpy(&words[2], record + 2 * sizeof *words, sizeof *words);
    *value = (uint64_t)words[2] << 32 | words[1];
    return part_to_local(part, words[0]);
}

#endif
