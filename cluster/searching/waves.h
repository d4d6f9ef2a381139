/* How ranks that never wait for each other learn how far all have come, and when all are done. */
#ifndef CLUSTER_SEARCHING_WAVES_H
#define CLUSTER_SEARCHING_WAVES_H

#include "cluster/ranks.h"

#include <mpi.h>

/* What a rank says of itself, or the sum of what all have said. */
typedef struct wave_report {
    uint64_t sent, received; /* messages, since the run began */
    double floor;            /* the least distance that it is working on, or has sent lately */
    double target;
    bool busy;
    bool ended;     /* its run, for whatever reason */
    uint8_t status; /* that it ended with */
} wave_report;

typedef struct wave_state {
    rank_set *ranks;
    wave_report told, *heard;
    MPI_Request request;

    wave_report sum; /* of the latest wave; its floor is that of the other ranks */
    bool over;       /* no message is under way, and none will be */
} wave_state;

/* Close it even after false. */
bool waves_open(wave_state *waves, rank_set *ranks);
void waves_close(wave_state *waves);
void waves_start(wave_state *waves);

/* Whether it is time for this rank's next report. */
bool waves_want_report(wave_state *waves);
void waves_report(wave_state *waves, wave_report own);

/* Returns when the wave of the latest report has come back. */
void waves_await(wave_state *waves);

#endif
