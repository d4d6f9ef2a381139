/* The counts are static, so a sample never reads memory that a queue has freed. */
#include "lab/plugins/watch.h"

static const plugin_watcher *current_watcher;

/* A signal handler cannot take the lock, so the fields that it reads are also atomic. They are
 * sequentially consistent, so a reader of `latest` sees the plug-in's file. */
static struct {
    spin_lock lock; /* guards the rest, and the resetting of `counts` */
    _Atomic(const plugin *) latest;
    _Atomic(const char *) place;
    _Atomic unsigned workers;
    uint64_t generation;
    bool instrumented, simulated;
} state;

static call_counts counts[MAX_WORKERS];

void watch_start(const plugin_watcher *watcher) {
    current_watcher = watcher;
}

const plugin_watcher *watch_watcher(void) {
    return current_watcher;
}

call_counts *watch_queue(const queue_plan *plan) {
    if (!current_watcher)
        return NULL;
    spin_acquire(&state.lock);
    state.generation++;
    state.workers = plan ? plan->workers : 0;
    state.simulated = plan && plan->simulated;
    memset(counts, 0, state.workers * sizeof *counts);
    spin_release(&state.lock);
    return counts;
}

void watch_enter(const plugin *self, const char *place) {
    if (!current_watcher)
        return;
    spin_acquire(&state.lock);
    state.generation++;
    state.latest = self;
    state.place = place;
    state.instrumented = self && self->library.runtime;
    spin_release(&state.lock);
}

void watch_leave(void) {
    watch_enter(state.latest, NULL);
}

void watch_forget(void) {
    watch_enter(NULL, NULL);
}

const plugin *watch_plugin(void) {
    return state.latest;
}

const char *watch_place(void) {
    const char *place = state.place;
    return place || !state.workers ? place : "during a run";
}

void watch_sample(plugin_sample *sample) {
    spin_acquire(&state.lock);
    *sample = (plugin_sample){state.generation, state.place != NULL, state.instrumented,
                              state.simulated, state.workers};
    for (unsigned at = 0; at < sample->workers; at++) {
        sample->calls[at] = atomic_load_explicit(&counts[at].calls, memory_order_acquire);
        sample->offered += atomic_load_explicit(&counts[at].offered, memory_order_acquire);
        sample->added += atomic_load_explicit(&counts[at].added, memory_order_acquire);
        sample->taken += atomic_load_explicit(&counts[at].taken, memory_order_acquire);
        sample->checksum += atomic_load_explicit(&counts[at].checksum, memory_order_acquire);
    }
    spin_release(&state.lock);
}

plugin_fault sample_item_fault(const plugin_sample *sample) {
    return sample->taken < sample->added   ? FAULT_LOST_ITEMS
           : sample->taken > sample->added ? FAULT_EXTRA_ITEMS
           : sample->checksum              ? FAULT_WRONG_ITEMS
                                           : FAULT_NONE;
}
