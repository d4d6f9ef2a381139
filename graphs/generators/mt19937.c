#include "graphs/generators/mt19937.h"

#include "base/common/bits.h"
#include "base/common/status.h"

#include <endian.h>
#include <string.h>

enum { SHIFT = 397, REJECTED = 127 };

static ALWAYS_INLINE uint32_t twisted(uint32_t word, uint32_t next, uint32_t far) {
    uint32_t joined = (word & 0x80000000) | (next & 0x7fffffff);
    return far ^ (joined >> 1) ^ (-(next & 1) & 0x9908b0df);
}

static ALWAYS_INLINE uint32_t tempered(uint32_t word) {
    word ^= word >> 11;
    word ^= (word << 7) & 0x9d2c5680;
    word ^= (word << 15) & 0xefc60000;
    return word ^ (word >> 18);
}

static ALWAYS_INLINE void refill(mt19937 *stream) {
    enum { LAST = MT19937_WORDS - 1, WRAP = MT19937_WORDS - SHIFT };
    uint32_t *state = stream->state;
    for (size_t at = 0; at < WRAP; at++)
        state[at] = twisted(state[at], state[at + 1], state[at + SHIFT]);
    for (size_t at = WRAP; at < LAST; at++)
        state[at] = twisted(state[at], state[at + 1], state[at - WRAP]);
    state[LAST] = twisted(state[LAST], state[0], state[SHIFT - 1]);

    uint32_t range = stream->range, reject_below = stream->reject_below;
    for (size_t at = 0; at < MT19937_WORDS; at++) {
        uint32_t output = tempered(stream->state[at]);
        uint32_t draw = (uint32_t)(((uint64_t)output * range) >> 32);
        stream->draws[at] = (uint8_t)(output * range < reject_below ? REJECTED : draw % 100);
    }
    stream->next = 0;
    stream->count = MT19937_WORDS;
    uint8_t *hole = stream->draws;
    while ((hole = memchr(hole, REJECTED, (size_t)(stream->draws + stream->count - hole))))
        memmove(hole, hole + 1, (size_t)(stream->draws + --stream->count - hole));
}

static void refill_portable(mt19937 *stream) {
    refill(stream);
}

#ifdef __x86_64__
TARGET_AVX2 static void refill_avx2(mt19937 *stream) {
    refill(stream);
}

TARGET_AVX512 static void refill_avx512(mt19937 *stream) {
    refill(stream);
}
#endif

void mt19937_start(mt19937 *stream, uint32_t seed, uint32_t range, vector_level level) {
    *stream = (mt19937){.state = {seed}, .range = range, .reject_below = -range % range};
    for (uint32_t at = 1; at < MT19937_WORDS; at++)
        stream->state[at] = 1812433253 * (stream->state[at - 1] ^ stream->state[at - 1] >> 30) + at;
    stream->refill = VECTOR_PICK(level, refill);
}

void mt19937_skip(mt19937 *stream, size_t count) {
    while (count > stream->count - stream->next) {
        count -= stream->count - stream->next;
        stream->refill(stream);
    }
    stream->next += count;
}

size_t mt19937_find_below(mt19937 *stream, unsigned limit, size_t max_draws) {
    const uint64_t each_byte = 0x0101010101010101;
    for (size_t passed = 0; passed < max_draws;) {
        if (stream->next == stream->count)
            stream->refill(stream);
        uint64_t word;
        memcpy(&word, stream->draws + stream->next, sizeof word);
        /* Compares eight draws at once. Draws are below 128, so after the subtraction the first
         * byte with its top bit set is the first draw below the limit. */
        uint64_t below = (le64toh(word) - limit * each_byte) & 0x80 * each_byte;
        size_t first = below ? lowest_bit(below) / 8 : 8;
        size_t usable = MIN(MIN(stream->count - stream->next, max_draws - passed), 8);
        if (first < usable) {
            stream->next += first + 1;
            return passed + first;
        }
        stream->next += usable;
        passed += usable;
    }
    return max_draws;
}
