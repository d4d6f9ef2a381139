#include "queues/priority/bucket_window.h"

#include "base/common/assert.h"
#include "base/common/bits.h"

#include <string.h>

enum { BELOW = 0, BEYOND = 1 + WINDOW_BUCKETS, CHUNK_ITEMS = 62, MAX_SHIFT = 63 - WINDOW_BITS };

enum {
    MIN_TARGET_ITEMS = 4, /* the fewest items to aim for in a bucket */
    SPLIT_FACTOR = 8,     /* a bucket with this many times the target is split */
    NEAR_BUCKETS = 3,     /* one call takes from at most this many adjacent buckets */
};

typedef struct item_chunk {
    node_link link;      /* to the next in its list */
    uint32_t begin, end; /* store_chunk_end updates `end` in a list's last chunk */
    uint64_t items[];
} item_chunk;

static item_chunk *chunk_after(const item_chunk *chunk) {
    return (item_chunk *)chunk->link.next;
}

static unsigned top_bit(uint64_t value) {
    return 63 - (unsigned)__builtin_clzll(value | 1);
}

void window_init_pools(rbfs_queue *queue) {
    queue_init_pools(queue, sizeof(item_chunk) +
                                queue_segment_items(queue, CHUNK_ITEMS) * sizeof(uint64_t));
}

void window_init(bucket_window *window, const rbfs_queue *queue, uint64_t width) {
    window->chunk_items = queue_segment_items(queue, CHUNK_ITEMS);
    window->shift = window->min_shift = MIN(queue->plan.payload_bits + top_bit(width), MAX_SHIFT);
    window->max_shift = width ? window->shift : MAX_SHIFT;
}

void window_free(bucket_window *window) {
    for (const item_list *list = window->lists; list < window->lists + WINDOW_LISTS; list++)
        for (item_chunk *chunk = list->first, *next; chunk; chunk = next) {
            next = chunk_after(chunk);
            free(chunk);
        }
}

/* The first non-empty list from `from` on, or WINDOW_LISTS if there is none. */
static size_t next_filled(const bucket_window *window, size_t from) {
    for (; from < WINDOW_LISTS; from = from / 64 * 64 + 64)
        if (window->filled[from / 64] >> from % 64)
            return from + lowest_bit(window->filled[from / 64] >> from % 64);
    return WINDOW_LISTS;
}

static size_t list_size(const item_list *list) {
    return list->earlier + (size_t)(list->next - list->last->items);
}

static void store_chunk_end(const item_list *list) {
    list->last->end = (uint32_t)(list->next - list->last->items);
}

static void append_chunk(bucket_window *window, size_t index, item_chunk *chunk) {
    item_list *list = &window->lists[index];
    if (list->first) {
        store_chunk_end(list);
        list->earlier += list->last->end;
        list->last->link.next = &chunk->link;
    } else {
        list->first = chunk;
        bitmap_set(window->filled, index);
    }
    chunk->link.next = NULL;
    list->earlier -= chunk->begin;
    list->last = chunk;
    list->next = chunk->items + chunk->end;
    list->end = chunk->items + window->chunk_items;
}

static void clear_list(bucket_window *window, size_t index) {
    window->lists[index] = (item_list){0};
    window->filled[index / 64] &= ~bit_of(index);
}

static bool extend(bucket_window *window, node_pool *pool, size_t index) {
    item_chunk *chunk = pool_take(pool);
    if (!chunk)
        return false;
    chunk->begin = chunk->end = 0;
    append_chunk(window, index, chunk);
    return true;
}

size_t window_add(bucket_window *window, node_pool *pool, const uint64_t *items, size_t count) {
    uint64_t base = window->base;
    unsigned shift = window->shift;
    for (size_t at = 0; at < count; at++) {
        uint64_t item = items[at], bucket = (item ^ base) >> shift;
        size_t index = 1 + bucket;
        if (__builtin_expect(bucket >= WINDOW_BUCKETS, false))
            index = item < base ? BELOW : BEYOND + top_bit(item ^ base);
        ASSERT(index < WINDOW_LISTS);
        item_list *list = &window->lists[index];
        if (list->next == list->end && !extend(window, pool, index))
            return at;
        *list->next++ = item;
    }
    return count;
}

/* Takes the lists before `end` out, as one chain of chunks. */
static item_chunk *detach(bucket_window *window, size_t end) {
    node_link head = {0}, *tail = &head;
    for (size_t index; (index = next_filled(window, 0)) < end; clear_list(window, index)) {
        const item_list *list = &window->lists[index];
        store_chunk_end(list);
        tail->next = &list->first->link;
        tail = &list->last->link;
    }
    return (item_chunk *)head.next;
}

/* Moves the window to contain `min_item`, and redistributes the items. A radix list stays as it is
 * if its bit is above both the new window's size and every changed bit of the base. */
static void move_window(bucket_window *window, node_pool *pool, uint64_t min_item, unsigned shift) {
    ASSERT(shift >= window->min_shift && shift <= window->max_shift);
    uint64_t within = ((uint64_t)WINDOW_BUCKETS << shift) - 1;
    item_chunk *chunk = detach(window, BEYOND + 1 + top_bit((min_item ^ window->base) | within));
    window->base = min_item & ~within;
    window->shift = shift;
    window->taken_since_move = window->taken_from_current = window->move_cost = 0;
    for (item_chunk *next; chunk; chunk = next) {
        next = chunk_after(chunk);
        window->move_cost += (chunk->end - chunk->begin) / 2;
        chunk->begin += (uint32_t)window_add(window, pool, chunk->items + chunk->begin,
                                             chunk->end - chunk->begin);
        if (chunk->begin == chunk->end)
            pool_give(pool, &chunk->link);
        else
            append_chunk(window, BELOW, chunk);
    }
}

static void list_range(const item_list *list, uint64_t *min_item, uint64_t *max_item) {
    uint64_t low = UINT64_MAX, high = 0;
    store_chunk_end(list);
    for (const item_chunk *chunk = list->first; chunk; chunk = chunk_after(chunk))
        for (size_t at = chunk->begin; at < chunk->end; at++) {
            low = MIN(low, chunk->items[at]);
            high = MAX(high, chunk->items[at]);
        }
    *min_item = low;
    *max_item = high;
}

/* The range of values that holds `target` items, if `range` holds `count`. The result is at most
 * eight times the present bucket width. */
static uint64_t estimate_span(const bucket_window *window, uint64_t range, size_t count,
                              size_t target) {
    uint128 batch_span = (uint128)range * target / MAX(count, 1);
    return (uint64_t)MIN(batch_span, (uint128)8 << window->shift);
}

/* Returns the index of the lowest non-empty list. If that list is beyond the window or overfull, it
 * first moves the window there and corrects the width. */
static size_t prepare_lowest_list(bucket_window *window, node_pool *pool, size_t target) {
    size_t index = next_filled(window, 0);
    if (index == WINDOW_LISTS)
        return index;
    size_t size = list_size(&window->lists[index]);
    size_t bucket_total = size + (index == window->current ? window->taken_from_current : 0);
    bool overfull = bucket_total > SPLIT_FACTOR * target &&
                    window->taken_since_move + size >= window->move_cost &&
                    (index == BELOW || window->shift > window->min_shift);
    if (index < BEYOND && !overfull)
        return index;
    uint64_t min_item, max_item, width = (uint64_t)1 << window->shift;
    list_range(&window->lists[index], &min_item, &max_item);
    window->batch_span =
        index >= BEYOND
            ? estimate_span(window, WINDOW_BUCKETS * width, window->taken_since_move, target)
        : index == BELOW ? estimate_span(window, max_item - min_item, size, target)
                         : MIN(estimate_span(window, width, bucket_total, target),
                               estimate_span(window, max_item - min_item, size, target));
    move_window(window, pool, min_item,
                MIN(MAX(top_bit(window->batch_span), window->min_shift), window->max_shift));
    return next_filled(window, 0);
}

static size_t take_from(bucket_window *window, node_pool *pool, size_t index, uint64_t *items,
                        size_t max_count) {
    item_list *list = &window->lists[index];
    size_t taken = 0;
    store_chunk_end(list);
    while (taken < max_count && list->first) {
        item_chunk *chunk = list->first;
        size_t count = MIN(max_count - taken, chunk->end - chunk->begin);
        memcpy(items + taken, chunk->items + chunk->begin, count * sizeof *items);
        taken += count;
        if ((chunk->begin += (uint32_t)count) == chunk->end) {
            list->first = chunk_after(chunk);
            pool_give(pool, &chunk->link);
        }
    }
    list->earlier -= taken;
    if (!list->first)
        clear_list(window, index);
    window->taken_from_current =
        taken + (index == window->current ? window->taken_from_current : 0);
    window->current = index;
    return taken;
}

size_t window_take(bucket_window *window, node_pool *pool, uint64_t *items, size_t max_count) {
    size_t index = prepare_lowest_list(window, pool, MAX(max_count / 2, MIN_TARGET_ITEMS)),
           taken = 0;
    for (size_t end = MIN(index + NEAR_BUCKETS, BEYOND); index < end && taken < max_count;
         index = next_filled(window, index))
        taken += take_from(window, pool, index, items + taken, max_count - taken);
    ASSERT(taken || next_filled(window, 0) == WINDOW_LISTS);
    window->taken_since_move += taken;
    return taken;
}

uint64_t window_front(const bucket_window *window) {
    size_t index = next_filled(window, 0);
    if (index == WINDOW_LISTS)
        return UINT64_MAX;
    const item_chunk *first = window->lists[index].first;
    unsigned shift = index < BEYOND ? window->shift : (unsigned)(index - BEYOND);
    return first->items[first->begin] >> shift << shift;
}
