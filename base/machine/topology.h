/* The processors and memory nodes that this process may use. Placement only ever affects speed,
 * so nothing here reports a failure. */
#ifndef BASE_MACHINE_TOPOLOGY_H
#define BASE_MACHINE_TOPOLOGY_H

#include <sched.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct topology topology;

/* Hardware threads by the system's numbers, with room for the 8,192 that Linux can have. */
typedef struct cpu_mask {
    cpu_set_t parts[8192 / CPU_SETSIZE];
} cpu_mask;

static inline unsigned cpu_mask_count(const cpu_mask *mask) {
    return (unsigned)CPU_COUNT_S(sizeof *mask, mask->parts);
}

typedef struct topology_counts {
    unsigned cores, hardware_threads, numa_nodes;
    char model[128];
} topology_counts;

topology *topology_open(void); /* NULL if it cannot be read */
void topology_close(topology *machine);
topology_counts topology_describe(const topology *machine);

/* Keeps the places below within `allowed`, and says whether that many workers need all its cores.
 */
bool topology_needs_all_cores(topology *machine, const cpu_mask *allowed, unsigned workers);

/* For workers that fill it. They get a core each before any shares one, and wrap round when they
 * outnumber the hardware threads. While some of those are left over, a place is a whole core, so
 * that the system can give another team the rest. */
void topology_place(const topology *machine, unsigned worker, unsigned workers, cpu_mask *place);

void topology_interleave(topology *machine, void *pages, size_t bytes);

#endif
