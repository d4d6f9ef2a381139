#include "measures/diameter/state.h"

#include <stdlib.h>

/* The few searches of a smaller graph take less time than it does to set up a team for them. */
enum { TEAM_ARCS = 1 << 21 };

rbfs_status diameter_open(diameter_state *self, const rbfs_graph *graph,
                          const rbfs_measure_options *options, rbfs_error *error) {
    *self = (diameter_state){.many = {&self->job}};
    TRY(job_open(&self->job, graph, options, error));
    unsigned threads = team_size(self->job.team), searchers = graph->arcs > TEAM_ARCS ? threads : 1;
    self->runners[FORWARD] = (single_source){&self->job, graph, 0, searchers};
    self->runners[BACKWARD] = (single_source){&self->job, graph->reverse, 0, searchers};
    self->remaining = graph->vertices - graph->isolated;
    self->found.upper_bound = INFINITY;
    self->totals = alloc_array((size_t)MAX_SOURCES_EACH * threads, sizeof *self->totals);
    self->remoteness = alloc_zeroed(graph->vertices, sizeof *self->remoteness);
    return self->totals && self->remoteness ? RBFS_OK : FAIL_MEMORY(error);
}

void diameter_close(diameter_state *self) {
    single_source_free(&self->runners[FORWARD]);
    single_source_free(&self->runners[BACKWARD]);
    multi_source_free(&self->many);
    free(self->totals);
    free(self->remoteness);
    job_close(&self->job);
}

rbfs_status diameter_search(diameter_state *self, size_t side, uint32_t vertex, double *largest,
                            rbfs_error *error) {
    single_source *search = diameter_runner(self, side);
    rbfs_diameter *found = &self->found;
    TRY(single_source_run(search, vertex, RBFS_NO_VERTEX, error));
    found->searches++;
    if ((*largest = single_source_eccentricity(search)) > found->distance) {
        uint32_t farthest = single_source_first_at(search, found->distance = *largest);
        found->source = side == FORWARD ? vertex : farthest;
        found->target = side == FORWARD ? farthest : vertex;
    }
    return RBFS_OK;
}

/* The totals hold no distances, so a new longest path is searched again to find its other end. */
rbfs_status diameter_search_many(diameter_state *self, size_t count, rbfs_error *error) {
    TRY(multi_source_run(&self->many, self->totals, count, error));
    self->found.searches += count;
    const source_totals *best = self->totals;
    for (size_t at = 1; at < count; at++)
        best = self->totals[at].eccentricity > best->eccentricity ? &self->totals[at] : best;
    double largest;
    return count && best->eccentricity > self->found.distance
               ? diameter_search(self, FORWARD, best->vertex, &largest, error)
               : RBFS_OK;
}

/* A path from a remaining vertex passes each remaining vertex at most once. With directions, or in
 * a partly eliminated component, it may then go on from an eliminated one, by at most `known`. */
rbfs_status diameter_report(diameter_state *self, double open, rbfs_error *error) {
    const rbfs_graph *graph = self->job.graph;
    rbfs_diameter *found = &self->found;
    double others = (double)self->remaining * (rbfs_graph_is_weighted(graph) ? graph->heaviest : 1);
    double known = MAX(open, found->distance);
    found->upper_bound =
        MIN(found->upper_bound,
            graph->directed || self->components_split ? known + others : MAX(known, others));
    if (!self->job.options.progress)
        return RBFS_OK;
    *self->job.stage = '\0';
    text_append(self->job.stage, sizeof self->job.stage, "diameter from %.9g to %.9g",
                found->distance, found->upper_bound);
    (void)job_continues(&self->job, 0);
    return job_result(&self->job, error);
}
