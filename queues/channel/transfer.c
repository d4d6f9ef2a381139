/* Sending and receiving. channel.h has the protocol. Each call makes one try, and only after that
 * has failed does it set up a waiter. */
#include "queues/channel/waiting.h"

enum { SLICE_ITEMS = 256 }; /* a batch takes its places and notifies so many items at a time */

static ALWAYS_INLINE void lock_handle(rbfs_port *port) {
    if (port->lock)
        spin_acquire(port->lock);
}

static ALWAYS_INLINE void unlock_handle(rbfs_port *port) {
    if (port->lock)
        spin_release(port->lock);
}

static ALWAYS_INLINE void free_places(rbfs_port *port, size_t count) {
    capacity_let_out(port->account, count);
    event_notify(&port->channel->senders, count);
}

/* The first look at `closed` is not needed for safety. Without it, failing sends could keep some
 * place taken at all times, and so keep the receivers from finding the channel drained. */
static ALWAYS_INLINE rbfs_status take_places(rbfs_port *port, size_t wanted, size_t *count) {
    rbfs_channel *channel = port->channel;
    *count = port->has_reserved;
    if (*count)
        return RBFS_OK;
    if (channel_is_closed(channel))
        return RBFS_CLOSED;
    if (!(*count = capacity_let_in(&channel->limit, port->account, wanted)))
        return RBFS_FULL;
    if (!channel_is_closed(channel))
        return RBFS_OK;
    free_places(port, *count);
    return RBFS_CLOSED;
}

static ALWAYS_INLINE rbfs_status enqueue(rbfs_port *port, const uint64_t *items, size_t count,
                                         size_t *added) {
    rbfs_handle *handle = port->handle;
    rbfs_status status;
    lock_handle(port);
    if (count == 1)
        *added = (status = handle->operations.enqueue(handle, *items)) == RBFS_OK;
    else
        status = rbfs_enqueue_batch(handle, items, count, added);
    unlock_handle(port);
    return status;
}

/* Sends some of the values, at most `room`, and adds their number to *sent. `items` has that much
 * room. A status other than RBFS_OK says why the next value could not be sent. */
static ALWAYS_INLINE rbfs_status try_send(rbfs_port *port, const uint64_t *values, uint64_t *items,
                                          size_t room, size_t *sent) {
    size_t places, encoded = 0, added = 0;
    TRY(take_places(port, room, &places));
    ASSERT(places <= room);
    while (encoded < MIN(places, room) &&
           item_encode(&port->boxes, values[encoded], &items[encoded]))
        encoded++;
    rbfs_status status = encoded ? enqueue(port, items, encoded, &added) : RBFS_NO_MEMORY;
    *sent += added;
    for (size_t at = added; at < encoded; at++)
        (void)item_decode(&port->boxes, items[at]);
    if (added < places && !port->has_reserved)
        free_places(port, places - added);
    port->has_reserved &= !added;
    port->calls_since_wait++;
    event_notify(&port->channel->receivers, added);
    return status;
}

rbfs_status rbfs_send_batch(rbfs_port *port, const uint64_t *items, size_t count, size_t *sent,
                            double timeout) {
    size_t unwanted;
    *(sent = sent ? sent : &unwanted) = 0;
    if (!port || (count && !items))
        return RBFS_INVALID;
    waiter waiting = {port, true, timeout};
    uint64_t encoded[SLICE_ITEMS];
    while (*sent < count) {
        rbfs_status status =
            try_send(port, items + *sent, encoded, MIN(count - *sent, SLICE_ITEMS), sent);
        if (status == RBFS_FULL && waiter_wait(&waiting))
            continue;
        waiter_end(&waiting);
        TRY(status);
    }
    return RBFS_OK;
}

rbfs_status rbfs_send(rbfs_port *port, uint64_t item, double timeout) {
    if (!port)
        return RBFS_INVALID;
    rbfs_status status = try_send(port, &item, &(uint64_t){0}, 1, &(size_t){0});
    return status == RBFS_FULL && timeout > 0 ? rbfs_send_batch(port, &item, 1, NULL, timeout)
                                              : status;
}

rbfs_status rbfs_reserve(rbfs_port *port, double timeout) {
    if (!port)
        return RBFS_INVALID;
    waiter waiting = {port, true, timeout};
    rbfs_status status;
    while ((status = take_places(port, 1, &(size_t){0})) == RBFS_FULL && waiter_wait(&waiting))
        continue;
    waiter_end(&waiting);
    port->has_reserved = status == RBFS_OK;
    return status;
}

void rbfs_unreserve(rbfs_port *port) {
    if (port && port->has_reserved) {
        port->has_reserved = false;
        free_places(port, 1);
    }
}

typedef struct receive_request {
    uint64_t *items;
    size_t most, count;
    bool reserves; /* it keeps its one item's place */
} receive_request;

static ALWAYS_INLINE rbfs_status try_receive(rbfs_port *port, receive_request *wanted) {
    rbfs_handle *handle = port->handle;
    uint64_t *items = wanted->items;
    lock_handle(port);
    size_t count = wanted->most == 1 ? handle->operations.dequeue(handle, items)
                                     : rbfs_dequeue_batch(handle, items, wanted->most);
    unlock_handle(port);
    if (!(wanted->count = count)) {
        const rbfs_channel *channel = port->channel;
        return channel_is_closed(channel) && capacity_is_empty(&channel->limit) ? RBFS_CLOSED
                                                                                : RBFS_EMPTY;
    }
    for (size_t at = 0; at < count; at++)
        items[at] = item_decode(&port->boxes, items[at]);
    port->calls_since_wait++;
    if (wanted->reserves)
        port->has_reserved = true;
    else
        free_places(port, count);
    return RBFS_OK;
}

static rbfs_status wait_and_receive(rbfs_port *port, receive_request *wanted, double timeout) {
    waiter waiting = {port, false, timeout};
    rbfs_status status = RBFS_EMPTY;
    while (status == RBFS_EMPTY && waiter_wait(&waiting))
        status = try_receive(port, wanted);
    waiter_end(&waiting);
    return status;
}

static ALWAYS_INLINE rbfs_status receive(rbfs_port *port, receive_request *wanted, double timeout) {
    if (!port || !wanted->items || (wanted->reserves && port->has_reserved))
        return RBFS_INVALID;
    rbfs_status status = try_receive(port, wanted);
    return status == RBFS_EMPTY ? wait_and_receive(port, wanted, timeout) : status;
}

rbfs_status rbfs_receive_batch(rbfs_port *port, uint64_t *items, size_t most, size_t *received,
                               double timeout) {
    if (!received)
        return RBFS_INVALID;
    receive_request wanted = {items, most};
    rbfs_status status = port && !most ? RBFS_OK : receive(port, &wanted, timeout);
    *received = wanted.count;
    return status;
}

rbfs_status rbfs_receive(rbfs_port *port, uint64_t *item, double timeout) {
    return receive(port, &(receive_request){item, 1}, timeout);
}

rbfs_status rbfs_receive_and_reserve(rbfs_port *port, uint64_t *item, double timeout) {
    return receive(port, &(receive_request){item, 1, .reserves = true}, timeout);
}
