/* Stands in for the allocator, the clocks and the other library functions in wrapped.txt that are
 * neither memory accesses nor locks. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
#include "lab/instrumented/hooks.h"

#include <errno.h>
#include <pthread.h>
#include <time.h>

/* Allocation. A block that the runtime does not know came from the real allocator. */

enum { DEFAULT_ALIGNMENT = 16 };

void *__real_aligned_alloc(size_t alignment, size_t size);
void *__real_realloc(void *block, size_t size);
void __real_free(void *block);
void *__real_memmove(void *to, const void *from, size_t size);
void *__real_memset(void *to, int byte, size_t size);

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

pthread_t __wrap_pthread_self(void) {
    return own_number() * (pthread_t)4096;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
