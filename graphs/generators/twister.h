/* The stride graphs' random draws: MT19937 (Matsumoto and Nishimura 1998), scaled to a range by
 * multiplying and rejecting (Lemire 2019), modulo 100. Draws are made a whole state at a time, in
 * loops that the compiler turns into vector code. */
#ifndef GRAPHS_GENERATORS_TWISTER_H
#define GRAPHS_GENERATORS_TWISTER_H

#include "base/machine/vector.h"

#include <stddef.h>
#include <stdint.h>

enum { TWISTER_WORDS = 624 };

typedef struct twister {
    uint32_t state[TWISTER_WORDS];
    uint32_t range, reject_below;
    void (*refill)(struct twister *stream); /* replaces the draws; there may be none */
    size_t next, count;
    uint8_t draws[TWISTER_WORDS + 8]; /* readers may look a word past the last */
} twister;

/* Before the modulo, values lie from 0 to range - 1. */
void twister_start(twister *stream, uint32_t seed, uint32_t range, vector_level level);

static inline unsigned twister_next(twister *stream) {
    while (stream->next == stream->count)
        stream->refill(stream);
    return stream->draws[stream->next++];
}

void twister_skip(twister *stream, size_t count);

/* Uses up draws as far as the first that is below `limit`, but no more than `most`. Returns how
 * many came before that one, or `most`. */
size_t twister_find_below(twister *stream, unsigned limit, size_t most);

#endif
