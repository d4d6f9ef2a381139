/* A text's 12-byte key in the id table: an 8-byte head and a 4-byte tail. Most ids fit in the
 * key entirely, so comparing keys compares the texts. The key's last byte says how it is
 * encoded:
 *
 *   1 to 11      a text of that length, which is in the bytes before
 *   13 to 20     a string of that many digits, packed in four bits each
 *   32 to 127    a text of 12 bytes, of which this is the last
 *   128 or more  any other text: the tail is a hash, and the table uses the head as it likes
 *
 * A text is loaded as overlapping words, so that no load reads outside it. */
#ifndef LOADERS_IDS_TEXT_KEY_H
#define LOADERS_IDS_TEXT_KEY_H

#include "base/common/text.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a word's first byte is its lowest");

enum { KEY_BYTES = 12, KEY_DIGITS = 20, KEY_KIND_SHIFT = 24 };

#define KEY_HASHED ((uint32_t)1 << 31)
#define KEY_ZEROS UINT64_C(0x3030303030303030)
#define KEY_NIBBLES UINT64_C(0x0f0f0f0f0f0f0f0f)

typedef struct text_key {
    uint64_t head;
    uint32_t tail; /* never 0 */
} text_key;

static ALWAYS_INLINE uint64_t key_load(const char *bytes, size_t count) {
    uint64_t word = 0;
    memcpy(&word, bytes, count);
    return word;
}

/* Loads 1 to 7 bytes without a loop. */
static ALWAYS_INLINE uint64_t key_load_few(const char *bytes, size_t length) {
    if (length >= 4)
        return key_load(bytes, 4) | key_load(bytes + length - 4, 4) << 8 * (length - 4);
    return key_load(bytes, 1) | key_load(bytes + length / 2, 1) << 8 * (length / 2) |
           key_load(bytes + length - 1, 1) << 8 * (length - 1);
}

/* Packs a non-empty text into a key. Returns false if it does not fit. */
static ALWAYS_INLINE bool key_pack(span text, text_key *key) {
    size_t length = text.length;
    uint32_t kind = (uint32_t)length << KEY_KIND_SHIFT;
    if (length < 8) {
        *key = (text_key){key_load_few(text.text, length), kind};
        return true;
    }
    uint64_t first = key_load(text.text, 8);
    if (length <= KEY_BYTES) {
        uint32_t rest = (uint32_t)(key_load(text.text + length - 4, 4) >> 8 * (KEY_BYTES - length));
        /* A mask and not a branch, because the lengths of ids are unpredictable. */
        uint32_t spare = -(uint32_t)(length < KEY_BYTES);
        *key = (text_key){first, rest | (kind & spare)};
        return ((rest >> KEY_KIND_SHIFT) - 32 < 96) | (spare & 1);
    }
    uint64_t middle = key_load(text.text + 8, 4) ^ (uint32_t)KEY_ZEROS;
    uint64_t last = key_load(text.text + length - 8, 8) ^ KEY_ZEROS;
    first ^= KEY_ZEROS;
    *key = (text_key){first | last << 4, (uint16_t)(middle | middle >> 12) | kind};
    return length <= KEY_DIGITS && !((first | middle | last) & ~KEY_NIBBLES);
}

/* Writes the text of a key that is not hashed to `bytes`, and returns it. */
static inline span key_unpack(text_key key, char bytes[KEY_DIGITS]) {
    size_t kind = key.tail >> KEY_KIND_SHIFT;
    if (kind <= KEY_BYTES || kind > KEY_DIGITS) {
        memcpy(bytes, &key.head, 8);
        memcpy(bytes + 8, &key.tail, 4);
        return (span){bytes, MIN(kind, KEY_BYTES)};
    }
    uint64_t first = (key.head & KEY_NIBBLES) | KEY_ZEROS;
    uint64_t middle = (key.tail & 0x0f0f) | (key.tail & 0xf0f0) << 12 | KEY_ZEROS;
    uint64_t last = (key.head >> 4 & KEY_NIBBLES) | KEY_ZEROS;
    memcpy(bytes, &first, 8);
    memcpy(bytes + 8, &middle, 4);
    memcpy(bytes + kind - 8, &last, 8);
    return (span){bytes, kind};
}

#endif
