/* Distributed termination detection. In repeated nonblocking rounds, every rank reports its state
 * to all others. From these rounds, ranks that never wait for each other learn how far the search
 * has come, and when it is over. */
#ifndef CLUSTER_SEARCHING_TERMINATION_H
#define CLUSTER_SEARCHING_TERMINATION_H

#include "cluster/ranks.h"

#include <mpi.h>

/* One rank's report to a round, or the combination of all ranks' reports. */
typedef struct rank_report {
    uint64_t sent, received; /* packets, since the run began */
    double min_distance;     /* the smallest that the rank is expanding, or has recently sent */
    double target;           /* the target's best distance so far */
    bool busy;
    bool ended;     /* the rank's run has ended, for whatever reason */
    uint8_t status; /* the rbfs_status that the run ended with */
} rank_report;

typedef struct termination_detector {
    rank_set *ranks;
    rank_report own, *reports;
    MPI_Request request;

    rank_report sum; /* of the latest round; its min_distance leaves out this rank */
    bool terminated; /* no packet is in flight, and none will be sent */
} termination_detector;

/* Returns false if memory runs out. Call detector_close even then. */
bool detector_open(termination_detector *detector, rank_set *ranks);
void detector_close(termination_detector *detector);

/* Resets the detector for a new run. */
void detector_start(termination_detector *detector);

/* Returns whether this rank should report again: the previous round has completed, and did not
 * detect termination. When a round completes, this updates `sum` and `terminated`. */
bool detector_wants_report(termination_detector *detector);

/* Joins the next round without waiting. The previous round must have completed. */
void detector_report(termination_detector *detector, rank_report own);

/* Waits for the current round to complete, and updates `sum`. */
void detector_await(termination_detector *detector);

#endif
