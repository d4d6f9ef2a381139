// A channel of C++ objects. It needs C++17, and wraps channel.h, which says what order it keeps.
//
//     rbfs::channel<std::unique_ptr<job>> jobs(1024);
//     auto port = jobs.open();            // one for each thread
//     port.send(std::move(work));         // false once the channel is closed
//     while (auto next = port.receive())  // empty once it is closed and drained
//         (*next)->run();
//
// T can be any type that can be move-constructed. A trivially copyable T of up to 8 bytes is sent
// as a 64-bit item. Any other travels in a box (see rbfs_box_create), and only a T that is too
// large or too strictly aligned for a box is allocated by itself. A lack of memory throws
// std::bad_alloc, and may destroy the object that was being sent.
#ifndef RBFS_CHANNEL_HPP
#define RBFS_CHANNEL_HPP

#include <rbfs/channel.h>

#include <chrono>
#include <cstring>
#include <memory>
#include <new>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace rbfs {
namespace detail {

// Turns a T into an item of the C channel, and back. `port` may be null in `destroy`.
template <class T> struct item_codec {
    static constexpr bool is_packed = std::is_trivially_copyable_v<T> && sizeof(T) <= 8;
    static constexpr bool fits_box =
        sizeof(T) <= RBFS_BOX_MAX_BYTES && alignof(T) <= RBFS_BOX_ALIGNMENT;

    template <class From> static uint64_t create(rbfs_port *port, From &&from) {
        if constexpr (is_packed) {
            const T value(std::forward<From>(from));
            uint64_t item = 0;
            std::memcpy(&item, std::addressof(value), sizeof(T));
            return item;
        } else {
            void *memory = allocate(port);
            try {
                // NOLINTNEXTLINE(clang-analyzer-cplusplus.Move): a refused value can be sent again
                return reinterpret_cast<uintptr_t>(::new (memory) T(std::forward<From>(from)));
            } catch (...) {
                deallocate(port, memory);
                throw;
            }
        }
    }

    template <class Result> static Result move_out(uint64_t item) {
        if constexpr (is_packed) {
            alignas(T) unsigned char bytes[sizeof(T)];
            std::memcpy(bytes, &item, sizeof(T));
            return Result(std::in_place, std::move(*std::launder(reinterpret_cast<T *>(bytes))));
        } else {
            return Result(std::in_place, std::move(*object_of(item)));
        }
    }

    static void destroy([[maybe_unused]] rbfs_port *port, [[maybe_unused]] uint64_t item) noexcept {
        if constexpr (!is_packed) {
            object_of(item)->~T();
            deallocate(port, object_of(item));
        }
    }

  private:
    static T *object_of(uint64_t item) {
        return reinterpret_cast<T *>(static_cast<uintptr_t>(item));
    }

    static void *allocate(rbfs_port *port) {
        void *memory =
            fits_box ? rbfs_box_create(port, sizeof(T)) : std::allocator<T>().allocate(1);
        return memory ? memory : throw std::bad_alloc();
    }

    static void deallocate(rbfs_port *port, void *memory) noexcept {
        if (fits_box)
            rbfs_box_destroy(port, memory);
        else
            std::allocator<T>().deallocate(static_cast<T *>(memory), 1);
    }
};

// A channel and its ports share the C channel. The last of them to go destroys the items left.
template <class T>
std::shared_ptr<rbfs_channel> create_channel(uint64_t capacity, const std::string &queue) {
    rbfs_channel_options options = RBFS_CHANNEL_OPTIONS_INIT;
    options.queue = queue.c_str();
    options.discard = [](void *, uint64_t item) { item_codec<T>::destroy(nullptr, item); };
    rbfs_channel *made = nullptr;
    rbfs_error error;
    rbfs_status status = rbfs_channel_create(capacity, &options, &made, &error);
    if (status == RBFS_NO_MEMORY)
        throw std::bad_alloc();
    if (status != RBFS_OK)
        throw std::invalid_argument(error.message);
    return {made, rbfs_channel_destroy};
}

} // namespace detail

template <class T> class channel;

// One thread at a time uses a port. It can be moved, and it may outlive its channel. So an item
// that holds a port of its own channel must be received, or neither is ever destroyed.
template <class T> class port {
  public:
    using seconds = std::chrono::duration<double>;

    port(port &&) noexcept = default;
    port &operator=(port &&other) noexcept {
        port_ = std::move(other.port_); // first, because the old port needs the old channel
        channel_ = std::move(other.channel_);
        status_ = other.status_;
        return *this;
    }

    // Each returns false if the channel is closed, or stays full for too long. The value is then
    // untouched. If moving or copying the value throws, nothing is sent.
    bool send(T &&value) {
        return send_within(std::move(value), RBFS_FOREVER);
    }
    bool send(const T &value) {
        return send_within(value, RBFS_FOREVER);
    }
    bool send_for(T &&value, seconds timeout) {
        return send_within(std::move(value), timeout.count());
    }
    bool send_for(const T &value, seconds timeout) {
        return send_within(value, timeout.count());
    }
    bool try_send(T &&value) {
        return send_within(std::move(value), RBFS_NO_WAIT);
    }
    bool try_send(const T &value) {
        return send_within(value, RBFS_NO_WAIT);
    }

    // Each returns nothing if the channel is closed and drained, or stays empty for too long. If
    // moving the item out throws, the item goes back into the channel, as if it were sent again.
    std::optional<T> receive() {
        return receive_within(RBFS_FOREVER);
    }
    std::optional<T> receive_for(seconds timeout) {
        return receive_within(timeout.count());
    }
    std::optional<T> try_receive() {
        return receive_within(RBFS_NO_WAIT);
    }

    // Whether the port's last call failed because the channel is closed, and not for lack of time.
    bool found_closed() const noexcept {
        return status_ == RBFS_CLOSED;
    }

  private:
    friend class channel<T>;
    using codec = detail::item_codec<std::remove_cv_t<T>>;
    static constexpr bool may_give_back =
        !std::is_nothrow_move_constructible_v<std::remove_cv_t<T>>;

    struct dropper {
        void operator()(rbfs_port *dropped) const noexcept {
            rbfs_port_drop(dropped);
        }
    };

    // Destroys what is left of a received item, once the result has been made from it.
    class received_item {
      public:
        received_item(rbfs_port *own, uint64_t item) : own_(own), item_(item) {
        }
        received_item(const received_item &) = delete;
        ~received_item() {
            if constexpr (may_give_back)
                rbfs_unreserve(own_);
            if (!is_given_back_)
                codec::destroy(own_, item_);
        }
        void give_back() noexcept {
            is_given_back_ = rbfs_send(own_, item_, RBFS_FOREVER) == RBFS_OK;
        }

      private:
        rbfs_port *own_;
        uint64_t item_;
        bool is_given_back_ = false;
    };

    explicit port(std::shared_ptr<rbfs_channel> opened_on) : channel_(std::move(opened_on)) {
        rbfs_port *opened = nullptr;
        succeeds(rbfs_port_open(channel_.get(), &opened));
        port_.reset(opened);
    }

    bool succeeds(rbfs_status status) {
        if ((status_ = status) == RBFS_NO_MEMORY)
            throw std::bad_alloc();
        if (status == RBFS_INVALID)
            throw std::logic_error("rbfs: this channel or port has been moved from");
        return status == RBFS_OK;
    }

    template <class From> bool send_within(From &&value, double timeout) {
        rbfs_port *own = port_.get();
        if constexpr (codec::is_packed && std::is_trivially_constructible_v<T, From &&>)
            return succeeds(rbfs_send(own, codec::create(own, std::forward<From>(value)), timeout));
        if (!succeeds(rbfs_reserve(own, timeout)))
            return false;
        uint64_t item;
        try {
            item = codec::create(own, std::forward<From>(value));
        } catch (...) {
            rbfs_unreserve(own);
            throw;
        }
        rbfs_status status = rbfs_send(own, item, RBFS_FOREVER);
        if (status != RBFS_OK) {
            rbfs_unreserve(own);
            codec::destroy(own, item);
        }
        return succeeds(status);
    }

    std::optional<T> receive_within(double timeout) {
        uint64_t item;
        if (!succeeds((may_give_back ? rbfs_receive_and_reserve : rbfs_receive)(port_.get(), &item,
                                                                                timeout)))
            return std::nullopt;
        received_item guard(port_.get(), item);
        try {
            return codec::template move_out<std::optional<T>>(item);
        } catch (...) {
            guard.give_back();
            throw;
        }
    }

    std::shared_ptr<rbfs_channel> channel_;
    std::unique_ptr<rbfs_port, dropper> port_;
    rbfs_status status_ = RBFS_OK;
};

// Any thread may call `open` and `close` at any time. Destroying the channel closes it.
template <class T> class channel {
  public:
    using port = rbfs::port<T>;

    // A capacity of 0 means no limit. A wrong spec throws std::invalid_argument.
    explicit channel(uint64_t capacity = 0, const std::string &queue = "tswd")
        : channel_(detail::create_channel<std::remove_cv_t<T>>(capacity, queue)) {
    }

    channel(channel &&) noexcept = default;
    channel &operator=(channel other) noexcept {
        channel_.swap(other.channel_);
        return *this;
    }

    ~channel() {
        close();
    }

    [[nodiscard]] port open() const {
        return port(channel_);
    }

    void close() noexcept {
        rbfs_channel_close(channel_.get());
    }

  private:
    std::shared_ptr<rbfs_channel> channel_;
};

} // namespace rbfs

#endif
