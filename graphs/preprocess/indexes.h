/* The optional indexes that preprocessing can add to an unweighted graph. An index makes searches
 * faster and never changes an answer, so it is simply left out when memory is short. */
#ifndef GRAPHS_PREPROCESS_INDEXES_H
#define GRAPHS_PREPROCESS_INDEXES_H

#include "base/machine/budget.h"
#include "base/machine/team.h"
#include "graphs/graph.h"

enum { PREPROCESS_GRAIN = 1 << 14 }; /* vertices that a worker takes at a time */

/* Each sets the graph's field of the same name if the graph has the shape that the index suits, and
 * otherwise leaves it NULL. The graph's max_degree and empty_lists must be known already. */
void add_hub_hints(rbfs_graph *graph, thread_team *team);
void add_bitmap_lists(rbfs_graph *graph, thread_team *team);
void add_delta_rows(rbfs_graph *graph, thread_team *team);

/* Maps memory for an index. Returns NULL unless twice that much is free, because the search will
 * need memory too. */
static inline void *index_pages(thread_team *team, size_t bytes) {
    return budget_require(2 * bytes, 0, "", NULL) == RBFS_OK ? team_pages(team, bytes) : NULL;
}

#endif
