/* An event count (Reed and Kanodia, CACM 22(2), 1979) lets threads sleep until a condition may have
 * changed. While nobody sleeps, a notifier only reads one cache line that nobody writes.
 *
 * A waiter announces itself, checks the condition once more, and then either sleeps or cancels. A
 * notifier changes the condition, and then turns announcements into wake-ups. It does not wake one
 * thread twice, however long that thread takes to run again. Any waiter may take a wake-up, even
 * one that has come later. So a waiter that leaves while the condition holds must notify in its
 * turn.
 *
 * Invariant: the announcements, the wake-ups, and those that a notifier is turning from the one
 * into the other, add up to the threads that have announced and not yet returned.
 *
 * Memory order: the announcement and the notifier's load of the announcements are sequentially
 * consistent, and so must be the change of the condition and the waiter's check of it. Then either
 * the waiter sees the change, or the notifier sees the waiter. The wake-ups are too, so that a
 * woken thread sees the change. */
#ifndef QUEUES_CHANNEL_EVENT_COUNT_H
#define QUEUES_CHANNEL_EVENT_COUNT_H

#include "base/common/futex.h"
#include "base/common/memory.h"

#include <stdalign.h>

/* Zeroed memory has no waiters. */
typedef struct event_count {
    alignas(CACHE_LINE) _Atomic uint32_t announcements;
    _Atomic uint32_t wake_ups;
} event_count;

static inline void event_announce(event_count *event) {
    atomic_fetch_add_explicit(&event->announcements, 1, memory_order_seq_cst);
}

/* One of these two must follow each announcement. */
void event_sleep(event_count *event, uint64_t deadline);
void event_cancel(event_count *event);

/* The slow path of event_notify. */
void event_wake(event_count *event, size_t count);

/* Wakes up to `count` waiters. */
static inline void event_notify(event_count *event, size_t count) {
    if (atomic_load_explicit(&event->announcements, memory_order_seq_cst))
        event_wake(event, count);
}

#endif
