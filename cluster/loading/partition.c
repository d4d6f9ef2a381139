/* Chooses a degree-based vertex-cut partition.
 *
 * An edge goes to the owner of its end of lower degree (after Xie, Yan, Li and Zhang, "Distributed
 * Power-law Graph Computing", 2014). So a hub's edges are spread over the ranks of its neighbours,
 * as in hub delegation (Pearce, Gokhale and Amato, 2014), while a vertex of low degree mostly has
 * all its edges on its owner and needs no ghost.
 *
 * Each rank owns a contiguous range of ids, and the ranges are chosen to take about equal memory.
 * If neighbours have nearby ids, only the vertices near the ends of a range have ghosts. The ranges
 * are computed from a sample of the edges, which all ranks see. A poor sample makes the parts
 * unbalanced, but never wrong. */
#include "cluster/loading/partition.h"

#include "base/common/assert.h"
#include "base/common/random.h"
#include "base/common/sort.h"

enum {
    SAMPLES_PER_RANK = 1 << 14,
    VERTEX_COST = 2, /* a vertex takes about as much memory as this many edges */
};

static void count_degrees(const edge_store *staged, capped_degree *degrees) {
    for (size_t number = 0; number < staged->chunk_count; number++) {
        const uint32_t *ends = (const uint32_t *)staged->chunks[number].edges;
        for (size_t at = 0; at < 2 * staged->chunks[number].count; at++)
            degrees[ends[at]] = (capped_degree)MIN(degrees[ends[at]] + 1, UINT16_MAX);
    }
}

/* Replaces `count` degrees by their capped sums over all ranks. Each rank sums an equal share of
 * them, and then sends its sums to all ranks. */
static rbfs_status add_degrees(rank_set *ranks, capped_degree *degrees, size_t count,
                               rbfs_error *error) {
    for (size_t rank = 0; rank < ranks->count; rank++) {
        size_t first = count * rank / ranks->count, end = count * (rank + 1) / ranks->count;
        if (!buffer_append(&ranks->out[rank], degrees + first, (end - first) * sizeof *degrees))
            return FAIL_MEMORY(error);
    }
    TRY(ranks_exchange(ranks, NULL, error));
    size_t length = ranks->in->length / sizeof *degrees;
    memset(degrees, 0, ranks->in->length);
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        const capped_degree *more = ranks_received(ranks, rank);
        for (size_t at = 0; at < length; at++)
            degrees[at] = (capped_degree)MIN(degrees[at] + more[at], UINT16_MAX);
    }
    TRY(ranks_allgather(ranks, degrees, length * sizeof *degrees, error));
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++) {
        memcpy(degrees, in->bytes, in->length);
        degrees += in->length / sizeof *degrees;
    }
    return RBFS_OK;
}

typedef struct anchor_sample {
    uint64_t stride; /* the number of edges that each sampled edge stands for */
    buffer anchors;  /* the anchors of the sampled edges; in the end, all ranks', sorted */
} anchor_sample;

/* Samples the staged edges at random gaps of `stride` edges on average, and gives every rank the
 * anchors of all ranks' samples. */
static rbfs_status draw_sample(rank_set *ranks, const edge_store *staged,
                               const capped_degree *degrees, anchor_sample *sample,
                               rbfs_error *error) {
    uint64_t total = edge_store_count(staged);
    TRY(ranks_sum(ranks, &total, error));
    sample->stride = total / ranks->count / SAMPLES_PER_RANK + 1;
    random_stream random = random_start(1, ranks->own);
    buffer *anchors = &sample->anchors;
    uint64_t at = sample->stride / 2;
    for (size_t number = 0; number < staged->chunk_count; at -= staged->chunks[number++].count)
        for (const edge_chunk *chunk = &staged->chunks[number]; at < chunk->count;
             at += 1 + random_next(&random) % (2 * sample->stride - 1))
            if (!buffer_append(anchors, &(uint32_t){partition_anchor(degrees, chunk->edges[at])},
                               sizeof(uint32_t)))
                return FAIL_MEMORY(error);
    TRY(ranks_allgather(ranks, anchors->bytes, anchors->length, error));
    anchors->length = 0;
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        if (!buffer_append(anchors, in->bytes, in->length))
            return FAIL_MEMORY(error);
    sort_u32((void *)anchors->bytes, (packed_array){0}, anchors->length / sizeof(uint32_t));
    return RBFS_OK;
}

/* Walks up the ids, and ends a range wherever the estimated memory so far reaches the next equal
 * share of the total. */
static void choose_bounds(graph_part *part, const anchor_sample *sample) {
    const uint32_t *anchors = (const void *)sample->anchors.bytes;
    size_t count = sample->anchors.length / sizeof *anchors, passed = 0;
    uint64_t total = count * sample->stride + (uint64_t)part->vertices * VERTEX_COST;
    unsigned ranks = part->ranks->count;
    for (unsigned rank = 0; rank <= ranks; rank++) {
        uint64_t share = (uint64_t)((uint128)total * rank / ranks);
        while (passed < count &&
               passed * sample->stride + (uint64_t)anchors[passed] * VERTEX_COST < share)
            passed++;
        uint64_t by_vertices = (share - MIN(share, passed * sample->stride)) / VERTEX_COST;
        part->bounds[rank] = (uint32_t)MAX(by_vertices, passed ? anchors[passed - 1] + 1 : 0);
        ASSERT(!rank || part->bounds[rank - 1] <= part->bounds[rank]);
    }
    ASSERT(part->bounds[0] == 0 && part->bounds[ranks] == part->vertices);
}

rbfs_status partition_choose(graph_part *part, const edge_store *staged, capped_degree *degrees,
                             rbfs_error *error) {
    rank_set *ranks = part->ranks;
    if (!(part->bounds = alloc_array(ranks->count + 1, sizeof *part->bounds)))
        return FAIL_MEMORY(error);
    count_degrees(staged, degrees);
    size_t max_count = ranks->round_bytes / sizeof *degrees;
    for (size_t done = 0; done < part->vertices; done += max_count)
        TRY(add_degrees(ranks, degrees + done, MIN(part->vertices - done, max_count), error));
    anchor_sample sample = {0};
    rbfs_status status = draw_sample(ranks, staged, degrees, &sample, error);
    if (status == RBFS_OK)
        choose_bounds(part, &sample);
    free(sample.anchors.bytes);
    return status;
}
