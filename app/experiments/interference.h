/* Detects that other processes took processor time which a measurement's threads could have used.
 *
 * The kernel counts the busy time of each processor. What is left of that after subtracting this
 * process's own time belongs to other processes. So threads that sleep, or that outnumber the
 * processors and wait for each other, are never mistaken for interference. */
#ifndef APP_EXPERIMENTS_INTERFERENCE_H
#define APP_EXPERIMENTS_INTERFERENCE_H

#include "app/output/json.h"
#include "base/machine/topology.h"

#include <stdio.h>

/* Running totals, of which only the differences between two readings have a meaning. */
typedef struct cpu_reading {
    unsigned processors; /* how many this process may run on; 0 if the reading failed */
    double wall_seconds;
    double busy_seconds; /* of those processors together, whichever process they ran */
    double own_seconds;  /* of all threads of this process */
} cpu_reading;

cpu_reading cpu_reading_now(void);

/* Fills in `processors` and `busy_seconds` from a file in the format of /proc/stat. */
cpu_reading cpu_reading_parse(FILE *stat, const cpu_mask *allowed, double ticks_per_second);

/* Zeroed memory means that nothing is known. */
typedef struct interference {
    bool known;     /* false if a reading failed, or if the measurement was too short to tell */
    double percent; /* of the processor time that the threads could have used */
    bool disturbed; /* it was enough to distort the times */
} interference;

/* Other processes count only for the time that does not fit on the processors which `threads`
 * threads leave free. */
interference interference_between(cpu_reading start, cpu_reading end, unsigned threads);

/* Prints a warning if the measurement was disturbed. */
void interference_warn(interference found);

/* The "interference" field of a report, which is null if nothing is known. */
json_t *interference_json(interference found);

#endif
