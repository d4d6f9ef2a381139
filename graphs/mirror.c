/* Upper lists to the CSR. A vertex's list is its lower neighbours and then its upper list. In a
 * directed graph the first part is its list in the reverse graph, and the second is its own.
 *
 * Each worker owns a range of vertices, and reads the upper lists in rising order for entries that
 * fall in its range. So the lower parts come out sorted and nothing needs to be atomic. Groups of
 * lists that do not reach the range are passed over whole. */
#include "graphs/upper_lists.h"

#include <stdlib.h>
#include <string.h>

/* The upper lists are moved and given back in this many steps. */
enum { WAVES = 16 };

typedef struct mirroring {
    const upper_lists *upper;
    rbfs_graph *graph;
    uint32_t *lower; /* each lower part's length, then the low 32 bits of its next free place */
    uint32_t *cuts;  /* where the workers' ranges begin and end */
    size_t range_count;
    size_t wave_start;
} mirroring;

static const uint32_t *first_not_below(const uint32_t *begin, const uint32_t *end, uint32_t value) {
    if (begin == end || *begin >= value)
        return begin;
    if (end[-1] < value)
        return end;
    for (size_t length = (size_t)(end - begin); length > 1; length -= length / 2)
        begin += begin[length / 2] < value ? length / 2 : 0;
    return begin + 1;
}

static bool group_reaches(const list_group *group, uint32_t low, uint32_t high) {
    return group->highest >= low && group->lowest < high;
}

static void count_range(mirroring *self, uint32_t low, uint32_t high) {
    const upper_lists *upper = self->upper;
    uint32_t *lower = self->lower;
    for (size_t group = 0; group < upper->group_count; group++) {
        if (!group_reaches(&upper->groups[group], low, high))
            continue;
        const uint32_t *list = upper->values + upper->groups[group].start;
        for (uint32_t vertex = group_first(group); vertex < group_end(group, self->graph);
             vertex++) {
            const uint32_t *list_end = list + upper->lengths[vertex];
            const uint32_t *end = first_not_below(list, list_end, high);
            for (const uint32_t *at = first_not_below(list, end, low); at < end; at++)
                lower[*at]++;
            list = list_end;
        }
    }
}

static ALWAYS_INLINE void fill_range(mirroring *self, uint32_t low, uint32_t high, size_t width) {
    const upper_lists *upper = self->upper;
    const rbfs_graph graph = *self->graph, *reverse = graph.reverse; /* no store can alias a copy */
    uint32_t *next = self->lower;
    uint64_t first = reverse->offsets[low];
    uint32_t *base = reverse->neighbours + first;
    packed_array weights = {graph.weights.values, width};
    packed_array base_weights = packed_from((packed_array){reverse->weights.values, width}, first);
    for (uint32_t vertex = low; vertex < high; vertex++)
        next[vertex] = (uint32_t)(reverse->offsets[vertex] - first);
    for (size_t group = 0; group < upper->group_count; group++) {
        if (!group_reaches(&upper->groups[group], low, high))
            continue;
        for (uint32_t vertex = group_first(group); vertex < group_end(group, &graph); vertex++) {
            const uint32_t *list_end = graph_list(&graph, vertex + 1);
            const uint32_t *list = list_end - upper->lengths[vertex];
            const uint32_t *end = first_not_below(list, list_end, high);
            for (const uint32_t *at = first_not_below(list, end, low); at < end; at++) {
                uint32_t place = next[*at]++;
                base[place] = vertex;
                packed_set(base_weights, place,
                           packed_get(weights, (size_t)(at - graph.neighbours)));
            }
        }
    }
}

static void count_ranges(void *context, size_t begin, size_t end) {
    mirroring *self = context;
    count_range(self, self->cuts[begin], self->cuts[end]);
}

static void fill_ranges(void *context, size_t begin, size_t end) {
    mirroring *self = context;
    size_t width = self->graph->weights.width;
    WITH_KNOWN_WIDTH(width, fill_range(self, self->cuts[begin], self->cuts[end], width));
}

/* Sets the offsets, and cuts ranges with equal shares of work and under 2^32 arcs each. */
static void lay_out(mirroring *self, size_t workers) {
    const rbfs_graph *graph = self->graph;
    uint64_t *offsets = graph->reverse->offsets;
    uint64_t share = rbfs_graph_edges(graph) / workers + 1;
    uint64_t offset = 0, range_offset = 0, work = 0;
    self->range_count = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        if (work >= share || offset - range_offset > UINT32_MAX - MAX_VERTICES) {
            self->cuts[++self->range_count] = vertex;
            range_offset = offset;
            work = 0;
        }
        offsets[vertex] = offset;
        offset +=
            (uint64_t)self->lower[vertex] + (graph->directed ? 0 : self->upper->lengths[vertex]);
        work += self->lower[vertex];
    }
    offsets[graph->vertices] = offset;
    self->cuts[++self->range_count] = graph->vertices;
    graph->offsets[0] = 0;
    for (uint32_t vertex = 0; graph->directed && vertex < graph->vertices; vertex++)
        graph->offsets[vertex + 1] = graph->offsets[vertex] + self->upper->lengths[vertex];
}

static void move_groups(void *context, size_t begin, size_t end) {
    mirroring *self = context;
    const upper_lists *upper = self->upper;
    rbfs_graph *graph = self->graph;
    for (size_t group = self->wave_start + begin; group < self->wave_start + end; group++) {
        size_t from = upper->groups[group].start;
        for (uint32_t vertex = group_first(group); vertex < group_end(group, graph); vertex++) {
            size_t length = upper->lengths[vertex], to = graph->offsets[vertex + 1] - length;
            memcpy(graph->neighbours + to, upper->values + from, length * sizeof *upper->values);
            packed_move(packed_from(graph->weights, to), packed_from(upper->weights, from), length);
            from += length;
        }
    }
}

static void move_upper_parts(thread_team *team, mirroring *self) {
    const upper_lists *upper = self->upper;
    uint64_t wave = MAX(upper->value_count / WAVES, HUGE_PAGE);
    for (size_t end = 0; end < upper->group_count; self->wave_start = end) {
        uint64_t limit = upper->groups[end].start + wave;
        while (end < upper->group_count && upper->groups[end].start < limit)
            end++;
        team_for(team, end - self->wave_start, upper->grain, move_groups, self);
        size_t moved = upper->groups[end - 1].start + upper->groups[end - 1].length;
        pages_discard(upper->values, upper->values + moved);
        pages_discard(upper->weights.values, packed_from(upper->weights, moved).values);
    }
}

static rbfs_status mirror(const task_context *task, mirroring *self, size_t workers,
                          rbfs_error *error) {
    for (size_t range = 0; range <= workers; range++)
        self->cuts[range] = (uint32_t)(self->graph->vertices * range / workers);
    team_for(task->team, workers, 1, count_ranges, self);
    lay_out(self, workers);
    TRY(task_progress(task, "building", 0.6, error));
    move_upper_parts(task->team, self);
    TRY(task_progress(task, "building", 0.7, error));
    team_for(task->team, self->range_count, 1, fill_ranges, self);
    return RBFS_OK;
}

static bool map_lists(thread_team *team, rbfs_graph *graph, size_t width) {
    if (!graph->offsets)
        graph->offsets = team_pages(team, ((size_t)graph->vertices + 1) * sizeof *graph->offsets);
    graph->neighbours = team_pages(team, graph->arcs * sizeof *graph->neighbours);
    return graph->offsets && graph->neighbours &&
           weights_map(team, &graph->weights, width, graph->arcs);
}

rbfs_status upper_lists_mirror(const task_context *task, const upper_lists *upper,
                               rbfs_graph *graph, rbfs_error *error) {
    size_t workers = upper->group_count > upper->grain ? team_size(task->team) : 1;
    size_t lower_bytes = graph->vertices * sizeof(uint32_t);
    size_t most_ranges = workers + graph->arcs / (UINT32_MAX - MAX_VERTICES) + 1;
    mirroring self = {.upper = upper,
                      .graph = graph,
                      .lower = team_pages(task->team, lower_bytes),
                      .cuts = alloc_zeroed(most_ranges + 1, sizeof *self.cuts)};
    size_t width = upper->weights.width;
    bool ready = self.lower && self.cuts && map_lists(task->team, graph, width) &&
                 (!graph->directed || map_lists(task->team, graph->reverse, width));
    rbfs_status status = ready ? mirror(task, &self, workers, error) : FAIL_MEMORY(error);
    pages_unmap(self.lower, lower_bytes);
    free(self.cuts);
    return status;
}
