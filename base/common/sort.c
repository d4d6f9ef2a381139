/* sort_u32 is American flag sort (McIlroy, Bostic and McIlroy 1993): split by the leading bits of
 * the values' range, moving each value straight to its bucket, then sort each bucket. */
#include "base/common/sort.h"

#include "base/common/status.h"

#include <stdlib.h>

enum { BUCKETS = 256, SHORT = 40 };

static ALWAYS_INLINE void insertion_sort(uint32_t *values, packed_array companions, size_t count) {
    for (size_t at = 1; at < count; at++) {
        uint32_t value = values[at];
        uint64_t companion = packed_get(companions, at);
        size_t hole = at;
        for (; hole && values[hole - 1] > value; hole--) {
            values[hole] = values[hole - 1];
            packed_set(companions, hole, packed_get(companions, hole - 1));
        }
        values[hole] = value;
        packed_set(companions, hole, companion);
    }
}

static ALWAYS_INLINE void distribute(uint32_t *values, packed_array companions, size_t count,
                                     uint32_t least, unsigned shift, size_t *ends) {
    size_t next[BUCKETS];
    for (size_t at = 0; at < count; at++)
        ends[(values[at] - least) >> shift]++;
    for (size_t bucket = 0, sum = 0; bucket < BUCKETS; bucket++) {
        next[bucket] = sum;
        ends[bucket] = sum += ends[bucket];
    }
    for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
        while (next[bucket] < ends[bucket]) {
            size_t from = next[bucket];
            uint32_t value = values[from];
            size_t home = next[(value - least) >> shift]++;
            values[from] = values[home];
            values[home] = value;
            uint64_t companion = packed_get(companions, from);
            packed_set(companions, from, packed_get(companions, home));
            packed_set(companions, home, companion);
        }
    }
}

// NOLINTNEXTLINE(misc-no-recursion): four levels at most
void sort_u32(uint32_t *values, packed_array companions, size_t count) {
    if (count <= SHORT) {
        WITH_KNOWN_WIDTH(companions.width, insertion_sort(values, companions, count));
        return;
    }
    uint32_t least = UINT32_MAX, most = 0;
    for (size_t at = 0; at < count; at++) {
        least = MIN(least, values[at]);
        most = MAX(most, values[at]);
    }
    unsigned shift = 0;
    while ((most - least) >> shift >= BUCKETS)
        shift++;
    size_t ends[BUCKETS] = {0};
    WITH_KNOWN_WIDTH(companions.width, distribute(values, companions, count, least, shift, ends));
    for (size_t bucket = 0, begin = 0; shift && bucket < BUCKETS; begin = ends[bucket++])
        if (ends[bucket] - begin > 1)
            sort_u32(values + begin, packed_from(companions, begin), ends[bucket] - begin);
}

static int by_key(const void *left, const void *right) {
    uint64_t a = ((const keyed *)left)->key;
    uint64_t b = ((const keyed *)right)->key;
    return (a > b) - (a < b);
}

void sort_keyed(keyed *entries, size_t count) {
    qsort(entries, count, sizeof *entries, by_key);
}

size_t sort_distinct(uint32_t *values, size_t count) {
    sort_u32(values, (packed_array){0}, count);
    size_t kept = 0;
    for (size_t at = 0; at < count; at++)
        if (!kept || values[kept - 1] != values[at])
            values[kept++] = values[at];
    return kept;
}
