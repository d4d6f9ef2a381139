#include "base/machine/pipeline.h"

#include "base/common/assert.h"

#include <time.h>

/* The worker whose turn is next polls for a few milliseconds before it sleeps, because its wake-up
 * would delay all later items. The other workers sleep at once. */
enum { POLLS = 10000, SLEEP_NANOSECONDS = 100000 };

static bool may_run(pipeline *line, uint64_t number) {
    uint64_t end = atomic_load_explicit(&line->end, memory_order_relaxed);
    return !end || number < end;
}

bool pipeline_next(pipeline *line, uint64_t *number) {
    *number = atomic_fetch_add_explicit(&line->next_number, 1, memory_order_relaxed);
    return may_run(line, *number);
}

bool pipeline_enter(pipeline *line, ordered_section *section, uint64_t number) {
    for (unsigned rounds = 0, polls = 0;;) {
        uint64_t turn = atomic_load_explicit(section, memory_order_acquire);
        ASSERT(turn <= number); /* only this item can end its own turn */
        if (!may_run(line, number))
            return false;
        if (turn == number)
            return true;
        if (turn + 1 == number && polls < POLLS) {
            polls++;
            spin_wait(&rounds);
        } else {
            (void)nanosleep(&(struct timespec){.tv_nsec = SLEEP_NANOSECONDS}, NULL);
        }
    }
}

void pipeline_leave(ordered_section *section) {
    atomic_fetch_add_explicit(section, 1, memory_order_release);
}

void pipeline_end(pipeline *line, uint64_t number, rbfs_status status, const rbfs_error *error) {
    spin_acquire(&line->lock);
    if (may_run(line, number)) {
        atomic_store_explicit(&line->end, number + 1, memory_order_relaxed);
        if (status != RBFS_OK) {
            line->status = status;
            line->error = *error;
        }
    }
    spin_release(&line->lock);
}

rbfs_status pipeline_result(const pipeline *line, rbfs_error *error) {
    if (line->status != RBFS_OK && error)
        *error = line->error;
    return line->status;
}
