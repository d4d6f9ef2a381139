/* Chooses the next step of the level-synchronous search. Every worker calls this with the same
 * summaries, and so reaches the same choice without any further communication. */
#include "search/levels/frontier.h"
#include "search/serial/bfs.h"

static void consider(level_plan *plan, level_step *step, uint64_t cost) {
    if (cost < plan->cost) {
        plan->step = step;
        plan->cost = cost;
    }
}

void plan_level(level_worker *self) {
    level_plan *plan = &self->plan;
    const level_summary *last = &current_side(self)->frontier;
    plan->step = NULL;
    if (last->status != RBFS_OK || last->meeting != RBFS_NO_VERTEX || last->is_last ||
        !levels_left(self))
        return;
    const search_side *backward = &plan->sides[BACKWARD];
    level_select_side(self, backward->map &&
                                backward->frontier.arcs < plan->sides[FORWARD].frontier.arcs);
    search_side *from = current_side(self);
    frontier_size frontier = {from->frontier.count, from->frontier.arcs};
    from->range_growth -= from->range_growth / 8; /* so that the effect of one long edge fades */
    size_t ids = range_width(from->frontier.ids) + from->range_growth;
    plan->cost = UINT64_MAX;
    consider(plan, step_top_down, top_down_cost(frontier, true));
    if (ids < frontier_bitmap_max_range(&self->bitmap))
        consider(plan, step_bitmap, bitmap_cost(self->graph, frontier, true, ids, self->team));
    consider(plan, step_bottom_up,
             bottom_up_cost(self->graph, from->unreached, frontier.arcs > 2 * from->previous_arcs));
    /* With hubs, a large level often explodes again soon after it has shrunk. */
    uint64_t previous_arcs = graph_is_skewed(self->graph) ? 0 : from->previous_arcs;
    plan->is_paused = plan->only_while_wide && plan->step != step_bottom_up &&
                      !level_explodes(self->graph, frontier.arcs, previous_arcs);
    plan->expanded += plan->is_paused ? 0 : frontier.vertices;
}

/* Hooks must see every level, so a search with hooks cannot run several in one step. */
void plan_alone(level_worker *self) {
    const level_summary *frontier = &current_side(self)->frontier;
    if (frontier->count < NARROW_VERTICES && frontier->arcs <= NARROW_ARCS && !self->request->hooks)
        self->plan.step = step_serial;
}
