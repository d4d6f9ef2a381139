/* Real graphs have short lists of uneven length, so a loop over each list would end with a
 * mispredicted branch. Instead a fixed number of neighbours is copied from the start of every short
 * list, and the next list overwrites whatever was copied in excess. */
#include "search/kernels/top_down.h"

#include "search/kernels/prefetch.h"

#include <string.h>

static ALWAYS_INLINE size_t gather_as(size_t width, neighbour_reader *reader, uint32_t *gathered) {
    const rbfs_graph graph = *reader->graph; /* a copy, which the stores below cannot alias */
    const uint32_t *vertices = reader->vertices;
    size_t at = reader->next, count = reader->count, arcs_read = reader->arcs_read, length = 0;
    for (; at < count && length < GATHER_ARCS; at++, arcs_read = 0) {
        prefetch_ahead(&graph, vertices, at, count, width == LINE_ARCS ? 2 : 1);
        uint64_t first = graph.offsets[vertices[at]] + arcs_read;
        size_t left = graph.offsets[vertices[at] + 1] - first;
        if (__builtin_expect(left <= width && first + width <= graph.arcs, true)) {
            memcpy(gathered + length, graph.neighbours + first, width * sizeof *gathered);
            length += left;
            continue;
        }
        size_t taken = MIN(left, GATHER_ARCS - length);
        memcpy(gathered + length, graph.neighbours + first, taken * sizeof *gathered);
        length += taken;
        if (taken < left) {
            arcs_read += taken;
            break;
        }
    }
    reader->next = at;
    reader->arcs_read = arcs_read;
    return length;
}

/* Delta rows need no offsets, so a level touches a third fewer pages. */
static size_t gather_delta_rows(neighbour_reader *reader, uint32_t *gathered) {
    typedef int16_t narrow __attribute__((vector_size(DELTA_ROW_WIDTH * sizeof(int16_t))));
    typedef uint32_t wide __attribute__((vector_size(DELTA_ROW_WIDTH * sizeof(uint32_t))));
    const narrow *rows = (const narrow *)reader->graph->delta_rows;
    const uint32_t *vertices = reader->vertices + reader->next;
    size_t left = reader->count - reader->next, count = MIN(left, GATHER_ARCS / DELTA_ROW_WIDTH);
    for (size_t at = 0; at < count; at++) {
        if (at + LIST_LEAD < left)
            __builtin_prefetch(&rows[vertices[at + LIST_LEAD]]);
        wide neighbours = __builtin_convertvector(rows[vertices[at]], wide) + vertices[at];
        memcpy(gathered + at * DELTA_ROW_WIDTH, &neighbours, sizeof neighbours);
    }
    reader->next += count;
    return count * DELTA_ROW_WIDTH;
}

size_t gather_neighbours(neighbour_reader *reader, uint32_t gathered[GATHER_CAPACITY]) {
    const rbfs_graph *graph = reader->graph;
    if (graph->delta_rows)
        return gather_delta_rows(reader, gathered);
    if (!reader->next)
        prefetch_first(graph, reader->vertices, reader->count);
    return graph->max_degree <= 8 || graph->arcs <= 5 * (uint64_t)graph->vertices
               ? gather_as(8, reader, gathered)
               : gather_as(LINE_ARCS, reader, gathered);
}
