/* The state of a worklist search, and the parts that its step (step.c) is put together from. */
#ifndef SEARCH_WORKLIST_WORKER_H
#define SEARCH_WORKLIST_WORKER_H

#include "search/governor.h"
#include "search/kernels/bitmap.h"
#include "search/waste.h"
#include "search/worklist/item.h"
#include "search/worklist/level_lock.h"

enum {
    MIN_BATCH = 16,     /* the smallest batch that pacing chooses */
    BITMAP_BATCHES = 8, /* an unpaced worker empties its bitmap after at most so many batches */
    TURNOVERS = 4, /* by weight, the governor takes so many queue lengths of items as one level */
};

typedef struct worklist_worker worklist_worker;

typedef enum step_result {
    STEP_WORKED,
    STEP_WAITING, /* the worker holds items, but must wait until nearer ones are done */
    STEP_IDLE,    /* it has found no item */
    STEP_STOPPED, /* the run is over */
} step_result;

/* An expansion method adds the items that it discovers to `found`. RBFS_FULL means that the
 * distances have outgrown a narrow map. */
typedef rbfs_status expansion_method(worklist_worker *self, const uint64_t *items, size_t count);
expansion_method expand_plain, expand_relaxed, expand_label_correcting;

/* A pacing policy (pacing.c) sets the batch size, and decides whether the team should work. */
typedef struct pacing_policy {
    /* Returns how many of the dequeued items may be expanded now. */
    size_t (*admit)(worklist_worker *self, const uint64_t *items, size_t count);
    void (*after_expansion)(worklist_worker *self);
} pacing_policy;

extern const pacing_policy paced_by_levels, paced_by_weight, unpaced;
size_t admit_all(worklist_worker *self, const uint64_t *items, size_t count);

/* The mean cost of expanding one of these items, by the cost model. */
uint64_t item_cost(const worklist_worker *self, const uint64_t *items, size_t count);

/* What the workers of one run share. */
typedef struct worklist_state {
    const rbfs_graph *graph;
    const search_request *request;
    distance_map *maps[2]; /* BACKWARD is NULL unless the search is bidirectional */
    worklist_worker *workers;

    /* The driver chooses these once for each run. */
    expansion_method *method;
    const pacing_policy *pacing;
    step_result (*expand)(worklist_worker *self, size_t count); /* worker_expand, or a hook's */
    item_code code;
    bool atomic_claims; /* workers may race to give one vertex different distances */
    bool may_hand_over; /* by hops for wide levels, and by weight when too much work is wasted */
    unsigned spin_limit;

    /* For label_correcting.c. */
    uint64_t tentative_bit; /* in a relaxed search by weight a distance's top bit, and else 0 */
    uint64_t overflow_key;  /* from this key on, adding a weight may overflow a distance */
    atomic_bool overflowed;
    _Atomic uint64_t best; /* as a double's bits, the best distance to the target, or the limit */

    /* For termination.h. */
    atomic_bool stop;
    atomic_bool team_wanted; /* only worker 0 changes it */
    atomic_bool wants_handover;
    _Atomic uint32_t wide_distance; /* by hops, the level for which a handover is wanted */
    _Atomic rbfs_status status;
    alignas(CACHE_LINE) _Atomic uint64_t outstanding;

    /* The work that the workers have reported so far; see search/waste.h. */
    alignas(CACHE_LINE) _Atomic uint64_t total_work, first_work;
    _Atomic uint64_t side_items[2]; /* each side's unfinished items, until the sides have met */

    /* Worker 0 keeps these for pacing.c. */
    alignas(CACHE_LINE) parallelism_governor governor;
    uint64_t finished_at_update; /* the items finished when the governor was last updated */
    uint64_t item_cost;          /* the estimate that it was then given for each item */
    uint64_t next_update;        /* by weight, update it when worker 0 has made so many items */
} worklist_state;

struct worklist_worker {
    alignas(CACHE_LINE) worklist_state *run;
    const rbfs_graph *graph;
    const search_request *request;
    uint32_t *distances;
    rbfs_handle *handle;
    unsigned index;
    bool alone;           /* no other worker is running */
    bool spins_when_idle; /* instead of backing off */
    level_lock lock;

    /* The dequeued items. Those from `done` on are not expanded yet. */
    uint64_t *batch;
    size_t done, batch_count, batch_capacity;
    size_t batch_size;  /* how many items it asks the queue for */
    size_t level_share; /* how many items of one distance it expects to get in all */

    /* The discovered items. Those from `sent` on are not in the queue yet. */
    uint64_t *found;
    size_t sent, found_count, found_capacity;

    /* Neighbours that relaxed.c has not claimed yet. */
    frontier_bitmap bitmap;
    size_t bitmap_count;      /* how many vertices have been expanded into the bitmap */
    uint32_t bitmap_distance; /* of all those vertices */
    uint64_t bitmap_backoff;  /* work lost to bitmaps, which must be paid off before the next */

    uint64_t credit;             /* its part of `outstanding` that stands for no item */
    uint64_t expanded, bypassed; /* vertices; the second counts those that skipped the queue */
    work_count unreported;
    uint64_t level_cost;        /* its estimate for the latest level that it entered */
    uint64_t steps, next_check; /* these time the checks for cancellation */
};

static inline bool worker_reserve(worklist_worker *self, size_t more) {
    return self->found_count + more <= self->found_capacity ||
           array_reserve(&self->found, &self->found_capacity, self->found_count + more,
                         sizeof *self->found);
}

/* Relaxed order is enough for these three. They only decide when worker 0 takes over, which it does
 * after the others have finished. */
static inline void run_ask_for_handover(worklist_state *run) {
    atomic_store_explicit(&run->wants_handover, true, memory_order_relaxed);
}

static inline work_count run_work(const worklist_state *run) {
    return (work_count){atomic_load_explicit(&run->total_work, memory_order_relaxed),
                        atomic_load_explicit(&run->first_work, memory_order_relaxed)};
}

/* Moves a count into the run's, and returns whether the budget for waste is now spent. */
static inline bool run_add_work(worklist_state *run, work_count *work) {
    atomic_fetch_add_explicit(&run->first_work, work->first, memory_order_relaxed);
    atomic_fetch_add_explicit(&run->total_work, work->total, memory_order_relaxed);
    *work = (work_count){0};
    return work_is_wasteful(run_work(run));
}

/* From step.c. worker_run takes steps until the run stops, the team is to join or leave, or a
 * handover is wanted. */
step_result worker_expand(worklist_worker *self, size_t count);
step_result worker_step(worklist_worker *self);
step_result worker_step_overlapping(worklist_worker *self);
void worker_check_cancelled(worklist_worker *self, step_result last); /* on the calling thread */
void worker_run(worklist_worker *self);

/* Expanding vertices and claiming them as separate calls, for distances that come through a hook.
 * Each adds to `found`, and returns false if memory runs out. */
bool relaxed_expand_vertices(worklist_worker *self, uint32_t distance, const uint32_t *vertices,
                             size_t count);
bool relaxed_claim(worklist_worker *self, uint32_t distance, uint32_t *vertices, size_t count);
bool correcting_expand(worklist_worker *self, active_vertices *active);
bool correcting_apply(worklist_worker *self, relaxation_list *list);

#endif
