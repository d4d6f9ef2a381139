#include "lab/model/profile.h"

#include <stdlib.h>

/* Only so many of the hottest instructions are looked up, since the rest take very little time. */
enum { MAX_CODES = 128 };

code_time *profile_probe(time_profile *profile, size_t slot, const void *code) {
    while (profile->slots[slot].code && profile->slots[slot].code != code)
        slot = (slot + 1) % COUNT_OF(profile->slots);
    if (!profile->slots[slot].code) {
        if (2 * profile->used == COUNT_OF(profile->slots))
            return &profile->overflow;
        profile->slots[slot].code = code;
        profile->used++;
    }
    return &profile->slots[slot];
}

static int compare_hottest_first(const void *one, const void *other) {
    const code_time *left = one, *right = other;
    if (left->picoseconds != right->picoseconds)
        return left->picoseconds < right->picoseconds ? 1 : -1;
    return ((uintptr_t)left->code > (uintptr_t)right->code) -
           ((uintptr_t)left->code < (uintptr_t)right->code);
}

/* Moves the time of each instruction to the first instruction that has the same line. */
static void merge_equal_lines(code_time *times, const source_line *lines, size_t count) {
    for (size_t at = 0; at < count; at++) {
        size_t first = 0;
        while (strcmp(lines[first].text, lines[at].text) != 0)
            first++;
        uint64_t moved = times[at].picoseconds;
        times[at].picoseconds = 0;
        times[first].picoseconds += *lines[at].text ? moved : 0;
    }
}

void profile_find_hot_lines(time_profile *profile, const queue_twin *twin, hot_lines *hot) {
    code_time *times = profile->slots;
    uint64_t total = profile->overflow.picoseconds;
    size_t count = 0;
    for (size_t slot = 0; slot < COUNT_OF(profile->slots); slot++) {
        total += times[slot].picoseconds;
        if (times[slot].picoseconds)
            times[count++] = times[slot];
    }
    qsort(times, count, sizeof *times, compare_hottest_first);
    count = MIN(count, MAX_CODES);
    const void *codes[MAX_CODES] = {0};
    source_line lines[MAX_CODES];
    for (size_t at = 0; at < count; at++)
        codes[at] = times[at].code;
    twin_find_lines(twin, codes, count, lines);
    merge_equal_lines(times, lines, count);
    for (hot->count = 0; hot->count < MIN(count, HOT_LINES); hot->count++) {
        size_t hottest = 0;
        for (size_t at = 1; at < count; at++)
            hottest = times[at].picoseconds > times[hottest].picoseconds ? at : hottest;
        if (!times[hottest].picoseconds)
            return;
        hot->lines[hot->count] = lines[hottest];
        hot->percents[hot->count] = 100 * (double)times[hottest].picoseconds / (double)total;
        times[hottest].picoseconds = 0;
    }
}
