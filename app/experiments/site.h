/* Where a command's searches run: on this machine, or across the ranks of rbfs-mpi. There every
 * rank goes through the same command, and makes each of these calls. */
#ifndef APP_EXPERIMENTS_SITE_H
#define APP_EXPERIMENTS_SITE_H

#include "app/loaded.h"
#include "app/output/distances.h"
#include "search/results/parents.h"
#include "search/results/verify.h"

struct search_ground;

/* A command has two searches. The second is the exact one, which the runs are held against. */
typedef enum search_role { ROLE_TRIED, ROLE_REFERENCE } search_role;

typedef struct search_site {
    bool leads;         /* this process has the names, and reports */
    graph_loader *load; /* optional; its context is the ground */
    /* Once the leader has looked the vertices up. It chooses a source if there is none. */
    rbfs_status (*open)(struct search_ground *ground, rbfs_error *error);
    rbfs_status (*run)(struct search_ground *ground, search_role role,
                       const search_request *request, search_outcome *outcome,
                       distance_summary *summary, rbfs_error *error);
    rbfs_status (*prove_reference)(struct search_ground *ground, const search_request *request,
                                   rbfs_error *error);

    /* These are about the latest run that was tried. Only the leader gets a path, or has a file. */
    rbfs_status (*verify)(struct search_ground *ground, const search_request *request,
                          distance_error *measured, rbfs_error *error);
    rbfs_status (*find_path)(struct search_ground *ground, vertex_array *path, rbfs_error *error);
    rbfs_status (*write_distances)(struct search_ground *ground, output_file *output,
                                   rbfs_error *error);

    /* Optional: after all that, before the file is put in place; and then for the report. */
    rbfs_status (*conclude)(struct search_ground *ground, rbfs_error *error);
    void (*print)(const struct search_ground *ground);
    json_t *(*add_to_report)(const struct search_ground *ground, json_t *report);
} search_site;

extern const search_site this_machine;

#endif
