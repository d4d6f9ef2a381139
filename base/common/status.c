#include "base/common/status.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char *rbfs_version(void) {
    return RBFS_VERSION;
}

void error_set(rbfs_error *error, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void error_prefix(rbfs_error *error, const char *format, ...) {
    if (!error)
        return;
    rbfs_error cause = *error;
    char prefix[sizeof error->message / 2];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    error_set(error, "%s%s", prefix, cause.message);
}

rbfs_status options_read(void *ours, size_t our_size, const void *theirs, rbfs_error *error) {
    memset(ours, 0, our_size);
    if (!theirs)
        return RBFS_OK;
    size_t their_size = *(const size_t *)theirs;
    if (their_size < sizeof their_size)
        return FAIL(error, RBFS_INVALID, "the options have no size; start from their _INIT macro");
    for (size_t at = our_size; at < their_size; at++)
        if (((const unsigned char *)theirs)[at])
            return FAIL(error, RBFS_INVALID, "an option is set that rbfs %s lacks", RBFS_VERSION);
    memcpy(ours, theirs, MIN(our_size, their_size));
    return RBFS_OK;
}

rbfs_status results_write(void *theirs, const void *ours, size_t our_size, rbfs_error *error) {
    size_t their_size = theirs ? *(const size_t *)theirs : 0;
    if (their_size < sizeof their_size)
        return FAIL(error, RBFS_INVALID, "the results have no size; start from their _INIT macro");
    memset(theirs, 0, their_size);
    memcpy(theirs, ours, MIN(our_size, their_size));
    memcpy(theirs, &their_size, sizeof their_size);
    return RBFS_OK;
}
