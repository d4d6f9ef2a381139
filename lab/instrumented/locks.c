/* Stands in for the locks of the C and C++ libraries. A real lock would put the only thread to
 * sleep, so each is a spin lock on its first word, which holds its owner's number, or for a
 * read-write lock the number of readers. */
// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,bugprone-macro-parentheses)
#include "lab/instrumented/hooks.h"

#include <errno.h>
#include <pthread.h>
#include <threads.h>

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
