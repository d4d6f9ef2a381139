#ifndef APP_OUTPUT_DISTANCES_H
#define APP_OUTPUT_DISTANCES_H

#include "loaders/save.h"
#include "search/results/distance_map.h"

typedef struct distance_rows {
    const distance_map *map;
    const uint32_t *origins; /* unless NULL, a third column names the nearest source */
    bool reached_only;       /* in CSV, an unreached vertex gets no row, rather than empty cells */
} distance_rows;

/* Whether a file of this name gets the graph too. */
bool distances_need_edges(const char *file_name);

/* Writes "vertex,distance" rows, or the graph with those as attributes if the file is named as
 * GraphML; compressed if the name says so. `graph` is as it was loaded, not turned round. */
rbfs_status distances_write(const task_context *task, const rbfs_graph *graph,
                            const distance_rows *rows, output_file *output, rbfs_error *error);

#endif
