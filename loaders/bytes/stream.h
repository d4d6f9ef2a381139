/* Bytes read in order, with a look lookahead. A wrapper is a stream that reads from another. */
#ifndef LOADERS_BYTES_STREAM_H
#define LOADERS_BYTES_STREAM_H

#include "base/common/buffer.h"
#include "base/common/text.h"

typedef struct stream stream;

/* For a stream made of frames that several threads can decode at once. */
typedef struct frame_codec {
    /* Moves the next frame into `frame`, or leaves that empty if `pull` must be used for it. */
    rbfs_status (*take)(stream *self, buffer *frame, rbfs_error *error);
    /* Appends the frame's content. `decoder` starts as NULL, and belongs to one thread. */
    rbfs_status (*decode)(const stream *self, void **decoder, span frame, buffer *content,
                          rbfs_error *error);
    void (*free_decoder)(void *decoder);
    span magic; /* that a frame starts with */
    /* Says that the input goes on at another frame, or ends before its file. False is a failure. */
    bool (*begin_slice)(stream *self, bool jumps, bool ends_early);
} frame_codec;

struct stream {
    /* Gives at least one byte, or none at the end. */
    rbfs_status (*pull)(stream *self, char *to, size_t max_bytes, size_t *got, rbfs_error *error);
    void (*release)(stream *self); /* optional */
    const frame_codec *frames;     /* optional */
    /* Only for an archive or a folder, whose bytes are those of its present member. */
    rbfs_status (*next_member)(stream *self, const char **path, rbfs_error *error);
    stream *inner;
    const char *name; /* for messages */

    buffer lookahead; /* pulled, and not yet used from `used` on */
    size_t used;
    bool ended, failed;
};

/* Puts a new stream on top of *top, which may be NULL. `shape` is the start of a struct of
 * `bytes`; the rest is cleared. Returns NULL if memory runs out. */
void *stream_push(stream **top, stream initial, size_t bytes);

/* Closes the streams below it too. Accepts NULL. */
void stream_close(stream *top);

/* Closes the streams above `kept`, which becomes the top. */
void stream_close_above(stream **top, const stream *kept);

/* Pushes a stream of bytes that must outlive it. */
rbfs_status stream_push_bytes(stream **top, span bytes, rbfs_error *error);

/* Leaves the rest of the present member. The path lasts until the next call, and is NULL at the
 * end. */
rbfs_status stream_next_member(stream *self, const char **path, rbfs_error *error);

/* Shows at least `wanted` bytes, unless the stream ends first. They last until the next call that
 * reads. */
rbfs_status stream_peek(stream *self, size_t wanted, span *shown, rbfs_error *error);

/* Shows what is lookahead, or else what one pull of up to `most` bytes gives. It moves no byte. */
rbfs_status stream_peek_some(stream *self, size_t max_bytes, span *shown, rbfs_error *error);

static inline void stream_skip(stream *self, size_t shown_bytes) {
    self->used += shown_bytes;
}

static inline bool stream_has_lookahead(const stream *self) {
    return self->used < self->lookahead.length;
}

/* Reads as `pull` does. */
rbfs_status stream_read_some(stream *self, char *to, size_t max_bytes, size_t *got,
                             rbfs_error *error);

/* Fails, calling the file truncated, if there are fewer bytes. */
rbfs_status stream_read_exactly(stream *self, void *to, size_t bytes, rbfs_error *error);

/* Reads and drops up to `most` bytes. */
rbfs_status stream_drop(stream *self, uint64_t max_bytes, uint64_t *dropped, rbfs_error *error);

static inline bool has_magic(span head, size_t offset, const char *magic, size_t length) {
    return head.length >= offset + length && memcmp(head.text + offset, magic, length) == 0;
}

/* Fails with "name:line: cause", or "name: cause" if the line is 0. */
#define REFUSE(error, name, line, ...)                                                             \
    (error_at(error, name, line, __VA_ARGS__), (rbfs_status)RBFS_BAD_INPUT)
PRINTF_LIKE(4)
void error_at(rbfs_error *error, const char *name, uint64_t line, const char *format, ...);

#define CUT_OFF "is truncated; copy or download it again"

#endif
