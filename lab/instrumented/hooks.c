/* The memory accesses of instrumented code: the functions that it calls in place of
 * ThreadSanitizer's runtime, and in place of memcpy, memmove and memset. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
#include "lab/instrumented/hooks.h"

const lab_runtime *rbfs_lab_runtime;

/* Loads and stores. */

static inline void access_memory(const void *address, size_t size, bool writes, const void *code) {
    if (rbfs_lab_runtime && size)
        rbfs_lab_runtime->access(address, size, writes, code);
}

#define PLAIN_HOOKS(size)                                                                          \
    void __tsan_read##size(void *address) {                                                        \
        access_memory(address, size, false, CALLER);                                               \
    }                                                                                              \
    void __tsan_write##size(void *address) {                                                       \
        access_memory(address, size, true, CALLER);                                                \
    }                                                                                              \
    ALIAS(void, __tsan_unaligned_read##size, __tsan_read##size, (void *))                          \
    ALIAS(void, __tsan_unaligned_write##size, __tsan_write##size, (void *))
PLAIN_HOOKS(1)
PLAIN_HOOKS(2)
PLAIN_HOOKS(4)
PLAIN_HOOKS(8)
PLAIN_HOOKS(16)
ALIAS(void, __tsan_vptr_read, __tsan_read8, (void *))

void __tsan_vptr_update(void **address, void *table) {
    access_memory(address, sizeof table, *address != table, CALLER);
}

void __tsan_read_range(void *address, size_t size) {
    access_memory(address, size, false, CALLER);
}

void __tsan_write_range(void *address, size_t size) {
    access_memory(address, size, true, CALLER);
}

void rbfs_lab_prefetch(const void *address, int writes, ...) {
    if (rbfs_lab_runtime && rbfs_lab_runtime->prefetch)
        rbfs_lab_runtime->prefetch(address, writes, CALLER);
}

void *__real_memmove(void *to, const void *from, size_t size);
void *__real_memset(void *to, int byte, size_t size);

void *__wrap_memmove(void *to, const void *from, size_t size) {
    access_memory(from, size, false, CALLER);
    access_memory(to, size, true, CALLER);
    return __real_memmove(to, from, size);
}

void *__wrap_memset(void *to, int byte, size_t size) {
    access_memory(to, size, true, CALLER);
    return __real_memset(to, byte, size);
}

ALIAS(void *, __wrap_memcpy, __wrap_memmove, (void *, const void *, size_t))
ALIAS(void *, __tsan_memcpy, __wrap_memmove, (void *, const void *, size_t))
ALIAS(void *, __tsan_memmove, __wrap_memmove, (void *, const void *, size_t))
ALIAS(void *, __tsan_memset, __wrap_memset, (void *, int, size_t))

/* The scheduler has no use for these, and they may ignore their arguments. */
void __tsan_init(void) {
}
ALIAS(void, __tsan_func_entry, __tsan_init, (void))
ALIAS(void, __tsan_func_exit, __tsan_init, (void))
ALIAS(void, __tsan_atomic_signal_fence, __tsan_init, (void))
ALIAS(void, __tsan_ignore_thread_begin, __tsan_init, (void))
ALIAS(void, __tsan_ignore_thread_end, __tsan_init, (void))

/* Atomic operations. */

#define UPDATE_HOOK(bits, type, name, kind)                                                        \
    type __tsan_atomic##bits##_##name(volatile type *address, type operand, int order) {           \
        return (type)perform(kind, address, bits / 8, operand, order, CALLER);                     \
    }
#define ATOMIC_HOOKS(bits, type)                                                                   \
    type __tsan_atomic##bits##_load(const volatile type *address, int order) {                     \
        return (type)perform(ATOMIC_LOAD, address, bits / 8, 0, order, CALLER);                    \
    }                                                                                              \
    void __tsan_atomic##bits##_store(volatile type *address, type value, int order) {              \
        perform(ATOMIC_STORE, address, bits / 8, value, order, CALLER);                            \
    }                                                                                              \
    type __tsan_atomic##bits##_compare_exchange_val(volatile type *address, type expected,         \
                                                    type wanted, int order, int failure) {         \
        return (type)perform_cas(address, bits / 8, expected, wanted, order, failure, CALLER);     \
    }                                                                                              \
    int __tsan_atomic##bits##_compare_exchange_strong(volatile type *address, type *expected,      \
                                                      type wanted, int order, int failure) {       \
        type before = *expected;                                                                   \
        type old = (type)perform_cas(address, bits / 8, before, wanted, order, failure, CALLER);   \
        if (old != before)                                                                         \
            *expected = old;                                                                       \
        return old == before;                                                                      \
    }                                                                                              \
    ALIAS(int, __tsan_atomic##bits##_compare_exchange_weak,                                        \
          __tsan_atomic##bits##_compare_exchange_strong,                                           \
          (volatile type *, type *, type, int, int))                                               \
    UPDATE_HOOK(bits, type, exchange, ATOMIC_EXCHANGE)                                             \
    UPDATE_HOOK(bits, type, fetch_add, ATOMIC_ADD)                                                 \
    UPDATE_HOOK(bits, type, fetch_sub, ATOMIC_SUB)                                                 \
    UPDATE_HOOK(bits, type, fetch_and, ATOMIC_AND)                                                 \
    UPDATE_HOOK(bits, type, fetch_or, ATOMIC_OR)                                                   \
    UPDATE_HOOK(bits, type, fetch_xor, ATOMIC_XOR)                                                 \
    UPDATE_HOOK(bits, type, fetch_nand, ATOMIC_NAND)
ATOMIC_HOOKS(8, uint8_t)
ATOMIC_HOOKS(16, uint16_t)
ATOMIC_HOOKS(32, uint32_t)
ATOMIC_HOOKS(64, uint64_t)
ATOMIC_HOOKS(128, uint128)

void __tsan_atomic_thread_fence(int order) {
    perform(ATOMIC_FENCE, NULL, 0, 0, order, CALLER);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
