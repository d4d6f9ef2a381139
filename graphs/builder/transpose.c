/* Turns the upper lists into the CSR, by adding the transpose of the upper triangle.
 *
 * In an undirected graph, a vertex's final list is its lower part (its lower-numbered neighbours)
 * followed by its upper list. In a directed graph, the lower part is the vertex's list in the
 * reverse graph, and the upper list is its own list.
 *
 * A first pass counts the length of each lower part. The upper lists are then processed in stripes
 * of consecutive groups, from the last vertex to the first. A stripe copies its upper lists into
 * place, adds each of its vertices to the lower parts of that vertex's neighbours, and releases its
 * pages. The CSR therefore grows as the upper lists shrink. Lower parts fill backwards, with the
 * offsets as cursors: offsets[v] starts at the end of v's lower part and finishes at the start of
 * v's list.
 *
 * Each worker owns a range of target vertices, and scans the stripe for the entries in that range,
 * skipping the groups that have none. Every lower part thus has one writer, which adds neighbours
 * in descending order, so the lists come out sorted and no atomics are needed.
 *
 * Scanning is wasteful when many workers would each search a list for one or two entries. Such a
 * stripe is bucketed instead: each group's entries are stably sorted by range, into the space that
 * its lists have just vacated, and a worker reads only its own bucket. This bounds how often a list
 * is read, whatever the number of workers. The counting pass needs no order, so in such a
 * situation it uses atomic additions. They are relaxed, because the counts are read only after the
 * workers have joined. */
#include "base/common/bits.h"
#include "base/common/sort.h"
#include "base/machine/budget.h"
#include "graphs/builder/invariants.h"
#include "graphs/builder/upper_lists.h"

#include <string.h>

enum { STRIPES = 32, SAMPLES = 1024, PROBES = 64, MAX_PENDING = 256, PREFETCH_ENTRIES = 16 };
enum { LIST_LEAD = 512, LINE_ENTRIES = 16 }; /* a scan prefetches so many entries ahead */
enum { MAX_COUNTING_SCANS = 4 }; /* with more, the counting pass uses atomic additions */
enum { MAX_CHEAP_SCANS = 2 };    /* this many scans of each list never justify bucketing */

typedef struct transposition {
    const upper_lists *upper;
    rbfs_graph *graph;
    size_t first, end;                /* the groups of the current stripe */
    size_t ranges;                    /* of target vertices: one for each worker */
    uint32_t bounds[MAX_WORKERS + 1]; /* range r is bounds[r] up to bounds[r + 1] */
    /* These two are NULL unless the stripe is bucketed. */
    uint64_t *bucket_ends; /* for each group and range, its bucket's end in upper->values */
    uint16_t *sources;     /* for each entry, its source vertex as an index within the group */
    uint32_t *unreleased;  /* the end of the upper lists' remaining pages */
    uint32_t *unpaged;     /* the CSR has no pages yet from its start up to here */
} transposition;

static const uint32_t *lower_bound(const uint32_t *begin, const uint32_t *end, uint32_t value) {
    if (begin == end || *begin >= value)
        return begin;
    if (end[-1] < value)
        return end;
    for (size_t length = (size_t)(end - begin); length > 1; length -= length / 2)
        begin += begin[length / 2] < value ? length / 2 : 0;
    return begin + 1;
}

static ALWAYS_INLINE size_t range_of(const uint32_t *bounds, size_t ranges, uint32_t vertex) {
    size_t range = 0;
    for (; ranges > 1; ranges -= ranges / 2)
        range += bounds[range + ranges / 2] <= vertex ? ranges / 2 : 0;
    return range;
}

static uint64_t stripe_length(const transposition *self) {
    const list_group *groups = self->upper->groups;
    return groups[self->end - 1].start + groups[self->end - 1].length - groups[self->first].start;
}

/* Selects the stripe's groups, and samples its entries to give every range about the same
 * number. */
static void start_stripe(transposition *self, size_t first, size_t end) {
    ASSERT(first < end && end <= self->upper->group_count);
    ASSERT(self->ranges >= 1 && self->ranges <= MAX_WORKERS);
    self->first = first;
    self->end = end;
    self->bounds[self->ranges] = self->graph->vertices;
    if (self->ranges == 1)
        return;
    uint32_t samples[SAMPLES];
    uint64_t start = self->upper->groups[first].start, length = stripe_length(self);
    for (size_t at = 0; at < SAMPLES; at++)
        samples[at] = length ? self->upper->values[start + length * at / SAMPLES] : 0;
    sort_u32(samples, (packed_array){0}, SAMPLES);
    for (size_t range = 1; range < self->ranges; range++) {
        self->bounds[range] = samples[range * SAMPLES / self->ranges];
        ASSERT(self->bounds[range - 1] <= self->bounds[range]);
        ASSERT(self->bounds[range] < self->graph->vertices);
    }
}

/* Estimates from a sample of groups how many workers would each scan a group. */
static double mean_scans(const transposition *self) {
    uint64_t scans = 0;
    for (size_t probe = 0; probe < PROBES; probe++) {
        list_group group =
            self->upper->groups[self->first + (self->end - self->first) * probe / PROBES];
        if (group.length)
            scans += range_of(self->bounds, self->ranges, group.max_neighbour) -
                     range_of(self->bounds, self->ranges, group.min_neighbour) + 1;
    }
    return (double)scans / PROBES;
}

/* Scanning one list costs about as much as bucketing two entries. */
static bool should_bucket(const transposition *self) {
    double lists = (double)(self->end - self->first) * GROUP_VERTICES;
    return mean_scans(self) > MAX_CHEAP_SCANS + (double)stripe_length(self) / lists / 2;
}

/* A buffer of arcs to add to lower parts. Adding many at once keeps unpredictable branches out of
 * the loops that miss the cache. */
typedef struct pending_arcs {
    uint32_t vertex[MAX_PENDING], neighbour[MAX_PENDING];
    uint64_t weight[MAX_PENDING];
} pending_arcs;

/* Decrements each arc's cursor, and writes the arc there. */
static ALWAYS_INLINE void flush_pending(const rbfs_graph *reverse, const pending_arcs *pending,
                                        size_t count, size_t width) {
    uint64_t *cursors = reverse->offsets, places[MAX_PENDING];
    uint32_t *neighbours = reverse->neighbours;
    packed_array weights = {reverse->weights.values, width};
    for (size_t at = 0; at < count; at++)
        __builtin_prefetch(&neighbours[places[at] = --cursors[pending->vertex[at]]], 1);
    for (size_t at = 0; at < count; at++) {
        ASSERT(places[at] < reverse->arcs);
        neighbours[places[at]] = pending->neighbour[at];
        if (width)
            packed_set(weights, places[at], pending->weight[at]);
    }
}

/* Buffers the opposite arc of an entry in `source`'s upper list, and flushes the buffer if it is
 * full. `count` is the number of buffered arcs, and the new number is returned. */
static ALWAYS_INLINE size_t add_pending(const rbfs_graph *reverse, pending_arcs *pending,
                                        size_t count, const upper_lists *upper,
                                        const uint32_t *entry, uint32_t source, size_t width) {
    pending->vertex[count] = *entry;
    pending->neighbour[count] = source;
    if (width)
        pending->weight[count] = packed_get((packed_array){upper->weights.values, width},
                                            (size_t)(entry - upper->values));
    __builtin_prefetch(reverse->offsets + *entry, 1);
    if (++count < MAX_PENDING)
        return count;
    flush_pending(reverse, pending, MAX_PENDING, width);
    return 0;
}

/* The processor's own prefetcher does not follow a scan that goes backwards in jumps. */
static ALWAYS_INLINE void prefetch_earlier_lists(const uint32_t *list, size_t length) {
    for (size_t at = 0; at < MIN(length, LIST_LEAD); at += LINE_ENTRIES)
        __builtin_prefetch((const void *)((uintptr_t)list - (LIST_LEAD - at) * sizeof *list));
}

/* Fills the lower parts of the vertices from `low` up to `high`. */
static ALWAYS_INLINE void scan_stripe(const transposition *self, uint32_t low, uint32_t high,
                                      size_t width) {
    const upper_lists upper = *self->upper; /* a local copy, which no store can alias */
    const rbfs_graph *reverse = self->graph->reverse;
    pending_arcs pending;
    size_t count = 0;
    for (size_t number = self->end; number-- > self->first;) {
        list_group group = upper.groups[number];
        if (group.max_neighbour < low || group.min_neighbour >= high)
            continue;
        const uint32_t *list_end = upper.values + group.start + group.length;
        for (uint32_t vertex = group_end(number, reverse); vertex-- > group_first(number);) {
            const uint32_t *list = list_end - upper.lengths[vertex];
            prefetch_earlier_lists(list, upper.lengths[vertex]);
            const uint32_t *begin = lower_bound(list, list_end, low);
            for (const uint32_t *at = lower_bound(begin, list_end, high); at-- > begin;)
                count = add_pending(reverse, &pending, count, &upper, at, vertex, width);
            list_end = list;
        }
        ASSERT(list_end == upper.values + group.start);
    }
    flush_pending(reverse, &pending, count, width);
}

/* Counts the entries from `low` up to `high`. Those are first picked out with no branch, unless
 * there are no others. */
static void count_entries(uint64_t *counts, const uint32_t *values, size_t length, uint32_t low,
                          uint32_t high, bool has_others) {
    uint32_t picked[MAX_PENDING];
    for (size_t done = 0; done < length; done += MAX_PENDING) {
        const uint32_t *block = has_others ? picked : values + done;
        size_t size = MIN(length - done, MAX_PENDING), count = has_others ? 0 : size;
        for (size_t at = 0; has_others && at < size; at++)
            count += (picked[count] = values[done + at]) - low < high - low;
        for (size_t at = 0; at < count; at++)
            counts[block[at]]++;
    }
}

static void count_ranges(void *context, size_t begin, size_t end) {
    const transposition *self = context;
    const upper_lists *upper = self->upper;
    uint32_t low = self->bounds[begin], high = self->bounds[end];
    for (const list_group *group = upper->groups; group < upper->groups + upper->group_count;
         group++)
        if (group->max_neighbour >= low && group->min_neighbour < high)
            count_entries(self->graph->reverse->offsets, upper->values + group->start,
                          group->length, low, high,
                          group->min_neighbour < low || group->max_neighbour >= high);
}

static void count_groups(void *context, size_t begin, size_t end) {
    const transposition *self = context;
    uint64_t *counts = self->graph->reverse->offsets;
    for (size_t number = begin; number < end; number++) {
        list_group group = self->upper->groups[number];
        const uint32_t *values = self->upper->values + group.start;
        for (size_t at = 0; at < group.length; at++) {
            if (at + PREFETCH_ENTRIES < group.length)
                __builtin_prefetch(&counts[values[at + PREFETCH_ENTRIES]], 1);
            atomic_fetch_add_explicit(shared64(&counts[values[at]]), 1, memory_order_relaxed);
        }
    }
}

static void fill_ranges(void *context, size_t begin, size_t end) {
    const transposition *self = context;
    size_t width = self->graph->weights.width;
    WITH_KNOWN_WIDTH(width, scan_stripe(self, self->bounds[begin], self->bounds[end], width));
}

static uint64_t *bucket_ends_of(const transposition *self, size_t number) {
    return self->bucket_ends + (number - self->first) * self->ranges;
}

/* Overwrites a group's upper lists with its buckets. It reads the lists from the graph, to which
 * move_group has just copied them. */
static ALWAYS_INLINE void bucket_group(const transposition *self, size_t number, size_t width) {
    const upper_lists upper = *self->upper;
    const rbfs_graph graph = *self->graph;
    list_group group = upper.groups[number];
    size_t ranges = self->ranges, stripe_start = upper.groups[self->first].start;
    uint64_t *next = bucket_ends_of(self, number);
    for (size_t at = group.start; at < group.start + group.length; at++)
        next[range_of(self->bounds, ranges, upper.values[at])]++;
    for (size_t range = 0, start = group.start; range < ranges; range++) {
        size_t length = next[range];
        next[range] = start;
        start += length;
    }
    for (uint32_t vertex = group_first(number); vertex < group_end(number, &graph); vertex++) {
        for (size_t arc = graph.offsets[vertex], end = arc + upper.lengths[vertex]; arc < end;
             arc++) {
            size_t to = next[range_of(self->bounds, ranges, graph.neighbours[arc])]++;
            ASSERT(to >= group.start && to < group.start + group.length);
            upper.values[to] = graph.neighbours[arc];
            self->sources[to - stripe_start] = (uint16_t)(vertex % GROUP_VERTICES);
            packed_set((packed_array){upper.weights.values, width}, to,
                       packed_get((packed_array){graph.weights.values, width}, arc));
        }
    }
}

static ALWAYS_INLINE void read_buckets(const transposition *self, size_t range, size_t width) {
    const upper_lists upper = *self->upper;
    const rbfs_graph *reverse = self->graph->reverse;
    size_t stripe_start = upper.groups[self->first].start, count = 0;
    pending_arcs pending;
    for (size_t number = self->end; number-- > self->first;) {
        const uint64_t *ends = bucket_ends_of(self, number);
        size_t begin = range ? ends[range - 1] : upper.groups[number].start;
        ASSERT(begin <= ends[range]);
        ASSERT(ends[self->ranges - 1] == upper.groups[number].start + upper.groups[number].length);
        for (size_t at = ends[range]; at-- > begin;) {
            ASSERT(upper.values[at] >= self->bounds[range] &&
                   upper.values[at] < self->bounds[range + 1]);
            count = add_pending(reverse, &pending, count, &upper, upper.values + at,
                                group_first(number) + self->sources[at - stripe_start], width);
        }
    }
    flush_pending(reverse, &pending, count, width);
}

static void fill_from_buckets(void *context, size_t begin, size_t end) {
    const transposition *self = context;
    size_t width = self->graph->weights.width;
    for (size_t range = begin; range < end; range++)
        WITH_KNOWN_WIDTH(width, read_buckets(self, range, width));
}

static ALWAYS_INLINE void move_entries(const upper_lists *upper, size_t from, rbfs_graph *graph,
                                       size_t to, size_t count) {
    memcpy(graph->neighbours + to, upper->values + from, count * sizeof *upper->values);
    packed_move(packed_from(graph->weights, to), packed_from(upper->weights, from), count);
}

/* Copies a group's upper lists into the CSR. In an undirected graph, the lower parts of the
 * stripe's vertices are still empty, so each offset is still where the upper list belongs. In a
 * directed graph the lists stay contiguous, and are copied in one block. */
static void move_group(const upper_lists *upper, size_t number, rbfs_graph *graph) {
    uint32_t first = group_first(number), end = group_end(number, graph);
    size_t from = upper->groups[number].start;
    if (graph->directed) {
        for (size_t vertex = first, to = upper->entries_before[number]; vertex < end; vertex++) {
            graph->offsets[vertex] = to;
            to += upper->lengths[vertex];
        }
        move_entries(upper, from, graph, upper->entries_before[number],
                     upper->groups[number].length);
        return;
    }
    for (uint32_t vertex = first; vertex < end; from += upper->lengths[vertex++])
        move_entries(upper, from, graph, graph->offsets[vertex], upper->lengths[vertex]);
}

static void move_groups(void *context, size_t begin, size_t end) {
    const transposition *self = context;
    size_t width = self->graph->weights.width;
    for (size_t number = self->first + begin; number < self->first + end; number++) {
        move_group(self->upper, number, self->graph);
        if (self->bucket_ends)
            WITH_KNOWN_WIDTH(width, bucket_group(self, number, width));
    }
}

/* Gives the stripe's pages to the part of the CSR that later stripes will be the first to write. */
static void release_stripe(transposition *self) {
    const upper_lists *upper = self->upper;
    size_t start = upper->groups[self->first].start;
    uint32_t *neighbours = self->graph->neighbours;
    uint32_t *unwritten = neighbours + self->graph->offsets[group_first(self->first)];
    self->unpaged = pages_recycle(upper->values + start, self->unreleased, neighbours,
                                  MIN(self->unpaged, unwritten));
    size_t page_entries = HUGE_PAGE / sizeof *upper->values;
    self->unreleased = upper->values + MIN(round_up(start, page_entries), upper->value_count);
    pages_discard(packed_from(upper->weights, start).values,
                  packed_from(upper->weights, upper->value_count).values);
    pages_discard(upper->lengths + group_first(self->first),
                  upper->lengths + self->graph->vertices);
}

/* Bucketing is only an optimisation, so a stripe that gets no memory for it is scanned instead. */
static void run_stripe(thread_team *team, transposition *self) {
    const upper_lists *upper = self->upper;
    size_t groups = self->end - self->first, buckets = groups * self->ranges;
    size_t bytes =
        buckets * sizeof *self->bucket_ends + stripe_length(self) * sizeof *self->sources;
    self->bucket_ends = should_bucket(self) ? team_pages(team, bytes) : NULL;
    self->sources = self->bucket_ends ? (void *)(self->bucket_ends + buckets) : NULL;
    team_for(team, groups, self->bucket_ends ? 1 : upper->grain, move_groups, self);
    team_for(team, self->ranges, 1, self->bucket_ends ? fill_from_buckets : fill_ranges, self);
    pages_unmap(self->bucket_ends, bytes);
    release_stripe(self);
}

/* Returns the first group of the stripe that ends at group `end`. Stripes that may be bucketed are
 * a third shorter, to make up for the 2 bytes per entry that `sources` takes. */
static size_t stripe_first(const transposition *self, size_t end) {
    const upper_lists *upper = self->upper;
    uint64_t stripe_entries =
        upper->value_count / (self->ranges > MAX_CHEAP_SCANS ? STRIPES * 3 / 2 : STRIPES);
    stripe_entries = MAX(stripe_entries, HUGE_PAGE / sizeof *upper->values);
    size_t first = 0;
    for (size_t count = end; count > 1; count -= count / 2)
        if (upper->groups[end - 1].start - upper->groups[first + count / 2].start >= stripe_entries)
            first += count / 2;
    return first;
}

static bool allocate_lists(thread_team *team, rbfs_graph *graph, size_t width) {
    if (!graph->offsets)
        graph->offsets = team_pages(team, ((size_t)graph->vertices + 1) * sizeof *graph->offsets);
    graph->neighbours = team_pages(team, graph->arcs * sizeof *graph->neighbours);
    return graph->offsets && graph->neighbours &&
           weights_allocate(team, &graph->weights, width, graph->arcs);
}

/* Only now is it known how many of the edges were duplicates, and so how large the graph is. */
static rbfs_status require_memory(const upper_lists *upper, const rbfs_graph *graph,
                                  rbfs_error *error) {
    uint64_t each = sizeof(uint32_t) + upper->weights.width,
             needed = graph->arcs * each << graph->directed;
    uint64_t held = upper->value_count * each;
    TRY(budget_require_mapped(needed, held, "the graph", error));
    return budget_require(needed - MIN(needed, held), held, "the graph", error);
}

rbfs_status upper_lists_to_csr(const task_context *task, const upper_lists *upper,
                               rbfs_graph *graph, rbfs_error *error) {
    TRY(require_memory(upper, graph, error));
    if (!allocate_lists(task->team, graph, upper->weights.width) ||
        (graph->directed && !allocate_lists(task->team, graph->reverse, upper->weights.width)))
        return FAIL_MEMORY(error);
    transposition self = {upper, graph, .unreleased = upper->values + upper->value_count,
                          .ranges = upper->group_count > upper->grain ? team_size(task->team) : 1};
    self.unpaged = graph->neighbours + (upper_lists_recycle(upper) ? graph->arcs : 0);
    start_stripe(&self, 0, upper->group_count);
    if (mean_scans(&self) > MAX_COUNTING_SCANS)
        team_for(task->team, upper->group_count, 1, count_groups, &self);
    else
        team_for(task->team, self.ranges, 1, count_ranges, &self);
    /* offsets[v] now holds the space reserved for the upper list of v - 1 plus the length of v's
     * lower part, so the inclusive prefix sums are the ends of the lower parts. */
    graph->offsets[graph->vertices] =
        team_prefix_sums(task->team, graph->reverse->offsets, (size_t)graph->vertices + 1, true);
    ASSERT(graph->offsets[graph->vertices] == graph->arcs);
    for (size_t end = upper->group_count; end; end = self.first) {
        TRY(task_progress(task, "building", 1 - 0.4 * (double)end / (double)upper->group_count,
                          error));
        start_stripe(&self, stripe_first(&self, end), end);
        run_stripe(task->team, &self);
    }
    ASSERT(csr_is_well_formed(graph));
    ASSERT(!graph->directed || csr_is_well_formed(graph->reverse));
    ASSERT(reverse_is_transpose(graph));
    return RBFS_OK;
}
