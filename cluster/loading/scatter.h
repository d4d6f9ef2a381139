/* Sends each edge to the rank whose part it belongs to. A rank's staged edges are those that it
 * holds before this scatter, because it read them or rank 0 forwarded them to it. */
#ifndef CLUSTER_LOADING_SCATTER_H
#define CLUSTER_LOADING_SCATTER_H

#include "cluster/part.h"

/* In a message, an edge is followed by its weight if it has one. */
static inline size_t edge_bytes(bool weighted) {
    return sizeof(edge) + (weighted ? sizeof(double) : 0);
}

/* Appends an edge to a message. Returns false if memory runs out. */
static inline bool edge_put(buffer *message, edge next, double weight, bool weighted) {
    if (!buffer_reserve(message, edge_bytes(true)))
        return false;
    memcpy(message->bytes + message->length, &next, sizeof next);
    memcpy(message->bytes + message->length + sizeof next, &weight, sizeof weight);
    message->length += edge_bytes(weighted);
    return true;
}

/* Adds the edges received in the latest exchange to `store`. Unless `ends` is NULL, also sets the
 * bits of their ends in that bitmap. */
rbfs_status scatter_receive(const rank_set *ranks, edge_store *store, uint64_t *ends,
                            rbfs_error *error);

/* Partitions a graph of `vertices` vertices, scatters the staged edges, which it consumes, and
 * builds this rank's part. All ranks call this together. */
rbfs_status scatter_and_build(graph_part *part, const task_context *task, edge_store *staged,
                              uint32_t vertices, rbfs_error *error);

#endif
