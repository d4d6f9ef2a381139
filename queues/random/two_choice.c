#include "queues/random/two_choice.h"

/* Fruitless pairs before a dequeue looks at every part. */
enum { DRAWS = 3 };

bool parts_init(part_set *set, unsigned count, size_t part_bytes) {
    set->memory = alloc_lines(count, part_bytes);
    if (!set->memory)
        return false;
    set->part_bytes = part_bytes;
    set->count = count;
    for (unsigned index = 0; index < count; index++)
        atomic_init(&part_at(set, index)->key, PART_EMPTY);
    return true;
}

/* Draws a new pair if the last is used up. The two differ unless there is only one part to choose
 * from. */
static inline void use_pair(part_chooser *chooser) {
    if (!chooser->items_left) {
        unsigned one = random_below(chooser->random, chooser->count);
        unsigned other = one + 1 + random_below(chooser->random, chooser->count - 1);
        other -= other < chooser->count ? 0 : chooser->count;
        chooser->pair[0] = part_at(&chooser->set, chooser->first + one);
        chooser->pair[1] = part_at(&chooser->set, chooser->first + other);
        chooser->items_left = chooser->stickiness;
    }
}

part *part_lock_to_add(part_chooser *chooser) {
    for (unsigned rounds = 0;; spin_wait(&rounds)) {
        use_pair(chooser);
        part *chosen = chooser->pair[chooser->adds++ % 2];
        if (spin_try_acquire(&chosen->lock))
            return chosen;
        chooser->items_left = 0;
    }
}

static inline bool lock_if_filled(part *chosen) {
    if (part_key(chosen) == PART_EMPTY || !spin_try_acquire(&chosen->lock))
        return false;
    if (part_key(chosen) != PART_EMPTY)
        return true;
    spin_release(&chosen->lock);
    return false;
}

part *part_try_to_take(part_chooser *chooser) {
    use_pair(chooser);
    part *better = chooser->pair[part_key(chooser->pair[1]) < part_key(chooser->pair[0])];
    if (lock_if_filled(better))
        return better;
    chooser->items_left = 0;
    return NULL;
}

static part *best_unlocked(const part_set *set) {
    part *best = NULL;
    uint64_t best_key = PART_EMPTY;
    for (unsigned index = 0; index < set->count; index++) {
        part *next = part_at(set, index);
        uint64_t key = part_key(next);
        if (key < best_key && !atomic_load_explicit(&next->lock.held, memory_order_relaxed)) {
            best = next;
            best_key = key;
        }
    }
    return best;
}

part *part_lock_to_take(part_chooser *chooser) {
    part *chosen = NULL;
    for (unsigned draw = 0; draw < DRAWS && !chosen; draw++)
        chosen = part_try_to_take(chooser);
    if (chosen)
        return chosen;
    do
        chosen = best_unlocked(&chooser->set);
    while (chosen && !lock_if_filled(chosen));
    return chosen;
}
