/* Predicts the times of workloads and searches, by running their instrumented copies in virtual
 * time. With the same costs and the same seed, a run gives the same result. */
#ifndef LAB_MODEL_MODEL_H
#define LAB_MODEL_MODEL_H

#include "lab/model/costs.h"
#include "lab/model/profile.h"

typedef struct model_job {
    const model_costs *costs;
    hot_lines *hot;  /* if this is not NULL and is still empty, a successful run fills it in */
    uint64_t effort; /* of the latest run; see virtual_effort */
} model_job;

/* Fails if the queue cannot be modelled, and says why. NULL stands for a search with no queue. */
rbfs_status model_check_queue(const queue_type *type, rbfs_error *error);

/* Stands in for workload_run. `load->run_context` must be a model_job, and `load->limit` is in real
 * time. A queue that hangs fails with RBFS_CHECK_FAILED. */
workload_runner model_workload_run;

/* Finds by short trial runs how many operations can be modelled in about a second, and lowers
 * `load->operations` to that. The answer depends on the queue and the costs, but not on real time.
 */
rbfs_status model_scale_workload(workload *load, const queue_plan *plan, rbfs_error *error);

/* Receives the distances of a modelled search, which last only until it returns. */
typedef rbfs_status distances_reader(void *context, const distance_map *map, rbfs_error *error);

/* Stands in for search_run, on a new search of the graph. */
rbfs_status model_search_run(model_job *job, const rbfs_graph *graph, const search_request *request,
                             search_outcome *outcome, distances_reader *read, void *context,
                             rbfs_error *error);

#endif
