/* The parallel text reader. It cuts a stream into blocks of whole lines, which the workers of a
 * team parse concurrently. */
#ifndef LOADERS_TEXT_BLOCKS_H
#define LOADERS_TEXT_BLOCKS_H

#include "base/machine/task.h"
#include "loaders/bytes/input_file.h"

/* A parser may load this many bytes past the end of a block, as vector code does. */
enum { BLOCK_SLACK = 64 };

typedef struct text_block {
    span text;     /* ends with LF, has a CR only before an LF, and has no zero byte */
    uint64_t line; /* the number of its first line */
    unsigned worker;
} text_block;

typedef struct block_reader {
    stream *input;
    input_file *file;    /* the file at the bottom of `input`, for progress */
    uint64_t lines_read; /* lines already consumed from `input` */
    char delimiter;      /* if not 0, blocks end between records, which may span lines */
    rbfs_status (*parse)(void *context, const text_block *block, rbfs_error *error);
    void *context;
} block_reader;

/* Calls `parse` for every block, from several workers and in no fixed order. If there are
 * several failures, it returns the one that is earliest in the stream. */
rbfs_status blocks_read(const task_context *task, const block_reader *reader, rbfs_error *error);

#endif
