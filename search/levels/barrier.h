/* How the workers of the exact search keep in step, and divide their work.
 *
 * Between two phases they meet: each writes a summary, and reads everybody's. All then know the
 * same and make the same plan, so a meeting takes one trip between the cores and nobody plans for
 * the others. */
#ifndef SEARCH_LEVELS_BARRIER_H
#define SEARCH_LEVELS_BARRIER_H

#include "base/common/memory.h"
#include "search/kernels/bitmap.h"

#include <stdalign.h>
#include <stdatomic.h>

/* A worker's part of the next frontier, or the sum of those parts. */
typedef struct level_summary {
    const uint32_t *vertices;
    size_t count;
    uint64_t arcs;    /* an estimate */
    id_range ids;     /* likewise; or, between the phases of a dense step, those marked */
    uint32_t meeting; /* a vertex that both sides have reached, or RBFS_NO_VERTEX */
    rbfs_status status;
    bool disband; /* worker 0 will go on alone */
    bool last;    /* with a border: the whole search ends with this level */
} level_summary;

/* What a worker shows to the others. It has two of each and uses them in turn, so that one can be
 * written while a slower worker still reads the other. */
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
    unsigned spin_limit; /* pauses before a waiting worker offers its core to others */
    uint64_t round;      /* meetings so far */
} barrier_member;

/* Returns when all have posted. What any did before happens before what any does after. */
void barrier_wait(barrier_member *self, const level_summary *summary);

/* A worker's summary at the latest meeting. */
static inline const level_summary *barrier_summary_of(const barrier_member *self, unsigned worker) {
    return &self->slots[worker].summaries[self->round % 2].summary;
}

/* Work on the numbers below `total`. Each worker has a share, which it does first, and then it
 * helps the others a grain at a time. The first grain of a share is always left to its owner. */
typedef struct shared_loop {
    size_t total, grain;
    /* Optional: where the first `preferred_count` workers would like their shares to start. */
    const size_t *preferred_starts;
    unsigned preferred_count;
    void (*work)(void *context, size_t begin, size_t end);
    void *context;
} shared_loop;

/* All workers call it with the same job but for the context, and between two meetings with at most
 * one job that has several grains. */
void share_loop(barrier_member *self, const shared_loop *job);

#endif
