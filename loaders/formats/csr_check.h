#ifndef LOADERS_FORMATS_CSR_CHECK_H
#define LOADERS_FORMATS_CSR_CHECK_H

#include "base/machine/team.h"
#include "graphs/graph.h"
#include "loaders/bytes/stream.h"

/* Validates a graph whose arrays came from a file. Returns what is wrong, or NULL. It does not test
 * that each arc has its reverse, which would take longer than all the rest of opening the file. */
const char *csr_check(thread_team *team, const rbfs_graph *graph, uint64_t text_bytes,
                      bool with_lists);

#define IMPOSSIBLE_LISTS "its adjacency lists are invalid"
#define IMPOSSIBLE_WEIGHTS "its weights are invalid"

static inline rbfs_status csr_damaged(const char *name, const char *what, rbfs_error *error) {
    return REFUSE(error, name, 0, "is damaged: %s; copy or convert it again", what);
}

#endif
