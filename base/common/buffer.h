/* A growable array of bytes. Zeroed memory is an empty buffer. The owner frees `bytes`. */
#ifndef BASE_COMMON_BUFFER_H
#define BASE_COMMON_BUFFER_H

#include "base/common/memory.h"

#include <string.h>

typedef struct buffer {
    char *bytes;
    size_t length, capacity;
} buffer;

/* Makes room for `more` bytes after the present ones. */
static inline bool buffer_reserve(buffer *self, size_t more) {
    return (self->bytes && more <= self->capacity - self->length) ||
           array_reserve(&self->bytes, &self->capacity, self->length + more + 1, 1);
}

static inline bool buffer_append(buffer *self, const void *bytes, size_t length) {
    if (!buffer_reserve(self, length))
        return false;
    if (length)
        memcpy(self->bytes + self->length, bytes, length);
    self->length += length;
    return true;
}

#endif
