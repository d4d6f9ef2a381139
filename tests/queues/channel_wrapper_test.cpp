// The C++ wrapper: what happens to each object, also when a move throws or memory runs out.
#include <rbfs/channel.hpp>

#include <array>
#include <atomic>
#include <thread>
#include <vector>

extern "C" {
#include "tests/support/heap.h"
#include "tests/support/test.h"
}

// NOLINTBEGIN(bugprone-use-after-move,clang-analyzer-cplusplus.Move,bugprone-exception-escape,performance-noexcept-move-constructor):
// these are what it tests
namespace {

// It counts its instances, cannot be copied or assigned, and throws from a chosen move.
template <size_t bytes, size_t alignment = alignof(int)> struct alignas(alignment) fragile {
    static inline int alive = 0, moves_until_throw = -1;
    int value;
    std::array<char, bytes> padding{};
    explicit fragile(int given) : value(given) {
        alive++;
    }
    fragile(fragile &&other) : value(other.value) {
        assert_int_equal(reinterpret_cast<uintptr_t>(this) % alignment, 0);
        if (moves_until_throw-- == 0)
            throw std::runtime_error("the move failed");
        other.value = 0;
        alive++;
    }
    ~fragile() {
        alive--;
    }
};

template <class Failure, class Call> bool throws(Call call) {
    try {
        call();
    } catch (const Failure &) {
        return true;
    }
    return false;
}

template <class T> void survive_throwing_moves() {
    int64_t before = heap_live_bytes();
    {
        rbfs::channel<T> channel(2, "faa-array");
        auto port = channel.open();
        T first(1), refused(3);
        T::moves_until_throw = 0;
        assert_true(throws<std::runtime_error>([&] { port.send(std::move(first)); }));
        assert_true(port.try_send(std::move(first)) && port.try_send(T(2)));
        assert_true(!port.try_send(std::move(refused)) && !port.found_closed());
        T::moves_until_throw = 0;
        assert_true(throws<std::runtime_error>([&] { channel.open().receive(); }));
        assert_false(port.try_send(std::move(refused)));
        channel.close();
        assert_true(!port.send(std::move(refused)) && port.found_closed() && refused.value == 3);
        assert_int_equal(port.receive().value().value, 2);
        T::moves_until_throw = 0;
        assert_true(throws<std::runtime_error>([&] { port.receive(); }));
        assert_int_equal(T::alive, 3);
    }
    assert_int_equal(T::alive, 0);
    assert_int_equal(heap_live_bytes(), before);
}

TEST(a_move_that_throws_loses_no_item_and_no_place) {
    survive_throwing_moves<fragile<1>>();
    survive_throwing_moves<fragile<1000>>();
    survive_throwing_moves<fragile<1, 128>>();
}

TEST(the_last_of_a_channel_and_its_ports_destroys_the_items_left) {
    auto shared = std::make_shared<int>(7);
    std::optional<rbfs::channel<std::shared_ptr<int>>> channel(std::in_place, 0, "multiqueue");
    auto port = channel->open();
    for (int at = 0; at < 1000; at++)
        assert_true(port.send(shared));
    channel.reset();
    assert_true(!port.send(shared) && *port.receive().value() == 7);
    assert_int_equal(shared.use_count(), 1000);
    port = rbfs::channel<std::shared_ptr<int>>().open();
    assert_int_equal(shared.use_count(), 1);
    assert_true(!port.receive() && port.found_closed());
}

// The 200th allocation would fail.
template <class T> void send_with_few_allocations(T value) {
    rbfs::channel<T> channel(16);
    auto port = channel.open();
    heap_fail_after(200, false);
    for (int at = 0; at < 20000; at++)
        assert_true(port.send(value) && port.receive().value() == value);
    assert_false(heap_stop_failing());
}

TEST(small_types_need_no_allocation_for_each_item) {
    send_with_few_allocations('x');
    send_with_few_allocations(int64_t{-1});
    send_with_few_allocations(2.5);
    send_with_few_allocations<const std::string>("short");
    send_with_few_allocations(std::array<uint64_t, 4>{1, 2, 3, 4});
}

TEST(a_lack_of_memory_throws_and_leaks_nothing) {
    int64_t before = heap_live_bytes(), successes = 0;
    for (bool failed = true; failed; successes++) {
        heap_fail_after(successes, false);
        bool threw = throws<std::bad_alloc>([] {
            rbfs::channel<std::unique_ptr<int>> channel;
            auto port = channel.open();
            for (int at = 0; at < 40; at++)
                port.send(std::make_unique<int>(at));
        });
        failed = heap_stop_failing();
        assert_true(threw == failed && heap_live_bytes() == before);
    }
    assert_true(successes > 40);
}

TEST(a_leak_through_operator_new_is_seen) {
    int64_t before = heap_live_bytes();
    void *volatile plain = ::operator new(1000);
    void *volatile aligned = ::operator new (1024, std::align_val_t{128});
    assert_true(heap_live_bytes() - before >= 2024);
    ::operator delete(plain);
    ::operator delete (aligned, std::align_val_t{128});
}

TEST(objects_pass_between_threads) {
    enum { ITEMS = 20000 };
    rbfs::channel<std::unique_ptr<std::string>> channel(8);
    std::atomic<size_t> letters{0};
    std::vector<std::thread> threads(3);
    for (std::thread &thread : threads)
        thread = std::thread([&] {
            auto port = channel.open();
            while (auto text = port.receive())
                letters += (*text)->size();
        });
    auto port = channel.open();
    for (size_t at = 0; at < ITEMS; at++)
        assert_true(port.send(std::make_unique<std::string>(30, 'x')));
    channel.close();
    for (std::thread &thread : threads)
        thread.join();
    assert_int_equal(letters.load(), 30 * ITEMS);
}

TEST(timeouts_and_wrong_calls_are_reported) {
    using namespace std::chrono_literals;
    rbfs::channel<int> channel(1);
    auto port = channel.open();
    assert_true(!port.receive_for(1ms) && !port.found_closed());
    assert_true(port.send_for(1, 1ms) && !port.send_for(2, 1ms) && port.try_receive() == 1);
    auto moved = std::move(port);
    assert_true(throws<std::logic_error>([&] { port.receive(); }));
    assert_true(throws<std::invalid_argument>([] { rbfs::channel<int>(1, "tsdw").close(); }));
}

} // namespace
// NOLINTEND(bugprone-use-after-move,clang-analyzer-cplusplus.Move,bugprone-exception-escape,performance-noexcept-move-constructor)

int main() {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_move_that_throws_loses_no_item_and_no_place),
        cmocka_unit_test(the_last_of_a_channel_and_its_ports_destroys_the_items_left),
        cmocka_unit_test(small_types_need_no_allocation_for_each_item),
        cmocka_unit_test(a_lack_of_memory_throws_and_leaks_nothing),
        cmocka_unit_test(a_leak_through_operator_new_is_seen),
        cmocka_unit_test(objects_pass_between_threads),
        cmocka_unit_test(timeouts_and_wrong_calls_are_reported),
    };
    return cmocka_run_group_tests(tests, nullptr, nullptr);
}
