#include "queues/priority/buffered_heap.h"

#include "base/common/assert.h"

enum { ARITY = 8 };

/* When the heap drains, its array keeps room for this many buffers of items. */
enum { KEPT_BUFFERS = 16 };

static void tree_push(item_array *tree, uint64_t item) {
    size_t hole = tree->count++;
    for (; hole && tree->items[(hole - 1) / ARITY] > item; hole = (hole - 1) / ARITY)
        tree->items[hole] = tree->items[(hole - 1) / ARITY];
    tree->items[hole] = item;
}

static uint64_t tree_pop(item_array *tree) {
    uint64_t *items = tree->items;
    size_t count = --tree->count;
    uint64_t root = items[0];
    uint64_t last = items[count];
    size_t hole = 0;
    for (size_t first = 1; first < count; first = hole * ARITY + 1) {
        size_t best = first;
        uint64_t min = items[first];
        for (size_t child = first + 1; child < MIN(first + ARITY, count); child++) {
            best = items[child] < min ? child : best;
            min = MIN(items[child], min);
        }
        if (min >= last)
            break;
        items[hole] = min;
        hole = best;
    }
    items[hole] = last;
    return root;
}

static void flush_newest(buffered_heap *heap) {
    while (heap->newest_count)
        tree_push(&heap->tree, heap->newest[--heap->newest_count]);
}

static void add_to_newest(buffered_heap *heap, uint64_t item) {
    if (heap->newest_count == heap->buffer_items)
        flush_newest(heap);
    heap->newest[heap->newest_count++] = item;
}

void heap_push(buffered_heap *heap, uint64_t item) {
    ASSERT(heap_size(heap) < heap->tree.capacity);
    uint64_t *smallest = heap->smallest;
    unsigned count = heap->smallest_count;
    bool has_room = count < heap->buffer_items;
    if (has_room && (heap_size(heap) == count || item < smallest[0])) {
        unsigned hole = heap->smallest_count++;
        for (; hole && smallest[hole - 1] < item; hole--)
            smallest[hole] = smallest[hole - 1];
        smallest[hole] = item;
    } else if (item < smallest[0]) {
        add_to_newest(heap, smallest[0]);
        unsigned hole = 0;
        for (; hole + 1 < count && smallest[hole + 1] > item; hole++)
            smallest[hole] = smallest[hole + 1];
        smallest[hole] = item;
    } else {
        add_to_newest(heap, item);
    }
}

uint64_t heap_pop(buffered_heap *heap) {
    ASSERT(heap->smallest_count > 0);
    uint64_t min = heap->smallest[--heap->smallest_count];
    ASSERT(!heap->tree.count || min <= heap->tree.items[0]);
    if (!heap->smallest_count) {
        flush_newest(heap);
        heap->smallest_count = (unsigned)MIN(heap->tree.count, heap->buffer_items);
        for (unsigned at = heap->smallest_count; at;)
            heap->smallest[--at] = tree_pop(&heap->tree);
        item_array_trim(&heap->tree, heap_size(heap) + KEPT_BUFFERS * heap->buffer_items);
    }
    return min;
}
