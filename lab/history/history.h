/* A history is a list of calls on a queue, with their results and times. The calls are drawn from a
 * seed before any is made. They run in three phases: a sequential set-up, the workers' calls, and a
 * drain, which takes what is left. judge.h then says whether the queue kept its claims.
 *
 * The conformance tests and `rbfs check` both use this folder. */
#ifndef LAB_HISTORY_HISTORY_H
#define LAB_HISTORY_HISTORY_H

#include "queues/measure/rank_error.h"
#include "queues/registry.h"

#include <rbfs/channel.h>

enum { HISTORY_MAX_BATCH = 64, HISTORY_MAX_PORTS = 16 };

typedef struct scenario {
    unsigned workers;
    bool concurrent; /* else the workers take turns, and no calls overlap */
    unsigned calls;  /* by each worker */
    size_t batch;    /* the longest batch; lengths are random */
    unsigned enqueue_percent;
    uint64_t seed;

    /* The set-up passes `warm_up` items through the queue, and then leaves `prefill` items in it.
     */
    unsigned warm_up, prefill;
    unsigned streak;  /* a worker repeats the kind of its last call for about so many calls more */
    bool has_roles;   /* some workers only enqueue, and some only dequeue */
    bool small_items; /* which are easier to read; otherwise items use all 63 bits */

    /* If not 0, the calls go to a channel of this capacity over the queue: see channel_calls.h. */
    uint64_t channel_capacity;
    double longest_wait; /* the timeout of half the calls; only a scheduler can afford no limit */
} scenario;

typedef struct history_call {
    unsigned worker;
    bool enqueues;
    bool skipped; /* left out, to make a failing history shorter */
    size_t asked, moved;
    uint64_t *items;
    rbfs_status status; /* of an enqueue, or of any call on a channel */
    interval time;      /* on the history's clock; 0 if it has not begun, or not ended */

    /* Only for a channel. A worker opens a port in its first call, and after it has dropped one. */
    double timeout;
    bool closes; /* it closes the channel instead of receiving */
    bool reserves, drops_port;
} history_call;

typedef struct history {
    scenario plan;
    rbfs_queue *queue;
    history_call *calls;
    size_t first_of_workers, first_of_drain, count, capacity;

    /* Each item has an id, which is its index among the enqueued `items`. */
    uint64_t *items, *next_item;
    size_t id_count;
    uint64_t id_modulus;
    _Atomic uint64_t time;

    const struct channel_functions *functions; /* the real ones, unless the caller replaces them */
    rbfs_channel *channel;
    rbfs_port *ports[HISTORY_MAX_PORTS];

    /* Optional. They run just before a call's start is timed, and just before its end is. */
    void (*before_call)(history_call *call);
    void (*after_call)(history_call *call);
} history;

/* The caller must call history_free, even after a failure. */
rbfs_status history_create(history *self, scenario plan, queue_order order, rbfs_error *error);
void history_free(history *self);

/* The id of an item, which is id_count or more if no call was to enqueue it. */
size_t history_id_of(const history *self, uint64_t item);

/* The first phase. It forgets the results of any earlier run. */
rbfs_status history_set_up(history *self, rbfs_queue *queue);

/* The second phase is either all the workers in turns, or each of them concurrently. */
void history_run_in_turns(history *self);
void history_run_worker(history *self, unsigned worker);

/* A channel is closed before it is drained, by one more worker than the scenario has. */
void history_close_channel(history *self);
void history_drain(history *self);

/* From threads.c: runs all three phases, with real threads if the scenario is concurrent. It
 * installs a handler for SIGUSR1. */
rbfs_status history_run(history *self, rbfs_queue *queue, rbfs_error *error);

#endif
