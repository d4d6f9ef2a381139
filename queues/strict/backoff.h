/* Bounded exponential backoff after a failed CAS. While one worker pauses, the worker whose CAS
 * succeeded keeps the cache lines, and does many operations for the price of one transfer. The
 * pause depends on no other worker, so an algorithm that uses it stays lock-free. */
#ifndef QUEUES_STRICT_BACKOFF_H
#define QUEUES_STRICT_BACKOFF_H

#include "base/common/spin.h"

enum { BACKOFF_FIRST_PAUSES = 256, BACKOFF_DOUBLINGS = 2 };

/* Start `cas_failures` at 0 for each operation. */
static inline void back_off(unsigned *cas_failures) {
    for (unsigned pauses = (unsigned)BACKOFF_FIRST_PAUSES << *cas_failures; pauses; pauses--)
        spin_pause();
    *cas_failures += *cas_failures < BACKOFF_DOUBLINGS;
}

#endif
