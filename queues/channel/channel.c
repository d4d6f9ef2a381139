/* The lifetimes of a channel and of its ports. transfer.c sends and receives. */
#include "queues/channel/channel.h"

#include "queues/channel/waiting.h"
#include "queues/queue.h"

#include <unistd.h>

#define DEFAULT_QUEUE "tswd"

/* An unused worker costs next to nothing in a queue that starts its workers late. */
static unsigned default_workers(const queue_type *type) {
    long processors = sysconf(_SC_NPROCESSORS_ONLN);
    return (unsigned)MIN(MAX(2 * processors, type->start_worker ? 64 : 8), MAX_WORKERS);
}

uint64_t channel_adapt_plan(queue_plan *plan, uint64_t capacity) {
    plan->starts_workers_late = plan->type->start_worker;
    int sticky = spec_find(plan->type->parameters, span_of("sticky"));
    if (sticky >= 0 && !plan->parameters.given[sticky])
        plan->parameters.value[sticky] = true;
    queue_plan_expect(plan, capacity);
    int own = spec_find(plan->type->parameters, span_of("capacity"));
    return MIN(capacity ? capacity : MAX_CAPACITY,
               own >= 0 ? plan->parameters.value[own] : MAX_CAPACITY);
}

/* A plan with tiny segments is a test's, which also wants to reach the rare paths here. */
rbfs_status channel_over(rbfs_queue *queue, uint64_t capacity, rbfs_channel **channel) {
    rbfs_channel *made = alloc_cache_lines(1, sizeof *made);
    unsigned workers = queue->plan.workers;
    if (!made || !(made->handles = alloc_cache_lines(workers, sizeof *made->handles)) ||
        !capacity_init(&made->limit, capacity, workers)) {
        channel_free(made);
        return RBFS_NO_MEMORY;
    }
    made->queue = queue;
    made->limit.max_credit = queue_segment_items(queue, made->limit.max_credit);
    made->spin_nanoseconds = queue->plan.segment_items ? 0 : SPIN_NANOSECONDS;
    *channel = made;
    return RBFS_OK;
}

void channel_free(rbfs_channel *channel) {
    if (!channel)
        return;
    for (rbfs_port *port = channel->ports, *next; port; port = next) {
        next = port->next;
        rbfs_port_drop(port);
    }
    capacity_free(&channel->limit);
    free(channel->handles);
    free(channel);
}

rbfs_status rbfs_channel_create(uint64_t capacity, const rbfs_channel_options *options,
                                rbfs_channel **channel, rbfs_error *error) {
    if (!channel)
        return FAIL(error, RBFS_INVALID, "the place for the channel is NULL");
    *channel = NULL;
    rbfs_channel_options chosen;
    TRY(options_read(&chosen, sizeof chosen, options, error));
    const char *spec = chosen.queue ? chosen.queue : DEFAULT_QUEUE;
    queue_plan plan;
    TRY(queue_plan_parse(&plan, spec, 1, error));
    TRY(queue_plan_parse(&plan, spec, chosen.workers ? chosen.workers : default_workers(plan.type),
                         error));
    plan.seed = chosen.seed;
    capacity = channel_adapt_plan(&plan, capacity);
    rbfs_queue *queue;
    TRY(queue_create(&plan, &queue, error));
    if (channel_over(queue, capacity, channel) != RBFS_OK) {
        rbfs_queue_destroy(queue);
        return FAIL_MEMORY(error);
    }
    (*channel)->options = chosen;
    return RBFS_OK;
}

/* The items that are left must be taken out even without `discard`, since some may be in boxes. */
void rbfs_channel_destroy(rbfs_channel *channel) {
    if (!channel)
        return;
    rbfs_queue *queue = channel->queue;
    box_cache boxes = {0};
    for (uint64_t item; rbfs_dequeue(queue->handles[0], &item);) {
        item = item_decode(&boxes, item);
        if (channel->options.discard)
            channel->options.discard(channel->options.context, item);
    }
    box_cache_clear(&boxes);
    channel_free(channel);
    rbfs_queue_destroy(queue);
}

void rbfs_channel_close(rbfs_channel *channel) {
    if (!channel)
        return;
    atomic_store_explicit(&channel->closed, true, memory_order_seq_cst);
    event_notify(&channel->senders, SIZE_MAX);
    event_notify(&channel->receivers, SIZE_MAX);
}

static unsigned first_shared_worker(const rbfs_channel *channel) {
    return channel->queue->plan.workers * 3 / 4;
}

/* Returns the first worker that is unused, or else the least used of the shared ones. */
static unsigned choose_worker(const rbfs_channel *channel) {
    const handle_use *uses = channel->handles;
    unsigned best = first_shared_worker(channel);
    for (unsigned at = 0; at < channel->queue->plan.workers; at++) {
        if (!uses[at].ports)
            return at;
        best = at > best && uses[at].ports < uses[best].ports ? at : best;
    }
    return best;
}

static bool attach_port(rbfs_channel *channel, rbfs_port *port) {
    unsigned worker = choose_worker(channel);
    rbfs_handle *handle = channel->queue->handles[worker];
    if (worker == atomic_load_explicit(&channel->limit.open_accounts, memory_order_relaxed)) {
        if (!queue_start_worker(handle))
            return false;
        capacity_open_accounts(&channel->limit, worker + 1);
    }
    channel->handles[worker].ports++;
    *port =
        (rbfs_port){channel,
                    handle,
                    worker < first_shared_worker(channel) ? NULL : &channel->handles[worker].lock,
                    &channel->limit.accounts[worker],
                    .next = channel->ports,
                    .place_in_list = &channel->ports};
    if (port->next)
        port->next->place_in_list = &port->next;
    channel->ports = port;
    return true;
}

rbfs_status rbfs_port_open(rbfs_channel *channel, rbfs_port **port) {
    if (port)
        *port = NULL;
    if (!channel || !port)
        return RBFS_INVALID;
    rbfs_port *made = alloc_cache_lines(1, sizeof *made);
    if (!made)
        return RBFS_NO_MEMORY;
    spin_acquire(&channel->ports_lock);
    *port = attach_port(channel, made) ? made : NULL;
    spin_release(&channel->ports_lock);
    free(*port ? NULL : made);
    return *port ? RBFS_OK : RBFS_NO_MEMORY;
}

void rbfs_port_drop(rbfs_port *port) {
    if (!port)
        return;
    rbfs_unreserve(port);
    box_cache_clear(&port->boxes);
    rbfs_channel *channel = port->channel;
    spin_acquire(&channel->ports_lock);
    channel->handles[port->handle->worker].ports--;
    if ((*port->place_in_list = port->next))
        port->next->place_in_list = port->place_in_list;
    spin_release(&channel->ports_lock);
    free(port);
}

void *rbfs_box_create(rbfs_port *port, size_t bytes) {
    return port && bytes <= RBFS_BOX_MAX_BYTES
               ? box_create(&port->boxes, MAX(bytes, RBFS_BOX_ALIGNMENT))
               : NULL;
}

void rbfs_box_destroy(rbfs_port *port, void *box) {
    box_cache unshared = {0};
    if (box)
        box_destroy(port ? &port->boxes : &unshared, box);
    if (!port)
        box_cache_clear(&unshared);
}
