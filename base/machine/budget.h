/* How much memory and CPU time the machine and this process's control groups (cgroups) allow. */
#ifndef BASE_MACHINE_BUDGET_H
#define BASE_MACHINE_BUDGET_H

#include "base/common/buffer.h"
#include "base/common/status.h"

#include <stdint.h>

/* `root` is "" except in tests; /proc and /sys are read below it. UINT64_MAX means unknown. */
uint64_t budget_free_memory(const char *root);
uint64_t budget_cpu_quota(const char *root); /* in cores, rounded up */

/* Fails with RBFS_NO_MEMORY unless `bytes` more are available, so that the kernel does not have to
 * kill the process later. `held` is what the work already occupies; it is only added to the sizes
 * in the message. */
rbfs_status budget_require(uint64_t bytes, uint64_t held, const char *purpose, rbfs_error *error);

/* Like array_reserve and buffer_append, but checked with budget_require. Use them for arrays that
 * grow with the input. */
rbfs_status budget_reserve(void *array_address, size_t *capacity, size_t needed, size_t size,
                           rbfs_error *error);
rbfs_status budget_append(buffer *to, const void *bytes, size_t length, rbfs_error *error);

#endif
