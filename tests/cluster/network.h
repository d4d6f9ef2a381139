/* A network that misbehaves, through MPI's profiling interface. */
#ifndef TESTS_CLUSTER_NETWORK_H
#define TESTS_CLUSTER_NETWORK_H

#include "base/common/random.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum letter_fate { LETTERS_KEPT, LETTERS_LOST, LETTERS_SHORTENED } letter_fate;

typedef struct network_state {
    /* A receive of letters stays hidden for up to so many polls, while the waves go on. */
    uint32_t longest_delay;
    random_stream random;
    letter_fate fate;       /* shortened ones, which must be narrow, all have the distance 0 */
    size_t longest_message; /* that has been sent */
} network_state;

extern network_state network;

#endif
