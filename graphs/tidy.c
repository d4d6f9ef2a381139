/* Putting the upper lists in order. Of repeated edges the lightest stays. */
#include "graphs/upper_lists.h"

#include "base/common/sort.h"

typedef struct tidying {
    upper_lists *upper;
    const uint64_t *starts;
    rbfs_graph *graph;
    uint64_t *ends;
} tidying;

/* Sorts a list, drops its repeats, and moves it down to `to`. Returns its new length. */
static ALWAYS_INLINE uint32_t tidy_list(uint32_t *values, packed_array weights, size_t to,
                                        size_t from, size_t end) {
    uint32_t disorder = 0;
    for (size_t at = from + 1; at < end; at++)
        disorder |= values[at - 1] >= values[at];
    if (!disorder && to == from)
        return (uint32_t)(end - from);
    if (disorder)
        sort_u32(values + from, packed_from(weights, from), end - from);
    size_t next = to;
    uint32_t previous = UINT32_MAX;
    uint64_t lightest = 0;
    for (size_t at = from; at < end; at++) {
        uint32_t value = values[at];
        uint64_t weight = packed_get(weights, at);
        lightest = value == previous ? MIN(lightest, weight) : weight;
        next += value != previous;
        values[next - 1] = previous = value;
        packed_set(weights, next - 1, lightest);
    }
    return (uint32_t)(next - to);
}

static void leave_room(uint64_t *rooms, const uint32_t *lengths, size_t count, bool directed) {
    for (size_t at = 0; at < count; at++)
        rooms[at] = directed ? 0 : lengths[at];
}

static void start_groups(void *context, size_t begin, size_t end) {
    const tidying *self = context;
    for (size_t number = begin; number < end; number++)
        self->upper->groups[number] =
            (list_group){self->starts[group_first(number)], .lowest = UINT32_MAX};
}

static ALWAYS_INLINE void tidy_group(tidying *self, size_t number, packed_array weights) {
    upper_lists *upper = self->upper;
    list_group group = upper->groups[number];
    uint64_t from = group.start;
    for (uint32_t vertex = group_first(number); vertex < group_end(number, self->graph); vertex++) {
        size_t to = group.start + group.length;
        uint32_t length = tidy_list(upper->values, weights, to, from, self->ends[vertex]);
        if (length) {
            group.lowest = MIN(group.lowest, upper->values[to]);
            group.highest = MAX(group.highest, upper->values[to + length - 1]);
        }
        group.length += upper->lengths[vertex] = length;
        from = self->ends[vertex];
    }
    upper->groups[number] = group;
    upper->earlier[number] = group.length;
    leave_room(self->ends + group_first(number), upper->lengths + group_first(number),
               group_end(number, self->graph) - group_first(number), self->graph->directed);
}

static void tidy_groups(void *context, size_t begin, size_t end) {
    tidying *self = context;
    packed_array weights = self->upper->weights;
    for (size_t number = begin; number < end; number++)
        WITH_KNOWN_WIDTH(weights.width, tidy_group(self, number, weights));
}

void upper_lists_start(thread_team *team, upper_lists *upper, const uint64_t *starts) {
    team_for(team, upper->group_count, 1024, start_groups, &(tidying){upper, starts});
}

void upper_lists_tidy(thread_team *team, upper_lists *upper, rbfs_graph *graph) {
    tidying self = {upper, .graph = graph, .ends = graph->reverse->offsets + 1};
    uint64_t listed = self.ends[graph->vertices - 1];
    team_for(team, upper->group_count, upper->grain, tidy_groups, &self);
    uint64_t edges = team_prefix_sums(team, upper->earlier, upper->group_count, false);
    graph->arcs = graph->reverse->arcs = graph->directed ? edges : 2 * edges;
    graph->duplicates_dropped = listed - edges;
}
