/* What a send or a receive does between one failed try and the next: it polls for a short while,
 * and then sleeps. */
#ifndef QUEUES_CHANNEL_WAITING_H
#define QUEUES_CHANNEL_WAITING_H

#include "queues/channel/channel.h"

/* Somewhat longer than it takes to wake a thread, so that two threads that answer each other do not
 * both keep falling asleep. */
enum { SPIN_NANOSECONDS = 50000 };

/* The state of one call. The caller sets the first three fields, and zeroes the others. */
typedef struct waiter {
    rbfs_port *port;
    bool sends;
    double timeout;
    uint64_t deadline; /* 0 until the first wait */
    uint64_t start;    /* of the present wait; 0 if there is none */
    uint64_t delay;    /* the nanoseconds until the next poll */
    bool has_announced;
} waiter;

/* Waits until another try may succeed. Returns false instead if the time is up. */
bool waiter_wait(waiter *self);

/* Ends the present wait, if there is one. Call this when a try succeeds, or the call gives up. */
void waiter_end(waiter *self);

#endif
