/* When the queues ask the system for help with their memory. Each request is counted, through the
 * linker's --wrap option, instead of being made. */
#include "queues/strict/ymc_cells.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

static unsigned yields, trims;
static int64_t live_at_last_trim;
static void (*on_yield)(void);
static rbfs_queue *queue;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names.
int __wrap_sched_yield(void);
int __wrap_sched_yield(void) {
    yields++;
    if (on_yield)
        on_yield();
    return 0;
}

int __wrap_malloc_trim(size_t kept);
int __wrap_malloc_trim(size_t kept) {
    trims += !kept;
    live_at_last_trim = heap_live_bytes();
    return 1;
}
// NOLINTEND(bugprone-reserved-identifier)

static void create(const char *spec) {
    yields = trims = 0;
    assert_ok(rbfs_queue_create(spec, 2, NULL, &queue, &error));
}

/* Passes batches through the queue, `held` of them at a time, and returns the peak of the heap. */
static int64_t pass_batches(size_t batches, size_t held) {
    enum { BATCH = 256 };
    uint64_t items[BATCH] = {0};
    int64_t peak = 0;
    for (size_t done = 0; done < batches; done += held) {
        for (size_t at = 0; at < held; at++)
            assert_int_equal(rbfs_enqueue_batch(queue->handles[0], items, BATCH, NULL), RBFS_OK);
        peak = MAX(peak, heap_live_bytes());
        while (rbfs_dequeue_batch(queue->handles[0], items, BATCH))
            continue;
    }
    return peak;
}

static void stall_worker(void) {
    if (strcmp(queue->plan.type->name, "ymc") == 0)
        ymc_enter((ymc_array_handle *)queue->handles[1], YMC_HEAD);
    else
        epoch_enter(queue->handles[1]->epoch);
}

/* The preempted worker gets a turn, and is then preempted inside another call. */
static void run_stalled_worker(void) {
    if (strcmp(queue->plan.type->name, "ymc") == 0)
        ymc_leave((ymc_array_handle *)queue->handles[1], YMC_HEAD);
    else
        epoch_leave(queue->handles[1]->epoch);
    stall_worker();
}

TEST(a_worker_yields_to_a_preempted_one_before_memory_piles_up) {
    static const char *const specs[] = {"2dd", "ms", "ts-cas", "faa-array", "ymc", "treiber"};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        create(specs[at]);
        pass_batches(2000, 1);
        assert_int_equal(yields, 0);
        on_yield = run_stalled_worker;
        stall_worker();
        REQUIRE(pass_batches(8000, 1) < 12 << 20 && yields, "%s piles memory up", specs[at]);
        on_yield = NULL;
        queue->handles[1]->epoch->announced = 0;
        rbfs_queue_destroy(queue);
    }
}

TEST(the_heap_is_trimmed_after_a_burst_and_not_in_a_steady_flow) {
    static const char *const specs[] = {"tswd", "ms", "multififo", "buckets"};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        create(specs[at]);
        pass_batches(8000, 400);
        assert_int_equal(trims, 0);
        assert_true(pass_batches(12000, 12000) > 20 << 20);
        assert_in_range(trims, 2, 8);
        assert_true(live_at_last_trim < 10 << 20);
        rbfs_queue_destroy(queue);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_worker_yields_to_a_preempted_one_before_memory_piles_up),
        cmocka_unit_test(the_heap_is_trimmed_after_a_burst_and_not_in_a_steady_flow),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
