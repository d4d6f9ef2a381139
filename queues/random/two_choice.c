#include "queues/random/two_choice.h"

/* A dequeue tries this many pairs before it scans every lane. */
enum { DRAWS = 3 };

bool lane_set_init(lane_set *set, unsigned count, size_t lane_bytes) {
    set->memory = alloc_cache_lines(count, lane_bytes);
    if (!set->memory)
        return false;
    set->lane_bytes = lane_bytes;
    set->count = count;
    for (unsigned index = 0; index < count; index++)
        atomic_init(&lane_set_at(set, index)->key, EMPTY_LANE_KEY);
    return true;
}

/* Draws a new pair if the stickiness of the last is used up. The two lanes differ unless there is
 * only one to choose from. */
static inline void use_pair(lane_chooser *chooser) {
    if (!chooser->items_left) {
        unsigned one = random_below(chooser->random, chooser->count);
        unsigned other = one + 1 + random_below(chooser->random, chooser->count - 1);
        other -= other < chooser->count ? 0 : chooser->count;
        chooser->pair[0] = lane_set_at(&chooser->set, chooser->first + one);
        chooser->pair[1] = lane_set_at(&chooser->set, chooser->first + other);
        chooser->items_left = chooser->stickiness;
    }
}

locked_lane *chooser_lock_to_add(lane_chooser *chooser) {
    for (unsigned rounds = 0;; spin_wait(&rounds)) {
        use_pair(chooser);
        locked_lane *chosen = chooser->pair[chooser->adds++ % 2];
        if (spin_try_acquire(&chosen->lock))
            return chosen;
        chooser->items_left = 0;
    }
}

static inline bool lock_if_filled(locked_lane *chosen) {
    if (locked_lane_key(chosen) == EMPTY_LANE_KEY || !spin_try_acquire(&chosen->lock))
        return false;
    if (locked_lane_key(chosen) != EMPTY_LANE_KEY)
        return true;
    spin_release(&chosen->lock);
    return false;
}

locked_lane *chooser_try_lock_to_take(lane_chooser *chooser) {
    use_pair(chooser);
    locked_lane *better =
        chooser->pair[locked_lane_key(chooser->pair[1]) < locked_lane_key(chooser->pair[0])];
    if (lock_if_filled(better))
        return better;
    chooser->items_left = 0;
    return NULL;
}

static locked_lane *best_unlocked(const lane_set *set) {
    locked_lane *best = NULL;
    uint64_t best_key = EMPTY_LANE_KEY;
    for (unsigned index = 0; index < set->count; index++) {
        locked_lane *next = lane_set_at(set, index);
        uint64_t key = locked_lane_key(next);
        if (key < best_key && !atomic_load_explicit(&next->lock.held, memory_order_relaxed)) {
            best = next;
            best_key = key;
        }
    }
    return best;
}

locked_lane *chooser_lock_to_take(lane_chooser *chooser) {
    locked_lane *chosen = NULL;
    for (unsigned draw = 0; draw < DRAWS && !chosen; draw++)
        chosen = chooser_try_lock_to_take(chooser);
    if (chosen)
        return chosen;
    do
        chosen = best_unlocked(&chooser->set);
    while (chosen && !lock_if_filled(chosen));
    return chosen;
}
