/* The four-counter method (Mattern, "Algorithms for distributed termination detection", 1987). A
 * wave is a nonblocking gather of all ranks' reports, and each joins the next when it likes.
 *
 * All is over when two waves in a row find every rank idle, and the same count of messages sent and
 * received. Counts only rise, so they all held at a moment between the two. No message was then
 * under way, and only a message ends idleness. All ranks see the same waves, so they end alike. */
#include "cluster/searching/waves.h"

#include <math.h>
#include <stdlib.h>

bool waves_open(wave_state *waves, rank_set *ranks) {
    *waves = (wave_state){ranks, .heard = alloc_array(ranks->count, sizeof *waves->heard)};
    return waves->heard;
}

void waves_close(wave_state *waves) {
    free(waves->heard);
}

void waves_start(wave_state *waves) {
    waves->request = MPI_REQUEST_NULL;
    waves->sum = (wave_report){.target = INFINITY, .busy = true};
    waves->over = false;
}

static wave_report add_up(const wave_state *waves) {
    wave_report sum = {.floor = INFINITY, .target = INFINITY};
    for (unsigned rank = 0; rank < waves->ranks->count; rank++) {
        const wave_report *one = &waves->heard[rank];
        sum.sent += one->sent;
        sum.received += one->received;
        sum.floor = rank == waves->ranks->own ? sum.floor : MIN(sum.floor, one->floor);
        sum.target = MIN(sum.target, one->target);
        sum.busy |= one->busy;
        sum.ended |= one->ended;
        sum.status = sum.status ? sum.status : one->status;
    }
    return sum;
}

static bool is_calm(const wave_report *sum) {
    return !sum->busy && sum->sent == sum->received;
}

bool waves_want_report(wave_state *waves) {
    if (waves->request != MPI_REQUEST_NULL) {
        int complete;
        MPI_Test(&waves->request, &complete, MPI_STATUS_IGNORE);
        if (!complete)
            return false;
        wave_report before = waves->sum;
        waves->sum = add_up(waves);
        waves->over = is_calm(&before) && is_calm(&waves->sum) && before.sent == waves->sum.sent;
    }
    return !waves->over;
}

void waves_report(wave_state *waves, wave_report own) {
    rank_set *ranks = waves->ranks;
    waves->told = own;
    MPI_Iallgather(&waves->told, sizeof own, MPI_BYTE, waves->heard, sizeof own, MPI_BYTE,
                   MPI_COMM_WORLD, &waves->request);
    ranks->messages_sent += ranks->count - 1;
    ranks->bytes_sent += (ranks->count - 1) * sizeof own;
}

void waves_await(wave_state *waves) {
    MPI_Wait(&waves->request, MPI_STATUS_IGNORE);
    waves->sum = add_up(waves);
}
