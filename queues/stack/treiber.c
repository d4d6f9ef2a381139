/* Treiber's stack, with or without exponential backoff (Herlihy and Shavit, "The Art of
 * Multiprocessor Programming", 2008, chapter 11). linked_stack.h has the algorithm, its invariants
 * and its memory orders.
 *
 * After a failed CAS a worker waits for a random time, below a limit that doubles with each
 * failure. That leaves the top in one core's cache for a while. The worker spins, since the
 * shortest sleep lasts for hundreds of operations. */
#include "base/common/spin.h"
#include "queues/stack/linked_stack.h"

enum { BACKOFF };
enum { FIRST_PAUSES = 32, MAX_PAUSES = 4096 };

static void back_off(rbfs_handle *handle, unsigned *limit) {
    if (!queue_parameter(handle->queue, BACKOFF))
        return;
    for (unsigned pauses = random_below(&handle->random, *limit); pauses; pauses--)
        spin_pause();
    *limit = MIN(2 * *limit, MAX_PAUSES);
}

static rbfs_status push_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                              size_t *added) {
    stack_chain chain = stack_make_chain(handle, items, count);
    for (unsigned limit = FIRST_PAUSES; chain.count && !stack_try_push(handle, &chain);)
        back_off(handle, &limit);
    *added = chain.count;
    return chain.count == count ? RBFS_OK : RBFS_NO_MEMORY;
}

static size_t pop_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    size_t count;
    for (unsigned limit = FIRST_PAUSES; !stack_try_pop(handle, items, max_count, &count);)
        back_off(handle, &limit);
    return count;
}

static rbfs_status push(rbfs_handle *handle, uint64_t item) {
    return push_batch(handle, &item, 1, &(size_t){0});
}

static bool pop(rbfs_handle *handle, uint64_t *item) {
    return pop_batch(handle, item, 1);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    (void)error;
    queue_init_pools(base, sizeof(stack_node));
    return RBFS_OK;
}

const queue_type treiber_type = {
    .name = "treiber",
    .family = "stack",
    .summary = "a linked stack whose top moves by CAS",
    .order = ORDER_LIFO,
    .progress = PROGRESS_LOCK_FREE,
    .parameters = {[BACKOFF] = {"backoff", "wait longer after each failed CAS", 1,
                                .choices = NO_OR_YES}},
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(linked_stack),
    .init = init,
    .destroy = stack_free_nodes,
    .operations = {push, pop, push_batch, pop_batch},
};
