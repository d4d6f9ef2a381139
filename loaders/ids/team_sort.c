/* A parallel most-significant-digit radix sort. Each worker takes one range of the array, and
 * scatters its entries into buckets by the leading bits of (key - smallest key). Each bucket is
 * then sorted by one worker, in its cache. A bucket that is too large for that is sorted by the
 * whole team, in the same way.
 *
 * No atomics are needed: workers write to disjoint places, and team_for orders the passes. */
#include "loaders/ids/team_sort.h"

#include "base/common/assert.h"
#include "base/common/memory.h"

#include <stdlib.h>
#include <string.h>

enum { SERIAL_ENTRIES = 1 << 16, BUCKET_ENTRIES = 1 << 11, BUCKETS = 1 << 11, MIN_GRAIN = 1 << 15 };

typedef struct sort_range {
    uint64_t min, max;
    /* For each bucket: first this range's count, then where its next entry goes, and finally
     * where its entries end. */
    size_t next[BUCKETS];
} sort_range;

typedef struct bucket_pass {
    keyed *entries, *spare;
    size_t grain, max_serial; /* entries per range; the largest bucket that one worker sorts */
    sort_range *ranges;
    const size_t *ends;
    uint64_t min;
    unsigned shift;
} bucket_pass;

static void find_min_max(void *context, size_t begin, size_t end) {
    const bucket_pass *self = context;
    uint64_t min = UINT64_MAX, max = 0;
    for (size_t at = begin; at < end; at++) {
        min = MIN(min, self->entries[at].key);
        max = MAX(max, self->entries[at].key);
    }
    self->ranges[begin / self->grain].min = min;
    self->ranges[begin / self->grain].max = max;
}

static void count_range(void *context, size_t begin, size_t end) {
    const bucket_pass self = *(bucket_pass *)context;
    size_t *next = self.ranges[begin / self.grain].next;
    for (size_t at = begin; at < end; at++)
        next[(self.entries[at].key - self.min) >> self.shift]++;
}

static void scatter_range(void *context, size_t begin, size_t end) {
    const bucket_pass self = *(bucket_pass *)context;
    size_t *next = self.ranges[begin / self.grain].next;
    for (size_t at = begin; at < end; at++)
        self.spare[next[(self.entries[at].key - self.min) >> self.shift]++] = self.entries[at];
}

static void sort_buckets(void *context, size_t begin, size_t end) {
    const bucket_pass *self = context;
    for (size_t bucket = begin; bucket < end; bucket++) {
        size_t start = bucket ? self->ends[bucket - 1] : 0, count = self->ends[bucket] - start;
        memcpy(self->entries + start, self->spare + start, count * sizeof(keyed));
        if (count <= self->max_serial || !self->shift)
            sort_keyed(self->entries + start, count);
    }
}

static void run_bucket_pass(thread_team *team, bucket_pass *self, size_t count, size_t ranges) {
    team_for(team, count, self->grain, find_min_max, self);
    uint64_t max = 0;
    for (size_t range = 0; range < ranges; range++) {
        self->min = MIN(self->min, self->ranges[range].min);
        max = MAX(max, self->ranges[range].max);
    }
    while ((max - self->min) >> self->shift >= MIN(count / BUCKET_ENTRIES, BUCKETS))
        self->shift++;
    team_for(team, count, self->grain, count_range, self);
    for (size_t bucket = 0, sum = 0; bucket < BUCKETS; bucket++)
        for (size_t range = 0; range < ranges; range++) {
            size_t length = self->ranges[range].next[bucket];
            self->ranges[range].next[bucket] = sum;
            sum += length;
        }
    team_for(team, count, self->grain, scatter_range, self);
    self->ends = self->ranges[ranges - 1].next;
    ASSERT(self->ends[BUCKETS - 1] == count);
    team_for(team, BUCKETS, 1, sort_buckets, self);
}

// NOLINTNEXTLINE(misc-no-recursion): each level takes at least four bits off the range
static bool sort_with(thread_team *team, keyed *entries, keyed *spare, size_t count) {
    size_t grain = MAX(count / team_size(team) + 1, MIN_GRAIN), ranges = (count - 1) / grain + 1;
    bucket_pass self = {.entries = entries,
                        .spare = spare,
                        .grain = grain,
                        .max_serial = MAX(grain / 8, SERIAL_ENTRIES),
                        .ranges = alloc_zeroed(ranges, sizeof *self.ranges),
                        .min = UINT64_MAX};
    if (!self.ranges)
        return false;
    run_bucket_pass(team, &self, count, ranges);
    bool sorted = true;
    for (size_t bucket = 0, start = 0; self.shift && bucket < BUCKETS; start = self.ends[bucket++])
        if (self.ends[bucket] - start > self.max_serial)
            sorted &= sort_with(team, entries + start, spare, self.ends[bucket] - start);
    free(self.ranges);
    return sorted;
}

bool team_sort_keyed(thread_team *team, keyed *entries, size_t count) {
    if (count <= SERIAL_ENTRIES) {
        sort_keyed(entries, count);
        return true;
    }
    keyed *spare = team_pages(team, count * sizeof *spare);
    bool sorted = spare && sort_with(team, entries, spare, count);
    pages_unmap(spare, count * sizeof *spare);
    return sorted;
}
