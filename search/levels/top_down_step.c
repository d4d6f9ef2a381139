/* The top-down step, for frontiers that are spread thinly over the ids, as in roads and meshes, and
 * the serial step, which follows a frontier of a few vertices through many levels at once. */
#include "search/kernels/top_down.h"
#include "search/levels/frontier.h"
#include "search/serial/bfs.h"

void level_top_down(level_worker *self, const uint32_t *vertices, size_t count) {
    uint32_t *distances = current_side(self)->map->distances;
    uint32_t gathered[GATHER_CAPACITY];
    neighbour_reader reader = {self->graph, vertices, count};
    while (reader.next < count && !atomic_load_explicit(self->met, memory_order_relaxed))
        level_claim(self, gathered,
                    filter_unreached(distances, gathered, gather_neighbours(&reader, gathered)));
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
    serial_bfs bfs = {self->graph,
                      queue,
                      .tail = (uint32_t)self->found.count,
                      .depth = from->depth,
                      .map = from->map,
                      .target = RBFS_NO_VERTEX,
                      .opposite = opposite_distances(self)};
    bfs_follow_narrow(&bfs, from->depth + levels_left(self));
    ASSERT(bfs.depth > from->depth);
    size_t beyond_frontier = bfs.head - from->frontier.count;
    self->plan.expanded += beyond_frontier;
    from->unreached.vertices -= MIN(from->unreached.vertices, beyond_frontier);
    from->depth = bfs.depth - 1; /* level_advance adds the last level */
    self->found.count = bfs.tail - bfs.head;
    memmove(queue, queue + bfs.head, self->found.count * sizeof *queue);
    level_look_for_meeting(self, queue, self->found.count);
}
