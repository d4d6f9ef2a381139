/* How a 2Dd call searches for a lane that it may use, and moves the window if there is none. See
 * two_d.c. */
#include "base/common/assert.h"
#include "base/common/clock.h"
#include "queues/window/two_d.h"

enum { RANDOM_HOPS = 2 };

/* A scan tries the lanes of one window in turn. A lane refuses a try if it is empty or at the
 * window's top. */
typedef struct lane_scan {
    unsigned lanes; /* how many have refused so far */
    bool saw_empty;
    uint64_t rows_left; /* the rows below the top, summed over the empty lanes */
} lane_scan;

typedef struct lane_search {
    two_d_handle *self;
    two_d_queue *queue;
    two_d_end end;
    two_d_position *position;
    unsigned random_hops, cas_failures;
    lane_scan now, before; /* the scan under way, and the last whole one */
} lane_search;

static lane_search search_start(two_d_handle *self, two_d_end end) {
    return (lane_search){self, (two_d_queue *)lanes_of(&self->base), end, &self->positions[end]};
}

static two_d_window read_window(const lane_search *search) {
    two_d_queue *queue = search->queue;
    if (queue->elastic)
        return lateral_window(&queue->windows, search->self->base.base.worker, search->end);
    uint64_t top = atomic_load_explicit(&queue->fixed[search->end].top, memory_order_seq_cst);
    return (two_d_window){top - queue->depth, top, queue->base.width};
}

/* Moves the window after every lane was found at its top. Returns false if no window follows: at
 * the put end for lack of memory, and at the get end because it has reached the put window. */
static bool move_window(const lane_search *search) {
    two_d_queue *queue = search->queue;
    uint64_t top = search->position->window.top;
    if (queue->elastic) {
        unsigned worker = search->self->base.base.worker;
        return search->end == PUT_END ? lateral_open(&queue->windows, worker, top)
                                      : lateral_drop(&queue->windows, worker, top);
    }
    if (search->end == GET_END &&
        top == atomic_load_explicit(&queue->fixed[PUT_END].top, memory_order_seq_cst))
        return false;
    ASSERT(top <= atomic_load_explicit(&queue->fixed[PUT_END].top, memory_order_relaxed));
    atomic_compare_exchange_strong_explicit(&queue->fixed[search->end].top, &top,
                                            top + queue->depth, memory_order_seq_cst,
                                            memory_order_seq_cst);
    return true;
}

static void hop_at_random(lane_search *search) {
    uint32_t index = random_below(&search->self->base.base.random, search->position->window.width);
    search->position->current = &search->queue->base.lanes[index];
}

static bool is_outside_window(const lane_search *search) {
    return search->position->current >= search->queue->base.lanes + search->position->window.width;
}

/* Updates the worker's copy of the window, and returns whether the window had moved. */
static inline bool follow_window(lane_search *search) {
    two_d_window window = read_window(search);
    if (window.top == search->position->window.top)
        return false;
    ASSERT(window.bottom >= search->position->window.top);
    search->position->window = window;
    search->now = search->before = (lane_scan){0};
    if (is_outside_window(search))
        hop_at_random(search);
    return true;
}

static void restart_search(lane_search *search) {
    search->random_hops = 0;
    search->now = search->before = (lane_scan){0};
}

static uint64_t controller_clock(const two_d_queue *queue) {
    if (!queue->uses_controller)
        return 0;
    uint64_t (*clock)(void) = queue->base.base.plan.clock;
    return clock ? clock() : clock_nanoseconds();
}

static void hop_after_failed_cas(lane_search *search) {
    uint64_t failed_at = controller_clock(search->queue);
    lanes_back_off(&search->self->base, &search->cas_failures);
    search->self->controller.paused_nanoseconds += controller_clock(search->queue) - failed_at;
    search->self->controller.cas_failures++;
    follow_window(search);
    hop_at_random(search);
    restart_search(search);
}

/* Returns false once every lane has refused under one window. Random hops do not count for that. */
static inline bool hop_after_refusal(lane_search *search, lane_try refusal) {
    if (follow_window(search))
        return true;
    two_d_position *position = search->position;
    if (search->random_hops < RANDOM_HOPS && position->window.width > 1) {
        search->random_hops++;
        hop_at_random(search);
        return true;
    }
    if (refusal.outcome == TRY_EMPTY) {
        ASSERT(refusal.count < position->window.top);
        search->now.saw_empty = true;
        search->now.rows_left += position->window.top - refusal.count;
    }
    position->current++;
    if (is_outside_window(search))
        position->current = search->queue->base.lanes;
    return ++search->now.lanes < position->window.width;
}

/* Decides what follows a scan in which every lane refused. Returns false if the call must give up.
 *
 * An empty lane below the top shows that the get window is still the put window. No lane's
 * `rows_left` can grow, so equal sums in two scans mean that no lane was dequeued from between its
 * two readings. Each lane had no item at its second reading, so all were empty between the
 * scans. */
static bool finish_scan(lane_search *search) {
    lane_scan ended = search->now;
    search->now = (lane_scan){0};
    if (ended.saw_empty) {
        ASSERT(!search->before.saw_empty || ended.rows_left <= search->before.rows_left);
        bool changed = !search->before.saw_empty || search->before.rows_left != ended.rows_left;
        search->before = ended;
        return changed;
    }
    if (!move_window(search))
        return false;
    follow_window(search);
    return true;
}

/* Chooses the lane for the next try, or returns false if the call must give up. */
static inline bool choose_next_lane(lane_search *search, lane_try failed) {
    if (failed.outcome == TRY_CAS_FAILED) {
        hop_after_failed_cas(search);
        return true;
    }
    return failed.outcome != TRY_NO_MEMORY &&
           (hop_after_refusal(search, failed) || finish_scan(search));
}

/* Makes the lane just used the worker's lane for both enqueues and dequeues. If the two windows
 * differ in width, each end keeps its own lane. */
static void use_lane_for_both_ends(const lane_search *search) {
    ASSERT(!is_outside_window(search));
    two_d_position *positions = search->self->positions;
    if (positions[PUT_END].window.width == positions[GET_END].window.width)
        positions[PUT_END].current = positions[GET_END].current = search->position->current;
}

rbfs_status two_d_search_put(two_d_handle *self, lane_try first, const uint64_t *items,
                             size_t count, size_t *added) {
    lane_search search = search_start(self, PUT_END);
    size_t done = 0;
    for (lane_try last = first;;) {
        if (last.outcome == TRY_MOVED) {
            done += last.count;
            ASSERT(done <= count);
            restart_search(&search);
        }
        if (last.outcome == TRY_MOVED ? done == count : !choose_next_lane(&search, last))
            break;
        last = search.queue->kind->put(&self->base, search.position->current,
                                       &search.position->window, items + done, count - done);
    }
    use_lane_for_both_ends(&search);
    *added = done;
    return done == count ? RBFS_OK : RBFS_NO_MEMORY;
}

size_t two_d_search_take(two_d_handle *self, lane_try first, uint64_t *items, size_t max_count) {
    lane_search search = search_start(self, GET_END);
    lane_try last = first;
    while (last.outcome != TRY_MOVED && choose_next_lane(&search, last))
        last = search.queue->kind->take(&self->base, search.position->current,
                                        &search.position->window, items, max_count);
    use_lane_for_both_ends(&search);
    return last.outcome == TRY_MOVED ? last.count : 0;
}

void two_d_adapt_width(two_d_handle *self) {
    two_d_queue *queue = (two_d_queue *)lanes_of(&self->base);
    if (!queue->uses_controller)
        return;
    two_d_window put = lateral_window(&queue->windows, self->base.base.worker, PUT_END);
    unsigned width =
        two_d_controller_update(&self->controller, controller_clock(queue), put, queue->base.width);
    if (width)
        lateral_set_width(&queue->windows, width);
}
