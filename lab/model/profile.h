/* The virtual time that the workers spend at each instruction, and from that, at each source line.
 */
#ifndef LAB_MODEL_PROFILE_H
#define LAB_MODEL_PROFILE_H

#include "lab/scheduler/twin.h"

enum { PROFILE_BITS = 14, HOT_LINES = 5 };

typedef struct code_time {
    const void *code;
    uint64_t picoseconds;
} code_time;

/* A hash table with linear probing, which starts zeroed. */
typedef struct time_profile {
    code_time slots[1 << PROFILE_BITS];
    size_t used;
    code_time overflow; /* stands for all further instructions once the table is half full */
    bool is_paused;
} time_profile;

code_time *profile_probe(time_profile *profile, size_t slot, const void *code);

static inline void profile_add(time_profile *profile, const void *code, uint64_t picoseconds) {
    if (profile->is_paused)
        return;
    size_t slot = (uintptr_t)code * 0x9e3779b97f4a7c15 >> (64 - PROFILE_BITS);
    code_time *entry = &profile->slots[slot];
    entry = entry->code == code ? entry : profile_probe(profile, slot, code);
    entry->picoseconds += picoseconds;
}

/* The source lines that took the most time, hottest first. */
typedef struct hot_lines {
    size_t count;
    source_line lines[HOT_LINES];
    double percents[HOT_LINES]; /* of all the time in the profile */
} hot_lines;

/* This reorders the profile, which must be zeroed before it is used again. */
void profile_find_hot_lines(time_profile *profile, const queue_twin *twin, hot_lines *hot);

#endif
