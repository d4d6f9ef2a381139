/* Top-down over a list, for frontiers that are spread thinly over the ids, as in roads and meshes.
 * The neighbours are sifted without a branch, and only those that look new are written to.
 * A frontier of a few vertices is followed through many levels at once. */
#include "search/kernels/claim.h"
#include "search/kernels/top_down.h"
#include "search/levels/frontier.h"
#include "search/serial/bfs.h"

void level_top_down(level_worker *self, const uint32_t *vertices, size_t count) {
    uint32_t *distances = current_side(self)->map->distances;
    uint32_t run[GATHER_CAPACITY];
    neighbour_reader reader = {self->graph, vertices, count};
    while (reader.next < count && !atomic_load_explicit(self->met, memory_order_relaxed))
        level_claim(self, run, filter_unreached(distances, run, gather_neighbours(&reader, run)));
}

static void reverse(uint32_t *vertices, size_t count) {
    for (size_t at = 0; at < count / 2; at++) {
        uint32_t vertex = vertices[at];
        vertices[at] = vertices[count - 1 - at];
        vertices[count - 1 - at] = vertex;
    }
}

void step_top_down(level_worker *self) {
    level_expand(self, level_top_down);
    /* The next level then starts where this one ended, which is still in the caches. */
    reverse(level_found(self), self->found.count);
}

void step_serial(level_worker *self) {
    search_side *from = current_side(self);
    uint32_t *queue = level_reserve(self, NARROW_QUEUE);
    if (!queue)
        return;
    level_expand(self, level_append);
    bfs_limits walk = {self->graph, from->map, from->depth + levels_left(self), RBFS_NO_VERTEX,
                       other_distances(self)};
    size_t passed = bfs_follow_narrow(&walk, queue, &self->found.count) - from->frontier.count;
    self->plan.expanded += passed;
    from->unreached -= MIN(from->unreached, passed);
    if (self->found.count)
        from->depth = from->map->distances[queue[0]] - 1;
    level_look_for_meeting(self, queue, self->found.count);
}
