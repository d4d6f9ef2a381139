/* A byte-level scanner for tokenising a text whose lines may be of any length, with a few bytes of
 * look-ahead.
 *
 * The scanning functions return no status. After a failure they behave as if the text had ended,
 * and scanner_close returns the real error in place of whatever the parser reported. */
#ifndef LOADERS_FORMATS_DOCUMENTS_SCANNER_H
#define LOADERS_FORMATS_DOCUMENTS_SCANNER_H

#include "loaders/formats/format.h"

enum { SCANNER_END = -1 };

/* Each style includes those before it, so COMMENTS_C accepts # comments too. */
typedef enum comment_style { COMMENTS_NONE, COMMENTS_HASH, COMMENTS_C } comment_style;

typedef struct scanner {
    loader *load; /* NULL if `chunk` is the whole text */
    span chunk;
    size_t at;             /* the position in `chunk` */
    uint64_t chunk_offset; /* bytes of input before `chunk` */
    uint64_t line, token_line;
    buffer token;
    rbfs_status status;
    rbfs_error failure;
} scanner;

scanner scanner_open(loader *load);
rbfs_status scanner_close(scanner *self, rbfs_status parsed, rbfs_error *error);

/* Scans only the start of a file, to detect its format. The text is empty if the file starts with
 * LABELS_COMMENT, since it is then known to be an edge list. */
scanner scanner_of_probe(const format_probe *probe);

/* The slow paths of scanner_ahead and scanner_put. */
int scanner_refill(scanner *self, size_t ahead);
bool scanner_make_room(scanner *self);

static inline int scanner_ahead(scanner *self, size_t ahead) {
    return self->at + ahead < self->chunk.length ? (unsigned char)self->chunk.text[self->at + ahead]
                                                 : scanner_refill(self, ahead);
}

static inline int scanner_peek(scanner *self) {
    return scanner_ahead(self, 0);
}

/* Consumes a byte and returns it. */
static inline int scanner_skip(scanner *self) {
    int byte = scanner_peek(self);
    self->at += byte != SCANNER_END;
    self->line += byte == '\n' || (byte == '\r' && scanner_peek(self) != '\n');
    return byte;
}

static inline bool scanner_accept(scanner *self, int byte) {
    return scanner_peek(self) == byte && scanner_skip(self) == byte;
}

/* Skips white space and comments, and returns the next byte without consuming it. */
int scanner_space(scanner *self, comment_style comments);

static inline void scanner_begin(scanner *self) {
    self->token.length = 0;
    self->token_line = self->line;
}

/* Appends a byte to the token. A token is limited to MAX_LINE_BYTES. */
static inline void scanner_put(scanner *self, int byte) {
    if (self->token.length < self->token.capacity || scanner_make_room(self))
        self->token.bytes[self->token.length++] = (char)byte;
}

/* Consumes a byte and appends it to the token. */
static inline void scanner_keep(scanner *self) {
    scanner_put(self, scanner_skip(self));
}

static inline span scanner_token(const scanner *self) {
    return (span){self->token.bytes ? self->token.bytes : "", self->token.length};
}

/* Records an error at the token's line, and ends the text. */
void scanner_fail(scanner *self, const char *cause);

#define NEVER_CLOSED(what) what " is never closed; close it, or download the file again"

static inline bool is_space(int byte) {
    return byte == ' ' || (byte >= '\t' && byte <= '\r');
}

static inline bool is_letter(int byte) {
    return (unsigned)((byte | 0x20) - 'a') < 26 || byte == '_' || byte >= 0x80;
}

#endif
