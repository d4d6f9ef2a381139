#include "app/output/shell.h"

#include "base/common/status.h"

#include <string.h>

#define SHELL_SAFE "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./:=@_"

/* Returns the new length of the word. */
static size_t append(shell_word *word, size_t length, const char *bytes, size_t count) {
    count = MIN(count, sizeof word->text - 1 - length);
    memcpy(word->text + length, bytes, count);
    return length + count;
}

shell_word shell_quote(const char *word) {
    shell_word quoted = {{0}};
    size_t quotes = word[strspn(word, SHELL_SAFE)] ? 1 : 0;
    size_t length = append(&quoted, 0, "'", quotes);
    for (; *word; word++)
        length =
            *word == '\'' ? append(&quoted, length, "'\\''", 4) : append(&quoted, length, word, 1);
    (void)append(&quoted, length, "'", quotes);
    return quoted;
}
