/* Messages are buffered for each destination, and sent together as one MPI message, here called a
 * packet. The next packet leaves only when the destination has received the previous one, so the
 * slower a rank receives, the larger its packets grow.
 *
 * No rank waits for a level to end. But a rank that ran far ahead of the others would only assign
 * wrong distances, or do its work twice. So a rank expands vertices only up to a horizon, which is
 * a lead beyond the smaller of two distances:
 * - the smallest distance that any other rank reported in the latest termination-detection round;
 * - the smallest distance in the messages that this rank has posted recently, which the other
 *   ranks' reports may not yet reflect.
 *
 * Over a slow link, a search that corrects its distances can afford a long lead, since a rank that
 * waits achieves nothing either. Its lead grows to the distance that the rank covers in LEAD_DELAYS
 * times the delay of a message. A rank thus runs through many levels for each exchange. Repeated
 * work lowers the speed that it measures, and so shortens the lead again.
 *
 * This cannot deadlock. Once the messages of the rank that is furthest behind have been processed,
 * no other rank reports a smaller distance than that rank's, so its horizon lets it go on. */
#include "cluster/searching/aggregator.h"

#include "base/common/spin.h"
#include "cluster/searching/termination.h"

enum {
    TAG_PACKETS = 2,
    MAX_BACKLOG = 64, /* in packets for one rank; with more unsent, this rank stops expanding */
    LEAD_WEIGHTS = 2, /* the lead by weight, in units of typical weight / mean degree */
    LEAD_DELAYS = 4,  /* news of a distance and its answer take about two termination rounds */
};

typedef struct outbox {
    buffer sending;    /* must not change while `request` is active */
    size_t sent_bytes; /* how much of `sending` has been handed to MPI */
    MPI_Request request;
} outbox;

struct aggregator {
    const graph_part *part;
    const distance_map *map;
    termination_detector detector;
    buffer *pending; /* for each rank, the records posted since its outbox was last refilled */
    outbox *outboxes;
    char inbox[HALO_POLL_MESSAGES * (sizeof(uint32_t) + sizeof(uint64_t))];
    MPI_Request receive_request;
    size_t width, packet_bytes;             /* the bytes of a distance, and of the largest packet */
    uint64_t sent, received;                /* packets, in this run */
    double min_lead;                        /* in hops or in weight */
    double lead_seconds;                    /* how long this rank may work beyond that */
    double nearest, furthest, work_seconds; /* of what it has expanded in this run */
    /* The smallest distance posted since this rank's latest report, and in each of the two
     * intervals between reports before that. */
    double min_posted[3];
};

rbfs_status aggregator_post(aggregator *self, const halo_message *messages, size_t count) {
    uint64_t min_distance = UINT64_MAX;
    for (const halo_message *next = messages; next < messages + count; next++) {
        min_distance = MIN(min_distance, next->distance);
        if (!part_write_record(self->part, self->pending, next->vertex, next->distance,
                               self->width))
            return RBFS_NO_MEMORY;
    }
    self->min_posted[0] = MIN(self->min_posted[0], map_value(self->map, min_distance));
    return RBFS_OK;
}

/* Sends a rank its next packet, if it has received the previous one. The send is synchronous
 * (MPI_Issend), so that the backlog for a slow rank builds up here, where it is bounded, and not
 * inside that rank's MPI library. */
static void send_next(aggregator *self, rank_set *ranks, unsigned rank) {
    outbox *box = &self->outboxes[rank];
    int free_to_send = box->request == MPI_REQUEST_NULL;
    if (!free_to_send)
        MPI_Test(&box->request, &free_to_send, MPI_STATUS_IGNORE);
    if (!free_to_send)
        return;
    if (box->sent_bytes == box->sending.length) {
        buffer emptied = {box->sending.bytes, 0, box->sending.capacity};
        box->sending = self->pending[rank];
        box->sent_bytes = 0;
        self->pending[rank] = emptied;
    }
    size_t bytes = MIN(box->sending.length - box->sent_bytes, self->packet_bytes);
    if (!bytes)
        return;
    ASSERT(rank != ranks->own);
    MPI_Issend(box->sending.bytes + box->sent_bytes, (int)bytes, MPI_BYTE, (int)rank, TAG_PACKETS,
               MPI_COMM_WORLD, &box->request);
    box->sent_bytes += bytes;
    self->sent++;
    ranks->messages_sent++;
    ranks->bytes_sent += bytes;
}

/* Returns the largest number of bytes that are still unsent for any one rank. */
static size_t send_packets(aggregator *self, rank_set *ranks) {
    size_t max_unsent = 0;
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        send_next(self, ranks, rank);
        const outbox *box = &self->outboxes[rank];
        max_unsent =
            MAX(max_unsent, box->sending.length - box->sent_bytes + self->pending[rank].length);
    }
    return max_unsent;
}

static void start_receive(aggregator *self) {
    MPI_Irecv(self->inbox, (int)self->packet_bytes, MPI_BYTE, MPI_ANY_SOURCE, TAG_PACKETS,
              MPI_COMM_WORLD, &self->receive_request);
}

/* If a packet has arrived, decodes it into `messages` and returns their number. Otherwise returns
 * 0. If `messages` is NULL, the packet is dropped. */
static size_t receive_packet(aggregator *self, const graph_part *part, halo_message *messages) {
    int arrived, bytes;
    MPI_Status status;
    MPI_Test(&self->receive_request, &arrived, &status);
    if (!arrived)
        return 0;
    MPI_Get_count(&status, MPI_BYTE, &bytes);
    ASSERT((size_t)bytes % record_bytes(self->width) == 0);
    size_t each = record_bytes(self->width), count = messages ? (size_t)bytes / each : 0;
    for (size_t at = 0; at < count; at++)
        messages[at].vertex =
            part_read_record(part, self->inbox + at * each, self->width, &messages[at].distance);
    self->received++;
    start_receive(self);
    return count;
}

/* Joins the next termination-detection round, if the previous one has completed. */
static void report(aggregator *self, rank_report own) {
    if (!detector_wants_report(&self->detector))
        return;
    own.sent = self->sent;
    own.received = self->received;
    own.min_distance = MIN(own.min_distance, self->min_posted[0]);
    detector_report(&self->detector, own);
    self->min_posted[2] = self->min_posted[1];
    self->min_posted[1] = self->min_posted[0];
    self->min_posted[0] = INFINITY;
}

static double update_lead(aggregator *self, const halo_poll *state) {
    if (isfinite(state->min_distance)) {
        self->nearest = MIN(self->nearest, state->min_distance);
        self->furthest = MAX(self->furthest, state->min_distance);
    }
    self->work_seconds = MAX(self->work_seconds, state->work_seconds);
    double covered = self->furthest - self->nearest;
    return self->min_lead + (covered > 0 && self->lead_seconds > 0 && self->work_seconds > 0
                                 ? covered * (self->lead_seconds / self->work_seconds)
                                 : 0);
}

/* Sends and receives what it can without waiting, reports this rank's state, and computes the
 * horizon. A horizon of -1 stops all expansion until the backlog has shrunk. */
void aggregator_poll(aggregator *self, halo_poll *state) {
    size_t unsent = send_packets(self, self->part->ranks);
    state->message_count = receive_packet(self, self->part, state->messages);
    report(self, (rank_report){.min_distance = state->min_distance,
                               .target = state->target,
                               .busy = !state->idle || state->message_count || unsent});
    const rank_report *all = &self->detector.sum;
    double min_distance = MIN(MIN(all->min_distance, self->min_posted[0]),
                              MIN(self->min_posted[1], self->min_posted[2]));
    double lead = update_lead(self, state);
    state->horizon = unsent > MAX_BACKLOG * self->packet_bytes ? -1 : min_distance + lead;
    state->target = all->target;
    state->stop = self->detector.terminated || all->ended;
}

/* Unsent messages are dropped, and so are those that still arrive. */
rbfs_status aggregator_finish(aggregator *self, rbfs_status status, double *target) {
    rank_set *ranks = self->part->ranks;
    for (unsigned waited = 0; !self->detector.terminated; spin_wait(&waited)) {
        (void)receive_packet(self, self->part, NULL);
        report(self, (rank_report){.target = *target, .ended = true});
    }
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        MPI_Wait(&self->outboxes[rank].request, MPI_STATUS_IGNORE);
        self->outboxes[rank].sent_bytes = self->outboxes[rank].sending.length;
        self->pending[rank].length = 0;
    }
    MPI_Cancel(&self->receive_request);
    MPI_Wait(&self->receive_request, MPI_STATUS_IGNORE);
    /* A rank can fail after it has reported to the last round, so one more round is needed to agree
     * on the final status. */
    detector_report(&self->detector, (rank_report){.target = *target, .status = (uint8_t)status});
    detector_await(&self->detector);
    *target = self->detector.sum.target;
    return (rbfs_status)self->detector.sum.status;
}

/* The shortest lead is one hop, or by weight about the best bucket width for delta-stepping (Meyer
 * and Sanders 2003). */
static double choose_min_lead(const graph_part *part) {
    const graph_totals *totals = &part->totals;
    if (!rbfs_graph_is_weighted(part->graph))
        return 1;
    return LEAD_WEIGHTS * totals->typical_weight * part->vertices / (double)MAX(totals->arcs, 1);
}

void aggregator_start(aggregator *self, const distance_map *map, bool runs_ahead) {
    self->map = map;
    self->width = map_width(self->map);
    size_t each = record_bytes(self->width);
    self->packet_bytes = MIN(self->part->ranks->round_bytes / each, HALO_POLL_MESSAGES) * each;
    self->sent = self->received = 0;
    self->min_lead = choose_min_lead(self->part);
    self->lead_seconds = runs_ahead ? LEAD_DELAYS * self->part->ranks->delay : 0;
    self->nearest = INFINITY;
    self->furthest = self->work_seconds = 0;
    self->min_posted[0] = self->min_posted[1] = self->min_posted[2] = INFINITY;
    detector_start(&self->detector);
    start_receive(self);
}

aggregator *aggregator_create(const graph_part *part) {
    rank_set *ranks = part->ranks;
    aggregator *self = alloc_zeroed(1, sizeof *self);
    if (!self)
        return NULL;
    self->part = part;
    if (!detector_open(&self->detector, ranks) ||
        !(self->pending = alloc_zeroed(ranks->count, sizeof *self->pending)) ||
        !(self->outboxes = alloc_zeroed(ranks->count, sizeof *self->outboxes))) {
        aggregator_destroy(self);
        return NULL;
    }
    for (unsigned rank = 0; rank < ranks->count; rank++)
        self->outboxes[rank].request = MPI_REQUEST_NULL;
    return self;
}

void aggregator_destroy(aggregator *self) {
    if (!self)
        return;
    for (unsigned rank = 0; self->pending && self->outboxes && rank < self->part->ranks->count;
         rank++) {
        free(self->pending[rank].bytes);
        free(self->outboxes[rank].sending.bytes);
    }
    free(self->pending);
    free(self->outboxes);
    detector_close(&self->detector);
    free(self);
}
