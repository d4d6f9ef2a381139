/* Termination detection by the four-counter method (Mattern, "Algorithms for distributed
 * termination detection", 1987). A round, which Mattern calls a wave, is a nonblocking all-gather
 * of the ranks' reports. Each rank joins the next round whenever it is ready.
 *
 * The search has terminated when two consecutive rounds both find every rank idle, and all four
 * totals, of packets sent and received in each round, are equal. The counts never fall, so they all
 * had those values at some moment between the two rounds. At that moment no packet was in flight,
 * and only a packet can give an idle rank work. All ranks see the same reports, so they all detect
 * termination in the same round. */
#include "cluster/searching/termination.h"

#include "base/common/assert.h"

#include <math.h>
#include <stdlib.h>

bool detector_open(termination_detector *detector, rank_set *ranks) {
    *detector = (termination_detector){
        ranks, .reports = alloc_array(ranks->count, sizeof *detector->reports)};
    return detector->reports;
}

void detector_close(termination_detector *detector) {
    free(detector->reports);
}

void detector_start(termination_detector *detector) {
    detector->request = MPI_REQUEST_NULL;
    detector->sum = (rank_report){.target = INFINITY, .busy = true};
    detector->terminated = false;
}

static rank_report combine_reports(const termination_detector *detector) {
    rank_report sum = {.min_distance = INFINITY, .target = INFINITY};
    for (unsigned rank = 0; rank < detector->ranks->count; rank++) {
        const rank_report *report = &detector->reports[rank];
        sum.sent += report->sent;
        sum.received += report->received;
        sum.min_distance = rank == detector->ranks->own
                               ? sum.min_distance
                               : MIN(sum.min_distance, report->min_distance);
        sum.target = MIN(sum.target, report->target);
        sum.busy |= report->busy;
        sum.ended |= report->ended;
        sum.status = sum.status ? sum.status : report->status;
    }
    return sum;
}

static bool is_quiescent(const rank_report *sum) {
    return !sum->busy && sum->sent == sum->received;
}

bool detector_wants_report(termination_detector *detector) {
    if (detector->request != MPI_REQUEST_NULL) {
        int complete;
        MPI_Test(&detector->request, &complete, MPI_STATUS_IGNORE);
        if (!complete)
            return false;
        rank_report before = detector->sum;
        detector->sum = combine_reports(detector);
        ASSERT(detector->sum.sent >= before.sent && detector->sum.received >= before.received);
        detector->terminated = is_quiescent(&before) && is_quiescent(&detector->sum) &&
                               before.sent == detector->sum.sent;
    }
    return !detector->terminated;
}

void detector_report(termination_detector *detector, rank_report own) {
    rank_set *ranks = detector->ranks;
    ASSERT(detector->request == MPI_REQUEST_NULL);
    detector->own = own;
    MPI_Iallgather(&detector->own, sizeof own, MPI_BYTE, detector->reports, sizeof own, MPI_BYTE,
                   MPI_COMM_WORLD, &detector->request);
    ranks->messages_sent += ranks->count - 1;
    ranks->bytes_sent += (ranks->count - 1) * sizeof own;
}

void detector_await(termination_detector *detector) {
    MPI_Wait(&detector->request, MPI_STATUS_IGNORE);
    detector->sum = combine_reports(detector);
}
