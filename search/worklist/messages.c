/* Only a vertex's owner queues it. A worker that reaches a copy offers the distance to the owner,
 * and the copy keeps it as a sieve, so that no offer is made that is no better. When the owner
 * expands the vertex, it orders the copies to be expanded too. So all parts expand a vertex at one
 * distance, and each distance is that of a neighbour and an edge, as on one machine.
 *
 * The border counts as one item that is never finished, so the run goes on until that says stop.
 *
 * Memory order: the lock orders the calls of the border. A worker posts its letters before it hands
 * its credit back, and buys credit for those that it takes before it lets go of the lock. So
 * whoever holds the lock, and finds no item but the border's, knows that no letter is in any hand.
 * Stands and the horizon only hold workers back for a while, so they are relaxed. */
#include "search/worklist/messages.h"

#include "search/worklist/pruning.h"

enum { POLL_ITEMS = 512, PATIENCE = 128 /* other parts may need this core */ };

void letters_start(worklist_state *run) {
    run->outstanding++;
    run->horizon = double_bits(0);
    run->spin_limit = MIN(run->spin_limit, PATIENCE);
}

/* A relaxed search has no use for it, since it stops at the target. */
static double target_distance(const worklist_state *run) {
    const distance_map *map = run->maps[FORWARD];
    if (run->request->target == RBFS_NO_VERTEX || run->request->mode == RBFS_RELAXED)
        return INFINITY;
    double distance = map_value(map, map_load(map->is_wide, map, run->request->target));
    return isnan(distance) ? INFINITY : distance;
}

rbfs_status letters_finish(worklist_state *run) {
    search_halo *border = run->request->halo;
    double target = target_distance(run);
    TRY(border->finish(border, run->status, &target));
    (void)pruning_improve(run, target);
    return RBFS_OK;
}

rbfs_status letters_divert(worklist_worker *self, size_t first) {
    const search_halo border = *self->request->halo;
    const distance_map *map = self->run->maps[FORWARD];
    item_code code = self->run->code;
    uint64_t *found = self->found;
    size_t kept = first;
    for (size_t at = first, count = self->found_count; at < count; at++) {
        uint32_t vertex = code_vertex(code, found[kept] = found[at]);
        if (halo_owns(&border, vertex))
            kept++;
        else if (!letters_write(self, vertex,
                                map_load(code.wide, map, vertex) & ~self->run->tentative_bit))
            return RBFS_NO_MEMORY;
    }
    self->found_count = kept;
    return RBFS_OK;
}

bool letters_hold_back(worklist_worker *self) {
    double stand = code_distance(self->run->code, self->batch[self->done]);
    letters_show_stand(self, stand);
    if (stand <= bits_double(atomic_load_explicit(&self->run->horizon, memory_order_relaxed)))
        return false;
    level_lock_leave(&self->pace);
    return true;
}

static double least_stand(const worklist_state *run) {
    double least = INFINITY;
    for (unsigned at = 0; at < run->request->threads; at++) {
        uint64_t stand = atomic_load_explicit(&run->workers[at].stand, memory_order_relaxed);
        least = MIN(least, bits_double(stand));
    }
    return least;
}

static rbfs_status post(worklist_worker *self) {
    search_halo *border = self->request->halo;
    if (!self->letter_count)
        return RBFS_OK;
    spin_acquire(&self->run->border_lock);
    rbfs_status status = border->post(border, self->letters, self->letter_count);
    spin_release(&self->run->border_lock);
    self->letter_count = 0;
    return status;
}

/* Does nothing while another worker is at the border. */
static halo_poll try_poll(worklist_worker *self, bool idle) {
    worklist_state *run = self->run;
    search_halo *border = self->request->halo;
    halo_poll news = {.letters = self->arrivals};
    if (!spin_try_acquire(&run->border_lock))
        return news;
    news.idle = idle && items_left(self) == 1;
    news.stand = least_stand(run);
    news.target = target_distance(run);
    border->poll(border, &news);
    if (news.letter_count)
        worker_count_items(self, 0, 0);
    atomic_store_explicit(&run->horizon, double_bits(news.horizon), memory_order_relaxed);
    spin_release(&run->border_lock);
    (void)pruning_improve(run, news.target);
    self->next_poll = self->pace.counts.finished + (news.letter_count ? 0 : POLL_ITEMS);
    return news;
}

static rbfs_status receive(worklist_worker *self, halo_message *letters, size_t count) {
    const search_halo *border = self->request->halo;
    letter_expansion *expansion = self->run->lowering ? receive_lowering : receive_relaxed;
    size_t before = self->found_count;
    for (size_t done = 0, end; done < count; done = end) {
        bool offers = halo_owns(border, letters[done].vertex);
        for (end = done + 1; end < count && halo_owns(border, letters[end].vertex) == offers;)
            end++;
        TRY(expansion(self, letters + done, end - done, offers));
    }
    TRY(letters_divert(self, before));
    worker_count_items(self, 0, self->found_count - before);
    return post(self);
}

/* What has come may be nearer than the items that it had to hold. */
static rbfs_status put_hand_back(worklist_worker *self) {
    size_t count = self->batch_count - self->done;
    if (!worker_reserve(self, count))
        return RBFS_NO_MEMORY;
    memcpy(self->found + self->found_count, self->batch + self->done, count * sizeof *self->batch);
    self->found_count += count;
    self->done = self->batch_count;
    return RBFS_OK;
}

step_result letters_exchange(worklist_worker *self, step_result result) {
    rbfs_status status = post(self);
    if (status != RBFS_OK)
        return run_finish(self->run, status);
    if (result == STEP_WORKED && self->pace.counts.finished < self->next_poll)
        return result;
    halo_poll news = try_poll(self, result == STEP_IDLE);
    if (news.stop)
        return run_finish(self->run, RBFS_OK);
    if (!news.letter_count)
        return result;
    status = receive(self, news.letters, news.letter_count);
    if (status == RBFS_OK && result == STEP_WAITING && self->found_count)
        status = put_hand_back(self);
    return status == RBFS_OK ? STEP_WORKED : run_finish(self->run, status);
}
