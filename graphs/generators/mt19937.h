/* The stride graphs' random draws: MT19937 (Matsumoto and Nishimura 1998), scaled to a range by
 * multiplying and rejecting (Lemire 2019), modulo 100. Draws are made a whole state at a time, in
 * loops that the compiler turns into vector code. */
#ifndef GRAPHS_GENERATORS_MT19937_H
#define GRAPHS_GENERATORS_MT19937_H

#include "base/machine/vector.h"

#include <stddef.h>
#include <stdint.h>

enum { MT19937_WORDS = 624 };

typedef struct mt19937 {
    uint32_t state[MT19937_WORDS];
    uint32_t range, reject_below;
    void (*refill)(struct mt19937 *stream); /* replaces the draws; there may be none */
    size_t next, count;
    uint8_t draws[MT19937_WORDS + 8]; /* readers may look a word past the last */
} mt19937;

/* Before the modulo, values lie from 0 to range - 1. */
void mt19937_start(mt19937 *stream, uint32_t seed, uint32_t range, vector_level level);

static inline unsigned mt19937_next(mt19937 *stream) {
    while (stream->next == stream->count)
        stream->refill(stream);
    return stream->draws[stream->next++];
}

void mt19937_skip(mt19937 *stream, size_t count);

/* Uses up draws as far as the first that is below `limit`, but no more than `most`. Returns how
 * many came before that one, or `most`. */
size_t mt19937_find_below(mt19937 *stream, unsigned limit, size_t max_draws);

#endif
