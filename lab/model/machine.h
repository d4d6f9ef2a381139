/* The state of the modelled machine, which only virtual_time.c and coherence.c use. */
#ifndef LAB_MODEL_MACHINE_H
#define LAB_MODEL_MACHINE_H

#include "base/common/random.h"
#include "lab/model/caches.h"
#include "lab/model/ready_heap.h"
#include "lab/model/virtual_time.h"
#include "lab/scheduler/fiber.h"

/* Steps and effort are counted in units of the real time that modelling one hit takes. */
enum {
    HITS_PER_SLOW_STEP = 3,
    HITS_PER_SWITCH = 10,
    HITS_PER_SAMPLE = 61, /* a prime, so that it does not keep in step with a loop */
    STEPS_BETWEEN_POLLS = 1 << 16,
    /* So many atomic operations and waits in a row, among which nobody writes or reads on into
     * memory, are taken for a hang. */
    MAX_FUTILE_STEPS = 1 << 23,
};

/* All times are in picoseconds. */
typedef struct virtual_worker {
    uint64_t clock;
    uint64_t stores_end; /* when its store buffer will be empty */
    uint64_t lookahead;  /* how far ahead of the earliest worker its next atomic operation may be */
    unsigned index, team_size;
    uint16_t socket_bit;
    fiber fiber;
    private_cache cache;
} virtual_worker;

typedef struct virtual_machine {
    virtual_worker *running, *workers;
    bool is_timing;
    uint64_t costs[COST_CACHE];
    uint64_t hits_to_sample, steps, next_poll, futile_steps, effort;
    line_table lines;
    time_profile *profile;
    ready_heap ready;

    virtual_settings settings;
    random_stream random;
    fiber caller;
    void (*task)(void *context);
    team_job *job;
    void *task_context, *job_context;
    unsigned at_barrier;
    uint64_t asleep_until; /* when the latest sleep ends */
    virtual_end end;
    const void *last_code;
} virtual_machine;

extern virtual_machine machine;

/* In virtual_time.c. */
_Noreturn void machine_end_task(virtual_end end);
void machine_switch_to(unsigned index);
void machine_check_for_end(const void *code);
void machine_sample_hit(const void *code);

/* In coherence.c: the calls of lab_runtime that touch memory. */
void coherence_access(const void *address, size_t size, bool writes, const void *code);
uint128 coherence_atomic(const atomic_call *call);
void coherence_prefetch(const void *address, bool writes, const void *code);

static inline void wait_for_turn(virtual_worker *self, uint64_t lookahead) {
    if (self->clock > ready_earliest(&machine.ready) + lookahead && machine.ready.count)
        machine_switch_to(ready_exchange(&machine.ready, self->index, self->clock));
}

static inline void count_steps(uint64_t steps, uint64_t picoseconds, const void *code) {
    if (machine.is_timing) {
        profile_add(machine.profile, code, picoseconds);
        machine.effort += steps;
    }
    if ((machine.steps += steps) > machine.next_poll)
        machine_check_for_end(code);
}

/* Every call from instrumented code ends in one of these two. Most calls are hits, so the profile
 * only gets a sample of those. `began` is the clock as it was when the call began. */
static inline void end_hit(virtual_worker *self, const void *code) {
    self->clock += machine.costs[COST_HIT];
    if (!--machine.hits_to_sample)
        machine_sample_hit(code);
}

static inline void end_step(const virtual_worker *self, uint64_t began, const void *code) {
    count_steps(HITS_PER_SLOW_STEP, self->clock - began, code);
}

#endif
