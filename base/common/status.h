/* Returning failures, and reading the caller's options. */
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

/* Passes a failure on to the caller. Only for functions that hold nothing to release. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        rbfs_status tried = (call);                                                                \
        if (tried != RBFS_OK)                                                                      \
            return tried;                                                                          \
    } while (0)

/* Macros, so that compilers and analysers see which status comes back. */
#define FAIL(error, status, ...) (error_set(error, __VA_ARGS__), (rbfs_status)(status))
#define FAIL_MEMORY(error) FAIL(error, RBFS_NO_MEMORY, "out of memory")

/* Both accept a NULL error. */
PRINTF_LIKE(2) void error_set(rbfs_error *error, const char *format, ...);
PRINTF_LIKE(2) void error_prefix(rbfs_error *error, const char *format, ...);

/* Copies an options struct from a caller of any version into `ours`; missing fields become zero. */
rbfs_status options_read(void *ours, size_t our_size, const void *theirs, rbfs_error *error);

/* Fills a struct of results for a caller of any version; fields that we lack become zero. */
rbfs_status results_write(void *theirs, const void *ours, size_t our_size, rbfs_error *error);

#endif
