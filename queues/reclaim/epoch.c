#include "queues/reclaim/epoch.h"

#include "base/common/assert.h"

#include <sched.h>

/* A worker tries to advance the epoch each time that it has retired this many bytes. Each try reads
 * every worker's record. */
enum { ADVANCE_BYTES = 16 << 10 };
/* A bag of BAG_BYTES moves to the backlog. While there is one, a worker tries to release it once in
 * SECTIONS_PER_TRY sections. */
enum { BAG_BYTES = 4 * ADVANCE_BYTES, SECTIONS_PER_TRY = 64 };

bool epoch_init(epoch_domain *domain, unsigned workers, epoch_release *release) {
    domain->records = alloc_cache_lines(workers, sizeof *domain->records);
    if (!domain->records)
        return false;
    atomic_init(&domain->epoch, 1);
    domain->workers = workers;
    domain->release = release;
    domain->advance_bytes = ADVANCE_BYTES;
    for (unsigned worker = 0; worker < workers; worker++)
        domain->records[worker].domain = domain;
    return true;
}

static void release_all(const epoch_record *record, node_link *nodes) {
    for (node_link *next; nodes; nodes = next) {
        next = nodes->next;
        record->domain->release(record->context, nodes);
    }
}

static void release_through(epoch_record *record, uint64_t last_safe_epoch) {
    for (epoch_bag *bag = record->bags; bag < record->bags + EPOCH_BAGS; bag++) {
        if (bag->epoch <= last_safe_epoch) {
            release_all(record, bag->nodes);
            *bag = (epoch_bag){0};
        }
    }
}

/* A list's bit in `backlogged` is cleared before the list is taken, and set after nodes are added,
 * so a list with nodes is never left without its bit. */
static node_link *take_backlog(epoch_domain *domain, uint64_t epoch) {
    unsigned list = epoch % EPOCH_BACKLOGS;
    atomic_fetch_and_explicit(&domain->backlogged, ~(1U << list), memory_order_seq_cst);
    return atomic_exchange_explicit(&domain->backlog[list], NULL, memory_order_seq_cst);
}

static void add_to_backlog(epoch_record *record, epoch_bag *bag) {
    epoch_domain *domain = record->domain;
    unsigned list = bag->epoch % EPOCH_BACKLOGS;
    record->will_yield = atomic_fetch_add_explicit(&domain->backlog_bytes, bag->bytes,
                                                   memory_order_relaxed) >= YIELD_BYTES;
    atomic_fetch_add_explicit(&domain->list_bytes[list], bag->bytes, memory_order_relaxed);
    node_link *last = bag->nodes;
    while (last->next)
        last = last->next;
    last->next = atomic_load_explicit(&domain->backlog[list], memory_order_relaxed);
    while (!atomic_compare_exchange_weak_explicit(&domain->backlog[list], &last->next, bag->nodes,
                                                  memory_order_seq_cst, memory_order_relaxed))
        continue;
    atomic_fetch_or_explicit(&domain->backlogged, 1U << list, memory_order_seq_cst);
    *bag = (epoch_bag){.epoch = bag->epoch};
}

void epoch_destroy(epoch_domain *domain) {
    for (unsigned worker = 0; worker < domain->workers; worker++) {
        ASSERT(!epoch_is_inside(&domain->records[worker]));
        release_through(&domain->records[worker], UINT64_MAX);
    }
    for (unsigned list = 0; list < EPOCH_BACKLOGS; list++)
        release_all(domain->records, take_backlog(domain, list));
    free(domain->records);
}

/* Returns false if some section has announced an older epoch. */
static bool try_advance(epoch_domain *domain, uint64_t epoch) {
    for (unsigned worker = 0; worker < domain->workers; worker++) {
        uint64_t announced =
            atomic_load_explicit(&domain->records[worker].announced, memory_order_seq_cst);
        if (announced && announced < epoch)
            return false;
    }
    atomic_compare_exchange_strong_explicit(&domain->epoch, &epoch, epoch + 1, memory_order_seq_cst,
                                            memory_order_seq_cst);
    return true;
}

/* Releases the backlog of epoch e - 2, where e is the current epoch, and returns e. The same list
 * is next used in epoch e + 2, which cannot begin during a section that saw e. */
static uint64_t release_backlog(epoch_record *record) {
    epoch_domain *domain = record->domain;
    epoch_enter(record);
    uint64_t epoch = atomic_load_explicit(&domain->epoch, memory_order_seq_cst);
    node_link *nodes = take_backlog(domain, epoch - 2);
    size_t bytes = nodes
                       ? atomic_exchange_explicit(&domain->list_bytes[(epoch - 2) % EPOCH_BACKLOGS],
                                                  0, memory_order_relaxed)
                       : 0;
    ASSERT(atomic_load_explicit(&domain->epoch, memory_order_relaxed) <= epoch + 1);
    atomic_store_explicit(&record->announced, 0, memory_order_seq_cst);
    release_all(record, nodes);
    if (bytes)
        atomic_fetch_sub_explicit(&domain->backlog_bytes, bytes, memory_order_relaxed);
    return epoch;
}

void epoch_drain_backlog(epoch_record *record, uint64_t announced) {
    epoch_domain *domain = record->domain;
    if (record->will_yield) {
        record->will_yield = false;
        (void)sched_yield();
    }
    bool held_back = announced != atomic_load_explicit(&domain->epoch, memory_order_relaxed);
    if (!held_back && ++record->sections % SECTIONS_PER_TRY)
        return;
    for (unsigned round = 0; round < EPOCH_BACKLOGS; round++) {
        uint64_t epoch = release_backlog(record);
        if (!atomic_load_explicit(&domain->backlogged, memory_order_seq_cst) ||
            !try_advance(domain, epoch))
            return;
    }
}

void epoch_retire(epoch_record *record, node_link *node, size_t bytes) {
    uint64_t epoch = atomic_load_explicit(&record->domain->epoch, memory_order_seq_cst);
    epoch_bag *bag = &record->bags[epoch % EPOCH_BAGS];
    ASSERT(bag->epoch <= epoch);
    if (bag->epoch != epoch) {
        release_through(record, epoch < 2 ? 0 : epoch - 2);
        ASSERT(!bag->nodes);
        bag->epoch = epoch;
    }
    node->next = bag->nodes;
    bag->nodes = node;

    record->fresh_bytes += bytes;
    if (record->fresh_bytes < record->domain->advance_bytes)
        return;
    bag->bytes += record->fresh_bytes;
    record->fresh_bytes = 0;
    if (bag->bytes >= BAG_BYTES)
        add_to_backlog(record, bag);
    try_advance(record->domain, epoch);
}
