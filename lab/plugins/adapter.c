/* The queue_type of a plug-in, which passes each call on to the plug-in's function.
 *
 * Each worker also counts its calls and sums a hash of its items, for watch.h. If there is a
 * watcher, a queue is drained before it is destroyed, and must have returned exactly the items that
 * it was given. So a faulty plug-in never yields a result, even with --no-check. */
#include "lab/plugins/watch.h"

#include "base/common/clock.h"

#include <stdio.h>

/* A plug-in's parameters are free text. A plan holds the address of this as its one value. */
typedef struct plugin_setting {
    const plugin *owner;
    struct plugin_setting *next;
    char text[];
} plugin_setting;

typedef struct plugin_queue {
    rbfs_queue base;
    void *inner;
} plugin_queue;

typedef struct plugin_handle {
    rbfs_handle base;
    void *inner;
    const rbfs_plugin *functions;
    call_counts *counts;
    call_counts unwatched; /* `counts` points here if there is no watcher */
} plugin_handle;

static _Thread_local bool thread_is_prepared;

/* Only one worker writes a count, so it needs no read-modify-write. watch.h explains the order. */
static inline void count_up(_Atomic uint64_t *count, uint64_t more) {
    atomic_store_explicit(count, atomic_load_explicit(count, memory_order_relaxed) + more,
                          memory_order_release);
}

static inline uint64_t hash_items(const uint64_t *items, size_t count) {
    uint64_t sum = 0;
    for (size_t at = 0; at < count; at++) {
        uint64_t product = items[at] * UINT64_C(0x9e3779b97f4a7c15);
        sum += product ^ product >> 32;
    }
    return sum;
}

static __attribute__((noinline, cold)) void prepare_thread(void) {
    thread_is_prepared = true;
    if (watch_watcher())
        watch_watcher()->prepare_thread();
}

static inline plugin_handle *begin_call(rbfs_handle *handle) {
    plugin_handle *self = (plugin_handle *)handle;
    if (!thread_is_prepared)
        prepare_thread();
    count_up(&self->counts->calls, 1);
    return self;
}

/* A search would hold the refused items outside the queue, and the distance error that this causes
 * would pass for the queue's. Only a search sets `payload_bits`. */
static __attribute__((noinline, cold)) rbfs_status report_full(const rbfs_queue *queue) {
    if (watch_watcher() && queue->plan.payload_bits)
        watch_watcher()->fail(FAULT_FULL_IN_SEARCH);
    return RBFS_FULL;
}

static inline rbfs_status end_enqueue(plugin_handle *self, const uint64_t *items, size_t count,
                                      size_t added) {
    count_up(&self->counts->checksum, hash_items(items, added));
    count_up(&self->counts->added, added);
    count_up(&self->counts->calls, 1);
    return added == count ? RBFS_OK : report_full(self->base.queue);
}

static inline size_t end_dequeue(plugin_handle *self, const uint64_t *items, size_t taken) {
    count_up(&self->counts->checksum, -hash_items(items, taken));
    count_up(&self->counts->taken, taken);
    count_up(&self->counts->calls, 1);
    return taken;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    plugin_handle *self = begin_call(handle);
    count_up(&self->counts->offered, 1);
    return end_enqueue(self, &item, 1, self->functions->enqueue(self->inner, handle->worker, item));
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    plugin_handle *self = begin_call(handle);
    return end_dequeue(self, item, self->functions->dequeue(self->inner, handle->worker, item));
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    plugin_handle *self = begin_call(handle);
    count_up(&self->counts->offered, count);
    size_t moved = self->functions->enqueue_batch(self->inner, handle->worker, items, count);
    *added = MIN(moved, count);
    return end_enqueue(self, items, count, *added);
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t count) {
    plugin_handle *self = begin_call(handle);
    size_t moved = self->functions->dequeue_batch(self->inner, handle->worker, items, count);
    return end_dequeue(self, items, MIN(moved, count));
}

static const plugin_setting *setting_of(const uint64_t *parameters) {
    return (const plugin_setting *)(uintptr_t)parameters[0];
}

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    const plugin_setting *setting = setting_of(queue->plan.parameters.value);
    const plugin *self = plugin_of(queue->plan.type); /* may be the twin of the setting's owner */
    watch_enter(self, "in create");
    void *inner = self->described.create(queue->plan.workers, setting->text);
    watch_leave();
    if (!inner)
        return FAIL(error, *setting->text ? RBFS_INVALID : RBFS_BAD_INPUT,
                    "the plug-in %s (%s) made no queue: its create returned NULL for workers = %u "
                    "and parameters = \"%s\"",
                    self->type.name, self->file, queue->plan.workers, setting->text);
    ((plugin_queue *)queue)->inner = inner;
    call_counts *watched = watch_queue(&queue->plan);
    for (unsigned worker = 0; worker < queue->plan.workers; worker++) {
        plugin_handle *handle = (plugin_handle *)queue->handles[worker];
        handle->inner = inner;
        handle->functions = &self->described;
        handle->counts = watched ? &watched[worker] : &handle->unwatched;
    }
    return RBFS_OK;
}

/* Dequeues through each worker in turn, until none finds an item or `max_items` have come out.
 * Returns false if that takes too long, as it may after a slow queue has hit a time limit. */
static bool drain(rbfs_queue *queue, uint64_t max_items) {
    enum { MAX_SECONDS = 1 };
    double deadline = clock_seconds() + MAX_SECONDS;
    for (unsigned worker = 0, misses = 0; max_items && misses < queue->plan.workers;) {
        uint64_t item = 0;
        if (!dequeue(queue->handles[worker], &item)) {
            worker = (worker + 1) % queue->plan.workers;
            misses++;
            continue;
        }
        misses = 0;
        if (--max_items % 64 == 63 && clock_seconds() > deadline)
            return false;
    }
    return true;
}

static plugin_fault check_items(rbfs_queue *queue) {
    plugin_sample sample;
    watch_sample(&sample);
    if (sample.taken < sample.added && !drain(queue, sample.added - sample.taken))
        return FAULT_NONE;
    watch_sample(&sample);
    return sample_item_fault(&sample);
}

static void destroy(rbfs_queue *queue) {
    const plugin *self = plugin_of(queue->plan.type);
    void *inner = ((plugin_queue *)queue)->inner;
    if (!inner)
        return;
    plugin_fault fault = watch_watcher() ? check_items(queue) : FAULT_NONE;
    if (fault != FAULT_NONE)
        watch_watcher()->fail(fault);
    watch_enter(self, "in destroy");
    self->described.destroy(inner);
    (void)watch_queue(NULL);
    watch_leave();
}

void plugin_abandon_queue(void) {
    (void)watch_queue(NULL);
    watch_leave();
}

/* Equal texts share one setting, so that their plans compare equal. */
static rbfs_status parse(queue_plan *plan, const char *spec, rbfs_error *error) {
    plugin *self = plugin_of(plan->type);
    const char *colon = strchr(spec, ':'), *text = colon ? colon + 1 : "";
    if (strlen(self->type.name) + 1 + strlen(text) >= SPEC_TEXT || !plugin_text_is_line(text))
        return FAIL(error, RBFS_INVALID, "the spec '%s' must be one line of UTF-8, under %d bytes",
                    text_excerpt(span_of(spec)).text, SPEC_TEXT);
    plugin_setting *setting = self->settings;
    while (setting && strcmp(setting->text, text) != 0)
        setting = setting->next;
    if (!setting) {
        if (!(setting = alloc_array(1, sizeof *setting + strlen(text) + 1)))
            return FAIL_MEMORY(error);
        *setting = (plugin_setting){self, self->settings};
        memcpy(setting->text, text, strlen(text) + 1);
        self->settings = setting;
    }
    plan->parameters.value[0] = (uintptr_t)setting;
    return RBFS_OK;
}

static void format(const queue_plan *plan, char spec[SPEC_TEXT]) {
    const char *text = setting_of(plan->parameters.value)->text;
    snprintf(spec, SPEC_TEXT, "%s%s%s", plan->type->name, *text ? ":" : "", text);
}

static uint64_t bound(const uint64_t *parameters, unsigned workers, size_t batch) {
    const plugin_setting *setting = setting_of(parameters);
    watch_enter(setting->owner, "in bound");
    uint64_t result = setting->owner->described.bound(workers, batch, setting->text);
    watch_leave();
    return result;
}

void plugin_make_type(plugin *self) {
    static const queue_order orders[] = {[RBFS_ORDER_FIFO] = ORDER_FIFO,
                                         [RBFS_ORDER_PRIORITY] = ORDER_PRIORITY,
                                         [RBFS_ORDER_STACK] = ORDER_LIFO};
    const rbfs_plugin *given = &self->described;
    self->type = (queue_type){
        .name = given->name,
        .family = PLUGIN_FAMILY,
        .summary = given->summary                    ? given->summary
                   : plugin_text_is_line(self->file) ? self->file
                                                     : "a plug-in",
        .order = orders[given->order],
        .progress = given->lock_free ? PROGRESS_LOCK_FREE : PROGRESS_BLOCKING,
        .spurious_empty = given->may_miss_items,
        .parse = parse,
        .format = format,
        .bound = given->strict  ? strict_bound
                 : given->bound ? bound
                                : NULL,
        .bound_formula = given->strict ? "0" : "computed by the plug-in",
        .queue_bytes = sizeof(plugin_queue),
        .handle_bytes = sizeof(plugin_handle),
        .init = init,
        .destroy = destroy,
        .operations = {enqueue, dequeue, given->enqueue_batch ? enqueue_batch : NULL,
                       given->dequeue_batch ? dequeue_batch : NULL},
    };
}
