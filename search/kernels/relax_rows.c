/* Edge relaxation over padded rows (graphs/preprocess/padded_rows.h). A row's arcs are summed,
 * compared with the map and filtered in one go, with no branch. An arc that pads a row leads back
 * to its own vertex, and so never improves anything.
 *
 * Memory order: a stale distance is too high, so it only keeps a relaxation that fails later. */
#include "base/machine/left_pack.h"
#include "search/kernels/relax.h"

/* What stays the same for all rows. The loop is compiled once for each `width` and `wide`. */
typedef struct row_loop {
    size_t width;
    bool wide;
    const rbfs_graph *graph;
    distance_map map;
    uint64_t tentative;
    relaxation_list *list;
} row_loop;

/* Writes a row's improving relaxations to the list from place `kept` on, and returns the new
 * length. The last arc counts only if `arcs` is ROW_ARCS. */
typedef size_t row_kernel(const row_loop *loop, padded_row *row, size_t arcs, uint64_t distance,
                          size_t kept);

static ALWAYS_INLINE size_t row_portable(const row_loop *loop, padded_row *row, size_t arcs,
                                         uint64_t distance, size_t kept) {
    packed_array weights = {row->weights, loop->width};
#pragma GCC unroll 4
    for (size_t arc = 0; arc < arcs; arc++) {
        uint32_t vertex = loop->list->vertices[kept] = row->to[arc];
        uint64_t sum;
        if (loop->wide)
            sum = loop->list->wide[kept] = double_bits(
                distance_after(loop->graph, bits_double(distance), weight_get(weights, arc)));
        else
            sum = loop->list->narrow[kept] = (uint32_t)(distance + packed_get(weights, arc));
        kept += (sum | loop->tentative) < map_load(loop->wide, &loop->map, vertex);
    }
    return kept;
}

/* A continuation row is seldom in the cache, so it is prefetched, and takes the place of a finished
 * vertex in `active` until the next pass. */
static ALWAYS_INLINE void relax_as(row_kernel *kernel, row_loop loop, active_vertices *active) {
    const padded_rows rows = loop.graph->rows;
    size_t count = active->count, kept = 0;
    while (count && kept + ROW_ARCS * count <= GATHER_ARCS) {
        size_t continued = 0;
        for (size_t at = 0; at < count; at++) {
            padded_row *row = row_at(rows, loop.width, active->vertices[at]);
            uint64_t distance = active->distances[at];
            if (__builtin_expect(row->to[ROW_ARCS - 1] < CONTINUED, true)) {
                kept = kernel(&loop, row, ROW_ARCS, distance, kept);
                continue;
            }
            uint32_t next = active->vertices[continued] = row->to[ROW_ARCS - 1] - CONTINUED;
            active->distances[continued++] = distance;
            __builtin_prefetch(row_at(rows, loop.width, next));
            kept = kernel(&loop, row, ROW_ARCS - 1, distance, kept);
        }
        count = continued;
    }
    active->count = count;
    loop.list->count = kept;
}

static ALWAYS_INLINE void relax_any(row_kernel *kernel, active_vertices *active,
                                    const distance_map *map, uint64_t tentative,
                                    relaxation_list *list) {
    const rbfs_graph graph = *active->graph; /* a copy, which the stores below cannot alias */
    size_t width = graph.weights.width;
    if (width == sizeof(double))
        relax_as(kernel, (row_loop){8, true, &graph, *map, tentative, list}, active);
    else if (map->is_wide) /* whole distances past 2^31, which are rare */
        relax_as(kernel, (row_loop){width, true, &graph, *map, tentative, list}, active);
    else if (width == 1)
        relax_as(kernel, (row_loop){1, false, &graph, *map, tentative, list}, active);
    else if (width == 2)
        relax_as(kernel, (row_loop){2, false, &graph, *map, tentative, list}, active);
    else
        relax_as(kernel, (row_loop){4, false, &graph, *map, tentative, list}, active);
}

static void relax_portable(active_vertices *active, const distance_map *map, uint64_t tentative,
                           relaxation_list *list) {
    relax_any(row_portable, active, map, tentative, list);
}

#ifdef __x86_64__
/* The four known distances are loaded one by one, which on AMD's processors beats a gather. */
TARGET_AVX2 static ALWAYS_INLINE uint32_t sum_narrow(const row_loop *loop, const padded_row *row,
                                                     uint32_t last, uint64_t distance,
                                                     size_t kept) {
    uint32_t *distances = loop->map.distances;
    __m128i weights = loop->width == 1   ? _mm_cvtepu8_epi32(_mm_loadu_si32(row->weights))
                      : loop->width == 2 ? _mm_cvtepu16_epi32(_mm_loadu_si64(row->weights))
                                         : _mm_loadu_si128((const void *)row->weights);
    __m128i sums = _mm_add_epi32(_mm_set1_epi32((int)distance), weights);
    __m128i known = _mm_setr_epi32((int)distance_load(distances, row->to[0]),
                                   (int)distance_load(distances, row->to[1]),
                                   (int)distance_load(distances, row->to[2]),
                                   last < CONTINUED ? (int)distance_load(distances, last) : 0);
    __m128i proposed = _mm_or_si128(sums, _mm_set1_epi32((int)loop->tentative));
    __m128i lost = _mm_cmpeq_epi32(_mm_min_epu32(known, proposed), known);
    uint32_t improves = (uint32_t)_mm_movemask_ps(_mm_castsi128_ps(lost)) ^ 15;
    _mm_storeu_si128((void *)(loop->list->narrow + kept), left_pack_four(sums, improves));
    return improves;
}

/* AVX2 compares only signed 64-bit numbers, so both sides have their top bits flipped. */
TARGET_AVX2 static ALWAYS_INLINE uint32_t sum_wide(const row_loop *loop, const padded_row *row,
                                                   uint32_t last, uint64_t distance, size_t kept) {
    const distance_map *map = &loop->map;
    __m256d sums = _mm256_add_pd(_mm256_set1_pd(bits_double(distance)),
                                 _mm256_loadu_pd((const void *)row->weights));
    __m256i known = _mm256_setr_epi64x((int64_t)map_load(true, map, row->to[0]),
                                       (int64_t)map_load(true, map, row->to[1]),
                                       (int64_t)map_load(true, map, row->to[2]),
                                       last < CONTINUED ? (int64_t)map_load(true, map, last) : 0);
    __m256i proposed = _mm256_xor_si256(_mm256_castpd_si256(sums),
                                        _mm256_set1_epi64x((int64_t)loop->tentative ^ INT64_MIN));
    __m256i won =
        _mm256_cmpgt_epi64(_mm256_xor_si256(known, _mm256_set1_epi64x(INT64_MIN)), proposed);
    uint32_t halves = (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(won));
    _mm256_storeu_si256(
        (void *)(loop->list->wide + kept),
        _mm256_permutevar8x32_epi32(_mm256_castpd_si256(sums), left_pack_indices(halves)));
    return (uint32_t)_mm256_movemask_pd(_mm256_castsi256_pd(won));
}

TARGET_AVX2 static ALWAYS_INLINE size_t row_avx2(const row_loop *loop, padded_row *row, size_t arcs,
                                                 uint64_t distance, size_t kept) {
    /* sum_wide reads only doubles, and does not check for whole sums past 2^53. */
    if (loop->wide && (loop->width < sizeof(double) || loop->graph->whole_weights))
        return row_portable(loop, row, arcs, distance, kept);
    uint32_t last = arcs == ROW_ARCS ? row->to[ROW_ARCS - 1] : CONTINUED;
    __m128i heads = _mm_loadu_si128((const void *)row->to);
    uint32_t improves = loop->wide ? sum_wide(loop, row, last, distance, kept)
                                   : sum_narrow(loop, row, last, distance, kept);
    _mm_storeu_si128((void *)(loop->list->vertices + kept), left_pack_four(heads, improves));
    return kept + count_bits(improves);
}

TARGET_AVX2 static void relax_avx2(active_vertices *active, const distance_map *map,
                                   uint64_t tentative, relaxation_list *list) {
    relax_any(row_avx2, active, map, tentative, list);
}
#endif

void relaxations_from_rows(vector_level level, active_vertices *active, const distance_map *map,
                           uint64_t tentative, relaxation_list *list) {
    VECTOR_PICK_AVX2(level, relax)(active, map, tentative, list);
}
