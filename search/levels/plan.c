/* Each step's cost is guessed, in arcs read by a sparse step, and the cheapest is taken. A wrong
 * guess costs time, never correctness. The factors were fitted on roads, meshes, and web, social
 * and generated graphs. */
#include "search/levels/plan.h"

#include "search/serial/bfs.h"

enum { MERGING = 4096 }; /* what a second phase costs, however small */

typedef struct option {
    level_step *step;
    uint64_t cost;
} option;

static option sparse_option(const search_side *from) {
    return (option){step_top_down, from->frontier.arcs + 2 * from->frontier.count};
}

/* Marking is cheaper, but every worker's marks are then read over their whole span. */
static option dense_option(const level_worker *self, const search_side *from) {
    size_t ids = range_width(from->frontier.ids) + from->overhang;
    uint64_t marking =
        from->frontier.arcs / (self->graph->bitmap_lists ? 6 : 2) + 4 * from->frontier.count;
    uint64_t merging = ids / 64 * self->team + MERGING;
    return (option){step_bitmap, ids < frontier_bitmap_max_range(&self->bitmap) ? marking + merging
                                                                                : UINT64_MAX};
}

/* Beamer's ratio holds while the frontier explodes, when most vertices soon find a parent.
 * Otherwise all their arcs may be read. What is left of those is a difference of estimates, so it
 * is capped by what so many vertices usually have. */
static option bottom_up_option(const search_side *from) {
    bool explodes = from->frontier.arcs > 2 * from->previous_arcs;
    uint64_t left = MIN(from->unreached_arcs, graph_typical_arcs(from->graph, from->unreached));
    uint64_t arcs = left / (explodes ? 14 : 1);
    return (option){step_bottom_up, arcs * 3 / 4 + 4 * from->unreached + 4 * from->map->words};
}

static option cheaper(option one, option other) {
    return other.cost < one.cost ? other : one;
}

level_step *plan_level(level_worker *self) {
    level_plan *plan = &self->plan;
    const level_summary *last = &current_side(self)->frontier;
    if (last->status != RBFS_OK || last->meeting != RBFS_NO_VERTEX || !levels_left(self) ||
        (self->request->halo ? last->last : !last->count))
        return NULL;
    const search_side *backward = &plan->sides[BACKWARD];
    level_select_side(self, backward->map &&
                                backward->frontier.arcs < plan->sides[FORWARD].frontier.arcs);
    search_side *from = current_side(self);
    from->overhang -= from->overhang / 8; /* so that one long edge does not count for good */
    option best =
        cheaper(cheaper(sparse_option(from), dense_option(self, from)), bottom_up_option(from));
    plan->cost = best.cost;
    plan->expanded += from->frontier.count;
    return best.step;
}

level_step *plan_alone(level_worker *self, level_step *planned) {
    const level_summary *frontier = &current_side(self)->frontier;
    bool few = frontier->count < NARROW_VERTICES && frontier->arcs <= NARROW_ARCS;
    return few && !self->request->halo ? step_serial : planned;
}
