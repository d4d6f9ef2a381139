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

static ALWAYS_INLINE void prefetch_arcs(offer_form form, const rbfs_graph *graph, uint32_t vertex) {
    prefetch_list(graph, vertex, form.lanes == LINE_ARCS ? 2 : 1);
    if (form.weight_width)
        __builtin_prefetch((const char *)graph->weights.values +
                           graph->offsets[vertex] * form.weight_width);
}

static ALWAYS_INLINE size_t read_as(offer_form form, run_reader *reader, const uint64_t *distances,
                                    offer_run *restrict run) {
    const rbfs_graph graph = *reader->graph; /* a copy, which the stores below cannot alias */
    const uint32_t *vertices = reader->vertices;
    size_t at = reader->next, count = reader->count, passed = reader->passed, length = 0;
    for (size_t ahead = 0; !at && !passed && ahead < MIN(count, LIST_LEAD); ahead++)
        prefetch_arcs(form, &graph, vertices[ahead]);
    while (at < count && length < RUN_ARCS) {
        if (at + LIST_LEAD < count)
            prefetch_arcs(form, &graph, vertices[at + LIST_LEAD]);
        uint64_t first = graph.offsets[vertices[at]] + passed;
        size_t left = graph.offsets[vertices[at] + 1] - first;
        if (__builtin_expect(first + form.lanes <= graph.arcs, true))
            offer(form, &graph, first, form.lanes, distances[at], run, length);
        else
            offer(form, &graph, first, MIN(left, form.lanes), distances[at], run, length);
        if (__builtin_expect(left <= form.lanes, true)) {
            length += left;
            passed = 0;
            at++;
        } else {
            length += form.lanes;
            passed += form.lanes;
        }
    }
    reader->next = at;
    reader->passed = passed;
    return length;
}

static ALWAYS_INLINE size_t read_with(size_t width, run_reader *reader, const uint64_t *distances,
                                      bool wide, offer_run *run) {
    bool sparse = reader->graph->arcs <= 5 * (uint64_t)reader->graph->vertices;
    if (wide || width == sizeof(double))
        return sparse ? read_as((offer_form){4, width, true}, reader, distances, run)
                      : read_as((offer_form){LINE_ARCS, width, true}, reader, distances, run);
    return sparse ? read_as((offer_form){8, width, false}, reader, distances, run)
                  : read_as((offer_form){LINE_ARCS, width, false}, reader, distances, run);
}

static ALWAYS_INLINE size_t read_any(run_reader *reader, const uint64_t *distances, bool wide,
                                     offer_run *run) {
    size_t width = reader->graph->weights.width, length;
    WITH_KNOWN_WIDTH(width, length = read_with(width, reader, distances, wide, run));
    return length;
}

static size_t read_portable(run_reader *reader, const uint64_t *distances, bool wide,
                            offer_run *run) {
    return read_any(reader, distances, wide, run);
}

#ifdef __x86_64__
TARGET_AVX2 static size_t read_avx2(run_reader *reader, const uint64_t *distances, bool wide,
                                    offer_run *run) {
    return read_any(reader, distances, wide, run);
}
#endif

size_t offers_read(vector_level level, run_reader *reader, const uint64_t *distances, bool wide,
                   offer_run *run) {
    return VECTOR_PICK_AVX2(level, read)(reader, distances, wide, run);
}
