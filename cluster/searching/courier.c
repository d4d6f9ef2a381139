/* The letters of a search over a queue. They gather for each rank, and leave as one message once
 * the one before has been taken in. So the slower a rank takes them, the longer the messages grow.
 *
 * No rank waits for a level to end. But one that ran far ahead would only give wrong distances, or
 * do its work twice. So it keeps within a lead of the least distance that the others are at, as the
 * waves last had it, and of those that it has itself just sent. The rank that is furthest behind is
 * never held for good: once its letters have arrived, all others' floors are no lower. */
#include "cluster/searching/border.h"
#include "cluster/searching/waves.h"

#include "base/common/spin.h"

enum {
    TAG_LETTERS = 2,
    LONGEST_BACKLOG = 64, /* messages for one rank, before this one makes no more letters */
    LEAD_WEIGHTS = 2,     /* by weight, the lead is so many usual weights over the mean degree */
};

typedef struct route {
    buffer leaving;
    size_t gone; /* of its bytes */
    MPI_Request request;
} route;

typedef struct courier {
    wave_state waves;
    buffer *waiting; /* for each rank */
    route *routes;
    char inbox[HALO_POLL_MESSAGES * (sizeof(uint32_t) + sizeof(uint64_t))];
    MPI_Request arrival;
    size_t width, message_bytes;
    uint64_t sent, received;
    double lead;
    /* The least distance in its letters since its last report, and before each of the last two. */
    double posted[3];
} courier;

static rbfs_status post(search_halo *base, const halo_message *letters, size_t count) {
    const rank_border *border = (rank_border *)base;
    courier *self = border->courier;
    uint64_t least = UINT64_MAX;
    for (const halo_message *next = letters; next < letters + count; next++) {
        least = MIN(least, next->distance);
        if (!part_write_note(border->part, self->waiting, next->vertex, next->distance,
                             self->width))
            return RBFS_NO_MEMORY;
    }
    self->posted[0] = MIN(self->posted[0], map_value(border->map, least));
    return RBFS_OK;
}

/* The send is synchronous, so that a slow rank's messages pile up here and not in its MPI. */
static void send_next(courier *self, rank_set *ranks, unsigned rank) {
    route *way = &self->routes[rank];
    int free_to_send = way->request == MPI_REQUEST_NULL;
    if (!free_to_send)
        MPI_Test(&way->request, &free_to_send, MPI_STATUS_IGNORE);
    if (!free_to_send)
        return;
    if (way->gone == way->leaving.length) {
        buffer emptied = {way->leaving.bytes, 0, way->leaving.capacity};
        way->leaving = self->waiting[rank];
        way->gone = 0;
        self->waiting[rank] = emptied;
    }
    size_t bytes = MIN(way->leaving.length - way->gone, self->message_bytes);
    if (!bytes)
        return;
    MPI_Issend(way->leaving.bytes + way->gone, (int)bytes, MPI_BYTE, (int)rank, TAG_LETTERS,
               MPI_COMM_WORLD, &way->request);
    way->gone += bytes;
    self->sent++;
    ranks->messages_sent++;
    ranks->bytes_sent += bytes;
}

/* Returns the most bytes that are left for any rank. */
static size_t send_letters(courier *self, rank_set *ranks) {
    size_t most = 0;
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        send_next(self, ranks, rank);
        const route *way = &self->routes[rank];
        most = MAX(most, way->leaving.length - way->gone + self->waiting[rank].length);
    }
    return most;
}

static void expect_message(courier *self) {
    MPI_Irecv(self->inbox, (int)self->message_bytes, MPI_BYTE, MPI_ANY_SOURCE, TAG_LETTERS,
              MPI_COMM_WORLD, &self->arrival);
}

/* With NULL for `letters`, it drops them. */
static size_t receive_letters(courier *self, const graph_part *part, halo_message *letters) {
    int arrived, bytes;
    MPI_Status facts;
    MPI_Test(&self->arrival, &arrived, &facts);
    if (!arrived)
        return 0;
    MPI_Get_count(&facts, MPI_BYTE, &bytes);
    size_t each = note_bytes(self->width), count = letters ? (size_t)bytes / each : 0;
    for (size_t at = 0; at < count; at++)
        letters[at].vertex =
            part_read_note(part, self->inbox + at * each, self->width, &letters[at].distance);
    self->received++;
    expect_message(self);
    return count;
}

static void report(courier *self, wave_report own) {
    if (!waves_want_report(&self->waves))
        return;
    own.sent = self->sent;
    own.received = self->received;
    own.floor = MIN(own.floor, self->posted[0]);
    waves_report(&self->waves, own);
    self->posted[2] = self->posted[1];
    self->posted[1] = self->posted[0];
    self->posted[0] = INFINITY;
}

static void poll_ranks(search_halo *base, halo_poll *news) {
    const rank_border *border = (rank_border *)base;
    courier *self = border->courier;
    size_t unsent = send_letters(self, border->part->ranks);
    news->letter_count = receive_letters(self, border->part, news->letters);
    report(self, (wave_report){.floor = news->stand,
                               .target = news->target,
                               .busy = !news->idle || news->letter_count || unsent});
    const wave_report *all = &self->waves.sum;
    double floor = MIN(MIN(all->floor, self->posted[0]), MIN(self->posted[1], self->posted[2]));
    news->horizon = unsent > LONGEST_BACKLOG * self->message_bytes ? -1 : floor + self->lead;
    news->target = all->target;
    news->stop = self->waves.over || all->ended;
}

/* Letters that have not left are dropped, and so are those that still come. */
static rbfs_status finish(search_halo *base, rbfs_status status, double *target) {
    const rank_border *border = (rank_border *)base;
    courier *self = border->courier;
    rank_set *ranks = border->part->ranks;
    for (unsigned waited = 0; !self->waves.over; spin_wait(&waited)) {
        (void)receive_letters(self, border->part, NULL);
        report(self, (wave_report){.target = *target, .ended = true});
    }
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        MPI_Wait(&self->routes[rank].request, MPI_STATUS_IGNORE);
        self->routes[rank].gone = self->routes[rank].leaving.length;
        self->waiting[rank].length = 0;
    }
    MPI_Cancel(&self->arrival);
    MPI_Wait(&self->arrival, MPI_STATUS_IGNORE);
    /* A run can fail after the wave that ended it has begun, so the last word takes one more. */
    waves_report(&self->waves, (wave_report){.target = *target, .status = (uint8_t)status});
    waves_await(&self->waves);
    *target = self->waves.sum.target;
    return (rbfs_status)self->waves.sum.status;
}

/* By weight it is about the best width of a bucket (Meyer and Sanders 2003). */
static double choose_lead(const graph_part *part) {
    const graph_totals *totals = &part->totals;
    if (!rbfs_graph_is_weighted(part->graph))
        return 1;
    return LEAD_WEIGHTS * totals->usual_weight * part->vertices / (double)MAX(totals->arcs, 1);
}

void courier_start(rank_border *border) {
    courier *self = border->courier;
    self->width = map_width(border->map);
    size_t each = note_bytes(self->width);
    self->message_bytes = MIN(border->part->ranks->round_bytes / each, HALO_POLL_MESSAGES) * each;
    self->sent = self->received = 0;
    self->lead = choose_lead(border->part);
    self->posted[0] = self->posted[1] = self->posted[2] = INFINITY;
    waves_start(&self->waves);
    expect_message(self);
}

bool courier_open(rank_border *border) {
    rank_set *ranks = border->part->ranks;
    border->base.post = post;
    border->base.poll = poll_ranks;
    border->base.finish = finish;
    courier *self = border->courier = alloc_zeroed(1, sizeof *self);
    if (!self || !waves_open(&self->waves, ranks) ||
        !(self->waiting = alloc_zeroed(ranks->count, sizeof *self->waiting)) ||
        !(self->routes = alloc_zeroed(ranks->count, sizeof *self->routes)))
        return false;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        self->routes[rank].request = MPI_REQUEST_NULL;
    return true;
}

void courier_close(rank_border *border) {
    courier *self = border->courier;
    if (!self)
        return;
    for (unsigned rank = 0; self->routes && rank < border->part->ranks->count; rank++) {
        free(self->waiting[rank].bytes);
        free(self->routes[rank].leaving.bytes);
    }
    free(self->waiting);
    free(self->routes);
    waves_close(&self->waves);
    free(self);
}
