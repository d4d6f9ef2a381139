/* On roads a level is a few hundred vertices, so an unpaced worker soon runs whole levels ahead of
 * the others, and its distance errors have little to do with the queue. A paced worker enters a new
 * distance only when no other is at, or waiting for, a nearer one. It does not wait for nearer
 * items that are still in the queue, so the queue's own error remains.
 *
 * This is group mutual exclusion (Joung 2000) with distances as the groups, by Dekker's flags. A
 * worker announces that it is at a distance, and then reads the others' slots. It steps back to
 * waiting if another is nearer, or has entered a different distance.
 *
 * Invariant: all workers that have entered are at one distance. Of two that enter at once, at least
 * one sees the other, because announcements are sequentially consistent. That also orders the
 * writes at one distance before those at the next. The nearest waiter enters as soon as those
 * inside leave, since no further one can pass it. The counts are only hints, so they are relaxed.
 */
#include "search/worklist/level_lock.h"

/* An announcement is twice a distance, plus one while the worker is only waiting. */
enum { WAITING = 1 };
#define AWAY UINT64_MAX

void level_lock_publish_counts(level_lock *self) {
    atomic_store_explicit(&self->own->made, self->counts.made, memory_order_relaxed);
    atomic_store_explicit(&self->own->finished, self->counts.finished, memory_order_relaxed);
}

static void announce(level_lock *self, uint64_t announcement) {
    if (announcement == self->announcement)
        return;
    self->announcement = announcement;
    level_lock_publish_counts(self);
    atomic_store_explicit(&self->own->announcement, announcement, memory_order_seq_cst);
}

void level_lock_init(level_lock *self, announcement_slot *slots, unsigned workers,
                     unsigned worker) {
    *self = (level_lock){slots, &slots[worker], workers};
    level_lock_leave(self);
}

bool level_lock_holds(const level_lock *self, uint32_t distance) {
    return self->announcement == 2 * (uint64_t)distance;
}

static bool may_enter(const level_lock *self, uint64_t announcement) {
    for (announcement_slot *slot = self->slots; slot < self->slots + self->workers; slot++) {
        uint64_t other = atomic_load_explicit(&slot->announcement, memory_order_seq_cst);
        if (other < announcement || (other > announcement && !(other & WAITING)))
            return false;
    }
    return true;
}

bool level_lock_try_enter(level_lock *self, uint32_t distance) {
    uint64_t announcement = 2 * (uint64_t)distance;
    if (self->announcement == announcement + WAITING && !may_enter(self, announcement))
        return false; /* with no store, which would take the cache line from its readers */
    announce(self, announcement);
    if (may_enter(self, announcement))
        return true;
    announce(self, announcement + WAITING);
    return false;
}

void level_lock_leave(level_lock *self) {
    announce(self, AWAY);
}

item_counts level_lock_total_counts(const level_lock *self) {
    item_counts sum = {0};
    for (announcement_slot *slot = self->slots; slot < self->slots + self->workers; slot++) {
        sum.made += atomic_load_explicit(&slot->made, memory_order_relaxed);
        sum.finished += atomic_load_explicit(&slot->finished, memory_order_relaxed);
    }
    return sum;
}
