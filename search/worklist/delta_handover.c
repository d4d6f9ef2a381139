/* Runs the serial delta-stepping search in place of the lone worker's steps, and keeps up what
 * those would do: the budget for waste, the parallelism governor, and the checks for cancellation.
 */
#include "search/worklist/handover.h"

#include "search/worklist/pruning.h"

/* The team can only pay if the rounds are large enough to share. */
static bool team_may_pay(worklist_worker *self, const delta_stepping *delta) {
    enum { SHARED_ROUND = 256 };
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
    handover_recount(self, expanded);
    return RBFS_OK;
}
