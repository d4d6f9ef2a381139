/* A faster graph_find for looking up very many vertices by name. It is for one thread. */
#ifndef LOADERS_IDS_NAME_FINDER_H
#define LOADERS_IDS_NAME_FINDER_H

#include "graphs/graph.h"

/* Set `graph`, and zero the rest. */
typedef struct name_finder {
    const rbfs_graph *graph;
    uint64_t calls;
    uint32_t *starts; /* the first vertex of each range of ids, and the end; or NULL */
    unsigned shift;   /* a range holds 2^shift ids */
} name_finder;

/* Returns what graph_find would. */
uint32_t name_finder_find(name_finder *self, span name);
void name_finder_free(name_finder *self);

#endif
