/* As in top_down.c, a list is read in chunks of a fixed number of arcs, which the compiler turns
 * into a few vector operations. Most lists fit in one chunk. */
#include "search/kernels/relax.h"

#include "search/kernels/prefetch.h"

/* The loop is compiled once for each combination of these constants. */
typedef struct loop_variant {
    size_t chunk, weight_width;
    bool wide;
} loop_variant;

static ALWAYS_INLINE void relax_chunk(loop_variant variant, const rbfs_graph *graph, uint64_t first,
                                      size_t count, uint64_t distance,
                                      relaxation_list *restrict list, size_t at) {
    packed_array weights =
        packed_from((packed_array){graph->weights.values, variant.weight_width}, first);
    memcpy(list->vertices + at, graph->neighbours + first, count * sizeof *list->vertices);
    for (size_t arc = 0; arc < count; arc++)
        if (variant.wide)
            list->wide[at + arc] =
                double_bits(distance_after(graph, bits_double(distance), weight_get(weights, arc)));
        else
            list->narrow[at + arc] =
                (uint32_t)distance + (weights.width ? (uint32_t)packed_get(weights, arc) : 1);
}

static size_t chunk_arcs(const rbfs_graph *graph) {
    return graph->arcs <= 4 * (uint64_t)graph->vertices ? 4 : LINE_ARCS;
}

/* Reads each list's offsets, and prefetches up to `lines` cache lines of its arcs. */
static ALWAYS_INLINE void start_as(active_vertices *active, size_t lines) {
    const rbfs_graph graph = *active->graph;
    uintptr_t arcs = (uintptr_t)graph.neighbours, weights = (uintptr_t)graph.weights.values;
    size_t chunk = chunk_arcs(&graph);
    for (size_t at = 0, count = active->count; at < count; at++) {
        uint64_t first = active->firsts[at] = graph.offsets[active->vertices[at]];
        uint64_t end = active->ends[at] = graph.offsets[(size_t)active->vertices[at] + 1];
        uint64_t last = first + (lines == 2 ? chunk - 1 : (end - first - 1) | (LINE_ARCS - 1));
        for (size_t line = 0; line < lines; line++)
            __builtin_prefetch(
                (void *)(arcs + MIN(first + line * LINE_ARCS, last) * sizeof(uint32_t)));
        __builtin_prefetch((void *)(weights + first * graph.weights.width));
        __builtin_prefetch(
            (void *)(weights + MIN(first + lines * LINE_ARCS, last) * graph.weights.width));
    }
}

void relaxations_start(active_vertices *active) {
    active->next = 0;
    if (active->graph->rows.start)
        return;
    if (active->graph->arcs <= 10 * (uint64_t)active->graph->vertices)
        start_as(active, 2);
    else
        start_as(active, 4);
}

static ALWAYS_INLINE size_t gather_as(loop_variant variant, active_vertices *restrict active,
                                      relaxation_list *restrict list) {
    const rbfs_graph graph = *active->graph; /* a copy, which the stores below cannot alias */
    size_t at = active->next, count = active->count, length = 0;
    for (; at < count && length < GATHER_ARCS; at++) {
        uint64_t first = active->firsts[at], end = active->ends[at],
                 distance = active->distances[at];
        for (; __builtin_expect(end - first > variant.chunk, false); first += variant.chunk) {
            relax_chunk(variant, &graph, first, variant.chunk, distance, list, length);
            if ((length += variant.chunk) >= GATHER_ARCS) {
                active->firsts[active->next = at] = first + variant.chunk;
                return length;
            }
        }
        if (__builtin_expect(first + variant.chunk <= graph.arcs, true))
            relax_chunk(variant, &graph, first, variant.chunk, distance, list, length);
        else
            relax_chunk(variant, &graph, first, end - first, distance, list, length);
        length += end - first;
    }
    active->next = at;
    return length;
}

static ALWAYS_INLINE size_t gather_with_width(size_t width, active_vertices *active, bool wide,
                                              relaxation_list *list) {
    bool sparse = chunk_arcs(active->graph) == 4;
    if (wide || width == sizeof(double))
        return sparse ? gather_as((loop_variant){4, width, true}, active, list)
                      : gather_as((loop_variant){LINE_ARCS, width, true}, active, list);
    return sparse ? gather_as((loop_variant){4, width, false}, active, list)
                  : gather_as((loop_variant){LINE_ARCS, width, false}, active, list);
}

static ALWAYS_INLINE size_t gather_any(active_vertices *active, bool wide, relaxation_list *list) {
    size_t width = active->graph->weights.width, length;
    WITH_KNOWN_WIDTH(width, length = gather_with_width(width, active, wide, list));
    return length;
}

static size_t gather_portable(active_vertices *active, bool wide, relaxation_list *list) {
    return gather_any(active, wide, list);
}

#ifdef __x86_64__
TARGET_AVX2 static size_t gather_avx2(active_vertices *active, bool wide, relaxation_list *list) {
    return gather_any(active, wide, list);
}
#endif

void relaxations_next(vector_level level, active_vertices *active, const distance_map *map,
                      uint64_t tentative, relaxation_list *list) {
    if (active->graph->rows.start) {
        relaxations_from_rows(level, active, map, tentative, list);
        return;
    }
    list->count = VECTOR_PICK_AVX2(level, gather)(active, map->is_wide, list);
    relaxations_filter(level, map, tentative, list);
}
