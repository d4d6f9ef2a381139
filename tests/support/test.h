/* cmocka, the headers that it needs first, and a few helpers of ours. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/common/status.h"

#include <stdlib.h>
#include <string.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

/* cmocka's assertions do not tell analysers that a failure never returns. */
#define REQUIRE(condition, ...)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg(__VA_ARGS__);                                                                 \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* For long single-threaded tests, in which ThreadSanitizer is slow and has nothing to find. */
static inline void skip_under_thread_sanitizer(void) {
#if defined(__SANITIZE_THREAD__)
    skip();
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
    skip();
#endif
#endif
}

/* These two macros declare an rbfs_error called `error`, which the call can use. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        rbfs_error error = {""};                                                                   \
        REQUIRE((call) == RBFS_OK, "%s failed: %s", #call, error.message);                         \
    } while (0)

#define assert_fails(call, status, words)                                                          \
    do {                                                                                           \
        rbfs_error error = {""};                                                                   \
        REQUIRE((call) == (status) && strstr(error.message, words),                                \
                "%s should fail with '%s', not '%s'", #call, words, error.message);                \
    } while (0)

#endif
