/* The elimination-backoff stack (Hendler, Shavit and Yerushalmi, "A Scalable Lock-Free Stack
 * Algorithm", 2004), with the exchangers of Herlihy and Shavit ("The Art of Multiprocessor
 * Programming", 2008, chapter 11).
 *
 * A worker whose CAS on Treiber's stack fails spends its backoff at a random exchanger. A push and
 * a pop that meet there cancel out without touching the top, as if the pop came right after the
 * push. Each worker adapts the range of exchangers that it visits: wider when it finds one
 * occupied, and narrower when no partner comes.
 *
 * Invariant: only the worker that waits at an exchanger makes it vacant again, so the word cannot
 * return to an old value while that worker waits. A stalled worker blocks only one exchanger.
 *
 * Departures from the sources: two pushes or two pops do not exchange, as that would achieve
 * nothing. A push of several items goes straight back to the top, because an exchange hands over
 * only one.
 *
 * Memory order: whichever write puts a node in the word releases it, and the partner acquires it.
 * That node was never in the stack, so it needs no epoch. */
#include "queues/stack/elimination.h"

#include "base/common/assert.h"
#include "base/common/spin.h"

enum { WAIT_PAUSES = 64 };

/* An exchanger's word is one of these states, plus a node's address while a push is waiting or has
 * met a waiting pop. */
enum { VACANT, WAITING, MET, STATE_BITS = 3 };

typedef struct exchanger {
    alignas(CACHE_LINE) _Atomic uintptr_t word;
} exchanger;

typedef struct elimination_stack {
    linked_stack base;
    exchanger *exchangers;
    unsigned exchanger_count;
} elimination_stack;

typedef struct elimination_handle {
    rbfs_handle base;
    unsigned range; /* this worker visits the first `range` exchangers */
} elimination_handle;

static bool cas(exchanger *place, uintptr_t *seen, uintptr_t wanted) {
    return atomic_compare_exchange_strong_explicit(&place->word, seen, wanted, memory_order_acq_rel,
                                                   memory_order_acquire);
}

static stack_node *node_in(uintptr_t word) {
    return (stack_node *)(word & ~(uintptr_t)STATE_BITS);
}

/* Returns the word that the partner left, or VACANT if none came. */
static uintptr_t await_partner(exchanger *place, uintptr_t own_word) {
    for (unsigned pauses = 0; pauses < WAIT_PAUSES &&
                              atomic_load_explicit(&place->word, memory_order_relaxed) == own_word;
         pauses++)
        spin_pause();
    uintptr_t last = atomic_exchange_explicit(&place->word, VACANT, memory_order_acquire);
    ASSERT(last == own_word || (last & STATE_BITS) == MET);
    return last == own_word ? VACANT : last;
}

stack_node *elimination_visit(rbfs_handle *handle, stack_node *pushed) {
    elimination_handle *self = (elimination_handle *)handle;
    elimination_stack *stack = (elimination_stack *)handle->queue;
    exchanger *place = &stack->exchangers[random_below(&handle->random, self->range)];
    uintptr_t mine = (uintptr_t)pushed;
    ASSERT(!(mine & STATE_BITS));
    uintptr_t seen = atomic_load_explicit(&place->word, memory_order_relaxed);
    if (seen == VACANT && cas(place, &seen, mine | WAITING)) {
        uintptr_t answer = await_partner(place, mine | WAITING);
        if (answer != VACANT)
            return pushed ? pushed : node_in(answer);
        self->range -= self->range > 1;
        return NULL;
    }
    bool opposite = (seen & STATE_BITS) == WAITING && !node_in(seen) != !pushed;
    if (opposite && cas(place, &seen, mine | MET))
        return pushed ? pushed : node_in(seen);
    self->range += self->range < stack->exchanger_count;
    return NULL;
}

static rbfs_status push_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                              size_t *added) {
    stack_chain chain = stack_make_chain(handle, items, count);
    bool done = !chain.count;
    while (!done)
        done = stack_try_push(handle, &chain) ||
               (chain.count == 1 && elimination_visit(handle, chain.top));
    *added = chain.count;
    return *added < count ? RBFS_NO_MEMORY : RBFS_OK;
}

static size_t pop_batch(rbfs_handle *handle, uint64_t *items, size_t max_count) {
    size_t count;
    while (!stack_try_pop(handle, items, max_count, &count)) {
        stack_node *handed = elimination_visit(handle, NULL);
        if (handed) {
            items[0] = handed->item;
            pool_give(&handle->pool, &handed->link);
            return 1;
        }
    }
    return count;
}

static rbfs_status push(rbfs_handle *handle, uint64_t item) {
    return push_batch(handle, &item, 1, &(size_t){0});
}

static bool pop(rbfs_handle *handle, uint64_t *item) {
    return pop_batch(handle, item, 1);
}

static rbfs_status init(rbfs_queue *base, rbfs_error *error) {
    elimination_stack *stack = (elimination_stack *)base;
    queue_init_pools(base, sizeof(stack_node));
    for (unsigned worker = 0; worker < base->plan.workers; worker++)
        ((elimination_handle *)base->handles[worker])->range = 1;
    stack->exchanger_count = (base->plan.workers + 1) / 2;
    stack->exchangers = alloc_cache_lines(stack->exchanger_count, sizeof(exchanger));
    return stack->exchangers ? RBFS_OK : FAIL_MEMORY(error);
}

static void destroy(rbfs_queue *base) {
    stack_free_nodes(base);
    free(((elimination_stack *)base)->exchangers);
}

const queue_type elimination_type = {
    .name = "elimination",
    .family = "stack",
    .summary = "Treiber's stack, where a push and a pop that collide cancel out",
    .order = ORDER_LIFO,
    .progress = PROGRESS_LOCK_FREE,
    .bound = strict_bound,
    .bound_formula = "0",
    .queue_bytes = sizeof(elimination_stack),
    .handle_bytes = sizeof(elimination_handle),
    .init = init,
    .destroy = destroy,
    .operations = {push, pop, push_batch, pop_batch},
};
