#include "search/levels/frontier.h"

#include "search/kernels/top_down.h"
#include "search/serial/bfs.h"

#include <string.h>

/* Workers take parts of each other's shares only if a share has more than GRAINED_ARCS. */
enum { GRAINED_ARCS = 1 << 14, GRAINS = 16 };

enum { SAMPLES = NARROW_VERTICES, SKEWED_SAMPLES = 2048 };

typedef struct expansion {
    level_worker *worker;
    vertex_work *work;
} expansion;

static void expand_range(void *context, size_t begin, size_t end) {
    const expansion *job = context;
    level_worker *self = job->worker;
    const side_storage *store = &self->storage[self->plan.side];
    self->expanded += end - begin;
    for (unsigned segment = 0; begin < end; segment++) {
        size_t stop = MIN(end, store->starts[segment + 1]);
        if (begin < stop)
            job->work(self, store->segments[segment] + (begin - store->starts[segment]),
                      stop - begin);
        begin = MAX(begin, stop);
    }
}

void level_expand(level_worker *self, vertex_work *work) {
    const search_side *from = current_side(self);
    size_t count = from->frontier.count, workers = self->barrier.workers;
    bool grained = workers > 1 && from->frontier.arcs / workers > GRAINED_ARCS;
    share_loop(&self->barrier,
               &(shared_loop){.total = count,
                              .grain = grained ? 1 + count / workers / GRAINS : count,
                              .preferred_starts = self->storage[self->plan.side].starts,
                              .preferred_count = MIN(from->segments, self->barrier.workers),
                              .work = expand_range,
                              .context = &(expansion){self, work}});
}

id_range level_publish_bitmaps(level_worker *self) {
    barrier_wait(&self->barrier, &(level_summary){.ids = self->bitmap.used});
    id_range ids = EMPTY_RANGE;
    for (unsigned worker = 0; worker < self->barrier.workers; worker++)
        ids = range_union(ids, barrier_summary_of(&self->barrier, worker)->ids);
    return ids;
}

void level_merge_bitmaps(const level_worker *self, size_t block,
                         uint64_t words[restrict BLOCK_WORDS]) {
    memset(words, 0, BLOCK_WORDS * sizeof *words);
    for (unsigned worker = 0; worker < self->barrier.workers; worker++) {
        id_range ids = barrier_summary_of(&self->barrier, worker)->ids;
        if (block < first_block(ids) || block >= end_block(ids))
            continue;
        const uint64_t *bits = frontier_bitmap_block(&self->all[worker].bitmap, block);
        for (size_t at = 0; at < BLOCK_WORDS; at++)
            words[at] |= bits[at];
    }
}

static vertex_array *next_list(level_worker *self) {
    return &self->storage[self->plan.side].lists[!current_side(self)->turn];
}

uint32_t *level_found(level_worker *self) {
    return next_list(self)->vertices;
}

uint32_t *level_reserve(level_worker *self, size_t more) {
    vertex_array *list = next_list(self);
    size_t needed = self->found.count + more;
    if (needed <= list->capacity ||
        array_reserve(&list->vertices, &list->capacity, needed, sizeof *list->vertices))
        return list->vertices + self->found.count;
    self->found.status = RBFS_NO_MEMORY;
    map_touch_all(current_side(self)->map); /* a step may have set bits already */
    return NULL;
}

void level_append(level_worker *self, const uint32_t *vertices, size_t count) {
    uint32_t *found = count ? level_reserve(self, count) : NULL;
    if (found) {
        memcpy(found, vertices, count * sizeof *vertices);
        self->found.count += count;
    }
}

void level_look_for_meeting(level_worker *self, const uint32_t *vertices, size_t count) {
    const uint32_t *other = opposite_distances(self);
    for (size_t at = 0; other && at < count; at++) {
        if (other[vertices[at]] != RBFS_UNREACHED) {
            self->found.meeting = vertices[at];
            atomic_store_explicit(self->met, true, memory_order_relaxed);
            return;
        }
    }
}

void level_claim(level_worker *self, const uint32_t *candidates, size_t count) {
    uint32_t *found = count ? level_reserve(self, count) : NULL;
    if (!found)
        return;
    const search_side *from = current_side(self);
    size_t kept = claim_unreached(from->map->distances, from->depth + 1, candidates, count, found);
    self->found.count += kept;
    level_look_for_meeting(self, found, kept);
}

/* Estimates a segment's arcs and id range from a sample, which is larger if there may be hubs. A
 * segment of fewer than SAMPLES is counted exactly, which plan_alone relies on. */
static void estimate(const rbfs_graph *graph, level_summary *segment) {
    size_t stride = 1 + segment->count / (graph_is_skewed(graph) ? SKEWED_SAMPLES : SAMPLES);
    uint64_t arcs = 0;
    id_range ids = EMPTY_RANGE;
    for (size_t at = stride / 2; at < segment->count; at += stride) {
        uint32_t vertex = segment->vertices[at];
        arcs += graph_degree(graph, vertex);
        ids = range_union(ids, (id_range){vertex, vertex});
    }
    segment->arcs = arcs * stride;
    segment->ids = ids;
}

static level_summary join_segments(level_worker *self) {
    side_storage *store = &self->storage[self->plan.side];
    level_summary sum = {.ids = EMPTY_RANGE, .meeting = RBFS_NO_VERTEX};
    for (unsigned worker = 0; worker < self->barrier.workers; worker++) {
        const level_summary *segment = barrier_summary_of(&self->barrier, worker);
        store->segments[worker] = segment->vertices;
        store->starts[worker + 1] = sum.count += segment->count;
        sum.arcs += segment->arcs;
        sum.ids = range_union(sum.ids, segment->ids);
        sum.meeting = MIN(sum.meeting, segment->meeting);
        sum.disband |= segment->disband;
        sum.is_last |= segment->is_last;
        sum.status = sum.status != RBFS_OK ? sum.status : segment->status;
    }
    sum.is_last |= !sum.count && !self->request->hooks; /* other parts may have found vertices */
    return sum;
}

void level_advance(level_worker *self) {
    search_side *moved = current_side(self);
    if (self->request->hooks)
        self->request->hooks->exchange_level(self, false);
    self->found.vertices = level_found(self);
    ASSERT(!self->found.count ||
           distance_load(moved->map->distances, *self->found.vertices) == moved->depth + 1);
    map_touch(moved->map, self->found.vertices, self->found.count);
    estimate(self->graph, &self->found);
    uint32_t target = self->request->target; /* a partial run has no backward side to meet */
    self->found.is_last |= self->request->mode != RBFS_EXACT && target != RBFS_NO_VERTEX &&
                           distance_load(moved->map->distances, target) != RBFS_UNREACHED;
    if (self->barrier.index == 0 && request_cancelled(self->request))
        self->found.status = RBFS_CANCELLED;
    barrier_wait(&self->barrier, &self->found);
    self->found = (level_summary){.meeting = RBFS_NO_VERTEX};
    frontier_bitmap_clear(&self->bitmap);

    moved->previous_arcs = moved->frontier.arcs;
    moved->frontier = join_segments(self);
    moved->segments = self->barrier.workers;
    moved->turn = !moved->turn;
    moved->depth++;
    moved->unreached.vertices -= MIN(moved->unreached.vertices, moved->frontier.count);
    moved->unreached.arcs -= MIN(moved->unreached.arcs, moved->frontier.arcs);
}
