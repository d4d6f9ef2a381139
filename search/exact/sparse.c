/* Top-down over a list, for frontiers that are spread thinly over the ids, as in roads and meshes.
 * The neighbours are sifted without a branch, and only those that look new are written to.
 * A frontier of a few vertices is followed through many levels at once. */
#include "search/exact/level.h"
#include "search/expand/claim.h"
#include "search/expand/runs.h"
#include "search/expand/textbook.h"

void expand_sparse(exact_worker *self, const uint32_t *vertices, size_t count) {
    uint32_t *distances = moving_wave(self)->map->distances;
    uint32_t run[RUN_ROOM];
    run_reader reader = {self->graph, vertices, count};
    while (reader.next < count && !atomic_load_explicit(self->met, memory_order_relaxed))
        level_settle(self, run, keep_unreached(distances, run, run_read(&reader, run)));
}

static void reverse(uint32_t *vertices, size_t count) {
    for (size_t at = 0; at < count / 2; at++) {
        uint32_t vertex = vertices[at];
        vertices[at] = vertices[count - 1 - at];
        vertices[count - 1 - at] = vertex;
    }
}

void step_sparse(exact_worker *self) {
    level_expand(self, expand_sparse);
    /* The next level then starts where this one ended, which is still in the caches. */
    reverse(level_found(self), self->found.count);
}

void step_textbook(exact_worker *self) {
    wave *from = moving_wave(self);
    uint32_t *queue = level_room(self, TEXTBOOK_ROOM);
    if (!queue)
        return;
    level_expand(self, level_append);
    textbook_walk walk = {self->graph, from->map, from->depth + levels_left(self), RBFS_NO_VERTEX,
                          other_distances(self)};
    size_t passed = textbook_follow(&walk, queue, &self->found.count) - from->tally.count;
    self->plan.expanded += passed;
    from->unreached -= MIN(from->unreached, passed);
    if (self->found.count)
        from->depth = from->map->distances[queue[0]] - 1;
    level_look_for_meeting(self, queue, self->found.count);
}
