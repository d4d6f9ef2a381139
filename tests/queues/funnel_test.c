/* Aggregating Funnels without a queue: first with groups arranged on one thread, then with real
 * threads. */
#include "base/common/random.h"
#include "queues/strict/funnel.h"
#include "tests/support/test.h"

#include <pthread.h>
#include <sched.h>

#define FLAG (UINT64_C(1) << 63)

static char *new_funnel(unsigned workers) {
    char *funnel = alloc_cache_lines(1, funnel_bytes(workers));
    REQUIRE(funnel, "out of memory");
    return funnel;
}

TEST(a_leader_draws_for_its_whole_group) {
    aggregator *own = (aggregator *)new_funnel(3);
    _Atomic uint64_t counter = 100;
    uint64_t first = funnel_join(own, 1), second = funnel_join(own, 500),
             third = funnel_join(own, 2);
    assert_int_equal(funnel_collect(own, &counter, first, 1), 100);
    assert_int_equal(counter, 603);

    /* What others do to the counter now comes after the whole group. */
    counter = 1000 | FLAG;
    assert_int_equal(funnel_collect(own, &counter, third, 2), 601);
    first = funnel_join(own, 1), third = funnel_join(own, 1);
    assert_int_equal(funnel_collect(own, &counter, first, 1), 1000 | FLAG);
    assert_int_equal(funnel_collect(own, &counter, third, 1), 1001 | FLAG);
    assert_int_equal(funnel_collect(own, &counter, second, 500), 101);
    assert_int_equal(counter, 1002 | FLAG);
    free(own);
}

/* In each aggregator, one worker leads a group for each of the others, who all stall. */
static void stall_every_follower(unsigned workers) {
    char *funnel = new_funnel(workers);
    _Atomic uint64_t counter = 0;
    uint64_t positions[MAX_WORKERS] = {0}, tickets[MAX_WORKERS] = {0};
    for (unsigned worker = 1; worker < workers; worker++) {
        if (funnel_offset(workers, worker) != funnel_offset(workers, worker - 1))
            continue;
        aggregator *own = (aggregator *)(funnel + funnel_offset(workers, worker));
        uint64_t leader = funnel_join(own, 1);
        positions[worker] = funnel_join(own, worker);
        tickets[worker] = funnel_collect(own, &counter, leader, 1) + 1;
        counter += 7;
    }
    for (unsigned worker = workers; worker--;) {
        aggregator *own = (aggregator *)(funnel + funnel_offset(workers, worker));
        if (tickets[worker])
            assert_int_equal(funnel_collect(own, &counter, positions[worker], worker),
                             tickets[worker]);
    }
    free(funnel);
}

TEST(stalled_followers_stop_nobody) {
    for (unsigned workers = 2; workers < 80; workers++)
        stall_every_follower(workers);
    stall_every_follower(MAX_WORKERS);
}

enum { THREADS = 6, DRAWS = 400, MAX_AT_ONCE = 5, TICKETS = THREADS * DRAWS * MAX_AT_ONCE };

typedef struct race {
    char *funnel;
    pthread_barrier_t start;
    _Atomic uint64_t counter;
    _Atomic unsigned workers, out_of_order;
    _Atomic uint8_t drawn[TICKETS];
} race;

/* Checks that the funnel is linearizable: each ticket must be drawn once, and must lie between the
 * counter's values before and after its call. Worker 0 also takes some tickets by CAS. */
static void *draw_many(void *argument) {
    race *run = argument;
    unsigned worker = run->workers++;
    aggregator *own = (aggregator *)(run->funnel + funnel_offset(THREADS, worker));
    random_stream random = random_start(1, worker);
    pthread_barrier_wait(&run->start);
    for (unsigned draw = 0; draw < DRAWS; draw++) {
        uint64_t count = 1 + random_below(&random, MAX_AT_ONCE);
        uint64_t before = run->counter, ticket = before;
        if (worker || draw % 2 ||
            !atomic_compare_exchange_strong(&run->counter, &ticket, before + count)) {
            uint64_t position = funnel_join(own, count);
            if (random_below(&random, 32) == 0)
                sched_yield();
            ticket = funnel_collect(own, &run->counter, position, count);
        }
        if (ticket < before || ticket + count > run->counter)
            run->out_of_order++;
        while (count--)
            atomic_fetch_add_explicit(&run->drawn[ticket++ % TICKETS], 1, memory_order_relaxed);
    }
    return NULL;
}

TEST(threads_get_each_ticket_once_and_in_order) {
    race run = {.funnel = new_funnel(THREADS)};
    pthread_t threads[THREADS];
    assert_int_equal(pthread_barrier_init(&run.start, NULL, THREADS), 0);
    for (unsigned at = 0; at < THREADS; at++)
        assert_int_equal(pthread_create(&threads[at], NULL, draw_many, &run), 0);
    for (unsigned at = 0; at < THREADS; at++)
        assert_int_equal(pthread_join(threads[at], NULL), 0);
    assert_int_equal(run.out_of_order, 0);
    assert_in_range(run.counter, THREADS * DRAWS, TICKETS);
    for (uint64_t ticket = 0; ticket < TICKETS; ticket++)
        assert_int_equal(run.drawn[ticket], ticket < run.counter);
    pthread_barrier_destroy(&run.start);
    free(run.funnel);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_leader_draws_for_its_whole_group),
        cmocka_unit_test(stalled_followers_stop_nobody),
        cmocka_unit_test(threads_get_each_ticket_once_and_in_order),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
