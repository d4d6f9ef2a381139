/* Draws the calls of a history, and makes them. */
#include "lab/history/history.h"

#include "lab/history/channel_calls.h"

/* An item is a random key times `id_modulus`, plus its id. The first two ids stand for the smallest
 * and the largest item, since queues like to use those as markers. */
static uint64_t draw_item(history *self, queue_order order, random_stream *random) {
    size_t id = self->id_count++;
    if (self->plan.small_items)
        return (order == ORDER_PRIORITY ? random_below(random, 10) * self->id_modulus : 0) + id;
    if (id < 2)
        return id ? RBFS_ITEM_MAX : 0;
    uint64_t keys = self->plan.seed % 2 ? RBFS_ITEM_MAX / self->id_modulus : 1000;
    return random_next(random) % keys * self->id_modulus + id;
}

size_t history_id_of(const history *self, uint64_t item) {
    size_t id = item == RBFS_ITEM_MAX ? 1 : item % self->id_modulus;
    return id < self->id_count && self->items[id] == item ? id : SIZE_MAX;
}

static history_call *add_call(history *self, unsigned worker, bool enqueues, size_t count) {
    history_call *call = &self->calls[self->count++];
    *call = (history_call){worker, enqueues, .asked = count};
    return call;
}

static void add_set_up(history *self, random_stream *random) {
    const scenario *plan = &self->plan;
    unsigned spread = random_below(random, 2) ? plan->workers : 1;
    for (unsigned at = 0; at < 2 * plan->warm_up; at++)
        add_call(self, at / 2 % spread, at % 2 == 0, 1);
    for (unsigned at = 0; at < plan->prefill; at++)
        add_call(self, at % spread, true, 1);
}

static void add_worker(history *self, unsigned worker, random_stream *random) {
    const scenario *plan = &self->plan;
    unsigned percents[] = {plan->enqueue_percent, 0, 100};
    unsigned percent = percents[plan->has_roles ? random_below(random, 3) : 0];
    bool enqueues = false;
    for (unsigned at = 0; at < plan->calls; at++) {
        if (!at || !random_below(random, plan->streak + 1))
            enqueues = random_below(random, 100) < percent;
        add_call(self, worker, enqueues, 1 + random_below(random, (uint32_t)plan->batch));
    }
}

/* The enqueued items come first in the array, and then the room for the dequeued ones. */
static void assign_items(history *self, queue_order order, random_stream *random) {
    history_call *end = self->calls + self->count;
    self->next_item = self->items;
    for (history_call *call = self->calls; call < end; call++) {
        call->items = self->next_item;
        for (size_t at = 0; call->enqueues && at < call->asked; at++)
            *self->next_item++ = draw_item(self, order, random);
    }
    for (history_call *call = self->calls; call < end; call++) {
        call->items = call->enqueues ? call->items : self->next_item;
        self->next_item += call->enqueues ? 0 : call->asked;
    }
}

rbfs_status history_create(history *self, scenario plan, queue_order order, rbfs_error *error) {
    static const channel_functions real_functions = CHANNEL_FUNCTIONS;
    *self = (history){.plan = plan, .id_modulus = 10, .functions = &real_functions};
    if (plan.channel_capacity && plan.workers >= HISTORY_MAX_PORTS)
        return FAIL(error, RBFS_INVALID, "a channel is checked with at most %d workers",
                    HISTORY_MAX_PORTS - 1);
    if (!plan.workers || !plan.batch || plan.batch > HISTORY_MAX_BATCH)
        return FAIL(error, RBFS_INVALID, "a history needs workers, and batches of 1 to %d",
                    HISTORY_MAX_BATCH);
    size_t set_up = 2 * (size_t)plan.warm_up + plan.prefill;
    size_t calls = (size_t)plan.calls * plan.workers, items = set_up + calls * plan.batch;
    self->capacity = set_up + calls + items + 2 * (size_t)plan.workers + 3;
    self->calls = alloc_array(self->capacity, sizeof *self->calls);
    self->items = alloc_array(2 * items + plan.batch, sizeof *self->items);
    if (!self->calls || !self->items)
        return FAIL_MEMORY(error);
    while (self->id_modulus < items)
        self->id_modulus *= 10;
    random_stream random = random_start(plan.seed, 1);
    add_set_up(self, &random);
    self->first_of_workers = self->count;
    for (unsigned worker = 0; worker < plan.workers; worker++)
        add_worker(self, worker, &random);
    self->first_of_drain = self->count;
    if (plan.channel_capacity)
        channel_draw_calls(self, &random);
    assign_items(self, order, &random);
    return RBFS_OK;
}

void history_free(history *self) {
    free(self->calls);
    free(self->items);
}

/* A shared counter orders calls exactly, but ThreadSanitizer would take it for synchronisation and
 * overlook the queue's own faults. Relaxed is enough on x86, where the instruction is a full
 * barrier anyway. */
static uint64_t advance_clock(history *self, uint64_t ticks) {
#ifdef __x86_64__
    atomic_signal_fence(memory_order_seq_cst);
    uint64_t time = atomic_fetch_add_explicit(&self->time, ticks, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    return time + ticks;
#else
    return atomic_fetch_add(&self->time, ticks) + ticks;
#endif
}

/* Where no calls overlap, a call lasts two more ticks for each item, so that the judge can time the
 * items of a batch one by one. */
static void make_call(history *self, history_call *call) {
    if (call->skipped)
        return;
    rbfs_handle *handle = rbfs_queue_handle(self->queue, call->worker);
    if (self->before_call)
        self->before_call(call);
    call->time.start = advance_clock(self, 1);
    /* A queue that reports an item without storing one then returns no valid item. */
    if (!call->enqueues)
        memset(call->items, 0xff, call->asked * sizeof *call->items);
    if (self->plan.channel_capacity)
        channel_make_call(self, call);
    else if (call->enqueues)
        call->status = rbfs_enqueue_batch(handle, call->items, call->asked, &call->moved);
    else
        call->moved = rbfs_dequeue_batch(handle, call->items, call->asked);
    if (self->after_call)
        self->after_call(call);
    call->time.end = advance_clock(self, self->plan.concurrent ? 1 : 1 + 2 * call->moved);
}

rbfs_status history_set_up(history *self, rbfs_queue *queue) {
    self->queue = queue;
    self->time = 0;
    self->count = self->first_of_drain;
    for (history_call *call = self->calls; call < self->calls + self->count; call++) {
        call->time = (interval){0};
        call->moved = 0;
    }
    if (self->plan.channel_capacity)
        TRY(channel_set_up(self));
    for (size_t at = 0; at < self->first_of_workers; at++)
        make_call(self, &self->calls[at]);
    return RBFS_OK;
}

static history_call *calls_of(const history *self, unsigned worker) {
    return self->calls + self->first_of_workers + (size_t)worker * self->plan.calls;
}

void history_run_worker(history *self, unsigned worker) {
    for (unsigned at = 0; at < self->plan.calls; at++)
        make_call(self, calls_of(self, worker) + at);
}

/* Bursts of random length make some workers run far ahead of others. */
void history_run_in_turns(history *self) {
    const scenario *plan = &self->plan;
    random_stream random = random_start(plan->seed, 2);
    unsigned done[MAX_WORKERS] = {0};
    for (unsigned left = plan->workers * plan->calls; left;) {
        unsigned worker = random_below(&random, plan->workers);
        unsigned burst = 1 + random_below(&random, 1U << random_below(&random, 7));
        for (; burst && done[worker] < plan->calls; burst--, left--)
            make_call(self, calls_of(self, worker) + done[worker]++);
    }
}

void history_close_channel(history *self) {
    history_call *call = add_call(self, self->plan.workers, false, 0);
    call->items = self->next_item;
    call->closes = true;
    make_call(self, call);
}

/* One worker must be able to reach what any other left behind. If it cannot, the others try too,
 * which tells a false "empty" from a lost item. One item too many ends the drain. */
void history_drain(history *self) {
    int64_t missing = 0;
    for (const history_call *call = self->calls; call < self->calls + self->count; call++)
        missing += call->enqueues ? (int64_t)call->moved : -(int64_t)call->moved;
    unsigned workers = self->plan.workers, empties = 0;
    for (uint64_t *room = self->next_item; missing >= 0 && empties < (missing ? 2 * workers : 1);) {
        unsigned worker = (unsigned)((self->plan.seed + empties) % workers);
        history_call *call = add_call(self, worker, false, self->plan.batch);
        call->items = room;
        make_call(self, call);
        room += call->moved;
        missing -= (int64_t)call->moved;
        empties += !call->moved;
    }
    if (self->plan.channel_capacity)
        channel_tear_down(self);
}
