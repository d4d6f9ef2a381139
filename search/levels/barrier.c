/* Memory order: a summary's round is stored with release and awaited with acquire, which makes a
 * meeting a barrier. A summary or counter is reused two meetings later, and by then the one between
 * has shown that all are done with it. The counters only divide work, so they are relaxed. */
#include "search/levels/barrier.h"

#include "base/common/spin.h"
#include "base/machine/team.h"

void barrier_wait(barrier_member *self, const level_summary *summary) {
    uint64_t round = ++self->round;
    barrier_slot *own = &self->slots[self->index];
    atomic_store_explicit(&own->taken[round % 2].count, 0, memory_order_relaxed);
    own->summaries[round % 2].summary = *summary;
    atomic_store_explicit(&own->summaries[round % 2].round, round, memory_order_release);
    for (unsigned other = 0; other < self->workers; other++)
        __builtin_prefetch(&self->slots[other].summaries[round % 2]);
    unsigned waited = 0;
    for (barrier_slot *other = self->slots; other < self->slots + self->workers; other++)
        while (atomic_load_explicit(&other->summaries[round % 2].round, memory_order_acquire) !=
               round)
            spin_then_yield(&waited, self->spin_limit);
}

/* A wish is met if it is nearly fair. A worker then keeps what it found, in its own caches. */
static size_t share_start(const barrier_member *self, const shared_loop *job, unsigned worker) {
    size_t fair = job->total * worker / self->workers, slack = job->total / self->workers / 8;
    if (!worker || worker >= job->preferred_count)
        return fair;
    return MIN(MAX(job->preferred_starts[worker], fair - slack), fair + slack);
}

static void take_grains(barrier_member *self, const shared_loop *job, unsigned owner) {
    size_t first = share_start(self, job, owner), last = share_start(self, job, owner + 1);
    size_t open = first + MIN(job->grain, last - first);
    if (owner == self->index)
        job->work(job->context, first, open);
    _Atomic size_t *taken = &self->slots[owner].taken[self->round % 2].count;
    for (size_t begin, end;
         open < last && claim_range(taken, last - open, job->grain, &begin, &end);)
        job->work(job->context, open + begin, open + end);
}

void share_loop(barrier_member *self, const shared_loop *job) {
    unsigned owners = job->grain < job->total ? self->workers : 1;
    for (unsigned at = 0; at < owners; at++)
        take_grains(self, job, (self->index + at) % self->workers);
}
