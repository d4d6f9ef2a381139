/* Upper lists to the CSR. A vertex's list is its lower neighbours and then its upper list. In a
 * directed graph the first part is its list in the reverse graph, and the second is its own.
 *
 * The lists are taken in waves, from the last vertex to the first. A wave copies its upper lists
 * into place, enters its vertices in their neighbours' lower parts, and gives its memory back, so
 * the CSR grows as the upper lists shrink. Lower parts fill from their ends, and the offsets serve
 * as cursors: each falls from the end of its lower part to the start of its list.
 *
 * Each worker owns a range of vertices, and reads the wave for entries that fall in its range. So
 * the lower parts come out sorted and nothing needs to be atomic. Groups of lists that do not
 * reach the range are passed over whole. */
#include "base/common/sort.h"
#include "graphs/upper_lists.h"

#include <string.h>

enum { WAVES = 32, SAMPLES = 1024, PENDING = 256 };

typedef struct mirroring {
    const upper_lists *upper;
    rbfs_graph *graph;
    size_t first, end; /* the groups of this wave */
    size_t ranges;
    uint32_t samples[SAMPLES]; /* of the wave's entries, sorted */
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

static void start_wave(mirroring *self, size_t first, size_t end) {
    const list_group *groups = self->upper->groups;
    self->first = first;
    self->end = end;
    if (self->ranges == 1)
        return;
    uint64_t start = groups[first].start,
             length = groups[end - 1].start + groups[end - 1].length - start;
    for (size_t at = 0; at < SAMPLES; at++)
        self->samples[at] = length ? self->upper->values[start + length * at / SAMPLES] : 0;
    sort_u32(self->samples, (packed_array){0}, SAMPLES);
}

/* The ranges take about equal shares of the wave's entries. */
static uint32_t range_start(const mirroring *self, size_t range) {
    return !range                  ? 0
           : range == self->ranges ? self->graph->vertices
                                   : self->samples[range * SAMPLES / self->ranges];
}

/* Entries wait here, so that the loops that miss the cache have no branch to mispredict. */
typedef struct pending {
    uint32_t vertex[PENDING], neighbour[PENDING];
    uint64_t weight[PENDING];
} pending;

static ALWAYS_INLINE void settle(const rbfs_graph *reverse, const pending *due, size_t count,
                                 bool fill, size_t width) {
    uint64_t *cursors = reverse->offsets, places[PENDING];
    uint32_t *neighbours = reverse->neighbours;
    packed_array weights = {reverse->weights.values, width};
    for (size_t at = 0; at < count; at++)
        places[at] = cursors[due->vertex[at]] += fill ? UINT64_MAX : 1;
    for (size_t at = 0; fill && at < count; at++) {
        neighbours[places[at]] = due->neighbour[at];
        packed_set(weights, places[at], due->weight[at]);
    }
}

/* Counts or fills the lower parts from `low` up to `high`. */
static ALWAYS_INLINE void visit(const mirroring *self, uint32_t low, uint32_t high, bool fill,
                                size_t width) {
    const upper_lists upper = *self->upper; /* no store can alias a copy */
    const rbfs_graph *reverse = self->graph->reverse;
    packed_array weights = {upper.weights.values, width};
    pending due;
    size_t count = 0;
    for (size_t number = self->end; number-- > self->first;) {
        list_group group = upper.groups[number];
        if (group.highest < low || group.lowest >= high)
            continue;
        const uint32_t *list_end = upper.values + group.start + group.length;
        for (uint32_t vertex = group_end(number, reverse); vertex-- > group_first(number);) {
            const uint32_t *list = list_end - upper.lengths[vertex];
            const uint32_t *begin = first_not_below(list, list_end, low);
            for (const uint32_t *at = first_not_below(begin, list_end, high); at-- > begin;) {
                due.vertex[count] = *at;
                if (fill)
                    due.neighbour[count] = vertex;
                if (width)
                    due.weight[count] = packed_get(weights, (size_t)(at - upper.values));
                __builtin_prefetch(reverse->offsets + *at, 1);
                if (++count == PENDING) {
                    settle(reverse, &due, count, fill, width);
                    count = 0;
                }
            }
            list_end = list;
        }
    }
    settle(reverse, &due, count, fill, width);
}

static void count_ranges(void *context, size_t begin, size_t end) {
    const mirroring *self = context;
    uint32_t low = range_start(self, begin), high = range_start(self, end);
    memset(self->graph->reverse->offsets + low, 0, (high - low) * sizeof(uint64_t));
    visit(self, low, high, false, 0);
}

static void fill_ranges(void *context, size_t begin, size_t end) {
    const mirroring *self = context;
    uint32_t low = range_start(self, begin), high = range_start(self, end);
    size_t width = self->graph->weights.width;
    WITH_KNOWN_WIDTH(width, visit(self, low, high, true, width));
}

/* Turns each lower part's length into its end. */
static void lay_out(const upper_lists *upper, rbfs_graph *graph) {
    uint64_t *cursors = graph->reverse->offsets, offset = 0;
    for (uint32_t vertex = 0; vertex < graph->vertices; vertex++) {
        cursors[vertex] = offset += cursors[vertex];
        offset += graph->directed ? 0 : upper->lengths[vertex];
    }
    graph->offsets[graph->vertices] = cursors[graph->vertices] = graph->arcs;
}

/* No lower part of the wave's vertices has begun to fill, so in either kind of graph an offset
 * says where the upper list goes. */
static void move_groups(void *context, size_t begin, size_t end) {
    const mirroring *self = context;
    const upper_lists *upper = self->upper;
    rbfs_graph *graph = self->graph;
    for (size_t group = self->first + begin; group < self->first + end; group++) {
        size_t from = upper->groups[group].start;
        for (uint32_t vertex = group_first(group); vertex < group_end(group, graph); vertex++) {
            size_t length = upper->lengths[vertex], to = graph->offsets[vertex];
            memcpy(graph->neighbours + to, upper->values + from, length * sizeof *upper->values);
            packed_move(packed_from(graph->weights, to), packed_from(upper->weights, from), length);
            from += length;
        }
    }
}

static void run_wave(thread_team *team, mirroring *self) {
    const upper_lists *upper = self->upper;
    rbfs_graph *graph = self->graph;
    uint32_t first = group_first(self->first);
    for (uint32_t vertex = group_end(self->end - 1, graph); graph->directed && vertex-- > first;)
        graph->offsets[vertex] = graph->offsets[vertex + 1] - upper->lengths[vertex];
    team_for(team, self->end - self->first, upper->grain, move_groups, self);
    team_for(team, self->ranges, 1, fill_ranges, self);
    size_t start = upper->groups[self->first].start;
    pages_discard(upper->values + start, upper->values + upper->value_count);
    pages_discard(packed_from(upper->weights, start).values,
                  packed_from(upper->weights, upper->value_count).values);
    pages_discard(upper->lengths + first, upper->lengths + graph->vertices);
}

static size_t wave_start(const upper_lists *upper, size_t end) {
    uint64_t share = MAX(upper->value_count / WAVES, HUGE_PAGE / sizeof *upper->values);
    size_t first = end - 1;
    while (first && upper->groups[end - 1].start - upper->groups[first].start < share)
        first--;
    return first;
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
    if (!map_lists(task->team, graph, upper->weights.width) ||
        (graph->directed && !map_lists(task->team, graph->reverse, upper->weights.width)))
        return FAIL_MEMORY(error);
    mirroring self = {upper, graph,
                      .ranges = upper->group_count > upper->grain ? team_size(task->team) : 1};
    start_wave(&self, 0, upper->group_count);
    team_for(task->team, self.ranges, 1, count_ranges, &self);
    lay_out(upper, graph);
    for (size_t end = upper->group_count; end; end = self.first) {
        TRY(task_progress(task, "building", 1 - 0.4 * (double)end / (double)upper->group_count,
                          error));
        start_wave(&self, wave_start(upper, end), end);
        run_wave(task->team, &self);
    }
    return RBFS_OK;
}
