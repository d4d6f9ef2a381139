/* The elastic 2Dd: changes of shape, changes of limit, and the controller. */
#include "queues/window/two_d.h"
#include "tests/queues/conformance.h"
#include "tests/support/test.h"

extern const queue_type two_d_type;

enum { WIDTH = 5, DEPTH = 6 };

static const char *const specs[] = {"2dd:width=5:depth=6:elastic=yes",
                                    "2dd:width=5:depth=6:elastic=yes:lane=ms"};

static lateral *windows_of(rbfs_queue *queue) {
    return &((two_d_queue *)queue)->windows;
}

/* Changes the queue's width or its depth before one call in four. */
static void reshape(rbfs_handle *handle) {
    uint32_t choice = random_below(&handle->random, 8);
    if (choice == 0)
        lateral_set_width(windows_of(handle->queue), 1 + random_below(&handle->random, WIDTH));
    if (choice == 1)
        two_d_type.set_limit(handle->queue, 1 + random_below(&handle->random, DEPTH));
}

static rbfs_status reshaping_enqueue(rbfs_handle *handle, uint64_t item) {
    reshape(handle);
    return ((two_d_queue *)handle->queue)->kind->enqueue(handle, item);
}

static rbfs_status reshaping_enqueue_batch(rbfs_handle *handle, const uint64_t *items, size_t count,
                                           size_t *added) {
    reshape(handle);
    return two_d_type.operations.enqueue_batch(handle, items, count, added);
}

static rbfs_status reshaping_init(rbfs_queue *queue, rbfs_error *error) {
    TRY(two_d_type.init(queue, error));
    ((two_d_queue *)queue)->uses_controller = false;
    for (unsigned worker = 0; worker < queue->plan.workers; worker++) {
        queue->handles[worker]->operations.enqueue = reshaping_enqueue;
        queue->handles[worker]->operations.enqueue_batch = reshaping_enqueue_batch;
    }
    return RBFS_OK;
}

static void check_reshaping(subject_check *check) {
    queue_type reshaping = two_d_type;
    reshaping.init = reshaping_init;
    for (size_t at = 0; at < 2 * COUNT_OF(specs); at++) {
        subject tested = subject_of(specs[at / 2]);
        tested.type = &reshaping;
        tested.segment_items = at % 2 ? 4 : 0;
        const char *fault = check(&tested);
        REQUIRE(!fault, "%s (segments of %zu): %s", tested.spec, tested.segment_items, fault);
    }
}

TEST(changing_shapes_in_seeded_schedules) {
    check_reshaping(check_seeded_schedules);
}

TEST(changing_shapes_on_threads) {
    check_reshaping(check_threads);
}

TEST(changing_shapes_without_memory) {
    check_reshaping(check_allocation_failures);
}

enum { WORKERS = 7, BACKLOG = 300, PHASE_ITEMS = 3000, MAX_ITEMS = 1 << 16 };

/* Random workers keep a backlog of consecutive items. */
typedef struct stream {
    rbfs_queue *queue;
    random_stream random;
    uint64_t added, taken, oldest;
    bool gone[MAX_ITEMS];
} stream;

static stream *stream_create(const char *spec, bool simulated) {
    stream *self = calloc(1, sizeof *self);
    REQUIRE(self, "out of memory");
    subject tested = subject_of(spec);
    queue_plan plan = subject_plan(&tested, WORKERS, 1);
    plan.simulated = simulated;
    assert_ok(queue_create(&plan, &self->queue, &error));
    return self;
}

static void stream_destroy(stream *self) {
    rbfs_queue_destroy(self->queue);
    free(self);
}

static rbfs_handle *any_worker(stream *self) {
    return rbfs_queue_handle(self->queue, random_below(&self->random, WORKERS));
}

static uint64_t next_item(stream *self) {
    REQUIRE(self->taken + BACKLOG <= MAX_ITEMS, "the stream is too long");
    while (self->added < self->taken + BACKLOG)
        assert_int_equal(rbfs_enqueue(any_worker(self), self->added++), RBFS_OK);
    uint64_t item;
    REQUIRE(rbfs_dequeue(any_worker(self), &item), "a false empty");
    REQUIRE(item < self->added && !self->gone[item], "an item was invented or doubled");
    self->gone[item] = true;
    self->taken++;
    return item;
}

static uint64_t largest_error(stream *self, uint64_t dequeues) {
    uint64_t largest = 0;
    for (; dequeues; dequeues--) {
        uint64_t item = next_item(self), passed = 0;
        while (self->gone[self->oldest])
            self->oldest++;
        for (uint64_t older = self->oldest; older < item; older++)
            passed += !self->gone[older];
        largest = MAX(largest, passed);
    }
    return largest;
}

TEST(the_error_follows_each_new_shape) {
    static const struct {
        uint32_t width, depth;
    } shapes[] = {{WIDTH, 2}, {WIDTH, 4 * DEPTH}, {2, 4 * DEPTH}, {1, 3}, {WIDTH, 1}, {4, DEPTH}};
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        stream *run = stream_create(specs[at], true);
        uint64_t width = WIDTH, depth = DEPTH;
        for (size_t step = 0; step < COUNT_OF(shapes); step++) {
            uint64_t old_items = BACKLOG + width * depth, old_bound = depth * (width - 1);
            lateral_set_width(windows_of(run->queue), shapes[step].width);
            two_d_type.set_limit(run->queue, shapes[step].depth);
            width = shapes[step].width;
            depth = shapes[step].depth;
            uint64_t bound = depth * (width - 1);
            assert_in_range(largest_error(run, old_items), 0, MAX(old_bound, bound));
            assert_in_range(largest_error(run, PHASE_ITEMS), bound * 3 / 4, bound);
        }
        stream_destroy(run);
    }
}

TEST(a_simulated_queue_stays_at_its_limits) {
    stream *elastic = stream_create(specs[0], true);
    stream *fixed = stream_create("2dd:width=5:depth=6", true);
    for (unsigned count = 0; count < 4 * PHASE_ITEMS; count++)
        assert_int_equal(next_item(elastic), next_item(fixed));
    stream_destroy(elastic);
    stream_destroy(fixed);
}

/* At any rate of calls, the queue narrows if no CAS fails, and widens if one fails in each call. */
TEST(a_queue_is_strict_without_contention_and_widens_with_it) {
    for (size_t at = 0; at < COUNT_OF(specs); at++) {
        stream *run = stream_create(specs[at], false);
        largest_error(run, 4 * PHASE_ITEMS);
        assert_int_equal(largest_error(run, PHASE_ITEMS), 0);
        for (unsigned count = 0; count < 4 * PHASE_ITEMS; count++) {
            ((two_d_handle *)any_worker(run))->controller.cas_failures += 2;
            next_item(run);
        }
        assert_int_equal(lateral_window(windows_of(run->queue), 0, GET_END).width, WIDTH);
        stream_destroy(run);
    }
}

TEST(a_failed_cas_reaches_the_controller) {
    stream *run = stream_create(specs[0], false);
    two_d_handle *self = (two_d_handle *)rbfs_queue_handle(run->queue, 0);
    uint64_t item;
    epoch_enter(self->base.base.epoch);
    assert_int_equal(two_d_search_take(self, (lane_try){TRY_CAS_FAILED}, &item, 1), 0);
    epoch_leave(self->base.base.epoch);
    assert_int_equal(self->controller.cas_failures, 1);
    stream_destroy(run);
}

static uint64_t nanoseconds, nanoseconds_per_reading;

static uint64_t test_clock(void) {
    return nanoseconds += nanoseconds_per_reading;
}

/* The width that one worker asks for when a CAS fails once in sixteen calls. */
static unsigned width_at_call_time(uint64_t call_nanoseconds) {
    subject tested = subject_of(specs[0]);
    queue_plan plan = subject_plan(&tested, 1, 1);
    plan.clock = test_clock;
    nanoseconds = 0;
    nanoseconds_per_reading = CALLS_PER_UPDATE * call_nanoseconds;
    rbfs_queue *queue;
    assert_ok(queue_create(&plan, &queue, &error));
    rbfs_handle *handle = rbfs_queue_handle(queue, 0);
    for (uint64_t item = 0; item < PHASE_ITEMS; item++) {
        ((two_d_handle *)handle)->controller.cas_failures += item % 16 == 0;
        assert_int_equal(rbfs_enqueue(handle, item), RBFS_OK);
    }
    unsigned width = lateral_window(windows_of(queue), 0, PUT_END).width;
    rbfs_queue_destroy(queue);
    return width;
}

TEST(the_call_rate_is_read_from_the_plans_clock) {
    assert_int_equal(width_at_call_time(30), WIDTH);
    assert_int_equal(width_at_call_time(2000), 1);
}

typedef struct controller_run {
    two_d_controller controller;
    two_d_window put;
    uint64_t now;
    unsigned max_width;
} controller_run;

/* The width after some windows of four controller updates each. A window's failed CASes all come
 * before its last update, and each causes a long pause. */
static unsigned run_controller(controller_run *self, unsigned windows, uint64_t call_nanoseconds,
                               uint64_t cas_failures) {
    for (; windows; windows--, self->put.top++) {
        unsigned wanted = self->put.width;
        for (unsigned update = 1; update <= 4; update++) {
            self->controller.cas_failures = update == 4 ? cas_failures : 0;
            self->controller.paused_nanoseconds = 20000 * self->controller.cas_failures;
            self->now += CALLS_PER_UPDATE * call_nanoseconds + self->controller.paused_nanoseconds;
            unsigned width =
                two_d_controller_update(&self->controller, self->now, self->put, self->max_width);
            wanted = width ? width : wanted;
        }
        assert_in_range(wanted, 1, self->max_width);
        self->put.width = wanted;
    }
    return self->put.width;
}

TEST(the_controller_follows_the_load_at_any_width) {
    static const unsigned widths[] = {1, 2, 3, 72, 1 << 16};
    for (size_t at = 0; at < COUNT_OF(widths); at++) {
        unsigned max_width = widths[at];
        controller_run run = {.put.width = max_width, .max_width = max_width};
        assert_int_equal(run_controller(&run, 50, 2000, 30), 1); /* light load, few collisions */
        /* A heavy load, whose collisions backoff has made rare. */
        assert_int_equal(run_controller(&run, 50, 30, 2), max_width);
        assert_int_equal(run_controller(&run, 100, 30, 0), 1); /* one busy worker */
        /* Calls that are slow because of contention itself. */
        assert_int_equal(run_controller(&run, 50, 2000, 500), max_width);
        assert_int_equal(run_controller(&run, 50, 30, 10), max_width); /* slowed by its pauses */
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(changing_shapes_in_seeded_schedules),
        cmocka_unit_test(changing_shapes_on_threads),
        cmocka_unit_test(changing_shapes_without_memory),
        cmocka_unit_test(the_error_follows_each_new_shape),
        cmocka_unit_test(a_simulated_queue_stays_at_its_limits),
        cmocka_unit_test(a_queue_is_strict_without_contention_and_widens_with_it),
        cmocka_unit_test(a_failed_cas_reaches_the_controller),
        cmocka_unit_test(the_call_rate_is_read_from_the_plans_clock),
        cmocka_unit_test(the_controller_follows_the_load_at_any_width),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
