/* The three pacing policies.
 *
 * - Paced by levels is the default by hops. The workers keep to one distance at a time
 *   (level_lock.c), and each dequeues about its share of the frontier.
 * - Paced by weight is the default with weights. There are no levels, and label_correcting.c fits
 *   the batch to the wasted work.
 * - Unpaced workers dequeue batches of a fixed size, and expand whatever they get.
 *
 * In the first two, worker 0 asks the parallelism governor whether the team should work. */
#include "search/levels/cost_model.h"
#include "search/worklist/termination.h"

static void want_team(worklist_state *run, bool wanted) {
    if (wanted != atomic_load_explicit(&run->team_wanted, memory_order_relaxed))
        atomic_store_explicit(&run->team_wanted, wanted, memory_order_relaxed);
}

/* The items are sampled only if there may be hubs. */
uint64_t item_cost(const worklist_worker *self, const uint64_t *items, size_t count) {
    enum { SAMPLES = 16 };
    const rbfs_graph *graph = self->graph;
    if (!count || !graph_is_skewed(graph))
        return top_down_cost((frontier_size){1, graph_typical_arcs(graph, 1)}, true);
    uint64_t arcs = 0;
    for (size_t at = 0; at < SAMPLES; at++)
        arcs += graph_degree(graph, code_vertex(self->run->code, items[at * count / SAMPLES]));
    return top_down_cost((frontier_size){1, arcs / SAMPLES}, true);
}

static size_t frontier_of(item_counts total) {
    return total.made - MIN(total.made, total.finished);
}

/* About `ahead` items will be expanded before the next update, at this cost each. */
static void update_governor(worklist_worker *self, uint64_t finished, size_t ahead, uint64_t cost) {
    worklist_state *run = self->run;
    if (self->index || self->request->simulate)
        return;
    uint64_t done = (finished - run->finished_at_update) * run->item_cost;
    run->finished_at_update = finished;
    run->item_cost = cost;
    want_team(run, governor_update(&run->governor, done, ahead * run->item_cost));
}

/* A lone worker takes full batches. If degrees are skewed it takes only its share, so that it does
 * not hold all the hubs when the team starts. Returns false if it asks for a handover instead. */
static bool start_level(worklist_worker *self, const uint64_t *items, size_t count) {
    item_counts total = level_lock_total_counts(&self->lock);
    size_t frontier = frontier_of(total), full = self->request->batch;
    size_t leading = items_of_one_distance(items, count);
    if (self->alone && leading < count) /* the queue holds several levels, as after messages */
        frontier = leading;
    uint64_t previous = self->level_cost, cost = item_cost(self, items, count);
    self->level_cost = frontier * cost;
    if (self->run->may_hand_over && level_explodes(self->graph, self->level_cost, previous)) {
        atomic_store_explicit(&self->run->wide_distance, item_distance(*items),
                              memory_order_relaxed);
        run_ask_for_handover(self->run);
        return false;
    }
    size_t share = frontier / self->lock.workers;
    self->level_share = self->alone ? frontier : share;
    self->batch_size =
        self->alone && !graph_is_skewed(self->graph) ? full : MIN(MAX(share, MIN_BATCH), full);
    update_governor(self, total.finished, frontier, cost);
    return true;
}

/* Claims without atomics need the lock, so a worker empties its bitmap before it moves on. */
static size_t admit_one_level(worklist_worker *self, const uint64_t *items, size_t count) {
    uint32_t distance = item_distance(*items);
    if (!level_lock_holds(&self->lock, distance) &&
        (self->bitmap_count || !level_lock_try_enter(&self->lock, distance) ||
         !start_level(self, items, count)))
        return 0;
    return items_of_one_distance(items, count);
}

size_t admit_all(worklist_worker *self, const uint64_t *items, size_t count) {
    (void)self;
    (void)items;
    return count;
}

static void do_nothing(worklist_worker *self) {
    (void)self;
}

static void follow_turnover(worklist_worker *self) {
    enum { MAX_ITEMS_BETWEEN_UPDATES = 4096 };
    worklist_state *run = self->run;
    level_lock_publish_counts(&self->lock);
    if (self->index || !self->found_count || self->lock.counts.made < run->next_update)
        return;
    item_counts total = level_lock_total_counts(&self->lock);
    size_t ahead = TURNOVERS * frontier_of(total);
    run->next_update = self->lock.counts.made + MIN(ahead, MAX_ITEMS_BETWEEN_UPDATES);
    update_governor(self, total.finished, ahead, item_cost(self, self->found, self->found_count));
}

/* An unpaced team joins once a few items are waiting, and never leaves. */
static void wake_team_once(worklist_worker *self) {
    enum { WORTH_SHARING = 16 };
    if (self->alone && self->lock.workers > 1)
        want_team(self->run, items_left(self) >= WORTH_SHARING);
}

const pacing_policy paced_by_levels = {admit_one_level, do_nothing},
                    paced_by_weight = {admit_all, follow_turnover},
                    unpaced = {admit_all, wake_team_once};
