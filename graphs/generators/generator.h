/* Graphs made from a spec. The same spec gives the same edges, in the same order, at any number of
 * threads. A generator defines one generator_type, and generator.c lists it. */
#ifndef GRAPHS_GENERATORS_GENERATOR_H
#define GRAPHS_GENERATORS_GENERATOR_H

#include "base/common/spec.h"
#include "graphs/edges.h"
#include "graphs/graph.h"

typedef struct generator_type {
    const char *name;
    const char *summary;
    spec_parameter parameters[SPEC_PARAMETERS];
    rbfs_status (*create)(const uint64_t *parameters, edge_source **source, rbfs_error *error);
    bool may_isolate;   /* some vertices may get no edge */
    const char *preset; /* in place of the three above: the spec that this name stands for */
} generator_type;

#define SEED_PARAMETER                                                                             \
    { "seed", "for the random choices", 1, 0, UINT64_MAX }

/* NULL past the last. */
const generator_type *generator_at(size_t index);

/* Release the source with its `destroy`. `type` may be NULL. */
rbfs_status generator_create(const char *spec, edge_source **source, const generator_type **type,
                             rbfs_error *error);

/* Copies a source, of a struct that starts with an edge_source, to the heap. Unless it has a
 * `destroy` of its own, it gets one that just frees it. */
rbfs_status generator_keep(const edge_source *made, size_t bytes, edge_source **source,
                           rbfs_error *error);

#endif
