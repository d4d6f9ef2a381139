#include "search/exact/level.h"

#include "search/expand/claim.h"
#include "search/expand/textbook.h"

#include <string.h>

/* A worker's share is cut into grains only when it takes far longer than a trip between cores. */
enum { GRAINED_ARCS = 1 << 14, GRAINS = 16 };

enum { SAMPLES = FEW_VERTICES, SKEWED_SAMPLES = 2048 };

typedef struct expansion {
    exact_worker *worker;
    vertex_work *work;
} expansion;

static void expand_range(void *context, size_t begin, size_t end) {
    const expansion *job = context;
    exact_worker *self = job->worker;
    const wave_store *store = &self->stores[self->plan.side];
    self->expanded += end - begin;
    for (unsigned part = 0; begin < end; part++) {
        size_t stop = MIN(end, store->starts[part + 1]);
        if (begin < stop)
            job->work(self, store->parts[part] + (begin - store->starts[part]), stop - begin);
        begin = MAX(begin, stop);
    }
}

void level_expand(exact_worker *self, vertex_work *work) {
    const wave *from = moving_wave(self);
    size_t count = from->tally.count, workers = self->crew.workers;
    bool grained = workers > 1 && from->tally.arcs / workers > GRAINED_ARCS;
    crew_share(&self->crew, &(crew_job){.total = count,
                                        .grain = grained ? 1 + count / workers / GRAINS : count,
                                        .wished = self->stores[self->plan.side].starts,
                                        .wishes = MIN(from->parts, self->crew.workers),
                                        .work = expand_range,
                                        .context = &(expansion){self, work}});
}

id_span level_show_marks(exact_worker *self) {
    crew_meet(&self->crew, &(crew_post){.ids = self->marks.marked});
    id_span marked = EMPTY_SPAN;
    for (unsigned worker = 0; worker < self->crew.workers; worker++)
        marked = ids_join(marked, crew_post_of(&self->crew, worker)->ids);
    return marked;
}

void level_merge_marks(const exact_worker *self, size_t block,
                       uint64_t words[restrict BLOCK_WORDS]) {
    memset(words, 0, BLOCK_WORDS * sizeof *words);
    for (unsigned worker = 0; worker < self->crew.workers; worker++) {
        id_span marked = crew_post_of(&self->crew, worker)->ids;
        if (block < first_block(marked) || block >= end_block(marked))
            continue;
        const uint64_t *marks = marks_block(&self->all[worker].marks, block);
        for (size_t at = 0; at < BLOCK_WORDS; at++)
            words[at] |= marks[at];
    }
}

static vertex_array *next_list(exact_worker *self) {
    return &self->stores[self->plan.side].lists[!moving_wave(self)->turn];
}

uint32_t *level_found(exact_worker *self) {
    return next_list(self)->vertices;
}

uint32_t *level_room(exact_worker *self, size_t more) {
    vertex_array *list = next_list(self);
    size_t needed = self->found.count + more;
    if (needed <= list->capacity ||
        array_reserve(&list->vertices, &list->capacity, needed, sizeof *list->vertices))
        return list->vertices + self->found.count;
    self->found.status = RBFS_NO_MEMORY;
    map_note_all(moving_wave(self)->map); /* a step may have set bits already */
    return NULL;
}

void level_append(exact_worker *self, const uint32_t *vertices, size_t count) {
    uint32_t *found = count ? level_room(self, count) : NULL;
    if (found) {
        memcpy(found, vertices, count * sizeof *vertices);
        self->found.count += count;
    }
}

void level_look_for_meeting(exact_worker *self, const uint32_t *vertices, size_t count) {
    const uint32_t *other = other_distances(self);
    for (size_t at = 0; other && at < count; at++) {
        if (other[vertices[at]] != RBFS_UNREACHED) {
            self->found.meeting = vertices[at];
            atomic_store_explicit(self->met, true, memory_order_relaxed);
            return;
        }
    }
}

void level_settle(exact_worker *self, const uint32_t *candidates, size_t count) {
    uint32_t *found = count ? level_room(self, count) : NULL;
    if (!found)
        return;
    const wave *from = moving_wave(self);
    size_t kept = claim_in_step(from->map->distances, from->depth + 1, candidates, count, found);
    self->found.count += kept;
    level_look_for_meeting(self, found, kept);
}

/* A few vertices speak for all, unless there may be hubs among them. A small part is counted
 * exactly, which the textbook step relies on. */
static void estimate(const rbfs_graph *graph, crew_post *part) {
    size_t stride = 1 + part->count / (graph_is_skewed(graph) ? SKEWED_SAMPLES : SAMPLES);
    uint64_t arcs = 0;
    id_span ids = EMPTY_SPAN;
    for (size_t at = stride / 2; at < part->count; at += stride) {
        uint32_t vertex = part->vertices[at];
        arcs += graph_degree(graph, vertex);
        ids = ids_join(ids, (id_span){vertex, vertex});
    }
    part->arcs = arcs * stride;
    part->ids = ids;
}

static crew_post add_parts(exact_worker *self) {
    wave_store *store = &self->stores[self->plan.side];
    crew_post sum = {.ids = EMPTY_SPAN, .meeting = RBFS_NO_VERTEX};
    for (unsigned worker = 0; worker < self->crew.workers; worker++) {
        const crew_post *part = crew_post_of(&self->crew, worker);
        store->parts[worker] = part->vertices;
        store->starts[worker + 1] = sum.count += part->count;
        sum.arcs += part->arcs;
        sum.ids = ids_join(sum.ids, part->ids);
        sum.meeting = MIN(sum.meeting, part->meeting);
        sum.disband |= part->disband;
        sum.last |= part->last;
        sum.status = sum.status != RBFS_OK ? sum.status : part->status;
    }
    return sum;
}

static rbfs_status trade_parts(exact_worker *self, search_halo *border, bool unfinished) {
    for (unsigned worker = 0; worker < self->crew.workers; worker++) {
        const crew_post *part = crew_post_of(&self->crew, worker);
        TRY(part->status);
        TRY(border->add_found(border, part->vertices, part->count));
    }
    const wave *from = moving_wave(self);
    for (bool again = true; again;) {
        halo_level level = {from->depth + 1, unfinished};
        TRY(border->trade(border, &level));
        level_append(self, level.arrived, level.arrived_count);
        for (size_t at = 0; from->marked_depth == level.distance && at < level.arrived_count; at++)
            bitmap_set(from->map->reached, level.arrived[at]); /* for the wake of the next step */
        self->found.last = level.last;
        again = level.unfinished && !unfinished;
    }
    return RBFS_OK;
}

void level_trade(exact_worker *self, bool unfinished) {
    size_t count = self->found.count - self->traded;
    crew_meet(&self->crew, &(crew_post){count ? level_found(self) + self->traded : NULL, count,
                                        .status = self->found.status});
    rbfs_status status =
        self->crew.index ? RBFS_OK : trade_parts(self, self->request->halo, unfinished);
    self->traded = unfinished ? self->found.count : 0;
    if (status != RBFS_OK) {
        self->found.status = status;
        map_note_all(moving_wave(self)->map);
    }
}

void level_advance(exact_worker *self) {
    wave *moved = moving_wave(self);
    if (self->request->halo)
        level_trade(self, false);
    self->found.vertices = level_found(self);
    map_note(moved->map, self->found.vertices, self->found.count);
    estimate(self->graph, &self->found);
    if (self->crew.index == 0 && request_cancelled(self->request))
        self->found.status = RBFS_CANCELLED;
    crew_meet(&self->crew, &self->found);
    self->found = (crew_post){.meeting = RBFS_NO_VERTEX};
    marks_clear(&self->marks);

    moved->previous_arcs = moved->tally.arcs;
    moved->tally = add_parts(self);
    moved->parts = self->crew.workers;
    moved->turn = !moved->turn;
    moved->depth++;
    moved->unreached -= MIN(moved->unreached, moved->tally.count);
    moved->unreached_arcs -= MIN(moved->unreached_arcs, moved->tally.arcs);
}
