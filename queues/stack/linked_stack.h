/* Treiber's stack ("Systems Programming: Coping with Parallelism", 1986): a linked list whose top
 * moves by CAS. The operations are single attempts, so that treiber.c and elimination.c can each
 * decide what to do after a failed CAS.
 *
 * Invariants: a node never changes while it is in the stack, and epochs keep it from being reused
 * while a pop still holds it. So an unchanged top means an unchanged list, and one CAS can push or
 * pop a whole batch. A push follows no pointer and needs no epoch section.
 *
 * Memory order: every change of the top is a CAS, so a load of it acquires all earlier pushes. A
 * pop's accesses are sequentially consistent, as epochs require. So is a push's CAS, so that a pop
 * that starts later sees it. */
#ifndef QUEUES_STACK_LINKED_STACK_H
#define QUEUES_STACK_LINKED_STACK_H

#include "queues/backend.h"

typedef struct stack_node {
    node_link link;
    struct stack_node *below;
    uint64_t item;
} stack_node;

typedef struct linked_stack {
    rbfs_queue base;
    alignas(CACHE_LINE) _Atomic(stack_node *) top;
} linked_stack;

/* Nodes that are linked to each other but not yet pushed. */
typedef struct stack_chain {
    stack_node *top, *bottom;
    size_t count;
} stack_chain;

/* If memory runs out, the chain holds only the first items. */
stack_chain stack_make_chain(rbfs_handle *handle, const uint64_t *items, size_t count);

/* Both return false after a failed CAS. A pop that finds the stack empty succeeds with no items. */
bool stack_try_push(rbfs_handle *handle, const stack_chain *chain);
bool stack_try_pop(rbfs_handle *handle, uint64_t *items, size_t max_count, size_t *count);

void stack_free_nodes(rbfs_queue *base);

#endif
