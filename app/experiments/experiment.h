/* What all the searches of one command share: the graph, the question asked of it, and the exact
 * answer against which each run is checked. */
#ifndef APP_EXPERIMENTS_EXPERIMENT_H
#define APP_EXPERIMENTS_EXPERIMENT_H

#include "app/experiments/search_backend.h"
#include "loaders/ids/vertex_file.h"
#include "search/search.h"

extern const char *const mode_names[], *const loop_names[];

/* What all the searches of one command share. */
typedef struct experiment_context {
    const search_backend *backend;
    void *backend_state;
    input_graph input;
    search_request request; /* but for its threads and queue */
    vertex_array sources;   /* of --sources */
    bool checked;
    rbfs_search *searches[2]; /* by role, on this machine */
    distance_summary exact;   /* of a search with no target, if `checked` */
    double exact_seconds;
    double deadline; /* of the run under way, or 0 */
} experiment_context;

/* Reads the flags, before anything slow. `batch` is the default; 0 is "auto", which a search by
 * weight also takes in place of UNPACED_BATCH. */
rbfs_status experiment_init(experiment_context *experiment, const search_backend *backend,
                            void *backend_state, const arguments *given, uint64_t batch,
                            rbfs_error *error);

/* Loads the graph, finds the two vertices, and runs the exact search unless told not to check. */
rbfs_status experiment_load(experiment_context *experiment, const arguments *given,
                            uint64_t threads, rbfs_error *error);
void experiment_free(experiment_context *experiment);

/* For a site. With several sources it needs the parents, and uses them up. */
rbfs_status experiment_write_distances(const experiment_context *experiment,
                                       const distance_map *map, uint32_t *parents,
                                       output_file *output, rbfs_error *error);

/* The number of workers that asking for `threads` gives; 0 asks for the default. */
unsigned workers_for(uint64_t threads, bool simulate);

#endif
