/* A set is 32-bit words: a head, and then so many vertices or words of bits. */
#include "cluster/vertex_sets.h"

#include "base/common/bits.h"
#include "base/common/status.h"

typedef struct set_head {
    uint32_t words;
    uint32_t first; /* the vertex of the first bit, or LISTED */
} set_head;

#define LISTED UINT32_MAX

static set_head head_for(const uint32_t *vertices, size_t count) {
    uint32_t lowest = UINT32_MAX, highest = 0;
    for (size_t at = 0; at < count; at++) {
        lowest = MIN(lowest, vertices[at]);
        highest = MAX(highest, vertices[at]);
    }
    uint32_t words = (highest - lowest) / 32 + 1;
    return words < count ? (set_head){words, lowest} : (set_head){(uint32_t)count, LISTED};
}

bool vertex_set_put(buffer *message, const uint32_t *vertices, size_t count) {
    set_head head = head_for(vertices, count);
    size_t bytes = head.words * sizeof(uint32_t);
    if (!buffer_append(message, &head, sizeof head))
        return false;
    if (head.first == LISTED)
        return buffer_append(message, vertices, bytes);
    if (!buffer_reserve(message, bytes))
        return false;
    uint32_t *words = memset(message->bytes + message->length, 0, bytes);
    for (size_t at = 0; at < count; at++)
        words[(vertices[at] - head.first) / 32] |= 1U << (vertices[at] - head.first) % 32;
    message->length += bytes;
    return true;
}

bool vertex_set_take(const buffer *message, size_t *at, vertex_array *array) {
    array->count = 0;
    if (*at == message->length)
        return true;
    set_head head;
    memcpy(&head, message->bytes + *at, sizeof head);
    const uint32_t *words = (const void *)(message->bytes + *at + sizeof head);
    *at += sizeof head + head.words * sizeof *words;
    if (!vertex_array_reserve(array, (size_t)head.words * (head.first == LISTED ? 1 : 32)))
        return false;
    uint32_t *next = array->vertices;
    if (head.first == LISTED) {
        memcpy(next, words, head.words * sizeof *words);
        array->count = head.words;
        return true;
    }
    for (uint32_t word = 0; word < head.words; word++)
        for (uint32_t bits = words[word]; bits; bits &= bits - 1)
            *next++ = head.first + 32 * word + lowest_bit(bits);
    array->count = (size_t)(next - array->vertices);
    return true;
}
