/* Error reporting, the versioned structs of the public API, and a few common macros. */
#ifndef BASE_COMMON_STATUS_H
#define BASE_COMMON_STATUS_H

#include <rbfs/status.h>

#include <stddef.h>

#define PRINTF_LIKE(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define ALWAYS_INLINE __attribute__((always_inline)) inline
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

__extension__ typedef unsigned __int128 uint128;

enum { MAX_WORKERS = 1024 };

/* Returns a failure to the caller. Use it only where there is nothing to release. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        rbfs_status tried = (call);                                                                \
        if (tried != RBFS_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

/* Sets the message and evaluates to the status. These are macros so that compilers and static
 * analysers can see which status is returned. */
#define FAIL(error, status, ...) (error_set(error, __VA_ARGS__), (rbfs_status)(status))
#define FAIL_MEMORY(error) FAIL(error, RBFS_NO_MEMORY, "out of memory")

/* Both accept a NULL error. */
PRINTF_LIKE(2) void error_set(rbfs_error *error, const char *format, ...);
PRINTF_LIKE(2) void error_prefix(rbfs_error *error, const char *format, ...);

/* Copies the options struct of a caller built against any version of the headers into `ours`.
 * Fields that the caller lacks become zero. Fails if the caller set a field that we lack. */
rbfs_status options_read(void *ours, size_t our_size, const void *theirs, rbfs_error *error);

/* Copies `ours` into the results struct of a caller built against any version of the headers.
 * Fields that we lack become zero. */
rbfs_status results_write(void *theirs, const void *ours, size_t our_size, rbfs_error *error);

#endif
