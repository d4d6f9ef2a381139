/* The project's allocations, as the linker's --wrap shows them to tests. */
#ifndef TESTS_SUPPORT_HEAP_H
#define TESTS_SUPPORT_HEAP_H

#include <stdbool.h>
#include <stdint.h>

int64_t heap_live_bytes(void);

/* Makes the allocation after `successes` more fail, and with `for_good` every later one too. */
void heap_fail_after(int64_t successes, bool permanently);

/* Ends that, and says whether an allocation did fail. */
bool heap_stop_failing(void);

/* Whether the calling thread is inside the allocator, whose locks no queue answers for. */
bool heap_in_use(void);

#endif
