/* An edge goes to the owner of its end with fewer edges (after Xie, Yan, Li and Zhang, "Distributed
 * Power-law Graph Computing", 2014), or else of its lower end. So a hub's edges are spread over the
 * ranks of its neighbours, as in hub delegation (Pearce, Gokhale and Amato, 2014), while a small
 * vertex mostly has all its edges at home and needs no copy.
 *
 * Ranks own ranges of ids that take about the same memory. Where ids are local, only the vertices
 * near a range's end have copies. The ranges come from a sample of the edges, which all ranks see.
 * A poor sample costs balance, never correctness. */
#include "cluster/loading/partition.h"

#include "base/common/random.h"
#include "base/common/sort.h"

enum {
    SAMPLES_A_RANK = 1 << 14,
    VERTEX_EDGES = 2, /* a vertex takes about the memory of so many edges */
};

static void count_degrees(const edge_store *pile, rough_degree *degrees) {
    for (size_t number = 0; number < pile->chunk_count; number++) {
        const uint32_t *ends = (const uint32_t *)pile->chunks[number].edges;
        for (size_t at = 0; at < 2 * pile->chunks[number].count; at++)
            degrees[ends[at]] = (rough_degree)MIN(degrees[ends[at]] + 1, UINT16_MAX);
    }
}

/* Each rank adds up a piece of these, and then tells all. */
static rbfs_status add_degrees(rank_set *ranks, rough_degree *degrees, size_t count,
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
        const rough_degree *more = ranks_heard(ranks, rank);
        for (size_t at = 0; at < length; at++)
            degrees[at] = (rough_degree)MIN(degrees[at] + more[at], UINT16_MAX);
    }
    TRY(ranks_share(ranks, degrees, length * sizeof *degrees, error));
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++) {
        memcpy(degrees, in->bytes, in->length);
        degrees += in->length / sizeof *degrees;
    }
    return RBFS_OK;
}

typedef struct home_sample {
    uint64_t stride; /* edges that each stands for */
    buffer homes;    /* of the edges that were drawn, and at last in rising order */
} home_sample;

static rbfs_status draw(rank_set *ranks, const edge_store *pile, const rough_degree *degrees,
                        home_sample *sample, rbfs_error *error) {
    uint64_t total = edge_store_count(pile);
    TRY(ranks_sum(ranks, &total, error));
    sample->stride = total / ranks->count / SAMPLES_A_RANK + 1;
    random_stream random = random_start(1, ranks->own);
    buffer *homes = &sample->homes;
    uint64_t at = sample->stride / 2;
    for (size_t number = 0; number < pile->chunk_count; at -= pile->chunks[number++].count)
        for (const edge_chunk *chunk = &pile->chunks[number]; at < chunk->count;
             at += 1 + random_next(&random) % (2 * sample->stride - 1))
            if (!buffer_append(homes, &(uint32_t){partition_home(degrees, chunk->edges[at])},
                               sizeof(uint32_t)))
                return FAIL_MEMORY(error);
    TRY(ranks_share(ranks, homes->bytes, homes->length, error));
    homes->length = 0;
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        if (!buffer_append(homes, in->bytes, in->length))
            return FAIL_MEMORY(error);
    sort_u32((void *)homes->bytes, (packed_array){0}, homes->length / sizeof(uint32_t));
    return RBFS_OK;
}

/* Goes along the ids, and ends a range wherever the load so far comes to its share. */
static void choose_bounds(graph_part *part, const home_sample *sample) {
    const uint32_t *homes = (const void *)sample->homes.bytes;
    size_t count = sample->homes.length / sizeof *homes, passed = 0;
    uint64_t total = count * sample->stride + (uint64_t)part->vertices * VERTEX_EDGES;
    unsigned ranks = part->ranks->count;
    for (unsigned rank = 0; rank <= ranks; rank++) {
        uint64_t share = (uint64_t)((uint128)total * rank / ranks);
        while (passed < count &&
               passed * sample->stride + (uint64_t)homes[passed] * VERTEX_EDGES < share)
            passed++;
        uint64_t by_vertices = (share - MIN(share, passed * sample->stride)) / VERTEX_EDGES;
        part->bounds[rank] = (uint32_t)MAX(by_vertices, passed ? homes[passed - 1] + 1 : 0);
    }
}

rbfs_status partition_choose(graph_part *part, const edge_store *pile, rough_degree *degrees,
                             rbfs_error *error) {
    rank_set *ranks = part->ranks;
    if (!(part->bounds = alloc_array(ranks->count + 1, sizeof *part->bounds)))
        return FAIL_MEMORY(error);
    count_degrees(pile, degrees);
    size_t most = ranks->round_bytes / sizeof *degrees;
    for (size_t done = 0; done < part->vertices; done += most)
        TRY(add_degrees(ranks, degrees + done, MIN(part->vertices - done, most), error));
    home_sample sample = {0};
    rbfs_status status = draw(ranks, pile, degrees, &sample, error);
    if (status == RBFS_OK)
        choose_bounds(part, &sample);
    free(sample.homes.bytes);
    return status;
}
