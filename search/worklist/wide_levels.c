/* Hands an exploding level, and those after it, to the level-synchronous driver, whose bottom-up
 * step skips most of their arcs.
 *
 * Invariant: when that driver starts, every vertex that is reached but not expanded has the same
 * distance. So a reached in-neighbour of an unreached vertex is in the frontier, as it requires.
 *
 * Only a relaxed search may do this. That driver never lowers a distance, as a correcting one must.
 */
#include "search/worklist/handover.h"

#include "search/levels/cost_model.h"

/* A relaxed queue may have left items at any distance. This expands those that are nearer than
 * `depth`, which makes more items, so that `found` is left with the others. */
static bool expand_nearer(worklist_worker *self, uint32_t depth) {
    size_t kept = 0;
    for (size_t at = 0; at < self->found_count; at++) {
        uint64_t item = self->found[at];
        uint32_t vertex = (uint32_t)item;
        if (item_distance(item) >= depth) {
            self->found[kept++] = item;
            continue;
        }
        self->expanded++;
        if (!relaxed_expand_vertices(self, item_distance(item), &vertex, 1))
            return false;
    }
    self->found_count = kept;
    return true;
}

/* Lists the frontier at `depth` from the items in `found`. If workers had begun to expand it, there
 * are also items at depth + 1, whose vertices are made unreached again. The frontier is then every
 * vertex at `depth`, expanded or not, so that those vertices are found once more. */
static bool list_frontier(worklist_worker *self, uint32_t depth, vertex_array *frontier) {
    distance_map *map = self->run->maps[FORWARD];
    if (!vertex_array_reserve(frontier, self->found_count))
        return false;
    for (const uint64_t *item = self->found; item < self->found + self->found_count; item++) {
        uint32_t vertex = (uint32_t)*item;
        if (item_distance(*item) == depth) {
            frontier->vertices[frontier->count++] = vertex;
        } else {
            map->distances[vertex] = RBFS_UNREACHED;
            map->reached[vertex / 64] &= ~bit_of(vertex);
        }
    }
    if (frontier->count == self->found_count)
        return true;
    frontier->count = 0;
    for (uint32_t vertex = 0, count = self->graph->vertices; vertex < count; vertex++)
        if (map->distances[vertex] == depth && !vertex_array_push(frontier, vertex))
            return false;
    return true;
}

static uint64_t expanded_so_far(const worklist_state *run) {
    uint64_t expanded = 0;
    for (unsigned at = 0; at < run->workers->lock.workers; at++)
        expanded += run->workers[at].expanded;
    return expanded;
}

rbfs_status run_wide_levels(worklist_worker *self, level_driver *levels, thread_team *team) {
    worklist_state *run = self->run;
    partial_run part = {.depth = run->wide_distance};
    /* No item may be more than one level beyond the frontier. */
    for (size_t at = 0; at < self->found_count; at++)
        part.depth = MAX(part.depth + 1, item_distance(self->found[at])) - 1;
    rbfs_status status = RBFS_NO_MEMORY;
    if (expand_nearer(self, part.depth) && list_frontier(self, part.depth, &part.frontier)) {
        part.expanded_before = expanded_so_far(run);
        status = levels_run_partial(levels, team, self->request, run->maps[FORWARD], &part);
    }
    self->found_count = 0;
    if (status == RBFS_OK && !worker_reserve(self, part.frontier.count))
        status = RBFS_NO_MEMORY;
    for (size_t at = 0; status == RBFS_OK && at < part.frontier.count; at++)
        self->found[self->found_count++] = item_of(part.depth, part.frontier.vertices[at]);
    free(part.frontier.vertices);
    handover_recount(self, part.expanded);
    self->level_cost = NO_LEVEL_EXCEEDS; /* or the next level might be handed over for ever */
    governor_start(&run->governor, self->lock.workers, self->request->sensors);
    return status;
}
