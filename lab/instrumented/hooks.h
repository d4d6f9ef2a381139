/* What hooks.c, library_calls.c and locks.c share. They are linked into every instrumented library,
 * and are not themselves instrumented. The compiler and the linker fix the names of their
 * functions, and no source calls those, so they have no prototypes. See runtime.h. */
#ifndef LAB_INSTRUMENTED_HOOKS_H
#define LAB_INSTRUMENTED_HOOKS_H

#include "lab/instrumented/runtime.h"

#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#define CALLER __builtin_return_address(0)
// NOLINTNEXTLINE(bugprone-macro-parentheses)
#define ALIAS(type, name, target, parameters) type name parameters __attribute__((alias(#target)));

/* Compilers may set flags above the low byte of a memory order. */
static inline uint128 perform(atomic_kind kind, const volatile void *address, unsigned size,
                              uint128 operand, int order, const void *code) {
    atomic_call call = {kind, size, (void *)address, code, order & 0xff, .operand = operand};
    return rbfs_lab_runtime ? rbfs_lab_runtime->atomic(&call) : atomic_perform(&call);
}

static inline uint128 perform_cas(volatile void *address, unsigned size, uint128 expected,
                                  uint128 wanted, int order, int failure, const void *code) {
    atomic_call call = {ATOMIC_CAS,   size,           (void *)address, code,
                        order & 0xff, failure & 0xff, wanted,          expected};
    return rbfs_lab_runtime ? rbfs_lab_runtime->atomic(&call) : atomic_perform(&call);
}

static inline int wait_for(wait_kind kind, uint64_t nanoseconds, const void *code) {
    if (rbfs_lab_runtime)
        rbfs_lab_runtime->wait(kind, nanoseconds, code);
    return 0;
}

static inline uint32_t own_number(void) {
    return rbfs_lab_runtime ? rbfs_lab_runtime->worker() + 1 : 1;
}

#endif
