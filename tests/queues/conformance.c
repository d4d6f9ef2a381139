#include "tests/queues/conformance.h"

#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

#include <inttypes.h>

/* Each schedule runs with a queue that is mostly empty, one of steady length, and one that
 * grows. */
static const char *check_schedules(const subject *tested, const scenario *plans, size_t count) {
    static const unsigned rates[] = {40, 50, 70};
    for (size_t at = 0; at < count * COUNT_OF(rates); at++) {
        scenario plan = plans[at / COUNT_OF(rates)];
        plan.enqueue_percent = rates[at % COUNT_OF(rates)];
        plan.seed = at;
        const char *fault = subject_check_history(tested, plan);
        if (fault)
            return fault;
    }
    return NULL;
}

const char *check_seeded_schedules(const subject *tested) {
    static const scenario plans[] = {{.workers = 1, .calls = 500, .batch = 3},
                                     {.workers = 2, .calls = 1000, .batch = 1},
                                     {.workers = 5, .calls = 60, .batch = 20},
                                     {.workers = 72, .calls = 20, .batch = 1}};
    return check_schedules(tested, plans, COUNT_OF(plans));
}

const char *check_threads(const subject *tested) {
    static const scenario plans[] = {{.workers = 1, .concurrent = true, .calls = 100, .batch = 4},
                                     {.workers = 2, .concurrent = true, .calls = 3000, .batch = 1},
                                     {.workers = 4, .concurrent = true, .calls = 300, .batch = 9},
                                     {.workers = 16, .concurrent = true, .calls = 200, .batch = 1}};
    return check_schedules(tested, plans, COUNT_OF(plans));
}

const char *check_special_items(const subject *tested) {
    static const uint64_t items[] = {0, 1, RBFS_ITEM_MAX - 1, RBFS_ITEM_MAX};
    int balance[COUNT_OF(items) + 1] = {0};
    rbfs_queue *queue = subject_create(tested, 3, 1);
    bool refused = rbfs_enqueue(rbfs_queue_handle(queue, 0), RBFS_ITEM_MAX + 1) == RBFS_INVALID;
    for (unsigned round = 0; round < 200; round++) {
        size_t kind = round / 5 % COUNT_OF(items);
        rbfs_status status = rbfs_enqueue(rbfs_queue_handle(queue, round % 3), items[kind]);
        balance[kind] += status != RBFS_FULL;
    }
    uint64_t item;
    for (unsigned round = 0; rbfs_dequeue(rbfs_queue_handle(queue, round % 3), &item); round++) {
        size_t kind = 0;
        while (kind < COUNT_OF(items) && items[kind] != item)
            kind++;
        balance[kind]--;
    }
    rbfs_queue_destroy(queue);
    for (size_t kind = 0; kind < COUNT_OF(balance); kind++)
        if (balance[kind])
            return "zero, repeated or largest items did not come back as they went in";
    return refused ? NULL : "an item above the largest was accepted";
}

enum { FAILING_ITEMS = 120 };

/* Adds and takes while allocations fail, and notes in `inside` what should remain. */
static bool use_while_failing(rbfs_queue *queue, int *inside) {
    bool sound = true;
    for (uint64_t next = 0; next < FAILING_ITEMS; next += 4) {
        rbfs_handle *handle = rbfs_queue_handle(queue, next / 4 % 2);
        uint64_t items[] = {next + 1, next + 2, next + 3};
        size_t added;
        inside[next] += rbfs_enqueue(handle, next) == RBFS_OK;
        rbfs_status status = rbfs_enqueue_batch(handle, items, 3, &added);
        sound &= (status == RBFS_OK) == (added == 3);
        while (added)
            inside[items[--added]]++;
        for (size_t count = rbfs_dequeue_batch(handle, items, next % 3); count;)
            inside[items[--count] % FAILING_ITEMS]--;
    }
    return sound;
}

static const char *fail_one_allocation(const queue_plan *plan, int64_t which, bool for_good,
                                       bool *reached) {
    int inside[FAILING_ITEMS] = {0};
    int64_t before = heap_live_bytes();
    rbfs_queue *queue;
    heap_fail_after(which, for_good);
    rbfs_status status = queue_create(plan, &queue, NULL);
    bool sound = status == RBFS_OK ? use_while_failing(queue, inside) : status == RBFS_NO_MEMORY;
    /* A program that is out of memory must still be able to empty its queue. */
    for (uint64_t item; queue && rbfs_dequeue(rbfs_queue_handle(queue, 0), &item);)
        inside[item % FAILING_ITEMS]--;
    rbfs_queue_destroy(queue);
    *reached = heap_stop_failing();

    for (size_t item = 0; item < FAILING_ITEMS; item++)
        if (inside[item])
            return "a failed allocation lost or doubled an item";
    if (heap_live_bytes() != before)
        return "a failed allocation leaked";
    return sound ? NULL : "a failed allocation got the wrong status";
}

const char *check_allocation_failures(const subject *tested) {
    queue_plan plan = subject_plan(tested, 2, 1);
    const char *fault = NULL;
    bool reached = true;
    for (int64_t round = 0; reached && !fault; round++)
        fault = fail_one_allocation(&plan, round / 2, round % 2, &reached);
    return fault;
}

enum { DEFAULT_OPERATIONS = 100000 };

/* Keeps about 1,000 items queued and returns the most memory in use. Workers 0 and 1 only add and
 * workers 2 and 3 only take, so nodes cannot simply be reused where they are freed. */
static int64_t steady_peak(rbfs_queue *queue, uint64_t operations, size_t *queued) {
    random_stream random = random_start(operations, 0);
    int64_t peak = 0;
    for (uint64_t done = 0, item; done < operations; done++) {
        unsigned worker = random_below(&random, 2);
        if (random_below(&random, 64) + 1000 > *queued)
            *queued += rbfs_enqueue(rbfs_queue_handle(queue, worker), random_next(&random) >> 1) ==
                       RBFS_OK;
        else
            *queued -= rbfs_dequeue(rbfs_queue_handle(queue, 2 + worker), &item);
        if (done % 64 == 63)
            *queued -= rbfs_dequeue(rbfs_queue_handle(queue, 2 + worker), &item);
        peak = MAX(peak, heap_live_bytes());
    }
    return peak;
}

const char *check_flat_memory(const subject *tested) {
    uint64_t operations = test_setting("RBFS_TEST_OPERATIONS", DEFAULT_OPERATIONS);
    int64_t before = heap_live_bytes();
    rbfs_queue *queue = subject_create(tested, 4, 1);
    size_t queued = 0;
    int64_t early_peak = steady_peak(queue, MAX(DEFAULT_OPERATIONS, operations / 100), &queued);
    int64_t later = steady_peak(queue, operations, &queued);
    rbfs_queue_destroy(queue);
    if (operations > DEFAULT_OPERATIONS)
        print_message("%-24s peak %5" PRId64 " kB at first, then %5" PRId64 " kB\n", tested->spec,
                      (early_peak - before) / 1000, (later - before) / 1000);
    /* Keeping only the items themselves would add 400 kB in the shortest run. */
    return later - early_peak > 300000 ? "memory grows under a steady load" : NULL;
}

enum { BURST_ITEMS = 150000 };

const char *check_memory_returns(const subject *tested) {
    rbfs_queue *queue = subject_create(tested, 1, 1);
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    int64_t before = heap_live_bytes();
    uint64_t item;
    for (item = 0; item < BURST_ITEMS && rbfs_enqueue(handle, item) == RBFS_OK;)
        item++;
    while (rbfs_dequeue(handle, &item))
        continue;
    /* Reclamation moves on only while the queue is in use. */
    for (unsigned round = 0; round < BURST_ITEMS / 10; round++)
        if (rbfs_enqueue(handle, round) == RBFS_OK)
            rbfs_dequeue(handle, &item);
    int64_t kept = heap_live_bytes() - before;
    rbfs_queue_destroy(queue);
    return kept > BURST_ITEMS * (int64_t)sizeof item / 2 ? "memory stays after a burst" : NULL;
}
