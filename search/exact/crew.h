/* How the workers of the exact search keep in step, and divide their work.
 *
 * Between two phases they meet: each writes a post, and reads everybody's. All then know the same
 * and make the same plan, so a meeting takes one trip between the cores and nobody plans for the
 * others. */
#ifndef SEARCH_EXACT_CREW_H
#define SEARCH_EXACT_CREW_H

#include "base/common/memory.h"
#include "search/expand/marks.h"

#include <stdalign.h>
#include <stdatomic.h>

/* A worker's part of the next frontier, or the sum of those parts. */
typedef struct crew_post {
    const uint32_t *vertices;
    size_t count;
    uint64_t arcs;    /* an estimate */
    id_span ids;      /* likewise; or, between the phases of a dense step, those marked */
    uint32_t meeting; /* a vertex that both waves have reached, or RBFS_NO_VERTEX */
    rbfs_status status;
    bool disband; /* worker 0 will go on alone */
    bool last;    /* with a border: the whole search ends with this level */
} crew_post;

/* What a worker shows to the others. It has two of each and uses them in turn, so that one can be
 * written while a slower worker still reads the other. */
typedef struct crew_seat {
    struct {
        alignas(CACHE_LINE) _Atomic uint64_t round;
        crew_post post;
    } posts[2];
    struct {
        alignas(CACHE_LINE) _Atomic size_t count;
    } taken[2];
} crew_seat;

typedef struct crew_member {
    crew_seat *seats;
    unsigned index, workers;
    unsigned patience; /* pauses before a waiting worker offers its core to others */
    uint64_t round;    /* meetings so far */
} crew_member;

/* Returns when all have posted. What any did before happens before what any does after. */
void crew_meet(crew_member *self, const crew_post *post);

/* A worker's post at the latest meeting. */
static inline const crew_post *crew_post_of(const crew_member *self, unsigned worker) {
    return &self->seats[worker].posts[self->round % 2].post;
}

/* Work on the numbers below `total`. Each worker has a share, which it does first, and then it
 * helps the others a grain at a time. The first grain of a share is always left to its owner. */
typedef struct crew_job {
    size_t total, grain;
    /* Optional: where the first `wishes` workers would like their shares to start. */
    const size_t *wished;
    unsigned wishes;
    void (*work)(void *context, size_t begin, size_t end);
    void *context;
} crew_job;

/* All workers call it with the same job but for the context, and between two meetings with at most
 * one job that has several grains. */
void crew_share(crew_member *self, const crew_job *job);

#endif
