/* Loads plug-ins, and checks that a queue keeps its claims, as `rbfs check` does.
 *
 * These functions are an exception to the conventions of status.h in two ways. Plug-ins belong to
 * the whole process, so no other thread may be in the library during rbfs_plugin_load or
 * rbfs_check_run. And a compiler or a plug-in may write to standard error. */
#ifndef RBFS_CHECK_H
#define RBFS_CHECK_H

#include <rbfs/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Loads a plug-in (see plugin.h) from a .c or .cpp file, which it compiles with $CC or $CXX, or
 * from a shared library. Until the process ends, its name is then valid in any queue's spec, and
 * rbfs_queue_name lists it. Fails with RBFS_INVALID if it does not compile or is incomplete. */
RBFS_API rbfs_status rbfs_plugin_load(const char *file, rbfs_error *error);

typedef struct rbfs_check rbfs_check;

typedef struct rbfs_check_options {
    size_t size;
    double seconds;   /* how long to look for a fault; the default is 10 */
    uint64_t seed;    /* of the first run; each later one takes the next number */
    unsigned workers; /* 1 to 16; by default each run draws 2 to 4 */
    /* Optional. It is called about 50 times a second, and true ends the check early. The result
     * then covers the schedules that were tried. */
    bool (*cancelled)(void *context);
    void *context;
    /* Checks a channel (see channel.h) over the queue, with calls that wait and close it. It then
     * takes up to 15 workers. */
    bool channel;
} rbfs_check_options;

#define RBFS_CHECK_OPTIONS_INIT RBFS_OPTIONS_INIT(rbfs_check_options)

/* Checks the queue of a spec. A bare name stands for all the settings of that queue. The queue runs
 * in a child process, so it may crash or hang without harm. Finding a fault is a success: see
 * rbfs_check_fault. The caller owns *check, which is NULL after a failure. */
RBFS_API rbfs_status rbfs_check_run(const char *spec, const rbfs_check_options *options,
                                    rbfs_check **check, rbfs_error *error);

RBFS_API void rbfs_check_destroy(rbfs_check *check);

/* The name of the fault, such as "lost item" or "data race", or NULL if none was found. That is no
 * proof that there is none. The check owns this string and the next. */
RBFS_API const char *rbfs_check_fault(const rbfs_check *check);

/* Lines of text that describe the fault and its history, and name any checks that were left out. */
RBFS_API const char *rbfs_check_report(const rbfs_check *check);

/* How many schedules were tried. */
RBFS_API uint64_t rbfs_check_schedules(const rbfs_check *check);

/* The seed of the last run. After a fault, giving it as the option `seed` replays that run. */
RBFS_API uint64_t rbfs_check_seed(const rbfs_check *check);

#ifdef __cplusplus
}
#endif

#endif
