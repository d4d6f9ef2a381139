/* Scatters the staged edges in rounds of limited size. Each chunk of staged edges is freed as soon
 * as it has been sent, so a rank's part grows as its staged edges shrink. */
#include "cluster/loading/scatter.h"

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

rbfs_status scatter_receive(const rank_set *ranks, edge_store *store, uint64_t *ends,
                            rbfs_error *error) {
    size_t each = edge_bytes(store->kind.weighted);
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        for (size_t done = 0, count = in->length / each; done < count; done += RECEIVED_EDGES)
            TRY(store_edges(in->bytes + done * each, MIN(count - done, RECEIVED_EDGES), store, ends,
                            error));
    return RBFS_OK;
}

/* Moves the last `count` edges of a chunk into the outgoing messages. Returns false if memory runs
 * out. */
static bool send_edges(const graph_part *part, const capped_degree *degrees, edge_chunk *chunk,
                       size_t count) {
    bool weighted = chunk->weights.width;
    buffer *out = part->ranks->out;
    for (size_t at = chunk->count - count; at < chunk->count; at++) {
        edge next = chunk->edges[at];
        unsigned rank = part_owner(part, next.from);
        if (rank != part_owner(part, next.to))
            rank = part_owner(part, partition_anchor(degrees, next));
        if (!edge_put(&out[rank], next, weight_get(chunk->weights, at), weighted))
            return false;
    }
    if (!(chunk->count -= count))
        edge_chunk_free(chunk);
    return true;
}

/* If the edges came from one sorted stream, all ranks' staged edges run through the ids in the same
 * order. So each rank starts at a different chunk. Otherwise all would send to the same rank first,
 * which would then hold its staged edges and its whole part at once. */
static rbfs_status scatter(graph_part *part, const capped_degree *degrees, edge_store *staged,
                           edge_store *assigned, rbfs_error *error) {
    rank_set *ranks = part->ranks;
    size_t first = staged->chunk_count * ranks->own / ranks->count, done = 0;
    size_t max_count =
        MAX(ranks->round_bytes / ranks->count / edge_bytes(staged->kind.weighted), 1);
    for (uint32_t more = true; more;) {
        if (done < staged->chunk_count) {
            edge_chunk *chunk = &staged->chunks[(first + done) % staged->chunk_count];
            if (!send_edges(part, degrees, chunk, MIN(chunk->count, max_count)))
                return FAIL_MEMORY(error);
            done += !chunk->count;
        }
        more = done < staged->chunk_count;
        TRY(ranks_exchange(ranks, &more, error));
        TRY(scatter_receive(ranks, assigned, part->held.bits, error));
    }
    ranks_free_buffers(ranks);
    return RBFS_OK;
}

rbfs_status scatter_and_build(graph_part *part, const task_context *task, edge_store *staged,
                              uint32_t vertices, rbfs_error *error) {
    part_free(part);
    part->vertices = vertices;
    size_t bytes = vertices * sizeof(capped_degree);
    TRY(budget_require(bytes + vertices / 4, 0, "the partition", error));
    if (!subset_init(&part->held, vertices))
        return FAIL_MEMORY(error);
    edge_store assigned;
    TRY(edge_store_init(&assigned, staged->kind, 1, error));
    capped_degree *degrees = pages_map(bytes);
    rbfs_status status =
        degrees ? partition_choose(part, staged, degrees, error) : FAIL_MEMORY(error);
    if (status == RBFS_OK)
        status = scatter(part, degrees, staged, &assigned, error);
    pages_unmap(degrees, bytes);
    if (status == RBFS_OK)
        status = part_build(part, task, &assigned, error);
    edge_store_free(&assigned);
    return status;
}
