/* 2Dd's way through the lanes, and the moving of its windows. See two_d.c. */
#include "base/common/clock.h"
#include "queues/window/two_d.h"

enum { RANDOM_HOPS = 2 };

/* The refusals by consecutive lanes under one window. */
typedef struct sweep {
    unsigned lanes;
    bool saw_empty;
    uint64_t rows_left; /* below the top, in the empty lanes */
} sweep;

typedef struct search {
    two_d_handle *self;
    two_d_queue *queue;
    two_d_end end;
    two_d_place *place;
    unsigned random_hops, losses;
    sweep now, before;
} search;

static search search_start(two_d_handle *self, two_d_end end) {
    return (search){self, (two_d_queue *)lanes_of(&self->base), end, &self->places[end]};
}

static two_d_window read_window(const search *way) {
    two_d_queue *queue = way->queue;
    if (queue->elastic)
        return lateral_window(&queue->windows, way->self->base.base.worker, way->end);
    uint64_t top = atomic_load_explicit(&queue->fixed[way->end].top, memory_order_seq_cst);
    return (two_d_window){top - queue->depth, top, queue->base.width};
}

/* After every lane was at the top. Returns false if no window follows: at the put end for lack of
 * memory, and at the get end because this is the put window. */
static bool move_window(const search *way) {
    two_d_queue *queue = way->queue;
    uint64_t top = way->place->window.top;
    if (queue->elastic) {
        unsigned worker = way->self->base.base.worker;
        return way->end == PUT_END ? lateral_open(&queue->windows, worker, top)
                                   : lateral_drop(&queue->windows, worker, top);
    }
    if (way->end == GET_END &&
        top == atomic_load_explicit(&queue->fixed[PUT_END].top, memory_order_seq_cst))
        return false;
    atomic_compare_exchange_strong_explicit(&queue->fixed[way->end].top, &top, top + queue->depth,
                                            memory_order_seq_cst, memory_order_seq_cst);
    return true;
}

static void hop_at_random(search *way) {
    uint32_t index = random_below(&way->self->base.base.random, way->place->window.width);
    way->place->current = &way->queue->base.lanes[index];
}

static bool is_outside_window(const search *way) {
    return way->place->current >= way->queue->base.lanes + way->place->window.width;
}

/* Returns whether the window had moved. */
static inline bool follow_window(search *way) {
    two_d_window window = read_window(way);
    if (window.top == way->place->window.top)
        return false;
    way->place->window = window;
    way->now = way->before = (sweep){0};
    if (is_outside_window(way))
        hop_at_random(way);
    return true;
}

static void start_afresh(search *way) {
    way->random_hops = 0;
    way->now = way->before = (sweep){0};
}

static uint64_t controller_clock(const two_d_queue *queue) {
    if (!queue->steered)
        return 0;
    uint64_t (*clock)(void) = queue->base.base.plan.clock;
    return clock ? clock() : clock_nanoseconds();
}

static void hop_after_loss(search *way) {
    uint64_t lost_at = controller_clock(way->queue);
    lanes_back_off(&way->self->base, &way->losses);
    way->self->controller.paused_nanoseconds += controller_clock(way->queue) - lost_at;
    way->self->controller.losses++;
    follow_window(way);
    hop_at_random(way);
    start_afresh(way);
}

/* Returns false once every lane has refused under one window. Random hops do not count for that. */
static inline bool hop_after_refusal(search *way, lane_try refusal) {
    if (follow_window(way))
        return true;
    two_d_place *place = way->place;
    if (way->random_hops < RANDOM_HOPS && place->window.width > 1) {
        way->random_hops++;
        hop_at_random(way);
        return true;
    }
    if (refusal.outcome == TRY_EMPTY) {
        way->now.saw_empty = true;
        way->now.rows_left += place->window.top - refusal.count;
    }
    place->current++;
    if (is_outside_window(way))
        place->current = way->queue->base.lanes;
    return ++way->now.lanes < place->window.width;
}

/* After a whole sweep of refusals. Returns false if the call must give up.
 *
 * An empty lane below the top shows that the get window is still the put window. No lane's rows
 * left can grow, so equal sums in two sweeps mean that no lane was dequeued from between its two
 * readings. Each had nothing to give at the second, so all were empty between the sweeps. */
static bool sweep_again(search *way) {
    sweep ended = way->now;
    way->now = (sweep){0};
    if (ended.saw_empty) {
        bool changed = !way->before.saw_empty || way->before.rows_left != ended.rows_left;
        way->before = ended;
        return changed;
    }
    if (!move_window(way))
        return false;
    follow_window(way);
    return true;
}

/* Chooses the lane for the next try, or returns false if the call must give up. */
static inline bool search_on(search *way, lane_try failed) {
    if (failed.outcome == TRY_LOST) {
        hop_after_loss(way);
        return true;
    }
    return failed.outcome != TRY_NO_MEMORY && (hop_after_refusal(way, failed) || sweep_again(way));
}

/* Windows of different widths leave each end its own lane. */
static void tie_lanes(const search *way) {
    two_d_place *places = way->self->places;
    if (places[PUT_END].window.width == places[GET_END].window.width)
        places[PUT_END].current = places[GET_END].current = way->place->current;
}

rbfs_status two_d_search_put(two_d_handle *self, lane_try first, const uint64_t *items,
                             size_t count, size_t *added) {
    search way = search_start(self, PUT_END);
    size_t done = 0;
    for (lane_try last = first;;) {
        if (last.outcome == TRY_MOVED) {
            done += last.count;
            start_afresh(&way);
        }
        if (last.outcome == TRY_MOVED ? done == count : !search_on(&way, last))
            break;
        last = way.queue->kind->put(&self->base, way.place->current, &way.place->window,
                                    items + done, count - done);
    }
    tie_lanes(&way);
    *added = done;
    return done == count ? RBFS_OK : RBFS_NO_MEMORY;
}

size_t two_d_search_take(two_d_handle *self, lane_try first, uint64_t *items, size_t most) {
    search way = search_start(self, GET_END);
    lane_try last = first;
    while (last.outcome != TRY_MOVED && search_on(&way, last))
        last =
            way.queue->kind->take(&self->base, way.place->current, &way.place->window, items, most);
    tie_lanes(&way);
    return last.outcome == TRY_MOVED ? last.count : 0;
}

void two_d_steer(two_d_handle *self) {
    two_d_queue *queue = (two_d_queue *)lanes_of(&self->base);
    if (!queue->steered)
        return;
    two_d_window put = lateral_window(&queue->windows, self->base.base.worker, PUT_END);
    unsigned width =
        two_d_controller_review(&self->controller, controller_clock(queue), put, queue->base.width);
    if (width)
        lateral_set_width(&queue->windows, width);
}
