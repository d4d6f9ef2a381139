/* Linearizability is hard to decide in general, but here every item is unique. A FIFO history is
 * then linearizable unless an item is lost, doubled or invented, an "empty" is false, or one item
 * overtakes another (Henzinger, Sezgin and Vafeiadis, "Aspect-Oriented Linearizability Proofs",
 * 2013). Other orders and bounds are judged by the rank error that the times make certain.
 *
 * Invariant: a finding is always a real fault, whatever happened inside the calls. */
#include "lab/history/judge.h"

#include "lab/history/channel_calls.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

typedef struct item_trace {
    item_record record;
    const history_call *added_by, *taken_by;
    const struct item_trace *taken_after; /* the item before it in its dequeued batch, or NULL */
} item_trace;

/* The state of the queue between one tick of the history's clock and the next. */
typedef struct moment {
    int present, active; /* items that are certainly in the queue, and calls under way */
    size_t gaps_before;  /* how many earlier moments had no such item */
    const item_trace *last_to_leave; /* of the items whose enqueue has ended */
} moment;

typedef struct judgement {
    const history *run;
    const queue_plan *plan;
    uint64_t bound;
    item_trace *items, *items_end; /* by id */
    moment *moments;
    finding *found;
} judgement;

void finding_set(finding *self, const char *fault, const char *format, ...) {
    self->fault = fault;
    va_list values;
    va_start(values, format);
    (void)vsnprintf(self->message, sizeof self->message, format, values);
    va_end(values);
}

#define FOUND(self, ...) FOUND_IN((self)->found, __VA_ARGS__)

static interval time_of_item(const judgement *self, const history_call *call, size_t index) {
    uint64_t start = call->time.start + 1 + 2 * index;
    return self->run->plan.concurrent || self->bound ? call->time : (interval){start, start + 1};
}

static bool trace_enqueues(judgement *self) {
    const history *run = self->run;
    const history_call *refused = NULL;
    size_t added = 0;
    for (const history_call *call = run->calls; call < run->calls + run->count; call++) {
        if (!call->enqueues || call->skipped)
            continue;
        bool is_refused = call->status == RBFS_FULL || call->status == RBFS_CLOSED;
        if (!is_refused && (call->status != RBFS_OK || call->moved != call->asked))
            return FOUND(self, (call), "failed enqueue", "An enqueue failed with the status %d.",
                         (int)call->status);
        for (size_t at = 0; at < call->moved; at++)
            self->items[(size_t)(call->items - run->items) + at] =
                (item_trace){{call->items[at], time_of_item(self, call, at)}, call};
        added += call->moved;
        refused = call;
    }
    return refused && !added && !run->plan.channel_capacity &&
           FOUND(self, (refused), "false full",
                 "The queue reported \"full\", but never held an item.");
}

static bool trace_dequeue(judgement *self, const history_call *call) {
    const item_trace *previous = NULL;
    for (size_t at = 0; at < call->moved; at++) {
        size_t id = history_id_of(self->run, call->items[at]);
        item_trace *item = id < self->run->id_count ? &self->items[id] : NULL;
        if (!item || !item->added_by || call->time.end < item->added_by->time.start)
            return FOUND(self, (call), "invented item",
                         "A dequeue returned %" PRIu64 ", which had not been enqueued.",
                         call->items[at]);
        if (item->taken_by)
            return FOUND(self, (item->added_by, item->taken_by, call), "doubled item",
                         "Item %" PRIu64 " was enqueued once and dequeued twice.", call->items[at]);
        item->taken_by = call;
        item->taken_after = previous;
        item->record.dequeue = time_of_item(self, call, at);
        previous = item;
    }
    return false;
}

static bool finds_wrong_item(judgement *self) {
    const history_call *end = self->run->calls + self->run->count;
    if (trace_enqueues(self))
        return true;
    for (const history_call *call = self->run->calls; call < end; call++)
        if (!call->enqueues && trace_dequeue(self, call))
            return true;
    const history_call *first_empty = self->run->calls + self->run->first_of_drain;
    while (first_empty + 1 < end && (first_empty->moved || first_empty->closes))
        first_empty++;
    for (const item_trace *item = self->items; item < self->items_end; item++)
        if (item->added_by && !item->taken_by)
            return FOUND(self, (item->added_by, first_empty), "lost item",
                         "Item %" PRIu64 " was enqueued, but no dequeue returned it.",
                         item->record.item);
    return false;
}

static const item_trace *later_to_leave(const item_trace *left, const item_trace *right) {
    return !left || (right && right->record.dequeue.start > left->record.dequeue.start) ? right
                                                                                        : left;
}

static void fill_moments(judgement *self) {
    const history *run = self->run;
    moment *moments = self->moments;
    for (const item_trace *item = self->items; item < self->items_end; item++) {
        uint64_t arrival = item->record.enqueue.end, departure = item->record.dequeue.start;
        if (arrival < departure) {
            moments[arrival].present++;
            moments[departure].present--;
            moments[arrival].last_to_leave = later_to_leave(moments[arrival].last_to_leave, item);
        }
    }
    for (const history_call *call = run->calls; call < run->calls + run->count; call++) {
        moments[call->time.start].active++;
        moments[call->time.end].active--;
    }
    for (moment *now = moments + 1; now <= moments + run->time; now++) {
        now->present += now[-1].present;
        now->active += now[-1].active;
        now->gaps_before = now[-1].gaps_before + !now[-1].present;
        now->last_to_leave = later_to_leave(now[-1].last_to_leave, now->last_to_leave);
    }
}

/* An "empty" is false if at every moment of its call some item was certainly in the queue. A queue
 * that may miss items is excused only if another call overlapped. */
static bool finds_false_empty(judgement *self) {
    const history *run = self->run;
    for (const history_call *call = run->calls; call < run->calls + run->count; call++) {
        const moment *start = &self->moments[call->time.start];
        const moment *end = &self->moments[call->time.end];
        if (call->enqueues || call->closes || call->skipped || call->moved ||
            start->gaps_before < end->gaps_before ||
            (self->plan->type->spurious_empty && (start->active > 1 || end > start + 1)))
            continue;
        return FOUND(
            self, (start->last_to_leave->added_by, call), "false empty",
            "A dequeue reported \"empty\", although the queue held an item at every moment "
            "of that call. When the call began, it held item %" PRIu64 ".",
            start->last_to_leave->record.item);
    }
    return false;
}

/* Whether the enqueue of `item` came before that of `other`, or it was earlier in their batch. */
static bool is_older(const item_trace *item, const item_trace *other) {
    return item->added_by == other->added_by
               ? item < other
               : item->added_by->time.end < other->added_by->time.start;
}

static bool leaves_before(const item_trace *item, const item_trace *other) {
    return item->record.dequeue.end < other->record.dequeue.start || other->taken_after == item;
}

static bool finds_overtaking(judgement *self, const item_trace *newer, const item_trace *older) {
    return newer && older && older->added_by && is_older(older, newer) &&
           leaves_before(newer, older) &&
           FOUND(self, (older->added_by, newer->added_by, newer->taken_by, older->taken_by),
                 "reordered items",
                 "Item %" PRIu64 " was dequeued before the older item %" PRIu64
                 ", although the queue claims a strict order.",
                 newer->record.item, older->record.item);
}

/* The items of a batch may share their call's times, so their neighbours are compared too. */
static bool finds_wrong_order(judgement *self) {
    for (const item_trace *item = self->items; item < self->items_end; item++)
        if (item->added_by &&
            (finds_overtaking(self, item,
                              self->moments[item->record.enqueue.start].last_to_leave) ||
             finds_overtaking(self, item, item > self->items ? item - 1 : NULL) ||
             finds_overtaking(self, item->taken_after, item)))
            return true;
    return false;
}

static void report_rank_error(judgement *self, uint64_t value, int64_t rank_error) {
    const item_trace *item = &self->items[history_id_of(self->run, value)];
    (void)FOUND(self, (item->added_by, item->taken_by),
                self->bound ? "broken bound" : "reordered items",
                "The dequeue of item %" PRIu64 " passed over %" PRId64
                " that should have left first, which exceeds the bound of %" PRIu64 ".",
                value, rank_error, self->bound);
}

static rbfs_status check_bound(judgement *self, rbfs_error *error) {
    item_record *records = alloc_array(self->run->id_count, sizeof *records);
    if (!records)
        return FAIL_MEMORY(error);
    size_t count = 0;
    for (const item_trace *item = self->items; item < self->items_end; item++)
        if (item->added_by)
            records[count++] = item->record;
    item_error *errors = NULL;
    rbfs_status status = count > self->bound + 1
                             ? rank_errors(records, count, self->plan->type->order, &errors, error)
                             : RBFS_OK;
    for (size_t at = 0; status == RBFS_OK && errors && at < count && !self->found->fault; at++)
        if (errors[at].rank_error > 0 && (uint64_t)errors[at].rank_error > self->bound)
            report_rank_error(self, records[at].item, errors[at].rank_error);
    free(errors);
    free(records);
    return status;
}

static rbfs_status judge(judgement *self, rbfs_error *error) {
    if (finds_wrong_item(self))
        return RBFS_OK;
    if (self->run->plan.channel_capacity)
        channel_judge(self->run, self->found);
    fill_moments(self);
    if (self->found->fault || finds_false_empty(self) || self->bound == RBFS_UNBOUNDED)
        return RBFS_OK;
    if (self->bound || self->plan->type->order != ORDER_FIFO)
        return check_bound(self, error);
    (void)finds_wrong_order(self);
    return RBFS_OK;
}

rbfs_status history_judge(const history *run, const queue_plan *plan, finding *found,
                          rbfs_error *error) {
    *found = (finding){0};
    judgement self = {run, plan, queue_plan_bound(plan, run->plan.batch), .found = found};
    self.items = alloc_zeroed(run->id_count, sizeof *self.items);
    self.items_end = self.items ? self.items + run->id_count : NULL;
    self.moments = alloc_zeroed(run->time + 1, sizeof *self.moments);
    rbfs_status status = self.items && self.moments ? judge(&self, error) : FAIL_MEMORY(error);
    free(self.moments);
    free(self.items);
    return status;
}

void judge_equal_items(rbfs_queue *queue, unsigned count, finding *found) {
    enum { ITEM = 7 };
    unsigned added = 0, taken = 0;
    for (unsigned at = 0; at < count; at++)
        added += rbfs_enqueue(queue->handles[at % queue->plan.workers], ITEM) == RBFS_OK;
    for (uint64_t item; taken <= added && rbfs_dequeue(queue->handles[0], &item) && item == ITEM;)
        taken++;
    if (taken != added)
        finding_set(found, taken < added ? "lost item" : "doubled item",
                    "After the history, item %d was enqueued %u times, but it came out %u time%s.",
                    ITEM, added, taken, taken == 1 ? "" : "s");
}
