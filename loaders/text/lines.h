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

/* Strips blanks, no-break spaces and byte-order marks from both ends. */
span span_trim(span text);

/* These remove a line or a word from the front of `rest`, and return it. The line is without its
 * line end. The word is empty if there are no more words. */
span take_line(span *rest);
span take_word(span *rest);

/* Parses the line as at most `max_count` unsigned integers, and returns their count. Returns -1
 * if it holds anything else, or more. */
int take_numbers(span line, uint64_t *numbers, int max_count);

/* Whether the first byte of `line` is one of `bytes`. */
static inline bool starts_with_any(span line, const char *bytes) {
    return line.length && line.text[0] && strchr(bytes, line.text[0]);
}

/* Reads a line, which is valid until the next read, and increments *number. At the end of the
 * stream, line->text is NULL. */
rbfs_status stream_line(stream *input, size_t max_bytes, uint64_t *number, span *line,
                        rbfs_error *error);

/* Peeks at whole lines from the start of the stream, enough to get past any opening comments. If
 * input->ended is then set, they are the whole stream. */
rbfs_status stream_head(stream *input, span *lines, rbfs_error *error);

rbfs_status refuse_long_line(const stream *input, uint64_t number, size_t max_bytes,
                             rbfs_error *error);

#endif
