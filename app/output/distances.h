#ifndef APP_OUTPUT_DISTANCES_H
#define APP_OUTPUT_DISTANCES_H

#include "loaders/save.h"

#include <rbfs/search.h>

typedef struct distance_rows {
    const rbfs_search *search;
    bool reached_only; /* an unreached vertex gets no row, rather than empty cells */
    bool with_origins; /* a third column names the nearest source */
} distance_rows;

/* Writes "vertex,distance" rows, compressed if the file's name says so. */
rbfs_status distances_write(const task_context *task, const rbfs_graph *graph,
                            const distance_rows *rows, output_file *output, rbfs_error *error);

#endif
