/* The compiler works in a temporary folder, into which the embedded headers are written first. Its
 * flags are ours, then those on the source's own "rbfs-flags:" line, and then the environment's, so
 * that the later ones win. */
#include "lab/plugins/compile.h"

#include "lab/embedded.h"
#include "lab/process.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define FLAGS_MARKER "rbfs-flags:"

typedef struct compilation {
    const char *file;
    bool instrumented;
    buffer source;
    char folder[PATH_MAX - 64];
} compilation;

typedef struct file_path {
    char text[PATH_MAX];
} file_path;

static bool is_cpp(const char *file) {
    return span_any(span_ends, span_of(file), (const char *const[]){".cpp", ".cc", ".cxx", NULL});
}

bool is_source_file(const char *file) {
    return is_cpp(file) || span_ends(span_of(file), ".c");
}

static file_path path_in(const compilation *self, const char *name) {
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", self->folder, name);
    return path;
}

static rbfs_status read_file(const char *path, buffer *bytes, rbfs_error *error) {
    int file = open(path, O_RDONLY | O_CLOEXEC);
    rbfs_status status = file >= 0 && read_whole(file, bytes)
                             ? RBFS_OK
                             : FAIL(error, RBFS_INVALID, "cannot be read: %s", strerror(errno));
    if (file >= 0)
        (void)close(file);
    return status;
}

static bool write_file(const compilation *self, const char *name, span bytes) {
    int file = open(path_in(self, name).text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    bool written = file >= 0 && write_whole(file, bytes);
    return file >= 0 && !close(file) && written;
}

static rbfs_status write_embedded_files(const compilation *self, rbfs_error *error) {
    if (mkdir(path_in(self, "rbfs").text, 0700) ||
        !write_file(self, "rbfs/plugin.h", embedded_plugin_header()) ||
        !write_file(self, "forced.h", embedded_forced_header()) ||
        !write_file(self, "wrapped.txt", embedded_wrapped_names()) ||
        !write_file(self, "hooks.o", embedded_hooks()))
        return FAIL(error, RBFS_IO, "cannot write to %s: %s", self->folder, strerror(errno));
    return RBFS_OK;
}

/* The rest of the line after the marker, without the end of its comment. */
static span flags_in_source(const buffer *source) {
    const char *marker = memmem(source->bytes, source->length, FLAGS_MARKER, strlen(FLAGS_MARKER));
    if (!marker)
        return span_of("");
    const char *start = marker + strlen(FLAGS_MARKER);
    span line = span_split(&(span){start, source->length - (size_t)(start - source->bytes)}, '\n');
    const char *comment_end = memmem(line.text, line.length, "*/", 2);
    return (span){line.text, comment_end ? (size_t)(comment_end - line.text) : line.length};
}

const char *const compiler_variables[] = {"CC",       "CXX",     "CPPFLAGS", "CFLAGS",
                                          "CXXFLAGS", "LDFLAGS", "LDLIBS",   NULL};

static void add_variable(command_line *command, const char *name, const char *default_value) {
    const char *value = getenv(name);
    size_t before = command->count;
    command_add_words(command, span_of(value ? value : ""));
    if (command->count == before)
        command_add_words(command, span_of(default_value));
}

static const char *compiler_variable(const compilation *self) {
    return is_cpp(self->file) ? "CXX" : "CC";
}

static command_line start_command(const compilation *self) {
    command_line command = {0};
    add_variable(&command, compiler_variable(self), is_cpp(self->file) ? "c++" : "cc");
    command_add_words(&command, span_of("-O3 -g -fPIC -fvisibility=hidden -pthread"));
#ifdef __x86_64__
    command_add(&command, "-mcx16");
#endif
    return command;
}

/* One line of flags serves for compiling and for linking, so Clang must not warn of unused ones. */
static void add_given_flags(const compilation *self, command_line *command) {
    command_add(command, "-Wno-unused-command-line-argument");
    command_add_words(command, flags_in_source(&self->source));
    add_variable(command, "CPPFLAGS", "");
    add_variable(command, is_cpp(self->file) ? "CXXFLAGS" : "CFLAGS", "");
}

static rbfs_status run_compiler(const compilation *self, command_line *command, rbfs_error *error) {
    rbfs_error cause;
    rbfs_status status = command_execute(command, NULL, &cause);
    free(command->words.bytes);
    if (status == RBFS_INVALID)
        return FAIL(error, status, "does not compile%s; the compiler's message is above",
                    self->instrumented ? " with -fsanitize=thread" : "");
    return status == RBFS_OK
               ? RBFS_OK
               : FAIL(error, RBFS_INVALID, "%s; install a compiler, or name one in $%s",
                      cause.message, compiler_variable(self));
}

/* Libraries that see ThreadSanitizer's macro would call more of its runtime than hooks.c has. A
 * call in tail position would lose its source line. */
static rbfs_status compile(const compilation *self, rbfs_error *error) {
    command_line command = start_command(self);
    command_add(&command, "-I%s", self->folder);
    add_given_flags(self, &command);
    if (self->instrumented) {
        command_add_words(&command, span_of("-w -gdwarf-4 -fsanitize=thread -U__SANITIZE_THREAD__ "
                                            "-U_FORTIFY_SOURCE -fno-lto "
                                            "-fno-optimize-sibling-calls -include"));
        command_add(&command, "%s", path_in(self, "forced.h").text);
    }
    command_add(&command, "-c");
    command_add(&command, "%s%s", *self->file == '-' ? "./" : "", self->file);
    command_add(&command, "-o%s", path_in(self, "plugin.o").text);
    return run_compiler(self, &command, error);
}

/* Without -fsanitize=thread here, the linker adds no runtime of its own. */
static rbfs_status link_library(const compilation *self, rbfs_error *error) {
    command_line command = start_command(self);
    command_add_words(&command, span_of("-shared -Wl,--no-undefined,-Bsymbolic"));
    command_add(&command, "-o%s", path_in(self, "plugin.so").text);
    command_add(&command, "%s", path_in(self, "plugin.o").text);
    if (self->instrumented) {
        command_add(&command, "%s", path_in(self, "hooks.o").text);
        command_add(&command, "-Wl,@%s", path_in(self, "wrapped.txt").text);
    }
    add_given_flags(self, &command);
    add_variable(&command, "LDFLAGS", "");
    add_variable(&command, "LDLIBS", "");
    command_add_words(&command, span_of("-Wl,--as-needed -latomic -lm"));
    return run_compiler(self, &command, error);
}

static rbfs_status build(const compilation *self, buffer *image, rbfs_error *error) {
    TRY(write_embedded_files(self, error));
    TRY(compile(self, error));
    TRY(link_library(self, error));
    return read_file(path_in(self, "plugin.so").text, image, error);
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *place) {
    (void)info, (void)kind, (void)place;
    (void)remove(path); /* a leftover temporary file is no reason to fail */
    return 0;
}

static rbfs_status build_in_folder(compilation *self, buffer *image, rbfs_error *error) {
    const char *parent = getenv("TMPDIR");
    parent = parent && *parent ? parent : "/tmp";
    snprintf(self->folder, sizeof self->folder, "%s/rbfs-plugin-XXXXXX", parent);
    if (!mkdtemp(self->folder))
        return FAIL(error, RBFS_IO, "cannot make a folder in %s: %s; set $TMPDIR", parent,
                    strerror(errno));
    rbfs_status status = build(self, image, error);
    (void)nftw(self->folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
    return status;
}

/* Ctrl-C stops the compiler at once, but reaches this thread only when the folder has been removed.
 * Neither change of the signal mask can fail, since their arguments are valid. */
rbfs_status plugin_compile(const char *file, bool instrumented, buffer *image, rbfs_error *error) {
    compilation self = {file, instrumented};
    rbfs_status status = read_file(file, &self.source, error);
    sigset_t interrupt, previous;
    (void)sigemptyset(&interrupt);
    (void)sigaddset(&interrupt, SIGINT);
    (void)pthread_sigmask(SIG_BLOCK, &interrupt, &previous);
    if (status == RBFS_OK)
        status = build_in_folder(&self, image, error);
    (void)pthread_sigmask(SIG_SETMASK, &previous, NULL);
    free(self.source.bytes);
    return status;
}
