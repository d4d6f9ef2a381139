#include "queues/stack/linked_stack.h"

#include "base/common/assert.h"

stack_chain stack_make_chain(rbfs_handle *handle, const uint64_t *items, size_t count) {
    stack_chain chain = {0};
    for (stack_node *node; chain.count < count && (node = pool_take(&handle->pool));) {
        node->item = items[chain.count++];
        node->below = chain.top;
        chain.top = node;
        chain.bottom = chain.bottom ? chain.bottom : node;
    }
    return chain;
}

static bool move_top(linked_stack *stack, stack_node *from, stack_node *to) {
    return atomic_compare_exchange_strong_explicit(&stack->top, &from, to, memory_order_seq_cst,
                                                   memory_order_relaxed);
}

bool stack_try_push(rbfs_handle *handle, const stack_chain *chain) {
    ASSERT(chain->count > 0);
    linked_stack *stack = (linked_stack *)handle->queue;
    chain->bottom->below = atomic_load_explicit(&stack->top, memory_order_relaxed);
    return move_top(stack, chain->bottom->below, chain->top);
}

bool stack_try_pop(rbfs_handle *handle, uint64_t *items, size_t max_count, size_t *count) {
    linked_stack *stack = (linked_stack *)handle->queue;
    epoch_enter(handle->epoch);
    stack_node *top = atomic_load_explicit(&stack->top, memory_order_seq_cst);
    stack_node *rest = top;
    size_t found = 0;
    for (; rest && found < max_count; rest = rest->below)
        items[found++] = rest->item;
    bool won = !top || move_top(stack, top, rest);
    epoch_leave(handle->epoch);
    *count = won ? found : 0;
    for (size_t left = *count; left; left--) {
        stack_node *popped = top;
        top = popped->below;
        handle_retire(handle, &popped->link);
    }
    return won;
}

void stack_free_nodes(rbfs_queue *base) {
    stack_node *node = atomic_load_explicit(&((linked_stack *)base)->top, memory_order_relaxed);
    while (node) {
        stack_node *below = node->below;
        free(node);
        node = below;
    }
}
