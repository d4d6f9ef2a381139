/* Components come from union-find with path halving (Tarjan and van Leeuwen 1984). A set's root is
 * its lowest vertex, so one rising pass at the end gives every vertex its root. */
#include "graphs/statistics.h"

#include "base/common/memory.h"
#include "base/common/sort.h"
#include "base/machine/budget.h"

enum { PROGRESS_VERTICES = 1 << 16 };

static uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    while (parents[vertex] != vertex)
        vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

static void join_lower(const rbfs_graph *graph, uint32_t *parents, uint32_t vertex) {
    const uint32_t *list = graph_list(graph, vertex), *end = list + graph_degree(graph, vertex);
    uint32_t root = parents[vertex] = vertex;
    for (; list < end && *list < vertex; list++) {
        if (parents[*list] == root)
            continue;
        uint32_t other = root_of(parents, *list);
        parents[MAX(root, other)] = MIN(root, other);
        root = MIN(root, other);
    }
}

static rbfs_status find_components(const task_context *task, const rbfs_graph *graph,
                                   uint32_t *parents, uint32_t *sizes, graph_statistics *figures,
                                   rbfs_error *error) {
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        if (vertex % PROGRESS_VERTICES == 0)
            TRY(task_progress(task, "measuring", (double)vertex / graph->vertices, error));
        join_lower(graph, parents, vertex);
    }
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        uint32_t root = parents[vertex] = parents[parents[vertex]];
        figures->components += root == vertex;
        sizes[root]++;
        figures->largest_component = MAX(figures->largest_component, sizes[root]);
    }
    return RBFS_OK;
}

rbfs_status graph_measure(const task_context *task, const rbfs_graph *graph,
                          graph_statistics *figures, rbfs_error *error) {
    size_t vertices = graph->vertices, bytes = 2 * vertices * sizeof(uint32_t);
    TRY(budget_require(bytes, 0, "finding the components", error));
    uint32_t *scratch = pages_map(bytes);
    if (!scratch)
        return FAIL_MEMORY(error);
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        scratch[vertex] = graph_degree(graph, vertex);
    sort_u32(scratch, vertices);
    *figures = (graph_statistics){
        scratch[0], scratch[(vertices - 1) / 2], scratch[vertices - 1], graph->isolated,
        .bytes = csr_bytes(vertices, graph->arcs) +
                 names_text_bytes(&graph->names, graph->vertices) +
                 names_value_count(graph->names.kind, graph->vertices) * sizeof(uint64_t)};
    rbfs_status status = find_components(task, graph, scratch, scratch + vertices, figures, error);
    pages_unmap(scratch, bytes);
    return status;
}
