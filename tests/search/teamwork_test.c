/* The parallelism governor, the level lock, and whether the searches are built for many cores. */
#include "base/common/spin.h"
#include "graphs/builder.h"
#include "graphs/generators/generator.h"
#include "graphs/preprocess/preprocess.h"
#include "search/governor.h"
#include "search/kernels/bitmap.h"
#include "search/worklist/worker.h"
#include "tests/search/checks.h"
#include "tests/support/heap.h"

#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static double model_time = 1;

static double model_clock(void) {
    return model_time;
}

/* Models a machine on which an arc takes a nanosecond, and a shared level takes half as long plus
 * `trip` seconds. Returns the time of many levels, divided by one worker's time for them. */
static double model_run(uint64_t width, uint64_t other_width, double trip) {
    parallelism_governor team = {0};
    governor_start(&team, 2, (governor_sensors){model_clock, never_preempted});
    double start = model_time, alone = 0;
    bool together = false;
    for (uint64_t level = 0, done = 0; level < 20000; level++) {
        uint64_t ahead = level / 10 % 2 ? other_width : width;
        bool before = together;
        together = governor_update(&team, done, ahead);
        double seconds = (double)ahead * 1e-9;
        alone += seconds;
        model_time += (together ? seconds / 2 + trip : seconds) + (together != before ? 10e-6 : 0);
        done = ahead;
    }
    return (model_time - start) / alone;
}

TEST(the_team_works_where_it_pays_and_loses_little_elsewhere) {
    assert_true(model_run(4000, 4000, 0.2e-6) < 0.6);
    assert_true(model_run(1 << 20, 10, 2e-6) < 0.6);
    for (uint64_t width = 10; width < 1 << 16; width *= 2) {
        for (int trip = 1; trip < 30; trip *= 3) {
            assert_true(model_run(width, width, trip * 1e-6) < 1.05);
            assert_true(model_run(width, 10, trip * 1e-6) < 1.05);
        }
    }
}

TEST(on_idle_cores_no_stall_keeps_the_team_from_a_wide_level) {
    parallelism_governor team = {0};
    governor_start(&team, 2, (governor_sensors){model_clock, never_preempted});
    assert_true(governor_update(&team, 0, 1 << 20));
    assert_true(governor_update(&team, 0, 1000));
    model_time += 1;
    assert_true(governor_update(&team, 1000, 1 << 20));
    assert_false(governor_update(&team, 1 << 20, 1000));
    assert_false(governor_update(&team, 1000, 1000));
    assert_true(governor_update(&team, 1000, 1 << 20));
}

static uint64_t model_preemptions;

static uint64_t count_model_preemptions(void) {
    return model_preemptions;
}

/* Every level is wide, and one worker takes `alone` seconds for it. One shared level in `period`
 * loses a time slice of 4 ms. Returns the time of many levels, divided by one worker's. */
static double model_preempted_run(double alone, uint64_t period) {
    enum { LEVELS = 5000, WIDTH = 1 << 20 };
    parallelism_governor team = {0};
    governor_start(&team, 2, (governor_sensors){model_clock, count_model_preemptions});
    double start = model_time;
    for (uint64_t level = 0; level < LEVELS; level++) {
        bool together = governor_update(&team, level ? WIDTH : 0, WIDTH);
        bool preempted = together && level % period == 0;
        model_preemptions += preempted;
        model_time += (together ? alone / 2 : alone) + (preempted ? 4e-3 : 0);
    }
    return (model_time - start) / (LEVELS * alone);
}

TEST(on_busy_cores_the_team_leaves_even_wide_levels) {
    for (int doublings = 0; doublings < 7; doublings++) {
        double alone = 0.2e-3 * (1 << doublings);
        assert_true(model_preempted_run(alone, 1) < 1.1);
        assert_true(model_preempted_run(alone, 500) < 0.6);
    }
}

/* The team takes twice as long as one worker. The first level that is timed alone is small, and
 * loses a time slice, so it makes one worker seem forty times as slow as it is. */
TEST(one_preempted_level_does_not_make_a_losing_team_seem_fast) {
    enum { LEVELS = 500, WIDTH = 1 << 20, SMALL = 100000 };
    parallelism_governor team = {0};
    governor_start(&team, 7, (governor_sensors){model_clock, count_model_preemptions});
    uint64_t shared = 0, done = 0;
    for (uint64_t level = 0, small_level = UINT64_MAX; level < LEVELS; level++) {
        small_level = shared == 3 ? MIN(small_level, level + 1) : small_level;
        uint64_t ahead = level == small_level ? SMALL : WIDTH;
        bool together = governor_update(&team, done, ahead);
        shared += together;
        model_preemptions += together;
        model_time += (double)ahead * (together ? 2e-9 : 1e-9) + (ahead == SMALL ? 4e-3 : 0);
        done = ahead;
    }
    assert_in_range(shared, 3, LEVELS / 5);
}

/* Inside a parallel region, OpenMP grants one thread of the four. */
static void search_from_inside(void *context, unsigned worker, unsigned workers) {
    (void)workers;
    if (worker)
        return;
    fixture on = fixture_on(context);
    for (rbfs_mode mode = RBFS_EXACT; mode <= RBFS_CORRECTING; mode++) {
        search_request request = request_for(on.graph, mode, 4, NULL);
        assert_true(run_checked(&on, &request) == 0);
    }
    fixture_free(&on);
}

TEST(a_search_works_with_fewer_threads_than_it_asked_for) {
    rbfs_graph *graph = oracle_graph(SHAPE_RANDOM, 40000, 1);
    thread_team *team;
    assert_ok(team_create(2, &team, &error));
    team_run(team, search_from_inside, graph);
    team_destroy(team);
    rbfs_graph_destroy(graph);
}

static void search_in_every_mode(const fixture *on) {
    for (rbfs_mode mode = RBFS_EXACT; mode <= RBFS_CORRECTING; mode++) {
        search_request request = request_for(on->graph, mode, 3, NULL);
        assert_true(run_checked(on, &request) == 0 || mode == RBFS_RELAXED);
    }
}

/* A failed assertion aborts the child, and so does the alarm if it hangs. */
static void work_in_child(const fixture *inherited) {
    alarm(120);
    assert_int_equal(setenv("CMOCKA_TEST_ABORT", "1", 1), 0);
    check_parents(inherited, &(search_request){0}); /* by the team that the parent sized */
    search_in_every_mode(inherited);
    edge_array edges = oracle_edges(SHAPE_BANDED, 40000, 2);
    rbfs_graph_options options = {sizeof options, .threads = 4};
    rbfs_graph *graph;
    assert_ok(rbfs_graph_from_edges(40000, edges.ends, edges.count, &options, &graph, &error));
    fixture fresh = fixture_of(graph);
    oracle_check_graph(graph, &edges);
    search_in_every_mode(&fresh);
    _exit(0);
}

TEST(a_forked_child_builds_and_searches) {
    fixture on = fixture_of(oracle_graph(SHAPE_RANDOM, 40000, 1));
    search_in_every_mode(&on);
    pid_t child = fork();
    if (!child)
        work_in_child(&on);
    int status = -1;
    assert_true(child > 0 && waitpid(child, &status, 0) == child);
    assert_int_equal(status, 0);
    assert_int_equal(team_size_for(3), 3);
    fixture_free(&on);
}

/* Worker 1 of 2 is driven by hand. It expands a batch at distance 1 into its bitmap, and then finds
 * that the team is leaving, or that its next item is further while worker 0 is still at 1. */
static void fill_bitmap_and_then(bool leave) {
    enum { BATCH = 64 };
    rbfs_graph *graph = oracle_graph(SHAPE_DENSE, 2000, 1);
    search_request request = request_for(graph, RBFS_RELAXED, 2, "ms");
    distance_map map = {0};
    rbfs_queue *queue;
    assert_ok(map_prepare(&map, graph, false, NULL, &error));
    assert_ok(queue_create(&request.queue, &queue, &error));
    worklist_state run = {graph,
                          &request,
                          {&map},
                          .method = expand_relaxed,
                          .pacing = &paced_by_levels,
                          .expand = worker_expand,
                          .team_wanted = true,
                          .outstanding = BATCH + 1};
    uint64_t batch[BATCH + 1];
    for (uint32_t at = 0; at <= BATCH; at++)
        batch[at] = item_of(1 + at / BATCH, at);
    worklist_worker self = {&run,
                            graph,
                            &request,
                            map.distances,
                            rbfs_queue_handle(queue, 1),
                            1,
                            .batch = batch,
                            .batch_count = BATCH + 1};
    announcement_slot slots[2];
    level_lock other;
    level_lock_init(&other, slots, 2, 0);
    level_lock_init(&self.lock, slots, 2, 1);
    other.counts.made = 2000;
    assert_true(level_lock_try_enter(&other, 1) &&
                frontier_bitmap_open(&self.bitmap, graph, MAX_BITMAP_WORDS));

    assert_int_equal(worker_step(&self), STEP_WORKED);
    assert_int_equal(self.bitmap_count, BATCH);
    run.team_wanted = !leave;
    if (leave)
        worker_run(&self);
    else
        assert_int_equal(worker_step(&self), STEP_WORKED);
    assert_true(level_lock_holds(&self.lock, 1) == !leave && !self.bitmap_count);
    assert_int_equal(map.distances[graph_list(graph, 0)[0]], 2);
    assert_int_equal(self.done, BATCH);
    if (leave)
        assert_true(!self.credit && !run.stop);
    else
        assert_int_equal(worker_step(&self), STEP_WAITING);

    free(self.found);
    frontier_bitmap_close(&self.bitmap, graph);
    rbfs_queue_destroy(queue);
    map_free(&map);
    rbfs_graph_destroy(graph);
}

TEST(a_bitmap_is_emptied_before_its_worker_moves_on) {
    fill_bitmap_and_then(true);
    fill_bitmap_and_then(false);
}

enum { PACED_WORKERS = 4, DISTANCES = 3 };

typedef struct lock_test {
    announcement_slot slots[PACED_WORKERS];
    level_lock locks[PACED_WORKERS];
    atomic_uint inside[DISTANCES];
    atomic_bool mixed;
} lock_test;

static void enter_random_distances(void *context, unsigned worker, unsigned workers) {
    lock_test *shared = context;
    random_stream random = random_start(workers, worker);
    for (int turn = 0; turn < 3000; turn++) {
        uint32_t distance = random_below(&random, DISTANCES);
        for (unsigned waited = 0; !level_lock_try_enter(&shared->locks[worker], distance);)
            spin_then_yield(&waited, 0);
        shared->inside[distance]++;
        if (turn % 16 == 0)
            (void)sched_yield();
        if (shared->inside[(distance + 1) % DISTANCES] ||
            shared->inside[(distance + 2) % DISTANCES])
            shared->mixed = true;
        shared->inside[distance]--;
    }
    level_lock_leave(&shared->locks[worker]);
}

TEST(paced_workers_are_never_at_two_distances) {
    static lock_test shared;
    for (unsigned at = 0; at < PACED_WORKERS; at++)
        level_lock_init(&shared.locks[at], shared.slots, PACED_WORKERS, at);
    level_lock *near = &shared.locks[0], *far = &shared.locks[1], *late = &shared.locks[2];
    assert_true(level_lock_try_enter(far, 5));
    assert_false(level_lock_try_enter(near, 4));
    assert_false(level_lock_try_enter(late, 5)); /* the nearer one is waiting */
    assert_false(level_lock_try_enter(far, 6));
    assert_true(level_lock_try_enter(near, 4));
    for (unsigned at = 0; at < PACED_WORKERS; at++)
        level_lock_leave(&shared.locks[at]);

    thread_team *team;
    assert_ok(team_create(PACED_WORKERS, &team, &error));
    team_run(team, enter_random_distances, &shared);
    team_destroy(team);
    assert_false(shared.mixed);
}

enum { MANY = 64 };

/* The start of alpha, with levels as wide as its own, among `vertices` in all. */
static rbfs_graph *alpha_among(uint32_t vertices) {
    edge_source *source;
    rbfs_graph *graph;
    assert_ok(generator_create("stride:vertices=250000:degree=12", (edge_kind){0}, false, &source,
                               NULL, &error));
    edge_store store;
    assert_ok(edge_store_init(&store, (edge_kind){0}, 1, &error));
    assert_ok(edges_transfer(&(task_context){0}, "", source, &store.sink, &error));
    assert_ok(graph_build(&(task_context){0}, &store, vertices, NULL, &graph, &error));
    assert_ok(graph_preprocess(&graph, NULL, &error));
    edge_store_free(&store);
    source->destroy(source);
    return graph;
}

static int64_t resident_bytes(void) {
    char line[128] = "", *second;
    FILE *file = fopen("/proc/self/statm", "r");
    REQUIRE(file && fgets(line, sizeof line, file) && !fclose(file), "cannot read statm");
    (void)strtoll(line, &second, 10);
    return strtoll(second, NULL, 10) * getpagesize();
}

typedef struct footprint {
    int64_t held, touched;
} footprint;

/* On few cores, real threads take from a queue as the system runs them, so those are simulated. */
static footprint search_with_many(const rbfs_graph *graph, rbfs_mode mode) {
    rbfs_search *search;
    search_outcome outcome;
    assert_ok(rbfs_search_create(graph, &search, &error));
    search_request request = request_for(graph, mode, MANY, NULL);
    request.simulate = mode != RBFS_EXACT;
    footprint before = {heap_live_bytes(), resident_bytes()};
    assert_ok(search_run(search, &request, &outcome, &error));
    footprint used = {heap_live_bytes() - before.held, resident_bytes() - before.touched};
    assert_int_equal(outcome.workers, MANY);
    assert_true(outcome.min_expanded > outcome.expanded / MANY / 4);
    rbfs_search_destroy(search);
    return used;
}

TEST(sixty_four_workers_all_expand_and_none_pays_for_the_whole_graph) {
    REQUIRE(!setenv("HWLOC_SYNTHETIC", "pack:2 [numa] core:32 pu:1", 1), "cannot set the topology");
    rbfs_graph *small = alpha_among(250000), *large = alpha_among(1 << 22);
    for (rbfs_mode mode = RBFS_EXACT; mode <= RBFS_RELAXED; mode++) {
        footprint usual = search_with_many(small, mode), padded = search_with_many(large, mode);
        assert_true(padded.held / MANY < (int64_t)frontier_bitmap_bytes(large) + (256 << 10));
        /* If each worker read one bit for every vertex, that would touch four times as much. */
        assert_true(padded.touched - usual.touched < MANY * (int64_t)(large->vertices / 32));
    }
    assert_int_equal(frontier_bitmap_bytes(&(rbfs_graph){.vertices = MAX_VERTICES}), 4 << 20);
    rbfs_graph_destroy(small);
    rbfs_graph_destroy(large);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_team_works_where_it_pays_and_loses_little_elsewhere),
        cmocka_unit_test(on_idle_cores_no_stall_keeps_the_team_from_a_wide_level),
        cmocka_unit_test(on_busy_cores_the_team_leaves_even_wide_levels),
        cmocka_unit_test(one_preempted_level_does_not_make_a_losing_team_seem_fast),
        cmocka_unit_test(a_search_works_with_fewer_threads_than_it_asked_for),
        cmocka_unit_test(a_forked_child_builds_and_searches),
        cmocka_unit_test(a_bitmap_is_emptied_before_its_worker_moves_on),
        cmocka_unit_test(paced_workers_are_never_at_two_distances),
        cmocka_unit_test(sixty_four_workers_all_expand_and_none_pays_for_the_whole_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
