/* The barrier of the level-synchronous search, and how its workers divide a loop.
 *
 * At a barrier each worker publishes a summary, and reads all the others'. They then know the same
 * facts and make the same plan, so no leader needs a second round to announce one. */
#ifndef SEARCH_LEVELS_BARRIER_H
#define SEARCH_LEVELS_BARRIER_H

#include "base/common/memory.h"
#include "search/kernels/bitmap.h"

#include <stdalign.h>
#include <stdatomic.h>

/* A worker's segment of the next frontier, or all the segments together. */
typedef struct level_summary {
    const uint32_t *vertices;
    size_t count;
    uint64_t arcs;    /* an estimate */
    id_range ids;     /* an estimate; or from level_publish_bitmaps, the range of the set bits */
    uint32_t meeting; /* a vertex that both sides have reached, or RBFS_NO_VERTEX */
    rbfs_status status;
    bool disband; /* worker 0 will go on alone */
    bool is_last; /* the search ends with this level */
} level_summary;

/* What a worker publishes: its summary, and how much of its share of a loop is taken. Even and odd
 * rounds use different copies, so that one is written while a slower worker reads the other. */
typedef struct barrier_slot {
    struct {
        alignas(CACHE_LINE) _Atomic uint64_t round;
        level_summary summary;
    } summaries[2];
    struct {
        alignas(CACHE_LINE) _Atomic size_t count;
    } taken[2];
} barrier_slot;

typedef struct barrier_member {
    barrier_slot *slots;
    unsigned index, workers;
    unsigned spin_limit; /* pauses before a waiting worker yields its core */
    uint64_t round;      /* barriers passed so far */
} barrier_member;

/* Returns when all workers have arrived. What any did before happens before what any does after. */
void barrier_wait(barrier_member *self, const level_summary *summary);

/* A worker's summary at the latest barrier. */
static inline const level_summary *barrier_summary_of(const barrier_member *self, unsigned worker) {
    return &self->slots[worker].summaries[self->round % 2].summary;
}

/* A parallel loop over the numbers below `total`. Each worker does its own share first, and then
 * steals from the others a grain at a time. A share's first grain is never stolen. */
typedef struct shared_loop {
    size_t total, grain;
    /* Optional: where the first `preferred_count` workers would like their shares to start. */
    const size_t *preferred_starts;
    unsigned preferred_count;
    void (*work)(void *context, size_t begin, size_t end);
    void *context;
} shared_loop;

/* All workers must pass the same loop, apart from its context. Between two barriers, at most one
 * loop may have more than one grain. */
void share_loop(barrier_member *self, const shared_loop *job);

#endif
