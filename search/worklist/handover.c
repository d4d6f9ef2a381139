#include "search/worklist/handover.h"

#include "search/worklist/pruning.h"
#include "search/worklist/termination.h"

#include <string.h>

static void collect(worklist_worker *self, const uint64_t *items, size_t count) {
    ASSERT(self->found_count + count <= self->found_capacity);
    memmove(self->found + self->found_count, items, count * sizeof *items);
    self->found_count += count;
}

/* Credit stands for no item, so `outstanding` is never less than the number of items. */
bool handover_collect(worklist_state *run) {
    worklist_worker *first = run->workers;
    if (!worker_reserve(first, run->outstanding))
        return false;
    for (worklist_worker *other = first; other < first + first->lock.workers; other++) {
        ASSERT(!other->credit && !other->bitmap_count);
        size_t sent = other->sent, unsent = other->found_count - sent;
        other->sent = other->found_count = 0;
        collect(first, other->found + sent, unsent);
        collect(first, other->batch + other->done, other->batch_count - other->done);
        other->done = other->batch_count = 0;
    }
    for (size_t count;
         (count = rbfs_dequeue_batch(first->handle, first->batch, first->request->batch));)
        collect(first, first->batch, count);
    return true;
}

/* Corrects the counts after the items in `found` have been replaced, and the queue bypassed. */
static void recount(worklist_worker *self, uint64_t expanded) {
    worklist_state *run = self->run;
    self->lock.counts.finished += run->outstanding;
    self->lock.counts.made += self->found_count;
    level_lock_publish_counts(&self->lock);
    run->finished_at_update = level_lock_total_counts(&self->lock).finished;
    run->outstanding = self->found_count;
    self->expanded += expanded;
    self->bypassed += expanded;
    if (!self->found_count)
        run_stop(run, RBFS_OK);
}

/* A relaxed queue may have left items at any distance. This expands those that are nearer than
 * `depth`, which makes more items, so that `found` is left with the others. */
static bool expand_nearer(worklist_worker *self, uint32_t depth) {
    size_t kept = 0;
    for (size_t at = 0; at < self->found_count; at++) {
        uint64_t item = self->found[at];
        uint32_t vertex = (uint32_t)item;
        if (item_distance(item) >= depth)
            self->found[kept++] = item;
        else if (self->expanded++, !relaxed_expand_vertices(self, item_distance(item), &vertex, 1))
            return false;
    }
    self->found_count = kept;
    return true;
}

/* Lists the frontier at `depth`, where `found` has items at that distance and at the next. The
 * second kind show that some workers had begun on the level. Their vertices become unreached again,
 * and the frontier is then every vertex at that distance, so that they are found once more. */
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
    level_stretch stretch = {.depth = run->wide_distance};
    for (size_t at = 0; at < self->found_count; at++)
        stretch.depth = MAX(stretch.depth + 1, item_distance(self->found[at])) - 1;
    rbfs_status status = RBFS_NO_MEMORY;
    if (expand_nearer(self, stretch.depth) &&
        list_frontier(self, stretch.depth, &stretch.frontier)) {
        stretch.expanded = expanded_so_far(run);
        status = levels_run_stretch(levels, team, self->request, run->maps[FORWARD], &stretch);
    }
    self->found_count = 0;
    if (status == RBFS_OK && !worker_reserve(self, stretch.frontier.count))
        status = RBFS_NO_MEMORY;
    for (size_t at = 0; status == RBFS_OK && at < stretch.frontier.count; at++)
        self->found[self->found_count++] = item_of(stretch.depth, stretch.frontier.vertices[at]);
    free(stretch.frontier.vertices);
    recount(self, stretch.expanded);
    self->level_cost = UINT64_MAX / 2; /* so that the next level does not count as exploding */
    governor_start(&run->governor, self->lock.workers, self->request->sensors);
    return status;
}

/* The team can only pay if the rounds are large enough to share. */
static bool team_may_pay(worklist_worker *self, const delta_stepping *delta) {
    enum { SHARED_ROUND = 256, TURNOVERS = 4 };
    worklist_state *run = self->run;
    run->item_cost = item_cost(self, NULL, 0);
    uint64_t ahead =
        delta->expanded >= SHARED_ROUND * delta->rounds ? TURNOVERS * delta->pending : 0;
    return governor_update(&run->governor, delta->expanded * run->item_cost,
                           ahead * run->item_cost);
}

static rbfs_status advance_until_handover(worklist_worker *self, delta_stepping *delta,
                                          uint64_t *expanded) {
    worklist_state *run = self->run;
    while (delta->pending && !delta->is_unsafe && !run->team_wanted && !run->wants_handover) {
        delta->expanded = delta->discovered = delta->rounds = delta->moved = 0;
        if (!delta_advance(delta))
            return RBFS_NO_MEMORY;
        if (request_cancelled(self->request))
            return RBFS_CANCELLED;
        *expanded += delta->expanded;
        if (run_add_work(run, &(work_count){VERTEX_ARCS * delta->expanded + delta->moved / 2,
                                            VERTEX_ARCS * delta->discovered}))
            run_ask_for_handover(run);
        run->team_wanted = team_may_pay(self, delta);
    }
    return RBFS_OK;
}

rbfs_status run_delta_stepping(worklist_worker *self, delta_stepping *delta) {
    worklist_state *run = self->run;
    distance_map *map = delta->map = run->maps[FORWARD];
    delta->graph = self->graph;
    delta->vectors = self->request->vectors;
    delta->limit = pruning_limit(run, FORWARD);
    delta->safe = map->is_wide ? double_bits(DBL_MAX) : item_distance(run->overflow_key) - 1;
    delta_start(delta);
    for (size_t at = 0; at < self->found_count; at++) {
        uint32_t vertex = code_vertex(run->code, self->found[at]);
        if (self->found[at] == (code_key(run->code, map_get(map, vertex)) | vertex) &&
            !delta_add(delta, vertex))
            return RBFS_NO_MEMORY;
    }
    uint64_t expanded = 0;
    TRY(advance_until_handover(self, delta, &expanded));
    self->found_count = 0;
    if (!worker_reserve(self, delta->pending))
        return RBFS_NO_MEMORY;
    for (uint32_t vertex; (vertex = delta_remove(delta)) != RBFS_NO_VERTEX;)
        self->found[self->found_count++] = code_key(run->code, map_get(map, vertex)) | vertex;
    recount(self, expanded);
    return RBFS_OK;
}
