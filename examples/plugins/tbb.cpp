/* oneTBB's tbb::concurrent_queue, from Debian's libtbb-dev.
 *
 * Each call draws a ticket from a shared counter, and the ticket selects one of eight sub-queues.
 * The tickets make it a strict FIFO. It is not lock-free, because a call waits for the calls with
 * earlier tickets in its sub-queue. It has no bulk calls and no state for each thread.
 *
 * rbfs-flags: -std=c++17 -ltbb
 */
#include <rbfs/plugin.h>

#include <oneapi/tbb/concurrent_queue.h>

#include <new>

namespace {

using item_queue = tbb::concurrent_queue<uint64_t>;

void *create(unsigned, const char *parameters) {
    try {
        return *parameters ? nullptr : new item_queue;
    } catch (const std::bad_alloc &) {
        return nullptr;
    }
}

void destroy(void *queue) {
    delete static_cast<item_queue *>(queue);
}

bool enqueue(void *queue, unsigned, uint64_t item) {
    try {
        static_cast<item_queue *>(queue)->push(item);
        return true;
    } catch (const std::bad_alloc &) {
        return false;
    }
}

bool dequeue(void *queue, unsigned, uint64_t *item) {
    return static_cast<item_queue *>(queue)->try_pop(*item);
}

} // namespace

void rbfs_plugin_describe(rbfs_plugin *plugin) {
    plugin->name = "tbb";
    plugin->summary = "oneTBB's concurrent_queue: tickets over eight sub-queues";
    plugin->create = create;
    plugin->destroy = destroy;
    plugin->enqueue = enqueue;
    plugin->dequeue = dequeue;
    plugin->strict = true;
}
