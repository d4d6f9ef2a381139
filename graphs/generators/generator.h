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
    const char *preset; /* in place of `create`: the spec that this name stands for */
} generator_type;

/* Every generator's table ends with these. */
enum { COMMON_COUNT = 2 };
#define COMMON_PARAMETERS                                                                          \
    {"seed", "for the random choices and the weights", 1, 0, UINT64_MAX}, {                        \
        "weights", "whole weights from 1 to this; 0 is none, or 255 with --weighted", 0, 0,        \
            (uint64_t)MOST_EXACT                                                                   \
    }

/* NULL past the last. */
const generator_type *generator_at(size_t index);

/* The spec after "gen:" in a graph's name, or NULL. */
const char *spec_within(const char *graph);

/* Whether a spec, which need not be valid, asks for weights. */
bool generator_has_weights(const char *spec);

/* Release the source with its `destroy`. `type` may be NULL. */
rbfs_status generator_create(const char *spec, edge_kind kind, bool reversed, edge_source **source,
                             const generator_type **type, rbfs_error *error);

#endif
