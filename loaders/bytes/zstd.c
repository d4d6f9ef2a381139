/* Zstandard. Small frames are handed out whole, to be decoded in parallel; others are streamed.
 *
 * A cut between two frames leaves a valid file. So ours open and close with a skippable frame,
 * which other programs ignore, and one that opens but does not close is known to be truncated. */
#include "loaders/bytes/wrapper.h"

#include <zstd.h>
#include <zstd_errors.h>

enum { HEADER_BYTES = 18, WHOLE_FRAME_BYTES = 8 << 20, LONGEST_WINDOW_LOG = 31, LEVEL = 1 };

#define MAGIC "\x28\xb5\x2f\xfd"
#define OPENING "\x5b\x2a\x4d\x18\x06\0\0\0rbfs[\n"
#define CLOSING "\x5b\x2a\x4d\x18\x06\0\0\0rbfs]\n"
enum { MARK_BYTES = sizeof OPENING - 1 };

typedef struct zstd_stream {
    stream base;
    ZSTD_DCtx *decoder;
    bool in_frame, opened;
    bool ends_opened; /* as a slice of one of ours does */
} zstd_stream;

static bool recognises(span head) {
    return has_magic(head, 0, MAGIC, 4) ||
           (has_magic(head, 1, "\x2a\x4d\x18", 3) && (head.text[0] & 0xf0) == 0x50);
}

static rbfs_status refuse(const stream *self, size_t code, rbfs_error *error) {
    if (ZSTD_getErrorCode(code) == ZSTD_error_memory_allocation)
        return FAIL_MEMORY(error);
    return REFUSE(error, self->name, 0, "the zstd data is damaged (%s); copy or download it again",
                  ZSTD_getErrorName(code));
}

static rbfs_status cut_off(const stream *self, rbfs_error *error) {
    return REFUSE(error, self->name, 0, "the zstd data " CUT_OFF);
}

/* Passes over our marks, and shows the start of the next frame. */
static rbfs_status next_frame(zstd_stream *self, span *head, rbfs_error *error) {
    for (;; stream_skip(self->base.inner, MARK_BYTES)) {
        TRY(stream_peek(self->base.inner, HEADER_BYTES, head, error));
        bool opens = has_magic(*head, 0, OPENING, MARK_BYTES);
        if (head->length ? self->opened && opens : self->opened != self->ends_opened)
            return cut_off(&self->base, error);
        if (!opens && !has_magic(*head, 0, CLOSING, MARK_BYTES))
            return RBFS_OK;
        self->opened = opens;
    }
}

static rbfs_status pull(stream *base, char *to, size_t most, size_t *got, rbfs_error *error) {
    zstd_stream *self = (zstd_stream *)base;
    ZSTD_outBuffer out = {to, most, 0};
    while (out.pos < out.size && (self->in_frame || !out.pos)) {
        span packed;
        TRY(self->in_frame ? stream_peek(base->inner, 1, &packed, error)
                           : next_frame(self, &packed, error));
        if (!self->in_frame && !packed.length)
            break;
        ZSTD_inBuffer in = {packed.text, packed.length, 0};
        size_t before = out.pos, left = ZSTD_decompressStream(self->decoder, &out, &in);
        if (ZSTD_isError(left))
            return refuse(base, left, error);
        stream_skip(base->inner, in.pos);
        self->in_frame = left != 0;
        if (self->in_frame && !packed.length && out.pos == before)
            return cut_off(base, error);
    }
    *got = out.pos;
    return RBFS_OK;
}

static rbfs_status take(stream *base, buffer *frame, rbfs_error *error) {
    zstd_stream *self = (zstd_stream *)base;
    if (self->in_frame)
        return RBFS_OK;
    span packed;
    TRY(next_frame(self, &packed, error));
    unsigned long long content = ZSTD_getFrameContentSize(packed.text, packed.length);
    if (!content || content > WHOLE_FRAME_BYTES)
        return RBFS_OK;
    size_t length = ZSTD_findFrameCompressedSize(packed.text, packed.length);
    if (ZSTD_isError(length)) {
        TRY(stream_peek(base->inner, ZSTD_compressBound(content), &packed, error));
        length = ZSTD_findFrameCompressedSize(packed.text, packed.length);
    }
    if (ZSTD_isError(length))
        return RBFS_OK; /* streaming will say what is wrong */
    if (!buffer_append(frame, packed.text, length))
        return FAIL_MEMORY(error);
    stream_skip(base->inner, length);
    return RBFS_OK;
}

static rbfs_status decode(const stream *base, void **decoder, span frame, buffer *content,
                          rbfs_error *error) {
    size_t length = ZSTD_getFrameContentSize(frame.text, frame.length);
    if ((!*decoder && !(*decoder = ZSTD_createDCtx())) || !buffer_reserve(content, length))
        return FAIL_MEMORY(error);
    length = ZSTD_decompressDCtx(*decoder, content->bytes + content->length, length, frame.text,
                                 frame.length);
    if (ZSTD_isError(length))
        return refuse(base, length, error);
    content->length += length;
    return RBFS_OK;
}

static void free_decoder(void *decoder) {
    ZSTD_freeDCtx(decoder);
}

static bool cut(stream *base, bool jumps, bool ends_early) {
    zstd_stream *self = (zstd_stream *)base;
    self->ends_opened = ends_early && self->opened;
    self->in_frame &= !jumps;
    return !jumps || !ZSTD_isError(ZSTD_DCtx_reset(self->decoder, ZSTD_reset_session_only));
}

static void release(stream *base) {
    free_decoder(((zstd_stream *)base)->decoder);
}

static rbfs_status open_zstd(stream **top, rbfs_error *error) {
    static const frame_codec frames = {take, decode, free_decoder, {MAGIC, 4}, cut};
    zstd_stream *self = stream_push(top, (stream){pull, release, &frames}, sizeof *self);
    if (!self || !(self->decoder = ZSTD_createDCtx()))
        return FAIL_MEMORY(error);
    size_t code = ZSTD_DCtx_setParameter(self->decoder, ZSTD_d_windowLogMax, LONGEST_WINDOW_LOG);
    return ZSTD_isError(code) ? refuse(*top, code, error) : RBFS_OK;
}

static rbfs_status pack(void **encoder, span content, buffer *frame, rbfs_error *error) {
    size_t most = ZSTD_compressBound(content.length);
    if ((!*encoder && !(*encoder = ZSTD_createCCtx())) || !buffer_reserve(frame, most))
        return FAIL_MEMORY(error);
    size_t result = ZSTD_CCtx_setParameter(*encoder, ZSTD_c_checksumFlag, 1);
    if (!ZSTD_isError(result))
        result = ZSTD_CCtx_setParameter(*encoder, ZSTD_c_compressionLevel, LEVEL);
    if (!ZSTD_isError(result))
        result = ZSTD_compress2(*encoder, frame->bytes + frame->length, most, content.text,
                                content.length);
    if (ZSTD_isError(result))
        return FAIL(error, RBFS_NO_MEMORY, "cannot compress: %s", ZSTD_getErrorName(result));
    frame->length += result;
    return RBFS_OK;
}

static void free_encoder(void *encoder) {
    ZSTD_freeCCtx(encoder);
}

const wrapper_type zstd_wrapper = {
    .extension = ".zst",
    .recognises = recognises,
    .open = open_zstd,
    .pack = pack,
    .free_encoder = free_encoder,
    .opening = {OPENING, MARK_BYTES},
    .closing = {CLOSING, MARK_BYTES},
};
