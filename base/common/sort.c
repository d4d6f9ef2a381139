/* sort_u32 is American flag sort (McIlroy, Bostic and McIlroy 1993), an in-place radix sort. It
 * splits the values by the leading 8 bits of their range, swaps each straight into its bucket, and
 * then sorts each bucket recursively.
 *
 * sort_keyed is a least-significant-digit radix sort that skips the bits in which all keys agree.
 * It falls back on qsort for short arrays, or if there is no memory for a second array. */
#include "base/common/sort.h"

#include "base/common/memory.h"

#include <stdlib.h>

enum { BUCKETS = 256, INSERTION_SORT_MAX = 40, DIGIT_BITS = 11 };

static ALWAYS_INLINE void insertion_sort(uint32_t *values, packed_array payloads, size_t count) {
    for (size_t at = 1; at < count; at++) {
        uint32_t value = values[at];
        uint64_t payload = packed_get(payloads, at);
        size_t hole = at;
        for (; hole && values[hole - 1] > value; hole--) {
            values[hole] = values[hole - 1];
            packed_set(payloads, hole, packed_get(payloads, hole - 1));
        }
        values[hole] = value;
        packed_set(payloads, hole, payload);
    }
}

static ALWAYS_INLINE void distribute(uint32_t *values, packed_array payloads, size_t count,
                                     uint32_t min, unsigned shift, size_t *ends) {
    size_t next[BUCKETS];
    for (size_t at = 0; at < count; at++)
        ends[(values[at] - min) >> shift]++;
    for (size_t bucket = 0, sum = 0; bucket < BUCKETS; bucket++) {
        next[bucket] = sum;
        ends[bucket] = sum += ends[bucket];
    }
    for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
        while (next[bucket] < ends[bucket]) {
            size_t from = next[bucket];
            uint32_t value = values[from];
            size_t home = next[(value - min) >> shift]++;
            values[from] = values[home];
            values[home] = value;
            uint64_t payload = packed_get(payloads, from);
            packed_set(payloads, from, packed_get(payloads, home));
            packed_set(payloads, home, payload);
        }
    }
}

// NOLINTNEXTLINE(misc-no-recursion): four levels at most
void sort_u32(uint32_t *values, packed_array payloads, size_t count) {
    if (count <= INSERTION_SORT_MAX) {
        WITH_KNOWN_WIDTH(payloads.width, insertion_sort(values, payloads, count));
        return;
    }
    uint32_t min = UINT32_MAX, max = 0;
    for (size_t at = 0; at < count; at++) {
        min = MIN(min, values[at]);
        max = MAX(max, values[at]);
    }
    unsigned shift = 0;
    while ((max - min) >> shift >= BUCKETS)
        shift++;
    size_t ends[BUCKETS] = {0};
    WITH_KNOWN_WIDTH(payloads.width, distribute(values, payloads, count, min, shift, ends));
    for (size_t bucket = 0, begin = 0; shift && bucket < BUCKETS; begin = ends[bucket++])
        if (ends[bucket] - begin > 1)
            sort_u32(values + begin, packed_from(payloads, begin), ends[bucket] - begin);
}

static int by_key(const void *left, const void *right) {
    const keyed *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key)
                            : (a->index > b->index) - (a->index < b->index);
}

static void radix_pass(const keyed *from, keyed *to, size_t count, unsigned shift) {
    size_t next[1 << DIGIT_BITS] = {0}, mask = COUNT_OF(next) - 1;
    for (size_t at = 0; at < count; at++)
        next[from[at].key >> shift & mask]++;
    for (size_t digit = 0, sum = 0; digit <= mask; digit++) {
        size_t length = next[digit];
        next[digit] = sum;
        sum += length;
    }
    for (size_t at = 0; at < count; at++)
        to[next[from[at].key >> shift & mask]++] = from[at];
}

static void sort_ties(keyed *entries, size_t count) {
    for (size_t begin = 0, end = 1; begin < count; begin = end++) {
        while (end < count && entries[end].key == entries[begin].key)
            end++;
        if (end - begin > 1)
            qsort(entries + begin, end - begin, sizeof *entries, by_key);
    }
}

void sort_keyed(keyed *entries, size_t count) {
    uint64_t varying = 0;
    bool sorted = true, indexes_ascend = true;
    for (size_t at = 1; at < count; at++) {
        varying |= entries[at].key ^ entries[0].key;
        sorted &= entries[at - 1].key <= entries[at].key;
        indexes_ascend &= entries[at - 1].index <= entries[at].index;
    }
    if (sorted && indexes_ascend)
        return;
    keyed *spare = count > BUCKETS ? alloc_array(count, sizeof *spare) : NULL;
    if (!spare) {
        qsort(entries, count, sizeof *entries, by_key);
        return;
    }
    keyed *buffers[] = {entries, spare};
    size_t current = 0;
    for (; varying; current ^= 1) {
        unsigned shift = (unsigned)__builtin_ctzll(varying);
        radix_pass(buffers[current], buffers[!current], count, shift);
        varying &= ~((((uint64_t)1 << DIGIT_BITS) - 1) << shift);
    }
    if (current)
        memcpy(entries, spare, count * sizeof *entries);
    free(spare);
    if (!indexes_ascend)
        sort_ties(entries, count);
}

size_t sort_distinct(uint32_t *values, size_t count) {
    sort_u32(values, (packed_array){0}, count);
    size_t kept = 0;
    for (size_t at = 0; at < count; at++)
        if (!kept || values[kept - 1] != values[at])
            values[kept++] = values[at];
    return kept;
}
