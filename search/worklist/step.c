/* The loop that every queue runs through: take a batch, expand it, put the discoveries back.
 * In a simulation with overlap those are three steps, between which the other workers move.
 *
 * Termination. An empty queue proves nothing, since another worker may be expanding, and some
 * queues miss items. `outstanding` counts the items that are queued or in hand, plus the workers'
 * credit. A worker earns credit by finishing items, spends it on those that it makes, buys more in
 * bulk before they are queued, and hands it back when it finds no work. So the counter is touched
 * rarely. A busy worker always keeps some credit, so it is zero only when everything is done.
 *
 * Memory order: relaxed is enough for the counter. A purchase happens before the enqueue, which the
 * queue orders before the item's dequeue and so before its credit is handed back. The flags publish
 * nothing, and results are read only after the team has joined. */
#include "base/common/spin.h"
#include "search/serial/bfs.h"
#include "search/worklist/messages.h"

#include <time.h>

enum {
    CREDIT_PURCHASE = 1 << 20,
    CANCEL_CHECK_ITEMS = 1 << 12,
    WORTH_SHARING = 16, /* waiting items that wake the team, if the workers run free */
};

step_result run_finish(worklist_state *run, rbfs_status status) {
    if (status != RBFS_OK)
        atomic_store_explicit(&run->status, status, memory_order_relaxed);
    atomic_store_explicit(&run->stop, true, memory_order_relaxed);
    return STEP_FINISHED;
}

void worker_count_items(worklist_worker *self, size_t finished, size_t made) {
    self->pace.counts.finished += finished;
    self->pace.counts.made += made;
    self->credit += finished;
    if (self->credit <= made) {
        atomic_fetch_add_explicit(&self->run->outstanding, made + CREDIT_PURCHASE,
                                  memory_order_relaxed);
        self->credit += made + CREDIT_PURCHASE;
    }
    self->credit -= made;
}

static step_result rest(worklist_worker *self, step_result why) {
    level_lock_leave(&self->pace);
    if (self->request->halo)
        letters_show_stand(self, INFINITY);
    if (self->credit)
        atomic_fetch_sub_explicit(&self->run->outstanding, self->credit, memory_order_relaxed);
    self->credit = 0;
    return items_left(self) ? why : run_finish(self->run, RBFS_OK);
}

/* No call is longer than the batch, which the queue's bound depends on. What a full queue refuses
 * is offered again at the next step. */
static bool send_found(worklist_worker *self) {
    while (self->sent < self->found_count) {
        size_t count = MIN(self->found_count - self->sent, self->request->batch), added;
        rbfs_status status =
            rbfs_enqueue_batch(self->handle, self->found + self->sent, count, &added);
        self->sent += added;
        if (status != RBFS_OK)
            return status == RBFS_FULL;
    }
    self->sent = self->found_count = 0;
    return true;
}

bool worker_enqueue_now(worklist_worker *self, uint64_t item) {
    worker_count_items(self, 0, 1);
    if (!self->found_count && rbfs_enqueue(self->handle, item) == RBFS_OK)
        return true;
    worker_count_items(self, 1, 0);
    if (!worker_reserve(self, 1))
        return false;
    self->found[self->found_count++] = item;
    return true;
}

static void want_team(worklist_state *run, bool wanted) {
    if (wanted != atomic_load_explicit(&run->together, memory_order_relaxed))
        atomic_store_explicit(&run->together, wanted, memory_order_relaxed);
}

/* The work in each of these items, in arcs read. Only hubs make it worth a look. */
static uint64_t work_in_each(const worklist_worker *self, const uint64_t *items, size_t count) {
    const rbfs_graph *graph = self->graph;
    enum { SAMPLES = 16, VERTEX_ARCS = 2 };
    if (!graph_is_skewed(graph))
        return graph_typical_arcs(graph, 1) + VERTEX_ARCS;
    uint64_t arcs = 0;
    for (size_t at = 0; at < SAMPLES; at++)
        arcs += graph_degree(graph, code_vertex(self->run->code, items[at * count / SAMPLES]));
    return arcs / SAMPLES + VERTEX_ARCS;
}

static size_t frontier_of(item_counts total) {
    return total.made - MIN(total.made, total.finished);
}

/* `items` are a sample of the `ahead` that will be done before the next weighing. */
static void weigh_team(worklist_worker *self, uint64_t finished, size_t ahead,
                       const uint64_t *items, size_t count) {
    worklist_state *run = self->run;
    if (self->index || self->request->simulate)
        return;
    uint64_t done = (finished - run->weighed) * run->work_in_each;
    run->weighed = finished;
    run->work_in_each = work_in_each(self, items, count);
    want_team(run, governor_update(&run->governor, done, ahead * run->work_in_each));
}

/* On entering a distance. A lone worker has no reason for small batches, unless the next might hold
 * all the hubs just as the team is wanted. */
static void follow_frontier(worklist_worker *self, const uint64_t *items, size_t count) {
    item_counts total = level_lock_total_counts(&self->pace);
    size_t frontier = frontier_of(total), most = self->request->batch;
    size_t share = frontier / self->pace.workers;
    self->share = self->alone ? frontier : share;
    self->wanted =
        self->alone && !graph_is_skewed(self->graph) ? most : MIN(MAX(share, MIN_BATCH), most);
    weigh_team(self, total.finished, frontier, items, count);
}

/* A search by weight has no levels. A few turnovers of the queue stand for one, though worker 0
 * looks again sooner if they are long. */
static void follow_turnover(worklist_worker *self) {
    enum { TURNOVERS = 4, LONGEST_WAIT = 4096 };
    worklist_state *run = self->run;
    level_lock_publish_counts(&self->pace);
    if (self->index || !self->found_count || self->pace.counts.made < run->next_weighing)
        return;
    item_counts total = level_lock_total_counts(&self->pace);
    size_t ahead = TURNOVERS * frontier_of(total);
    run->next_weighing = self->pace.counts.made + MIN(ahead, LONGEST_WAIT);
    weigh_team(self, total.finished, ahead, self->found, self->found_count);
}

/* How many of the items in hand may be expanded now. Marks must be settled at
 * their own distance. */
static size_t keep_pace(worklist_worker *self, const uint64_t *items, size_t count) {
    if (!level_lock_holds(&self->pace, item_distance(items[0]))) {
        if (self->bitmap_count || !level_lock_try_enter(&self->pace, item_distance(items[0])))
            return 0;
        follow_frontier(self, items, count);
    }
    return items_of_one_distance(items, count);
}

static rbfs_status expand(worklist_worker *self, batch_expansion *expansion, size_t count) {
    size_t before = self->found_count;
    TRY(expansion(self, self->batch + self->done, count));
    if (self->request->halo)
        TRY(letters_divert(self, before));
    self->done += count;
    worker_count_items(self, count, self->found_count - before);
    return RBFS_OK;
}

static step_result work_on_hand(worklist_worker *self, size_t count) {
    const search_request *request = self->request;
    bool relaxed = !self->run->lowering, held = count;
    batch_expansion *expansion = !relaxed         ? expand_label_correcting
                                 : request->plain ? expand_plain
                                                  : expand_relaxed;
    if (request->halo && count && letters_hold_back(self))
        count = 0;
    if (self->run->by_levels && count) {
        if (relaxed && self->alone && count < NARROW_VERTICES && !self->bitmap_count &&
            items_left(self) == count)
            expansion = expand_serial;
        else
            count = keep_pace(self, self->batch + self->done, count);
    }
    if (!count && !self->bitmap_count)
        return held ? STEP_WAITING : STEP_IDLE;
    rbfs_status status = expand(self, expansion, count);
    if (status != RBFS_OK)
        return run_finish(self->run, status);
    if (relaxed && request->target != RBFS_NO_VERTEX &&
        distance_load(self->distances, request->target) != RBFS_UNREACHED)
        return run_finish(self->run, RBFS_OK);
    return STEP_WORKED;
}

step_result worker_step(worklist_worker *self) {
    worklist_state *run = self->run;
    if (atomic_load_explicit(&run->stop, memory_order_relaxed))
        return STEP_FINISHED;
    bool leaving = atomic_load_explicit(&run->together, memory_order_relaxed) == self->alone;
    if (leaving && self->alone) /* it will be back at once, so it keeps its place */
        return STEP_LEFT;
    if (leaving && !self->bitmap_count)
        return rest(self, STEP_LEFT);
    bool overlap = self->request->overlap;
    if (overlap && self->found_count) {
        if (!send_found(self))
            return run_finish(run, RBFS_NO_MEMORY);
        if (!self->found_count)
            return STEP_WORKED;
    }
    if (!leaving && self->done == self->batch_count) {
        self->done = 0;
        self->batch_count = rbfs_dequeue_batch(self->handle, self->batch, self->wanted);
        if (overlap && self->batch_count)
            return STEP_WORKED;
    }
    step_result result = work_on_hand(self, leaving ? 0 : self->batch_count - self->done);
    if (self->request->halo && result != STEP_FINISHED)
        result = letters_exchange(self, result);
    if (self->request->paced && !run->by_levels)
        follow_turnover(self);
    else if (self->alone && !run->by_levels && self->pace.workers > 1)
        want_team(run, items_left(self) >= WORTH_SHARING);
    if (result != STEP_FINISHED && !overlap && !send_found(self))
        return run_finish(run, RBFS_NO_MEMORY);
    return result == STEP_IDLE ? rest(self, STEP_IDLE) : result;
}

/* Polling drags the busy workers' cache lines away, so the longer work is scarce, the longer an
 * idle worker stays away: first spinning, then asleep. */
static void stay_away(unsigned scarcity) {
    enum { SPINNING = 8, LONGEST = 12 };
    if (scarcity < SPINNING) {
        for (unsigned pause = 0; pause < 4U << scarcity; pause++)
            spin_pause();
        return;
    }
    long nanoseconds = 20000L << (MIN(scarcity, LONGEST) - SPINNING);
    (void)nanosleep(&(struct timespec){.tv_nsec = nanoseconds}, NULL);
}

void worker_check_cancelled(worklist_worker *self, step_result last) {
    self->steps += last == STEP_IDLE ? 256 : last == STEP_WAITING ? 1 : 4;
    if (self->expanded + self->steps < self->next_check)
        return;
    self->next_check = self->expanded + self->steps + CANCEL_CHECK_ITEMS;
    if (request_cancelled(self->request))
        run_finish(self->run, RBFS_CANCELLED);
}

void worker_run(worklist_worker *self) {
    enum { WORTHWHILE = 64 }; /* vertices between two idle spells that show work to be plentiful */
    unsigned scarcity = 0, waited = 0;
    uint64_t expanded_when_idle = self->expanded;
    for (step_result result; (result = worker_step(self)) < STEP_LEFT;) {
        if (!self->index)
            worker_check_cancelled(self, result);
        bool listens = self->request->halo && !self->index;
        if (result == STEP_WAITING || (result == STEP_IDLE && (self->request->plain || listens))) {
            spin_then_yield(&waited, self->run->spin_limit);
            continue;
        }
        waited = 0;
        if (result == STEP_IDLE) {
            scarcity =
                self->expanded - expanded_when_idle >= WORTHWHILE ? 0 : MIN(scarcity + 1, 32);
            expanded_when_idle = self->expanded;
            stay_away(scarcity);
        }
    }
}
