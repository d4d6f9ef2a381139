/* Assertions of the invariants that comments state. The sanitizer builds check them and
 * abort on a failure. Other builds still compile the condition, but never evaluate it. */
#ifndef BASE_COMMON_ASSERT_H
#define BASE_COMMON_ASSERT_H

#ifdef RBFS_ASSERTIONS
#undef NDEBUG
#include <assert.h>
#define ASSERT(condition) assert(condition)
#else
#define ASSERT(condition) ((void)(0 && (condition)))
#endif

#endif
