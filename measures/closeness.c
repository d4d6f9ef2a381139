/* Closeness centrality, scaled for disconnected graphs as by Wasserman and Faust, and harmonic
 * centrality. Both follow NetworkX's formulas, over the distances from a vertex. */
#include "base/common/random.h"
#include "base/machine/budget.h"
#include "measures/multi_source.h"

#include <stdlib.h>

struct rbfs_closeness {
    uint32_t vertices; /* of the graph */
    source_totals *totals;
    size_t count, batch;
    histogram distances;
};

static bool has_edge(const rbfs_graph *graph, uint32_t vertex) {
    return graph_degree(graph, vertex) || graph_degree(graph->reverse, vertex);
}

/* Selection sampling: Knuth, The Art of Computer Programming 2, algorithm 3.4.2 S. */
size_t rbfs_graph_sample(const rbfs_graph *graph, size_t count, uint64_t seed, uint32_t *vertices) {
    if (!graph || !vertices)
        return 0;
    random_stream random = random_start(seed, 0);
    size_t drawn = 0;
    for (uint32_t vertex = 0, left = graph->vertices - graph->isolated; left && drawn < count;
         vertex++)
        if (has_edge(graph, vertex) && random_below(&random, left--) < count - drawn)
            vertices[drawn++] = vertex;
    return drawn;
}

static rbfs_status measure(rbfs_closeness *self, multi_source *searches, const uint32_t *sources,
                           size_t count, rbfs_error *error) {
    measure_job *job = searches->job;
    *self = (rbfs_closeness){job->graph->vertices, .count = sources ? count : job->graph->vertices,
                             .distances = histogram_for(job->graph)};
    TRY(job_check_vertices(job, sources, sources ? count : 0, error));
    TRY(budget_require(self->count * sizeof *self->totals, 0, "the sources", error));
    if (!(self->totals = alloc_array(self->count, sizeof *self->totals)))
        return FAIL_MEMORY(error);
    for (size_t at = 0; at < self->count; at++)
        self->totals[at].vertex = sources ? sources[at] : (uint32_t)at;
    job_begin(job, "searching", self->count);
    TRY(multi_source_run(searches, self->totals, self->count, error));
    self->batch = searches->msbfs_lost ? 1 : searches->grain;
    return multi_source_histogram(searches, &self->distances, error);
}

rbfs_status rbfs_closeness_create(const rbfs_graph *graph, const uint32_t *sources, size_t count,
                                  const rbfs_measure_options *options, rbfs_closeness **closeness,
                                  rbfs_error *error) {
    if (!closeness)
        return FAIL(error, RBFS_INVALID, "the place for the closeness is NULL");
    if (!(*closeness = alloc_zeroed(1, sizeof **closeness)))
        return FAIL_MEMORY(error);
    measure_job job;
    multi_source searches = {&job};
    rbfs_status status = job_open(&job, graph, options, error);
    if (status == RBFS_OK)
        status = measure(*closeness, &searches, sources, count, error);
    multi_source_free(&searches);
    job_close(&job);
    if (status != RBFS_OK) {
        rbfs_closeness_destroy(*closeness);
        *closeness = NULL;
    }
    return status;
}

void rbfs_closeness_destroy(rbfs_closeness *closeness) {
    if (!closeness)
        return;
    free(closeness->totals);
    free(closeness->distances.counts);
    free(closeness);
}

rbfs_status rbfs_closeness_source(const rbfs_closeness *closeness, size_t index,
                                  rbfs_centrality *centrality, rbfs_error *error) {
    if (!closeness || !centrality || index >= closeness->count)
        return FAIL(error, RBFS_INVALID, "an argument is NULL, or there is no source at place %zu",
                    index);
    const source_totals *totals = &closeness->totals[index];
    double others = totals->reached - 1, sum = totals->distance_sum;
    rbfs_centrality ours = {.vertex = totals->vertex,
                            .reached = totals->reached,
                            .distance_sum = sum,
                            .eccentricity = totals->eccentricity,
                            .closeness =
                                sum > 0 ? others / sum * (others / (closeness->vertices - 1)) : 0,
                            .harmonic = totals->harmonic};
    return results_write(centrality, &ours, sizeof ours, error);
}

rbfs_status rbfs_closeness_summary(const rbfs_closeness *closeness, rbfs_separation *separation,
                                   rbfs_error *error) {
    if (!closeness || !separation)
        return FAIL(error, RBFS_INVALID, "the closeness or the place for its summary is NULL");
    const histogram *distances = &closeness->distances;
    uint64_t reached = 0, sources = closeness->count;
    long double sum = 0;
    double largest = 0;
    for (const source_totals *totals = closeness->totals; totals < closeness->totals + sources;
         totals++) {
        reached += totals->reached;
        sum += totals->distance_sum;
        largest = MAX(largest, totals->eccentricity);
    }
    double effective = histogram_quantile(distances, sources, 0.9);
    rbfs_separation ours = {.sources = sources,
                            .reached = reached,
                            .distance_sum = (double)sum,
                            .mean_distance =
                                reached > sources ? (double)(sum / (reached - sources)) : NAN,
                            .effective_diameter = effective > largest ? largest : effective,
                            .histogram = distances->counts,
                            .bins = distances->bins,
                            .bin_width = largest > 0 ? distances->width : 1,
                            .batch = (uint32_t)closeness->batch};
    return results_write(separation, &ours, sizeof ours, error);
}
