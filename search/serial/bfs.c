#include "search/serial/bfs.h"

#include <string.h>

size_t bfs_follow_narrow(const bfs_limits *walk, uint32_t queue[NARROW_QUEUE], size_t *count) {
    const rbfs_graph graph = *walk->graph;
    const bfs_limits until = *walk;
    uint32_t *distances = walk->map->distances;
    uint64_t *reached = walk->map->reached;
    size_t head = 0, tail = *count, last_tail = NARROW_QUEUE - NARROW_ARCS;
    uint64_t arcs = 0;
    for (size_t at = 0; at < tail; at++)
        arcs += graph_degree(&graph, queue[at]);
    while (head < tail && arcs <= NARROW_ARCS && tail <= last_tail &&
           distances[queue[head]] < until.furthest) {
        arcs = 0;
        for (size_t level_end = tail; head < level_end; head++) {
            uint32_t further = distances[queue[head]] + 1;
            const uint32_t *end = graph_list(&graph, queue[head] + 1);
            for (const uint32_t *at = graph_list(&graph, queue[head]); at < end; at++) {
                uint32_t vertex = *at;
                if (distances[vertex] != RBFS_UNREACHED)
                    continue;
                distances[vertex] = further;
                bitmap_set(reached, vertex);
                queue[tail++] = vertex;
                arcs += graph_degree(&graph, vertex);
                if (vertex == until.target ||
                    (until.awaited && until.awaited[vertex] != RBFS_UNREACHED))
                    last_tail = 0;
            }
        }
    }
    map_touch(walk->map, queue + *count, tail - *count);
    *count = tail - head;
    memmove(queue, queue + head, *count * sizeof *queue);
    return head;
}
