#include "loaders/text/lines.h"

enum { HEAD_BYTES = 1 << 16, HEAD_LINES = 3 };

static size_t padding_at(const char *text, size_t length) {
    if (length == 2 && memcmp(text, "\xc2\xa0", 2) == 0)
        return 2;
    return length == 3 && memcmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
}

/* The length of the padding character at one end of a non-empty text, or 0. */
static size_t padding(span text, bool at_end) {
    char outer = text.text[at_end ? text.length - 1 : 0];
    if (!(outer & 0x80))
        return is_blank(outer);
    for (size_t length = 2; length <= MIN(3, text.length); length++)
        if (padding_at(text.text + (at_end ? text.length - length : 0), length))
            return length;
    return 0;
}

span span_trim(span text) {
    for (size_t length; text.length && (length = padding(text, false));)
        text = span_after(text, length);
    for (size_t length; text.length && (length = padding(text, true));)
        text.length -= length;
    return text;
}

static size_t line_length(span text) {
    size_t length = 0;
    while (length < text.length && text.text[length] != '\n' && text.text[length] != '\r')
        length++;
    return length;
}

span take_line(span *rest) {
    span line = {rest->text, line_length(*rest)};
    *rest = span_after(*rest, line.length);
    *rest = span_after(*rest, span_starts(*rest, "\r\n") ? 2 : MIN(rest->length, 1));
    return line;
}

span take_word(span *rest) {
    size_t begin = 0;
    while (begin < rest->length && is_blank(rest->text[begin]))
        begin++;
    size_t end = begin;
    while (end < rest->length && !is_blank(rest->text[end]))
        end++;
    span word = {rest->text + begin, end - begin};
    *rest = span_after(*rest, end);
    return word;
}

static span whole_lines(span text) {
    while (text.length && text.text[text.length - 1] != '\n' && text.text[text.length - 1] != '\r')
        text.length--;
    return text;
}

int take_numbers(span line, uint64_t *numbers, int max_count) {
    int count = 0;
    for (span word; (word = take_word(&line)).length; count++)
        if (count == max_count || !span_to_u64(word, &numbers[count]))
            return -1;
    return count;
}

rbfs_status refuse_long_line(const stream *input, uint64_t number, size_t max_bytes,
                             rbfs_error *error) {
    return REFUSE(error, input->name, number,
                  "the line is longer than the limit of %zu MiB, or a quote is never closed",
                  max_bytes >> 20);
}

rbfs_status stream_line(stream *input, size_t max_bytes, uint64_t *number, span *line,
                        rbfs_error *error) {
    for (size_t wanted = 2;;) {
        span shown;
        TRY(stream_peek(input, wanted, &shown, error));
        span rest = shown;
        *line = take_line(&rest);
        if (line->length > max_bytes)
            return refuse_long_line(input, *number + 1, max_bytes, error);
        /* The two bytes after the line are needed to tell a CRLF from a bare CR. */
        if (line->length + 2 <= shown.length || shown.length < wanted) {
            stream_skip(input, shown.length - rest.length);
            *number += shown.length > 0;
            line->text = shown.length ? line->text : NULL;
            return RBFS_OK;
        }
        wanted = MIN(2 * shown.length, max_bytes + 3);
    }
}

static bool has_content(span lines) {
    size_t count = 0;
    while (lines.length && count < HEAD_LINES) {
        span line = span_trim(take_line(&lines));
        bool comment = starts_with_any(line, "#%") || span_starts(line, "c ");
        count += line.length && !comment;
    }
    return count == HEAD_LINES;
}

rbfs_status stream_head(stream *input, span *lines, rbfs_error *error) {
    for (size_t wanted = HEAD_BYTES;; wanted *= 2) {
        TRY(stream_peek(input, wanted, lines, error));
        if (lines->length < wanted)
            return RBFS_OK;
        span shown = *lines;
        *lines = whole_lines((span){shown.text, shown.length - 1});
        if (lines->length && span_starts(span_after(shown, lines->length - 1), "\r\n"))
            lines->length++;
        if (wanted >= MAX_LINE_BYTES || has_content(*lines))
            return RBFS_OK;
    }
}
