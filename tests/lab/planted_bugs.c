/* The check must find bugs that are planted in our own queues. It runs with the library of
 * planted_bugs.cmake in place of the embedded one, and with the default seed. */
#include "base/common/clock.h"
#include "lab/embedded.h"
#include "lab/process.h"
#include "tests/support/test.h"

#include <rbfs/check.h>

#include <fcntl.h>
#include <unistd.h>

/* The limit is a count, so that a slow machine passes too. It takes a few seconds to reach. */
enum { MAX_SCHEDULES = 50000, GIVE_UP_SECONDS = 120 };

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp): the linker sets the name
span __wrap_embedded_library(void);
span __wrap_embedded_library(void) {
    static buffer image;
    if (!image.length) {
        int file = open(LIBRARY, O_RDONLY);
        REQUIRE(file >= 0 && read_whole(file, &image) && !close(file), "cannot read " LIBRARY);
    }
    return (span){image.bytes, image.length};
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static bool has_channel;

static rbfs_check *run_check(const char *bug, const char *queue, uint64_t seed, double seconds) {
    assert_int_equal(setenv("RBFS_PLANTED_BUG", bug, 1), 0);
    rbfs_check_options options = {sizeof options, seconds, seed, .channel = has_channel};
    rbfs_check *check;
    assert_ok(rbfs_check_run(queue, &options, &check, &error));
    return check;
}

/* Returns the check. The same seed must find nothing without the bug. */
static rbfs_check *expect(const char *bug, const char *queue, const char *faults,
                          const char *file) {
    double start = clock_seconds();
    rbfs_check *check = run_check(bug, queue, 1, GIVE_UP_SECONDS);
    const char *fault = rbfs_check_fault(check), *report = rbfs_check_report(check);
    REQUIRE(fault && strstr(faults, fault) && strstr(report, file), "found %s: %s",
            fault ? fault : "nothing", report);
    print_message("%s after %d schedules and %.2f s\n", fault, (int)rbfs_check_schedules(check),
                  clock_seconds() - start);
    assert_in_range(rbfs_check_schedules(check), 1, MAX_SCHEDULES);
    rbfs_check *sound = run_check("0", queue, rbfs_check_seed(check), 1e-3);
    assert_null(rbfs_check_fault(sound));
    rbfs_check_destroy(sound);

    return check;
}

TEST(tswd_reports_empty_after_one_scan) {
    rbfs_check *check = expect("1", "tswd", "false empty", "tswd_lane.");
    rbfs_check *replay = run_check("1", "tswd", rbfs_check_seed(check), GIVE_UP_SECONDS);
    assert_int_equal(rbfs_check_seed(replay), rbfs_check_seed(check));
    assert_string_equal(rbfs_check_report(replay), rbfs_check_report(check));
    rbfs_check_destroy(replay);
    rbfs_check_destroy(check);
}

TEST(tswd_reads_the_put_window_after_its_scan) {
    rbfs_check_destroy(expect("2", "tswd", "broken bound", "tswd"));
}

TEST(a_hazard_pointer_is_stored_with_release) {
    rbfs_check_destroy(expect("3", "tswd", "use after free", "store buffer"));
}

TEST(lcrq_unlinks_a_ring_without_a_second_try) {
    rbfs_check_destroy(expect("4", "lcrq", "lost item", "segment.h:"));
}

TEST(a_hazard_pointer_is_not_checked_again) {
    rbfs_check_destroy(expect("5", "tswd", "use after free", "tswd_lane.c:"));
    rbfs_check_destroy(expect("6", "ms", "use after free, data race", "ms_lane."));
}

static void expect_in_channel(const char *bug, const char *faults, const char *words) {
    has_channel = true;
    rbfs_check_destroy(expect(bug, "tswd", faults, words));
    has_channel = false;
}

TEST(a_waiter_checks_the_channel_before_it_announces_itself) {
    expect_in_channel("7", "lost wake-up", "event_count.c:");
}

TEST(closing_wakes_no_sender) {
    expect_in_channel("8", "deadlock", "still sleeps after the channel has been closed");
}

TEST(a_send_does_not_look_for_a_close_after_taking_its_place) {
    expect_in_channel("9", "race with close", "but a later one still got item");
}

TEST(credit_is_granted_without_a_cas) {
    expect_in_channel("10", "capacity overrun", "but its capacity is");
}

TEST(an_idle_port_keeps_its_credit) {
    expect_in_channel("11", "false full, hang", "under a channel");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(tswd_reports_empty_after_one_scan),
        cmocka_unit_test(tswd_reads_the_put_window_after_its_scan),
        cmocka_unit_test(a_hazard_pointer_is_stored_with_release),
        cmocka_unit_test(lcrq_unlinks_a_ring_without_a_second_try),
        cmocka_unit_test(a_hazard_pointer_is_not_checked_again),
        cmocka_unit_test(a_waiter_checks_the_channel_before_it_announces_itself),
        cmocka_unit_test(closing_wakes_no_sender),
        cmocka_unit_test(a_send_does_not_look_for_a_close_after_taking_its_place),
        cmocka_unit_test(credit_is_granted_without_a_cas),
        cmocka_unit_test(an_idle_port_keeps_its_credit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
