/* The message aggregator, which carries a worklist search's messages between ranks. Vertices are
 * local ids. Only one thread may call it at a time. */
#ifndef CLUSTER_SEARCHING_AGGREGATOR_H
#define CLUSTER_SEARCHING_AGGREGATOR_H

#include "cluster/part.h"
#include "search/results/distance_map.h"

/* A message about a ghost is an update: it proposes a distance to the owner. A message about an
 * owned vertex is a broadcast: it tells the ghosts to expand the vertex at that distance. */
typedef struct halo_message {
    uint64_t distance; /* as the maps store it */
    uint32_t vertex;
} halo_message;

enum { HALO_POLL_MESSAGES = 1 << 12 }; /* the most that one poll receives */

typedef struct halo_poll {
    /* The caller's report on this rank. */
    bool idle;           /* it has no work at all */
    double min_distance; /* of the items that its workers hold */
    double work_seconds; /* about how long the polling worker has worked in this run */
    double target;       /* the target's distance so far; it comes back as the best of any rank */

    /* The answer. */
    halo_message *messages; /* the caller's room for HALO_POLL_MESSAGES */
    size_t message_count;
    double horizon; /* the largest distance to expand for now */
    bool stop;      /* all work is done, or some rank has ended its run */
} halo_poll;

typedef struct aggregator aggregator;

aggregator *aggregator_create(const graph_part *part); /* NULL if memory runs out */
void aggregator_destroy(aggregator *self);             /* accepts NULL */

/* All ranks start a run together. With `runs_ahead`, the lead over the other ranks follows the
 * delay of a message. Posting and polling never wait for another rank. */
void aggregator_start(aggregator *self, const distance_map *map, bool runs_ahead);
rbfs_status aggregator_post(aggregator *self, const halo_message *messages, size_t count);
void aggregator_poll(aggregator *self, halo_poll *poll);

/* Call this however the run has ended. It waits until no packet is in flight between any ranks,
 * and returns how the run ended for all of them. `target` is as in halo_poll. */
rbfs_status aggregator_finish(aggregator *self, rbfs_status status, double *target);

#endif
