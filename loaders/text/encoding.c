#include "loaders/text/encoding.h"

#include <errno.h>
#include <iconv.h>

enum { SAMPLE_BYTES = 256, CONVERTED_BYTES = 1 << 16 };

typedef struct converted_stream {
    stream base;
    iconv_t converter;
    bool open;
    const char *encoding;
    uint64_t line;
} converted_stream;

/* UTF-16 without a byte-order mark can be recognised by the zero byte beside each ASCII
 * character, such as a digit or a line end. */
static const char *detect_utf16_without_bom(span head) {
    size_t zeros[2] = {0}, pairs = MIN(head.length, SAMPLE_BYTES) / 2;
    for (size_t at = 0; at < 2 * pairs; at++)
        zeros[at % 2] += !head.text[at];
    if (zeros[1] > pairs / 4 && zeros[0] < zeros[1] / 8 + 1)
        return "UTF-16LE";
    return zeros[0] > pairs / 4 && zeros[1] < zeros[0] / 8 + 1 ? "UTF-16BE" : NULL;
}

static const char *detect_encoding(span head) {
    if (has_magic(head, 0, "\xff\xfe\0\0", 4))
        return "UTF-32LE";
    if (has_magic(head, 0, "\0\0\xfe\xff", 4))
        return "UTF-32BE";
    if (has_magic(head, 0, "\xff\xfe", 2))
        return "UTF-16LE";
    return has_magic(head, 0, "\xfe\xff", 2) ? "UTF-16BE" : detect_utf16_without_bom(head);
}

/* Relies on `max_bytes` being enough for one character, which it is for every reader of text. */
static rbfs_status pull(stream *base, char *to, size_t max_bytes, size_t *got, rbfs_error *error) {
    converted_stream *self = (converted_stream *)base;
    while (!*got) {
        span raw;
        TRY(stream_peek(base->inner, CONVERTED_BYTES, &raw, error));
        /* At the end of the input, a NULL makes iconv flush a last character that it was holding
         * back in case a combining accent followed. */
        char *from = raw.length ? (char *)raw.text : NULL, *next = to;
        size_t left = raw.length, room = max_bytes;
        int cause = iconv(self->converter, &from, &left, &next, &room) == (size_t)-1 ? errno : 0;
        stream_skip(base->inner, raw.length - left);
        *got = max_bytes - room;
        if (!raw.length && !cause)
            break;
        for (size_t at = 0; at < *got; at++)
            self->line += to[at] == '\n';
        if (left == raw.length && cause == EINVAL)
            return REFUSE(error, base->name, self->line,
                          "ends within a character, so it " IS_TRUNCATED);
        if (left == raw.length)
            return REFUSE(error, base->name, self->line,
                          "is not valid %s; name the file's encoding with --encoding",
                          self->encoding);
    }
    return RBFS_OK;
}

static void release(stream *base) {
    converted_stream *self = (converted_stream *)base;
    if (self->open)
        (void)iconv_close(self->converter);
}

static rbfs_status push_converter(stream **top, const char *encoding, rbfs_error *error) {
    converted_stream *self = stream_push(top, (stream){pull, release}, sizeof *self);
    if (!self)
        return FAIL_MEMORY(error);
    self->encoding = encoding;
    self->line = 1;
    self->converter = iconv_open("UTF-8", encoding);
    if ((self->open = self->converter != (iconv_t)-1))
        return RBFS_OK;
    if (errno != EINVAL)
        return FAIL_MEMORY(error);
    return FAIL(error, RBFS_INVALID, "unknown encoding '%s'; `iconv -l` lists the known ones",
                text_excerpt(span_of(encoding)).text);
}

rbfs_status encoding_open(stream **top, const char *encoding, rbfs_error *error) {
    span head;
    TRY(stream_peek(*top, SAMPLE_BYTES, &head, error));
    if (!encoding)
        encoding = detect_encoding(head);
    if (encoding)
        TRY(push_converter(top, encoding, error));
    TRY(stream_peek(*top, SAMPLE_BYTES, &head, error));
    for (size_t at = 0; has_magic(head, at, "\xef\xbb\xbf", 3); at += 3)
        stream_skip(*top, 3);
    return RBFS_OK;
}
