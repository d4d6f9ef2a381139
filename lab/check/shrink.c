#include "lab/check/shrink.h"

#include <fcntl.h>
#include <unistd.h>

enum { MAX_COST = 12000000, MAX_ATTEMPTS = 3000, SCHEDULES_PER_CHANGE = 16 };

typedef struct shrinker {
    failing_run *run;
    exploration *explored;
    rbfs_check *result;
    const char *fault;
    size_t events; /* in the shortest history so far */
    uint64_t cost_limit;
    unsigned attempts; /* since the last improvement */
    random_stream random;
    bool improved;
} shrinker;

static rbfs_status replay(const shrinker *self, uint64_t schedule_seed, rbfs_error *error) {
    failing_run *run = self->run;
    atomic_fetch_add_explicit(&self->result->progress, 1, memory_order_relaxed);
    TRY(explorer_create_queue(&run->plan, run->reuses_memory, error));
    TRY(explorer_run(&run->calls, schedule_seed, error));
    return explorer_destroy_queue(run->last_items, error);
}

static bool has_effort_left(const shrinker *self) {
    return self->explored->cost < self->cost_limit && self->attempts < MAX_ATTEMPTS &&
           !self->explored->has_timed_out;
}

static bool shows_same_fault(const shrinker *self) {
    const char *fault = self->explored->found.fault;
    return fault && strcmp(fault, self->fault) == 0 && !self->explored->has_timed_out;
}

static rbfs_status try_schedules(shrinker *self, bool *shorter, rbfs_error *error) {
    const exploration *explored = self->explored;
    *shorter = false;
    for (unsigned at = 0; at < SCHEDULES_PER_CHANGE && !*shorter && has_effort_left(self); at++) {
        uint64_t seed = at ? random_next(&self->random) : self->run->schedule_seed;
        self->attempts++;
        TRY(replay(self, seed, error));
        *shorter = shows_same_fault(self) && explored->events.count < self->events;
        if (*shorter) {
            self->improved = true;
            self->attempts = 0;
            self->events = explored->events.count;
            self->run->schedule_seed = seed;
        }
    }
    return RBFS_OK;
}

/* Leaves out a random range of the calls that are left, or none, which only varies the schedule. */
static rbfs_status try_change(shrinker *self, size_t *changed, rbfs_error *error) {
    history *run = &self->run->calls;
    size_t left = 0;
    for (size_t at = 0; at < run->first_of_drain; at++)
        if (!run->calls[at].skipped)
            changed[left++] = at;
    size_t count =
        random_below(&self->random, (uint32_t)(left >> random_below(&self->random, 8)) + 3);
    count = MIN(count, left);
    changed += random_below(&self->random, (uint32_t)(left - count + 1));
    for (size_t at = 0; at < count; at++)
        run->calls[changed[at]].skipped = true;
    bool shorter;
    TRY(try_schedules(self, &shorter, error));
    for (size_t at = 0; at < count; at++)
        run->calls[changed[at]].skipped = shorter;
    return RBFS_OK;
}

/* A failed assertion would otherwise print its message in every attempt. */
static void silence_output(void) {
    int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    if (nowhere < 0)
        return;
    (void)dup2(nowhere, STDOUT_FILENO);
    (void)dup2(nowhere, STDERR_FILENO);
    (void)close(nowhere);
}

/* The first report stands if a faulty queue takes the process down during the attempts. */
rbfs_status shrink_and_report(failing_run *run, exploration *explored, const queue_twin *twin,
                              rbfs_check *result, rbfs_error *error) {
    trace_report(&explored->events, &explored->found, twin, result);
    if (!run->calls.calls)
        return RBFS_OK;
    silence_output();
    shrinker self = {run,
                     explored,
                     result,
                     explored->found.fault,
                     explored->events.count,
                     .cost_limit = explored->cost + MAX_COST,
                     .random = random_start(result->seed, 4)};
    size_t *changed = alloc_array(run->calls.first_of_drain, sizeof *changed);
    rbfs_status status = changed ? RBFS_OK : FAIL_MEMORY(error);
    explored->is_impatient = true;
    while (status == RBFS_OK && has_effort_left(&self))
        status = try_change(&self, changed, error);
    explored->is_impatient = false;
    free(changed);
    if (status == RBFS_OK && self.improved)
        status = replay(&self, run->schedule_seed, error);
    if (status == RBFS_OK && self.improved && shows_same_fault(&self))
        trace_report(&explored->events, &explored->found, twin, result);
    return status;
}
