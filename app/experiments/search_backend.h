/* Where a command's searches run: on this machine, or across the ranks of rbfs-mpi. There every
 * rank goes through the same command, and makes each of these calls. */
#ifndef APP_EXPERIMENTS_SEARCH_BACKEND_H
#define APP_EXPERIMENTS_SEARCH_BACKEND_H

#include "app/input_graph.h"
#include "app/output/distances.h"
#include "search/results/parents.h"
#include "search/results/verify.h"

struct experiment_context;

/* A command has two searches. The second is the exact one, which the runs are held against. */
typedef enum search_role { ROLE_MEASURED, ROLE_REFERENCE } search_role;

typedef struct search_backend {
    bool is_root;       /* this process has the names, and reports */
    graph_loader *load; /* optional; its context is the ground */
    /* Once the leader has looked the vertices up. It chooses a source if there is none. */
    rbfs_status (*prepare)(struct experiment_context *experiment, rbfs_error *error);
    rbfs_status (*run)(struct experiment_context *experiment, search_role role,
                       const search_request *request, search_outcome *outcome,
                       distance_summary *summary, rbfs_error *error);
    rbfs_status (*prove_reference)(struct experiment_context *experiment,
                                   const search_request *request, rbfs_error *error);

    /* These are about the latest run that was tried. Only the leader gets a path, or has a file. */
    rbfs_status (*verify)(struct experiment_context *experiment, const search_request *request,
                          distance_error *measured, rbfs_error *error);
    rbfs_status (*find_path)(struct experiment_context *experiment, vertex_array *path,
                             rbfs_error *error);
    rbfs_status (*write_distances)(struct experiment_context *experiment, output_file *output,
                                   rbfs_error *error);

    /* Optional: after all that, before the file is put in place; and then for the report. */
    rbfs_status (*finish)(struct experiment_context *experiment, rbfs_error *error);
    void (*print)(const struct experiment_context *experiment);
    json_t *(*add_to_report)(const struct experiment_context *experiment, json_t *report);
} search_backend;

extern const search_backend local_backend;

#endif
