/* The rank error of x's dequeue is the number of items ahead of x that had been enqueued when the
 * dequeue started, minus those that may have left by its end. Each of the two is counted in one
 * pass over the events in time order, with a Fenwick tree (Fenwick 1994) indexed by position in the
 * queue's order.
 *
 * Item delay counts the same pairs of items, but for the one that was passed over. So the same two
 * passes give it, from a second tree that is updated where the first is read, and read where the
 * first is updated. */
#include "queues/measure/rank_error.h"

#include "base/common/assert.h"
#include "base/common/sort.h"
#include "queues/measure/quantile.h"
#include "queues/registry.h"

#include <string.h>

/* What to sort the records by. An enqueue takes effect at an unknown instant of its call, so an
 * item has a latest and an earliest possible position in the queue's order. */
typedef enum sort_key {
    LATEST_POSITION,
    EARLIEST_POSITION,
    ENQUEUE_END,
    DEQUEUE_START,
    DEQUEUE_END
} sort_key;

typedef struct tree_node {
    uint32_t items;    /* the items so far whose position is in this node's range */
    uint32_t dequeues; /* the dequeues so far that have this node's whole range ahead of them */
} tree_node;

typedef struct error_counter {
    const item_record *records;
    size_t count;
    queue_order order;
    keyed *events, *queries;
    uint32_t *position; /* each item's index by LATEST_POSITION, from 1 */
    uint32_t *ahead;    /* for each item, the positions up to this one are certainly ahead of it */
    tree_node *tree;
    item_error *errors;
} error_counter;

static uint64_t key_of(const item_record *record, queue_order order, sort_key which) {
    if (which == ENQUEUE_END)
        return record->enqueue.end;
    if (which == DEQUEUE_START)
        return record->dequeue.start;
    if (which == DEQUEUE_END) /* plus one, so that a tie counts as "may have left" */
        return record->dequeue.end + (record->dequeue.end != NEVER);
    if (order == ORDER_FIFO)
        return which == LATEST_POSITION ? record->enqueue.end : record->enqueue.start;
    if (order == ORDER_LIFO)
        return ~(which == LATEST_POSITION ? record->enqueue.start : record->enqueue.end);
    return record->item;
}

static void sort_by(const error_counter *self, sort_key which, keyed *sorted) {
    for (size_t at = 0; at < self->count; at++)
        sorted[at] = (keyed){key_of(&self->records[at], self->order, which), (uint32_t)at};
    sort_keyed(sorted, self->count);
}

static void find_positions(error_counter *self) {
    sort_by(self, LATEST_POSITION, self->events);
    sort_by(self, EARLIEST_POSITION, self->queries);
    uint32_t passed = 0;
    for (size_t at = 0; at < self->count; at++) {
        self->position[self->events[at].index] = (uint32_t)at + 1;
        while (passed < self->count && self->events[passed].key < self->queries[at].key)
            passed++;
        self->ahead[self->queries[at].index] = passed;
    }
}

static void visit_item(error_counter *self, uint32_t record, int sign) {
    int64_t dequeues_behind = 0;
    for (size_t i = self->position[record]; i <= self->count; i += i & -i) {
        self->tree[i].items++;
        dequeues_behind += self->tree[i].dequeues;
    }
    self->errors[record].delay -= sign * dequeues_behind;
}

static void visit_dequeue(error_counter *self, uint32_t record, int sign) {
    int64_t items_ahead = 0;
    for (size_t i = self->ahead[record]; i; i -= i & -i) {
        self->tree[i].dequeues++;
        items_ahead += self->tree[i].items;
    }
    self->errors[record].rank_error += sign * items_ahead;
}

/* Takes each pair of a dequeued item and an item ahead of it. If the `event` of the item ahead came
 * before the `query` of the dequeued one, `sign` is added to the rank error of the dequeued one.
 * Otherwise it is subtracted from the delay of the item ahead. */
static void count_pairs(error_counter *self, sort_key event, sort_key query, int sign) {
    sort_by(self, event, self->events);
    sort_by(self, query, self->queries);
    memset(self->tree, 0, (self->count + 1) * sizeof *self->tree);
    size_t passed = 0;
    for (size_t at = 0; at < self->count && self->queries[at].key != NEVER; at++) {
        for (; passed < self->count && self->events[passed].key < self->queries[at].key; passed++)
            visit_item(self, self->events[passed].index, sign);
        visit_dequeue(self, self->queries[at].index, sign);
    }
    for (; passed < self->count; passed++)
        visit_item(self, self->events[passed].index, sign);
}

rbfs_status rank_errors(const item_record *records, size_t count, queue_order order,
                        item_error **errors, rbfs_error *error) {
    ASSERT(count <= UINT32_MAX);
    error_counter self = {.records = records,
                          .count = count,
                          .order = order,
                          .events = alloc_array(count, sizeof(keyed)),
                          .queries = alloc_array(count, sizeof(keyed)),
                          .position = alloc_zeroed(count, sizeof(uint32_t)),
                          .ahead = alloc_zeroed(count, sizeof(uint32_t)),
                          .tree = alloc_array(count + 1, sizeof(tree_node)),
                          .errors = alloc_zeroed(count, sizeof(item_error))};
    bool ready =
        self.events && self.queries && self.position && self.ahead && self.tree && self.errors;
    if (ready) {
        find_positions(&self);
        count_pairs(&self, ENQUEUE_END, DEQUEUE_START, +1);
        count_pairs(&self, DEQUEUE_START, DEQUEUE_END, -1);
        for (size_t at = 0; at < count; at++)
            self.errors[at] =
                (item_error){MAX(self.errors[at].rank_error, 0), MAX(self.errors[at].delay, 0)};
    }
    free(self.events);
    free(self.queries);
    free(self.position);
    free(self.ahead);
    free(self.tree);
    if (!ready)
        free(self.errors);
    *errors = ready ? self.errors : NULL;
    return ready ? RBFS_OK : FAIL_MEMORY(error);
}

void rank_error_add(rank_error_summary *summary, int64_t rank_error) {
    summary->mean += ((double)rank_error - summary->mean) / (double)++summary->dequeues;
    summary->max = MAX(summary->max, (uint64_t)rank_error);
}

void rank_error_quantiles(uint32_t *errors, size_t count, uint32_t *p50, uint32_t *p99) {
    sort_u32(errors, (packed_array){0}, count);
    *p50 = errors[quantile_index(count, 500)];
    *p99 = errors[quantile_index(count, 990)];
}

rbfs_status rank_error_measure(const item_record *records, size_t count, queue_order order,
                               rank_error_summary *summary, rbfs_error *error) {
    item_error *errors;
    TRY(rank_errors(records, count, order, &errors, error));
    *summary = (rank_error_summary){0};
    for (size_t at = 0; at < count; at++)
        if (records[at].dequeue.end != NEVER)
            rank_error_add(summary, errors[at].rank_error);
    free(errors);
    return RBFS_OK;
}

rbfs_status rank_error_check(const queue_plan *plan, size_t batch, uint64_t max_error,
                             rbfs_error *error) {
    uint64_t bound = queue_plan_bound(plan, batch);
    if (max_error > bound)
        return FAIL(error, RBFS_CHECK_FAILED,
                    "check failed: %s has a rank error of %s, over its bound of %s",
                    plan->type->name, text_count(max_error).text, text_count(bound).text);
    return RBFS_OK;
}
