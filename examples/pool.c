/* A thread pool. The main thread sends tasks, and closes the channel when it has no more. Each task
 * counts the primes in a range of numbers.
 *
 *   cc pool.c $(pkg-config --cflags --libs rbfs-queues) -pthread */
#include <rbfs/channel.h>

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 4, CAPACITY = 64, TASKS = 10000, NUMBERS_PER_TASK = 100 };

typedef struct task {
    void (*run)(unsigned first, unsigned end);
    unsigned first, end;
} task;

static atomic_uint primes;

static void fail(const char *cause) {
    fprintf(stderr, "%s\n", cause);
    exit(EXIT_FAILURE);
}

static void count_primes(unsigned first, unsigned end) {
    for (unsigned number = first; number < end; number++) {
        unsigned divisor = 2;
        while (divisor * divisor <= number && number % divisor)
            divisor++;
        if (number > 1 && divisor * divisor > number)
            primes++;
    }
}

/* A worker sleeps while there is no task, and ends once the channel is closed and drained. */
static void *work(void *channel) {
    rbfs_port *port;
    if (rbfs_port_open(channel, &port) != RBFS_OK)
        fail("out of memory");
    for (uint64_t item; rbfs_receive(port, &item, RBFS_FOREVER) == RBFS_OK;) {
        task *next = (task *)(uintptr_t)item;
        next->run(next->first, next->end);
        rbfs_box_destroy(port, next);
    }
    rbfs_port_drop(port);
    return NULL;
}

/* A task is larger than an item, so it travels in a box. The send waits while the pool is behind.
 */
static void submit(rbfs_port *port, task given) {
    task *box = rbfs_box_create(port, sizeof *box);
    if (!box)
        fail("out of memory");
    *box = given;
    if (rbfs_send(port, (uintptr_t)box, RBFS_FOREVER) != RBFS_OK)
        fail("cannot send a task");
}

int main(void) {
    rbfs_channel *channel;
    rbfs_port *port;
    rbfs_error error;
    if (rbfs_channel_create(CAPACITY, NULL, &channel, &error) != RBFS_OK)
        fail(error.message);
    if (rbfs_port_open(channel, &port) != RBFS_OK)
        fail("out of memory");

    pthread_t threads[THREADS];
    for (unsigned at = 0; at < THREADS; at++)
        if (pthread_create(&threads[at], NULL, work, channel))
            fail("cannot start a thread");
    for (unsigned at = 0; at < TASKS; at++)
        submit(port, (task){count_primes, at * NUMBERS_PER_TASK, (at + 1) * NUMBERS_PER_TASK});

    rbfs_channel_close(channel);
    for (unsigned at = 0; at < THREADS; at++)
        if (pthread_join(threads[at], NULL))
            fail("cannot join a thread");
    rbfs_port_drop(port);
    rbfs_channel_destroy(channel);
    printf("%u primes are below %d\n", (unsigned)primes, TASKS * NUMBERS_PER_TASK);
    return EXIT_SUCCESS;
}
