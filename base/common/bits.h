/* Bitmaps in 64-bit words, and atomic access to plain arrays. */
#ifndef BASE_COMMON_BITS_H
#define BASE_COMMON_BITS_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EACH_BYTE(value) (0x0101010101010101U * (uint8_t)(value))

static inline size_t bitmap_words(size_t bits) {
    return (bits + 63) / 64;
}

static inline uint64_t bit_of(size_t index) {
    return (uint64_t)1 << (index % 64);
}

static inline bool bitmap_has(const uint64_t *bitmap, size_t index) {
    return bitmap[index / 64] >> (index % 64) & 1;
}

static inline void bitmap_set(uint64_t *bitmap, size_t index) {
    bitmap[index / 64] |= bit_of(index);
}

static inline uint32_t lowest_bit(uint64_t word) {
    return (uint32_t)__builtin_ctzll(word);
}

static inline uint32_t count_bits(uint64_t word) {
    return (uint32_t)__builtin_popcountll(word);
}

/* Returns how many bits are set below `index`. before[w] must be the number of set bits in all the
 * words before word w. */
static inline uint32_t bitmap_count_before(const uint64_t *bitmap, const uint32_t *before,
                                           size_t index) {
    return before[index / 64] + count_bits(bitmap[index / 64] & (bit_of(index) - 1));
}

/* Atomic views of plain words, for arrays that workers share in one phase and access without
 * atomics in others. */
_Static_assert(sizeof(_Atomic uint64_t) == 8 && sizeof(_Atomic uint32_t) == 4, "same layout");

static inline _Atomic uint64_t *shared64(uint64_t *word) {
    return (_Atomic uint64_t *)word;
}

static inline _Atomic uint32_t *shared32(uint32_t *word) {
    return (_Atomic uint32_t *)word;
}

/* Atomically sets a bit, and returns whether this call was the one that set it. Relaxed is enough,
 * because the bit only picks one winner and publishes no other data. */
static inline bool bitmap_claim(uint64_t *bitmap, size_t index) {
    _Atomic uint64_t *word = shared64(&bitmap[index / 64]);
    uint64_t bit = bit_of(index);
    return !(atomic_load_explicit(word, memory_order_relaxed) & bit) &&
           !(atomic_fetch_or_explicit(word, bit, memory_order_relaxed) & bit);
}

/* Atomically raises *maximum to at least `value`. Relaxed is enough, because the result is read
 * only after a barrier. */
static inline void shared_maximum(_Atomic uint32_t *maximum, uint32_t value) {
    uint32_t seen = atomic_load_explicit(maximum, memory_order_relaxed);
    while (seen < value && !atomic_compare_exchange_weak_explicit(
                               maximum, &seen, value, memory_order_relaxed, memory_order_relaxed))
        continue;
}

#endif
