/* Shortest paths from a vertex: by the graph's weights, or in hops if it has none.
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
    RBFS_EXACT = 0,      /* the fastest way to exact distances; ignores `queue` and `batch` */
    RBFS_RELAXED = 1,    /* over a queue; each distance is a real path's, but may be too long */
    RBFS_CORRECTING = 2, /* over a queue, revisiting vertices until the distances are exact */
} rbfs_mode;

typedef struct rbfs_search_options {
    size_t size;
    rbfs_mode mode;
    unsigned threads;  /* 0: all that the calling thread may use */
    const char *queue; /* a spec, as for rbfs_queue_create; NULL: "tswd", or by weight "buckets" */
    /* How many vertices a worker dequeues at once, up to 65,536. With 0 the search is paced: by
     * hops the workers keep to one distance at a time and fit their batches to the frontier, and by
     * weight they fit them to the repeated work. Where pacing cannot help, 0 means 256: by hops
     * over a stack or a priority queue with no bound on its rank error, and by weight in relaxed
     * mode or over a queue with no priorities. By hops, every FIFO queue is paced.
     *
     * A paced search bypasses the queue where that is faster. By weight it also falls back to
     * strict order before it has read about 4 times the arcs that Dijkstra's algorithm would. */
    size_t batch;
    uint64_t seed;
    /* Called on the calling thread, between batches or levels. If it returns true, the run ends
     * with RBFS_CANCELLED. */
    bool (*cancelled)(void *context);
    void *context;
    bool limited;  /* whether `within` applies; a `within` above 0 applies without it */
    double within; /* vertices further than this stay unreached */
} rbfs_search_options;

#define RBFS_SEARCH_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_search_options)

/* The caller owns *search, which is NULL after a failure. The graph must outlive it. */
RBFS_API rbfs_status rbfs_search_create(const rbfs_graph *graph, rbfs_search **search,
                                        rbfs_error *error);

/* Accepts NULL. */
RBFS_API void rbfs_search_destroy(rbfs_search *search);

/* Searches until the target's distance is known. If the target is RBFS_NO_VERTEX, it finds all that
 * the source reaches. An unreachable target is not a failure. A distance beyond 2^53 with whole
 * weights, or beyond DBL_MAX with others, is RBFS_BAD_INPUT. After a failure no vertex counts as
 * reached, and the search can be run again. */
RBFS_API rbfs_status rbfs_search_run(rbfs_search *search, uint32_t source, uint32_t target,
                                     const rbfs_search_options *options, rbfs_error *error);

/* The same, giving each vertex its distance from the nearest of the sources. */
RBFS_API rbfs_status rbfs_search_run_from(rbfs_search *search, const uint32_t *sources,
                                          size_t count, uint32_t target,
                                          const rbfs_search_options *options, rbfs_error *error);

/* The functions below read the latest run. A run to a target may leave other vertices unreached. */

/* Each vertex's distance in hops, or RBFS_UNREACHED. The array belongs to the search and lasts
 * until its next run. NULL if the graph is weighted. */
RBFS_API const uint32_t *rbfs_search_distances(const rbfs_search *search);

/* For any graph: one distance, or all of them. That of an unreached vertex is infinite. */
RBFS_API double rbfs_search_distance(const rbfs_search *search, uint32_t vertex);
RBFS_API void rbfs_search_copy_distances(const rbfs_search *search, double *distances);

/* Returns how many vertices the path from the source to `vertex` has, both ends included, or 0 if
 * it was not reached. Writes them to `path` if `capacity` is enough. By weight it allocates memory,
 * and returns 0 if that fails. */
RBFS_API size_t rbfs_search_path(const rbfs_search *search, uint32_t vertex, uint32_t *path,
                                 size_t capacity);

/* Each fills an array with an entry for every vertex: its parent on its path, or the source that
 * the path starts at. A source gets itself, and an unreached vertex gets RBFS_NO_VERTEX. */
RBFS_API rbfs_status rbfs_search_parents(const rbfs_search *search, uint32_t *parents,
                                         rbfs_error *error);
RBFS_API rbfs_status rbfs_search_origins(const rbfs_search *search, uint32_t *origins,
                                         rbfs_error *error);

typedef struct rbfs_outcome {
    size_t size;
    double seconds;
    uint64_t expanded; /* vertices whose edges were read, counted each time */
    uint32_t threads;
    uint32_t reached;           /* includes the sources */
    double depth, distance_sum; /* the largest distance, and the sum of all, rounded to a double */
} rbfs_outcome;

#define RBFS_OUTCOME_INIT RBFS_OPTIONS_INIT(rbfs_outcome)

/* Reads every distance. All is 0 if there has been no run, or the latest failed. */
RBFS_API rbfs_status rbfs_search_outcome(const rbfs_search *search, rbfs_outcome *outcome,
                                         rbfs_error *error);

/* How far a relaxed run's distances are from the truth. */
typedef struct rbfs_deviation {
    size_t size;
    double mean_percent;   /* 100 (found - exact) / exact, of the sums over the reached vertices */
    double target_percent; /* the same of the target's distance; NaN if none was reached */
    double max_excess;     /* the largest found - exact */
    uint32_t wrong_vertices, missed_vertices; /* the wrong ones include the missed */
} rbfs_deviation;

#define RBFS_DEVIATION_INIT RBFS_OPTIONS_INIT(rbfs_deviation)

/* Compares a run that had this `target` with an exact run that had no target, and the same graph,
 * sources and limit. Reads every edge. Returns RBFS_CHECK_FAILED for a distance that no path has,
 * or that is shorter than the exact one. */
RBFS_API rbfs_status rbfs_search_deviation(const rbfs_search *search, uint32_t target,
                                           const rbfs_search *exact, rbfs_deviation *deviation,
                                           rbfs_error *error);

#ifdef __cplusplus
}
#endif

#endif
