/* The inside of an rbfs_graph. */
#ifndef GRAPHS_GRAPH_H
#define GRAPHS_GRAPH_H

#include "graphs/label_index.h"
#include "graphs/weights.h"

#include <rbfs/graph.h>

/* A queue item has 31 bits for a distance, which can reach the number of vertices less one. */
#define MAX_VERTICES ((uint32_t)INT32_MAX)

enum { DELTA_ROW_WIDTH = 4 };

/* Set in the guide of a vertex of degree 0 or 1. */
#define NO_OTHER_NEIGHBOUR (MAX_VERTICES + 1)

/* What part of its file a graph is. */
typedef struct graph_origin {
    bool has_more; /* the file holds something that the graph does not */
    /* Of an archive or a workbook, as --member would name it; "." for a folder's own parts. */
    char member[512];
    size_t width; /* of a table with an edge in each row, and else 0 */
    /* There, the columns of the two ends and of the weight, from 1; or 0. A name may be empty. */
    size_t columns[3];
    short_text column_names[3];
    size_t unused_weights; /* the column that --weighted would take, likewise */
} graph_origin;

/* Lists are sorted, with no repeats or loops. An undirected edge is an arc in both of its ends'. */
struct rbfs_graph {
    uint32_t vertices;
    bool directed;
    uint64_t arcs;
    uint64_t unused_arcs; /* that the arrays have room for after those */
    uint64_t *offsets;    /* vertex v's list runs from offsets[v] to offsets[v + 1] */
    uint32_t *neighbours;
    packed_array weights; /* one for each arc, or absent */
    /* The graph with every arc turned round, whose lists are this one's in-lists. It is this very
     * graph unless that is directed; then the survey gives it the names and the rest. */
    rbfs_graph *reverse;
    vertex_names names;
    label_index label_index;

    /* From graph_preprocess. */
    double lightest, heaviest;
    bool whole_weights; /* also if there are none */
    uint32_t max_degree, empty_lists, isolated;
    uint64_t *has_neighbours; /* a bit for each vertex whose list is not empty, in whole blocks */
    /* Only where degrees are skewed: a large neighbour of each vertex, or itself if it has none. */
    uint32_t *hub_hints;
    /* Only where neighbours come in runs of ids: the lists again, but as pairs of a multiple of 32
     * and the bits of the neighbours among the 32 ids from there on. */
    rbfs_graph *bitmap_lists;
    /* Only for a lattice, where no vertex has over DELTA_ROW_WIDTH neighbours and all lie near in
     * id: their ids less its own, and then zeros. */
    int16_t *delta_rows;

    const char *format; /* what it was loaded from; static */
    uint64_t loops_dropped, duplicates_dropped;
    graph_origin origin;

    /* If set, one mapping holds the lists, weights and names, and this function releases it. */
    void (*release_image)(void *image, size_t bytes);
    void *image;
    size_t image_bytes;
};

/* With no lists yet, and with its reverse. NULL if memory runs out. */
rbfs_graph *graph_create(uint32_t vertices, bool directed);

static inline uint32_t graph_degree(const rbfs_graph *graph, uint32_t vertex) {
    return (uint32_t)(graph->offsets[vertex + 1] - graph->offsets[vertex]);
}

static inline const uint32_t *graph_list(const rbfs_graph *graph, uint32_t vertex) {
    return graph->neighbours + graph->offsets[vertex];
}

/* The vertex whose list holds an arc. It stays within the offsets whatever they are. */
static inline uint32_t list_of_arc(const uint64_t *offsets, uint32_t vertices, uint64_t arc) {
    uint32_t low = 0;
    for (uint32_t high = vertices - 1; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (offsets[middle + 1] <= arc)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Without weights, an arc is one hop. */
static inline double graph_weight(const rbfs_graph *graph, uint64_t arc) {
    return graph->weights.width ? weight_get(graph->weights, arc) : 1;
}

/* About how many arcs this many vertices have. */
static inline uint64_t graph_typical_arcs(const rbfs_graph *graph, uint64_t vertices) {
    return vertices * (graph->arcs / MAX(graph->vertices - graph->empty_lists, 1) + 1);
}

/* Whether some vertex has far more neighbours than is usual. */
static inline bool graph_is_skewed(const rbfs_graph *graph) {
    return graph->max_degree > graph_typical_arcs(graph, 8);
}

/* Bitmaps of the vertices are read in aligned blocks, so they are padded to whole ones. */
enum { BLOCK_WORDS = 32, BLOCK_VERTICES = 64 * BLOCK_WORDS };

static inline size_t graph_blocks(const rbfs_graph *graph) {
    return ((size_t)graph->vertices + BLOCK_VERTICES - 1) / BLOCK_VERTICES;
}

static inline size_t graph_bitmap_bytes(const rbfs_graph *graph) {
    return graph_blocks(graph) * BLOCK_WORDS * sizeof(uint64_t);
}

static inline uint64_t csr_bytes(uint64_t vertices, uint64_t arcs) {
    return (vertices + 1) * sizeof(uint64_t) + arcs * sizeof(uint32_t);
}

/* RBFS_NO_VERTEX if none has the name. */
uint32_t graph_find(const rbfs_graph *graph, span name);

/* Whether no edge joins either of two vertices to a third. */
bool graph_pair_is_isolated(const rbfs_graph *graph, const uint32_t ends[2]);

/* Gives a directed graph's reverse the names, and all else that holds for both. */
void graph_describe_reverse(const rbfs_graph *graph);

/* The first vertex that an edge leaves, or vertex 0 if there is none. */
uint32_t graph_first_source(const rbfs_graph *graph);

#endif
