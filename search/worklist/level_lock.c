/* On roads a level is a few hundred vertices. A worker that runs free is soon whole levels ahead of
 * the others, and its errors have little to do with the queue. So by default a worker takes up a
 * new distance only when no other is at, or waiting for, a nearer one. What the queue still holds
 * is not waited for; that error remains.
 *
 * It is group mutual exclusion (Joung 2000) with distances for groups, by Dekker's flags. A worker
 * shows that it is at a distance, and then reads the others' slots. It steps back to waiting if one
 * is nearer, or is at another distance already.
 *
 * Invariant: the workers that have entered are all at one distance. Of two that enter at once, at
 * least one sees the other, because stands are sequentially consistent. That also orders what was
 * written at one distance before what is written at the next. The nearest waiter gets in as soon as
 * those inside leave, since none further can enter past it. The counts are only
 * hints, so relaxed. */
#include "search/worklist/level_lock.h"

/* A stand is twice a distance, plus one while the worker is only waiting. */
enum { WAITING = 1 };
#define AWAY UINT64_MAX

void level_lock_publish_counts(pace *self) {
    atomic_store_explicit(&self->own->made, self->counts.made, memory_order_relaxed);
    atomic_store_explicit(&self->own->finished, self->counts.finished, memory_order_relaxed);
}

static void show(pace *self, uint64_t stand) {
    if (stand == self->stand)
        return;
    self->stand = stand;
    level_lock_publish_counts(self);
    atomic_store_explicit(&self->own->stand, stand, memory_order_seq_cst);
}

void level_lock_init(pace *self, announcement_slot *slots, unsigned workers, unsigned worker) {
    *self = (pace){slots, &slots[worker], workers};
    level_lock_leave(self);
}

bool level_lock_holds(const pace *self, uint32_t distance) {
    return self->stand == 2 * (uint64_t)distance;
}

static bool way_is_clear(const pace *self, uint64_t stand) {
    for (announcement_slot *slot = self->slots; slot < self->slots + self->workers; slot++) {
        uint64_t other = atomic_load_explicit(&slot->stand, memory_order_seq_cst);
        if (other < stand || (other > stand && !(other & WAITING)))
            return false;
    }
    return true;
}

bool level_lock_try_enter(pace *self, uint32_t distance) {
    uint64_t stand = 2 * (uint64_t)distance;
    if (self->stand == stand + WAITING && !way_is_clear(self, stand))
        return false; /* without a store, which would disturb those at work */
    show(self, stand);
    if (way_is_clear(self, stand))
        return true;
    show(self, stand + WAITING);
    return false;
}

void level_lock_leave(pace *self) {
    show(self, AWAY);
}

item_counts level_lock_total_counts(const pace *self) {
    item_counts sum = {0};
    for (announcement_slot *slot = self->slots; slot < self->slots + self->workers; slot++) {
        sum.made += atomic_load_explicit(&slot->made, memory_order_relaxed);
        sum.finished += atomic_load_explicit(&slot->finished, memory_order_relaxed);
    }
    return sum;
}
