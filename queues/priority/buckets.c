/* A window of buckets (bucket_window.h) for each worker, with work stealing by priority, after Wasp
 * (D'Antonio, Mai, Tsigas and Vandierendonck, SC 2025).
 *
 * A worker adds to its own window, and publishes the window's front: where its lowest bucket
 * starts. It also takes from its own window, so items stay in the caches, and near the data, of the
 * worker that made them. But each dequeue reads the published front of one other worker, in turn,
 * and steals from that window if its front is much lower. So work moves only to even out a lasting
 * difference. The rank error has no bound.
 *
 * In a search an item's payload is a vertex, and vertices with close numbers have their data close
 * in memory. A batch stolen from all along a frontier would leave two workers writing to the same
 * cache lines everywhere. So a thief filters its batch. It keeps only the lowest payloads if its
 * worker number is below the victim's, and otherwise the highest. Over time that gives each worker
 * its own range of vertices. While steals are frequent, a thief keeps whole batches, since load
 * balance then matters more.
 *
 * Invariant: a front is published before the window's lock is released, so while no call is under
 * way it tells correctly whether the window is empty. It may be too high until the next dequeue
 * from that window.
 *
 * Departures from Wasp, which has lock-free deques for the current bucket and keeps the others
 * private: here one lock guards a whole window, so that no item is hidden from thieves, and a batch
 * takes the lock once. The width of the buckets adapts as the queue runs.
 *
 * Memory order: the lock orders everything in a window. Published fronts only guide a choice, so
 * they are relaxed. */
#include "base/common/assert.h"
#include "base/common/spin.h"
#include "queues/priority/bucket_window.h"

#include <string.h>

enum { WIDTH };

/* A worker steals from one whose front is lower than its own by more than this many times
 * `batch_span`. */
enum { SLACK_SPANS = 4 };

enum {
    FILTER_SAMPLES = 7, /* a thief that filters keeps about an eighth of a batch */
    FILTER_COST = 16,   /* a filtered steal is paid off by this many other dequeues */
    FILTER_BURST = 32,  /* how many filtered steals may be unpaid at once */
};

typedef struct bucket_handle {
    rbfs_handle base;
    unsigned victim;      /* the worker whose front it reads next */
    unsigned filter_cost; /* the unpaid cost of its filtered steals */
    uint64_t slack;
    /* On another cache line than the lock, so that reading it is cheap. */
    alignas(CACHE_LINE) _Atomic uint64_t published_front;
    alignas(CACHE_LINE) spin_lock lock;
    uint64_t published_copy; /* saves the lock's holder a read of `published_front` */
    bucket_window window;
} bucket_handle;

static bucket_handle *worker_at(const bucket_handle *self, unsigned worker) {
    return (bucket_handle *)self->base.queue->handles[worker];
}

static uint64_t front_of(bucket_handle *owner) {
    return atomic_load_explicit(&owner->published_front, memory_order_relaxed);
}

static void publish_front(bucket_handle *owner) {
    ASSERT(atomic_load_explicit(&owner->lock.held, memory_order_relaxed));
    uint64_t front = window_front(&owner->window);
    if (front != owner->published_copy)
        atomic_store_explicit(&owner->published_front, owner->published_copy = front,
                              memory_order_relaxed);
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    bucket_handle *self = (bucket_handle *)handle;
    spin_acquire(&self->lock);
    *added = window_add(&self->window, &handle->pool, items, count);
    if (self->published_copy == UINT64_MAX)
        publish_front(self);
    spin_release(&self->lock);
    return *added == count ? RBFS_OK : RBFS_NO_MEMORY;
}

/* Moves the items with the lowest payloads, or the highest, to the start of the array, and returns
 * their number. The threshold is the most extreme of a few samples, so at least one item is
 * kept. */
static size_t partition_by_payload(uint64_t *items, size_t count, uint64_t payload, bool low) {
    uint64_t flip = low ? 0 : payload, edge = payload;
    for (size_t at = 0, samples = MIN(count, FILTER_SAMPLES); at < samples; at++)
        edge = MIN(edge, (items[at * count / samples] & payload) ^ flip);
    size_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        uint64_t item = items[at];
        if (((item & payload) ^ flip) <= edge) {
            items[at] = items[kept];
            items[kept++] = item;
        }
    }
    ASSERT(kept > 0 || count == 0);
    return kept;
}

/* Returns the filtered-out items to their owner, and counts those that the thief keeps. It also
 * keeps any that there is no memory to put back. */
static size_t put_back_far_items(rbfs_handle *thief, bucket_handle *owner, uint64_t *items,
                                 size_t count) {
    uint64_t payload = ((uint64_t)1 << thief->queue->plan.payload_bits) - 1;
    size_t kept = partition_by_payload(items, count, payload, thief->worker < owner->base.worker);
    size_t left = window_add(&owner->window, &thief->pool, items + kept, count - kept);
    memmove(items + kept, items + kept + left, (count - kept - left) * sizeof *items);
    return count - left;
}

static size_t take_and_unlock(bucket_handle *self, bucket_handle *owner, uint64_t *items,
                              size_t max_count) {
    size_t taken = window_take(&owner->window, &self->base.pool, items, max_count);
    if (owner != self && self->filter_cost < FILTER_BURST * FILTER_COST) {
        taken = put_back_far_items(&self->base, owner, items, taken);
        self->filter_cost += FILTER_COST;
    } else {
        self->filter_cost -= self->filter_cost > 0;
    }
    self->slack = SLACK_SPANS * owner->window.batch_span;
    publish_front(owner);
    spin_release(&owner->lock);
    return taken;
}

static size_t steal(bucket_handle *self, bucket_handle *owner, uint64_t *items, size_t max_count) {
    return spin_try_acquire(&owner->lock) ? take_and_unlock(self, owner, items, max_count) : 0;
}

static bucket_handle *next_victim(bucket_handle *self) {
    unsigned workers = self->base.queue->plan.workers;
    bucket_handle *victim = worker_at(self, self->victim);
    self->victim = (self->victim + 1) % workers;
    if (self->victim == self->base.worker)
        self->victim = (self->victim + 1) % workers;
    return victim;
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    bucket_handle *self = (bucket_handle *)handle, *victim = next_victim(self);
    uint64_t own = front_of(self), other = front_of(victim);
    size_t taken =
        other < own && own - other > self->slack ? steal(self, victim, items, max_count) : 0;
    if (!taken && own != UINT64_MAX) {
        spin_acquire(&self->lock);
        taken = take_and_unlock(self, self, items, max_count);
    }
    for (unsigned tries = 1; !taken && tries < handle->queue->plan.workers; tries++)
        if (front_of(victim = next_victim(self)) != UINT64_MAX)
            taken = steal(self, victim, items, max_count);
    return taken;
}

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    (void)error;
    window_init_pools(queue);
    for (unsigned worker = 0; worker < queue->plan.workers; worker++) {
        bucket_handle *self = (bucket_handle *)queue->handles[worker];
        window_init(&self->window, queue, queue_parameter(queue, WIDTH));
        self->victim = (worker + 1) % queue->plan.workers;
        atomic_init(&self->published_front, self->published_copy = UINT64_MAX);
    }
    return RBFS_OK;
}

static void destroy(rbfs_queue *queue) {
    for (unsigned worker = 0; worker < queue->plan.workers; worker++)
        window_free(&((bucket_handle *)queue->handles[worker])->window);
}

const queue_type buckets_type = {
    .name = "buckets",
    .family = "priority",
    .summary = "buckets for each worker, who steals only from one that has fallen behind",
    .order = ORDER_PRIORITY,
    .progress = PROGRESS_BLOCKING,
    .spurious_empty = true,
    .parameters = {[WIDTH] = WIDTH_PARAMETER},
    .queue_bytes = sizeof(rbfs_queue),
    .handle_bytes = sizeof(bucket_handle),
    .init = init,
    .destroy = destroy,
    .operations = {enqueue_as_batch, dequeue_as_batch, enqueue_batch, dequeue_batch},
};
