// Times one blocking queue in one workload, and prints one number. channels.py compiles and runs
// it. usage: channels QUEUE stream PAIRS ITEMS | QUEUE round-trip | wake-up | idle | trickle  COUNT
#include <rbfs/channel.hpp>

#include <concurrentqueue/blockingconcurrentqueue.h>
#include <oneapi/tbb/concurrent_queue.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <thread>
#include <vector>

namespace {

constexpr size_t capacity = 16384;

// Each queue has a `port`, which one thread makes from it and uses.
struct ours {
    rbfs::channel<uint64_t> channel{capacity};
    struct port {
        rbfs::port<uint64_t> own;
        explicit port(ours &queue) : own(queue.channel.open()) {
        }
        void send(uint64_t item) {
            own.send(item);
        }
        uint64_t receive() {
            return own.receive().value();
        }
    };
};

// It has no capacity, so its senders never wait. The size is only what it allocates at first.
template <bool uses_tokens> struct moody {
    moodycamel::BlockingConcurrentQueue<uint64_t> items{capacity};
    struct port {
        moodycamel::BlockingConcurrentQueue<uint64_t> &items;
        moodycamel::ProducerToken producer{items};
        moodycamel::ConsumerToken consumer{items};
        explicit port(moody &queue) : items(queue.items) {
        }
        void send(uint64_t item) {
            if (!(uses_tokens ? items.enqueue(producer, item) : items.enqueue(item)))
                throw std::bad_alloc();
        }
        uint64_t receive() {
            uint64_t item = 0;
            uses_tokens ? items.wait_dequeue(consumer, item) : items.wait_dequeue(item);
            return item;
        }
    };
};

struct onetbb {
    tbb::concurrent_bounded_queue<uint64_t> items;
    onetbb() {
        items.set_capacity(capacity);
    }
    struct port {
        tbb::concurrent_bounded_queue<uint64_t> &items;
        explicit port(onetbb &queue) : items(queue.items) {
        }
        void send(uint64_t item) {
            items.push(item);
        }
        uint64_t receive() {
            uint64_t item = 0;
            items.pop(item);
            return item;
        }
    };
};

uint64_t nanoseconds(clockid_t clock = CLOCK_MONOTONIC) {
    timespec now{};
    if (clock_gettime(clock, &now))
        throw std::runtime_error("cannot read the clock");
    return uint64_t(now.tv_sec) * 1000000000 + uint64_t(now.tv_nsec);
}

// Returns millions of items a second.
template <class Queue> double stream(uint64_t pairs, uint64_t items) {
    Queue queue;
    uint64_t each = items / pairs, start = nanoseconds();
    std::atomic<uint64_t> total{0};
    std::vector<std::thread> threads;
    for (uint64_t pair = 0; pair < pairs; pair++) {
        threads.emplace_back([&] {
            typename Queue::port port(queue);
            for (uint64_t item = 1; item <= each; item++)
                port.send(item);
        });
        threads.emplace_back([&] {
            typename Queue::port port(queue);
            uint64_t sum = 0;
            for (uint64_t done = 0; done < each; done++)
                sum += port.receive();
            total += sum;
        });
    }
    for (std::thread &thread : threads)
        thread.join();
    if (total != pairs * each * (each + 1) / 2)
        throw std::runtime_error("the items that came out are not those that went in");
    return 1e3 * double(pairs * each) / double(nanoseconds() - start);
}

// Returns the mean seconds until an item has come back through a second queue.
template <class Queue> double round_trip(uint64_t count) {
    Queue there, back;
    std::thread echo([&] {
        typename Queue::port in(there), out(back);
        for (uint64_t done = 0; done < count; done++)
            out.send(in.receive());
    });
    typename Queue::port out(there), in(back);
    uint64_t start = nanoseconds();
    for (uint64_t done = 0; done < count; done++) {
        out.send(done);
        in.receive();
    }
    double seconds = 1e-9 * double(nanoseconds() - start);
    echo.join();
    return seconds / double(count);
}

struct slow_run {
    double median_delay; // in seconds, from a send to its receive
    double core_share;   // of the receiver
};

template <class Queue> slow_run send_slowly(uint64_t count, std::chrono::milliseconds gap) {
    Queue queue;
    std::thread sender([&] {
        typename Queue::port port(queue);
        for (uint64_t done = 0; done < count; done++) {
            std::this_thread::sleep_for(gap);
            port.send(nanoseconds());
        }
    });
    typename Queue::port port(queue);
    std::vector<uint64_t> delays(count);
    uint64_t start = nanoseconds(), used = nanoseconds(CLOCK_THREAD_CPUTIME_ID);
    for (uint64_t &delay : delays) {
        uint64_t sent = port.receive();
        delay = nanoseconds() - sent;
    }
    used = nanoseconds(CLOCK_THREAD_CPUTIME_ID) - used;
    double share = double(used) / double(nanoseconds() - start);
    sender.join();
    std::sort(delays.begin(), delays.end());
    return {1e-9 * double(delays.at(count / 2)), share};
}

template <class Queue> double measure(const std::vector<std::string> &words) {
    const std::string &workload = words.at(2);
    uint64_t count = std::stoull(words.back());
    if (workload == "stream")
        return stream<Queue>(std::stoull(words.at(3)), count);
    if (workload == "round-trip")
        return round_trip<Queue>(count);
    if (workload == "wake-up")
        return send_slowly<Queue>(count, std::chrono::milliseconds(2)).median_delay;
    if (workload == "trickle")
        return send_slowly<Queue>(count, std::chrono::milliseconds(1)).core_share;
    if (workload == "idle")
        return send_slowly<Queue>(1, std::chrono::milliseconds(count)).core_share;
    throw std::runtime_error("unknown workload");
}

} // namespace

int main(int count, char **arguments) {
    try {
        std::vector<std::string> words(arguments, arguments + count);
        const std::string &queue = words.at(1);
        std::printf("%g\n", queue == "rbfs"         ? measure<ours>(words)
                            : queue == "moodycamel" ? measure<moody<false>>(words)
                            : queue == "tokens"     ? measure<moody<true>>(words)
                            : queue == "tbb"        ? measure<onetbb>(words)
                                                    : throw std::runtime_error("unknown queue"));
        return 0;
    } catch (const std::exception &failure) {
        std::fprintf(stderr, "channels: %s\n", failure.what());
        return 1;
    }
}
