/* Finding a vertex by its text label. */
#ifndef GRAPHS_LABEL_INDEX_H
#define GRAPHS_LABEL_INDEX_H

#include "graphs/names.h"

#include <stdatomic.h>

/* Zeroed memory is ready for use, by any number of threads at once. */
typedef struct label_index {
    _Atomic(struct label_table *) table;
    _Atomic unsigned scans;
} label_index;

/* Returns UINT32_MAX if no vertex has the label. */
uint32_t label_index_find(label_index *index, const vertex_names *names, uint32_t vertices,
                          span label);
void label_index_free(label_index *index);

#endif
