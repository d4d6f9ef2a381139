/* Tim Blechmann's boost::lockfree::queue, from Debian's libboost-dev.
 *
 * It is Michael and Scott's queue, with tagged pointers and a free list of nodes. It calls the
 * allocator only when that list is empty, so this plug-in reserves some nodes at the start.
 * It has no bulk calls and no state for each thread.
 *
 * `rbfs check` reports a data race in it. A dequeue may read a node that another worker is putting
 * on the free list with a plain store. The dequeue then sees that the head has moved, and discards
 * what it read. So no wrong item comes out, but by the C++ memory model it is a race.
 *
 * rbfs-flags: -std=c++17
 */
#include <rbfs/plugin.h>

#include <boost/lockfree/queue.hpp>

#include <new>

namespace {

using item_queue = boost::lockfree::queue<uint64_t>;

constexpr size_t reserved_nodes_per_worker = 128;

void *create(unsigned workers, const char *parameters) {
    try {
        return *parameters ? nullptr : new item_queue(reserved_nodes_per_worker * workers);
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
}

void destroy(void *queue) {
    delete static_cast<item_queue *>(queue);
}

bool enqueue(void *queue, unsigned, uint64_t item) {
    try {
        return static_cast<item_queue *>(queue)->push(item);
    } catch (const std::bad_alloc &) {
        return false;
    }
}

bool dequeue(void *queue, unsigned, uint64_t *item) {
    return static_cast<item_queue *>(queue)->pop(*item);
}

} // namespace

void rbfs_plugin_describe(rbfs_plugin *plugin) {
    plugin->name = "boost";
    plugin->summary = "Boost.Lockfree's queue: Michael and Scott's, with a free list of nodes";
    plugin->create = create;
    plugin->destroy = destroy;
    plugin->enqueue = enqueue;
    plugin->dequeue = dequeue;
    plugin->strict = true;
    plugin->lock_free = true;
}
