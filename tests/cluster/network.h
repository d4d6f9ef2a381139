/* Injects network faults by wrapping MPI's functions through its profiling interface. It can delay,
 * empty or corrupt the packets of the message aggregator. */
#ifndef TESTS_CLUSTER_NETWORK_H
#define TESTS_CLUSTER_NETWORK_H

#include "base/common/random.h"

#include <stdbool.h>
#include <stddef.h>

/* A lost packet arrives empty. In a zeroed packet, every distance is 0; that needs 4-byte
 * distances. */
typedef enum packet_fault { PACKETS_INTACT, PACKETS_LOST, PACKETS_ZEROED } packet_fault;

typedef struct network_state {
    /* A packet that has arrived stays hidden for up to this many polls, while the
     * termination-detection rounds go on. */
    uint32_t max_delay;
    random_stream random;
    packet_fault fault;
    size_t max_message_bytes; /* the longest MPI message sent so far */
} network_state;

extern network_state network;

#endif
