/* The portable switch is swapcontext, which makes a system call for the signal mask. On x86-64 a
 * few instructions replace it, unless RBFS_VECTOR=portable. A fiber with a `context` is portable.
 */
#include "lab/scheduler/fiber.h"

#include "base/common/memory.h"
#include "base/machine/vector.h"

#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

/* The lowest bytes of a stack are made inaccessible, so that an overflow faults. */
enum { STACK_BYTES = FIBER_STACK_BYTES, GUARD_BYTES = 1 << 16 };

#ifdef __x86_64__
enum { SAVED_REGISTERS = 6 };

/* Pushes the registers that a callee must preserve, changes stacks, and pops them. */
void rbfs_switch_stacks(void **from, void *to);
__asm__(".pushsection .text\n"
        ".hidden rbfs_switch_stacks\n"
        ".globl rbfs_switch_stacks\n"
        "rbfs_switch_stacks:\n"
        "  .irp name, rbx, rbp, r12, r13, r14, r15\n  pushq %\\name\n  .endr\n"
        "  movq %rsp, (%rdi)\n"
        "  movq %rsi, %rsp\n"
        "  .irp name, r15, r14, r13, r12, rbp, rbx\n  popq %\\name\n  .endr\n"
        "  ret\n"
        ".popsection");

/* Lays out a stack as if it had been suspended on the point of calling `entry`. Stacks start at
 * different offsets, so that their tops do not all compete for one set of the cache. */
static bool start_natively(fiber *self, void (*entry)(void)) {
    if (vector_best() == VECTOR_PORTABLE)
        return false;
    if (entry) {
        size_t offset = (uintptr_t)self->stack / STACK_BYTES % 61 * 256;
        void (**top)(void) = (void (**)(void))(self->stack + STACK_BYTES - offset);
        top[-1] = NULL; /* where `entry` would find its return address */
        top[-2] = entry;
        self->stack_pointer = top - 2 - SAVED_REGISTERS;
    }
    return true;
}
#else
static bool start_natively(fiber *self, void (*entry)(void)) {
    (void)self, (void)entry;
    return false;
}
#endif

bool fiber_start(fiber *self, void (*entry)(void)) {
    if (entry && !self->stack &&
        (!(self->stack = pages_map(STACK_BYTES)) || mprotect(self->stack, GUARD_BYTES, PROT_NONE)))
        return false;
    if (!self->context && start_natively(self, entry))
        return true;
    if (!self->context && !(self->context = alloc_zeroed(1, sizeof *self->context)))
        return false;
    if (!entry)
        return true;
    if (getcontext(self->context))
        return false;
    self->context->uc_stack = (stack_t){.ss_sp = self->stack, .ss_size = STACK_BYTES};
    makecontext(self->context, entry, 0);
    return true;
}

void fiber_free(fiber *self) {
    pages_unmap(self->stack, STACK_BYTES);
    free(self->context);
    *self = (fiber){0};
}

void fiber_switch(fiber *from, fiber *to) {
#ifdef __x86_64__
    if (!to->context) {
        rbfs_switch_stacks(&from->stack_pointer, to->stack_pointer);
        return;
    }
#endif
    (void)swapcontext(from->context, to->context); /* cannot fail for valid contexts */
}
