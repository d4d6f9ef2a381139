/* A backend runs a command's searches: on this machine, or across the ranks of rbfs-mpi. Under MPI
 * every rank runs the same command, and so makes the same calls in the same order. */
#ifndef APP_EXPERIMENTS_SEARCH_BACKEND_H
#define APP_EXPERIMENTS_SEARCH_BACKEND_H

#include "app/input_graph.h"
#include "app/output/distances.h"
#include "search/results/parents.h"
#include "search/results/verify.h"

struct experiment_context;

/* A command keeps two searches: the one being measured, and an exact reference search against which
 * each of its runs is checked. */
typedef enum search_role { ROLE_MEASURED, ROLE_REFERENCE } search_role;

typedef struct search_backend {
    bool is_root;       /* this process knows the vertex names, and prints the report */
    graph_loader *load; /* NULL for the default; its context is the experiment */
    /* Called once the root has looked up the source and the target by name. It chooses the default
     * source if none was given. */
    rbfs_status (*prepare)(struct experiment_context *experiment, rbfs_error *error);
    rbfs_status (*run)(struct experiment_context *experiment, search_role role,
                       const search_request *request, search_outcome *outcome,
                       distance_summary *summary, rbfs_error *error);
    rbfs_status (*prove_reference)(struct experiment_context *experiment,
                                   const search_request *request, rbfs_error *error);

    /* These three work on the latest measured run. Only the root gets a path, and only the root has
     * an output file. */
    rbfs_status (*verify)(struct experiment_context *experiment, const search_request *request,
                          distance_error *measured, rbfs_error *error);
    rbfs_status (*find_path)(struct experiment_context *experiment, vertex_array *path,
                             rbfs_error *error);
    rbfs_status (*write_distances)(struct experiment_context *experiment, output_file *output,
                                   rbfs_error *error);

    /* These three may be NULL. `finish` runs after the calls above, before the output file is
     * committed. The other two add to the text report and to the JSON report. */
    rbfs_status (*finish)(struct experiment_context *experiment, rbfs_error *error);
    void (*print)(const struct experiment_context *experiment);
    json_t *(*add_to_report)(const struct experiment_context *experiment, json_t *report);
    /* May change the queue of a search for which the user has named none. */
    rbfs_status (*fit_queue)(struct experiment_context *experiment, search_request *request,
                             rbfs_error *error);
} search_backend;

extern const search_backend local_backend;

#endif
