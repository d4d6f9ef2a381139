/* Writes graphs to files. Binary output to a terminal is refused, and text written to one has
 * its control characters escaped. */
#ifndef LOADERS_SAVE_H
#define LOADERS_SAVE_H

#include "loaders/bytes/wrapper.h"
#include "loaders/formats/format.h"

typedef struct save_plan {
    const format_type *format;
    const wrapper_type *wrapper; /* or NULL */
} save_plan;

/* Chooses the format and the wrapper by the file name's extensions. If `format` is not NULL, it
 * overrides the name's. */
rbfs_status save_plan_choose(save_plan *plan, const char *file_name, const format_type *format,
                             rbfs_error *error);

/* Writes the graph, and warns of anything that the format cannot store. */
rbfs_status save_graph(const task_context *task, const save_plan *plan, const rbfs_graph *graph,
                       output_file *output, rbfs_error *error);

/* Like save_graph, but the format's `put_vertices` gets the batches of `vertices`. */
rbfs_status save_annotated(const task_context *task, const save_plan *plan, const rbfs_graph *graph,
                           edge_source *vertices, output_file *output, rbfs_error *error);

/* Writes the edges of `source` in a text format, without building a graph. `graph` supplies only
 * the header, the names, and whether edges are weighted and directed. */
rbfs_status save_edges(const task_context *task, const save_plan *plan, const rbfs_graph *graph,
                       edge_source *source, output_file *output, rbfs_error *error);

#endif
