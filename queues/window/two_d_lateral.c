/* The Lateral as the window, or LaW (von Geijer and Tsigas, "How to Relax Instantly: Elastic
 * Relaxation of Concurrent Data Structures", Euro-Par 2024).
 *
 * The Lateral is a Michael-Scott list of windows that runs beside the lanes. Each window has its
 * own shape: a width and a depth. The last in the list is the put window and the first is the get
 * window, so dequeuers empty each range of rows in the shape in which it was filled. A new shape
 * starts with the next put window, and reaches dequeuers after the items ahead of it have left. A
 * lane that comes back into use skips to the window's bottom row.
 *
 * Invariants: a window gets a successor only when it is full, and is dropped only when it is empty
 * and has a successor. The head never passes the tail. A window's shape is assigned before either
 * end reaches it, and never changes. So the argument of two_d.c holds for each window: a dequeue
 * passes over at most depth * (width - 1) items, by the shape of its item's window.
 *
 * Departure from the source: a window is linked first and gets its shape afterwards, from whichever
 * worker needs it. Otherwise a stalled worker could link a deep window long after the depth had
 * been lowered.
 *
 * Memory order: ends, links, shapes and the depth are sequentially consistent. Epochs require that
 * of the ends, and a window that is linked after a change of depth must see the change. Any width
 * is correct, so the requested width is relaxed. */
#include "queues/window/two_d_lateral.h"

#include "base/common/assert.h"

enum { UNSHAPED, DEPTH_SHIFT = 32 };

struct lateral_node {
    node_link link;
    _Atomic(lateral_node *) next;
    uint64_t bottom;
    _Atomic uint64_t shape; /* depth << DEPTH_SHIFT | width */
};

static lateral_node *new_node(uint64_t bottom) {
    lateral_node *node = malloc(sizeof *node);
    if (node) {
        atomic_init(&node->next, NULL);
        node->bottom = bottom;
        atomic_init(&node->shape, UNSHAPED);
    }
    return node;
}

static void release(void *context, node_link *node) {
    (void)context;
    free(node);
}

static lateral_node *follow(_Atomic(lateral_node *) *pointer) {
    return atomic_load_explicit(pointer, memory_order_seq_cst);
}

static bool swing(_Atomic(lateral_node *) *pointer, lateral_node *from, lateral_node *to) {
    return atomic_compare_exchange_strong_explicit(pointer, &from, to, memory_order_seq_cst,
                                                   memory_order_seq_cst);
}

static void assign_shape(lateral *list, lateral_node *node) {
    uint64_t depth = atomic_load_explicit(&list->depth, memory_order_seq_cst);
    uint64_t width = atomic_load_explicit(&list->width, memory_order_relaxed);
    uint64_t unshaped = UNSHAPED;
    atomic_compare_exchange_strong_explicit(&node->shape, &unshaped, depth << DEPTH_SHIFT | width,
                                            memory_order_seq_cst, memory_order_seq_cst);
}

static two_d_window window_of(lateral_node *node) {
    uint64_t shape = atomic_load_explicit(&node->shape, memory_order_seq_cst);
    ASSERT(shape != UNSHAPED);
    return (two_d_window){node->bottom, node->bottom + (shape >> DEPTH_SHIFT), (uint32_t)shape};
}

/* Makes sure that the tail is past a node, and returns the node's successor. Returns NULL if it has
 * none. */
static lateral_node *move_tail_past(lateral *list, lateral_node *node) {
    lateral_node *next = follow(&node->next);
    if (next && follow(&list->ends[PUT_END].node) == node) {
        assign_shape(list, next);
        swing(&list->ends[PUT_END].node, node, next);
    }
    return next;
}

bool lateral_init(lateral *list, unsigned workers, uint32_t width, uint32_t depth) {
    lateral_node *first = new_node(0);
    atomic_init(&list->ends[PUT_END].node, first);
    atomic_init(&list->ends[GET_END].node, first);
    atomic_init(&list->width, width);
    atomic_init(&list->depth, depth);
    if (first)
        assign_shape(list, first);
    return first && epoch_init(&list->epochs, workers, release);
}

void lateral_destroy(lateral *list) {
    epoch_destroy(&list->epochs);
    for (lateral_node *node = follow(&list->ends[GET_END].node), *next; node; node = next) {
        next = follow(&node->next);
        free(node);
    }
}

void lateral_set_width(lateral *list, uint32_t width) {
    ASSERT(width > 0);
    if (atomic_load_explicit(&list->width, memory_order_relaxed) != width)
        atomic_store_explicit(&list->width, width, memory_order_relaxed);
}

void lateral_set_depth(lateral *list, uint32_t depth) {
    ASSERT(depth > 0);
    atomic_store_explicit(&list->depth, depth, memory_order_seq_cst);
}

two_d_window lateral_window(lateral *list, unsigned worker, two_d_end end) {
    epoch_record *epoch = &list->epochs.records[worker];
    epoch_enter(epoch);
    two_d_window window = window_of(follow(&list->ends[end].node));
    epoch_leave(epoch);
    return window;
}

bool lateral_open(lateral *list, unsigned worker, uint64_t top) {
    epoch_record *epoch = &list->epochs.records[worker];
    epoch_enter(epoch);
    lateral_node *last = follow(&list->ends[PUT_END].node);
    bool moved = last->bottom >= top || move_tail_past(list, last);
    if (!moved) {
        ASSERT(window_of(last).top == top);
        lateral_node *made = new_node(top);
        if (made && !swing(&last->next, NULL, made))
            free(made);
        moved = move_tail_past(list, last);
    }
    epoch_leave(epoch);
    return moved;
}

bool lateral_drop(lateral *list, unsigned worker, uint64_t top) {
    epoch_record *epoch = &list->epochs.records[worker];
    epoch_enter(epoch);
    lateral_node *first = follow(&list->ends[GET_END].node);
    bool moved = first->bottom >= top;
    lateral_node *next = moved ? NULL : move_tail_past(list, first);
    ASSERT(!next || atomic_load_explicit(&list->ends[PUT_END].node, memory_order_relaxed) != first);
    if (next && swing(&list->ends[GET_END].node, first, next))
        epoch_retire(epoch, &first->link, sizeof *first);
    epoch_leave(epoch);
    return moved || next;
}
