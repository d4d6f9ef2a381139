/* Breadth-first search: hop distances from one vertex.
 *
 * An rbfs_search holds the memory for searching one graph, and the result of its latest run. Make
 * it once and run it many times. One thread uses it at a time; several may share a graph. */
#ifndef RBFS_SEARCH_H
#define RBFS_SEARCH_H

#include <rbfs/graph.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RBFS_UNREACHED UINT32_MAX

typedef struct rbfs_search rbfs_search;

typedef enum rbfs_mode {
    RBFS_EXACT = 0,      /* level by level, with no queue; the fastest */
    RBFS_RELAXED = 1,    /* over a queue; each distance is a real path's, but may be too long */
    RBFS_CORRECTING = 2, /* over a queue, revisiting vertices until the distances are exact */
} rbfs_mode;

typedef struct rbfs_search_options {
    size_t size;
    rbfs_mode mode;
    unsigned threads;  /* 0: all that the process may use */
    const char *queue; /* a spec, as for rbfs_queue_create; NULL: "tswd" */
    /* Vertices taken from the queue at once, up to 65,536, by workers that run free. With 0 they
     * keep to one distance at a time, and fit their number and their batch to the frontier; but
     * over a stack, or a queue with no bound, 0 means 256. */
    size_t batch;
    uint64_t seed;
    /* Asked on the calling thread, between batches or levels. True ends the run with
     * RBFS_CANCELLED. */
    bool (*cancelled)(void *context);
    void *context;
} rbfs_search_options;

#define RBFS_SEARCH_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_search_options)

/* The caller owns *search, which is NULL after a failure. The graph must outlive it. */
RBFS_API rbfs_status rbfs_search_create(const rbfs_graph *graph, rbfs_search **search,
                                        rbfs_error *error);

/* Accepts NULL. */
RBFS_API void rbfs_search_destroy(rbfs_search *search);

/* Searches until the target's distance is known, or with RBFS_NO_VERTEX for a target, through the
 * source's whole component. An unreachable target is not a failure. After a failure no vertex
 * counts as reached, and the search can be run again. */
RBFS_API rbfs_status rbfs_search_run(rbfs_search *search, uint32_t source, uint32_t target,
                                     const rbfs_search_options *options, rbfs_error *error);

/* Each vertex's distance in the latest run, or RBFS_UNREACHED. A run to a target may leave any
 * other vertex unreached. The array belongs to the search and lasts until its next run. */
RBFS_API const uint32_t *rbfs_search_distances(const rbfs_search *search);

/* Returns how many vertices the path from the source to `vertex` has, both ends included, or 0 if
 * it was not reached. Writes them to `path` if `capacity` is enough. */
RBFS_API size_t rbfs_search_path(const rbfs_search *search, uint32_t vertex, uint32_t *path,
                                 size_t capacity);

#ifdef __cplusplus
}
#endif

#endif
