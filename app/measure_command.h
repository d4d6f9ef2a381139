/* What pairs, closeness and diameter share: their flags, their output, and a report's frame. */
#ifndef APP_MEASURE_COMMAND_H
#define APP_MEASURE_COMMAND_H

#include "app/input_graph.h"

#include <rbfs/measures.h>

#define MEASURE_FLAGS (GRAPH_FLAGS | TAKES(SEED) | TAKES(JSON))

typedef struct measure_command {
    const arguments *given;
    input_graph input;
    rbfs_measure_options options;
    uint64_t seed;
    output_file *output; /* for the rows, or NULL */
    double seconds;      /* of the work alone */
} measure_command;

typedef struct measure_type {
    const char *name; /* of its object in the JSON */
    rbfs_status (*work)(measure_command *self, rbfs_error *error);
    json_t *(*json)(const measure_command *self);
    void (*print)(const measure_command *self);
} measure_type;

/* Loads the graph, does the work, closes the output and reports. Set `given` and zero the rest, and
 * close `loaded` afterwards, even after a failure. */
rbfs_status measure_command_run(measure_command *self, const measure_type *type, rbfs_error *error);

#endif
