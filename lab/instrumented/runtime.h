/* The interface between an instrumented library and the scheduler that runs it.
 *
 * An instrumented library is a queue's unmodified source, compiled with -fsanitize=thread, but
 * linked with hooks.c in place of ThreadSanitizer. The compiler inserts a call before every load
 * and store, and replaces every atomic operation by one. hooks.c passes those calls to a
 * lab_runtime, together with the library's allocations, locks, pauses and clock readings.
 *
 * All workers are fibers on one thread, so a runtime decides which of them moves at each call.
 * There are two: lab/check/explorer.c looks for faults, and lab/model/virtual_time.c predicts
 * times. Each call carries `code`, the address in the library that it came from. */
#ifndef LAB_INSTRUMENTED_RUNTIME_H
#define LAB_INSTRUMENTED_RUNTIME_H

#include "base/machine/team.h"

typedef enum atomic_kind {
    ATOMIC_LOAD,
    ATOMIC_STORE,
    ATOMIC_EXCHANGE,
    ATOMIC_ADD,
    ATOMIC_SUB,
    ATOMIC_AND,
    ATOMIC_OR,
    ATOMIC_XOR,
    ATOMIC_NAND,
    ATOMIC_CAS,
    ATOMIC_FENCE
} atomic_kind;

typedef struct atomic_call {
    atomic_kind kind;
    unsigned size; /* 1, 2, 4, 8 or 16 bytes; 0 for a fence */
    void *address;
    const void *code;
    int order, failure_order; /* __ATOMIC_RELAXED and so on; only a CAS has the second */
    uint128 operand, expected;
} atomic_call;

typedef enum wait_kind {
    WAIT_PAUSE, /* the processor's instruction for spin loops */
    WAIT_YIELD, /* sched_yield, or a lock that is taken */
    WAIT_SLEEP
} wait_kind;

typedef struct lab_runtime {
    /* Called just before a plain load or store, which the library then performs itself. */
    void (*access)(const void *address, size_t size, bool writes, const void *code);
    /* Performs an atomic operation, and returns the value that it read. */
    uint128 (*atomic)(const atomic_call *call);

    /* These get the blocks of lab/scheduler/heap.h. `size_of` is SIZE_MAX for any other block. */
    void *(*allocate)(size_t size, size_t alignment, const void *code);
    void (*release)(void *block, const void *code);
    size_t (*size_of)(const void *block);

    void (*wait)(wait_kind kind, uint64_t nanoseconds, const void *code);
    uint64_t (*now)(const void *code); /* in nanoseconds */
    unsigned (*worker)(void);

    /* team_run and team_barrier, for libraries that start their own workers. */
    void (*run_team)(unsigned workers, team_job *job, void *context);
    void (*barrier)(void);

    void (*prefetch)(const void *address, bool writes, const void *code); /* may be NULL */

    /* base/common/futex.h, which only channels use. */
    bool (*futex_wait)(const void *word, uint32_t expected, uint64_t deadline, const void *code);
    void (*futex_wake)(const void *word, uint32_t count, const void *code);
} lab_runtime;

/* Each library exports this variable. While it is NULL, the library runs as if uninstrumented,
 * except that it is not thread-safe. */
extern __attribute__((visibility("default"))) const lab_runtime *rbfs_lab_runtime;

static inline uint128 value_read(const void *address, unsigned size) {
    return size == 8   ? *(const volatile uint64_t *)address
           : size == 4 ? *(const volatile uint32_t *)address
           : size == 2 ? *(const volatile uint16_t *)address
           : size == 1 ? *(const volatile uint8_t *)address
                       : *(const volatile uint128 *)address;
}

static inline void value_write(void *address, unsigned size, uint128 value) {
    if (size == 8)
        *(volatile uint64_t *)address = (uint64_t)value;
    else if (size == 4)
        *(volatile uint32_t *)address = (uint32_t)value;
    else if (size == 2)
        *(volatile uint16_t *)address = (uint16_t)value;
    else if (size == 1)
        *(volatile uint8_t *)address = (uint8_t)value;
    else
        *(volatile uint128 *)address = value;
}

/* Applies the operation to memory, and returns the value that was there. */
static inline uint128 atomic_perform(const atomic_call *call) {
    if (call->kind == ATOMIC_FENCE)
        return 0;
    uint128 old = value_read(call->address, call->size), value = call->operand;
    if (call->kind == ATOMIC_LOAD || (call->kind == ATOMIC_CAS && old != call->expected))
        return old;
    value_write(call->address, call->size,
                call->kind == ATOMIC_ADD    ? old + value
                : call->kind == ATOMIC_SUB  ? old - value
                : call->kind == ATOMIC_AND  ? old & value
                : call->kind == ATOMIC_OR   ? old | value
                : call->kind == ATOMIC_XOR  ? old ^ value
                : call->kind == ATOMIC_NAND ? ~(old & value)
                                            : value);
    return old;
}

#endif
