/* Bitmap lists: compressed adjacency lists. In a web crawl, or a matrix of dense blocks, a vertex's
 * neighbours come in runs of consecutive ids. One pair of words (a base id and a 32-bit bitmap)
 * then represents many neighbours, and a search can add them all to a frontier bitmap with one
 * operation. */
#include "graphs/preprocess/indexes.h"

#include "base/common/memory.h"

enum { SAMPLES = 1024, MIN_ARCS_PER_PAIR = 4 };

typedef struct compression {
    const rbfs_graph *graph;
    rbfs_graph *bitmap_lists;
} compression;

/* Estimates from a sample of adjacent arcs whether a pair would cover MIN_ARCS_PER_PAIR arcs on
 * average. A sample may straddle two lists, which is too rare to matter. */
static bool comes_in_runs(const rbfs_graph *graph) {
    if (graph->arcs <= 2 * MIN_ARCS_PER_PAIR * (uint64_t)graph->vertices)
        return false;
    size_t breaks = 0;
    for (uint64_t sample = 0; sample < SAMPLES; sample++) {
        const uint32_t *arc = graph->neighbours + (graph->arcs - 1) * sample / SAMPLES;
        breaks += arc[0] >= arc[1] || arc[0] / 32 != arc[1] / 32;
    }
    return breaks * MIN_ARCS_PER_PAIR <= SAMPLES;
}

static void count_pairs(void *context, size_t begin, size_t end) {
    const compression *self = context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        const uint32_t *list = graph_list(self->graph, vertex);
        size_t degree = graph_degree(self->graph, vertex);
        uint32_t pairs = degree > 0;
        for (size_t at = 1; at < degree; at++)
            pairs += list[at - 1] / 32 != list[at] / 32;
        self->bitmap_lists->offsets[vertex + 1] = 2 * (uint64_t)pairs;
    }
}

static void write_pairs(void *context, size_t begin, size_t end) {
    const compression *self = context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        const uint32_t *list = graph_list(self->graph, vertex);
        uint32_t *pair = self->bitmap_lists->neighbours + self->bitmap_lists->offsets[vertex],
                 bits = 0;
        for (size_t at = 0, degree = graph_degree(self->graph, vertex); at < degree; at++) {
            size_t starts_pair = at && list[at - 1] / 32 != list[at] / 32;
            pair += 2 * starts_pair;
            pair[0] = list[at] / 32 * 32;
            pair[1] = bits = (bits & ((uint32_t)starts_pair - 1)) | 1U << list[at] % 32;
        }
    }
}

static bool fill(compression *self, thread_team *team) {
    rbfs_graph *bitmap_lists = self->bitmap_lists;
    size_t vertices = bitmap_lists->vertices;
    if (!(bitmap_lists->offsets =
              index_pages(team, (vertices + 1) * sizeof *bitmap_lists->offsets)))
        return false;
    team_for(team, vertices, PREPROCESS_GRAIN, count_pairs, self);
    bitmap_lists->arcs = team_prefix_sums(team, bitmap_lists->offsets + 1, vertices, true);
    if (!(bitmap_lists->neighbours =
              index_pages(team, bitmap_lists->arcs * sizeof *bitmap_lists->neighbours)))
        return false;
    team_for(team, vertices, PREPROCESS_GRAIN, write_pairs, self);
    return true;
}

void add_bitmap_lists(rbfs_graph *graph, thread_team *team) {
    compression self = {graph, comes_in_runs(graph) ? graph_create(graph->vertices, false) : NULL};
    if (self.bitmap_lists && fill(&self, team))
        graph->bitmap_lists = self.bitmap_lists;
    else
        rbfs_graph_destroy(self.bitmap_lists);
}
