/* The public functions that read a search's latest run. */
#include "search/results/parents.h"
#include "search/results/verify.h"
#include "search/search.h"
#include "search/workspace.h"

const distance_map *search_map(const rbfs_search *search) {
    return &search->maps[FORWARD];
}

distance_map *search_map_to_change(rbfs_search *search) {
    return &search->maps[FORWARD];
}

const uint32_t *rbfs_search_distances(const rbfs_search *search) {
    return !search || rbfs_graph_is_weighted(search->graph) ? NULL : search_map(search)->distances;
}

double rbfs_search_distance(const rbfs_search *search, uint32_t vertex) {
    return search && vertex < search->graph->vertices ? map_distance(search_map(search), vertex)
                                                      : INFINITY;
}

void rbfs_search_copy_distances(const rbfs_search *search, double *distances) {
    if (!search || !distances)
        return;
    const distance_map map = *search_map(search);
    size_t count = search->graph->vertices;
    for (size_t vertex = 0; map.is_wide && vertex < count; vertex++)
        distances[vertex] = map_distance(&map, (uint32_t)vertex);
    /* Signed, so that the compiler can convert several at once. */
    for (size_t vertex = 0; !map.is_wide && vertex < count; vertex++) {
        double distance = (int32_t)map.distances[vertex];
        distances[vertex] = distance + (distance < 0 ? INFINITY : 0);
    }
}

/* By hops the length is known, and the path needs no memory of ours. */
static size_t hop_path(const rbfs_search *search, uint32_t vertex, uint32_t *path,
                       size_t capacity) {
    const uint32_t *distances = search_map(search)->distances;
    size_t length = (size_t)distances[vertex] + 1;
    for (size_t at = length; at && length <= capacity;
         vertex = map_parent(search->graph, distances, vertex))
        if ((path[--at] = vertex) == RBFS_NO_VERTEX)
            return 0;
    return length;
}

size_t rbfs_search_path(const rbfs_search *search, uint32_t vertex, uint32_t *path,
                        size_t capacity) {
    if (isinf(rbfs_search_distance(search, vertex)))
        return 0;
    capacity = path ? capacity : 0;
    if (!rbfs_graph_is_weighted(search->graph))
        return hop_path(search, vertex, path, capacity);
    vertex_array found;
    (void)path_find(search->graph, search_map(search), vertex, &found); /* empty if it fails */
    for (size_t at = 0; at < found.count && found.count <= capacity; at++)
        path[at] = found.vertices[found.count - 1 - at];
    free(found.vertices);
    return found.count;
}

rbfs_status rbfs_search_parents(const rbfs_search *search, uint32_t *parents, rbfs_error *error) {
    if (!search || !parents)
        return FAIL(error, RBFS_INVALID, "the search or the array to fill is NULL");
    return search_failure(parents_find(search->graph, search_map(search), search->team, parents),
                          error);
}

rbfs_status rbfs_search_origins(const rbfs_search *search, uint32_t *origins, rbfs_error *error) {
    TRY(rbfs_search_parents(search, origins, error));
    parents_to_origins(origins, search->graph->vertices);
    return RBFS_OK;
}

rbfs_status rbfs_search_outcome(const rbfs_search *search, rbfs_outcome *outcome,
                                rbfs_error *error) {
    if (!search || !outcome)
        return FAIL(error, RBFS_INVALID, "the search or the place for its outcome is NULL");
    distance_summary found =
        distances_summarise(search->graph, search->team, search_map(search), RBFS_NO_VERTEX, NULL);
    rbfs_outcome ours = {.seconds = search->outcome.seconds,
                         .expanded = search->outcome.expanded,
                         .threads = search->outcome.workers,
                         .reached = found.reached,
                         .depth = found.depth,
                         .distance_sum = (double)found.sum};
    return results_write(outcome, &ours, sizeof ours, error);
}

static bool are_comparable(const rbfs_search *search, const rbfs_search *exact) {
    const distance_map *one = search_map(search), *other = search_map(exact);
    return search->graph == exact->graph && one->source_count &&
           one->source_count == other->source_count &&
           memcmp(one->sources, other->sources, one->source_count * sizeof *one->sources) == 0;
}

rbfs_status rbfs_search_deviation(const rbfs_search *search, uint32_t target,
                                  const rbfs_search *exact, rbfs_deviation *deviation,
                                  rbfs_error *error) {
    if (!search || !exact || !are_comparable(search, exact) ||
        (target >= search->graph->vertices && target != RBFS_NO_VERTEX))
        return FAIL(error, RBFS_INVALID,
                    "two runs from the same sources in one graph are needed, and a target in it");
    const rbfs_graph *graph = search->graph;
    /* With a finite limit, a missed vertex is counted and is no fault. */
    search_request request = {.target = target, .within = DBL_MAX, .mode = RBFS_RELAXED};
    distance_error measured;
    TRY(distances_verify(graph, search->team, &request, search_map(search), search_map(exact),
                         &measured, error));
    distance_summary found =
                         distances_summarise(graph, search->team, search_map(search), target, NULL),
                     truth =
                         distances_summarise(graph, search->team, search_map(exact), target, NULL);
    uint32_t missed = distances_missed(&found, &truth, target);
    rbfs_deviation ours = {.mean_percent = percent_of(measured.excess, measured.exact_sum),
                           .target_percent =
                               isfinite(found.distance)
                                   ? percent_of(found.distance - truth.distance, truth.distance)
                                   : NAN,
                           .max_excess = measured.max_excess,
                           .wrong_vertices = measured.wrong_vertices + missed,
                           .missed_vertices = missed};
    return results_write(deviation, &ours, sizeof ours, error);
}
