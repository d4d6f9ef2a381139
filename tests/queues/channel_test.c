/* Channels over every queue: against a plain model on one thread, and then on real threads. The
 * schedules that real threads seldom take are left to `rbfs check --channel`. */
#include "base/common/clock.h"
#include "lab/history/channel_calls.h"
#include "tests/queues/subjects.h"
#include "tests/support/heap.h"
#include "tests/support/test.h"

#include <pthread.h>

static rbfs_channel *create(const char *spec, uint64_t capacity, unsigned workers) {
    rbfs_channel *channel;
    rbfs_channel_options options = {sizeof options, spec, .workers = workers};
    assert_ok(rbfs_channel_create(capacity, &options, &channel, &error));
    return channel;
}

static rbfs_port *open_port(rbfs_channel *channel) {
    rbfs_port *port;
    assert_int_equal(rbfs_port_open(channel, &port), RBFS_OK);
    return port;
}

static uint64_t draw_value(random_stream *random) {
    const uint64_t edges[] = {0, FIRST_BOXED - 1, FIRST_BOXED, RBFS_ITEM_MAX + 1, UINT64_MAX};
    return random_below(random, 4) ? random_next(random) : edges[random_below(random, 5)];
}

enum { MAX_BATCH = 300, PORTS = 7 };

/* What a channel should hold, as a count and a sum of hashes. */
typedef struct model {
    uint64_t capacity, held, hashes;
    bool closed;
} model;

static void send_like_model(rbfs_port *port, model *self, size_t count, random_stream *random) {
    uint64_t items[MAX_BATCH] = {0};
    for (size_t at = 0; at < count; at++)
        items[at] = draw_value(random);
    size_t sent, fitting = self->closed ? 0 : MIN(count, self->capacity - self->held);
    assert_int_equal(rbfs_send_batch(port, items, count, &sent, RBFS_NO_WAIT),
                     self->closed      ? RBFS_CLOSED
                     : fitting < count ? RBFS_FULL
                                       : RBFS_OK);
    assert_int_equal(sent, fitting);
    for (size_t at = 0; at < sent; at++)
        self->hashes += random_mix(items[at]);
    self->held += sent;
}

static void receive_like_model(rbfs_port *port, model *self, size_t most) {
    uint64_t items[MAX_BATCH];
    size_t count;
    assert_int_equal(rbfs_receive_batch(port, items, most, &count, RBFS_NO_WAIT),
                     self->held     ? RBFS_OK
                     : self->closed ? RBFS_CLOSED
                                    : RBFS_EMPTY);
    assert_in_range(count, self->held > 0, MIN(most, self->held));
    for (size_t at = 0; at < count; at++)
        self->hashes -= random_mix(items[at]);
    self->held -= count;
}

static void discard_from_model(void *context, uint64_t item) {
    ((model *)context)->hashes -= random_mix(item);
    ((model *)context)->held--;
}

static void follow_model(const char *spec, uint64_t capacity) {
    enum { CALLS = 300 };
    random_stream random = random_start(capacity, 0);
    int64_t before = heap_live_bytes();
    model expected = {capacity ? capacity : UINT64_MAX};
    rbfs_channel *channel;
    rbfs_channel_options options = {sizeof options, spec, 1, 4, discard_from_model, &expected};
    assert_ok(rbfs_channel_create(capacity, &options, &channel, &error));
    rbfs_port *ports[PORTS] = {0};
    for (unsigned call = 0; call < CALLS; call++) {
        rbfs_port **port = &ports[random_below(&random, PORTS)];
        if (!*port || !random_below(&random, 8)) {
            rbfs_port_drop(*port);
            *port = open_port(channel);
        }
        size_t count = 1 + random_below(&random, random_below(&random, 8) ? 3 : MAX_BATCH);
        if (random_below(&random, 2))
            send_like_model(*port, &expected, count, &random);
        else
            receive_like_model(*port, &expected, count);
        if ((expected.closed = call >= CALLS - 20))
            rbfs_channel_close(channel);
    }
    rbfs_channel_destroy(channel);
    REQUIRE(!expected.held && !expected.hashes, "%s lost or changed an item", spec);
    assert_int_equal(heap_live_bytes(), before);
}

TEST(a_channel_holds_exactly_its_capacity_of_any_values_through_any_ports) {
    const uint64_t capacities[] = {1, 2, 7, 1000, 0};
    for (size_t at = 0; rbfs_queue_name(at); at++)
        for (size_t size = 0; size < COUNT_OF(capacities); size++)
            follow_model(rbfs_queue_name(at), capacities[size]);
}

static const char *check_history(const subject *tested) {
    scenario plan = {4,
                     true,
                     40,
                     3,
                     50,
                     random_mix(strlen(tested->spec)),
                     .small_items = true,
                     .longest_wait = 3e-4};
    queue_plan over = subject_plan(tested, plan.workers, 1);
    plan.channel_capacity = channel_adapt_plan(&over, 1 + plan.seed % 5);
    return subject_check_history(tested, plan);
}

TEST(histories_on_real_threads_are_sound) {
    subjects_check_all(check_history);
}

enum { SIDE = 6, ITEMS_PER_SENDER = 5000 };

typedef struct party {
    rbfs_channel *channel;
    uint64_t number, count;
    bool is_out_of_order;
    rbfs_status end;
    pthread_t thread;
} party;

static void *send_numbers(void *argument) {
    party *self = argument;
    rbfs_port *port;
    self->end = rbfs_port_open(self->channel, &port);
    while (self->end == RBFS_OK && self->count < ITEMS_PER_SENDER) {
        self->end = rbfs_send(port, self->number << 61 | (self->count + 1), RBFS_FOREVER);
        self->count += self->end == RBFS_OK;
    }
    rbfs_port_drop(port);
    return NULL;
}

static void *receive_numbers(void *argument) {
    party *self = argument;
    rbfs_port *port;
    uint64_t last[SIDE] = {0}, item;
    self->end = rbfs_port_open(self->channel, &port);
    while (self->end == RBFS_OK && !(self->end = rbfs_receive(port, &item, RBFS_FOREVER))) {
        self->is_out_of_order |= item <= last[item >> 61];
        last[item >> 61] = item;
        self->count++;
    }
    rbfs_port_drop(port);
    return NULL;
}

static void start(party *side, rbfs_channel *channel, void *(*run)(void *)) {
    for (unsigned at = 0; at < SIDE; at++) {
        side[at] = (party){channel, at};
        assert_int_equal(pthread_create(&side[at].thread, NULL, run, &side[at]), 0);
    }
}

/* Returns the items that the side has moved. */
static uint64_t join(party *side, rbfs_status end) {
    uint64_t count = 0;
    for (party *each = side; each < side + SIDE; each++) {
        assert_int_equal(pthread_join(each->thread, NULL), 0);
        assert_true(each->end == end && !each->is_out_of_order);
        count += each->count;
    }
    return count;
}

TEST(a_pool_gets_every_item_in_the_order_of_its_sender) {
    const uint64_t capacities[] = {1, 100, 0};
    for (size_t at = 0; at < 2 * COUNT_OF(capacities); at++) {
        rbfs_channel *channel = create(NULL, capacities[at / 2], at % 2 ? 4 : 0);
        party senders[SIDE], receivers[SIDE];
        start(receivers, channel, receive_numbers);
        start(senders, channel, send_numbers);
        assert_int_equal(join(senders, RBFS_OK), SIDE * ITEMS_PER_SENDER);
        rbfs_channel_close(channel);
        assert_int_equal(join(receivers, RBFS_CLOSED), SIDE * ITEMS_PER_SENDER);
        rbfs_channel_destroy(channel);
    }
}

static void wait_for_sleepers(event_count *event) {
    while (event->announcements < SIDE)
        (void)sched_yield();
}

TEST(waiting_threads_go_to_sleep_and_a_close_wakes_them) {
    rbfs_channel *full = create(NULL, 3, 0), *empty = create(NULL, 3, 0);
    party senders[SIDE], receivers[SIDE];
    start(senders, full, send_numbers);
    start(receivers, empty, receive_numbers);
    wait_for_sleepers(&full->senders);
    wait_for_sleepers(&empty->receivers);
    rbfs_channel_close(full);
    rbfs_channel_close(empty);
    assert_int_equal(join(senders, RBFS_CLOSED), 3);
    assert_int_equal(join(receivers, RBFS_CLOSED), 0);
    rbfs_channel_destroy(full);
    rbfs_channel_destroy(empty);
}

TEST(a_timeout_never_ends_early) {
    rbfs_channel *channel = create(NULL, 1, 0);
    rbfs_port *port = open_port(channel);
    const double timeouts[] = {-1, NAN, 0, 1e-9, 1e-5, 3e-3};
    for (const double *timeout = timeouts; timeout < timeouts + COUNT_OF(timeouts); timeout++) {
        uint64_t item, items[] = {5, 6};
        size_t sent;
        double start = clock_seconds();
        assert_int_equal(rbfs_receive(port, &item, *timeout), RBFS_EMPTY);
        assert_int_equal(rbfs_send_batch(port, items, 2, &sent, *timeout), RBFS_FULL);
        assert_false(clock_seconds() - start < 2 * *timeout);
        assert_true(sent == 1 && rbfs_receive(port, &item, 1e300) == RBFS_OK && item == 5);
    }
    rbfs_channel_destroy(channel);
}

TEST(a_reserved_place_outlasts_a_close) {
    rbfs_channel *channel = create(NULL, 2, 0);
    rbfs_port *first = open_port(channel), *second = open_port(channel),
              *third = open_port(channel);
    uint64_t item;
    assert_true(!rbfs_reserve(first, 0) && !rbfs_reserve(first, 0) && !rbfs_reserve(second, 0));
    assert_int_equal(rbfs_send(third, 1, RBFS_NO_WAIT), RBFS_FULL);
    rbfs_channel_close(channel);
    rbfs_port_drop(second);
    assert_int_equal(rbfs_receive(third, &item, RBFS_NO_WAIT), RBFS_EMPTY);
    assert_int_equal(rbfs_send(first, 7, RBFS_NO_WAIT), RBFS_OK);
    assert_int_equal(rbfs_send(first, 8, RBFS_NO_WAIT), RBFS_CLOSED);
    assert_true(rbfs_receive(third, &item, RBFS_FOREVER) == RBFS_OK && item == 7);
    assert_int_equal(rbfs_receive(third, &item, RBFS_FOREVER), RBFS_CLOSED);
    rbfs_channel_destroy(channel);
}

TEST(ports_cost_by_how_many_are_open_at_once) {
    enum { MANY = 3000 };
    int64_t before = heap_live_bytes();
    rbfs_channel *channel = create(NULL, 0, 64);
    for (uint64_t item = 0; item < MANY; item++) {
        rbfs_port *port = open_port(channel);
        assert_int_equal(rbfs_send(port, ~item, RBFS_NO_WAIT), RBFS_OK);
        rbfs_port_drop(port);
    }
    assert_in_range(heap_live_bytes() - before, 1, 160 << 10);
    for (uint64_t expected = 0, item; expected < MANY; expected++)
        assert_true(rbfs_receive(open_port(channel), &item, 0) == RBFS_OK && item == ~expected);
    rbfs_channel_destroy(channel);
    assert_int_equal(heap_live_bytes(), before);
}

/* Every allocation in turn fails. A failed send must give its place back. */
TEST(a_lack_of_memory_loses_no_item_and_no_place) {
    enum { CAPACITY = 5000 };
    int64_t before = heap_live_bytes(), successes = 0;
    for (bool failed = true; failed; successes++) {
        heap_fail_after(successes, false);
        rbfs_channel *channel;
        rbfs_port *ports[2];
        while (rbfs_channel_create(CAPACITY, NULL, &channel, NULL) != RBFS_OK)
            assert_null(channel);
        for (size_t at = 0; at < 2; at++)
            while (rbfs_port_open(channel, &ports[at]) != RBFS_OK)
                assert_null(ports[at]);
        uint64_t sent = 0, item;
        for (rbfs_status status; (status = rbfs_send(ports[1], ~sent, 0)) != RBFS_FULL;)
            sent += status == RBFS_OK;
        failed = heap_stop_failing();
        assert_int_equal(sent, CAPACITY);
        for (uint64_t at = 0; at < sent; at++)
            assert_true(rbfs_receive(ports[0], &item, 0) == RBFS_OK && item == ~at);
        rbfs_channel_destroy(channel);
        assert_int_equal(heap_live_bytes(), before);
    }
    assert_true(successes > 15);
}

TEST(boxes_are_aligned_and_outlive_their_channel) {
    int64_t before = heap_live_bytes();
    rbfs_channel *channel = create(NULL, 0, 0);
    rbfs_port *port = open_port(channel);
    unsigned char *boxes[RBFS_BOX_MAX_BYTES + 1];
    for (size_t size = 0; size <= RBFS_BOX_MAX_BYTES; size++) {
        assert_int_equal(rbfs_send(port, UINT64_MAX, 0), RBFS_OK);
        boxes[size] = rbfs_box_create(port, size);
        REQUIRE(boxes[size] && (uintptr_t)boxes[size] % RBFS_BOX_ALIGNMENT == 0, "a bad box");
        memset(boxes[size], (int)size, size);
    }
    assert_null(rbfs_box_create(port, RBFS_BOX_MAX_BYTES + 1));
    rbfs_channel_destroy(channel);
    for (size_t size = 0; size <= RBFS_BOX_MAX_BYTES; size++) {
        assert_true(!size || (boxes[size][0] == size % 256 && boxes[size][size - 1] == size % 256));
        rbfs_box_destroy(NULL, boxes[size]);
    }
    assert_int_equal(heap_live_bytes(), before);
}

TEST(wrong_arguments_are_refused) {
    rbfs_channel *channel;
    rbfs_channel_options options = {sizeof options, "tsdw"};
    assert_fails(rbfs_channel_create(1, &options, &channel, &error), RBFS_INVALID, "unknown queue");
    options = (rbfs_channel_options){sizeof options, .workers = 5000};
    assert_fails(rbfs_channel_create(1, &options, &channel, &error), RBFS_INVALID, "workers");
    assert_fails(rbfs_channel_create(1, NULL, NULL, &error), RBFS_INVALID, "NULL");
    rbfs_port *port = open_port(channel = create("blockfifo:capacity=2", 0, 0));
    size_t count;
    assert_int_equal(rbfs_send_batch(port, (uint64_t[3]){0}, 3, &count, 0), RBFS_FULL);
    assert_int_equal(count, 2);
    assert_int_equal(rbfs_send(NULL, 1, 0), RBFS_INVALID);
    assert_int_equal(rbfs_send_batch(port, NULL, 1, NULL, 0), RBFS_INVALID);
    assert_int_equal(rbfs_receive(port, NULL, 0), RBFS_INVALID);
    assert_int_equal(rbfs_receive_batch(port, NULL, 0, &count, RBFS_FOREVER), RBFS_OK);
    assert_int_equal(rbfs_port_open(NULL, &port), RBFS_INVALID);
    rbfs_channel_destroy(channel);
}

TEST(an_item_that_is_given_back_keeps_its_place_and_the_channel_open) {
    rbfs_channel *channel = create(NULL, 1, 0);
    rbfs_port *first = open_port(channel), *second = open_port(channel);
    uint64_t item;
    assert_true(!rbfs_send(second, 7, 0) && !rbfs_receive_and_reserve(first, &item, 0));
    assert_int_equal(rbfs_receive_and_reserve(first, &item, 0), RBFS_INVALID);
    assert_int_equal(rbfs_send(second, 8, RBFS_NO_WAIT), RBFS_FULL);
    rbfs_channel_close(channel);
    assert_int_equal(rbfs_receive(second, &item, RBFS_NO_WAIT), RBFS_EMPTY);
    assert_true(!rbfs_send(first, item, 0) && !rbfs_receive(second, &item, 0) && item == 7);
    assert_int_equal(rbfs_receive(second, &item, RBFS_NO_WAIT), RBFS_CLOSED);
    rbfs_channel_destroy(channel);
}

TEST(a_busy_port_overtakes_a_quiet_one_by_about_the_capacity) {
    enum { CAPACITY = 4 };
    rbfs_channel *channel = create(NULL, CAPACITY, 0);
    rbfs_port *busy = open_port(channel), *quiet = open_port(channel);
    assert_int_equal(rbfs_send(quiet, 1, RBFS_NO_WAIT), RBFS_OK);
    for (uint64_t item = 0, overtaken = 0; !item; overtaken++)
        assert_true(overtaken <= CAPACITY && !rbfs_send(busy, 0, 0) &&
                    !rbfs_receive(busy, &item, 0));
    rbfs_channel_destroy(channel);
}

static void *close_channel(void *channel) {
    rbfs_channel_close(channel);
    return NULL;
}

/* The sanitizers would see the close use the channel after it has been freed. */
TEST(a_receiver_that_hears_of_the_close_may_destroy_the_channel) {
    for (unsigned round = 0; round < 50; round++) {
        rbfs_channel *channel = create(NULL, 1, 0);
        pthread_t closer;
        assert_int_equal(pthread_create(&closer, NULL, close_channel, channel), 0);
        assert_int_equal(rbfs_receive(open_port(channel), &(uint64_t){0}, RBFS_FOREVER),
                         RBFS_CLOSED);
        rbfs_channel_destroy(channel);
        assert_int_equal(pthread_join(closer, NULL), 0);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_channel_holds_exactly_its_capacity_of_any_values_through_any_ports),
        cmocka_unit_test(histories_on_real_threads_are_sound),
        cmocka_unit_test(a_pool_gets_every_item_in_the_order_of_its_sender),
        cmocka_unit_test(waiting_threads_go_to_sleep_and_a_close_wakes_them),
        cmocka_unit_test(a_timeout_never_ends_early),
        cmocka_unit_test(a_reserved_place_outlasts_a_close),
        cmocka_unit_test(ports_cost_by_how_many_are_open_at_once),
        cmocka_unit_test(a_lack_of_memory_loses_no_item_and_no_place),
        cmocka_unit_test(boxes_are_aligned_and_outlive_their_channel),
        cmocka_unit_test(wrong_arguments_are_refused),
        cmocka_unit_test(an_item_that_is_given_back_keeps_its_place_and_the_channel_open),
        cmocka_unit_test(a_busy_port_overtakes_a_quiet_one_by_about_the_capacity),
        cmocka_unit_test(a_receiver_that_hears_of_the_close_may_destroy_the_channel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
