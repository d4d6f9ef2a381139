/* Random histories on every queue in turn, with more threads than cores, for RBFS_SOAK_SECONDS in
 * all. Each pass over the queues is whole, and later passes make longer runs. */
#include "base/common/clock.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <sched.h>

enum { FIRST_CALLS = 1000, MAX_DOUBLINGS = 7 }; /* by all workers together */

static unsigned core_count(void) {
    cpu_set_t allowed;
    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    return (unsigned)CPU_COUNT(&allowed);
}

static scenario draw_schedule(random_stream *random, unsigned pass) {
    unsigned cores = core_count();
    unsigned workers = cores + 1 + random_below(random, 3 * cores);
    scenario plan = {.workers = MIN(workers, MAX_WORKERS), .concurrent = true};
    plan.batch = random_below(random, 2) ? 1 : (size_t)HISTORY_MAX_BATCH >> random_below(random, 6);
    plan.enqueue_percent = 35 + random_below(random, 36);
    plan.seed = random_next(random);
    unsigned calls = (unsigned)FIRST_CALLS << MIN(pass, MAX_DOUBLINGS);
    plan.calls = 1 + calls / plan.workers / (1 + (unsigned)plan.batch / 8);
    return plan;
}

TEST(soak) {
    double end = clock_seconds() + (double)test_setting("RBFS_SOAK_SECONDS", 1);
    random_stream random = random_start(test_setting("RBFS_SOAK_SEED", 0), 0);
    const subject *list;
    size_t count = subjects_list(&list);
    uint64_t calls = 0;
    unsigned pass = 0;
    do {
        for (const subject *tested = list; tested < list + count; tested++) {
            scenario plan = draw_schedule(&random, pass);
            int64_t before = heap_live_bytes();
            const char *fault = subject_check_history(tested, plan);
            fault = fault ? fault : heap_live_bytes() != before ? "memory leaked" : NULL;
            REQUIRE(!fault, "%s (segments of %zu, %u workers, batches of %zu, pass %u): %s",
                    tested->spec, tested->segment_items, plan.workers, plan.batch, pass, fault);
            calls += (uint64_t)plan.calls * plan.workers;
        }
        pass++;
    } while (clock_seconds() < end);
    print_message("%u passes over %zu settings, %" PRIu64 " calls\n", pass, count, calls);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(soak)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
