/* A plain file is cut after a line feed, and a compressed file before the magic number of a
 * frame. Either cut is a guess: the line feed may be inside a quoted cell, and the magic number
 * may occur by chance inside a frame. The previous slice then ends in the middle of a record or
 * frame, and its reader fails. So if no reader fails, every slice began at a true boundary. */
#include "loaders/bytes/slice.h"

#include <stdlib.h>
#include <unistd.h>

enum { SEARCHED_BYTES = 2 << 20 };

static bool find_cut(const stream *top, const input_file *file, uint64_t from, uint64_t *cut) {
    span boundary = top->frames ? top->frames->magic : span_of("\n");
    size_t length = MIN(file->size - from, SEARCHED_BYTES);
    char *bytes = alloc_array(length, 1);
    bool read = bytes && pread(file->descriptor, bytes, length, (off_t)from) == (ssize_t)length;
    const char *found = read ? memmem(bytes, length, boundary.text, boundary.length) : NULL;
    *cut = found ? from + (size_t)(found - bytes) + !top->frames : file->size;
    free(bytes);
    return found || (read && from + length == file->size);
}

static bool find_start(const stream *top, const input_file *file, unsigned slice, unsigned slices,
                       uint64_t *start) {
    uint64_t done = *start = file->position;
    return !slice || find_cut(top, file, done + (file->size - done) / slices * slice, start);
}

bool stream_slice(stream *top, input_file *file, unsigned slice, unsigned slices) {
    uint64_t start, end = file->size;
    if ((top != &file->base && (!top->frames || top->inner != &file->base)) || file->is_folder ||
        !file->size || file->position > file->size ||
        !find_start(top, file, slice, slices, &start) ||
        (slice + 1 < slices && !find_start(top, file, slice + 1, slices, &end)) ||
        lseek(file->descriptor, (off_t)start, SEEK_SET) < 0)
        return false;
    ASSERT(start <= end && end <= file->size);
    file->position = start;
    file->slice_end = end < file->size ? end : 0;
    for (stream *layer = top; slice && layer; layer = layer->inner) {
        layer->used = layer->lookahead.length = 0;
        layer->ended = start == end;
    }
    return !top->frames || top->frames->begin_slice(top, slice, file->slice_end);
}
