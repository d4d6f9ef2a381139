/* A simulated search shows a queue's rank error, and the loop adds none of its own. */
#include "tests/queues/subjects.h"
#include "tests/search/checks.h"

static search_request simulation(const fixture *on, const char *spec, size_t batch) {
    search_request request = request_for(on->graph, RBFS_RELAXED, 24, spec);
    request.simulate = request.measures_rank_error = true;
    run_unpaced(&request, batch);
    return request;
}

static rank_error_summary ranks_of(const fixture *on, const search_request *request) {
    search_outcome outcome;
    assert_ok(search_run(on->search, request, &outcome, &error));
    return outcome.rank_error;
}

/* A run that measures the rank error fails by itself if that exceeds the bound. */
TEST(every_queue_keeps_its_bound_in_either_loop) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 1200, 5));
    const subject *list;
    for (size_t at = 0, count = subjects_list(&list); at < count; at++) {
        search_request request = simulation(&on, NULL, at % 3 ? 1 : 4);
        request.queue = subject_plan(&list[at], 24, at);
        request.plain = at % 3 == 1;
        request.overlap = at % 2;
        run_checked(&on, &request);
    }
    fixture_free(&on);
}

TEST(no_call_is_longer_than_the_batch) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 10000, 6));
    for (size_t batch = 1; batch <= 3; batch++) {
        search_request request = simulation(&on, "lru", batch);
        rank_error_summary ranks = ranks_of(&on, &request);
        assert_in_range(ranks.max, 1, (2 * batch - 1) * 23);
        assert_true(ranks.dequeues > 9000);
    }
    fixture_free(&on);
}

TEST(a_false_bound_fails_the_search) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 3000, 7));
    search_request request = simulation(&on, "dcbo", 1);
    queue_type boastful = *request.queue.type;
    boastful.bound = strict_bound;
    request.queue.type = &boastful;
    search_outcome outcome;
    assert_fails(search_run(on.search, &request, &outcome, &error), RBFS_CHECK_FAILED,
                 "over its bound of 0");
    fixture_free(&on);
}

TEST(a_strict_queue_errs_only_if_workers_hold_items) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 20000, 4));
    search_request request = simulation(&on, "ms", 1);
    request.plain = true;
    assert_true(run_checked(&on, &request) == 0);
    request.overlap = true;
    assert_true(run_checked(&on, &request) > 0);
    assert_int_equal(ranks_of(&on, &request).max, 0);
    fixture_free(&on);
}

TEST(choices_go_stale_under_overlap) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 20000, 4));
    search_request request = simulation(&on, "dcbo:d=64", 1);
    request.plain = true;
    double fresh = ranks_of(&on, &request).mean;
    request.overlap = true;
    assert_true(ranks_of(&on, &request).mean > 1.2 * fresh);
    fixture_free(&on);
}

static bool count_check(void *checks) {
    ++*(size_t *)checks;
    return false;
}

/* A worker asks whether it is cancelled after a fixed number of expansions and steps, including the
 * steps in which it only waits. So the number of those checks measures the whole effort. */
static size_t effort_when_paced(const fixture *on, const char *spec) {
    size_t checks = 0;
    search_request request = request_for(on->graph, RBFS_RELAXED, 8, spec);
    assert_true(request.paced);
    request.simulate = true;
    request.cancelled = count_check;
    request.context = &checks;
    run_checked(on, &request);
    return checks;
}

TEST(pacing_any_fifo_queue_takes_about_the_effort_of_a_strict_one) {
    fixture on = fixture_of(oracle_graph(SHAPE_BANDED, 60000, 4));
    size_t strict = effort_when_paced(&on, "ms");
    const queue_type *type;
    for (size_t at = 0; (type = queue_type_at(at)); at++)
        if (type->order == ORDER_FIFO && !type->bound)
            assert_in_range(effort_when_paced(&on, type->name), 1, 3 * strict);
    fixture_free(&on);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_queue_keeps_its_bound_in_either_loop),
        cmocka_unit_test(no_call_is_longer_than_the_batch),
        cmocka_unit_test(a_false_bound_fails_the_search),
        cmocka_unit_test(a_strict_queue_errs_only_if_workers_hold_items),
        cmocka_unit_test(choices_go_stale_under_overlap),
        cmocka_unit_test(pacing_any_fifo_queue_takes_about_the_effort_of_a_strict_one),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
