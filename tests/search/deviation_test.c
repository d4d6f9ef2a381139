/* The public measure of a relaxed run's error. */
#include "tests/search/checks.h"

static void check_deviation(fixture *on, rbfs_search *exact, uint32_t target, double within) {
    rbfs_search_options options = {sizeof options, .threads = 1, .within = within};
    assert_ok(rbfs_search_run(exact, 0, RBFS_NO_VERTEX, &options, &error));
    options =
        (rbfs_search_options){sizeof options, RBFS_RELAXED, 1, "treiber", 1, .within = within};
    assert_ok(rbfs_search_run(on->search, 0, target, &options, &error));
    double excess = 0, sum = 0, most = 0;
    uint32_t far = 0, missed = 0;
    for (uint32_t vertex = 0; vertex < on->graph->vertices; vertex++) {
        double found = rbfs_search_distance(on->search, vertex), truth = on->truth[vertex];
        missed += isinf(found) && truth <= within && (target == RBFS_NO_VERTEX || target == vertex);
        if (isinf(found))
            continue;
        far += found > truth;
        excess += found - truth;
        sum += truth;
        most = MAX(most, found - truth);
    }
    rbfs_deviation got = RBFS_DEVIATION_INIT;
    assert_ok(rbfs_search_deviation(on->search, target, exact, &got, &error));
    assert_true(far && (missed || target != RBFS_NO_VERTEX || within == DBL_MAX));
    assert_true(got.wrong_vertices == far + missed && got.missed_vertices == missed);
    assert_true(got.max_excess == most && fabs(got.mean_percent - 100 * excess / sum) < 1e-6);
    if (target == RBFS_NO_VERTEX)
        assert_true(isnan(got.target_percent));
    else
        assert_true(fabs(rbfs_search_distance(on->search, target) / on->truth[target] - 1 -
                         got.target_percent / 100) < 1e-9);
}

TEST(the_figures_are_those_of_the_distances) {
    for (weight_kind kind = WEIGHTS_NONE; kind <= WEIGHTS_BYTES; kind++) {
        fixture on = fixture_of(oracle_weighted(SHAPE_RANDOM, 5000, kind, false, 1));
        rbfs_search *exact;
        assert_ok(rbfs_search_create(on.graph, &exact, &error));
        check_deviation(&on, exact, RBFS_NO_VERTEX, DBL_MAX);
        check_deviation(&on, exact, RBFS_NO_VERTEX, 1.5 * on.truth[4999]);
        check_deviation(&on, exact, 4999, DBL_MAX);

        rbfs_deviation got = RBFS_DEVIATION_INIT;
        assert_int_equal(rbfs_search_deviation(exact, 4999, on.search, &got, NULL),
                         RBFS_CHECK_FAILED);
        assert_int_equal(rbfs_search_deviation(on.search, 5000, exact, &got, NULL), RBFS_INVALID);
        assert_int_equal(rbfs_search_deviation(on.search, 4999, exact, NULL, NULL), RBFS_INVALID);
        assert_int_equal(rbfs_search_deviation(on.search, 4999, NULL, &got, NULL), RBFS_INVALID);
        assert_int_equal(rbfs_search_deviation(NULL, 4999, exact, &got, NULL), RBFS_INVALID);
        assert_ok(rbfs_search_run(exact, 1, RBFS_NO_VERTEX, NULL, &error));
        assert_fails(rbfs_search_deviation(on.search, 4999, exact, &got, &error), RBFS_INVALID,
                     "same sources");
        rbfs_search_destroy(exact);
        fixture_free(&on);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_figures_are_those_of_the_distances)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
