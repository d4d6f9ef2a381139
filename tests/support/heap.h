/* Counts the project's allocations and makes them fail, through the linker's --wrap option. */
#ifndef TESTS_SUPPORT_HEAP_H
#define TESTS_SUPPORT_HEAP_H

#include <stdbool.h>
#include <stdint.h>

int64_t heap_live_bytes(void);
int64_t heap_total_bytes(void); /* including those that have been freed again */

/* Lets `successes` more allocations succeed and fails the next. With `permanently`, all later ones
 * fail too. */
void heap_fail_after(int64_t successes, bool permanently);

/* Stops injecting failures, and returns whether an allocation did fail. */
bool heap_stop_failing(void);

/* Whether the calling thread is inside the allocator. The allocator takes locks, which must not
 * count against a queue's progress guarantee. */
bool heap_in_use(void);

#endif
