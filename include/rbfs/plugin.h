/* The interface of a plug-in, which makes your own queue work in every rbfs command:
 *
 *     rbfs check --plugin my_queue.c
 *
 * A plug-in is one C or C++ source file, or a shared library, that defines rbfs_plugin_describe. It
 * links with nothing of rbfs. examples/plugins/template.c is a complete one to start from.
 *
 * A queue is made for a fixed number of workers. Each call names its worker, counted from 0. Calls
 * for different workers may overlap, but those for one worker never do. Several workers may share a
 * thread, so keep a worker's state in an array, and not in thread-local variables. An item's
 * enqueue must happen before its dequeue, as a release store and an acquire load or a lock make it.
 */
#ifndef RBFS_PLUGIN_H
#define RBFS_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum rbfs_plugin_order {
    RBFS_ORDER_FIFO = 0,     /* the oldest item first */
    RBFS_ORDER_PRIORITY = 1, /* the smallest item first */
    RBFS_ORDER_STACK = 2     /* the newest item first */
} rbfs_plugin_order;

/* The struct arrives cleared, and later versions only add fields at its end. */
typedef struct rbfs_plugin {
    /* Up to 31 letters, digits, '-' and '_', other than the name of a queue or a family. */
    const char *name;

    /* Returns an empty queue, or NULL on failure. `parameters` is what follows the name and its
     * colon in the spec: "depth=8" for `--queue mine:depth=8`, and otherwise "". */
    void *(*create)(unsigned workers, const char *parameters);
    /* No call is under way. The queue may still hold items. */
    void (*destroy)(void *queue);

    /* An item is any number from 0 to 2^63 - 1. Returns false if the queue is full. */
    bool (*enqueue)(void *queue, unsigned worker, uint64_t item);
    /* Returns false if the queue is empty, and never waits for an item. */
    bool (*dequeue)(void *queue, unsigned worker, uint64_t *item);

    /* All the rest is optional. `rbfs check` tests each claim. */

    bool strict;    /* a dequeue never passes over an item that should come out first */
    bool lock_free; /* a worker that stalls in the middle of a call holds up no other */
    /* A dequeue may report "empty" wrongly, but only while another call is under way. Without this,
     * "empty" means that the queue was empty at some moment of the call. */
    bool may_miss_items;
    rbfs_plugin_order order;

    /* For a queue that is not strict: the most items that a dequeue can pass over, while no batch
     * is longer than `batch`. */
    uint64_t (*bound)(unsigned workers, size_t batch, const char *parameters);

    /* Each moves up to `count` items in order, and returns how many it moved. A short enqueue means
     * that the queue is full, and a dequeue of 0 that it is empty. Without these, rbfs makes a
     * batch from single calls. */
    size_t (*enqueue_batch)(void *queue, unsigned worker, const uint64_t *items, size_t count);
    size_t (*dequeue_batch)(void *queue, unsigned worker, uint64_t *items, size_t count);

    const char *summary; /* one line, for `rbfs queues` */
} rbfs_plugin;

/* The one function that a plug-in defines. The strings that it stores must stay valid. */
__attribute__((visibility("default"))) void rbfs_plugin_describe(rbfs_plugin *plugin);

#ifdef __cplusplus
}
#endif

#endif
