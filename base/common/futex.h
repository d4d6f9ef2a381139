/* Linux's futex, with which a thread sleeps until another changes a word. Neither call orders any
 * memory access. The instrumented library replaces both: see lab/instrumented/exports.c. */
#ifndef BASE_COMMON_FUTEX_H
#define BASE_COMMON_FUTEX_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define NO_DEADLINE UINT64_MAX

/* Sleeps if *word is `expected`, until it is woken or clock_nanoseconds reaches the deadline. It
 * may also return for no reason. Returns false only if the deadline has passed. */
bool futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t deadline);

/* Wakes up to `count` of the threads that sleep on the word. */
void futex_wake(_Atomic uint32_t *word, uint32_t count);

#endif
