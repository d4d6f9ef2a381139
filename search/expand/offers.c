/* As in runs.c, a short list is read as if it had one fixed width, which the compiler turns into a
 * few vector operations. A longer one takes several such steps. */
#include "search/expand/offers.h"

#include "search/distance_map.h"
#include "search/expand/prefetch.h"

/* What a loop is compiled for. */
typedef struct offer_form {
    size_t lanes, weight_width;
    bool wide;
} offer_form;

static ALWAYS_INLINE void offer(offer_form form, const rbfs_graph *graph, uint64_t first,
                                size_t count, uint64_t distance, offer_run *restrict run,
                                size_t at) {
    packed_array weights =
        packed_from((packed_array){graph->weights.values, form.weight_width}, first);
    memcpy(run->vertices + at, graph->neighbours + first, count * sizeof *run->vertices);
    for (size_t lane = 0; lane < count; lane++)
        if (form.wide)
            run->wide[at + lane] = double_bits(
                distance_after(graph, bits_double(distance), weight_get(weights, lane)));
        else
            run->narrow[at + lane] =
                (uint32_t)distance + (weights.width ? (uint32_t)packed_get(weights, lane) : 1);
}

/* The arcs that a step reads: enough for most lists. */
static size_t lanes_for(const rbfs_graph *graph) {
    return graph->arcs <= 4 * (uint64_t)graph->vertices ? 4 : LINE_ARCS;
}

/* Asks for up to `lines` lines of each list, as far as its steps will read. */
static ALWAYS_INLINE void start_as(due_vertices *due, size_t lines) {
    const rbfs_graph graph = *due->graph;
    uintptr_t arcs = (uintptr_t)graph.neighbours, weights = (uintptr_t)graph.weights.values;
    size_t lanes = lanes_for(&graph);
    for (size_t at = 0, count = due->count; at < count; at++) {
        uint64_t first = due->firsts[at] = graph.offsets[due->vertices[at]];
        uint64_t end = due->ends[at] = graph.offsets[(size_t)due->vertices[at] + 1];
        uint64_t last = first + (lines == 2 ? lanes - 1 : (end - first - 1) | (LINE_ARCS - 1));
        for (size_t line = 0; line < lines; line++)
            __builtin_prefetch(
                (void *)(arcs + MIN(first + line * LINE_ARCS, last) * sizeof(uint32_t)));
        __builtin_prefetch((void *)(weights + first * graph.weights.width));
        __builtin_prefetch(
            (void *)(weights + MIN(first + lines * LINE_ARCS, last) * graph.weights.width));
    }
    due->next = 0;
}

void offers_start(due_vertices *due) {
    if (due->graph->arcs <= 10 * (uint64_t)due->graph->vertices)
        start_as(due, 2);
    else
        start_as(due, 4);
}

static ALWAYS_INLINE size_t read_as(offer_form form, due_vertices *restrict due,
                                    offer_run *restrict run) {
    const rbfs_graph graph = *due->graph; /* a copy, which the stores below cannot alias */
    size_t at = due->next, count = due->count, length = 0;
    for (; at < count && length < RUN_ARCS; at++) {
        uint64_t first = due->firsts[at], end = due->ends[at], distance = due->distances[at];
        for (; __builtin_expect(end - first > form.lanes, false); first += form.lanes) {
            offer(form, &graph, first, form.lanes, distance, run, length);
            if ((length += form.lanes) >= RUN_ARCS) {
                due->firsts[due->next = at] = first + form.lanes;
                return length;
            }
        }
        if (__builtin_expect(first + form.lanes <= graph.arcs, true))
            offer(form, &graph, first, form.lanes, distance, run, length);
        else
            offer(form, &graph, first, end - first, distance, run, length);
        length += end - first;
    }
    due->next = at;
    return length;
}

static ALWAYS_INLINE size_t read_with(size_t width, due_vertices *due, bool wide, offer_run *run) {
    bool sparse = lanes_for(due->graph) == 4;
    if (wide || width == sizeof(double))
        return sparse ? read_as((offer_form){4, width, true}, due, run)
                      : read_as((offer_form){LINE_ARCS, width, true}, due, run);
    return sparse ? read_as((offer_form){4, width, false}, due, run)
                  : read_as((offer_form){LINE_ARCS, width, false}, due, run);
}

static ALWAYS_INLINE size_t read_any(due_vertices *due, bool wide, offer_run *run) {
    size_t width = due->graph->weights.width, length;
    WITH_KNOWN_WIDTH(width, length = read_with(width, due, wide, run));
    return length;
}

static size_t read_portable(due_vertices *due, bool wide, offer_run *run) {
    return read_any(due, wide, run);
}

#ifdef __x86_64__
TARGET_AVX2 static size_t read_avx2(due_vertices *due, bool wide, offer_run *run) {
    return read_any(due, wide, run);
}
#endif

size_t offers_read(vector_level level, due_vertices *due, bool wide, offer_run *run) {
    return VECTOR_PICK_AVX2(level, read)(due, wide, run);
}
