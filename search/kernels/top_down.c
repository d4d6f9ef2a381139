/* Real graphs have short lists of uneven length, and a loop over each would end on a wrongly
 * guessed branch. So every short list is copied as if it had one fixed width, and the next is laid
 * over the excess. The caller then goes through the neighbours in one long loop. */
#include "search/kernels/top_down.h"

#include "search/kernels/prefetch.h"

#include <string.h>

static ALWAYS_INLINE size_t read_as(size_t width, neighbour_reader *reader, uint32_t *gathered) {
    const rbfs_graph graph = *reader->graph; /* a copy, which the stores below cannot alias */
    const uint32_t *vertices = reader->vertices;
    size_t at = reader->next, count = reader->count, passed = reader->passed, length = 0;
    for (; at < count && length < GATHER_ARCS; at++, passed = 0) {
        prefetch_ahead(&graph, vertices, at, count, width == LINE_ARCS ? 2 : 1);
        uint64_t first = graph.offsets[vertices[at]] + passed;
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
            passed += taken;
            break;
        }
    }
    reader->next = at;
    reader->passed = passed;
    return length;
}

/* A lattice's steps spare the offsets, and so a third of the pages that a level touches. */
static size_t gather_delta_rows(neighbour_reader *reader, uint32_t *gathered) {
    typedef int16_t narrow __attribute__((vector_size(DELTA_ROW_WIDTH * sizeof(int16_t))));
    typedef uint32_t wide __attribute__((vector_size(DELTA_ROW_WIDTH * sizeof(uint32_t))));
    const narrow *steps = (const narrow *)reader->graph->delta_rows;
    const uint32_t *vertices = reader->vertices + reader->next;
    size_t left = reader->count - reader->next, count = MIN(left, GATHER_ARCS / DELTA_ROW_WIDTH);
    for (size_t at = 0; at < count; at++) {
        if (at + LIST_LEAD < left)
            __builtin_prefetch(&steps[vertices[at + LIST_LEAD]]);
        wide neighbours = __builtin_convertvector(steps[vertices[at]], wide) + vertices[at];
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
               ? read_as(8, reader, gathered)
               : read_as(LINE_ARCS, reader, gathered);
}
