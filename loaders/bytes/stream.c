#include "loaders/bytes/stream.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { PULL_BYTES = 1 << 16 };

void *stream_push(stream **top, stream shape, size_t bytes) {
    stream *made = alloc_zeroed(1, bytes);
    if (!made)
        return NULL;
    *made = shape;
    made->inner = *top;
    if (*top)
        made->name = (*top)->name;
    return *top = made;
}

void stream_close(stream *top) {
    while (top) {
        stream *inner = top->inner;
        top->release(top);
        free(top->ahead.bytes);
        free(top);
        top = inner;
    }
}

static rbfs_status pull(stream *self, char *to, size_t most, size_t *got, rbfs_error *error) {
    *got = 0;
    if (self->ended)
        return RBFS_OK;
    rbfs_status status = self->pull(self, to, most, got, error);
    self->failed = status != RBFS_OK;
    self->ended = self->failed || !*got;
    return status;
}

rbfs_status stream_peek(stream *self, size_t wanted, span *shown, rbfs_error *error) {
    buffer *ahead = &self->ahead;
    if (self->used && ahead->length - self->used < wanted) {
        ahead->length -= self->used;
        memmove(ahead->bytes, ahead->bytes + self->used, ahead->length);
        self->used = 0;
    }
    while (ahead->length - self->used < wanted && !self->ended) {
        size_t most = MAX(wanted - ahead->length, PULL_BYTES), got;
        if (!buffer_reserve(ahead, most))
            return FAIL_MEMORY(error);
        TRY(pull(self, ahead->bytes + ahead->length, most, &got, error));
        ahead->length += got;
    }
    *shown = (span){ahead->bytes ? ahead->bytes + self->used : "", ahead->length - self->used};
    return RBFS_OK;
}

rbfs_status stream_read_some(stream *self, char *to, size_t most, size_t *got, rbfs_error *error) {
    if (!stream_has_ahead(self))
        return pull(self, to, most, got, error);
    *got = MIN(most, self->ahead.length - self->used);
    memcpy(to, self->ahead.bytes + self->used, *got);
    stream_skip(self, *got);
    return RBFS_OK;
}

rbfs_status stream_read_exactly(stream *self, void *to, size_t bytes, rbfs_error *error) {
    for (size_t done = 0, got; done < bytes; done += got) {
        TRY(stream_read_some(self, (char *)to + done, bytes - done, &got, error));
        if (!got)
            return REFUSE(error, self->name, 0, "the file " CUT_OFF);
    }
    return RBFS_OK;
}

rbfs_status stream_drop(stream *self, uint64_t most, uint64_t *dropped, rbfs_error *error) {
    span shown = {"", 1};
    for (*dropped = 0; *dropped < most && shown.length;) {
        TRY(stream_peek(self, 1, &shown, error));
        size_t count = MIN(shown.length, most - *dropped);
        stream_skip(self, count);
        *dropped += count;
    }
    return RBFS_OK;
}

void error_at(rbfs_error *error, const char *name, uint64_t line, const char *format, ...) {
    if (!error)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    if (line)
        error_prefix(error, "%s:%" PRIu64 ": ", name, line);
    else
        error_prefix(error, "%s: ", name);
}
