/* Each step's cost is guessed, in arcs read by a sparse step, and the cheapest is taken. A wrong
 * guess costs time, never correctness. The factors were fitted on roads, meshes, and web, social
 * and generated graphs. */
#include "search/exact/plan.h"

#include "search/expand/textbook.h"

enum { MERGING = 4096 }; /* what a second phase costs, however small */

typedef struct option {
    level_step *step;
    uint64_t cost;
} option;

static option sparse_option(const wave *from) {
    return (option){step_sparse, from->tally.arcs + 2 * from->tally.count};
}

/* Marking is cheaper, but every worker's marks are then read over their whole span. */
static option dense_option(const exact_worker *self, const wave *from) {
    size_t ids = ids_width(from->tally.ids) + from->overhang;
    uint64_t marking =
        from->tally.arcs / (self->graph->bitmap_lists ? 6 : 2) + 4 * from->tally.count;
    uint64_t merging = ids / 64 * self->team + MERGING;
    return (option){step_dense, ids < marks_span(&self->marks) ? marking + merging : UINT64_MAX};
}

/* Beamer's ratio holds while the frontier explodes, when most vertices soon find a parent.
 * Otherwise all their arcs may be read. What is left of those is a difference of estimates, so it
 * is capped by what so many vertices usually have. */
static option bottom_up_option(const wave *from) {
    bool explodes = from->tally.arcs > 2 * from->previous_arcs;
    uint64_t left = MIN(from->unreached_arcs, graph_typical_arcs(from->graph, from->unreached));
    uint64_t arcs = left / (explodes ? 14 : 1);
    return (option){step_bottom_up, arcs * 3 / 4 + 4 * from->unreached + 4 * from->map->words};
}

static option cheaper(option one, option other) {
    return other.cost < one.cost ? other : one;
}

level_step *plan_level(exact_worker *self) {
    exact_plan *plan = &self->plan;
    const crew_post *last = &moving_wave(self)->tally;
    if (last->status != RBFS_OK || last->meeting != RBFS_NO_VERTEX || !levels_left(self) ||
        (self->request->halo ? last->last : !last->count))
        return NULL;
    const wave *backward = &plan->waves[BACKWARD];
    level_turn_to(self, backward->map && backward->tally.arcs < plan->waves[FORWARD].tally.arcs);
    wave *from = moving_wave(self);
    from->overhang -= from->overhang / 8; /* so that one long edge does not count for good */
    option best =
        cheaper(cheaper(sparse_option(from), dense_option(self, from)), bottom_up_option(from));
    plan->cost = best.cost;
    plan->expanded += from->tally.count;
    return best.step;
}

level_step *plan_alone(exact_worker *self, level_step *planned) {
    const crew_post *frontier = &moving_wave(self)->tally;
    bool few = frontier->count < FEW_VERTICES && frontier->arcs <= TEXTBOOK_ARCS;
    return few && !self->request->halo ? step_textbook : planned;
}
