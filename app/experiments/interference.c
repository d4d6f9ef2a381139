#include "app/experiments/interference.h"

#include "app/output/terminal.h"
#include "base/common/clock.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

/* The kernel reports busy time in ticks of 10 ms. A measurement must therefore last MIN_SECONDS,
 * and up to ROUNDING_SECONDS on each processor may be a rounding error. */
#define MIN_SECONDS 0.25
#define ROUNDING_SECONDS 0.02

enum { DISTURBING_PERCENT = 10 };

/* Steal time is what a hypervisor gave to other virtual machines. Interrupts do not count as busy
 * time, since this process may have caused them. */
static double busy_ticks(char *columns) {
    enum { USER, NICE, SYSTEM, IDLE, IO_WAIT, IRQ, SOFT_IRQ, STEAL, COLUMNS };
    uint64_t ticks[COLUMNS];
    for (size_t at = 0; at < COLUMNS; at++)
        ticks[at] = strtoull(columns, &columns, 10);
    return (double)(ticks[USER] + ticks[NICE] + ticks[SYSTEM] + ticks[STEAL]);
}

cpu_reading cpu_reading_parse(FILE *stat, const cpu_mask *allowed, double ticks_per_second) {
    cpu_reading reading = {0};
    char line[512];
    while (fgets(line, sizeof line, stat) && span_starts(span_of(line), "cpu")) {
        char *rest = line + strlen("cpu");
        if (!isdigit((unsigned char)*rest)) /* the line with the sum over all processors */
            continue;
        size_t processor = strtoul(rest, &rest, 10);
        if (CPU_ISSET_S(processor, sizeof *allowed, allowed->parts)) {
            reading.processors++;
            reading.busy_seconds += busy_ticks(rest) / ticks_per_second;
        }
    }
    return reading;
}

cpu_reading cpu_reading_now(void) {
    cpu_mask allowed;
    struct timespec own;
    long ticks_per_second = sysconf(_SC_CLK_TCK);
    if (ticks_per_second <= 0 || sched_getaffinity(0, sizeof allowed, allowed.parts) != 0 ||
        clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &own) != 0)
        return (cpu_reading){0};
    FILE *stat = fopen("/proc/stat", "re");
    if (!stat)
        return (cpu_reading){0};
    cpu_reading reading = cpu_reading_parse(stat, &allowed, (double)ticks_per_second);
    (void)fclose(stat); /* it was only read */
    reading.wall_seconds = clock_seconds();
    reading.own_seconds = (double)own.tv_sec + (double)own.tv_nsec * 1e-9;
    return reading;
}

interference interference_between(cpu_reading start, cpu_reading end, unsigned threads) {
    double seconds = end.wall_seconds - start.wall_seconds;
    if (!threads || !end.processors || start.processors != end.processors || seconds < MIN_SECONDS)
        return (interference){0};
    unsigned used = MIN(threads, end.processors);
    double others = (end.busy_seconds - start.busy_seconds) - (end.own_seconds - start.own_seconds);
    double taken = others - (end.processors - used) * seconds - end.processors * ROUNDING_SECONDS;
    double percent = MIN(100 * MAX(taken, 0) / (used * seconds), 100);
    return (interference){true, percent, percent >= DISTURBING_PERCENT};
}

void interference_warn(interference found) {
    if (found.disturbed)
        terminal_warn("other processes took %.0f%% of the cores' time during the measurement, so "
                      "its figures are unreliable; repeat it when the machine is idle",
                      found.percent);
}

json_t *interference_json(interference found) {
    return found.known
               ? json_pack("{s:f, s:b}", "percent", found.percent, "disturbed", found.disturbed)
               : json_null();
}
