/* The random draws of the stride graphs, each from 0 to 99. A draw is an output of the Mersenne
 * Twister MT19937 (Matsumoto and Nishimura 1998), scaled to a range by multiplication with
 * rejection (Lemire 2019), and then taken modulo 100. Draws are made for a whole state of 624 words
 * at a time, in loops that the compiler vectorises. */
#ifndef GRAPHS_GENERATORS_MT19937_H
#define GRAPHS_GENERATORS_MT19937_H

#include "base/machine/vector.h"

#include <stddef.h>
#include <stdint.h>

enum { MT19937_WORDS = 624 };

typedef struct mt19937 {
    uint32_t state[MT19937_WORDS];
    uint32_t range, reject_below;
    void (*refill)(struct mt19937 *stream); /* may yield no draws, if all are rejected */
    size_t next, count;
    uint8_t draws[MT19937_WORDS + 8]; /* padded, because readers load 8 bytes at a time */
} mt19937;

/* Outputs are scaled to 0 .. range - 1 before they are taken modulo 100. */
void mt19937_start(mt19937 *stream, uint32_t seed, uint32_t range, vector_level level);

static inline unsigned mt19937_next(mt19937 *stream) {
    while (stream->next == stream->count)
        stream->refill(stream);
    return stream->draws[stream->next++];
}

void mt19937_skip(mt19937 *stream, size_t count);

/* Consumes draws up to and including the first that is below `limit`, and returns how many came
 * before that one. If none of the next `max_draws` is below it, consumes those and returns
 * `max_draws`. */
size_t mt19937_find_below(mt19937 *stream, unsigned limit, size_t max_draws);

#endif
