#include "loaders/formats/documents/scanner.h"

#include "loaders/formats/documents/document.h"
#include "loaders/formats/tables/table.h"
#include "loaders/text/lines.h"

#include <stdlib.h>

scanner scanner_open(loader *load) {
    return (scanner){load, .line = load->lines_read + 1};
}

scanner scanner_of_probe(const format_probe *probe) {
    return (scanner){.chunk = span_starts(probe->start, LABELS_COMMENT) ? (span){0} : probe->start};
}

rbfs_status scanner_close(scanner *self, rbfs_status parsed, rbfs_error *error) {
    free(self->token.bytes);
    return self->status == RBFS_OK ? parsed
                                   : FAIL(error, self->status, "%s", self->failure.message);
}

static void stop(scanner *self, rbfs_status status) {
    self->status = status;
    self->chunk.length = self->at = 0;
}

void scanner_fail(scanner *self, const char *cause) {
    if (self->status == RBFS_OK)
        stop(self, REFUSE(&self->failure, self->load ? self->load->name : "", self->token_line,
                          "%s", cause));
}

int scanner_refill(scanner *self, size_t ahead) {
    if (!self->load || self->status != RBFS_OK)
        return SCANNER_END;
    stream_skip(self->load->input, self->at);
    self->chunk_offset += self->at;
    self->at = 0;
    rbfs_status status = load_progress(self->load, &self->failure);
    if (status == RBFS_OK)
        status = stream_peek(self->load->input, ahead + 1, &self->chunk, &self->failure);
    if (status != RBFS_OK)
        stop(self, status);
    return ahead < self->chunk.length ? (unsigned char)self->chunk.text[ahead] : SCANNER_END;
}

bool scanner_make_room(scanner *self) {
    if (self->token.length >= MAX_LINE_BYTES)
        scanner_fail(self,
                     "the token that starts here is longer than the limit of 16 MiB, or a quote is "
                     "never closed");
    else if (self->status == RBFS_OK && !buffer_reserve(&self->token, 1))
        stop(self, FAIL_MEMORY(&self->failure));
    return self->status == RBFS_OK;
}

static void skip_line(scanner *self) {
    for (int byte = 0; byte != '\n' && byte != '\r' && byte != SCANNER_END;)
        byte = scanner_skip(self);
}

static void skip_block_comment(scanner *self) {
    uint64_t line = self->line;
    self->at += 2;
    for (int byte; (byte = scanner_skip(self)) != SCANNER_END;)
        if (byte == '*' && scanner_accept(self, '/'))
            return;
    self->token_line = line;
    scanner_fail(self, NEVER_CLOSED("a comment"));
}

int scanner_space(scanner *self, comment_style comments) {
    for (;;) {
        int byte = scanner_peek(self);
        int second = byte == '/' && comments == COMMENTS_C ? scanner_ahead(self, 1) : 0;
        if (is_space(byte))
            (void)scanner_skip(self);
        else if ((byte == '#' && comments != COMMENTS_NONE) || second == '/')
            skip_line(self);
        else if (second == '*')
            skip_block_comment(self);
        else
            return byte;
    }
}
