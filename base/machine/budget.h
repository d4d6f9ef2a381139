/* How much memory and CPU time the machine allows this process, under its control groups
 * (cgroups) and its resource limits. */
#ifndef BASE_MACHINE_BUDGET_H
#define BASE_MACHINE_BUDGET_H

#include "base/common/buffer.h"
#include "base/common/status.h"

#include <stdint.h>

/* `root` is "" except in tests; /proc and /sys are read below it. UINT64_MAX means unknown. */
uint64_t budget_free_memory(const char *root);
uint64_t budget_mappable_memory(const char *root); /* under the resource limits alone */
uint64_t budget_cpu_quota(const char *root);       /* in cores, rounded up */

/* Fails with RBFS_NO_MEMORY unless `bytes` more are available, so that the kernel does not have to
 * kill the process later. `held` is what the work already occupies; it is only added to the sizes
 * in the message. */
rbfs_status budget_require(uint64_t bytes, uint64_t held, const char *purpose, rbfs_error *error);

/* The same for memory that is mapped, but is not all in use at once. */
rbfs_status budget_require_mapped(uint64_t bytes, uint64_t held, const char *purpose,
                                  rbfs_error *error);

/* Like array_reserve and buffer_append, but checked with budget_require. Use them for arrays that
 * grow with the input. */
rbfs_status budget_reserve(void *array_address, size_t *capacity, size_t needed, size_t size,
                           rbfs_error *error);
rbfs_status budget_append(buffer *to, const void *bytes, size_t length, rbfs_error *error);

#endif
