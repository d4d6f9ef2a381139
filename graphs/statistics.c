/* rbfs_graph_statistics. Components are found by union-find with path halving (Tarjan and van
 * Leeuwen 1984). A parent never has a higher index than its child, so a set's root is its lowest
 * vertex, and one final pass in ascending order gives every vertex its root. */
#include "base/common/memory.h"
#include "base/common/sort.h"
#include "base/machine/budget.h"
#include "graphs/builder.h"

enum { PROGRESS_VERTICES = 1 << 16 };

static uint32_t root_of(uint32_t *parents, uint32_t vertex) {
    while (parents[vertex] != vertex)
        vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
}

static void unite_with_lower_neighbours(const rbfs_graph *graph, uint32_t *parents,
                                        uint32_t vertex) {
    const uint32_t *list = graph_list(graph, vertex), *end = list + graph_degree(graph, vertex);
    uint32_t root = root_of(parents, vertex);
    for (; list < end && *list < vertex; list++) {
        if (parents[*list] == root)
            continue;
        uint32_t other = root_of(parents, *list);
        parents[MAX(root, other)] = MIN(root, other);
        root = MIN(root, other);
    }
}

static rbfs_status find_components(const task_context *task, const rbfs_graph *graph,
                                   uint32_t *parents, uint32_t *sizes, rbfs_statistics *found,
                                   rbfs_error *error) {
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        if (vertex % PROGRESS_VERTICES == 0)
            TRY(task_progress(task, "measuring", (double)vertex / graph->vertices, error));
        parents[vertex] = vertex;
        unite_with_lower_neighbours(graph, parents, vertex);
        if (graph->directed)
            unite_with_lower_neighbours(graph->reverse, parents, vertex);
    }
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        uint32_t root = parents[vertex] = parents[parents[vertex]];
        found->components += root == vertex;
        sizes[root]++;
        found->largest_component = MAX(found->largest_component, sizes[root]);
    }
    return RBFS_OK;
}

static uint64_t memory_of(const rbfs_graph *graph) {
    uint64_t lists = csr_bytes(graph->vertices, graph->arcs) + graph->arcs * graph->weights.width;
    return (graph->reverse->offsets != graph->offsets ? 2 * lists : lists) + graph->rows.bytes +
           (graph->directed ? graph->reverse->rows.bytes : 0) +
           names_text_bytes(&graph->names, graph->vertices) +
           names_value_count(graph->names.kind, graph->vertices) * sizeof(uint64_t);
}

static rbfs_status compute_statistics(const task_context *task, const rbfs_graph *graph,
                                      rbfs_statistics *found, rbfs_error *error) {
    size_t vertices = graph->vertices, bytes = 2 * vertices * sizeof(uint32_t);
    TRY(budget_require(bytes, 0, "finding the components", error));
    uint32_t *scratch = pages_map(bytes);
    if (!scratch)
        return FAIL_MEMORY(error);
    for (uint32_t vertex = 0; vertex < vertices; vertex++)
        scratch[vertex] = graph_degree(graph, vertex);
    sort_u32(scratch, (packed_array){0}, vertices);
    *found = (rbfs_statistics){.min_degree = scratch[0],
                               .median_degree = scratch[(vertices - 1) / 2],
                               .max_degree = scratch[vertices - 1],
                               .isolated_vertices = graph->isolated,
                               .min_weight = graph->lightest,
                               .max_weight = graph->heaviest,
                               .loops_dropped = graph->loops_dropped,
                               .duplicates_dropped = graph->duplicates_dropped,
                               .memory_bytes = memory_of(graph),
                               .format = graph->format};
    rbfs_status status = find_components(task, graph, scratch, scratch + vertices, found, error);
    pages_unmap(scratch, bytes);
    return status;
}

rbfs_status rbfs_graph_statistics(const rbfs_graph *graph, const rbfs_graph_options *options,
                                  rbfs_statistics *statistics, rbfs_error *error) {
    if (!graph || !statistics)
        return FAIL(error, RBFS_INVALID, "the graph or the place for its statistics is NULL");
    rbfs_graph_options chosen;
    rbfs_statistics found;
    task_context task;
    TRY(graph_task_start(options, &chosen, &task, error));
    rbfs_status status = compute_statistics(&task, graph, &found, error);
    team_destroy(task.team);
    TRY(status);
    return results_write(statistics, &found, sizeof found, error);
}
