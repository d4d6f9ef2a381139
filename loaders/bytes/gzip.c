/* Gzip, through zlib itself: libarchive does not verify its checksums. */
#include "loaders/bytes/wrapper.h"

#define ZLIB_CONST
#include <zlib.h>

enum { GZIP_WINDOW = MAX_WBITS + 16, LEVEL = 4, MEMORY_LEVEL = 8, MOST_AT_ONCE = 1 << 30 };

typedef struct gzip_stream {
    stream base;
    z_stream state;
    bool in_member;
} gzip_stream;

static bool recognises(span head) {
    return has_magic(head, 0, "\x1f\x8b", 2);
}

static rbfs_status inflate_some(gzip_stream *self, span packed, rbfs_error *error) {
    z_stream *state = &self->state;
    uInt offered = state->avail_in = (uInt)MIN(packed.length, MOST_AT_ONCE);
    state->next_in = (const Bytef *)packed.text;
    int result = inflate(state, Z_NO_FLUSH);
    stream_skip(self->base.inner, offered - state->avail_in);
    self->in_member = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        result = inflateReset(state);
    if (result == Z_MEM_ERROR)
        return FAIL_MEMORY(error);
    if (result == Z_BUF_ERROR)
        return REFUSE(error, self->base.name, 0, "the gzip data " CUT_OFF);
    if (result != Z_OK)
        return REFUSE(error, self->base.name, 0,
                      "the gzip data is damaged (%s); copy or download it again",
                      state->msg ? state->msg : zError(result));
    return RBFS_OK;
}

static rbfs_status pull(stream *base, char *to, size_t most, size_t *got, rbfs_error *error) {
    gzip_stream *self = (gzip_stream *)base;
    uInt room = self->state.avail_out = (uInt)MIN(most, MOST_AT_ONCE);
    self->state.next_out = (Bytef *)to;
    while (self->state.avail_out) {
        span packed;
        TRY(stream_peek(base->inner, 1, &packed, error));
        if (!self->in_member && !packed.length)
            break;
        if (!self->in_member && !packed.text[0])
            stream_skip(base->inner, 1); /* tape padding, which gzip also accepts */
        else
            TRY(inflate_some(self, packed, error));
    }
    *got = room - self->state.avail_out;
    return RBFS_OK;
}

static void release(stream *base) {
    (void)inflateEnd(&((gzip_stream *)base)->state);
}

static rbfs_status open_gzip(stream **top, member_choice *member, rbfs_error *error) {
    (void)member;
    gzip_stream *self = stream_push(top, (stream){pull, release}, sizeof *self);
    return self && inflateInit2(&self->state, GZIP_WINDOW) == Z_OK ? RBFS_OK : FAIL_MEMORY(error);
}

static rbfs_status pack(void **encoder, span content, buffer *frame, rbfs_error *error) {
    (void)encoder;
    z_stream state = {.next_in = (const Bytef *)content.text, .avail_in = (uInt)content.length};
    if (deflateInit2(&state, LEVEL, Z_DEFLATED, GZIP_WINDOW, MEMORY_LEVEL, Z_DEFAULT_STRATEGY))
        return FAIL_MEMORY(error);
    state.avail_out = (uInt)deflateBound(&state, content.length);
    bool done = buffer_reserve(frame, state.avail_out);
    if (done) {
        state.next_out = (Bytef *)frame->bytes + frame->length;
        done = deflate(&state, Z_FINISH) == Z_STREAM_END;
        frame->length += state.total_out;
    }
    (void)deflateEnd(&state);
    return done ? RBFS_OK : FAIL_MEMORY(error);
}

const wrapper_type gzip_wrapper = {".gz", recognises, open_gzip, pack};
