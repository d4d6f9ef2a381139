/* Spin-waiting, and a spin lock for short critical sections. */
#ifndef BASE_COMMON_SPIN_H
#define BASE_COMMON_SPIN_H

#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>

static inline void spin_pause(void) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

/* One iteration of a wait loop; *rounds must start at 0. After `spin_limit` iterations it yields
 * instead of pausing, because the thread that is being waited for may need this core. */
static inline void spin_then_yield(unsigned *rounds, unsigned spin_limit) {
    if (*rounds < spin_limit) {
        ++*rounds;
        spin_pause();
    } else {
        (void)sched_yield();
    }
}

static inline void spin_wait(unsigned *rounds) {
    spin_then_yield(rounds, 128);
}

/* A test-and-test-and-set lock. Zeroed memory is unlocked. The acquire exchange and the release
 * store order one holder's critical section before the next holder's. */
typedef struct spin_lock {
    atomic_bool held;
} spin_lock;

static inline bool spin_try_acquire(spin_lock *lock) {
    return !atomic_load_explicit(&lock->held, memory_order_relaxed) &&
           !atomic_exchange_explicit(&lock->held, true, memory_order_acquire);
}

static inline void spin_acquire(spin_lock *lock) {
    for (unsigned rounds = 0; !spin_try_acquire(lock);)
        spin_wait(&rounds);
}

static inline void spin_release(spin_lock *lock) {
    atomic_store_explicit(&lock->held, false, memory_order_release);
}

#endif
