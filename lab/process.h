/* Runs other programs, without a shell. */
#ifndef LAB_PROCESS_H
#define LAB_PROCESS_H

#include "base/common/buffer.h"
#include "base/common/text.h"

/* Zeroed memory is an empty command. The owner frees `words.bytes`. */
typedef struct command_line {
    buffer words; /* each ends in a zero byte */
    size_t count;
    bool failed; /* memory ran out, which command_execute will report */
} command_line;

PRINTF_LIKE(2) void command_add(command_line *self, const char *format, ...);

/* Adds each word of a text such as $CFLAGS. Spaces divide words, unless they are quoted. */
void command_add_words(command_line *self, span text);

/* Runs the command, whose first word is looked up in PATH, and waits for it. Its standard output
 * goes to `output`, or with NULL, to our standard error. Fails with RBFS_IO if it cannot be
 * started, and with RBFS_INVALID if it fails. */
rbfs_status command_execute(const command_line *self, buffer *output, rbfs_error *error);

/* Both set errno and return false on failure. */
bool read_whole(int descriptor, buffer *bytes);
bool write_whole(int descriptor, span bytes);

#endif
