/* Drives a queue with random calls, records their history, and checks that history. */
#ifndef TESTS_QUEUES_HISTORY_H
#define TESTS_QUEUES_HISTORY_H

#include "tests/queues/subjects.h"

enum { MAX_BATCH = 64 };

typedef struct schedule {
    unsigned workers;
    bool threaded;  /* else one thread drives the handles in a seeded order */
    unsigned calls; /* by each worker */
    size_t batch;   /* the longest batch; lengths are random */
    unsigned enqueue_percent;
    uint64_t seed;
} schedule;

/* Returns NULL, or the first fault: an item lost, doubled or invented, an "empty" that the queue's
 * type rules out, a strict FIFO queue out of order, or a rank error above the bound. */
const char *history_check(const subject *tested, schedule plan);

#endif
