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

/* The value of a parameter that the queue has and its spec leaves out, or NULL. */
static uint64_t *unless_given(queue_plan *plan, const char *name) {
    int at = spec_find(plan->type->parameters, span_of(name));
    return at >= 0 && !plan->parameters.given[at] ? &plan->parameters.value[at] : NULL;
}

uint64_t channel_adapt_plan(queue_plan *plan, uint64_t capacity) {
    queue_plan_expect(plan, capacity);
    capacity = capacity ? capacity : MAX_CAPACITY;
    plan->starts_workers_late = plan->type->start_worker;
    uint64_t *sticky = unless_given(plan, "sticky"), *depth = unless_given(plan, "depth");
    if (sticky)
        *sticky = true;
    if (depth) /* or a thousand items could overtake one in a channel that holds only a few */
        *depth = MIN(*depth, capacity);
    int own = spec_find(plan->type->parameters, span_of("capacity"));
    return MIN(capacity, own >= 0 ? plan->parameters.value[own] : MAX_CAPACITY);
}

/* Tests set the plan's `segment_items` to reach rare paths. The channel then grants little credit
 * at a time, and sleeps without polling first. */
rbfs_status channel_over(rbfs_queue *queue, uint64_t capacity, rbfs_channel **channel) {
    rbfs_channel *made = alloc_cache_lines(1, sizeof *made);
    unsigned workers = queue->plan.workers;
    if (!made || !(made->uses = alloc_cache_lines(workers, sizeof *made->uses)) ||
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
    for (unsigned at = 0; channel->queue && at < channel->queue->plan.workers; at++)
        box_cache_clear(&channel->uses[at].spare_boxes);
    capacity_free(&channel->limit);
    free(channel->uses);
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
    for (unsigned rounds = 0; atomic_load_explicit(&channel->closers, memory_order_acquire);)
        spin_wait(&rounds);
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
    atomic_fetch_add_explicit(&channel->closers, 1, memory_order_relaxed);
    atomic_store_explicit(&channel->closed, true, memory_order_seq_cst);
    event_notify(&channel->senders, SIZE_MAX);
    event_notify(&channel->receivers, SIZE_MAX);
    atomic_fetch_sub_explicit(&channel->closers, 1, memory_order_release);
}

static unsigned first_shared_worker(const rbfs_channel *channel) {
    return channel->queue->plan.workers * 3 / 4;
}

/* Returns the first worker that is unused, or else the least used of the shared ones. */
static unsigned choose_worker(const rbfs_channel *channel) {
    const handle_use *uses = channel->uses;
    unsigned best = first_shared_worker(channel);
    for (unsigned at = 0; at < channel->queue->plan.workers; at++) {
        if (!uses[at].ports)
            return at;
        best = at > best && uses[at].ports < uses[best].ports ? at : best;
    }
    return best;
}

static void swap_boxes(rbfs_port *port) {
    box_cache *spare = &port->channel->uses[port->handle->worker].spare_boxes, own = port->boxes;
    port->boxes = *spare;
    *spare = own;
}

static bool attach_port(rbfs_channel *channel, rbfs_port *port) {
    unsigned worker = choose_worker(channel);
    rbfs_handle *handle = channel->queue->handles[worker];
    if (worker == atomic_load_explicit(&channel->limit.open_accounts, memory_order_relaxed)) {
        if (!queue_start_worker(handle))
            return false;
        capacity_open_accounts(&channel->limit, worker + 1);
    }
    channel->uses[worker].ports++;
    *port = (rbfs_port){channel,
                        handle,
                        worker < first_shared_worker(channel) ? NULL : &channel->uses[worker].lock,
                        &channel->limit.accounts[worker],
                        .next = channel->ports,
                        .place_in_list = &channel->ports};
    if (port->next)
        port->next->place_in_list = &port->next;
    channel->ports = port;
    swap_boxes(port);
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
    rbfs_channel *channel = port->channel;
    spin_acquire(&channel->ports_lock);
    channel->uses[port->handle->worker].ports--;
    if ((*port->place_in_list = port->next))
        port->next->place_in_list = port->place_in_list;
    swap_boxes(port);
    spin_release(&channel->ports_lock);
    box_cache_clear(&port->boxes);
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
