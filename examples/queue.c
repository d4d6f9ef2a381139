/* Passes items between threads. Each producer enqueues the numbers 1 to ITEMS, and the main thread
 * dequeues them and adds them up. An optional argument names the queue, such as "tswd:depth=56".
 *
 *   cc queue.c $(pkg-config --cflags --libs rbfs-queues) -pthread */
#include <rbfs/queue.h>

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum { PRODUCERS = 3, ITEMS = 100000 };

static void fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(EXIT_FAILURE);
}

static void *produce(void *handle) {
    for (uint64_t item = 1; item <= ITEMS; item++)
        if (rbfs_enqueue(handle, item) != RBFS_OK)
            fail("the queue has no room");
    return NULL;
}

int main(int count, char **words) {
    rbfs_queue *queue;
    rbfs_error error;
    if (rbfs_queue_create(count > 1 ? words[1] : "tswd", PRODUCERS + 1, NULL, &queue, &error))
        fail(error.message);

    pthread_t threads[PRODUCERS];
    for (unsigned at = 0; at < PRODUCERS; at++) /* each thread has a handle of its own */
        if (pthread_create(&threads[at], NULL, produce, rbfs_queue_handle(queue, at)))
            fail("cannot start a thread");

    rbfs_handle *mine = rbfs_queue_handle(queue, PRODUCERS);
    uint64_t sum = 0, item;
    for (unsigned received = 0; received < PRODUCERS * ITEMS;) {
        if (rbfs_dequeue(mine, &item)) {
            sum += item;
            received++;
        }
    }
    for (unsigned at = 0; at < PRODUCERS; at++)
        if (pthread_join(threads[at], NULL))
            fail("cannot join a thread");

    printf("%s carried a sum of %" PRIu64 "\n", rbfs_queue_spec(queue), sum);
    rbfs_queue_destroy(queue);
    return EXIT_SUCCESS;
}
