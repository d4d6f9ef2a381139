/* The graph that --graph names, and the threads that work on it outside any timing. */
#ifndef APP_LOADED_H
#define APP_LOADED_H

#include "app/flags.h"
#include "app/output/json.h"
#include "graphs/generators/generator.h"

typedef struct loaded_graph {
    const rbfs_graph *graph; /* turned round, with --reverse */
    rbfs_graph *owned;
    task_context task;
    const char *name;
    double seconds;
} loaded_graph;

/* A task that reports to the terminal, on `threads` or all the cores, whichever is fewer; 0 is
 * all. Destroy its team afterwards. */
rbfs_status task_open(task_context *task, uint64_t threads, rbfs_error *error);

/* What the flags ask for, and the spec of a generator if that is not NULL. */
rbfs_status kind_asked(const arguments *given, const char *spec, edge_kind *kind,
                       rbfs_error *error);

typedef rbfs_status graph_loader(void *context, const char *name, const rbfs_graph_options *options,
                                 rbfs_graph **graph, rbfs_error *error);

/* Close a zeroed or failed one too. In the second, a NULL `load` is rbfs_graph_load. */
rbfs_status loaded_open(loaded_graph *loaded, const arguments *given, uint64_t threads,
                        rbfs_error *error);
rbfs_status loaded_open_with(loaded_graph *loaded, graph_loader *load, void *context,
                             const arguments *given, uint64_t threads, rbfs_error *error);
void loaded_close(loaded_graph *loaded);
bool loaded_is_reversed(const loaded_graph *loaded);

json_t *loaded_json(const loaded_graph *loaded);
void loaded_print(const loaded_graph *loaded);
void loaded_print_vertex(const loaded_graph *loaded, uint32_t vertex);

/* Fails if a sum of distances is more than a double holds. */
rbfs_status check_distance_sum(long double sum, rbfs_error *error);

/* Starts a line of a report. */
void print_heading(const char *heading);

#endif
