#include "cluster/loading/deal.h"

#include "base/machine/budget.h"
#include "cluster/loading/partition.h"

enum { RECEIVED_EDGES = 1 << 11 };

static rbfs_status store_edges(const char *bytes, size_t count, edge_store *store, uint64_t *ends,
                               rbfs_error *error) {
    edge edges[RECEIVED_EDGES];
    double weights[RECEIVED_EDGES];
    bool weighted = store->kind.weighted;
    for (size_t at = 0; at < count; at++, bytes += edge_bytes(weighted)) {
        memcpy(&edges[at], bytes, sizeof *edges);
        if (weighted)
            memcpy(&weights[at], bytes + sizeof *edges, sizeof *weights);
        if (ends) {
            bitmap_set(ends, edges[at].from);
            bitmap_set(ends, edges[at].to);
        }
    }
    return store->sink.add(&store->sink, &(edge_batch){edges, weights, weighted, count}, error);
}

rbfs_status deal_receive(const rank_set *ranks, edge_store *store, uint64_t *ends,
                         rbfs_error *error) {
    size_t each = edge_bytes(store->kind.weighted);
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        for (size_t done = 0, count = in->length / each; done < count; done += RECEIVED_EDGES)
            TRY(store_edges(in->bytes + done * each, MIN(count - done, RECEIVED_EDGES), store, ends,
                            error));
    return RBFS_OK;
}

/* Moves edges from the end of a chunk to the messages. */
static bool send_edges(const graph_part *part, const rough_degree *degrees, edge_chunk *chunk,
                       size_t count) {
    bool weighted = chunk->weights.width;
    buffer *out = part->ranks->out;
    for (size_t at = chunk->count - count; at < chunk->count; at++) {
        edge next = chunk->edges[at];
        unsigned rank = part_owner(part, next.from);
        if (rank != part_owner(part, next.to))
            rank = part_owner(part, partition_home(degrees, next));
        if (!edge_put(&out[rank], next, weight_get(chunk->weights, at), weighted))
            return false;
    }
    if (!(chunk->count -= count))
        edge_chunk_free(chunk);
    return true;
}

/* Piles that came from one sorted stream are alike. Each rank starts at another place in its own,
 * or all would send to the same rank, and that would hold its pile and its part at once. */
static rbfs_status deal(graph_part *part, const rough_degree *degrees, edge_store *pile,
                        edge_store *dealt, rbfs_error *error) {
    rank_set *ranks = part->ranks;
    size_t first = pile->chunk_count * ranks->own / ranks->count, done = 0;
    size_t most = MAX(ranks->round_bytes / ranks->count / edge_bytes(pile->kind.weighted), 1);
    for (uint32_t more = true; more;) {
        if (done < pile->chunk_count) {
            edge_chunk *chunk = &pile->chunks[(first + done) % pile->chunk_count];
            if (!send_edges(part, degrees, chunk, MIN(chunk->count, most)))
                return FAIL_MEMORY(error);
            done += !chunk->count;
        }
        more = done < pile->chunk_count;
        TRY(ranks_exchange(ranks, &more, error));
        TRY(deal_receive(ranks, dealt, part->held.bits, error));
    }
    ranks_trim(ranks);
    return RBFS_OK;
}

rbfs_status deal_and_build(graph_part *part, const task_context *task, edge_store *pile,
                           uint32_t vertices, rbfs_error *error) {
    part_free(part);
    part->vertices = vertices;
    size_t bytes = vertices * sizeof(rough_degree);
    TRY(budget_require(bytes + vertices / 4, 0, "the partition", error));
    if (!subset_init(&part->held, vertices))
        return FAIL_MEMORY(error);
    edge_store dealt;
    TRY(edge_store_init(&dealt, pile->kind, 1, error));
    rough_degree *degrees = pages_map(bytes);
    rbfs_status status =
        degrees ? partition_choose(part, pile, degrees, error) : FAIL_MEMORY(error);
    if (status == RBFS_OK)
        status = deal(part, degrees, pile, &dealt, error);
    pages_unmap(degrees, bytes);
    if (status == RBFS_OK)
        status = part_build(part, task, &dealt, error);
    edge_store_free(&dealt);
    return status;
}
