/* What a search knows of each vertex. */
#ifndef SEARCH_LABELS_H
#define SEARCH_LABELS_H

#include "base/bits.h"
#include "base/team.h"
#include "graphs/graph.h"

#include <rbfs/search.h>

typedef struct vertex_labels {
    uint32_t *distances; /* padded to whole words of `reached` */
    uint64_t *reached;   /* the engines say which vertices are in it */
    size_t words;

    /* The vertices with a distance or a bit, while they are few, so that clearing after a short
     * search is short too. A length beyond the capacity means that anything may be set. */
    uint32_t *trail;
    _Atomic size_t trail_length;
} vertex_labels;

/* Does nothing to labels that have their memory already. New labels reach nothing. */
rbfs_status labels_prepare(vertex_labels *labels, const rbfs_graph *graph, thread_team *team,
                           rbfs_error *error);
void labels_free(vertex_labels *labels);
void labels_clear(vertex_labels *labels, thread_team *team);

/* Whoever labels vertices must tell of them with one of these. Workers may do so at once. */
void labels_note(vertex_labels *labels, const uint32_t *vertices, size_t count);
void labels_note_all(vertex_labels *labels);

/* Labels one vertex and notes it. */
void labels_put(vertex_labels *labels, uint32_t vertex, uint32_t distance);

/* A neighbour one step nearer the source, or RBFS_NO_VERTEX. */
uint32_t labels_parent(const rbfs_graph *graph, const uint32_t *distances, uint32_t vertex);

/* For a distance that other workers may be writing. */
static inline uint32_t distance_load(uint32_t *distances, uint32_t vertex) {
    return atomic_load_explicit(shared32(&distances[vertex]), memory_order_relaxed);
}

#endif
