/* An edge goes to the owner of its end with fewer edges (after Xie, Yan, Li and Zhang, "Distributed
 * Power-law Graph Computing", 2014), or else of its lower end. So a hub's edges are spread over the
 * ranks of its neighbours, as in hub delegation (Pearce, Gokhale and Amato, 2014), while a small
 * vertex mostly has all its edges at home and needs no copy.
 *
 * Ranks own ranges of ids that take about the same memory. Where ids are local, only the vertices
 * near a range's end have copies.
 *
 * Degrees and ranges both come from one sample of the edges, which all ranks see. A poor sample
 * costs balance, never correctness. */
#include "cluster/loading/partition.h"

#include "base/common/random.h"
#include "base/common/sort.h"

enum {
    SAMPLES_A_RANK = 1 << 18,
    MOST_SAMPLES = 1 << 24,
    LEAST_STRIDE = 16,
    HUB_SIGHTINGS = 3, /* in the sample; fewer are chance */
    VERTEX_EDGES = 2,  /* a vertex takes about the memory of so many edges */
};

typedef struct edge_sample {
    uint64_t stride; /* edges that each stands for */
    buffer edges;
    size_t count;
    uint32_t *ends; /* room for all */
} edge_sample;

static rbfs_status choose_stride(rank_set *ranks, const edge_store *pile, uint64_t *stride,
                                 rbfs_error *error) {
    uint64_t own = edge_store_count(pile), total = 0;
    TRY(ranks_share(ranks, &own, sizeof own, error));
    for (unsigned rank = 0; rank < ranks->count; rank++)
        total += *(const uint64_t *)ranks_heard(ranks, rank);
    *stride = MAX(total / MIN((uint64_t)ranks->count * SAMPLES_A_RANK, MOST_SAMPLES), LEAST_STRIDE);
    return RBFS_OK;
}

static rbfs_status draw(rank_set *ranks, const edge_store *pile, edge_sample *sample,
                        rbfs_error *error) {
    TRY(choose_stride(ranks, pile, &sample->stride, error));
    random_stream random = random_start(1, ranks->own);
    uint64_t at = sample->stride / 2;
    for (size_t number = 0; number < pile->chunk_count; at -= pile->chunks[number++].count)
        for (const edge_chunk *chunk = &pile->chunks[number]; at < chunk->count;
             at += 1 + random_next(&random) % (2 * sample->stride - 1))
            if (!buffer_append(&sample->edges, &chunk->edges[at], sizeof(edge)))
                return FAIL_MEMORY(error);
    TRY(ranks_share(ranks, sample->edges.bytes, sample->edges.length, error));
    sample->edges.length = 0;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        if (!buffer_append(&sample->edges, ranks->in[rank].bytes, ranks->in[rank].length))
            return FAIL_MEMORY(error);
    ranks_trim(ranks);
    sample->count = sample->edges.length / sizeof(edge);
    return (sample->ends = alloc_array(sample->count, sizeof(edge))) ? RBFS_OK : FAIL_MEMORY(error);
}

static bool find_hubs(const edge_sample *sample, uint32_t vertices, hub_table *table) {
    size_t count = 2 * sample->count, hubs = 0;
    uint32_t *ends = memcpy(sample->ends, sample->edges.bytes, sample->edges.length);
    if (!subset_init(&table->hubs, vertices) ||
        !(table->sizes = alloc_array(count / HUB_SIGHTINGS, sizeof *table->sizes)))
        return false;
    sort_u32(ends, (packed_array){0}, count);
    for (size_t at = 0, run; at < count; at += run) {
        for (run = 1; at + run < count && ends[at + run] == ends[at];)
            run++;
        if (run >= HUB_SIGHTINGS) {
            bitmap_set(table->hubs.bits, ends[at]);
            table->sizes[hubs++] = (uint32_t)run;
        }
    }
    (void)subset_count(&table->hubs);
    return true;
}

/* What the vertices below one take, in edges. `homes` is sorted. */
static uint64_t load_below(const edge_sample *sample, const uint32_t *homes, uint32_t vertex) {
    size_t low = 0;
    for (size_t high = sample->count; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (homes[middle] < vertex)
            low = middle + 1;
        else
            high = middle;
    }
    return low * sample->stride + (uint64_t)vertex * VERTEX_EDGES;
}

static void choose_bounds(graph_part *part, const edge_sample *sample, const hub_table *table) {
    const edge *edges = (const void *)sample->edges.bytes;
    uint32_t *homes = sample->ends;
    for (size_t at = 0; at < sample->count; at++)
        homes[at] = partition_home(table, edges[at]);
    sort_u32(homes, (packed_array){0}, sample->count);
    unsigned ranks = part->ranks->count;
    uint64_t total = load_below(sample, homes, part->vertices);
    for (unsigned rank = 0; rank <= ranks; rank++) {
        uint64_t share = (uint64_t)((uint128)total * rank / ranks);
        uint32_t low = 0;
        for (uint32_t high = part->vertices; low < high;) {
            uint32_t middle = low + (high - low) / 2;
            if (load_below(sample, homes, middle) < share)
                low = middle + 1;
            else
                high = middle;
        }
        part->bounds[rank] = low;
    }
}

rbfs_status partition_choose(graph_part *part, const edge_store *pile, hub_table *table,
                             rbfs_error *error) {
    edge_sample sample = {0};
    rbfs_status status = draw(part->ranks, pile, &sample, error);
    if (status == RBFS_OK &&
        (!find_hubs(&sample, part->vertices, table) ||
         !(part->bounds = alloc_array(part->ranks->count + 1, sizeof *part->bounds))))
        status = FAIL_MEMORY(error);
    if (status == RBFS_OK)
        choose_bounds(part, &sample, table);
    free(sample.edges.bytes);
    free(sample.ends);
    return status;
}

void hub_table_free(hub_table *table) {
    subset_free(&table->hubs);
    free(table->sizes);
}
