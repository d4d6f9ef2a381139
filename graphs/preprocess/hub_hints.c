/* Where a few hubs hold many of the edges, a vertex is most often reached from its largest
 * neighbour. Some searches sort every list by degree for that reason. Our lists stay in id order,
 * and one such neighbour is kept aside as the vertex's guide. */
#include "graphs/preprocess/indexes.h"

/* A vertex with more neighbours than this is likely to have a large one among any that many. */
enum { CANDIDATES = 16 };

static void choose_hints(void *context, size_t begin, size_t end) {
    const rbfs_graph graph = *(const rbfs_graph *)context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        const uint32_t *list = graph_list(&graph, vertex);
        uint32_t degree = graph_degree(&graph, vertex);
        uint64_t best = degree ? 0 : vertex; /* a degree above a vertex */
        for (uint32_t at = 0; at < MIN(degree, CANDIDATES); at++)
            best = MAX(best, (uint64_t)graph_degree(&graph, list[at]) << 32 | list[at]);
        graph.hub_hints[vertex] = (uint32_t)best | (degree > 1 ? 0 : NO_OTHER_NEIGHBOUR);
    }
}

void add_hub_hints(rbfs_graph *graph, thread_team *team) {
    if (graph_is_skewed(graph) &&
        (graph->hub_hints = index_pages(team, graph->vertices * sizeof *graph->hub_hints)))
        team_for(team, graph->vertices, PREPROCESS_GRAIN, choose_hints, graph);
}
