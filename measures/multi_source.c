/* A multi-source BFS reads a vertex's arcs once for each distinct distance from its sources. So its
 * cost depends on how widely the distances are spread, and hardly on the number of sources. One
 * search from the hub measures that spread. It is a few hops in a social network, and hundreds on
 * roads, where separate searches are faster.
 *
 * The hub may lie in an untypical component. So a multi-source BFS also counts its work, and gives
 * up for good once that exceeds what separate searches would have cost by MSBFS_COST whole ones. */
#include "measures/multi_source.h"

#include "base/machine/budget.h"

#include <stdlib.h>

/* A multi-source BFS costs MSBFS_COST single searches, plus HOP_COST for each hop of the spread. */
enum { MSBFS_COST = 12, HOP_COST = 6 };

void multi_source_free(multi_source *self) {
    for (unsigned at = 0; self->workers && at < team_size(self->job->team); at++) {
        multi_source_worker *worker = &self->workers[at];
        single_source_free(&worker->single);
        msbfs_destroy(worker->msbfs);
        bfs_close(&worker->bfs);
        free(worker->distances.counts);
        free(worker->levels);
    }
    free(self->workers);
    padded_rows_destroy(self->rows);
}

static void add_level(source_totals *totals, uint32_t distance, uint32_t count) {
    totals->reached += count;
    totals->distance_sum += (double)distance * count;
    totals->harmonic += distance ? (double)count / distance : 0;
    totals->eccentricity = distance;
}

static bool add_up_hops(multi_source_worker *worker, source_totals *totals, histogram *distances) {
    const single_source *single = &worker->single;
    uint32_t unreached = (uint32_t)totals->eccentricity + 1;
    if (!array_reserve(&worker->levels, &worker->level_capacity, (size_t)unreached + 1,
                       sizeof *worker->levels))
        return false;
    uint32_t *levels = memset(worker->levels, 0, ((size_t)unreached + 1) * sizeof *levels);
    const uint32_t *hops = single->map->distances;
    for (size_t at = 0, count = single->count; at < count; at++)
        levels[MIN(hops[single_source_vertex(single, at)], unreached)]++;
    for (uint32_t level = 0; level < unreached; level++) {
        add_level(totals, level, levels[level]);
        distances->counts[level] += levels[level];
    }
    return true;
}

/* Whole distances add up exactly in 128 bits. */
static void add_up_weights(const single_source *single, source_totals *totals,
                           histogram *distances) {
    const distance_map map = *single->map;
    bool whole = single->graph->whole_weights;
    double scale = 1 / distances->width, sum = 0, harmonic = 0;
    uint128 whole_sum = 0;
    for (size_t at = 0; at < single->count; at++) {
        double distance = map_distance(&map, single_source_vertex(single, at));
        if (isinf(distance))
            continue;
        totals->reached++;
        sum += distance;
        whole_sum += whole ? (uint64_t)(int64_t)distance : 0;
        harmonic += distance > 0 ? 1 / distance : 0;
        distances->counts[(int)(distance * scale)]++;
    }
    totals->distance_sum = whole ? (double)whole_sum : sum;
    totals->harmonic = harmonic;
}

static rbfs_status run_single(multi_source_worker *worker, source_totals *totals,
                              histogram *distances, rbfs_error *error) {
    single_source *single = &worker->single;
    TRY(single_source_run(single, totals->vertex, RBFS_NO_VERTEX, error));
    *totals = (source_totals){.eccentricity = single_source_eccentricity(single),
                              .vertex = totals->vertex};
    if (!histogram_cover(distances, totals->eccentricity))
        return FAIL_MEMORY(error);
    if (!rbfs_graph_is_weighted(single->graph))
        return add_up_hops(worker, totals, distances) ? RBFS_OK : FAIL_MEMORY(error);
    add_up_weights(single, totals, distances);
    return RBFS_OK;
}

static rbfs_status run_serial_bfs(const multi_source *self, unsigned number, source_totals *totals,
                                  rbfs_error *error) {
    multi_source_worker *worker = &self->workers[number];
    if (!worker->bfs.queue && !bfs_open(&worker->bfs, self->job->graph, self->rows))
        return FAIL_MEMORY(error);
    *totals = (source_totals){.vertex = totals->vertex};
    bfs_start(&worker->bfs, totals->vertex);
    for (uint32_t level = 0, found = 1; found; level++, found = bfs_step_by_rows(&worker->bfs)) {
        if (level >= worker->distances.bins && !histogram_cover(&worker->distances, level))
            return FAIL_MEMORY(error);
        add_level(totals, level, found);
        worker->distances.counts[level] += found;
    }
    return RBFS_OK;
}

/* Sets *gave_up instead of the totals if it proves too slow. */
static rbfs_status run_msbfs(multi_source *self, unsigned number, source_totals *totals,
                             size_t count, histogram *distances, bool *gave_up, rbfs_error *error) {
    multi_source_worker *worker = &self->workers[number];
    if (!worker->msbfs &&
        !(worker->msbfs = msbfs_create(self->job->graph, self->width, self->job->vectors)))
        return FAIL_MEMORY(error);
    uint32_t sources[MSBFS_MAX_WIDTH], found[MSBFS_MAX_WIDTH];
    for (size_t at = 0; at < count; at++) {
        totals[at] = (source_totals){.vertex = sources[at] = totals[at].vertex};
        found[at] = 1;
    }
    msbfs_start(worker->msbfs, sources, count);
    uint64_t cost = 0, allowance = MSBFS_COST * (uint64_t)self->job->graph->vertices;
    uint32_t level = 0;
    do {
        if (!histogram_cover(distances, level))
            return FAIL_MEMORY(error);
        for (size_t at = 0; at < count; at++) {
            if (found[at])
                add_level(&totals[at], level, found[at]);
            distances->counts[level] += found[at];
        }
        allowance += distances->counts[level++];
        cost += HOP_COST * worker->msbfs->frontier.count;
        *gave_up = cost > allowance;
    } while (!*gave_up && job_continues(self->job, number) && msbfs_step(worker->msbfs, found));
    return RBFS_OK;
}

static rbfs_status try_msbfs(multi_source *self, unsigned number, source_totals *totals,
                             size_t count, bool *gave_up, rbfs_error *error) {
    histogram distances = histogram_for(self->job->graph);
    rbfs_status status = run_msbfs(self, number, totals, count, &distances, gave_up, error);
    if (*gave_up)
        self->msbfs_lost = true;
    else if (status == RBFS_OK && !histogram_merge(&self->workers[number].distances, &distances))
        status = FAIL_MEMORY(error);
    free(distances.counts);
    return status;
}

static rbfs_status run_sources(multi_source *self, unsigned number, source_totals *totals,
                               size_t count, rbfs_error *error) {
    multi_source_worker *worker = &self->workers[number];
    bool one_by_one = !self->width || self->msbfs_lost;
    if (!one_by_one)
        TRY(try_msbfs(self, number, totals, count, &one_by_one, error));
    job_advance(self->job, one_by_one ? 0 : count);
    for (size_t at = 0; one_by_one && at < count && job_continues(self->job, number); at++) {
        TRY(self->rows.start ? run_serial_bfs(self, number, &totals[at], error)
                             : run_single(worker, &totals[at], &worker->distances, error));
        job_advance(self->job, 1);
    }
    return RBFS_OK;
}

static void work(void *context, unsigned number, unsigned workers) {
    (void)workers;
    multi_source *self = context;
    rbfs_error error;
    for (size_t begin, end; job_continues(self->job, number) &&
                            claim_range(&self->next, self->count, self->grain, &begin, &end);)
        job_fail(self->job, run_sources(self, number, self->totals + begin, end - begin, &error),
                 &error);
}

static rbfs_status measure_spread(multi_source *self, rbfs_error *error) {
    const rbfs_graph *graph = self->job->graph;
    histogram hops = histogram_for(graph);
    rbfs_status status =
        run_single(self->workers, &(source_totals){.vertex = graph_hub(graph)}, &hops, error);
    if (status == RBFS_OK)
        self->spread = 1 + histogram_quantile(&hops, 0, 0.9) - histogram_quantile(&hops, 0, 0.1);
    free(hops.counts);
    self->rows = padded_rows_create(graph, self->job->team);
    return status;
}

/* The narrowest width that holds a worker's sources, or else the widest that fits in memory. */
static size_t width_for(const multi_source *self, size_t sources) {
    const measure_job *job = self->job;
    size_t width = MSBFS_MIN_WIDTH, held = self->workers->msbfs ? self->workers->msbfs->width : 0;
    while (width < MIN(sources, MSBFS_MAX_WIDTH))
        width *= 2;
    if (width <= held)
        return held;
    uint64_t space =
        job->options.memory_bytes ? job->options.memory_bytes : budget_free_memory("") / 2;
    while (width >= MSBFS_MIN_WIDTH &&
           msbfs_bytes(job->graph, width) > space / team_size(job->team))
        width /= 2;
    return MAX(width < MSBFS_MIN_WIDTH ? 0 : width, held);
}

static rbfs_status plan(multi_source *self, rbfs_error *error) {
    size_t workers = team_size(self->job->team), each = (self->count + workers - 1) / workers;
    self->width = 0;
    self->grain = 1;
    if (rbfs_graph_is_weighted(self->job->graph) || each <= MSBFS_COST || self->msbfs_lost)
        return RBFS_OK;
    if (self->spread == 0)
        TRY(measure_spread(self, error));
    size_t width = width_for(self, each);
    if (!width || (double)MIN(width, each) < MSBFS_COST + HOP_COST * self->spread)
        return RBFS_OK;
    size_t turns = (each + width - 1) / width;
    self->width = width;
    self->grain = (each + turns - 1) / turns;
    for (multi_source_worker *worker = self->workers; worker < self->workers + workers; worker++) {
        if (worker->msbfs && worker->msbfs->width != width) {
            msbfs_destroy(worker->msbfs);
            worker->msbfs = NULL;
        }
    }
    return RBFS_OK;
}

static rbfs_status create_workers(multi_source *self, rbfs_error *error) {
    measure_job *job = self->job;
    job_fit_workers(job, 2 * search_bytes(job->graph)); /* with its frontiers */
    if (!(self->workers = alloc_cache_lines(team_size(job->team), sizeof *self->workers)))
        return FAIL_MEMORY(error);
    for (unsigned at = 0; at < team_size(job->team); at++)
        self->workers[at] =
            (multi_source_worker){{job, job->graph, at, 1}, .distances = histogram_for(job->graph)};
    return RBFS_OK;
}

rbfs_status multi_source_run(multi_source *self, source_totals *totals, size_t count,
                             rbfs_error *error) {
    if (!self->workers)
        TRY(create_workers(self, error));
    self->totals = totals;
    self->count = count;
    atomic_store_explicit(&self->next, 0, memory_order_relaxed);
    TRY(plan(self, error));
    team_run(count > 1 ? self->job->team : NULL, work, self);
    return job_result(self->job, error);
}

rbfs_status multi_source_histogram(const multi_source *self, histogram *total, rbfs_error *error) {
    for (unsigned at = 0; self->workers && at < team_size(self->job->team); at++)
        if (!histogram_merge(total, &self->workers[at].distances))
            return FAIL_MEMORY(error);
    return RBFS_OK;
}
