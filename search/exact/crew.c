/* Memory order: a post's round is stored with release and awaited with acquire, which makes a
 * meeting a barrier. A post or counter is reused two meetings later, and by then the one between
 * has shown that all are done with it. The counters only divide work, so they are relaxed. */
#include "search/exact/crew.h"

#include "base/common/spin.h"
#include "base/machine/team.h"

void crew_meet(crew_member *self, const crew_post *post) {
    uint64_t round = ++self->round;
    crew_seat *own = &self->seats[self->index];
    atomic_store_explicit(&own->taken[round % 2].count, 0, memory_order_relaxed);
    own->posts[round % 2].post = *post;
    atomic_store_explicit(&own->posts[round % 2].round, round, memory_order_release);
    for (unsigned other = 0; other < self->workers; other++)
        __builtin_prefetch(&self->seats[other].posts[round % 2]);
    unsigned waited = 0;
    for (crew_seat *other = self->seats; other < self->seats + self->workers; other++)
        while (atomic_load_explicit(&other->posts[round % 2].round, memory_order_acquire) != round)
            spin_then_yield(&waited, self->patience);
}

/* A wish is met if it is nearly fair. A worker then keeps what it found, in its own caches. */
static size_t share_start(const crew_member *self, const crew_job *job, unsigned worker) {
    size_t fair = job->total * worker / self->workers, slack = job->total / self->workers / 8;
    if (!worker || worker >= job->wishes)
        return fair;
    return MIN(MAX(job->wished[worker], fair - slack), fair + slack);
}

static void take_grains(crew_member *self, const crew_job *job, unsigned owner) {
    size_t first = share_start(self, job, owner), last = share_start(self, job, owner + 1);
    size_t open = first + MIN(job->grain, last - first);
    if (owner == self->index)
        job->work(job->context, first, open);
    _Atomic size_t *taken = &self->seats[owner].taken[self->round % 2].count;
    for (size_t begin, end;
         open < last && claim_range(taken, last - open, job->grain, &begin, &end);)
        job->work(job->context, open + begin, open + end);
}

void crew_share(crew_member *self, const crew_job *job) {
    unsigned owners = job->grain < job->total ? self->workers : 1;
    for (unsigned at = 0; at < owners; at++)
        take_grains(self, job, (self->index + at) % self->workers);
}
