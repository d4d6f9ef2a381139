/* The queue_type of a plug-in, which passes each call on to the plug-in's function.
 *
 * Each worker also counts its calls, in its own handle, so that a watchdog can tell a plug-in that
 * hangs from one that has lost items. Memory order: only the worker writes its counts, and the
 * watchdog only needs to see them eventually, so they are relaxed. A lock keeps the watched queue
 * from being destroyed while its counts are read. */
#include "lab/plugins/plugin.h"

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
    _Atomic uint64_t calls, added, taken; /* `calls` is odd during one */
} plugin_handle;

static struct {
    spin_lock lock;
    const rbfs_queue *queue;
    _Atomic(const plugin *) active;
    _Atomic uint64_t lifetime;
} watched;

static inline void count_up(_Atomic uint64_t *count, uint64_t more) {
    atomic_store_explicit(count, atomic_load_explicit(count, memory_order_relaxed) + more,
                          memory_order_relaxed);
}

static inline plugin_handle *begin_call(rbfs_handle *handle) {
    plugin_handle *self = (plugin_handle *)handle;
    count_up(&self->calls, 1);
    return self;
}

static inline size_t end_call(plugin_handle *self, _Atomic uint64_t *items, size_t moved) {
    count_up(items, moved);
    count_up(&self->calls, 1);
    return moved;
}

static rbfs_status enqueue(rbfs_handle *handle, uint64_t item) {
    plugin_handle *self = begin_call(handle);
    bool added = self->functions->enqueue(self->inner, handle->worker, item);
    return end_call(self, &self->added, added) ? RBFS_OK : RBFS_FULL;
}

static bool dequeue(rbfs_handle *handle, uint64_t *item) {
    plugin_handle *self = begin_call(handle);
    bool taken = self->functions->dequeue(self->inner, handle->worker, item);
    return end_call(self, &self->taken, taken);
}

static rbfs_status enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                 size_t *added) {
    plugin_handle *self = begin_call(handle);
    size_t moved = self->functions->enqueue_batch(self->inner, handle->worker, items, count);
    *added = end_call(self, &self->added, MIN(moved, count));
    return *added == count ? RBFS_OK : RBFS_FULL;
}

static size_t dequeue_batch(rbfs_handle *handle, uint64_t *items, size_t count) {
    plugin_handle *self = begin_call(handle);
    size_t moved = self->functions->dequeue_batch(self->inner, handle->worker, items, count);
    return end_call(self, &self->taken, MIN(moved, count));
}

static const plugin_setting *setting_of(const uint64_t *parameters) {
    return (const plugin_setting *)(uintptr_t)parameters[0];
}

static void watch(const rbfs_queue *queue) {
    spin_acquire(&watched.lock);
    watched.queue = queue;
    spin_release(&watched.lock);
}

static rbfs_status init(rbfs_queue *queue, rbfs_error *error) {
    const plugin_setting *setting = setting_of(queue->plan.parameters.value);
    const plugin *self = watched.active = setting->owner;
    watched.lifetime |= 1;
    void *inner = self->described.create(queue->plan.workers, setting->text);
    watched.lifetime++;
    if (!(((plugin_queue *)queue)->inner = inner))
        return FAIL(error, *setting->text ? RBFS_INVALID : RBFS_BAD_INPUT,
                    "the plug-in %s (%s) made no queue for %u workers and the parameters '%s'",
                    self->type.name, self->file, queue->plan.workers, setting->text);
    for (unsigned worker = 0; worker < queue->plan.workers; worker++) {
        plugin_handle *handle = (plugin_handle *)queue->handles[worker];
        handle->inner = inner;
        handle->functions = &self->described;
    }
    watch(queue);
    return RBFS_OK;
}

static void destroy(rbfs_queue *queue) {
    watch(NULL);
    watched.lifetime |= 1;
    if (((plugin_queue *)queue)->inner)
        plugin_of(queue->plan.type)->described.destroy(((plugin_queue *)queue)->inner);
    watched.lifetime++;
    watched.active = NULL;
}

void plugin_abandon_queue(void) {
    watch(NULL);
    watched.lifetime += watched.lifetime % 2;
    watched.active = NULL;
}

const plugin *plugin_active(void) {
    return watched.active;
}

plugin_activity plugin_activity_now(void) {
    plugin_activity sum = {watched.active, watched.lifetime};
    spin_acquire(&watched.lock);
    for (unsigned at = 0; watched.queue && at < watched.queue->plan.workers; at++) {
        plugin_handle *handle = (plugin_handle *)watched.queue->handles[at];
        uint64_t calls = atomic_load_explicit(&handle->calls, memory_order_relaxed);
        sum.calls += calls;
        sum.inside += calls % 2;
        sum.added += atomic_load_explicit(&handle->added, memory_order_relaxed);
        sum.taken += atomic_load_explicit(&handle->taken, memory_order_relaxed);
    }
    spin_release(&watched.lock);
    return sum;
}

/* Equal texts share one setting, so that their plans compare equal. */
static rbfs_status parse(queue_plan *plan, const char *spec, rbfs_error *error) {
    plugin *self = plugin_of(plan->type);
    const char *colon = strchr(spec, ':'), *text = colon ? colon + 1 : "";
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
    return setting->owner->described.bound(workers, batch, setting->text);
}

void plugin_make_type(plugin *self) {
    static const queue_order orders[] = {[RBFS_ORDER_FIFO] = ORDER_FIFO,
                                         [RBFS_ORDER_PRIORITY] = ORDER_PRIORITY,
                                         [RBFS_ORDER_STACK] = ORDER_LIFO};
    const rbfs_plugin *given = &self->described;
    self->type = (queue_type){
        .name = given->name,
        .family = PLUGIN_FAMILY,
        .summary = given->summary ? given->summary : self->file,
        .order = orders[given->order],
        .progress = given->lock_free ? PROGRESS_LOCK_FREE : PROGRESS_BLOCKING,
        .spurious_empty = given->may_miss_items,
        .parse = parse,
        .format = format,
        .bound = given->strict  ? strict_bound
                 : given->bound ? bound
                                : NULL,
        .bound_formula = "its own function's",
        .queue_bytes = sizeof(plugin_queue),
        .handle_bytes = sizeof(plugin_handle),
        .init = init,
        .destroy = destroy,
        .operations = {enqueue, dequeue, given->enqueue_batch ? enqueue_batch : NULL,
                       given->dequeue_batch ? dequeue_batch : NULL},
    };
}
