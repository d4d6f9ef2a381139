#include "queues/capacity.h"

#include <stdlib.h>

enum { MAX_CREDIT = 256 };

bool capacity_init(capacity_limit *limit, uint64_t capacity, unsigned accounts) {
    limit->capacity = MIN(capacity, MAX_CAPACITY);
    limit->max_credit = MAX_CREDIT;
    return (limit->accounts = alloc_cache_lines(accounts, sizeof *limit->accounts));
}

void capacity_free(capacity_limit *limit) {
    free(limit->accounts);
}

static capacity_account *end_of_accounts(const capacity_limit *limit) {
    return limit->accounts + atomic_load_explicit(&limit->open_accounts, memory_order_seq_cst);
}

static uint64_t total_in(const capacity_limit *limit) {
    uint64_t total = 0;
    for (capacity_account *at = limit->accounts, *end = end_of_accounts(limit); at < end; at++)
        total += atomic_load_explicit(&at->in_and_credit, memory_order_seq_cst) >> CREDIT_BITS;
    return total;
}

static uint64_t total_out(const capacity_limit *limit) {
    uint64_t total = 0;
    for (capacity_account *at = limit->accounts, *end = end_of_accounts(limit); at < end; at++)
        total += atomic_load_explicit(&at->out, memory_order_seq_cst);
    return total;
}

static int64_t places_taken(uint64_t in, uint64_t out) {
    return (int64_t)((in - out) << CREDIT_BITS) / (int64_t)ONE_ITEM_IN;
}

/* Both totals only rise, so the one that is read first can only be too low. */
bool capacity_is_empty(const capacity_limit *limit) {
    uint64_t out = total_out(limit);
    return places_taken(total_in(limit), out) == 0;
}

bool capacity_is_full(const capacity_limit *limit) {
    uint64_t in = total_in(limit);
    return places_taken(in, total_out(limit)) >= (int64_t)limit->capacity;
}

/* Beyond what is wanted now, a grant leaves at least half of the free places to the others. */
static uint64_t grant(capacity_limit *limit, uint64_t wanted) {
    uint64_t granted = atomic_load_explicit(&limit->granted, memory_order_seq_cst);
    uint64_t out = atomic_load_explicit(&limit->known_out, memory_order_seq_cst);
    for (uint64_t count;;) {
        if (granted + wanted + limit->max_credit > out + limit->capacity) {
            out = total_out(limit);
            atomic_store_explicit(&limit->known_out, out, memory_order_seq_cst);
        }
        if (granted >= out + limit->capacity)
            return 0;
        uint64_t room = out + limit->capacity - granted;
        count = MIN(room, MAX(wanted, MIN(limit->max_credit, room / 2)));
        if (atomic_compare_exchange_strong_explicit(&limit->granted, &granted, granted + count,
                                                    memory_order_seq_cst, memory_order_seq_cst))
            return count;
    }
}

static void take_back_credit(capacity_limit *limit) {
    for (capacity_account *at = limit->accounts, *end = end_of_accounts(limit); at < end; at++) {
        if (!(atomic_load_explicit(&at->in_and_credit, memory_order_seq_cst) % ONE_ITEM_IN))
            continue;
        uint64_t word =
            atomic_fetch_and_explicit(&at->in_and_credit, ~(ONE_ITEM_IN - 1), memory_order_seq_cst);
        atomic_fetch_sub_explicit(&limit->granted, word % ONE_ITEM_IN, memory_order_seq_cst);
    }
}

/* The credit cannot overflow its bits, unless 65,536 threads borrow for one account at once. */
size_t capacity_borrow(capacity_limit *limit, capacity_account *account, size_t wanted) {
    wanted = MIN(wanted, limit->capacity);
    uint64_t granted = grant(limit, wanted);
    if (!granted) {
        take_back_credit(limit);
        if (!(granted = grant(limit, wanted)))
            return 0;
    }
    size_t count = MIN(granted, wanted);
    atomic_fetch_add_explicit(&account->in_and_credit, count * ONE_ITEM_IN + granted - count,
                              memory_order_seq_cst);
    return count;
}
