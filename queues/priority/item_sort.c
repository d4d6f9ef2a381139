#include "queues/priority/item_sort.h"

#include "base/common/assert.h"
#include "base/common/status.h"

static void merge(const uint64_t *from, uint64_t *to, size_t start, size_t middle, size_t end) {
    size_t left = start, right = middle;
    while (left < middle && right < end) {
        uint64_t one = from[left], other = from[right];
        to[start++] = MIN(one, other);
        left += one <= other;
        right += one > other;
    }
    for (size_t rest = left < middle ? left : right; start < end;)
        to[start++] = from[rest++];
}

const uint64_t *items_merge_sort(const uint64_t *items, size_t count, sort_space *space) {
    ASSERT(count <= RUN_ITEMS);
    for (size_t width = 1, side = 0; width < count; width *= 2, side ^= 1) {
        for (size_t start = 0; start < count; start += 2 * width)
            merge(items, space->sides[side], start, MIN(start + width, count),
                  MIN(start + 2 * width, count));
        items = space->sides[side];
    }
    return items;
}
