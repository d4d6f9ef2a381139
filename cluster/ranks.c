/* Every call begins with the same all-to-all of greetings, which carry a failure, the flags, and
 * the length of what follows. That then moves in rounds, so no count comes near the limit of an
 * int. */
#include "cluster/ranks.h"

#include <mpi.h>
#include <stdlib.h>

enum { TAG_EXCHANGE = 1 };

typedef struct greeting {
    uint64_t bytes;
    uint32_t status, flags;
} greeting;

typedef struct wires {
    greeting *told, *heard;
    MPI_Request *requests;
    buffer waste; /* for what there is no memory to keep, since it must be received anyway */
} wires;

static bool allocate(rank_set *ranks) {
    wires *made = ranks->wires = alloc_zeroed(1, sizeof *made);
    return made && (made->told = alloc_zeroed(ranks->count, sizeof *made->told)) &&
           (made->heard = alloc_zeroed(ranks->count, sizeof *made->heard)) &&
           (made->requests = alloc_array(ranks->count, 2 * sizeof(MPI_Request))) &&
           (ranks->out = alloc_zeroed(ranks->count, sizeof *ranks->out)) &&
           (ranks->in = alloc_zeroed(ranks->count, sizeof *ranks->in));
}

rbfs_status ranks_open(rank_set *ranks, rbfs_error *error) {
    int level, own, count, neighbours;
    MPI_Comm machine;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level);
    MPI_Comm_rank(MPI_COMM_WORLD, &own);
    MPI_Comm_size(MPI_COMM_WORLD, &count);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &neighbours);
    MPI_Comm_free(&machine);
    *ranks = (rank_set){(unsigned)own, (unsigned)count, (unsigned)neighbours, USUAL_ROUND};
    int fits = allocate(ranks);
    MPI_Allreduce(MPI_IN_PLACE, &fits, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (!fits)
        ranks->status = FAIL_MEMORY(&ranks->error);
    else if (level < MPI_THREAD_SERIALIZED)
        ranks->status = FAIL(&ranks->error, RBFS_INVALID,
                             "this MPI lacks MPI_THREAD_SERIALIZED; use one that has it");
    return ranks_agree(ranks, RBFS_OK, error);
}

void ranks_trim(rank_set *ranks) {
    for (unsigned rank = 0; ranks->in && rank < ranks->count; rank++) {
        free(ranks->out[rank].bytes);
        free(ranks->in[rank].bytes);
        ranks->out[rank] = ranks->in[rank] = (buffer){0};
    }
}

void ranks_close(rank_set *ranks) {
    ranks_trim(ranks);
    if (ranks->wires) {
        free(ranks->wires->told);
        free(ranks->wires->heard);
        free(ranks->wires->requests);
        free(ranks->wires->waste.bytes);
    }
    free(ranks->wires);
    free(ranks->out);
    free(ranks->in);
    MPI_Finalize();
}

static void learn_failure(rank_set *ranks, unsigned from, const rbfs_error *own) {
    ranks->status = (rbfs_status)ranks->wires->heard[from].status;
    if (from == ranks->own)
        error_set(&ranks->error, "%s", own ? own->message : "failed");
    MPI_Bcast(&ranks->error, sizeof ranks->error, MPI_BYTE, (int)from, MPI_COMM_WORLD);
    if (from)
        error_prefix(&ranks->error, "rank %u: ", from);
}

static rbfs_status greet(rank_set *ranks, rbfs_status status, uint32_t *flags, rbfs_error *error) {
    if (ranks->status == RBFS_OK) {
        wires *line = ranks->wires;
        for (unsigned rank = 0; rank < ranks->count; rank++)
            line->told[rank] = (greeting){ranks->out[rank].length, status, *flags};
        MPI_Alltoall(line->told, sizeof(greeting), MPI_BYTE, line->heard, sizeof(greeting),
                     MPI_BYTE, MPI_COMM_WORLD);
        ranks->messages_sent += ranks->count - 1;
        ranks->bytes_sent += (ranks->count - 1) * sizeof(greeting);
        for (unsigned rank = 0; rank < ranks->count && ranks->status == RBFS_OK; rank++) {
            *flags |= line->heard[rank].flags;
            if (line->heard[rank].status != RBFS_OK)
                learn_failure(ranks, rank, error);
        }
    }
    return ranks->status == RBFS_OK ? RBFS_OK
                                    : FAIL(error, ranks->status, "%s", ranks->error.message);
}

rbfs_status ranks_agree(rank_set *ranks, rbfs_status status, rbfs_error *error) {
    return greet(ranks, status, &(uint32_t){0}, error);
}

void ranks_recover(rank_set *ranks) {
    ranks->status = RBFS_OK;
    ranks_trim(ranks);
}

/* Moves a piece of each message, and says whether there was any. */
static bool run_round(rank_set *ranks, size_t done, size_t piece, bool keeps) {
    wires *line = ranks->wires;
    int count = 0;
    for (unsigned step = 1; step < ranks->count; step++) {
        unsigned to = (ranks->own + step) % ranks->count,
                 from = (ranks->own + ranks->count - step) % ranks->count;
        if (done < line->heard[from].bytes)
            MPI_Irecv(keeps ? ranks->in[from].bytes + done : line->waste.bytes + from * piece,
                      (int)MIN(line->heard[from].bytes - done, piece), MPI_BYTE, (int)from,
                      TAG_EXCHANGE, MPI_COMM_WORLD, &line->requests[count++]);
        if (done < ranks->out[to].length) {
            size_t bytes = MIN(ranks->out[to].length - done, piece);
            MPI_Isend(ranks->out[to].bytes + done, (int)bytes, MPI_BYTE, (int)to, TAG_EXCHANGE,
                      MPI_COMM_WORLD, &line->requests[count++]);
            ranks->messages_sent++;
            ranks->bytes_sent += bytes;
        }
    }
    if (count)
        MPI_Waitall(count, line->requests, MPI_STATUSES_IGNORE);
    return count;
}

static bool make_room(rank_set *ranks) {
    bool fits = true;
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        buffer *in = &ranks->in[rank];
        size_t bytes = rank == ranks->own ? 0 : ranks->wires->heard[rank].bytes;
        in->length = 0;
        fits = fits && buffer_reserve(in, bytes);
        in->length = fits ? bytes : 0;
    }
    return fits;
}

rbfs_status ranks_exchange(rank_set *ranks, uint32_t *flags, rbfs_error *error) {
    size_t piece = MAX(ranks->round_bytes / ranks->count, 1);
    if (ranks->status == RBFS_OK && !buffer_reserve(&ranks->wires->waste, piece * ranks->count))
        return FAIL_MEMORY(error);
    TRY(greet(ranks, RBFS_OK, flags ? flags : &(uint32_t){0}, error));
    bool fits = make_room(ranks);
    for (size_t done = 0; run_round(ranks, done, piece, fits);)
        done += piece;
    buffer kept = ranks->out[ranks->own];
    ranks->out[ranks->own] = ranks->in[ranks->own];
    ranks->in[ranks->own] = kept;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        ranks->out[rank].length = 0;
    return fits ? RBFS_OK : FAIL_MEMORY(error);
}

rbfs_status ranks_share(rank_set *ranks, const void *own, size_t bytes, rbfs_error *error) {
    for (unsigned rank = 0; rank < ranks->count; rank++)
        if (!buffer_append(&ranks->out[rank], own, bytes))
            return FAIL_MEMORY(error);
    return ranks_exchange(ranks, NULL, error);
}

rbfs_status ranks_sum(rank_set *ranks, uint64_t *number, rbfs_error *error) {
    TRY(ranks_share(ranks, number, sizeof *number, error));
    *number = 0;
    for (unsigned rank = 0; rank < ranks->count; rank++)
        *number += *(const uint64_t *)ranks_heard(ranks, rank);
    return RBFS_OK;
}

rbfs_status ranks_broadcast(rank_set *ranks, void *bytes, size_t length, rbfs_error *error) {
    TRY(ranks_share(ranks, bytes, ranks->own ? 0 : length, error));
    if (length)
        memcpy(bytes, ranks_heard(ranks, 0), length);
    return RBFS_OK;
}

/* One rank sends at a time, so that rank 0 needs room for no more than a round. */
rbfs_status ranks_gather(rank_set *ranks, const void *own, size_t bytes, void *all,
                         rbfs_error *error) {
    size_t sent = 0, gathered = 0;
    for (unsigned turn = 0; turn < ranks->count;) {
        size_t length = turn == ranks->own ? MIN(bytes - sent, ranks->round_bytes) : 0;
        if (length && !buffer_append(&ranks->out[0], (const char *)own + sent, length))
            return FAIL_MEMORY(error);
        sent += length;
        uint32_t more = turn == ranks->own && sent < bytes;
        TRY(ranks_exchange(ranks, &more, error));
        const buffer *in = &ranks->in[turn];
        if (in->length)
            memcpy((char *)all + gathered, in->bytes, in->length);
        gathered += in->length;
        turn += !more;
    }
    return RBFS_OK;
}
