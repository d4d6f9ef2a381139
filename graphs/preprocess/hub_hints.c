/* Hub hints. When a few hubs hold many of the edges, a vertex is most often reached from its
 * neighbour of highest degree, so a bottom-up step should try that one first. Some BFS codes sort
 * every list by degree for this reason. Our lists stay in id order, and one high-degree neighbour
 * is stored separately as the vertex's hint. */
#include "graphs/preprocess/indexes.h"

/* Only a vertex's first CANDIDATES neighbours are compared, since they likely include a hub. */
enum { CANDIDATES = 16 };

static void choose_hints(void *context, size_t begin, size_t end) {
    const rbfs_graph graph = *(const rbfs_graph *)context;
    for (uint32_t vertex = (uint32_t)begin; vertex < end; vertex++) {
        const uint32_t *list = graph_list(&graph, vertex);
        uint32_t degree = graph_degree(&graph, vertex);
        /* The degree is in the high 32 bits and the vertex in the low 32, so MAX compares
         * degrees. */
        uint64_t best = degree ? 0 : vertex;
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
