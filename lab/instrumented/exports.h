/* The entry points of the instrumented library of our own queues, workloads and searches. */
#ifndef LAB_INSTRUMENTED_EXPORTS_H
#define LAB_INSTRUMENTED_EXPORTS_H

#include "lab/history/channel_functions.h"
#include "lab/workload.h"
#include "search/search.h"

/* Each field is the instrumented copy of the function with that name. */
typedef struct lab_exports {
    const queue_type *(*queue_type_at)(size_t index);
    rbfs_status (*queue_create)(const queue_plan *plan, rbfs_queue **queue, rbfs_error *error);
    void (*queue_destroy)(rbfs_queue *queue);

    rbfs_status (*team_create)(unsigned threads, thread_team **team, rbfs_error *error);
    workload_runner *workload_run;

    rbfs_status (*search_create)(const rbfs_graph *graph, rbfs_search **search, rbfs_error *error);
    rbfs_status (*search_run)(rbfs_search *search, const search_request *request,
                              search_outcome *outcome, rbfs_error *error);
    void (*search_destroy)(rbfs_search *search);

    channel_functions channel;
} lab_exports;

extern __attribute__((visibility("default"))) const lab_exports rbfs_lab_exports;

#endif
