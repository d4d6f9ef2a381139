/* This is forced into the sources in which planted_bugs.cmake plants bugs. */
#ifndef TESTS_LAB_PLANTED_H
#define TESTS_LAB_PLANTED_H

#include <stdbool.h>
#include <stdlib.h>

/* It is not instrumented, so that it adds no step to a schedule. */
__attribute__((no_sanitize_thread, noinline, unused)) static bool planted(int number) {
    static int chosen = -1;
    if (chosen < 0) {
        const char *text = getenv("RBFS_PLANTED_BUG");
        chosen = text ? (int)strtol(text, NULL, 10) : 0;
    }
    return chosen == number;
}

#endif
