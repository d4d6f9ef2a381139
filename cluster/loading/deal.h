/* Edges on their way between ranks. A rank's pile is those that it has before they are dealt. */
#ifndef CLUSTER_LOADING_DEAL_H
#define CLUSTER_LOADING_DEAL_H

#include "cluster/part.h"

/* In a message, an edge is followed by its weight if it has one. */
static inline size_t edge_bytes(bool weighted) {
    return sizeof(edge) + (weighted ? sizeof(double) : 0);
}

static inline bool edge_put(buffer *message, edge next, double weight, bool weighted) {
    if (!buffer_reserve(message, edge_bytes(true)))
        return false;
    memcpy(message->bytes + message->length, &next, sizeof next);
    memcpy(message->bytes + message->length + sizeof next, &weight, sizeof weight);
    message->length += edge_bytes(weighted);
    return true;
}

/* Stores the edges of the latest exchange, and marks their ends in `ends` unless that is NULL. */
rbfs_status deal_receive(const rank_set *ranks, edge_store *store, uint64_t *ends,
                         rbfs_error *error);

/* Uses up all ranks' piles, and builds their parts of a graph with so many vertices. */
rbfs_status deal_and_build(graph_part *part, const task_context *task, edge_store *pile,
                           uint32_t vertices, rbfs_error *error);

#endif
