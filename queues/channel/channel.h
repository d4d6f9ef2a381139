/* A channel is a queue, a capacity limit (queues/capacity.h), and an event count each for the
 * senders and the receivers that wait.
 *
 * A send takes a place from the limit, checks that the channel is open, enqueues, and notifies a
 * receiver. A receive dequeues, frees the place, and notifies a sender. So an item holds its place
 * from before its enqueue until after its dequeue.
 *
 * Invariants:
 * - A thread sleeps without a deadline only if the limit shows that no place, or every place, is
 *   taken. It does not trust the queue's "empty", which some queues report falsely.
 * - A send that finds the channel open has already taken its place. So once the channel is closed
 *   and no place is taken, every item has been received, and no other can come.
 *
 * A queue has a fixed number of handles, and a channel any number of ports. The first three
 * quarters of the handles serve one port at a time. The others are shared by any further ports,
 * which hold a handle's lock while they call the queue.
 *
 * Memory order: the queue orders an item's send before its receive. Both invariants rest on two
 * threads that each write one variable and then read the other's: a sleeper and a notifier, or a
 * sender and a closer. So the places, `closed` and the event counts are sequentially consistent.
 * `closers` is released after a close's last access, and acquired before the channel is freed. */
#ifndef QUEUES_CHANNEL_CHANNEL_H
#define QUEUES_CHANNEL_CHANNEL_H

#include "queues/backend.h"
#include "queues/capacity.h"
#include "queues/channel/boxes.h"
#include "queues/channel/event_count.h"

#include <rbfs/channel.h>

typedef struct handle_use {
    alignas(CACHE_LINE) spin_lock lock;
    /* The channel's `ports_lock` guards these. A dropped port leaves its partly used block of boxes
     * to the next, or ports that each send one item would each take a block. */
    size_t ports;
    box_cache spare_boxes;
} handle_use;

struct rbfs_channel {
    rbfs_queue *queue;
    handle_use *uses; /* one for each of the queue's handles */
    atomic_bool closed;
    uint64_t spin_nanoseconds; /* how long a call polls before it sleeps */
    rbfs_channel_options options;
    capacity_limit limit;
    event_count senders, receivers;
    alignas(CACHE_LINE) spin_lock ports_lock;
    _Atomic unsigned closers; /* the calls of rbfs_channel_close that are under way */
    rbfs_port *ports;         /* a list of those that are open */
};

struct rbfs_port {
    rbfs_channel *channel;
    rbfs_handle *handle;
    spin_lock *lock; /* NULL if the handle is the port's alone */
    capacity_account *account;
    bool has_reserved;
    box_cache boxes;
    /* For waiting.c. */
    uint64_t calls_since_wait, last_wait_nanoseconds;
    rbfs_port *next, **place_in_list;
};

/* Sets what a channel needs of its queue. Returns the channel's capacity, which the queue's own may
 * lower. */
uint64_t channel_adapt_plan(queue_plan *plan, uint64_t capacity);

/* A channel over a queue that stays the caller's, and that no other call uses meanwhile.
 * channel_free leaves any items in that queue. */
rbfs_status channel_over(rbfs_queue *queue, uint64_t capacity, rbfs_channel **channel);
void channel_free(rbfs_channel *channel);

/* A queue's item has only 63 bits. So a value from FIRST_BOXED on is put in a box, and the queue
 * gets the box's address, divided by its alignment, plus FIRST_BOXED. */
#define FIRST_BOXED ((uint64_t)1 << 62)

static inline bool item_encode(box_cache *boxes, uint64_t value, uint64_t *item) {
    *item = value;
    if (value < FIRST_BOXED)
        return true;
    uint64_t *box = box_create(boxes, sizeof value);
    if (!box)
        return false;
    *box = value;
    *item = FIRST_BOXED + (uintptr_t)box / sizeof value;
    return true;
}

static inline uint64_t item_decode(box_cache *boxes, uint64_t item) {
    if (item < FIRST_BOXED)
        return item;
    uint64_t *box = (uint64_t *)(uintptr_t)((item - FIRST_BOXED) * sizeof item), value = *box;
    box_destroy(boxes, box);
    return value;
}

static inline bool channel_is_closed(const rbfs_channel *channel) {
    return atomic_load_explicit(&channel->closed, memory_order_seq_cst);
}

#endif
