/* A worker of a queue-driven search, and the ways in which it can expand a batch. */
#ifndef SEARCH_WORKLIST_WORKER_H
#define SEARCH_WORKLIST_WORKER_H

#include "search/governor.h"
#include "search/kernels/bitmap.h"
#include "search/request.h"
#include "search/worklist/item_code.h"
#include "search/worklist/level_lock.h"

enum {
    MIN_BATCH = 16,     /* that following the frontier can lead to */
    BITMAP_BATCHES = 8, /* the most whose marks a worker gathers, unless it keeps pace */
};

/* What the workers of one run have in common. */
typedef struct worklist_state {
    const rbfs_graph *graph;
    const search_request *request;
    distance_map *maps[2]; /* the second is NULL unless it runs from both ends */
    bool lowering;         /* distances can fall; otherwise a vertex keeps its first */
    bool by_levels;        /* the workers keep to one distance at a time */

    /* For lowering. */
    item_code code;
    uint64_t tentative_bit; /* the code's, or 0 if the search is a correcting one */
    uint64_t overflow_key;  /* from here on, a distance may be too far for its map */
    atomic_bool overflowed;
    _Atomic uint64_t best; /* the bits of the shortest length known to the target, or the limit */

    /* With a border. */
    struct worklist_worker *workers;
    spin_lock border_lock;
    _Atomic uint64_t horizon; /* the bits of the furthest distance to expand for now */

    unsigned spin_limit;
    atomic_bool stop;
    atomic_bool together; /* whether the whole team is wanted; worker 0 decides */
    _Atomic rbfs_status status;
    alignas(CACHE_LINE) _Atomic uint64_t outstanding;
    alignas(CACHE_LINE) parallelism_governor governor; /* this and the rest are worker 0's */
    uint64_t weighed, work_in_each; /* items finished when it last weighed, and those then ahead */
    uint64_t next_weighing;         /* by weight: once it has made so many items */
} worklist_state;

typedef struct worklist_worker {
    alignas(CACHE_LINE) worklist_state *run;
    const rbfs_graph *graph;
    const search_request *request;
    uint32_t *distances;
    rbfs_handle *handle;
    unsigned index;
    bool alone; /* no other worker is running */
    pace pace;

    /* The items in hand. Those from `done` on are not expanded yet. */
    uint64_t *batch;
    size_t done, batch_count, batch_capacity;
    size_t wanted; /* how many it asks the queue for */
    size_t share;  /* and how many of one distance it expects to get in all */

    frontier_bitmap bitmap;
    size_t bitmap_count;      /* vertices whose neighbours they are */
    uint32_t bitmap_distance; /* of all those */
    uint64_t bitmap_backoff;  /* what marks have cost beyond their worth, in arcs */

    /* Discoveries. Those from `sent` on are not in the queue yet. */
    uint64_t *found;
    size_t sent, found_count, found_capacity;

    /* With a border. */
    halo_message *letters, *arrivals; /* to post at the end of the step, and the latest to come */
    size_t letter_count, letter_capacity;
    uint64_t next_poll;     /* once it has finished so many items */
    _Atomic uint64_t stand; /* the bits of the distance in hand, which is infinite for none */

    uint64_t credit; /* counted as outstanding, but standing for no item */
    uint64_t expanded;
    uint64_t steps, next_check; /* of whether the run is cancelled; weighed as vertices expanded */
} worklist_worker;

/* Each adds discoveries to `found`. RBFS_FULL means that the distances have overflowed
 * a narrow map. */
typedef rbfs_status batch_expansion(worklist_worker *self, uint64_t *items, size_t count);
batch_expansion expand_label_correcting;

/* It may hold discoveries back as marks, until a batch of a further distance or an empty one. */
batch_expansion expand_relaxed;

/* The same two for letters, of which each run is all offers or all orders. */
typedef rbfs_status letter_expansion(worklist_worker *self, const halo_message *letters,
                                     size_t count, bool offers);
letter_expansion receive_lowering, receive_relaxed;

/* It queues each discovery at once. */
batch_expansion expand_plain;

/* For a lone relaxed worker that holds all the work there is, and fewer than NARROW_VERTICES. It
 * goes on without the queue for as long as the frontier stays small. */
batch_expansion expand_serial;

typedef enum step_result {
    STEP_WORKED,
    STEP_WAITING, /* it has items, but must wait for nearer ones */
    STEP_IDLE,
    STEP_LEFT, /* the team is to join, or to leave */
    STEP_FINISHED,
} step_result;

step_result worker_step(worklist_worker *self);

/* After each step, on the calling thread only. */
void worker_check_cancelled(worklist_worker *self, step_result last);

/* Takes steps until one is STEP_LEFT or STEP_FINISHED. */
void worker_run(worklist_worker *self);

/* During an expansion: queues a discovery, or failing that adds it to `found`. Returns false for
 * lack of memory. */
bool worker_enqueue_now(worklist_worker *self, uint64_t item);

/* Counts the items that it has finished and made. */
void worker_count_items(worklist_worker *self, size_t finished, size_t made);

/* The items of all workers. Exact only while the others are idle. */
static inline uint64_t items_left(const worklist_worker *self) {
    return atomic_load_explicit(&self->run->outstanding, memory_order_relaxed) - self->credit;
}

/* Ends the run for all workers. */
step_result run_finish(worklist_state *run, rbfs_status status);

static inline bool worker_reserve(worklist_worker *self, size_t more) {
    return self->found_count + more <= self->found_capacity ||
           array_reserve(&self->found, &self->found_capacity, self->found_count + more,
                         sizeof *self->found);
}

#endif
