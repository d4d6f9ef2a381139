#include "lab/check/strategy.h"

strategy strategy_draw(uint64_t seed, size_t calls) {
    strategy self = {random_start(seed, 3)};
    random_stream *random = &self.random;
    self.switches_at_plain_accesses = !random_below(random, 8);
    self.steps_per_drain = random_below(random, 2) ? 4U << random_below(random, 9) : 0;
    self.detects_races = !random_below(random, 3);
    self.is_walk = random_below(random, 2);
    /* PCT needs the number of steps in advance, so each schedule guesses how many a call takes. */
    uint32_t steps = (uint32_t)calls * (2U << random_below(random, 4));
    for (uint32_t at = 1 + random_below(random, MAX_PRIORITY_CHANGES); at--;)
        self.changes[at] = 1 + random_below(random, steps);
    for (unsigned worker = 0; worker < CHECK_MAX_WORKERS; worker++) {
        self.priorities[worker] = random_below(random, UINT32_MAX);
        self.steps_per_switch[worker] = 2U << 2 * random_below(random, 4);
    }
    return self;
}

unsigned strategy_pick(strategy *self, uint32_t workers) {
    for (uint32_t skip = random_below(&self->random, (uint32_t)__builtin_popcount(workers));
         skip--;)
        workers &= workers - 1;
    return (unsigned)__builtin_ctz(workers);
}

unsigned strategy_yield(strategy *self, unsigned running, uint32_t runnable) {
    uint32_t others = runnable & ~(1U << running);
    if (!others)
        return running;
    if (self->is_walk)
        return strategy_pick(self, others);
    self->priorities[running] = --self->lowest;
    unsigned best = running;
    for (; others; others &= others - 1) {
        unsigned worker = (unsigned)__builtin_ctz(others);
        best = self->priorities[worker] > self->priorities[best] ? worker : best;
    }
    return best;
}

unsigned strategy_step(strategy *self, unsigned running, uint32_t runnable) {
    bool switches = self->is_walk && !random_below(&self->random, self->steps_per_switch[running]);
    self->step++;
    for (size_t at = 0; !self->is_walk && at < MAX_PRIORITY_CHANGES; at++)
        switches |= self->changes[at] == self->step;
    return switches ? strategy_yield(self, running, runnable) : running;
}
