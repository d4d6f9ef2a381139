#include "search/levels/frontier.h"

#include "search/kernels/claim.h"
#include "search/serial/bfs.h"

#include <string.h>

/* A worker's share is cut into grains only when it takes far longer than a trip between cores. */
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
    for (unsigned part = 0; begin < end; part++) {
        size_t stop = MIN(end, store->starts[part + 1]);
        if (begin < stop)
            job->work(self, store->parts[part] + (begin - store->starts[part]), stop - begin);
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
                              .preferred_count = MIN(from->parts, self->barrier.workers),
                              .work = expand_range,
                              .context = &(expansion){self, work}});
}

id_range level_publish_bitmaps(level_worker *self) {
    barrier_wait(&self->barrier, &(level_summary){.ids = self->bitmap.used});
    id_range marked = EMPTY_RANGE;
    for (unsigned worker = 0; worker < self->barrier.workers; worker++)
        marked = range_union(marked, barrier_summary_of(&self->barrier, worker)->ids);
    return marked;
}

void level_merge_bitmaps(const level_worker *self, size_t block,
                         uint64_t words[restrict BLOCK_WORDS]) {
    memset(words, 0, BLOCK_WORDS * sizeof *words);
    for (unsigned worker = 0; worker < self->barrier.workers; worker++) {
        id_range marked = barrier_summary_of(&self->barrier, worker)->ids;
        if (block < first_block(marked) || block >= end_block(marked))
            continue;
        const uint64_t *marks = frontier_bitmap_block(&self->all[worker].bitmap, block);
        for (size_t at = 0; at < BLOCK_WORDS; at++)
            words[at] |= marks[at];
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
    const uint32_t *other = other_distances(self);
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

/* A few vertices speak for all, unless there may be hubs among them. A small part is counted
 * exactly, which the textbook step relies on. */
static void estimate(const rbfs_graph *graph, level_summary *part) {
    size_t stride = 1 + part->count / (graph_is_skewed(graph) ? SKEWED_SAMPLES : SAMPLES);
    uint64_t arcs = 0;
    id_range ids = EMPTY_RANGE;
    for (size_t at = stride / 2; at < part->count; at += stride) {
        uint32_t vertex = part->vertices[at];
        arcs += graph_degree(graph, vertex);
        ids = range_union(ids, (id_range){vertex, vertex});
    }
    part->arcs = arcs * stride;
    part->ids = ids;
}

static level_summary add_parts(level_worker *self) {
    side_storage *store = &self->storage[self->plan.side];
    level_summary sum = {.ids = EMPTY_RANGE, .meeting = RBFS_NO_VERTEX};
    for (unsigned worker = 0; worker < self->barrier.workers; worker++) {
        const level_summary *part = barrier_summary_of(&self->barrier, worker);
        store->parts[worker] = part->vertices;
        store->starts[worker + 1] = sum.count += part->count;
        sum.arcs += part->arcs;
        sum.ids = range_union(sum.ids, part->ids);
        sum.meeting = MIN(sum.meeting, part->meeting);
        sum.disband |= part->disband;
        sum.last |= part->last;
        sum.status = sum.status != RBFS_OK ? sum.status : part->status;
    }
    return sum;
}

static rbfs_status trade_parts(level_worker *self, search_halo *border, bool unfinished) {
    for (unsigned worker = 0; worker < self->barrier.workers; worker++) {
        const level_summary *part = barrier_summary_of(&self->barrier, worker);
        TRY(part->status);
        TRY(border->add_found(border, part->vertices, part->count));
    }
    const search_side *from = current_side(self);
    for (bool again = true; again;) {
        halo_level level = {from->depth + 1, unfinished};
        TRY(border->trade(border, &level));
        level_append(self, level.arrived, level.arrived_count);
        for (size_t at = 0; from->bitmap_depth == level.distance && at < level.arrived_count; at++)
            bitmap_set(from->map->reached,
                       level.arrived[at]); /* for the visited of the next step */
        self->found.last = level.last;
        again = level.unfinished && !unfinished;
    }
    return RBFS_OK;
}

void level_exchange(level_worker *self, bool unfinished) {
    size_t count = self->found.count - self->traded;
    barrier_wait(&self->barrier, &(level_summary){count ? level_found(self) + self->traded : NULL,
                                                  count, .status = self->found.status});
    rbfs_status status =
        self->barrier.index ? RBFS_OK : trade_parts(self, self->request->halo, unfinished);
    self->traded = unfinished ? self->found.count : 0;
    if (status != RBFS_OK) {
        self->found.status = status;
        map_touch_all(current_side(self)->map);
    }
}

void level_advance(level_worker *self) {
    search_side *moved = current_side(self);
    if (self->request->halo)
        level_exchange(self, false);
    self->found.vertices = level_found(self);
    map_touch(moved->map, self->found.vertices, self->found.count);
    estimate(self->graph, &self->found);
    if (self->barrier.index == 0 && request_cancelled(self->request))
        self->found.status = RBFS_CANCELLED;
    barrier_wait(&self->barrier, &self->found);
    self->found = (level_summary){.meeting = RBFS_NO_VERTEX};
    frontier_bitmap_clear(&self->bitmap);

    moved->previous_arcs = moved->frontier.arcs;
    moved->frontier = add_parts(self);
    moved->parts = self->barrier.workers;
    moved->turn = !moved->turn;
    moved->depth++;
    moved->unreached -= MIN(moved->unreached, moved->frontier.count);
    moved->unreached_arcs -= MIN(moved->unreached_arcs, moved->frontier.arcs);
}
