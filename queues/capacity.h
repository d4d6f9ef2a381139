/* An exact limit on the items in a queue, without a shared counter in every call. It is
 * credit-based flow control (Kung, Blackwell and Chapman, SIGCOMM 1994).
 *
 * Each worker has an account, which counts the items that it has let in and the items that it has
 * let out, and holds its credit. Letting an item in spends one credit. A worker that has none is
 * granted a block by the shared counter `granted`. If nothing is left to grant, it first takes back
 * the unspent credit of all accounts, so an idle worker keeps no place from the others.
 *
 * Invariant: items let in + unspent credit <= granted <= items let out + capacity, over all
 * accounts. So the queue never holds more than its capacity. No credit is in transit while no call
 * is under way, and a worker is then refused only if the queue is full.
 *
 * All calls are lock-free, and several threads may share an account.
 *
 * Memory order: the limit itself needs none, as a stale count of the items let out is only too low.
 * But a channel's thread changes an account and then looks for sleepers, while a sleeper announces
 * itself and then reads the accounts. So all accesses are sequentially consistent. */
#ifndef QUEUES_CAPACITY_H
#define QUEUES_CAPACITY_H

#include "base/common/memory.h"
#include "base/common/status.h"

#include <stdalign.h>
#include <stdatomic.h>
#include <stdint.h>

/* The credit is in the low bits of a word, and the count of the items let in is above it. That
 * count wraps round, so only differences of less than half its range mean anything. */
enum { CREDIT_BITS = 24 };
#define ONE_ITEM_IN ((uint64_t)1 << CREDIT_BITS)
#define MAX_CAPACITY ((uint64_t)1 << (62 - CREDIT_BITS))

typedef struct capacity_account {
    alignas(CACHE_LINE) _Atomic uint64_t in_and_credit;
    _Atomic uint64_t out;
} capacity_account;

typedef struct capacity_limit {
    capacity_account *accounts;
    _Atomic unsigned open_accounts; /* the others are unused so far */
    uint64_t capacity, max_credit;
    alignas(CACHE_LINE) _Atomic uint64_t granted;
    _Atomic uint64_t known_out; /* an earlier sum of the accounts, which saves reading them */
} capacity_limit;

/* All accounts start closed. Returns false if memory runs out. */
bool capacity_init(capacity_limit *limit, uint64_t capacity, unsigned accounts);
void capacity_free(capacity_limit *limit);

/* Opens the first `count` accounts. Calls must not overlap, and the count must not fall. */
static inline void capacity_open_accounts(capacity_limit *limit, unsigned count) {
    atomic_store_explicit(&limit->open_accounts, count, memory_order_seq_cst);
}

/* The slow path of capacity_let_in. */
size_t capacity_borrow(capacity_limit *limit, capacity_account *account, size_t wanted);

/* Takes places for up to `wanted` items, and returns how many. 0 means that none is free. */
static inline size_t capacity_let_in(capacity_limit *limit, capacity_account *account,
                                     size_t wanted) {
    uint64_t word = atomic_load_explicit(&account->in_and_credit, memory_order_seq_cst);
    for (size_t count; (count = MIN(word % ONE_ITEM_IN, wanted));)
        if (atomic_compare_exchange_weak_explicit(&account->in_and_credit, &word,
                                                  word + count * (ONE_ITEM_IN - 1),
                                                  memory_order_seq_cst, memory_order_seq_cst))
            return count;
    return capacity_borrow(limit, account, wanted);
}

/* Frees the places of items that have left the queue, or that never went in after all. */
static inline void capacity_let_out(capacity_account *account, size_t count) {
    atomic_fetch_add_explicit(&account->out, count, memory_order_seq_cst);
}

/* True means that no place, or every place, was taken at some moment of the call. False is certain
 * only if no other call overlaps. */
bool capacity_is_empty(const capacity_limit *limit);
bool capacity_is_full(const capacity_limit *limit);

#endif
