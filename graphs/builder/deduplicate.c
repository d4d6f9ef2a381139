/* Sorts each upper list and drops its duplicates. Of parallel edges, the lightest stays.
 *
 * Lists are compacted only within their group, so that workers can process groups independently. */
#include "graphs/builder/upper_lists.h"

#include "base/common/sort.h"

typedef struct deduplication {
    upper_lists *upper;
    const uint64_t *starts;
    rbfs_graph *graph;
    uint64_t *ends;
} deduplication;

/* Sorts the list at positions `from` up to `end`, drops its duplicates, and moves it down to
 * position `to`. Returns its new length. */
static ALWAYS_INLINE uint32_t deduplicate_list(uint32_t *values, packed_array weights, size_t to,
                                               size_t from, size_t end) {
    ASSERT(to <= from && from <= end);
    uint32_t unsorted = 0;
    for (size_t at = from + 1; at < end; at++)
        unsorted |= values[at - 1] >= values[at];
    if (!unsorted && to == from)
        return (uint32_t)(end - from);
    if (unsorted)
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

/* Leaves the offsets as upper_filler in upper_lists.h specifies. */
static void write_reserved_lengths(uint64_t *reserved, const uint32_t *lengths, size_t count,
                                   bool directed) {
    for (size_t at = 0; at < count; at++)
        reserved[at] = directed ? 0 : lengths[at];
}

static void init_groups(void *context, size_t begin, size_t end) {
    const deduplication *self = context;
    for (size_t number = begin; number < end; number++)
        self->upper->groups[number] =
            (list_group){self->starts[group_first(number)], .min_neighbour = UINT32_MAX};
}

static ALWAYS_INLINE void deduplicate_group(deduplication *self, size_t number,
                                            packed_array weights) {
    upper_lists *upper = self->upper;
    list_group group = upper->groups[number];
    uint64_t from = group.start;
    for (uint32_t vertex = group_first(number); vertex < group_end(number, self->graph); vertex++) {
        size_t to = group.start + group.length;
        uint32_t length = deduplicate_list(upper->values, weights, to, from, self->ends[vertex]);
        if (length) {
            ASSERT(self->graph->directed || upper->values[to] > vertex);
            ASSERT(upper->values[to + length - 1] < self->graph->vertices);
            group.min_neighbour = MIN(group.min_neighbour, upper->values[to]);
            group.max_neighbour = MAX(group.max_neighbour, upper->values[to + length - 1]);
        }
        group.length += upper->lengths[vertex] = length;
        from = self->ends[vertex];
    }
    upper->groups[number] = group;
    upper->entries_before[number] = group.length;
    write_reserved_lengths(self->ends + group_first(number), upper->lengths + group_first(number),
                           group_end(number, self->graph) - group_first(number),
                           self->graph->directed);
}

static void deduplicate_groups(void *context, size_t begin, size_t end) {
    deduplication *self = context;
    packed_array weights = self->upper->weights;
    for (size_t number = begin; number < end; number++)
        WITH_KNOWN_WIDTH(weights.width, deduplicate_group(self, number, weights));
}

void upper_lists_init_groups(thread_team *team, upper_lists *upper, const uint64_t *starts) {
    team_for(team, upper->group_count, 1024, init_groups, &(deduplication){upper, starts});
}

void upper_lists_deduplicate(thread_team *team, upper_lists *upper, rbfs_graph *graph) {
    deduplication self = {upper, .graph = graph, .ends = graph->reverse->offsets + 1};
    uint64_t with_duplicates = self.ends[graph->vertices - 1];
    team_for(team, upper->group_count, upper->grain, deduplicate_groups, &self);
    uint64_t edges = team_prefix_sums(team, upper->entries_before, upper->group_count, false);
    ASSERT(edges <= with_duplicates && with_duplicates <= upper->value_count);
    graph->arcs = graph->reverse->arcs = graph->directed ? edges : 2 * edges;
    graph->duplicates_dropped = with_duplicates - edges;
}
