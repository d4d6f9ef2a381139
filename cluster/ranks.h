/* The processes of a run, and the one way in which they all talk at once.
 *
 * All must make the same calls in the same order. A rank that fails need not: it returns up to
 * ranks_agree, and whichever call the others are in then fails with its message. From then on
 * every call does, so failures travel by TRY as they do on one machine.
 *
 * A failure of MPI itself, such as a lost rank, ends all ranks through its default handler. */
#ifndef CLUSTER_RANKS_H
#define CLUSTER_RANKS_H

#include "base/common/buffer.h"
#include "base/common/status.h"

#include <stdint.h>

enum { LEAST_ROUND = 64, USUAL_ROUND = 4 << 20, LONGEST_ROUND = 1 << 30 };

typedef struct rank_set {
    unsigned own, count;
    unsigned neighbours; /* the ranks on this machine, with this one */
    size_t round_bytes;  /* the longest message, and the most that an exchange sends at once */
    uint64_t bytes_sent, messages_sent;
    buffer *out, *in; /* a message to each rank, and the latest from each */

    rbfs_status status; /* as agreed */
    rbfs_error error;
    struct wires *wires;
} rank_set;

/* Starts MPI. Close it even after a failure. */
rbfs_status ranks_open(rank_set *ranks, rbfs_error *error);
void ranks_close(rank_set *ranks);

/* Gives all ranks the failure of the lowest that has one. `error` has this rank's on the way in. */
rbfs_status ranks_agree(rank_set *ranks, rbfs_status status, rbfs_error *error);

/* Forgets a failure that all have agreed on. */
void ranks_recover(rank_set *ranks);

/* Delivers `out`, of any length, and leaves that empty. `flags` may be NULL, and else comes back
 * with the bits that any rank set. */
rbfs_status ranks_exchange(rank_set *ranks, uint32_t *flags, rbfs_error *error);

/* Gives back the memory of long messages. */
void ranks_trim(rank_set *ranks);

/* Sends the same to all ranks, and so leaves each one's in `in`. */
rbfs_status ranks_share(rank_set *ranks, const void *own, size_t bytes, rbfs_error *error);

static inline const void *ranks_heard(const rank_set *ranks, unsigned from) {
    return ranks->in[from].bytes;
}

/* Replaces a number by the sum of all ranks'. */
rbfs_status ranks_sum(rank_set *ranks, uint64_t *number, rbfs_error *error);

/* Overwrites the bytes with those of rank 0. */
rbfs_status ranks_broadcast(rank_set *ranks, void *bytes, size_t length, rbfs_error *error);

/* Puts all ranks' bytes end to end in rank 0's `all`. */
rbfs_status ranks_gather(rank_set *ranks, const void *own, size_t bytes, void *all,
                         rbfs_error *error);

#endif
