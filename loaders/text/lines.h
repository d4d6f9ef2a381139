/* Lines and words. A line ends with LF, CRLF or a bare CR. */
#ifndef LOADERS_TEXT_LINES_H
#define LOADERS_TEXT_LINES_H

#include "loaders/bytes/stream.h"

enum { MAX_LINE_BYTES = 16 << 20 };

#define ZERO_BYTE "holds a zero byte, so the file is damaged, is not text, or needs --encoding"

static inline bool is_blank(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\r';
}

static inline bool is_digit(char byte) {
    return (unsigned)(byte - '0') <= 9;
}

static inline span span_after(span text, size_t count) {
    return (span){text.text + count, text.length - count};
}

/* Takes off blanks, no-break spaces and byte-order marks. */
span span_trim(span text);

/* Each takes from the front of `rest`. A line comes without its end; a word is empty if none is
 * left. */
span take_line(span *rest);
span take_word(span *rest);

/* Takes up to `most` words that are all plain numbers, and returns how many; or -1. */
int take_numbers(span line, uint64_t *numbers, int max_count);

/* Whether a trimmed line starts with one of the marks. */
static inline bool starts_with_any(span line, const char *bytes) {
    return line.length && line.text[0] && strchr(bytes, line.text[0]);
}

/* Reads a line, which lasts until the next read, and counts it. Its text is NULL at the end. */
rbfs_status stream_line(stream *input, size_t max_bytes, uint64_t *number, span *line,
                        rbfs_error *error);

/* Shows whole lines from the front, enough to get past the comments. They are all of the stream if
 * it has then `ended`. */
rbfs_status stream_head(stream *input, span *lines, rbfs_error *error);

rbfs_status refuse_long_line(const stream *input, uint64_t number, size_t max_bytes,
                             rbfs_error *error);

#endif
