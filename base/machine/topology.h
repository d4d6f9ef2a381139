/* The processors and memory nodes that this process may use. Placement only ever affects speed,
 * so nothing here reports a failure. */
#ifndef BASE_MACHINE_TOPOLOGY_H
#define BASE_MACHINE_TOPOLOGY_H

#include <stddef.h>

typedef struct topology topology;
typedef struct hwloc_bitmap_s thread_pin;

typedef struct topology_counts {
    unsigned cores, hardware_threads, numa_nodes;
    char model[128];
} topology_counts;

topology *topology_open(void); /* NULL if it cannot be read */
void topology_close(topology *machine);
topology_counts topology_describe(const topology *machine);

/* Workers get a core each before any shares one, and wrap round when they outnumber the hardware
 * threads. Returns what topology_unpin needs to put the thread back, or NULL. */
thread_pin *topology_pin(topology *machine, unsigned worker);
void topology_unpin(topology *machine, thread_pin *pin);

void topology_spread(topology *machine, void *pages, size_t bytes);

#endif
