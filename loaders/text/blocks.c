/* The stream is read in chunks, which end at arbitrary bytes. One worker takes each chunk
 * through four steps. Only two short steps are serial, and chunks pass those in the order of the
 * stream:
 *
 *   read (serial) -> decode and scan -> stitch (serial) -> parse
 *
 * Scanning counts the chunk's lines and finds the end of its last complete record. Stitching
 * puts the carry, which is the unfinished record of the previous chunk, in front of the chunk,
 * and saves this chunk's unfinished record as the new carry. What lies between is the block to
 * parse.
 *
 * Scanning is speculative: it assumes that the chunk's first line end is not inside quotes.
 * Stitching checks that, and scans again if it was wrong.
 *
 * Invariants:
 *
 * - The blocks so far, followed by the carry, are exactly the text that has been stitched.
 * - `lines_done` counts the lines before the carry, and `carry_lines` the line feeds in it.
 *
 * Memory order. Each serial step is an ordered section (base/machine/pipeline.h), which acts
 * as a lock: `reading` guards the input stream, and `stitching` guards the carry and the counts. */
#include "loaders/text/blocks.h"

#include "base/common/assert.h"
#include "base/machine/pipeline.h"
#include "loaders/text/records.h"

#include <stdlib.h>

/* CHUNK_BYTES fits in a core's private cache. HEADROOM bytes are kept free before a chunk, so
 * that a typical carry can be prepended without moving the chunk. */
enum {
    CHUNK_BYTES = 1 << 19,
    HEADROOM = 1 << 12,
    MIN_PARALLEL_BYTES = 1 << 21,
    ALL_CHUNKS_BYTES = 1 << 25
};

typedef struct block_splitter {
    const task_context *task;
    const block_reader *reader;
    pipeline pipeline;
    ordered_section reading, stitching;
    buffer carry; /* this and the fields below are guarded by `stitching` */
    uint64_t carry_lines, lines_done;
    size_t scanned_bytes; /* the carry's length when it was last found to be incomplete */
} block_splitter;

typedef struct chunk {
    uint64_t number;
    buffer frame, content; /* the chunk's text begins at offset `start` of `content` */
    size_t start;
    void *decoder;
    bool last;
    bool starts_with_lf; /* before bare CRs were replaced by LFs */
    uint64_t lines;
    size_t first_line_bytes; /* up to and including the first LF, or 0 if there is none */
    size_t complete_bytes;   /* up to the end of the last complete record */
} chunk;

static uint64_t count_byte(const char *text, size_t length, char wanted) {
    enum { STRIDE = 240 }; /* under 256, so that the compiler can vectorise with 8-bit sums */
    uint64_t count = 0;
    size_t at = 0;
    for (; at + STRIDE <= length; at += STRIDE) {
        uint8_t partial = 0;
        for (size_t next = 0; next < STRIDE; next++)
            partial = (uint8_t)(partial + (text[at + next] == wanted));
        count += partial;
    }
    for (; at < length; at++)
        count += text[at] == wanted;
    return count;
}

/* Turns each CR that no LF follows into an LF. A CR in the last byte is left to `stitch`, which
 * knows the next byte. */
static void replace_bare_returns(char *text, size_t length) {
    if (!memchr(text, '\r', length))
        return;
    for (size_t at = 0; at + 1 < length; at++)
        text[at] = (char)(((text[at] == '\r') & (text[at + 1] != '\n')) ? '\n' : text[at]);
}

/* Returns how many bytes to read. A streaming decompressor runs on whichever worker is reading,
 * and its window must then move to that core's cache. So for compressed input, chunks grow as
 * the file goes on, to make such moves rare. They grow largest for zstd, the only codec with
 * frames, because only it is both fast and has a window of megabytes. */
static size_t chunk_size(const stream *input, uint64_t number, unsigned workers) {
    size_t all = input->frames ? ALL_CHUNKS_BYTES : input->inner ? ALL_CHUNKS_BYTES / 8 : 0;
    size_t longest = MAX(all / workers, CHUNK_BYTES);
    return MIN(longest, CHUNK_BYTES * (number / 2 + 1));
}

static rbfs_status read_chunk(stream *input, size_t bytes, chunk *next, rbfs_error *error) {
    next->frame.length = next->content.length = 0;
    if (!buffer_reserve(&next->content, HEADROOM + bytes + BLOCK_SLACK + 1))
        return FAIL_MEMORY(error);
    next->content.length = next->start = HEADROOM;
    if (input->frames && !stream_has_lookahead(input) && !input->ended) {
        rbfs_status status = input->frames->take(input, &next->frame, error);
        input->failed = status != RBFS_OK;
        if (input->failed || next->frame.length)
            return status;
    }
    size_t got;
    TRY(stream_read_some(input, next->content.bytes + HEADROOM, bytes, &got, error));
    next->content.length += got;
    next->last = !got;
    return RBFS_OK;
}

/* Returns the length of the complete lines or records at the start of `text`. */
static size_t complete_length(const block_reader *reader, span text) {
    if (reader->delimiter)
        return records_length(text, reader->delimiter);
    const char *last = memrchr(text.text, '\n', text.length);
    return last ? (size_t)(last - text.text) + 1 : 0;
}

static rbfs_status scan_chunk(const block_reader *reader, chunk *next, rbfs_error *error) {
    if (next->frame.length)
        TRY(reader->input->frames->decode(reader->input, &next->decoder,
                                          (span){next->frame.bytes, next->frame.length},
                                          &next->content, error));
    if (!buffer_reserve(&next->content, BLOCK_SLACK + 1))
        return FAIL_MEMORY(error);
    if (next->last)
        next->content.bytes[next->content.length++] = '\n';
    memset(next->content.bytes + next->content.length, 0, BLOCK_SLACK);
    char *text = next->content.bytes + next->start;
    size_t length = next->content.length - next->start;
    next->starts_with_lf = text[0] == '\n';
    replace_bare_returns(text, length);
    next->lines = count_byte(text, length, '\n');
    next->first_line_bytes =
        next->lines ? (size_t)((char *)memchr(text, '\n', length) - text) + 1 : 0;
    next->complete_bytes =
        next->first_line_bytes +
        complete_length(reader, span_after((span){text, length}, next->first_line_bytes));
    return RBFS_OK;
}

static bool prepend(chunk *next, const buffer *carry) {
    buffer *content = &next->content;
    if (carry->length > next->start) {
        size_t shift = carry->length - next->start;
        if (!buffer_reserve(content, shift + BLOCK_SLACK))
            return false;
        memmove(content->bytes + carry->length, content->bytes + next->start,
                content->length - next->start + BLOCK_SLACK);
        content->length += shift;
        next->start += shift;
    }
    next->start -= carry->length;
    if (carry->length)
        memcpy(content->bytes + next->start, carry->bytes, carry->length);
    return true;
}

/* Sets `block` to the records that the carry and the chunk complete, and keeps the rest as the
 * carry. */
static rbfs_status stitch(block_splitter *self, chunk *next, text_block *block, rbfs_error *error) {
    buffer *carry = &self->carry;
    span text = {next->content.bytes + next->start, next->content.length - next->start};
    if (carry->length && carry->bytes[carry->length - 1] == '\r' && !next->starts_with_lf) {
        carry->bytes[carry->length - 1] = '\n';
        self->carry_lines++;
    }
    if (next->last && carry->length && self->reader->file->slice_end)
        return REFUSE(error, self->reader->input->name, 0, "a slice ends within a record");
    size_t cut = 0;
    *block = (text_block){.line = self->lines_done + 1};
    /* An unfinished record of many lines is scanned again only when its length has doubled. That
     * keeps the total time linear. */
    size_t length = carry->length + text.length;
    bool defer_scan = self->carry_lines && !next->last && length < 2 * self->scanned_bytes &&
                      length <= MAX_LINE_BYTES;
    self->carry_lines += defer_scan ? next->lines : 0;
    if (!defer_scan && (next->lines || self->carry_lines)) {
        ASSERT(self->carry_lines == count_byte(carry->bytes, carry->length, '\n'));
        if (!prepend(next, carry))
            return FAIL_MEMORY(error);
        text = (span){next->content.bytes + next->start, carry->length + text.length};
        span up_to_first_lf = {text.text, carry->length + next->first_line_bytes};
        cut =
            next->last ? text.length
            : next->lines && complete_length(self->reader, up_to_first_lf) == up_to_first_lf.length
                ? carry->length + next->complete_bytes
                : complete_length(self->reader, text);
        ASSERT(next->last || cut == complete_length(self->reader, text));
        block->text = (span){text.text, cut};
        uint64_t lines_after = count_byte(text.text + cut, text.length - cut, '\n');
        self->lines_done += self->carry_lines + next->lines - lines_after;
        self->carry_lines = lines_after;
        self->scanned_bytes = text.length - cut;
        carry->length = 0;
    }
    if (carry->length + text.length - cut > MAX_LINE_BYTES)
        return refuse_long_line(self->reader->input, self->lines_done + 1, MAX_LINE_BYTES, error);
    return buffer_append(carry, text.text + cut, text.length - cut) ? RBFS_OK : FAIL_MEMORY(error);
}

static bool has_bare_return(span text) {
    for (size_t at = 0; at + 1 < text.length; at++)
        if (text.text[at] == '\r' && text.text[at + 1] != '\n')
            return true;
    return false;
}

/* If the block has a zero byte, the lines before it are still parsed, so that the earliest error
 * in the file is the one reported. */
static rbfs_status parse_block(const block_reader *reader, const text_block *block,
                               rbfs_error *error) {
    span text = block->text;
    ASSERT(text.text[text.length - 1] == '\n' && !has_bare_return(text));
    const char *zero = memchr(text.text, 0, text.length);
    if (!zero)
        return reader->parse(reader->context, block, error);
    text.length = (size_t)(zero - text.text);
    text_block before = {{text.text, complete_length(reader, text)}, block->line, block->worker};
    TRY(reader->parse(reader->context, &before, error));
    return REFUSE(error, reader->input->name,
                  block->line + count_byte(text.text, text.length, '\n'), ZERO_BYTE);
}

static rbfs_status run_chunk(block_splitter *self, chunk *next, unsigned worker,
                             rbfs_error *error) {
    const block_reader *reader = self->reader;
    if (!pipeline_enter(&self->pipeline, &self->reading, next->number))
        return RBFS_OK;
    TRY(read_chunk(reader->input,
                   chunk_size(reader->input, next->number, team_size(self->task->team)), next,
                   error));
    /* The last chunk never leaves the section, so that no worker reads past the end. */
    if (!next->last)
        pipeline_leave(&self->reading);
    TRY(scan_chunk(reader, next, error));
    if (!pipeline_enter(&self->pipeline, &self->stitching, next->number))
        return RBFS_OK;
    text_block block;
    TRY(stitch(self, next, &block, error));
    pipeline_leave(&self->stitching);
    block.worker = worker;
    if (block.text.length)
        TRY(parse_block(reader, &block, error));
    return worker ? RBFS_OK
                  : task_progress(self->task, "reading", input_file_fraction(reader->file), error);
}

static void run_chunks(void *context, unsigned worker, unsigned workers) {
    (void)workers;
    block_splitter *self = context;
    chunk next = {0};
    while (pipeline_next(&self->pipeline, &next.number)) {
        rbfs_error error;
        rbfs_status status = run_chunk(self, &next, worker, &error);
        if (status != RBFS_OK || next.last)
            pipeline_end(&self->pipeline, next.number, status, &error);
    }
    if (next.decoder)
        self->reader->input->frames->free_decoder(next.decoder);
    free(next.frame.bytes);
    free(next.content.bytes);
}

rbfs_status blocks_read(const task_context *task, const block_reader *reader, rbfs_error *error) {
    block_splitter self = {.task = task, .reader = reader, .lines_done = reader->lines_read};
    bool small =
        !reader->input->inner && reader->file->size && reader->file->size < MIN_PARALLEL_BYTES;
    team_run(small || reader->input->ended ? NULL : task->team, run_chunks, &self);
    rbfs_status status = pipeline_result(&self.pipeline, error);
    ASSERT(status != RBFS_OK || !self.carry.length); /* every byte was in some block */
    free(self.carry.bytes);
    return status;
}
