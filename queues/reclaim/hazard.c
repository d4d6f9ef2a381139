#include "queues/reclaim/hazard.h"

#include "base/common/assert.h"
#include "base/common/random.h"

#include <string.h>

/* A scan starts when it is sure to release this many nodes more than there are slots to read. */
enum { SCAN_SURPLUS = 256 };
/* A scan of only a few nodes keeps them in one list, and so has no buckets to clear and visit. */
enum { BUCKETS = 256, FEW_NODES = 4 };

bool hazard_init(hazard_domain *domain, unsigned workers, epoch_release *release) {
    hazard_record *records = alloc_cache_lines(workers, sizeof *records);
    if (!records)
        return false;
    *domain = (hazard_domain){records, workers, release, 2 * HAZARD_SLOTS * workers + SCAN_SURPLUS};
    for (unsigned worker = 0; worker < workers; worker++)
        records[worker].domain = domain;
    return true;
}

static void release_all(const hazard_record *record, node_link *nodes) {
    for (node_link *next; nodes; nodes = next) {
        next = nodes->next;
        record->domain->release(record->context, nodes);
    }
}

void hazard_destroy(hazard_domain *domain) {
    for (unsigned worker = 0; worker < domain->workers; worker++)
        release_all(&domain->records[worker], domain->records[worker].retired);
    free(domain->records);
}

static void push(node_link **list, node_link *node) {
    node->next = *list;
    *list = node;
}

static node_link *pop(node_link **list) {
    node_link *node = *list;
    *list = node->next;
    return node;
}

static size_t bucket_of(const node_link *node, size_t count) {
    return random_mix((uintptr_t)node) & (count - 1);
}

static void keep_if_retired(hazard_record *record, node_link **place, const node_link *posted) {
    while (*place && *place != posted)
        place = &(*place)->next;
    if (*place) {
        push(&record->retired, pop(place));
        record->retired_count++;
    }
}

/* The paper collects the slots in a set and looks up each retired node. This hashes the retired
 * nodes and looks up each slot, which needs no allocation, since the nodes have links of their
 * own. */
void hazard_scan(hazard_record *record) {
    const hazard_domain *domain = record->domain;
    node_link *buckets[BUCKETS];
    size_t count = record->retired_count > FEW_NODES ? BUCKETS : 1;
    memset(buckets, 0, count * sizeof *buckets);
    while (record->retired) {
        node_link *node = pop(&record->retired);
        push(&buckets[bucket_of(node, count)], node);
    }
    record->retired_count = 0;
    for (hazard_record *other = domain->records; other < domain->records + domain->workers; other++)
        for (size_t slot = 0; slot < HAZARD_SLOTS; slot++) {
            const node_link *posted =
                atomic_load_explicit(&other->slots[slot], memory_order_seq_cst);
            keep_if_retired(record, &buckets[bucket_of(posted, count)], posted);
        }
    ASSERT(record->retired_count <= (size_t)HAZARD_SLOTS * domain->workers);
    for (size_t bucket = 0; bucket < count; bucket++)
        release_all(record, buckets[bucket]);
}

void hazard_retire(hazard_record *record, node_link *node) {
    ASSERT(node != record->retired);
    push(&record->retired, node);
    if (++record->retired_count >= record->domain->scan_count)
        hazard_scan(record);
}
