/* Fibers are stacks that one thread switches between. */
#ifndef LAB_SCHEDULER_FIBER_H
#define LAB_SCHEDULER_FIBER_H

#include <stdbool.h>
#include <stdint.h>
#include <ucontext.h>

enum { FIBER_STACK_BYTES = 1 << 20 };

/* A zeroed fiber stands for the calling thread's own stack, which it can be switched back to. */
typedef struct fiber {
    char *stack;
    void *stack_pointer; /* while it is suspended */
    ucontext_t *context; /* the same, for the portable way of switching */
} fiber;

/* Makes the next switch to the fiber call `entry`, which must never return. The fiber may have been
 * abandoned in the middle of an earlier one. With NULL, it only prepares the thread's own fiber.
 * Returns false if memory runs out. */
bool fiber_start(fiber *self, void (*entry)(void));
void fiber_free(fiber *self);

/* Returns when some fiber switches back to `from`. */
void fiber_switch(fiber *from, fiber *to);

static inline bool fiber_has_address(const fiber *self, const void *address) {
    return (uintptr_t)address - (uintptr_t)self->stack < FIBER_STACK_BYTES;
}

#endif
