/* The exact search goes level by level, and picks for each the step that will cost least.
 *
 * With a target, a wave starts from each end, and the one with fewer arcs to read moves (Pohl
 * 1971). Until they meet, the ends are further apart than the two depths together. So the first
 * vertex that both reach lies on a shortest path, and the search can stop in the middle of that
 * level.
 *
 * Worker 0 starts alone. The team joins it for a stretch of wide levels, and leaves after. */
#include "search/exact/exact.h"

#include "base/machine/budget.h"
#include "search/exact/plan.h"
#include "search/sharing.h"

#include <string.h>

struct exact_engine {
    const rbfs_graph *graph;
    unsigned team;
    exact_worker *workers;
    crew_seat *seats;

    level_step *step; /* the next, when the crew changes; NULL when the search is over */
    unsigned granted;
    sharing sharing;
    uint64_t last_cost;
    alignas(CACHE_LINE) atomic_bool met;
};

static void close_worker(exact_worker *self, const rbfs_graph *graph) {
    marks_close(&self->marks, graph);
    for (wave_store *store = self->stores; store < self->stores + 2; store++) {
        free(store->lists[0].vertices);
        free(store->lists[1].vertices);
        free(store->parts);
        free(store->starts);
    }
}

void exact_destroy(exact_engine *engine) {
    if (!engine)
        return;
    for (unsigned at = 0; engine->workers && at < engine->team; at++)
        close_worker(&engine->workers[at], engine->graph);
    free(engine->workers);
    free(engine->seats);
    free(engine);
}

static bool open_worker(exact_engine *engine, unsigned index, unsigned patience) {
    exact_worker *self = &engine->workers[index];
    *self = (exact_worker){.graph = engine->graph,
                           .all = engine->workers,
                           .team = engine->team,
                           .met = &engine->met,
                           .crew = {engine->seats, index, .patience = patience}};
    for (wave_store *store = self->stores; store < self->stores + 2; store++)
        if (!(store->parts = alloc_lines(engine->team, sizeof *store->parts)) ||
            !(store->starts = alloc_lines(engine->team + 1, sizeof *store->starts)))
            return false;
    return true;
}

static rbfs_status allocate(exact_engine *engine, const rbfs_graph *graph, thread_team *team,
                            rbfs_error *error) {
    engine->graph = graph;
    engine->team = team_size(team);
    TRY(budget_require(engine->team * marks_bytes(graph), 0, "the search", error));
    engine->workers = alloc_lines(engine->team, sizeof *engine->workers);
    engine->seats = alloc_lines(engine->team, sizeof *engine->seats);
    bool complete = engine->workers && engine->seats;
    unsigned patience = team_spin_limit(engine->team);
    for (unsigned at = 0; complete && at < engine->team; at++)
        complete = open_worker(engine, at, patience);
    return complete ? RBFS_OK : FAIL_MEMORY(error);
}

rbfs_status exact_prepare(exact_engine **engine, const rbfs_graph *graph, thread_team *team,
                          const search_request *request, rbfs_error *error) {
    if (!*engine) {
        exact_engine *made = alloc_lines(1, sizeof *made);
        rbfs_status status = made ? allocate(made, graph, team, error) : FAIL_MEMORY(error);
        if (status != RBFS_OK) {
            exact_destroy(made);
            return status;
        }
        *engine = made;
    }
    for (unsigned at = 0; at < (*engine)->team; at++)
        if (!marks_open(&(*engine)->workers[at].marks, graph, request->ring_words))
            return FAIL_MEMORY(error);
    return RBFS_OK;
}

static void start_wave(exact_worker *self, unsigned side, const rbfs_graph *graph,
                       distance_map *map, const uint32_t *vertices, size_t count) {
    self->plan.waves[side] = (wave){.graph = graph,
                                    .map = map,
                                    .depth = UINT32_MAX, /* one before the first level */
                                    .unreached = graph->vertices - graph->reverse->empty_lists,
                                    .unreached_arcs = graph->arcs};
    level_turn_to(self, side);
    level_settle(self, vertices, count);
    level_advance(self);
}

static level_step *take_step(exact_worker *self, level_step *step) {
    step(self);
    level_advance(self);
    return plan_level(self);
}

static bool weigh(exact_engine *engine) {
    uint64_t done = engine->last_cost;
    engine->last_cost = engine->workers->plan.cost;
    return sharing_weigh(&engine->sharing, done, engine->last_cost);
}

static void catch_up(exact_worker *self, const exact_worker *first, uint64_t round) {
    self->request = first->request;
    self->plan = first->plan;
    self->graph = first->graph;
    self->crew.round = round;
    self->found = first->found;
    for (unsigned side = 0; side < 2; side++) {
        const wave_store *from = &first->stores[side];
        unsigned parts = first->plan.waves[side].parts;
        memcpy(self->stores[side].parts, from->parts, parts * sizeof *from->parts);
        memcpy(self->stores[side].starts, from->starts, (parts + 1) * sizeof *from->starts);
    }
}

typedef struct stretch {
    exact_engine *engine;
    level_step *step;
    uint64_t round;
} stretch;

static void work_together(void *context, unsigned worker, unsigned workers) {
    const stretch *start = context;
    exact_engine *engine = start->engine;
    exact_worker *self = &engine->workers[worker];
    if (worker)
        catch_up(self, engine->workers, start->round);
    self->crew.workers = workers;
    crew_meet(&self->crew, &self->found); /* worker 0 must stand still until all have caught up */
    /* Worker 0 decides when to disband, and the others learn it at the end of the next level. */
    level_step *next = start->step;
    for (bool goes_on = true; next && goes_on;) {
        unsigned side = self->plan.side;
        next = take_step(self, next);
        goes_on = !self->plan.waves[side].tally.disband;
        self->found.disband = worker == 0 && goes_on && !weigh(engine);
    }
    if (worker == 0) {
        engine->step = next;
        engine->granted = workers;
    }
}

/* Carries the forward distances along a shortest path from the meeting to the target. */
static void join_waves(exact_engine *engine, distance_map maps[2], uint32_t vertex) {
    distance_map *map = &maps[FORWARD];
    const uint32_t *to_target = maps[BACKWARD].distances;
    while (vertex != RBFS_NO_VERTEX && to_target[vertex]) {
        uint32_t next = map_parent(engine->graph->reverse, to_target, vertex);
        if (next != RBFS_NO_VERTEX)
            map_put(map, next, map->distances[vertex] + 1);
        vertex = next;
    }
}

static void start_run(exact_engine *engine, const search_request *request, distance_map maps[2]) {
    exact_worker *first = engine->workers;
    engine->granted = engine->team;
    engine->met = false;
    sharing_start(&engine->sharing, engine->team, request->clock);
    for (unsigned at = 0; at < engine->team; at++)
        engine->workers[at].expanded = 0;
    first->request = request;
    first->plan = (exact_plan){0};
    first->crew.workers = 1;
    first->found = (crew_post){.meeting = RBFS_NO_VERTEX};
    start_wave(first, FORWARD, engine->graph, maps, maps->sources, maps->source_count);
    if (request_has_two_ends(request) && moving_wave(first)->tally.status == RBFS_OK)
        start_wave(first, BACKWARD, engine->graph->reverse, &maps[BACKWARD], &request->target, 1);
}

rbfs_status exact_run(exact_engine *engine, thread_team *team, const search_request *request,
                      distance_map maps[2], search_outcome *outcome) {
    exact_worker *first = engine->workers;
    start_run(engine, request, maps);
    for (engine->step = plan_level(first); engine->step;) {
        if (weigh(engine))
            team_run(team, work_together, &(stretch){engine, engine->step, first->crew.round});
        else
            engine->step = take_step(first, plan_alone(first, engine->step));
        first->crew.workers = 1;
    }
    outcome->workers = engine->granted;
    outcome->expanded = first->plan.expanded;
    outcome->least_expanded = first->expanded;
    for (unsigned at = 1; at < engine->team; at++)
        outcome->least_expanded = MIN(outcome->least_expanded, engine->workers[at].expanded);
    const crew_post *last = &moving_wave(first)->tally;
    if (last->status == RBFS_OK)
        join_waves(engine, maps, last->meeting);
    return last->status;
}
