/* The hooks through which a search of one part of a graph exchanges distances with the searches of
 * the other parts. cluster/searching implements them, and an ordinary search has none.
 *
 * A part is a graph like any other. It owns one range of its vertices, and the rest are ghost
 * vertices: copies of vertices that other parts own. */
#ifndef SEARCH_HOOKS_H
#define SEARCH_HOOKS_H

#include "search/results/distance_map.h"

struct search_request;
struct level_worker;
struct worklist_state;

typedef struct search_hooks {
    uint32_t own_first, own_count;
    bool needs_wide; /* some part needs a wide distance map, and all must use the same form */

    /* Runs before the clock starts, and returns when all parts are ready. */
    rbfs_status (*start)(const struct search_request *request, distance_map *map);

    /* Every worker of the level-synchronous driver calls this when it has found its share of a
     * level, or with `partial`, some of it. The hook is a barrier, and may add vertices to worker
     * 0's share. The other workers must not touch a distance until the next barrier. */
    void (*exchange_level)(struct level_worker *worker, bool partial);

    /* The worklist driver calls these around its run. The first may replace `run->expand`, and the
     * second returns how the run ended for all parts. */
    void (*start_worklist)(struct worklist_state *run);
    rbfs_status (*finish_worklist)(struct worklist_state *run);
} search_hooks;

/* A search with no hooks owns every vertex. */
static inline bool search_owns(const search_hooks *hooks, uint32_t vertex) {
    return !hooks || vertex - hooks->own_first < hooks->own_count;
}

#endif
