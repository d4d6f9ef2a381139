/* The functions that instrumented code calls in place of ThreadSanitizer's runtime, and in place of
 * the C and C++ library functions that wrapped.txt lists for the linker. See runtime.h.
 *
 * This file is linked into every instrumented library, and is not itself instrumented. The
 * compiler and the linker fix its names, and no source calls them, so they have no prototypes. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
#include "lab/instrumented/runtime.h"

#include <errno.h>
#include <pthread.h>
#include <threads.h>

#pragma GCC diagnostic ignored "-Wmissing-prototypes"
#pragma GCC diagnostic ignored "-Wunused-parameter"

#define CALLER __builtin_return_address(0)
#define ALIAS(type, name, target, parameters) type name parameters __attribute__((alias(#target)));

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

/* Atomic operations. Compilers may set flags above the low byte of a memory order. */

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

/* Allocation. A block that the runtime does not know came from the real allocator. */

enum { DEFAULT_ALIGNMENT = 16 };

void *__real_aligned_alloc(size_t alignment, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);

static void *allocate(size_t size, size_t alignment, const void *code) {
    alignment = MAX(alignment, DEFAULT_ALIGNMENT);
    return rbfs_lab_runtime ? rbfs_lab_runtime->allocate(size, alignment, code)
                            : __real_aligned_alloc(alignment, size);
}

static bool is_ours(const void *block) {
    return rbfs_lab_runtime && rbfs_lab_runtime->size_of(block) != SIZE_MAX;
}

void *__wrap_malloc(size_t size) {
    return allocate(size, 0, CALLER);
}

void *__wrap_calloc(size_t count, size_t size) {
    void *block = __builtin_mul_overflow(count, size, &size) ? NULL : allocate(size, 0, CALLER);
    return block ? __real_memset(block, 0, size) : NULL;
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
    return allocate(size, alignment, CALLER);
}

int __wrap_posix_memalign(void **block, size_t alignment, size_t size) {
    return (*block = allocate(size, alignment, CALLER)) ? 0 : ENOMEM;
}

void *__wrap__ZnwmSt11align_val_t(size_t size, size_t alignment) {
    return allocate(size, alignment, CALLER);
}

void __wrap_free(void *block) {
    if (is_ours(block))
        rbfs_lab_runtime->release(block, CALLER);
    else
        __real_free(block);
}

void *__wrap_realloc(void *block, size_t size) {
    if (block && !is_ours(block))
        return __real_realloc(block, size);
    void *moved = allocate(size, 0, CALLER);
    if (moved && block) {
        __real_memmove(moved, block, MIN(size, rbfs_lab_runtime->size_of(block)));
        rbfs_lab_runtime->release(block, CALLER);
    }
    return moved;
}

/* The other forms of operator new and operator delete only add arguments that can be ignored. */
ALIAS(void *, __wrap_memalign, __wrap_aligned_alloc, (size_t, size_t))
ALIAS(void *, __wrap__Znwm, __wrap_malloc, (size_t))
ALIAS(void *, __wrap__Znam, __wrap_malloc, (size_t))
ALIAS(void *, __wrap__ZnwmRKSt9nothrow_t, __wrap_malloc, (size_t))
ALIAS(void *, __wrap__ZnamRKSt9nothrow_t, __wrap_malloc, (size_t))
ALIAS(void *, __wrap__ZnamSt11align_val_t, __wrap__ZnwmSt11align_val_t, (size_t, size_t))
ALIAS(void *, __wrap__ZnwmSt11align_val_tRKSt9nothrow_t, __wrap__ZnwmSt11align_val_t,
      (size_t, size_t))
ALIAS(void *, __wrap__ZnamSt11align_val_tRKSt9nothrow_t, __wrap__ZnwmSt11align_val_t,
      (size_t, size_t))
ALIAS(void, __wrap__ZdlPv, __wrap_free, (void *))
ALIAS(void, __wrap__ZdaPv, __wrap_free, (void *))
ALIAS(void, __wrap__ZdlPvm, __wrap_free, (void *))
ALIAS(void, __wrap__ZdaPvm, __wrap_free, (void *))
ALIAS(void, __wrap__ZdlPvSt11align_val_t, __wrap_free, (void *))
ALIAS(void, __wrap__ZdaPvSt11align_val_t, __wrap_free, (void *))
ALIAS(void, __wrap__ZdlPvmSt11align_val_t, __wrap_free, (void *))
ALIAS(void, __wrap__ZdaPvmSt11align_val_t, __wrap_free, (void *))

/* Waiting, clocks and random numbers, none of which may depend on the real machine. */

static int wait_for(wait_kind kind, uint64_t nanoseconds, const void *code) {
    if (rbfs_lab_runtime)
        rbfs_lab_runtime->wait(kind, nanoseconds, code);
    return 0;
}

void rbfs_lab_pause(void) {
    wait_for(WAIT_PAUSE, 0, CALLER);
}

int __wrap_sched_yield(void) {
    return wait_for(WAIT_YIELD, 0, CALLER);
}

void __wrap_thrd_yield(void) {
    wait_for(WAIT_YIELD, 0, CALLER);
}

int __wrap_nanosleep(const struct timespec *time, struct timespec *left) {
    (void)left;
    return wait_for(WAIT_SLEEP, (uint64_t)(time->tv_sec * 1000000000 + time->tv_nsec), CALLER);
}

int __wrap_usleep(unsigned microseconds) {
    return wait_for(WAIT_SLEEP, microseconds * (uint64_t)1000, CALLER);
}

unsigned long long rbfs_lab_ticks(void) {
    return rbfs_lab_runtime ? rbfs_lab_runtime->now(CALLER) : 0;
}

ALIAS(unsigned long long, __wrap__ZNSt6chrono3_V212steady_clock3nowEv, rbfs_lab_ticks, (void))
ALIAS(unsigned long long, __wrap__ZNSt6chrono3_V212system_clock3nowEv, rbfs_lab_ticks, (void))

int __wrap_clock_gettime(clockid_t clock, struct timespec *time) {
    (void)clock;
    uint64_t now = rbfs_lab_runtime ? rbfs_lab_runtime->now(CALLER) : 0;
    *time = (struct timespec){(time_t)(now / 1000000000), (long)(now % 1000000000)};
    return 0;
}

/* The state is one of the library's variables, so it is reset before every run. */
long __wrap_random(void) {
    static uint64_t state;
    state = state * 6364136223846793005 + 1442695040888963407;
    return (long)(state >> 33);
}

int __wrap_rand(void) {
    return (int)__wrap_random();
}

static uint32_t own_number(void) {
    return rbfs_lab_runtime ? rbfs_lab_runtime->worker() + 1 : 1;
}

pthread_t __wrap_pthread_self(void) {
    return own_number() * (pthread_t)4096;
}

/* Locks. A real one would put the only thread to sleep, so each is a spin lock on its first word,
 * which holds its owner's number, or for a read-write lock the number of readers. */

enum { WRITER = INT32_MAX };

static bool try_lock(volatile void *lock, uint32_t owner, const void *code) {
    return !perform_cas(lock, 4, 0, owner, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED, code);
}

static int lock_as(volatile void *lock, uint32_t owner, const void *code) {
    while (!try_lock(lock, owner, code))
        wait_for(WAIT_YIELD, 0, code);
    return 0;
}

static int unlock(volatile void *lock, const void *code) {
    perform(ATOMIC_EXCHANGE, lock, 4, 0, __ATOMIC_RELEASE, code);
    return 0;
}

static bool enter_again(pthread_mutex_t *mutex) {
    bool again = (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE &&
                 (uint32_t)mutex->__data.__lock == own_number();
    mutex->__data.__count += again;
    return again;
}

int __wrap_pthread_mutex_lock(pthread_mutex_t *mutex) {
    return enter_again(mutex) ? 0 : lock_as(mutex, own_number(), CALLER);
}

int __wrap_pthread_mutex_trylock(pthread_mutex_t *mutex) {
    return enter_again(mutex) || try_lock(mutex, own_number(), CALLER) ? 0 : EBUSY;
}

int __wrap_pthread_mutex_unlock(pthread_mutex_t *mutex) {
    if (!mutex->__data.__count)
        return unlock(mutex, CALLER);
    mutex->__data.__count--;
    return 0;
}

ALIAS(int, __wrap_mtx_lock, __wrap_pthread_mutex_lock, (pthread_mutex_t *))
ALIAS(int, __wrap_mtx_unlock, __wrap_pthread_mutex_unlock, (pthread_mutex_t *))

int __wrap_mtx_trylock(pthread_mutex_t *mutex) {
    return enter_again(mutex) || try_lock(mutex, own_number(), CALLER) ? thrd_success : thrd_busy;
}

int __wrap_pthread_spin_init(pthread_spinlock_t *lock, int shared) {
    (void)shared;
    return *lock = 0;
}

int __wrap_pthread_spin_lock(pthread_spinlock_t *lock) {
    return lock_as(lock, 1, CALLER);
}

int __wrap_pthread_spin_trylock(pthread_spinlock_t *lock) {
    return try_lock(lock, 1, CALLER) ? 0 : EBUSY;
}

int __wrap_pthread_spin_unlock(pthread_spinlock_t *lock) {
    return unlock(lock, CALLER);
}

int __wrap_pthread_rwlock_wrlock(volatile uint32_t *lock) {
    return lock_as(lock, WRITER, CALLER);
}

int __wrap_pthread_rwlock_trywrlock(volatile uint32_t *lock) {
    return try_lock(lock, WRITER, CALLER) ? 0 : EBUSY;
}

static bool try_lock_shared(volatile uint32_t *lock, const void *code) {
    for (uint32_t readers; (readers = *lock) != WRITER;)
        if (perform_cas(lock, 4, readers, readers + 1, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED, code) ==
            readers)
            return true;
    return false;
}

int __wrap_pthread_rwlock_tryrdlock(volatile uint32_t *lock) {
    wait_for(WAIT_PAUSE, 0, CALLER); /* a loop of failed tries must let the writer move */
    return try_lock_shared(lock, CALLER) ? 0 : EBUSY;
}

int __wrap_pthread_rwlock_rdlock(volatile uint32_t *lock) {
    while (!try_lock_shared(lock, CALLER))
        wait_for(WAIT_YIELD, 0, CALLER);
    return 0;
}

int __wrap_pthread_rwlock_unlock(volatile uint32_t *lock) {
    perform(ATOMIC_SUB, lock, 4, *lock == WRITER ? WRITER : 1, __ATOMIC_RELEASE, CALLER);
    return 0;
}

/* A wait on a condition variable may always end early, and its caller then checks again. */
int __wrap_pthread_cond_wait(void *condition, pthread_mutex_t *mutex) {
    (void)condition;
    unlock(mutex, CALLER);
    wait_for(WAIT_YIELD, 0, CALLER);
    return lock_as(mutex, own_number(), CALLER);
}

ALIAS(int, __wrap_cnd_wait, __wrap_pthread_cond_wait, (void *, pthread_mutex_t *))

/* std::condition_variable::wait, whose std::unique_lock starts with the address of its mutex. */
void __wrap__ZNSt18condition_variable4waitERSt11unique_lockISt5mutexE(void *condition,
                                                                      pthread_mutex_t **lock) {
    (void)__wrap_pthread_cond_wait(condition, *lock);
}

/* A wait with a time limit ends early too. The C++ library then reads the clock to see why. */
ALIAS(int, __wrap_pthread_cond_timedwait, __wrap_pthread_cond_wait, (void *, pthread_mutex_t *))
ALIAS(int, __wrap_pthread_cond_clockwait, __wrap_pthread_cond_wait, (void *, pthread_mutex_t *))

/* The first word of a semaphore is its value. */
static bool try_decrement(volatile uint32_t *value, const void *code) {
    for (uint32_t seen;
         (seen = (uint32_t)perform(ATOMIC_LOAD, value, 4, 0, __ATOMIC_RELAXED, code));)
        if (perform_cas(value, 4, seen, seen - 1, __ATOMIC_ACQUIRE, __ATOMIC_RELAXED, code) == seen)
            return true;
    return false;
}

int __wrap_sem_wait(volatile uint32_t *semaphore) {
    while (!try_decrement(semaphore, CALLER))
        wait_for(WAIT_YIELD, 0, CALLER);
    return 0;
}

int __wrap_sem_trywait(volatile uint32_t *semaphore) {
    if (try_decrement(semaphore, CALLER))
        return 0;
    errno = EAGAIN;
    return -1;
}

int __wrap_sem_post(volatile uint32_t *semaphore) {
    perform(ATOMIC_ADD, semaphore, 4, 1, __ATOMIC_RELEASE, CALLER);
    return 0;
}

/* The flag starts at 0, and is a lock while it holds RUNNING. */
int __wrap_pthread_once(volatile uint32_t *flag, void (*initialise)(void)) {
    enum { DONE = 1, RUNNING = 2 };
    while (perform(ATOMIC_LOAD, flag, 4, 0, __ATOMIC_ACQUIRE, CALLER) != DONE) {
        if (try_lock(flag, RUNNING, CALLER)) {
            initialise();
            perform(ATOMIC_EXCHANGE, flag, 4, DONE, __ATOMIC_RELEASE, CALLER);
        } else {
            wait_for(WAIT_YIELD, 0, CALLER);
        }
    }
    return 0;
}

ALIAS(int, __wrap_call_once, __wrap_pthread_once, (volatile uint32_t *, void (*)(void)))

/* The C++ library counts the references of a shared_ptr without atomics while this is true. */
char __wrap___libc_single_threaded;

/* The constructors and the destructor of std::_Sp_locker, which is the lock behind std::atomic_load
 * and its kin on a shared_ptr. The real one picks from a pool of locks, but one lock will do. */
static uint32_t shared_pointer_lock;

void __wrap__ZNSt10_Sp_lockerC1EPKv(void) {
    lock_as(&shared_pointer_lock, 1, CALLER);
}

ALIAS(void, __wrap__ZNSt10_Sp_lockerC1EPKvS1_, __wrap__ZNSt10_Sp_lockerC1EPKv, (void))

void __wrap__ZNSt10_Sp_lockerD1Ev(void) {
    unlock(&shared_pointer_lock, CALLER);
}

/* The guard of a C++ static variable: its first byte says "initialised", and its second word is
 * free to be the lock. */
int __wrap___cxa_guard_acquire(uint32_t guard[2]) {
    lock_as(&guard[1], 1, CALLER);
    return *guard ? unlock(&guard[1], CALLER) : 1;
}

void __wrap___cxa_guard_release(uint32_t guard[2]) {
    perform(ATOMIC_EXCHANGE, guard, 1, 1, __ATOMIC_RELEASE, CALLER);
    unlock(&guard[1], CALLER);
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
