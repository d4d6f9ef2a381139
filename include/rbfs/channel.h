/* A channel passes 64-bit items between threads. It is one of the queues of queue.h, together with
 * what a thread pool or a pipeline needs: calls that wait, a capacity, and a way to close it.
 *
 * Ports. A thread opens a port, and sends or receives through it. Ports may be opened and dropped
 * at any time and in any number, and dropping one loses no item. One thread at a time uses a port.
 *
 * Order. Every item that was sent is received exactly once, and its send happens before its
 * receive. Beyond that, the order is the queue's. Over the default queue, TSWD:
 * - The items of one port leave the channel in the order in which they were sent.
 * - Items of different ports may overtake each other, even if one send ended before the other
 *   began. So do not stop workers by sending them a last item: close the channel.
 * A strict queue, such as "faa-array", keeps the order among all ports. A priority queue favours
 * small values, but takes all those from 2^62 on as equally large. Waiting threads are not served
 * in turn.
 *
 * Timeouts are in seconds. With RBFS_FOREVER a call waits as long as it takes. With RBFS_NO_WAIT,
 * or any timeout that is not above 0, it tries once. A send that gives up returns RBFS_FULL, and a
 * receive RBFS_EMPTY. While other calls are under way, a send may give up although a place is free,
 * and over some queues (see rbfs_dequeue) a receive may give up although an item is there. A call
 * that waits does find such a place or item. A signal does not end a wait.
 *
 * Link with rbfs-queues, which needs only the C library, or with rbfs. channel.hpp wraps this
 * interface for C++. */
#ifndef RBFS_CHANNEL_H
#define RBFS_CHANNEL_H

#include <rbfs/status.h>

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define RBFS_NO_WAIT 0.0
#define RBFS_FOREVER HUGE_VAL

/* The largest size that rbfs_box_create takes, and the alignment that it gives. */
#define RBFS_BOX_MAX_BYTES 256
#define RBFS_BOX_ALIGNMENT 16

typedef struct rbfs_channel rbfs_channel;
typedef struct rbfs_port rbfs_port;

typedef struct rbfs_channel_options {
    size_t size;
    const char *queue; /* a spec, as for rbfs_queue_create; the default is "tswd" */
    uint64_t seed;     /* for queues that choose at random */
    /* How many workers the queue is made for, up to 1024. Three quarters of them serve one port
     * each. Any further ports share the rest under locks, so their calls may wait briefly for each
     * other, whatever the timeout. The default is twice the number of processors, and at least 64
     * for TSWD and 8 for the other queues. */
    unsigned workers;
    /* Optional. rbfs_channel_destroy calls it with each item that was never received. */
    void (*discard)(void *context, uint64_t item);
    void *context;
} rbfs_channel_options;

#define RBFS_CHANNEL_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_channel_options)

/* Makes an open, empty channel that never holds more than `capacity` items. A capacity of 0 means
 * no limit, unless the queue has one of its own. The caller owns *channel, which is NULL after a
 * failure: RBFS_INVALID or RBFS_NO_MEMORY. */
RBFS_API rbfs_status rbfs_channel_create(uint64_t capacity, const rbfs_channel_options *options,
                                         rbfs_channel **channel, rbfs_error *error);

/* Frees the channel, and any ports that are still open. No call may be under way, except a close
 * whose effect the caller has seen. Accepts NULL. */
RBFS_API void rbfs_channel_destroy(rbfs_channel *channel);

/* Makes all later sends fail, and wakes all waiting threads. Receivers still get every item that
 * was sent, and only then RBFS_CLOSED. A send that overlaps this call either succeeds, and its item
 * is received, or fails. Any thread may close a channel, with or without a port, and more than
 * once. */
RBFS_API void rbfs_channel_close(rbfs_channel *channel);

/* Opens a port, even on a closed channel. *port is NULL after a failure: RBFS_NO_MEMORY. */
RBFS_API rbfs_status rbfs_port_open(rbfs_channel *channel, rbfs_port **port);

/* Frees a port. The items that it has sent stay in the channel. Accepts NULL. */
RBFS_API void rbfs_port_drop(rbfs_port *port);

/* Sends an item, and waits while the channel is full. After RBFS_FULL, RBFS_CLOSED or
 * RBFS_NO_MEMORY, the item was not sent. */
RBFS_API rbfs_status rbfs_send(rbfs_port *port, uint64_t item, double timeout);

/* Sends items in order, and returns RBFS_OK once all have been sent. A batch may be longer than the
 * capacity, and other ports' items may fall between its own. It fails as rbfs_send does, and then
 * exactly the first *sent items were sent. `sent` may be NULL. */
RBFS_API rbfs_status rbfs_send_batch(rbfs_port *port, const uint64_t *items, size_t count,
                                     size_t *sent, double timeout);

/* Receives an item, and waits while the channel is empty. RBFS_CLOSED means that the channel is
 * closed and that no item will ever come again. */
RBFS_API rbfs_status rbfs_receive(rbfs_port *port, uint64_t *item, double timeout);

/* Waits for one item as rbfs_receive does, and takes up to `most` without waiting for the others.
 * After RBFS_OK, *received is at least 1, unless `most` is 0. */
RBFS_API rbfs_status rbfs_receive_batch(rbfs_port *port, uint64_t *items, size_t most,
                                        size_t *received, double timeout);

/* For an item that should be made only if it can be sent. rbfs_reserve waits and fails as rbfs_send
 * does, and keeps a place for the port's next item. That item is then accepted even if the channel
 * has been closed meanwhile, and receivers wait for it, so send it soon. rbfs_unreserve, or
 * dropping the port, gives the place up. A port keeps at most one. */
RBFS_API rbfs_status rbfs_reserve(rbfs_port *port, double timeout);
RBFS_API void rbfs_unreserve(rbfs_port *port);

/* For an item that the receiver may have to give back. It receives as rbfs_receive does, but keeps
 * the item's place as the port's reservation. Then rbfs_unreserve frees the place, or rbfs_send
 * puts an item into it. Fails with RBFS_INVALID if the port has a reservation already. */
RBFS_API rbfs_status rbfs_receive_and_reserve(rbfs_port *port, uint64_t *item, double timeout);

/* A box is memory for data that does not fit in an item, and whose address is sent instead. Boxes
 * are cut from larger blocks, so they cost much less than malloc and free on two threads. A box
 * lasts until it is destroyed, through any port or with NULL for the port, and may outlive the
 * channel. rbfs_box_create returns NULL for lack of memory, or above RBFS_BOX_MAX_BYTES. */
RBFS_API void *rbfs_box_create(rbfs_port *port, size_t bytes);
RBFS_API void rbfs_box_destroy(rbfs_port *port, void *box);

#ifdef __cplusplus
}
#endif

#endif
