/* Gzip (RFC 1952). It is not read through libarchive, which does not verify gzip's checksums.
 *
 * A gzip file is a sequence of members, each with a header, data and a trailer. zlib reads every
 * header. If the build has ISA-L, which is faster, that then decodes the data and checks the
 * trailer. ISA-L's own header parser is not used, because it loses its state when a header is
 * split between two calls. */
#include "loaders/bytes/gzip.h"

#include "loaders/bytes/wrapper.h"

#define ZLIB_CONST
#include <zlib.h>
#ifdef RBFS_ISAL
#include <isa-l/igzip_lib.h>
#endif

enum { GZIP_WINDOW = MAX_WBITS + 16, LEVEL = 4, MEMORY_LEVEL = 8, MAX_CALL_BYTES = 1 << 30 };

/* Input bytes per call of the decoder. Fewer would be slow, because ISA-L copies its 32 kB
 * window twice in each call. More would be slow too, because each call ends with a checksum of
 * its output, which should still be in the cache. */
enum { COMPRESSED_BYTES = 1 << 17 };

enum { BEFORE_A_BLOCK = 128 }; /* the bit of zlib's data_type for "stopped before a block" */

typedef enum gzip_phase { BETWEEN_MEMBERS, IN_ZLIB, IN_ISAL } gzip_phase;

typedef struct gzip_stream {
    stream base;
    z_stream state; /* its next_out and avail_out serve both decoders */
    gzip_phase phase;
    bool has_isal;
#ifdef RBFS_ISAL
    struct inflate_state isal;
#endif
} gzip_stream;

static bool recognises(span head) {
    return has_magic(head, 0, "\x1f\x8b", 2);
}

static rbfs_status refuse_truncated(const gzip_stream *self, rbfs_error *error) {
    return REFUSE(error, self->base.name, 0, "the gzip data " IS_TRUNCATED);
}

static rbfs_status refuse_damaged(const gzip_stream *self, const char *cause, rbfs_error *error) {
    return REFUSE(error, self->base.name, 0,
                  "the gzip data is damaged (%s); copy or download it again", cause);
}

static rbfs_status step_zlib(gzip_stream *self, span compressed, rbfs_error *error) {
    z_stream *state = &self->state;
    uInt supplied = state->avail_in = (uInt)MIN(compressed.length, MAX_CALL_BYTES);
    state->next_in = (const Bytef *)compressed.text;
    int result = inflate(state, self->has_isal ? Z_BLOCK : Z_NO_FLUSH);
    stream_skip(self->base.inner, supplied - state->avail_in);
    self->phase = IN_ZLIB;
    if (result == Z_STREAM_END)
        self->phase = BETWEEN_MEMBERS;
    else if (result == Z_OK && self->has_isal && state->data_type & BEFORE_A_BLOCK)
        self->phase = IN_ISAL;
    if (self->phase != IN_ZLIB)
        result = inflateReset(state);
    if (result == Z_MEM_ERROR)
        return FAIL_MEMORY(error);
    if (result == Z_BUF_ERROR)
        return refuse_truncated(self, error);
    return result == Z_OK ? RBFS_OK
                          : refuse_damaged(self, state->msg ? state->msg : zError(result), error);
}

#ifdef RBFS_ISAL
/* ISA-L reads at most 8 bytes ahead, and the trailer is 8 bytes long, so it never consumes bytes
 * of the next member. */
static rbfs_status step_isal(gzip_stream *self, span compressed, rbfs_error *error) {
    struct inflate_state *state = &self->isal;
    uint32_t supplied = state->avail_in = (uint32_t)MIN(compressed.length, MAX_CALL_BYTES);
    uint32_t room = state->avail_out = self->state.avail_out;
    state->next_in = (uint8_t *)compressed.text;
    state->next_out = self->state.next_out;
    state->crc_flag = ISAL_GZIP_NO_HDR_VER;
    int result = isal_inflate(state);
    if (result != ISAL_DECOMP_OK)
        return refuse_damaged(
            self, result == ISAL_INCORRECT_CHECKSUM ? "incorrect data check" : "invalid code",
            error);
    stream_skip(self->base.inner, supplied - state->avail_in);
    self->state.next_out = state->next_out;
    self->state.avail_out = state->avail_out;
    if (state->block_state != ISAL_BLOCK_FINISH)
        return supplied || state->avail_out < room ? RBFS_OK : refuse_truncated(self, error);
    isal_inflate_reset(state);
    self->phase = BETWEEN_MEMBERS;
    return RBFS_OK;
}
#endif

static rbfs_status step(gzip_stream *self, span compressed, rbfs_error *error) {
#ifdef RBFS_ISAL
    if (self->phase == IN_ISAL)
        return step_isal(self, compressed, error);
#endif
    return step_zlib(self, compressed, error);
}

static rbfs_status pull(stream *base, char *to, size_t max_bytes, size_t *got, rbfs_error *error) {
    gzip_stream *self = (gzip_stream *)base;
    uInt room = self->state.avail_out = (uInt)MIN(max_bytes, MAX_CALL_BYTES);
    self->state.next_out = (Bytef *)to;
    while (self->state.avail_out) {
        span compressed;
        TRY(stream_peek_some(base->inner, COMPRESSED_BYTES, &compressed, error));
        if (self->phase == BETWEEN_MEMBERS && !compressed.length)
            break;
        if (self->phase == BETWEEN_MEMBERS && !compressed.text[0])
            stream_skip(base->inner, 1); /* zero padding, which gzip itself also accepts */
        else
            TRY(step(self, compressed, error));
    }
    *got = room - self->state.avail_out;
    return RBFS_OK;
}

static void release(stream *base) {
    (void)inflateEnd(&((gzip_stream *)base)->state);
}

rbfs_status gzip_open_zlib(stream **top, rbfs_error *error) {
    gzip_stream *self = stream_push(top, (stream){pull, release}, sizeof *self);
    return self && inflateInit2(&self->state, GZIP_WINDOW) == Z_OK ? RBFS_OK : FAIL_MEMORY(error);
}

rbfs_status gzip_open(stream **top, rbfs_error *error) {
    TRY(gzip_open_zlib(top, error));
#ifdef RBFS_ISAL
    gzip_stream *self = (gzip_stream *)*top;
    isal_inflate_init(&self->isal);
    self->has_isal = true;
#endif
    return RBFS_OK;
}

static rbfs_status compress_frame(void **encoder, span content, buffer *frame, rbfs_error *error) {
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

const wrapper_type gzip_wrapper = {".gz", recognises, gzip_open, compress_frame};
