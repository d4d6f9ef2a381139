/* The halo exchange of a worklist search, which wraps the expansion in each worker's step.
 *
 * Only a vertex's owner enqueues it. A worker that reaches a ghost sends the distance to the owner
 * as an update. The ghost keeps that distance, so that no later update is sent unless it is better.
 * When the owner expands the vertex, it broadcasts the distance, and the ghosts are expanded too.
 * So every distance is that of a neighbour plus an edge, as on one machine.
 *
 * The exchange counts as one item that is never finished, so the run goes on until the aggregator's
 * termination detection stops it.
 *
 * Memory order: a lock orders the calls of the aggregator. A worker posts its messages before it
 * returns its credit, and takes credit for those that it receives before it releases the lock. So
 * whoever holds the lock, and finds no item but the exchange's, knows that no worker holds a
 * message. The workers' distances and the horizon only delay work, so they are relaxed. */
#include "cluster/searching/halo.h"

#include "search/worklist/pruning.h"
#include "search/worklist/termination.h"

enum {
    POLL_ITEMS = 512,  /* a busy worker polls after so many items */
    MAX_SPINS = 128,   /* before a waiting worker yields, since another rank may need its core */
    SLICE_SIZE = 1024, /* the most messages that a relaxed search handles at once */
};

static halo_worker *halo_worker_of(const worklist_worker *worker) {
    return &halo_of(worker->request)->workers[worker->index];
}

static bool corrects_labels(const worklist_state *run) {
    return run->method == expand_label_correcting;
}

/* A relaxed search stops as soon as it reaches the target, so it needs no bound. */
static double target_distance(const worklist_state *run) {
    const distance_map *map = run->maps[FORWARD];
    if (run->request->target == RBFS_NO_VERTEX || run->request->mode == RBFS_RELAXED)
        return INFINITY;
    double distance = map_value(map, map_load(map->is_wide, map, run->request->target));
    return isnan(distance) ? INFINITY : distance;
}

/* Here and below, false means that memory ran out. */
static bool write_message(halo_worker *self, uint32_t vertex, uint64_t distance) {
    if (self->outbox_count == self->outbox_capacity &&
        !array_reserve(&self->outbox, &self->outbox_capacity, self->outbox_count + 1,
                       sizeof *self->outbox))
        return false;
    self->outbox[self->outbox_count++] = (halo_message){distance, vertex};
    return true;
}

/* Broadcasts the shared vertices among the items that the worker has just finished. An item whose
 * vertex now has another key is skipped. The item with the current key must then broadcast it, even
 * if the method has dropped that item because its vertex was expanded already. */
static bool write_broadcasts(worklist_worker *worker, const uint64_t *items, size_t count) {
    const rank_halo *halo = halo_of(worker->request);
    item_code code = worker->run->code;
    for (const uint64_t *item = items; item < items + count; item++) {
        uint32_t vertex = code_vertex(code, *item);
        if (!bitmap_has(halo->part->shared, vertex))
            continue;
        uint64_t distance = map_load(code.wide, halo->map, vertex);
        if (!(distance & worker->run->tentative_bit) &&
            *item == (code_key(code, distance) | vertex) &&
            !write_message(halo_worker_of(worker), vertex, distance))
            return false;
    }
    return true;
}

/* Turns the ghosts among the worker's counted discoveries, from `first` on, into updates. */
static bool write_updates(worklist_worker *worker, size_t first) {
    const rank_halo *halo = halo_of(worker->request);
    const search_hooks hooks = halo->hooks;
    item_code code = worker->run->code;
    uint64_t *found = worker->found;
    size_t kept = first;
    for (size_t at = first, count = worker->found_count; at < count; at++) {
        uint32_t vertex = code_vertex(code, found[kept] = found[at]);
        if (search_owns(&hooks, vertex))
            kept++;
        else if (!write_message(halo_worker_of(worker), vertex,
                                map_load(code.wide, halo->map, vertex) &
                                    ~worker->run->tentative_bit))
            return false;
    }
    worker_retract_items(worker, worker->found_count - kept);
    worker->found_count = kept;
    return true;
}

static bool post(worklist_worker *worker) {
    rank_halo *halo = halo_of(worker->request);
    halo_worker *self = halo_worker_of(worker);
    if (!self->outbox_count)
        return true;
    spin_acquire(&halo->aggregator_lock);
    rbfs_status status = aggregator_post(halo->aggregator, self->outbox, self->outbox_count);
    spin_release(&halo->aggregator_lock);
    self->outbox_count = 0;
    return status == RBFS_OK;
}

/* A ghost's distance only saves updates, so it does not matter which worker writes it last. */
static bool receive_relaxed(worklist_worker *worker, const halo_message *messages, size_t count,
                            bool updates) {
    uint32_t vertices[SLICE_SIZE] = {0};
    for (size_t done = 0, length; done < count; done += length) {
        uint32_t distance = (uint32_t)messages[done].distance;
        size_t longest = MIN(count - done, SLICE_SIZE);
        for (length = 0; length < longest && messages[done + length].distance == distance; length++)
            vertices[length] = messages[done + length].vertex;
        for (size_t at = 0; !updates && at < length; at++)
            atomic_store_explicit(shared32(&worker->distances[vertices[at]]), distance,
                                  memory_order_relaxed);
        map_touch(worker->run->maps[FORWARD], vertices, updates ? 0 : length);
        if (!(updates ? relaxed_claim(worker, distance, vertices, length)
                      : relaxed_expand_vertices(worker, distance, vertices, length)))
            return false;
    }
    return true;
}

static bool apply_updates(worklist_worker *worker, const halo_message *messages, size_t count) {
    relaxation_list list;
    list.count = count;
    for (size_t at = 0; at < count; at++) {
        list.vertices[at] = messages[at].vertex;
        if (worker->run->code.wide)
            list.wide[at] = messages[at].distance;
        else
            list.narrow[at] = (uint32_t)messages[at].distance;
    }
    return correcting_apply(worker, &list);
}

/* A ghost that is nearer than the broadcast has sent an update, so another broadcast will follow.
 * In a relaxed search the owner's distance is final, and beats any tentative one. */
static bool expand_ghosts(worklist_worker *worker, const halo_message *messages, size_t count) {
    distance_map *map = worker->run->maps[FORWARD];
    active_vertices active;
    active.graph = worker->graph;
    active.count = 0;
    for (const halo_message *next = messages; next < messages + count; next++) {
        active.vertices[active.count] = next->vertex;
        active.distances[active.count] = next->distance;
        active.count += map_lower(map->is_wide, map, next->vertex, next->distance) ||
                        map_load(map->is_wide, map, next->vertex) == next->distance;
    }
    map_touch(map, active.vertices, active.count);
    return correcting_expand(worker, &active);
}

static bool receive(worklist_worker *worker, const halo_message *messages, size_t count) {
    const search_hooks *hooks = worker->request->hooks;
    bool corrects = corrects_labels(worker->run);
    size_t before = worker->found_count;
    for (size_t done = 0, end; done < count; done = end) {
        bool updates = search_owns(hooks, messages[done].vertex);
        size_t last = corrects ? MIN(count, done + MAX_ACTIVE) : count;
        for (end = done + 1; end < last && search_owns(hooks, messages[end].vertex) == updates;)
            end++;
        if (!(!corrects ? receive_relaxed(worker, messages + done, end - done, updates)
              : updates ? apply_updates(worker, messages + done, end - done)
                        : expand_ghosts(worker, messages + done, end - done)))
            return false;
    }
    worker_count_items(worker, 0, worker->found_count - before);
    return write_updates(worker, before) && post(worker);
}

static double min_held_distance(const rank_halo *halo) {
    double least = INFINITY;
    for (unsigned at = 0; at < halo->worker_count; at++)
        least = MIN(least, bits_double(atomic_load_explicit(&halo->workers[at].distance,
                                                            memory_order_relaxed)));
    return least;
}

/* Does nothing while another worker is using the aggregator. */
static halo_poll try_poll(worklist_worker *worker, bool idle) {
    rank_halo *halo = halo_of(worker->request);
    halo_worker *self = halo_worker_of(worker);
    halo_poll poll = {.messages = self->inbox};
    if (!spin_try_acquire(&halo->aggregator_lock))
        return poll;
    poll.idle = idle && items_left(worker) == 1;
    poll.min_distance = min_held_distance(halo);
    poll.work_seconds =
        (double)(worker->expanded * item_cost(worker, NULL, 0)) * TYPICAL_ARC_SECONDS;
    poll.target = target_distance(worker->run);
    aggregator_poll(halo->aggregator, &poll);
    if (poll.message_count)
        worker_count_items(worker, 0, 0); /* takes credit, if it has none */
    atomic_store_explicit(&halo->horizon, double_bits(poll.horizon), memory_order_relaxed);
    spin_release(&halo->aggregator_lock);
    (void)pruning_improve(worker->run, poll.target);
    self->next_poll = worker->lock.counts.finished + (poll.message_count ? 0 : POLL_ITEMS);
    return poll;
}

/* Gives the held items back to the queue, behind the nearer ones that may just have arrived. */
static bool release_batch(worklist_worker *worker) {
    size_t count = worker->batch_count - worker->done;
    if (!worker_reserve(worker, count))
        return false;
    memcpy(worker->found + worker->found_count, worker->batch + worker->done,
           count * sizeof *worker->batch);
    worker->found_count += count;
    worker->done = worker->batch_count;
    return true;
}

static step_result poll_and_receive(worklist_worker *worker, step_result expanded) {
    halo_poll poll = try_poll(worker, expanded == STEP_IDLE);
    if (poll.stop)
        return run_stop(worker->run, RBFS_OK);
    if (!poll.message_count)
        return expanded;
    if (!receive(worker, poll.messages, poll.message_count) ||
        (expanded == STEP_WAITING && worker->found_count && !release_batch(worker)))
        return run_stop(worker->run, RBFS_NO_MEMORY);
    return STEP_WORKED;
}

static void announce_distance(worklist_worker *worker, double distance) {
    atomic_store_explicit(&halo_worker_of(worker)->distance, double_bits(distance),
                          memory_order_relaxed);
}

/* Items beyond the horizon must wait. The worker gives up the level lock, so that others can go on
 * with nearer items. It then empties its bitmap, which needs no lock because claims are atomic. */
static step_result expand_within_horizon(worklist_worker *worker, size_t held) {
    if (!held)
        return worker_expand(worker, 0);
    double distance = code_distance(worker->run->code, worker->batch[worker->done]);
    announce_distance(worker, distance);
    if (distance <=
        bits_double(atomic_load_explicit(&halo_of(worker->request)->horizon, memory_order_relaxed)))
        return worker_expand(worker, held);
    level_lock_leave(&worker->lock);
    step_result result = worker_expand(worker, 0);
    return result == STEP_IDLE ? STEP_WAITING : result;
}

static step_result expand_and_exchange(worklist_worker *worker, size_t held) {
    size_t done = worker->done, found = worker->found_count;
    step_result result = expand_within_horizon(worker, held);
    if (result == STEP_STOPPED)
        return result;
    if (!write_broadcasts(worker, worker->batch + done, worker->done - done) ||
        !write_updates(worker, found) || !post(worker))
        return run_stop(worker->run, RBFS_NO_MEMORY);
    if (result != STEP_WORKED || worker->lock.counts.finished >= halo_worker_of(worker)->next_poll)
        result = poll_and_receive(worker, result);
    if (result == STEP_IDLE)
        announce_distance(worker, INFINITY);
    return result;
}

/* Messages come at any distance, so even paced workers must claim vertices atomically. Worker 0
 * never sleeps, so that some worker is always polling. */
void worklist_exchange_start(worklist_state *run) {
    halo_of(run->request)->horizon = double_bits(0);
    run->expand = expand_and_exchange;
    run->atomic_claims = true;
    run->outstanding++;
    run->spin_limit = MIN(run->spin_limit, MAX_SPINS);
    run->workers[0].spins_when_idle = true;
}

rbfs_status worklist_exchange_finish(worklist_state *run) {
    double target = target_distance(run);
    TRY(aggregator_finish(halo_of(run->request)->aggregator, run->status, &target));
    (void)pruning_improve(run, target);
    return RBFS_OK;
}
