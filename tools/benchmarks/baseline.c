/* The baseline of tools/benchmark: a plain serial BFS.
 *
 * usage: rbfs-baseline GRAPH SOURCE RUNS. Prints one line of JSON. */
#include "base/common/clock.h"
#include "base/common/memory.h"
#include "graphs/graph.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t plain_search(const rbfs_graph *graph, uint32_t source, uint32_t *distances,
                           uint32_t *queue) {
    memset(distances, 0xff, graph->vertices * sizeof *distances);
    distances[queue[0] = source] = 0;
    size_t tail = 1;
    for (size_t head = 0; head < tail; head++) {
        uint32_t vertex = queue[head];
        for (uint64_t arc = graph->offsets[vertex]; arc < graph->offsets[vertex + 1]; arc++)
            if (distances[graph->neighbours[arc]] == UINT32_MAX)
                distances[queue[tail++] = graph->neighbours[arc]] = distances[vertex] + 1;
    }
    return tail;
}

static void measure(const rbfs_graph *graph, uint32_t source, uint64_t runs, uint32_t *scratch) {
    size_t reached = 0;
    printf("{\"search\": [");
    for (uint64_t run = 0; run < runs; run++) {
        double start = clock_seconds();
        reached = plain_search(graph, source, scratch, scratch + graph->vertices);
        printf("%s%.9f", run ? ", " : "", clock_seconds() - start);
    }
    uint64_t sum = 0;
    for (size_t at = 0; at < reached; at++)
        sum += scratch[scratch[graph->vertices + at]];
    printf("], \"reached\": %zu, \"distance_sum\": %" PRIu64 "}\n", reached, sum);
}

int main(int count, char **words) {
    rbfs_error error = {"usage: rbfs-baseline GRAPH SOURCE RUNS"};
    rbfs_graph *graph = NULL;
    uint64_t runs;
    bool ready = count == 4 && span_to_u64(span_of(words[3]), &runs) &&
                 rbfs_graph_load(words[1], NULL, &graph, &error) == RBFS_OK;
    uint32_t source = ready ? rbfs_graph_find(graph, words[2]) : RBFS_NO_VERTEX;
    size_t bytes = ready ? 2 * sizeof(uint32_t) * graph->vertices : 0;
    uint32_t *scratch = source != RBFS_NO_VERTEX ? pages_map(bytes) : NULL;
    if (scratch)
        measure(graph, source, runs, scratch);
    else
        fprintf(stderr, "%s\n", ready ? "no such source, or out of memory" : error.message);
    pages_unmap(scratch, bytes);
    rbfs_graph_destroy(graph);
    return !scratch;
}
