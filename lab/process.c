#include "lab/process.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

void command_add(command_line *self, const char *format, ...) {
    char *word;
    va_list values;
    va_start(values, format);
    int length = vasprintf(&word, format, values);
    va_end(values);
    self->failed |= length < 0 || !buffer_append(&self->words, word, (size_t)length + 1);
    self->count++;
    if (length >= 0)
        free(word);
}

void command_add_words(command_line *self, span text) {
    char quote = '\0';
    bool in_word = false;
    for (size_t at = 0; at <= text.length; at++) {
        const char *next = at < text.length ? &text.text[at] : "";
        if (!*next || (!quote && isspace((unsigned char)*next))) {
            self->failed |= in_word && !buffer_append(&self->words, "", 1);
            self->count += in_word;
            in_word = false;
            continue;
        }
        in_word = true;
        if (quote ? *next == quote : *next == '"' || *next == '\'')
            quote = (char)(quote ? '\0' : *next);
        else
            self->failed |= !buffer_append(&self->words, next, 1);
    }
}

bool read_whole(int descriptor, buffer *bytes) {
    enum { STEP = 1 << 16 };
    for (ssize_t count = -1; count;) {
        if (!buffer_reserve(bytes, STEP)) {
            errno = ENOMEM;
            return false;
        }
        if ((count = read(descriptor, bytes->bytes + bytes->length, STEP)) < 0 && errno != EINTR)
            return false;
        bytes->length += (size_t)MAX(count, 0);
    }
    return true;
}

bool write_whole(int descriptor, span bytes) {
    for (size_t done = 0; done < bytes.length;) {
        ssize_t count = write(descriptor, bytes.text + done, bytes.length - done);
        if (count < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(count, 0);
    }
    return true;
}

/* Returns 0 or an error number. The child does not inherit the signals that this thread blocks. */
static int spawn_unblocked(char **words, const posix_spawn_file_actions_t *actions, pid_t *child) {
    posix_spawnattr_t attributes;
    int failure = posix_spawnattr_init(&attributes);
    if (failure)
        return failure;
    sigset_t none;
    (void)sigemptyset(&none); /* cannot fail */
    if (!(failure = posix_spawnattr_setsigmask(&attributes, &none)) &&
        !(failure = posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK)))
        failure = posix_spawnp(child, *words, actions, &attributes, words, environ);
    (void)posix_spawnattr_destroy(&attributes);
    return failure;
}

/* Returns 0 or an error number. The child must not consume a graph that is piped to us. */
static int spawn(const command_line *self, int output, pid_t *child) {
    char **words = self->failed ? NULL : alloc_zeroed(self->count + 1, sizeof *words);
    posix_spawn_file_actions_t actions;
    int failure = words ? posix_spawn_file_actions_init(&actions) : ENOMEM;
    if (!failure) {
        words[0] = self->words.bytes;
        for (size_t at = 1; at < self->count; at++)
            words[at] = strchr(words[at - 1], '\0') + 1;
        if (!(failure = posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO)) &&
            !(failure = posix_spawn_file_actions_addopen(&actions, 0, "/dev/null", O_RDONLY, 0)))
            failure = spawn_unblocked(words, &actions, child);
        (void)posix_spawn_file_actions_destroy(&actions);
    }
    free(words);
    return failure;
}

rbfs_status command_execute(const command_line *self, buffer *output, rbfs_error *error) {
    if (self->failed)
        return FAIL_MEMORY(error);
    int ends[2] = {-1, STDERR_FILENO}, status = 0;
    if (output && pipe2(ends, O_CLOEXEC))
        return FAIL(error, RBFS_IO, "cannot make a pipe: %s", strerror(errno));
    pid_t child = 0;
    int failure = spawn(self, ends[1], &child);
    if (output) {
        (void)close(ends[1]);
        failure = failure || read_whole(ends[0], output) ? failure : errno;
        (void)close(ends[0]);
    }
    while (child && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    if (failure)
        return FAIL(error, RBFS_IO, "cannot run %s: %s", self->words.bytes, strerror(failure));
    return status ? FAIL(error, RBFS_INVALID, "%s failed", self->words.bytes) : RBFS_OK;
}
