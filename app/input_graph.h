/* The graph that --graph names, and the threads that work on it outside any timing. */
#ifndef APP_INPUT_GRAPH_H
#define APP_INPUT_GRAPH_H

#include "app/flags.h"
#include "app/output/json.h"
#include "graphs/generators/generator.h"

typedef struct input_graph {
    const rbfs_graph *graph; /* turned round, with --reverse */
    rbfs_graph *owned;
    task_context task;
    const char *name;
    double seconds;
} input_graph;

/* A task that reports to the terminal, on `threads` or all the cores, whichever is fewer; 0 is
 * all. Destroy its team afterwards. */
rbfs_status terminal_task_create(task_context *task, uint64_t threads, rbfs_error *error);

/* What the flags ask for, and the spec of a generator if that is not NULL. */
rbfs_status edge_kind_from_flags(const arguments *given, const char *spec, edge_kind *kind,
                                 rbfs_error *error);

typedef rbfs_status graph_loader(void *context, const char *name, const rbfs_graph_options *options,
                                 rbfs_graph **graph, rbfs_error *error);

/* Close a zeroed or failed one too. In the second, a NULL `load` is rbfs_graph_load. */
rbfs_status input_graph_load(input_graph *input, const arguments *given, uint64_t threads,
                             rbfs_error *error);
rbfs_status input_graph_load_with(input_graph *input, graph_loader *load, void *context,
                                  const arguments *given, uint64_t threads, rbfs_error *error);
void input_graph_free(input_graph *input);
bool input_graph_is_reversed(const input_graph *input);

json_t *input_graph_json(const input_graph *input);
void input_graph_print(const input_graph *input);
void input_graph_print_vertex(const input_graph *input, uint32_t vertex);

/* Fails if a sum of distances is more than a double holds. */
rbfs_status check_distance_sum(long double sum, rbfs_error *error);

#endif
