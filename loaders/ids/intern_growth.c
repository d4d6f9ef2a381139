/* The table grows by doubling while all lookups are stopped.
 *
 * Each worker has a lock of its own, which it holds while it resolves a batch. No other core
 * touches that lock until the table must grow, so taking it is cheap. The worker that grows the
 * table takes `growth_lock` and then every worker's lock. It divides the old slots into segments
 * of one huge page, and the workers that wait for a lock help it to rehash them.
 *
 * Invariants:
 *
 * - A worker uses only numbers below `number_capacity`, which is three quarters of the slot
 *   count.
 * - No slot is busy during growth, because a worker finishes an insertion before it unlocks.
 * - A worker never waits for `growth_lock` while it holds its own lock, so there is no deadlock.
 *
 * Memory order. The release store of `segments_left` publishes the old and new arrays to the
 * helpers, which acquire it when they claim a segment. Their release increments of
 * `segments_moved` publish the moved slots to the growing worker, and its unlocking publishes
 * them to everyone. The moves themselves only compete for free slots, so they are relaxed. */
#include "loaders/ids/intern_growth.h"

#include "base/machine/budget.h"

#define SEGMENT_SLOTS (HUGE_PAGE / sizeof(intern_slot))

/* Rehashes one segment of the old array into the new one, and frees the segment's pages. It
 * tries the CAS without loading the slot first, because the kernel may split a fresh huge page
 * that is read before it is written. */
static void move_segment(const intern_table *table, size_t segment) {
    ASSERT(segment * SEGMENT_SLOTS < table->old_array.count);
    slot_array to = table->array;
    intern_slot *begin = table->old_array.slots + segment * SEGMENT_SLOTS;
    intern_slot *end = begin + MIN(SEGMENT_SLOTS, table->old_array.count);
    for (intern_slot *from = begin; from < end; from++) {
        uint64_t word = atomic_load_explicit(&from->word, memory_order_relaxed);
        ASSERT(word != SLOT_BUSY);
        if (word == SLOT_FREE)
            continue;
        text_key key = {atomic_load_explicit(&from->head, memory_order_relaxed),
                        (uint32_t)(word >> 32)};
        size_t at = intern_home(intern_hash(table->workers->seeds, key), to.count);
        while (!slot_claim(&to.slots[at], word))
            at = (at + 1) & (to.count - 1);
        atomic_store_explicit(&to.slots[at].head, key.head, memory_order_relaxed);
    }
    pages_discard(begin, end);
}

/* One round of a wait: moves a segment if any is left, and otherwise pauses. ABA is harmless
 * here. If `left` was read during an earlier growth and the CAS succeeds, it is also the current
 * count. */
static void help_or_wait(intern_table *table, unsigned *rounds) {
    size_t left = atomic_load_explicit(&table->segments_left, memory_order_relaxed);
    if (left && atomic_compare_exchange_weak_explicit(&table->segments_left, &left, left - 1,
                                                      memory_order_acquire, memory_order_relaxed)) {
        move_segment(table, left - 1);
        atomic_fetch_add_explicit(&table->segments_moved, 1, memory_order_release);
    } else {
        spin_wait(rounds);
    }
}

static void acquire_helping(intern_table *table, spin_lock *lock) {
    for (unsigned rounds = 0; !spin_try_acquire(lock);)
        help_or_wait(table, &rounds);
}

void intern_lock_worker(intern_table *table, intern_worker *worker) {
    acquire_helping(table, &worker->lock);
}

static void move_slots(intern_table *table, slot_array larger) {
    ASSERT(larger.count > table->array.count && !(larger.count & (larger.count - 1)));
    size_t segments = round_up(table->array.count, SEGMENT_SLOTS) / SEGMENT_SLOTS;
    table->old_array = table->array;
    table->array = larger;
    atomic_store_explicit(&table->segments_moved, 0, memory_order_relaxed);
    atomic_store_explicit(&table->segments_left, segments, memory_order_release);
    for (unsigned rounds = 0;
         atomic_load_explicit(&table->segments_moved, memory_order_acquire) < segments;)
        help_or_wait(table, &rounds);
    ASSERT(atomic_load_explicit(&table->segments_moved, memory_order_relaxed) == segments);
    ASSERT(!atomic_load_explicit(&table->segments_left, memory_order_relaxed));
    slots_unmap(&table->old_array);
}

/* The old slots are freed as they are moved, so the memory budget is asked only for the
 * increase. */
static rbfs_status double_table(intern_table *table, rbfs_error *error) {
    size_t count = MAX(2 * table->array.count, 4 * INTERN_RANGE), capacity = count / 4 * 3;
    size_t held =
        table->array.count * sizeof(intern_slot) + table->number_capacity * sizeof(uint64_t);
    TRY(budget_require(held, held, "the list of ids", error));
    size_t numbers = table->number_capacity, ranges = numbers / INTERN_RANGE;
    if (!array_reserve(&table->positions, &numbers, capacity, sizeof *table->positions) ||
        !array_reserve(&table->position_bounds, &ranges, capacity / INTERN_RANGE,
                       sizeof *table->position_bounds))
        return FAIL_MEMORY(error);
    slot_array larger = {team_pages(table->team, count * sizeof(intern_slot)), count};
    if (!larger.slots)
        return FAIL_MEMORY(error);
    move_slots(table, larger);
    table->number_capacity = capacity;
    return RBFS_OK;
}

/* Grows the table until it has capacity for `numbers`, unless another worker has already done
 * so. The caller must not hold its own lock. */
static rbfs_status grow_table(intern_table *table, uint64_t numbers, rbfs_error *error) {
    rbfs_status status = RBFS_OK;
    acquire_helping(table, &table->growth_lock);
    if (table->number_capacity < numbers) {
        for (unsigned at = 0; at < team_size(table->team); at++)
            spin_acquire(&table->workers[at].lock);
        while (status == RBFS_OK && table->number_capacity < numbers)
            status = double_table(table, error);
        for (unsigned at = 0; at < team_size(table->team); at++)
            spin_release(&table->workers[at].lock);
    }
    spin_release(&table->growth_lock);
    return status;
}

/* The counter is relaxed, because it only hands out disjoint ranges and publishes nothing. */
rbfs_status intern_reserve_numbers(intern_table *table, intern_worker *worker, rbfs_error *error) {
    ASSERT(worker->next_number == worker->range_end);
    uint64_t begin =
        atomic_fetch_add_explicit(&table->number_end, INTERN_RANGE, memory_order_relaxed);
    if (begin >= INTERN_LIMIT)
        return FAIL(error, RBFS_BAD_INPUT, "the file names more vertices than a graph can have");
    if (begin + INTERN_RANGE > table->number_capacity) {
        spin_release(&worker->lock);
        rbfs_status status = grow_table(table, begin + INTERN_RANGE, error);
        intern_lock_worker(table, worker);
        TRY(status);
    }
    ASSERT(begin + INTERN_RANGE <= table->number_capacity);
    ASSERT(table->number_capacity == table->array.count / 4 * 3);
    table->position_bounds[begin / INTERN_RANGE] = 0;
    worker->next_number = (uint32_t)begin;
    worker->range_end = (uint32_t)begin + INTERN_RANGE;
    return RBFS_OK;
}
