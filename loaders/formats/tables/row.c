#include "loaders/formats/tables/row.h"

#include <stdlib.h>

static bool has_odd_quotes(span line) {
    bool odd = false;
    for (const char *quote; (quote = memchr(line.text, '"', line.length)); odd = !odd)
        line = span_after(line, (size_t)(quote - line.text) + 1);
    return odd;
}

bool has_bare_quotes(span text, char delimiter) {
    const char *quote = delimiter == '\t' ? memchr(text.text, '"', text.length) : NULL;
    for (const char *at = quote; at && at < text.text + text.length; at++)
        if (*at == '"' && (at == text.text || at[-1] == '\t' || at[-1] == '\n' || at[-1] == '\r'))
            return false;
    return quote;
}

span take_record(span *rest, char delimiter, uint64_t *lines) {
    span record = take_line(rest);
    ++*lines;
    if (delimiter == BLANKS || starts_with_any(record, "#%") || has_bare_quotes(record, delimiter))
        return record;
    for (bool open = has_odd_quotes(record); open && rest->length; ++*lines) {
        span line = take_line(rest);
        open ^= has_odd_quotes(line);
        record.length = (size_t)(line.text - record.text) + line.length;
    }
    return record;
}

static void add_cell(table_row *row, span cell) {
    if (row->count < ROW_CELLS)
        row->cells[row->count] = cell;
    row->count++;
    row->filled = cell.length ? row->count : row->filled;
}

/* The row's text has room for the whole record, so cells never move. */
static void add_copy(void *text, size_t length, void *context) {
    table_row *row = context;
    span cell = span_trim((span){length ? text : "", length});
    char *copy = memcpy(row->text.bytes + row->text.length, cell.text, cell.length);
    row->text.length += cell.length;
    add_cell(row, (span){copy, cell.length});
}

static int is_space(unsigned char letter) {
    return letter == ' ';
}

static rbfs_status split_csv(table_row *row, span record, char delimiter) {
    if (!row->has_parser && csv_init(&row->parser, CSV_STRICT | CSV_STRICT_FINI) != 0)
        return RBFS_NO_MEMORY;
    row->has_parser = true;
    csv_set_delim(&row->parser, (unsigned char)delimiter);
    csv_set_space_func(&row->parser, delimiter == '\t' ? is_space : NULL);
    csv_set_blk_size(&row->parser, MAX(record.length, 128)); /* it grows by this, not by doubling */
    if (csv_parse(&row->parser, record.text, record.length, add_copy, NULL, row) == record.length &&
        csv_fini(&row->parser, add_copy, NULL, row) == 0)
        return RBFS_OK;
    rbfs_status status = csv_error(&row->parser) == CSV_EPARSE ? RBFS_BAD_INPUT : RBFS_NO_MEMORY;
    csv_free(&row->parser);
    row->has_parser = false;
    return status;
}

/* A word in double quotes may hold blanks, and a doubled quote stands for one. */
static bool take_quoted(table_row *row, span *rest) {
    char *copy = row->text.bytes + row->text.length;
    size_t length = 0, at = 1;
    for (; at < rest->length; copy[length++] = rest->text[at++])
        if (rest->text[at] == '"' && (++at == rest->length || rest->text[at] != '"')) {
            row->text.length += length;
            add_cell(row, span_trim((span){copy, length}));
            *rest = span_after(*rest, at);
            return !rest->length || is_blank(rest->text[0]);
        }
    return false;
}

static rbfs_status split_words(table_row *row, span rest) {
    for (span word; (word = take_word(&rest)).length;) {
        if (row->count >= 2 && starts_with_any(word, "{#%")) {
            row->attributes = word.text[0] == '{';
            break;
        }
        if (word.text[0] != '"') {
            word = (word.text[0] | word.text[word.length - 1]) & 0x80 ? span_trim(word) : word;
            if (word.length)
                add_cell(row, word);
            continue;
        }
        rest = (span){word.text, word.length + rest.length};
        if (!take_quoted(row, &rest))
            return RBFS_BAD_INPUT;
    }
    return RBFS_OK;
}

rbfs_status row_split(table_row *row, span record, char delimiter) {
    row->count = row->filled = row->text.length = 0;
    row->attributes = false;
    if (!buffer_reserve(&row->text, record.length))
        return RBFS_NO_MEMORY;
    if (span_starts(record, "\xef\xbb\xbf")) /* where files were joined */
        record = span_after(record, 3);
    if (has_bare_quotes(record, delimiter)) {
        while (record.text)
            add_cell(row, span_trim(span_split(&record, delimiter)));
        return RBFS_OK;
    }
    return delimiter == BLANKS ? split_words(row, record) : split_csv(row, record, delimiter);
}

void row_free(table_row *row) {
    if (row->has_parser)
        csv_free(&row->parser);
    free(row->text.bytes);
}
