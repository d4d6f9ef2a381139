/* An encoded set is a header and then `words` 32-bit words, which are either vertex ids or a
 * bitmap. */
#include "cluster/vertex_sets.h"

#include "base/common/assert.h"
#include "base/common/bits.h"
#include "base/common/status.h"

typedef struct set_header {
    uint32_t words;
    uint32_t first; /* the vertex of the bitmap's first bit, or LISTED for a list */
} set_header;

#define LISTED UINT32_MAX

static set_header header_for(const uint32_t *vertices, size_t count) {
    uint32_t lowest = UINT32_MAX, highest = 0;
    for (size_t at = 0; at < count; at++) {
        lowest = MIN(lowest, vertices[at]);
        highest = MAX(highest, vertices[at]);
    }
    uint32_t words = (highest - lowest) / 32 + 1;
    return words < count ? (set_header){words, lowest} : (set_header){(uint32_t)count, LISTED};
}

bool vertex_set_write(buffer *message, const uint32_t *vertices, size_t count) {
    set_header header = header_for(vertices, count);
    size_t bytes = header.words * sizeof(uint32_t);
    if (!buffer_append(message, &header, sizeof header))
        return false;
    if (header.first == LISTED)
        return buffer_append(message, vertices, bytes);
    if (!buffer_reserve(message, bytes))
        return false;
    uint32_t *words = memset(message->bytes + message->length, 0, bytes);
    for (size_t at = 0; at < count; at++)
        words[(vertices[at] - header.first) / 32] |= 1U << (vertices[at] - header.first) % 32;
    message->length += bytes;
    return true;
}

bool vertex_set_read(const buffer *message, size_t *at, vertex_array *array) {
    array->count = 0;
    if (*at == message->length)
        return true;
    set_header header;
    memcpy(&header, message->bytes + *at, sizeof header);
    const uint32_t *words = (const void *)(message->bytes + *at + sizeof header);
    *at += sizeof header + header.words * sizeof *words;
    ASSERT(*at <= message->length);
    if (!vertex_array_reserve(array, (size_t)header.words * (header.first == LISTED ? 1 : 32)))
        return false;
    uint32_t *next = array->vertices;
    if (header.first == LISTED) {
        memcpy(next, words, header.words * sizeof *words);
        array->count = header.words;
        return true;
    }
    for (uint32_t word = 0; word < header.words; word++)
        for (uint32_t bits = words[word]; bits; bits &= bits - 1)
            *next++ = header.first + 32 * word + lowest_bit(bits);
    array->count = (size_t)(next - array->vertices);
    return true;
}
