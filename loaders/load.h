/* One load, as the formats see it. */
#ifndef LOADERS_LOAD_H
#define LOADERS_LOAD_H

#include "graphs/builder.h"
#include "loaders/bytes/input_file.h"

#include <inttypes.h>

typedef struct loader {
    task_context task; /* its notes reach the user only if the load succeeds */
    rbfs_graph_options options;
    input_file *file;
    stream *input;       /* what is inside the wrappers */
    const char *name;    /* for messages */
    uint64_t lines_read; /* taken off `input` so far */
} loader;

#define REFUSE_LINE(load, error, ...) REFUSE(error, (load)->name, (load)->lines_read, __VA_ARGS__)

#endif
