/* Cameron Desrochers's moodycamel::ConcurrentQueue, from Debian's libconcurrentqueue-dev.
 *
 * It keeps one sub-queue for each producer, and a consumer moves from one sub-queue to the next. So
 * it keeps the order of each producer's items, but has no order between producers, and no bound.
 * Tokens and bulk calls are its fastest interface, so this plug-in uses both.
 *
 * rbfs-flags: -std=c++17
 */
#include <rbfs/plugin.h>

#include <concurrentqueue/concurrentqueue.h>

#include <new>
#include <vector>

namespace {

using item_queue = moodycamel::ConcurrentQueue<uint64_t>;

/* A dequeue writes to its token, so each worker's tokens get cache lines of their own. */
struct alignas(128) worker_tokens {
    explicit worker_tokens(item_queue &items) : producer(items), consumer(items) {
    }
    moodycamel::ProducerToken producer;
    moodycamel::ConsumerToken consumer;
};

struct token_queue {
    item_queue items;
    std::vector<worker_tokens> tokens; /* declared last, so that they are destroyed first */
};

void destroy(void *queue) {
    delete static_cast<token_queue *>(queue);
}

void *create(unsigned workers, const char *parameters) {
    if (*parameters)
        return nullptr;
    token_queue *self = nullptr;
    try {
        self = new token_queue;
        self->tokens.reserve(workers);
        for (unsigned worker = 0; worker < workers; worker++)
            if (!self->tokens.emplace_back(self->items).producer.valid())
                throw std::bad_alloc();
        return self;
    } catch (const std::bad_alloc &) {
        destroy(self);
        return nullptr;
    }
}

bool enqueue(void *queue, unsigned worker, uint64_t item) {
    auto *self = static_cast<token_queue *>(queue);
    return self->items.enqueue(self->tokens[worker].producer, item);
}

bool dequeue(void *queue, unsigned worker, uint64_t *item) {
    auto *self = static_cast<token_queue *>(queue);
    return self->items.try_dequeue(self->tokens[worker].consumer, *item);
}

size_t enqueue_batch(void *queue, unsigned worker, const uint64_t *items, size_t count) {
    auto *self = static_cast<token_queue *>(queue);
    return self->items.enqueue_bulk(self->tokens[worker].producer, items, count) ? count : 0;
}

size_t dequeue_batch(void *queue, unsigned worker, uint64_t *items, size_t count) {
    auto *self = static_cast<token_queue *>(queue);
    return self->items.try_dequeue_bulk(self->tokens[worker].consumer, items, count);
}

} // namespace

void rbfs_plugin_describe(rbfs_plugin *plugin) {
    plugin->name = "moodycamel";
    plugin->summary = "moodycamel::ConcurrentQueue: one sub-queue for each producer, with tokens";
    plugin->create = create;
    plugin->destroy = destroy;
    plugin->enqueue = enqueue;
    plugin->dequeue = dequeue;
    plugin->enqueue_batch = enqueue_batch;
    plugin->dequeue_batch = dequeue_batch;
    plugin->lock_free = true;
    /* A dequeue looks at the sub-queues one after another, and never at all of them at once. */
    plugin->may_miss_items = true;
}
