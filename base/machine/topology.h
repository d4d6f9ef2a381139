/* The processors and memory nodes that this process may use. Placement only ever affects speed,
 * so nothing here reports a failure. */
#ifndef BASE_MACHINE_TOPOLOGY_H
#define BASE_MACHINE_TOPOLOGY_H

#include <sched.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct topology topology;

/* A set of hardware threads by CPU number, with room for the 8,192 that Linux supports. */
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

/* Restricts topology_place to the hardware threads in `allowed`, and returns whether `workers`
 * threads need all of their cores. */
bool topology_needs_all_cores(topology *machine, const cpu_mask *allowed, unsigned workers);

/* Chooses a worker's binding, after topology_needs_all_cores has returned true. Every core gets one
 * worker before any gets a second, and the assignment wraps round if the workers outnumber the
 * hardware threads. While some hardware threads are spare, a worker is bound to a whole core, so
 * that the scheduler can give the spare ones to another team. */
void topology_place(const topology *machine, unsigned worker, unsigned workers, cpu_mask *place);

/* Spreads untouched pages round-robin over the NUMA nodes. */
void topology_interleave(topology *machine, void *pages, size_t bytes);

#endif
