/* Records what the plug-ins are doing, so that a command can name one that crashes, hangs or
 * mishandles items. Nothing is recorded until a watcher is set, and from then on only one queue of
 * a plug-in may exist at a time. app/plugin_guard.c is the watcher. */
#ifndef LAB_PLUGINS_WATCH_H
#define LAB_PLUGINS_WATCH_H

#include "lab/plugins/plugin.h"

typedef enum plugin_fault {
    FAULT_NONE,
    FAULT_LOST_ITEMS,
    FAULT_EXTRA_ITEMS, /* it returned more items than it was given */
    FAULT_WRONG_ITEMS, /* it returned as many as it was given, but not the same ones */
    FAULT_FULL_IN_SEARCH,
    FAULT_FULL_WHILE_EMPTY,
    FAULT_HANG
} plugin_fault;

typedef struct plugin_watcher {
    void (*prepare_thread)(void); /* runs on each thread before its first call of a queue */
    void (*fail)(plugin_fault);   /* ends the process */
} plugin_watcher;

/* Call this before any plug-in is loaded, and before any other thread starts. */
void watch_start(const plugin_watcher *watcher);
const plugin_watcher *watch_watcher(void); /* NULL if there is none */

/* One worker's calls of the queue that exists now.
 *
 * Memory order: only the worker writes its counts, with release stores, and watch_sample reads them
 * with acquire loads. An item is counted in `offered` before its enqueue, and in `taken` after its
 * dequeue. So whoever has seen it in `taken` will also see it in `offered`. */
typedef struct call_counts {
    alignas(CACHE_LINE) _Atomic uint64_t calls; /* rises as a call begins, and again as it ends */
    _Atomic uint64_t offered, added, taken;
    _Atomic uint64_t checksum; /* the hashes of the added items, minus those of the taken ones */
} call_counts;

/* Starts the counts for a new queue at zero, and returns one for each of its workers. With a NULL
 * plan there is no queue. Returns NULL if there is no watcher. */
call_counts *watch_queue(const queue_plan *plan);

/* Bracket each call into a plug-in other than an enqueue or a dequeue. `place` completes a sentence
 * such as "it crashed ...", and must stay valid. */
void watch_enter(const plugin *self, const char *place);
void watch_leave(void);

/* Call this before freeing a plug-in that could not be loaded. */
void watch_forget(void);

/* These two are safe in a signal handler. The first gives the plug-in that ran last, and the second
 * what it is doing now. Each may be NULL. */
const plugin *watch_plugin(void);
const char *watch_place(void);

typedef struct plugin_sample {
    uint64_t generation; /* samples are comparable only if they agree on this */
    bool entered;        /* it was taken between watch_enter and watch_leave */
    bool instrumented;   /* the plug-in is a twin, which runs much slower than real time */
    bool simulated;
    unsigned workers;                         /* 0 if there is no queue */
    uint64_t offered, added, taken, checksum; /* summed over the workers */
    uint64_t calls[MAX_WORKERS];              /* odd for a worker that is in a call */
} plugin_sample;

/* Any thread may call this. The sums are exact only if no item moves meanwhile. */
void watch_sample(plugin_sample *sample);

/* Judges exact sums, of a queue that has reported that it is empty. */
plugin_fault sample_item_fault(const plugin_sample *sample);

#endif
