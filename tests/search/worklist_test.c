/* The searches over every queue, in every setting. */
#include "search/worklist/worker.h"
#include "tests/queues/subjects.h"
#include "tests/search/checks.h"

static void check_subject(const fixture *on, const subject *tested, unsigned threads,
                          uint64_t seed) {
    static const size_t batches[] = {1, 7, 256, 0 /* paced */, 2};
    search_request request = request_for(on->graph, RBFS_RELAXED, threads, NULL);
    request.queue = subject_plan(tested, threads, seed);
    if (batches[seed % COUNT_OF(batches)])
        run_unpaced(&request, batches[seed % COUNT_OF(batches)]);
    else /* so small a graph would not wake the team */
        request.simulate = threads > 1;
    request.plain = request.batch == 1 && seed % 2;
    request.target = seed % 4 ? RBFS_NO_VERTEX : (uint32_t)seed * 7919 % on->graph->vertices;
    bool strict =
        tested->type->order == ORDER_FIFO && !queue_plan_bound(&request.queue, request.batch);
    double excess = run_checked(on, &request);
    REQUIRE(excess == 0 || !strict || threads > 1, "%s is strict, but gave an error", tested->spec);
    request.mode = RBFS_CORRECTING;
    run_checked(on, &request);
}

/* All settings run at 1 and 2 threads; at more, which is slow to start, each row's defaults do. */
TEST(every_queue_reaches_the_right_vertices) {
    static const unsigned thread_counts[] = {1, 2, 8, 72};
    const subject *list;
    size_t count = subjects_list(&list);
    for (graph_shape shape = 0; shape <= SHAPE_ISLANDS; shape++) {
        fixture on = fixture_of(oracle_graph(shape, 300, 1));
        for (size_t team = 0; team < COUNT_OF(thread_counts); team++)
            for (size_t at = 0; at < count; at++)
                if (thread_counts[team] <= 2 || !list[at].segment_items)
                    check_subject(&on, &list[at], thread_counts[team], at + team + shape);
        fixture_free(&on);
    }
}

TEST(wide_frontiers_work_with_every_kind_of_vector) {
    for (graph_shape shape = SHAPE_BANDED; shape < SHAPE_COUNT; shape++) {
        fixture on = fixture_of(oracle_graph(shape, shape == SHAPE_DENSE ? 8000 : 40000, 2));
        for (unsigned kind = 0; kind < 8; kind++) {
            unsigned threads = kind % 2 ? 4 : 1;
            search_request request = request_for(on.graph, RBFS_RELAXED, threads, "tswd:depth=100");
            request.vectors = kind / 2 % 2 ? vector_best() : VECTOR_PORTABLE;
            request.max_bitmap_words = kind % 3 ? MAX_BITMAP_WORDS : 4 * BLOCK_WORDS;
            if (kind >= 4)
                run_unpaced(&request, 256);
            assert_true(run_checked(&on, &request) == 0 || threads > 1);
            request.target = on.graph->vertices / 2;
            run_checked(&on, &request);
        }
        fixture_free(&on);
    }
}

/* Each level's own ids lie close together, so it goes into the bitmap. In every other level the
 * neighbours wrap around the bitmap, and in the rest some of them do not fit in it. */
TEST(neighbours_may_wrap_around_the_bitmap_or_not_fit_in_it) {
    enum { LEVEL = 1500, LEVELS = 12, FAR = LEVEL * (LEVELS + 8), DEGREE = 12 };
    uint32_t *ends = must_allocate(2 * (DEGREE + 1) * LEVEL * LEVELS, sizeof *ends), *end = ends;
    random_stream random = random_start(5, 0);
    for (uint32_t vertex = 1; vertex < LEVEL * LEVELS; vertex++) {
        for (int arc = 0; arc < DEGREE; arc++) {
            *end++ = vertex;
            *end++ =
                vertex < LEVEL ? 0 : (vertex / LEVEL - 1) * LEVEL + random_below(&random, LEVEL);
        }
        *end++ = vertex;
        *end++ = vertex % (2 * LEVEL) == LEVEL / 2 ? FAR + vertex / LEVEL : vertex;
    }
    rbfs_graph *graph;
    assert_ok(
        rbfs_graph_from_edges(FAR + LEVELS, ends, (size_t)(end - ends) / 2, NULL, &graph, &error));
    free(ends);
    fixture on = fixture_of(graph);
    for (int kind = 0; kind < 3; kind++) {
        search_request request = request_for(on.graph, kind ? RBFS_RELAXED : RBFS_EXACT, 1, NULL);
        request.max_bitmap_words = 4 * BLOCK_WORDS;
        if (kind == 2)
            run_unpaced(&request, 256);
        assert_true(run_checked(&on, &request) == 0);
    }
    fixture_free(&on);
}

TEST(the_team_may_join_and_leave_over_any_queue) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 25000, 3));
    for (size_t at = 0; rbfs_queue_name(at); at++) {
        rbfs_mode mode = at % 3 ? RBFS_RELAXED : RBFS_CORRECTING;
        search_request request = request_for(on.graph, mode, 3, rbfs_queue_name(at));
        request.mode = request.queue.type->order == ORDER_LIFO ? RBFS_RELAXED : mode;
        request.sensors.clock = erratic_clock;
        request.paced = true;
        run_checked(&on, &request);
    }
    fixture_free(&on);
}

/* A lone worker bypasses the queue while the frontier is small, unless it was given a batch. */
TEST(a_thin_search_stops_at_its_target) {
    fixture on = fixture_of(oracle_graph(SHAPE_PATH, 20000, 0));
    search_request request = request_for(on.graph, RBFS_RELAXED, 2, NULL);
    assert_true(run_checked(&on, &request) == 0);
    request.target = 10000;
    run_checked(&on, &request);
    assert_int_equal(rbfs_search_distances(on.search)[10001], RBFS_UNREACHED);
    fixture_free(&on);
}

/* A band, in which the team is at work, leads to a random graph, whose levels explode. */
static rbfs_graph *band_then_random(uint64_t seed) {
    enum { BAND = 8000, RANDOM = 20000, DEGREE = 10, REACH = 1000 };
    size_t count = (size_t)DEGREE * (BAND + RANDOM);
    uint32_t *ends = must_allocate(2 * count, sizeof *ends);
    random_stream random = random_start(seed, 0);
    for (size_t at = 0; at < count; at++) {
        uint32_t from = ends[2 * at] = (uint32_t)(at / DEGREE);
        ends[2 * at + 1] = from < BAND ? MIN(from + random_below(&random, REACH), BAND + from % 200)
                                       : BAND + random_below(&random, RANDOM);
    }
    rbfs_graph *graph;
    rbfs_graph_options options = {sizeof options, .directed = seed % 2};
    assert_ok(rbfs_graph_from_edges(BAND + RANDOM, ends, count, &options, &graph, &error));
    free(ends);
    return graph;
}

TEST(exploding_levels_bypass_the_queue_unless_it_is_being_studied) {
    for (unsigned seed = 0; seed < 4; seed++) {
        fixture on = fixture_of(band_then_random(seed));
        search_request request = request_for(on.graph, RBFS_RELAXED, 1 + seed % 3,
                                             seed % 3 == 2 ? "tswd:depth=4" : NULL);
        search_outcome outcome;
        run_counted(&on, &request, &outcome);
        assert_in_range(outcome.queued, 1, outcome.expanded / 2);
        request.queue_only = true;
        run_counted(&on, &request, &outcome);
        assert_int_equal(outcome.queued, outcome.expanded);
        request.queue_only = false;
        request.mode = RBFS_CORRECTING; /* whose stragglers the other driver could not correct */
        run_counted(&on, &request, &outcome);
        assert_int_equal(outcome.queued, outcome.expanded);
        request.mode = RBFS_RELAXED;
        for (uint32_t round = 0; round < 4; round++) {
            request.sensors.clock = round % 2 ? erratic_clock : still_clock;
            request.target = round < 2 ? 27999 - round : RBFS_NO_VERTEX;
            request.within = round < 2 ? INFINITY : on.truth[27999] + 2 - round;
            run_checked(&on, &request);
        }
        fixture_free(&on);
    }
}

TEST(a_full_queue_loses_nothing) {
    fixture on = fixture_of(oracle_graph(SHAPE_DENSE, 3000, 3));
    for (rbfs_mode mode = RBFS_RELAXED; mode <= RBFS_CORRECTING; mode++) {
        search_request request = request_for(on.graph, mode, 3, "blockfifo:capacity=1:block=2");
        run_checked(&on, &request);
        search_request plain = request;
        run_unpaced(&plain, 1);
        plain.plain = true;
        run_checked(&on, &plain);
        plain.simulate = plain.overlap = true;
        run_checked(&on, &plain);
        request.sensors.clock = erratic_clock;
        request.paced = true;
        run_checked(&on, &request);
    }
    fixture_free(&on);
}

TEST(a_simulation_repeats_by_its_seed) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 20000, 4));
    search_request request = request_for(on.graph, RBFS_RELAXED, 72, "2dd:depth=57");
    request.simulate = true;
    run_unpaced(&request, 1);
    double first = run_checked(&on, &request);
    assert_true(first > 0);
    assert_true(run_checked(&on, &request) == first);
    request.queue.seed++;
    assert_true(run_checked(&on, &request) != first);
    request.batch = 64;
    run_checked(&on, &request);
    fixture_free(&on);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_queue_reaches_the_right_vertices),
        cmocka_unit_test(wide_frontiers_work_with_every_kind_of_vector),
        cmocka_unit_test(neighbours_may_wrap_around_the_bitmap_or_not_fit_in_it),
        cmocka_unit_test(the_team_may_join_and_leave_over_any_queue),
        cmocka_unit_test(a_thin_search_stops_at_its_target),
        cmocka_unit_test(exploding_levels_bypass_the_queue_unless_it_is_being_studied),
        cmocka_unit_test(a_full_queue_loses_nothing),
        cmocka_unit_test(a_simulation_repeats_by_its_seed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
