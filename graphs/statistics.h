/* Figures that describe a graph. */
#ifndef GRAPHS_STATISTICS_H
#define GRAPHS_STATISTICS_H

#include "base/machine/task.h"
#include "graphs/graph.h"

typedef struct graph_statistics {
    uint32_t least_degree, median_degree, most_degree; /* the lower median */
    uint32_t isolated;
    uint32_t components, largest_component; /* an isolated vertex is one */
    uint64_t bytes;                         /* with the names */
} graph_statistics;

rbfs_status graph_measure(const task_context *task, const rbfs_graph *graph,
                          graph_statistics *figures, rbfs_error *error);

#endif
