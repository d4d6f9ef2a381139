/* Simple graphs, held as compressed sparse rows. They have weights or directions only if asked to.
 *
 * Vertices are indexes from 0; each also has a name, which is its id or label in the file. A graph
 * never changes once made, so any number of threads may read and search it at once. */
#ifndef RBFS_GRAPH_H
#define RBFS_GRAPH_H

#include <rbfs/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RBFS_NO_VERTEX UINT32_MAX

typedef struct rbfs_graph rbfs_graph;

/* The strings mean what the command's flags of the same names mean; NULL detects. Callbacks run on
 * the calling thread, and their strings last only for the call. */
typedef struct rbfs_graph_options {
    size_t size;
    const char *format, *columns, *delimiter, *header, *encoding, *member, *ids;
    /* `fraction` runs from 0 to 1 within a stage, or is negative if unknown. False cancels. */
    bool (*progress)(void *context, const char *stage, double fraction);
    /* Something that the user should know of a file that still loads. */
    void (*note)(void *context, const char *message);
    void *context;
    uint64_t threads;   /* 0: all that the calling thread may use */
    bool weighted;      /* use the weights; of parallel edges the lightest stays */
    bool directed;      /* edges lead one way, unless the file says that they do not */
    const char *weight; /* implies `weighted` */
} rbfs_graph_options;

#define RBFS_GRAPH_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_graph_options)

/* Loads a file in any supported format and wrapper, standard input for "-", or a generated graph
 * for "gen:SPEC"; its `weights=` needs the option `weighted`. The caller owns *graph, which is NULL
 * after any failure. A .csr file is mapped, and must not be written in place while
 * its graph lives. */
RBFS_API rbfs_status rbfs_graph_load(const char *source, const rbfs_graph_options *options,
                                     rbfs_graph **graph, rbfs_error *error);

/* Builds a graph in which edge i joins ends[2 * i] and ends[2 * i + 1], both below `vertices`.
 * Loops and repeats are dropped, and `ends` is not kept. The caller owns *graph, as above. */
RBFS_API rbfs_status rbfs_graph_from_edges(uint32_t vertices, const uint32_t *ends, size_t edges,
                                           const rbfs_graph_options *options, rbfs_graph **graph,
                                           rbfs_error *error);

/* The same, where edge i goes from from[i] to to[i]. `weights` may be NULL; otherwise the graph is
 * weighted, and each must be finite and not negative. */
RBFS_API rbfs_status rbfs_graph_from_arrays(uint32_t vertices, const uint32_t *from,
                                            const uint32_t *to, const double *weights, size_t edges,
                                            const rbfs_graph_options *options, rbfs_graph **graph,
                                            rbfs_error *error);

/* The same, where the edges from vertex v are at offsets[v] up to offsets[v + 1], in any order. An
 * undirected edge may be listed at either end or both. */
RBFS_API rbfs_status rbfs_graph_from_csr(uint32_t vertices, const uint64_t *offsets,
                                         const uint32_t *neighbours, const double *weights,
                                         const rbfs_graph_options *options, rbfs_graph **graph,
                                         rbfs_error *error);

typedef enum rbfs_id_type {
    RBFS_INT32 = 1,
    RBFS_UINT32 = 2,
    RBFS_INT64 = 3,
    RBFS_UINT64 = 4,
    RBFS_TEXT = 5, /* 1 to 65,535 bytes of UTF-8, none of them zero */
} rbfs_id_type;

/* The ids at one end of the edges. */
typedef struct rbfs_column {
    size_t size;
    rbfs_id_type type;
    const void *values;
    ptrdiff_t stride;        /* of numbers: the bytes from one to the next; 0 if they are packed */
    const uint64_t *offsets; /* of text: id i is the bytes from offsets[i] up to offsets[i + 1] */
} rbfs_column;

#define RBFS_COLUMN_INIT RBFS_OPTIONS_INIT(rbfs_column)

/* As rbfs_graph_from_arrays, but from at least one edge between ids, which become the names. The
 * vertices are the ids that appear, in the order that a file of these edges gives. Two ids are one
 * vertex only if they are spelt alike, with a number in its plain digits. */
RBFS_API rbfs_status rbfs_graph_from_columns(const rbfs_column *from, const rbfs_column *to,
                                             const double *weights, size_t edges,
                                             const rbfs_graph_options *options, rbfs_graph **graph,
                                             rbfs_error *error);

/* Writes a file as `rbfs convert` does, in the format that the options or else its name give. It
 * appears only when it is complete. `note` hears of what the format cannot keep. */
RBFS_API rbfs_status rbfs_graph_save(const rbfs_graph *graph, const char *path,
                                     const rbfs_graph_options *options, rbfs_error *error);

/* Destroy the graph's searches first. Accepts NULL. */
RBFS_API void rbfs_graph_destroy(rbfs_graph *graph);

RBFS_API uint32_t rbfs_graph_vertices(const rbfs_graph *graph);
RBFS_API uint64_t rbfs_graph_edges(const rbfs_graph *graph); /* each counted once */
RBFS_API bool rbfs_graph_is_weighted(const rbfs_graph *graph);
RBFS_API bool rbfs_graph_is_directed(const rbfs_graph *graph);

/* The graph with every edge turned round, at no cost; a search of it gives distances to the source.
 * It is a part of the graph, so do not destroy it. */
RBFS_API const rbfs_graph *rbfs_graph_reversed(const rbfs_graph *graph);

/* The vertices that a vertex's edges lead to, in rising order and owned by the graph; none if there
 * is no such vertex. */
RBFS_API const uint32_t *rbfs_graph_neighbours(const rbfs_graph *graph, uint32_t vertex,
                                               size_t *count);

/* Returns their number, and writes those edges' weights if `capacity` is enough. In a graph without
 * weights each is 1. */
RBFS_API size_t rbfs_graph_weights(const rbfs_graph *graph, uint32_t vertex, double *weights,
                                   size_t capacity);

/* The vertex with this name, or RBFS_NO_VERTEX. Among text labels the first few calls take linear
 * time and make an index, of 8 bytes a vertex; later ones take constant time. */
RBFS_API uint32_t rbfs_graph_find(const rbfs_graph *graph, const char *name);

/* Writes a vertex's name in UTF-8 as snprintf would, and returns its whole length; that is 0 if
 * there is no such vertex. */
RBFS_API size_t rbfs_graph_name(const rbfs_graph *graph, uint32_t vertex, char *name, size_t size);

/* Whether the names are numbers from 0 to 2^64 - 1, rather than text labels. If so, writes each
 * vertex's, unless `numbers` is NULL. They rise. */
RBFS_API bool rbfs_graph_numbers(const rbfs_graph *graph, uint64_t *numbers);

/* In a directed graph, degrees count the edges that leave, and components ignore directions. */
typedef struct rbfs_statistics {
    size_t size;
    uint32_t min_degree, median_degree, max_degree; /* the lower median */
    uint32_t isolated_vertices;
    uint32_t components, largest_component; /* an isolated vertex is one */
    double min_weight, max_weight;          /* 0 if there is no edge */
    uint64_t loops_dropped, duplicates_dropped;
    uint64_t memory_bytes; /* of the lists, weights and names */
    const char *format;    /* that it was loaded from, and static; NULL for arrays */
} rbfs_statistics;

#define RBFS_STATISTICS_INIT RBFS_OPTIONS_INIT(rbfs_statistics)

/* Reads every edge. Of the options, only the callbacks count. */
RBFS_API rbfs_status rbfs_graph_statistics(const rbfs_graph *graph,
                                           const rbfs_graph_options *options,
                                           rbfs_statistics *statistics, rbfs_error *error);

#ifdef __cplusplus
}
#endif

#endif
