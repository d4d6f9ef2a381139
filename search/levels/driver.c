/* The search goes level by level, and takes for each the step that the cost model finds cheapest.
 * Worker 0 starts alone, and the parallelism governor calls in the team for stretches of wide
 * levels.
 *
 * With a target it is bidirectional (Pohl 1971): a side starts from each end, and the one with
 * fewer arcs in its frontier advances. Until they meet, the ends are further apart than the two
 * depths together. So the first vertex that both reach lies on a shortest path, and the search can
 * stop in the middle of that level. */
#include "search/levels/driver.h"

#include "base/machine/budget.h"
#include "search/governor.h"
#include "search/levels/frontier.h"
#include "search/results/parents.h"

#include <string.h>

struct level_driver {
    const rbfs_graph *graph;
    unsigned team;
    level_worker *workers;
    barrier_slot *slots;

    unsigned granted; /* the workers that OpenMP gave the team */
    uint64_t round;   /* of worker 0's barrier, when the team was last called in */
    parallelism_governor governor;
    uint64_t last_cost;
    alignas(CACHE_LINE) atomic_bool met;
};

static void close_worker(level_worker *self, const rbfs_graph *graph) {
    frontier_bitmap_close(&self->bitmap, graph);
    for (side_storage *store = self->storage; store < self->storage + 2; store++) {
        free(store->lists[0].vertices);
        free(store->lists[1].vertices);
        free(store->segments);
        free(store->starts);
    }
}

void levels_destroy(level_driver *driver) {
    if (!driver)
        return;
    for (unsigned at = 0; driver->workers && at < driver->team; at++)
        close_worker(&driver->workers[at], driver->graph);
    free(driver->workers);
    free(driver->slots);
    free(driver);
}

static bool open_worker(level_driver *driver, unsigned index, unsigned spin_limit) {
    level_worker *self = &driver->workers[index];
    *self = (level_worker){.graph = driver->graph,
                           .all = driver->workers,
                           .team = driver->team,
                           .met = &driver->met,
                           .barrier = {driver->slots, index, .spin_limit = spin_limit}};
    for (side_storage *store = self->storage; store < self->storage + 2; store++)
        if (!(store->segments = alloc_cache_lines(driver->team, sizeof *store->segments)) ||
            !(store->starts = alloc_cache_lines(driver->team + 1, sizeof *store->starts)))
            return false;
    return true;
}

static rbfs_status allocate(level_driver *driver, const rbfs_graph *graph, thread_team *team,
                            rbfs_error *error) {
    driver->graph = graph;
    driver->team = team_size(team);
    TRY(budget_require(driver->team * frontier_bitmap_bytes(graph), 0, "the search", error));
    driver->workers = alloc_cache_lines(driver->team, sizeof *driver->workers);
    driver->slots = alloc_cache_lines(driver->team, sizeof *driver->slots);
    bool complete = driver->workers && driver->slots;
    unsigned spin_limit = team_spin_limit(driver->team);
    for (unsigned at = 0; complete && at < driver->team; at++)
        complete = open_worker(driver, at, spin_limit);
    return complete ? RBFS_OK : FAIL_MEMORY(error);
}

rbfs_status levels_prepare(level_driver **driver, const rbfs_graph *graph, thread_team *team,
                           const search_request *request, rbfs_error *error) {
    if (!*driver) {
        level_driver *made = alloc_cache_lines(1, sizeof *made);
        rbfs_status status = made ? allocate(made, graph, team, error) : FAIL_MEMORY(error);
        if (status != RBFS_OK) {
            levels_destroy(made);
            return status;
        }
        *driver = made;
    }
    for (unsigned at = 0; at < (*driver)->team; at++)
        if (!frontier_bitmap_open(&(*driver)->workers[at].bitmap, graph, request->max_bitmap_words))
            return FAIL_MEMORY(error);
    return RBFS_OK;
}

/* The side's first frontier, at `depth`, must then be put in `found`. */
static void start_side(level_worker *self, unsigned side, const rbfs_graph *graph,
                       distance_map *map, uint32_t depth) {
    self->plan.sides[side] =
        (search_side){.graph = graph,
                      .map = map,
                      .depth = depth - 1,
                      .unreached = {graph->vertices - graph->reverse->empty_lists, graph->arcs}};
    level_select_side(self, side);
}

static void take_step(level_worker *self) {
    self->plan.step(self);
    level_advance(self);
    plan_level(self);
}

static bool wants_team(level_driver *driver) {
    uint64_t done = driver->last_cost;
    driver->last_cost = driver->workers->plan.cost;
    return governor_update(&driver->governor, done, driver->last_cost);
}

static void catch_up(level_worker *self, const level_worker *first, uint64_t round) {
    self->request = first->request;
    self->plan = first->plan;
    self->graph = first->graph;
    self->barrier.round = round;
    self->found = first->found;
    for (unsigned side = 0; side < 2; side++) {
        const side_storage *from = &first->storage[side];
        unsigned segments = first->plan.sides[side].segments;
        memcpy(self->storage[side].segments, from->segments, segments * sizeof *from->segments);
        memcpy(self->storage[side].starts, from->starts, (segments + 1) * sizeof *from->starts);
    }
}

static void work_together(void *context, unsigned worker, unsigned workers) {
    level_driver *driver = context;
    level_worker *self = &driver->workers[worker];
    if (worker)
        catch_up(self, driver->workers, driver->round);
    else
        driver->granted = workers;
    self->barrier.workers = workers;
    /* Worker 0 must not change its state until all have copied it. */
    barrier_wait(&self->barrier, &self->found);
    /* Worker 0 decides when to disband, and the others learn it at the end of the next level. */
    for (bool goes_on = true; plan_continues(&self->plan) && goes_on;) {
        unsigned side = self->plan.side;
        take_step(self);
        goes_on = !self->plan.sides[side].frontier.disband;
        self->found.disband = worker == 0 && goes_on && !wants_team(driver);
    }
}

/* Extends the forward distances along a shortest path, from the meeting vertex to the target. */
static void join_sides(level_driver *driver, distance_map maps[2], uint32_t vertex) {
    distance_map *map = &maps[FORWARD];
    for (uint32_t next; vertex != RBFS_NO_VERTEX; vertex = next)
        if ((next = parent_of(driver->graph->reverse, &maps[BACKWARD], vertex)) != RBFS_NO_VERTEX)
            map_put(map, next, map->distances[vertex] + 1);
}

static level_worker *start_run(level_driver *driver, const search_request *request) {
    level_worker *first = driver->workers;
    driver->granted = driver->team;
    driver->met = false;
    governor_start(&driver->governor, driver->team, request->sensors);
    for (unsigned at = 0; at < driver->team; at++)
        driver->workers[at].expanded = 0;
    first->request = request;
    first->plan = (level_plan){0};
    first->barrier.workers = 1;
    first->found = (level_summary){.meeting = RBFS_NO_VERTEX};
    return first;
}

static rbfs_status run_levels(level_driver *driver, thread_team *team) {
    level_worker *first = driver->workers;
    for (; plan_continues(&first->plan); first->barrier.workers = 1) {
        if (wants_team(driver)) {
            driver->round = first->barrier.round;
            team_run(team, work_together, driver);
        } else {
            plan_alone(first);
            take_step(first);
        }
    }
    return current_side(first)->frontier.status;
}

rbfs_status levels_run(level_driver *driver, thread_team *team, const search_request *request,
                       distance_map maps[2], search_outcome *outcome) {
    level_worker *first = start_run(driver, request);
    start_side(first, FORWARD, driver->graph, maps, 0);
    level_claim(first, maps->sources, maps->source_count);
    level_advance(first);
    if (request_is_bidirectional(request) && current_side(first)->frontier.status == RBFS_OK) {
        start_side(first, BACKWARD, driver->graph->reverse, &maps[BACKWARD], 0);
        level_claim(first, &request->target, 1);
        level_advance(first);
    }
    plan_level(first);
    rbfs_status status = run_levels(driver, team);
    outcome->workers = driver->granted;
    outcome->cores_were_busy = governor_avoids_team(&driver->governor);
    outcome->expanded = first->plan.expanded;
    outcome->min_expanded = first->expanded;
    for (unsigned at = 1; at < driver->team; at++)
        outcome->min_expanded = MIN(outcome->min_expanded, driver->workers[at].expanded);
    if (status == RBFS_OK)
        join_sides(driver, maps, current_side(first)->frontier.meeting);
    return status;
}

static bool copy_frontier(level_worker *self, vertex_array *to) {
    const side_storage *store = self->storage;
    if (!vertex_array_reserve(to, current_side(self)->frontier.count))
        return false;
    for (unsigned at = 0; at < current_side(self)->segments; at++)
        for (size_t next = 0; to->count < store->starts[at + 1];)
            to->vertices[to->count++] = store->segments[at][next++];
    return true;
}

rbfs_status levels_run_partial(level_driver *driver, thread_team *team,
                               const search_request *request, distance_map *map,
                               partial_run *part) {
    level_worker *first = start_run(driver, request);
    start_side(first, FORWARD, driver->graph, map, part->depth);
    search_side *side = current_side(first);
    side->unreached.vertices -= MIN(side->unreached.vertices, part->expanded_before);
    level_append(first, part->frontier.vertices, part->frontier.count);
    level_advance(first);
    plan_level(first);
    first->plan.only_while_wide = true;
    part->frontier.count = 0;
    TRY(run_levels(driver, team));
    part->depth = side->depth;
    part->expanded = first->plan.expanded;
    return !first->plan.step || copy_frontier(first, &part->frontier) ? RBFS_OK : RBFS_NO_MEMORY;
}
