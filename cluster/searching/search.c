/* Runs the ordinary search on each rank's part, connected by a halo, and combines the results.
 *
 * A vertex's distance is the one that its owner holds. After a run, the owners' distances overwrite
 * those of the ghosts. Checking every part's edges then checks all the graph's edges, and does not
 * rely on any message that was sent during the run. */
#include "cluster/searching/search.h"

#include "base/common/assert.h"
#include "cluster/searching/halo.h"
#include "cluster/searching/parents.h"
#include "search/search.h"

struct cluster_search {
    rank_halo halo;
    const rbfs_graph *graph;
    thread_team *team;
    rbfs_search *local;
    search_request request; /* of the latest run, in local ids */
    vertex_array sources;
};

rbfs_status cluster_search_create(const graph_part *part, bool reversed, thread_team *team,
                                  cluster_search **search, rbfs_error *error) {
    cluster_search *made = *search = alloc_zeroed(1, sizeof *made);
    if (!made || !rank_halo_open(&made->halo, part))
        return FAIL_MEMORY(error);
    made->graph = reversed ? part->graph->reverse : part->graph;
    made->team = team;
    return rbfs_search_create(made->graph, &made->local, error);
}

void cluster_search_destroy(cluster_search *search) {
    if (!search)
        return;
    rbfs_search_destroy(search->local);
    rank_halo_close(&search->halo);
    free(search->sources.vertices);
    free(search);
}

/* Returns the target's local id, or the placeholder if this rank need not watch for it. In a
 * level-synchronous search, a ghost of the target gets its true distance. In a worklist search,
 * only the owner's distance counts. */
static uint32_t local_target(const graph_part *part, const search_request *request) {
    if (request->target == RBFS_NO_VERTEX)
        return RBFS_NO_VERTEX;
    uint32_t local = part_find(part, request->target);
    bool by_levels = request->mode == RBFS_EXACT && !request->weighted;
    return by_levels || part_owns(part, local) ? local : part_placeholder(part);
}

/* Translates a request into local ids, and keeps only the sources that this rank owns. Returns
 * false if memory runs out. */
static bool localise(cluster_search *search, const search_request *global) {
    const graph_part *part = search->halo.part;
    const uint32_t *sources = global->sources ? global->sources : &global->source;
    size_t count = global->sources ? global->source_count : 1;
    vertex_array *own = &search->sources;
    own->count = 0;
    if (!vertex_array_reserve(own, count))
        return false;
    for (size_t at = 0; at < count; at++)
        own->count += part_owns(part, own->vertices[own->count] = part_find(part, sources[at]));
    search_request *request = &search->request;
    *request = *global;
    request->sources = own->vertices;
    request->source_count = own->count;
    request->target = local_target(part, global);
    request->hooks = &search->halo.hooks;
    return true;
}

rbfs_status cluster_fit_queue(rank_set *ranks, search_request *request, rbfs_error *error) {
    TRY(ranks_measure_delay(ranks, error));
    if (!ranks_have_slow_link(ranks) || request->weighted || request->mode != RBFS_CORRECTING)
        return RBFS_OK;
    return queue_plan_parse(&request->queue, "buckets:width=1", request->threads, error);
}

/* Overwrites each ghost's distance with its owner's. */
static rbfs_status refresh_ghosts(const graph_part *part, distance_map *map, rbfs_error *error) {
    rank_set *ranks = part->ranks;
    size_t width = map_width(map);
    for (uint32_t vertex = part->own_first; part_owns(part, vertex); vertex++)
        if (bitmap_has(part->shared, vertex) &&
            !part_write_record(part, ranks->out, vertex, map_get(map, vertex), width))
            return FAIL_MEMORY(error);
    TRY(ranks_exchange(ranks, NULL, error));
    for (const buffer *in = ranks->in; in < ranks->in + ranks->count; in++)
        for (size_t at = 0; at < in->length; at += record_bytes(width)) {
            uint64_t stored;
            uint32_t vertex = part_read_record(part, in->bytes + at, width, &stored);
            ASSERT(!part_owns(part, vertex));
            if (map_get(map, vertex) != stored)
                map_put(map, vertex, stored);
        }
    return RBFS_OK;
}

typedef struct run_cost {
    double seconds;
    uint64_t expanded, queued;
    cluster_traffic traffic;
} run_cost;

rbfs_status cluster_run(cluster_search *search, const search_request *request,
                        search_outcome *outcome, cluster_traffic *traffic, rbfs_error *error) {
    const graph_part *part = search->halo.part;
    rank_set *ranks = part->ranks;
    if (!localise(search, request))
        return FAIL_MEMORY(error);
    TRY(ranks_measure_delay(ranks, error));
    TRY(ranks_agree(ranks, RBFS_OK, error));
    cluster_traffic before = {ranks->bytes_sent, ranks->messages_sent};
    TRY(search_run(search->local, &search->request, outcome, error));
    run_cost own = {outcome->seconds,
                    outcome->expanded - search->halo.levels.ghosts_expanded,
                    outcome->queued,
                    {ranks->bytes_sent - before.bytes, ranks->messages_sent - before.messages}};
    TRY(ranks_allgather(ranks, &own, sizeof own, error));
    outcome->expanded = outcome->queued = 0;
    *traffic = (cluster_traffic){0};
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        const run_cost *cost = ranks_received(ranks, rank);
        outcome->seconds = MAX(outcome->seconds, cost->seconds);
        outcome->expanded += cost->expanded;
        outcome->queued += cost->queued;
        traffic->bytes += cost->traffic.bytes;
        traffic->messages += cost->traffic.messages;
    }
    return refresh_ghosts(part, search_map_to_change(search->local), error);
}

rbfs_status cluster_summarise(cluster_search *search, uint32_t target, distance_summary *summary,
                              rbfs_error *error) {
    const graph_part *part = search->halo.part;
    rank_set *ranks = part->ranks;
    distance_summary own = distances_summarise(
        search->graph, search->team, search_map(search->local),
        target == RBFS_NO_VERTEX ? target : part_find(part, target), &search->halo.hooks);
    TRY(ranks_allgather(ranks, &own, sizeof own, error));
    *summary = (distance_summary){INFINITY};
    for (unsigned rank = 0; rank < ranks->count; rank++) {
        const distance_summary *other = ranks_received(ranks, rank);
        summary_add(summary, other);
        summary->distance = MIN(summary->distance, other->distance);
    }
    return RBFS_OK;
}

/* A part has no vertex names, so a failed check names a vertex by its local id. This says so in the
 * message. */
static rbfs_status in_part(rbfs_status status, rbfs_error *error) {
    if (status == RBFS_CHECK_FAILED)
        error_prefix(error, "in this rank's numbering: ");
    return status;
}

/* Checks that every owned vertex that was reached has a parent, and so a path from a source. */
static rbfs_status check_paths(const cluster_search *search, rbfs_error *error) {
    const graph_part *part = search->halo.part;
    const distance_map *map = search_map(search->local);
    uint32_t *parents;
    rbfs_status status = cluster_parents(part, search->graph, search->team, map, &parents, error);
    for (uint32_t vertex = part->own_first; status == RBFS_OK && part_owns(part, vertex); vertex++)
        if (map_reaches(map, vertex) && parents[vertex] == RBFS_NO_VERTEX)
            status = in_part(distances_fault(search->graph, vertex, NO_PARENT, error), error);
    free(parents);
    return status;
}

rbfs_status cluster_verify(cluster_search *search, const cluster_search *exact,
                           distance_error *measured, rbfs_error *error) {
    rank_set *ranks = search->halo.part->ranks;
    distance_error own;
    TRY(in_part(distances_verify(search->graph, search->team, &search->request,
                                 search_map(search->local), exact ? search_map(exact->local) : NULL,
                                 &own, error),
                error));
    TRY(check_paths(search, error));
    TRY(ranks_allgather(ranks, &own, sizeof own, error));
    *measured = (distance_error){0};
    for (unsigned rank = 0; rank < ranks->count; rank++)
        error_add(measured, ranks_received(ranks, rank));
    return RBFS_OK;
}

rbfs_status cluster_prove(cluster_search *search, rbfs_error *error) {
    TRY(in_part(distances_prove(search->graph, search->team, search_map(search->local),
                                search->request.within, error),
                error));
    return ranks_agree(search->halo.part->ranks, RBFS_OK, error);
}

/* Gathers the values of all owned vertices on rank 0. `values` has `width` bytes for each local
 * id. */
static rbfs_status gather_own(const graph_part *part, const void *values, size_t width, void *all,
                              rbfs_error *error) {
    return ranks_gather(part->ranks, (const char *)values + part->own_first * width,
                        part->own_count * width, all, error);
}

rbfs_status cluster_gather_distances(cluster_search *search, distance_map *all, rbfs_error *error) {
    const graph_part *part = search->halo.part;
    const distance_map *map = search_map(search->local);
    if (!part->ranks->own)
        TRY(map_prepare(all, &(rbfs_graph){.vertices = part->vertices}, map->is_wide, search->team,
                        error));
    return gather_own(part, map_bytes(map), map_width(map), map_bytes(all), error);
}

rbfs_status cluster_gather_parents(cluster_search *search, uint32_t **all, rbfs_error *error) {
    const graph_part *part = search->halo.part;
    if (!part->ranks->own && !(*all = alloc_array(part->vertices, sizeof **all)))
        return FAIL_MEMORY(error);
    uint32_t *parents;
    rbfs_status status = cluster_parents(part, search->graph, search->team,
                                         search_map(search->local), &parents, error);
    if (status == RBFS_OK)
        status = gather_own(part, parents, sizeof *parents, *all, error);
    free(parents);
    return status;
}
