#include "queues/channel/event_count.h"

#include "base/common/clock.h"
#include "base/common/status.h"

/* Lowers a counter by `most` or to 0, and returns by how much. */
static uint32_t take(_Atomic uint32_t *counter, size_t most) {
    uint32_t seen = atomic_load_explicit(counter, memory_order_seq_cst), count;
    while ((count = (uint32_t)MIN(seen, most)) &&
           !atomic_compare_exchange_weak_explicit(counter, &seen, seen - count,
                                                  memory_order_seq_cst, memory_order_seq_cst))
        continue;
    return count;
}

void event_wake(event_count *event, size_t count) {
    uint32_t woken = take(&event->announcements, count);
    if (woken) {
        atomic_fetch_add_explicit(&event->wake_ups, woken, memory_order_seq_cst);
        futex_wake(&event->wake_ups, woken);
    }
}

/* If both counters are 0, a notifier is between its two steps. The sleep has a deadline, since
 * another waiter may take that wake-up and leave an announcement instead, which wakes nobody. A
 * wake-up must be tried first: this thread may have been woken for it, and no other would be. */
void event_cancel(event_count *event) {
    enum { NANOSECONDS = 100000 };
    while (!take(&event->wake_ups, 1) && !take(&event->announcements, 1))
        (void)futex_wait(&event->wake_ups, 0, clock_nanoseconds() + NANOSECONDS);
}

void event_sleep(event_count *event, uint64_t deadline) {
    while (!take(&event->wake_ups, 1)) {
        if (!futex_wait(&event->wake_ups, 0, deadline)) {
            event_cancel(event);
            return;
        }
    }
}
