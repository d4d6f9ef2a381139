/* Delta-stepping (Meyer and Sanders, J. Algorithms 49(1), 2003). Bucket i holds the vertices whose
 * distances lie in the i-th of many equally wide intervals. A round expands all of the lowest
 * bucket, in any order, and puts each vertex whose distance falls into its bucket. An entry is
 * stale, and is dropped, if its vertex's distance has fallen since.
 *
 * Invariant: every vertex that has not been expanded at its present distance has an entry that is
 * not stale, in the current bucket or a later one. So the distances are exact when none is left.
 *
 * Wider buckets make fewer and larger rounds, but expand more vertices twice. The width starts at
 * that of a typical arc, and is reviewed now and then to balance the two costs. */
#include "search/serial/delta_stepping.h"

#include "base/common/memory.h"

#include <stdlib.h>

enum {
    SMALL_ROUND = 16,       /* after a smaller one, the rest of its bucket joins the next bucket */
    REVIEW_VERTICES = 4096, /* the fewest expansions between two reviews of the width */
    /* A round costs as much as about 20 expansions. Doubling the width saves a quarter of the
     * rounds and doubles the repeats, so the best width has about so many repeats in each round. */
    MIN_REPEATS = 5,
    MAX_REPEATS = 16,
    MAX_SHIFT = 900, /* in either direction, so that the offset is a normal double */
};

void delta_free(delta_stepping *self) {
    for (size_t at = 0; at <= DELTA_BUCKETS; at++)
        free(self->buckets[at].entries);
    free(self->taken.entries);
}

static size_t size_of(const delta_bucket *bucket) {
    return bucket->entries ? (size_t)(bucket->next - bucket->entries) : 0;
}

static bool grow(delta_bucket *bucket) {
    size_t size = size_of(bucket), capacity = size;
    if (!array_reserve(&bucket->entries, &capacity, size + 64, sizeof *bucket->entries))
        return false;
    bucket->next = bucket->entries + size;
    bucket->end = bucket->entries + capacity;
    return true;
}

static ALWAYS_INLINE bool push(delta_bucket *bucket, uint64_t entry) {
    if (__builtin_expect(bucket->next == bucket->end, false) && !grow(bucket))
        return false;
    *bucket->next++ = entry;
    return true;
}

/* If two wide distances share these bits, a stale entry only costs a needless expansion. */
static ALWAYS_INLINE uint64_t entry_of(bool wide, uint64_t distance, uint32_t vertex) {
    return (wide ? distance ^ distance >> 32 : distance) << 32 | vertex;
}

static ALWAYS_INLINE uint64_t stored_distance(bool wide, const distance_map *map, uint32_t vertex) {
    return wide ? map->wide[vertex] : map->distances[vertex];
}

static bool is_current(const distance_map *map, uint64_t entry) {
    return entry == entry_of(map->is_wide, map_get(map, (uint32_t)entry), (uint32_t)entry);
}

/* Adding this to a wide distance leaves its bucket's number in the low bits of the sum. */
static double offset_for(int shift) {
    return bits_double((uint64_t)(DBL_MAX_EXP - 1 + DBL_MANT_DIG - 1 + shift)
                       << (DBL_MANT_DIG - 1));
}

static ALWAYS_INLINE uint64_t bucket_number(bool wide, uint64_t distance, int shift,
                                            double offset) {
    return wide ? double_bits(bits_double(distance) + offset) : distance >> shift;
}

static void set_shift(delta_stepping *self, int shift) {
    self->shift =
        self->map->is_wide ? MIN(MAX(shift, -MAX_SHIFT), MAX_SHIFT) : MIN(MAX(shift, 0), 31);
}

void delta_start(delta_stepping *self) {
    for (size_t at = 0; self->pending && at <= DELTA_BUCKETS; at++)
        self->buckets[at].next = self->buckets[at].entries;
    self->pending = 0;
    self->current = DELTA_BUCKETS;
    self->is_unsafe = false;
    int exponent;
    const rbfs_graph *graph = self->graph;
    (void)frexp(graph->median_weight > 0 ? graph->median_weight : graph->heaviest, &exponent);
    set_shift(self, exponent + 1);
}

bool delta_add(delta_stepping *self, uint32_t vertex) {
    uint64_t distance = map_get(self->map, vertex);
    self->is_unsafe |= distance > self->safe;
    self->pending++;
    return push(&self->buckets[DELTA_BUCKETS], entry_of(self->map->is_wide, distance, vertex));
}

uint32_t delta_remove(delta_stepping *self) {
    while (self->pending) {
        delta_bucket *bucket = &self->buckets[self->current];
        if (!size_of(bucket)) {
            self->current++;
            continue;
        }
        self->pending--;
        if (is_current(self->map, *--bucket->next))
            return (uint32_t)*bucket->next;
    }
    return RBFS_NO_VERTEX;
}

/* Exchanges a bucket for the empty one in `taken`, and returns how many entries it had. */
static size_t take_bucket(delta_stepping *self, size_t number) {
    delta_bucket spare = {self->taken.entries, self->taken.entries, self->taken.end};
    self->taken = self->buckets[number];
    self->buckets[number] = spare;
    return size_of(&self->taken);
}

/* Starts the buckets at the smallest distance, and distributes all entries again. */
static bool redistribute(delta_stepping *self) {
    const distance_map *map = self->map;
    take_bucket(self, DELTA_BUCKETS);
    for (delta_bucket *bucket = self->buckets + self->current;
         bucket < self->buckets + DELTA_BUCKETS; bucket++)
        while (bucket->next != bucket->entries)
            if (!push(&self->taken, *--bucket->next))
                return false;
    uint64_t *entries = self->taken.entries, nearest = UINT64_MAX;
    size_t kept = 0;
    self->moved += self->pending;
    for (size_t at = 0; at < self->pending; at++) {
        bool keeps = is_current(map, entries[kept] = entries[at]);
        nearest = MIN(nearest, keeps ? map_get(map, (uint32_t)entries[at]) : UINT64_MAX);
        kept += keeps;
    }
    self->pending = kept;
    double offset = offset_for(self->shift);
    self->base = bucket_number(map->is_wide, nearest, self->shift, offset);
    self->current = 0;
    for (size_t at = 0; at < kept; at++) {
        uint64_t number =
            bucket_number(map->is_wide, map_get(map, (uint32_t)entries[at]), self->shift, offset);
        if (!push(&self->buckets[MIN(number - self->base, DELTA_BUCKETS)], entries[at]))
            return false;
    }
    return true;
}

/* Lowers the distances that the list still improves, and gives each such vertex an entry. */
static ALWAYS_INLINE bool apply(bool wide, delta_stepping *self, const relaxation_list *list) {
    const distance_map map = *self->map;
    const char *rows = self->graph->rows.start;
    int shift = self->shift;
    double offset = offset_for(shift);
    uint64_t base = self->base, lowest = base + self->current;
    uint64_t max_unchecked = MIN(self->limit, self->safe), discovered = 0;
    size_t bytes = row_bytes(self->graph->weights.width);
    self->pending += list->count;
    for (size_t at = 0, count = list->count; at < count; at++) {
        uint32_t vertex = list->vertices[at];
        uint64_t distance = relaxation_distance(wide, list, at);
        uint64_t known = stored_distance(wide, &map, vertex);
        if (__builtin_expect(distance >= known || distance > max_unchecked, false)) {
            if (distance >= known || distance > self->limit) {
                self->pending--;
                continue;
            }
            self->is_unsafe = true;
        }
        if (wide)
            map.wide[vertex] = distance;
        else
            map.distances[vertex] = (uint32_t)distance;
        discovered += known >> (wide ? 63 : 31);
        row_prefetch(wide, &map, rows, bytes, vertex);
        uint64_t number = MAX(bucket_number(wide, distance, shift, offset), lowest) - base;
        if (!push(&self->buckets[MIN(number, DELTA_BUCKETS)], entry_of(wide, distance, vertex)))
            return false;
    }
    self->discovered += discovered;
    return true;
}

static ALWAYS_INLINE bool expand_entries(bool wide, delta_stepping *self, const uint64_t *entries,
                                         size_t count) {
    const distance_map map = *self->map;
    active_vertices active;
    relaxation_list list;
    size_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        uint32_t vertex = active.vertices[kept] = (uint32_t)entries[at];
        uint64_t distance = active.distances[kept] = stored_distance(wide, &map, vertex);
        kept += entries[at] >> 32 == entry_of(wide, distance, 0) >> 32;
    }
    active.graph = self->graph;
    active.count = kept;
    self->expanded += kept;
    while (active.count) {
        relaxations_from_rows(self->vectors, &active, &map, 0, &list);
        map_touch(self->map, list.vertices, list.count);
        if (!apply(wide, self, &list))
            return false;
    }
    return true;
}

static bool expand_bucket(delta_stepping *self) {
    size_t count = take_bucket(self, self->current);
    self->pending -= count;
    self->rounds++;
    self->current += count < SMALL_ROUND;
    for (size_t done = 0; done < count; done += MAX_ACTIVE) {
        const uint64_t *entries = self->taken.entries + done;
        size_t length = MIN(count - done, MAX_ACTIVE);
        if (!(self->map->is_wide ? expand_entries(true, self, entries, length)
                                 : expand_entries(false, self, entries, length)))
            return false;
    }
    return true;
}

bool delta_advance(delta_stepping *self) {
    self->expanded = self->discovered = self->rounds = self->moved = 0;
    if (self->current == DELTA_BUCKETS && !redistribute(self))
        return false;
    size_t first_bucket = self->current, first_pending = self->pending;
    uint64_t review = MAX(REVIEW_VERTICES, 4 * self->pending);
    while (self->pending && self->current < DELTA_BUCKETS && self->expanded < review) {
        if (self->is_unsafe)
            return true;
        if (!size_of(&self->buckets[self->current]))
            self->current++;
        else if (!expand_bucket(self))
            return false;
    }
    /* A discovered vertex is pending or expanded once. The rest are repeats, or soon will be. */
    int64_t repeats = (int64_t)(self->expanded + self->pending - self->discovered - first_pending);
    uint64_t rounds = self->rounds;
    bool could_be_wider = 16 * (self->current - first_bucket) > rounds;
    int before = self->shift;
    set_shift(self, before + (could_be_wider && repeats < (int64_t)(MIN_REPEATS * rounds)) -
                        (repeats > (int64_t)(MAX_REPEATS * rounds)));
    return !self->pending || self->shift == before || redistribute(self);
}
