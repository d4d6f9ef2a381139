/* The elimination stack's exchangers, where workers seldom meet on a machine with few cores. */
#include "queues/stack/elimination.h"
#include "tests/queues/subjects.h"
#include "tests/support/test.h"

#include <pthread.h>

enum { PUSHERS = 2, POPPERS = 2, NODES_EACH = 10, NODES = PUSHERS * NODES_EACH };

static stack_node nodes[NODES];
static _Atomic unsigned times_received[NODES];

static void *hand_over(void *handle) {
    unsigned first = ((rbfs_handle *)handle)->worker * NODES_EACH;
    for (unsigned at = first; at < first + NODES_EACH; at++) {
        nodes[at].item = at;
        while (!elimination_visit(handle, &nodes[at]))
            continue;
    }
    return NULL;
}

static atomic_bool all_handed_over;

static void *receive(void *handle) {
    while (!all_handed_over) {
        stack_node *node = elimination_visit(handle, NULL);
        if (node)
            atomic_fetch_add_explicit(&times_received[node->item], 1, memory_order_relaxed);
    }
    return NULL;
}

TEST(each_push_meets_exactly_one_pop) {
    subject stack = subject_of("elimination");
    rbfs_queue *queue = subject_create(&stack, PUSHERS + POPPERS, 1);
    pthread_t threads[PUSHERS + POPPERS];
    for (unsigned worker = 0; worker < PUSHERS + POPPERS; worker++)
        assert_int_equal(pthread_create(&threads[worker], NULL,
                                        worker < PUSHERS ? hand_over : receive,
                                        rbfs_queue_handle(queue, worker)),
                         0);
    for (unsigned worker = 0; worker < PUSHERS + POPPERS; worker++) {
        all_handed_over = worker >= PUSHERS;
        assert_int_equal(pthread_join(threads[worker], NULL), 0);
    }
    for (size_t at = 0; at < NODES; at++)
        assert_int_equal(times_received[at], 1);
    rbfs_queue_destroy(queue);
}

TEST(a_worker_alone_meets_nobody) {
    subject stack = subject_of("elimination");
    rbfs_queue *queue = subject_create(&stack, 1, 1);
    assert_null(elimination_visit(rbfs_queue_handle(queue, 0), &nodes[0]));
    assert_null(elimination_visit(rbfs_queue_handle(queue, 0), NULL));
    rbfs_queue_destroy(queue);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_push_meets_exactly_one_pop),
        cmocka_unit_test(a_worker_alone_meets_nobody),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
