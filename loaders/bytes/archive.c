/* Xz, bzip2, tar and zip, through libarchive.
 *
 * An archive is read once, in order, since it may come from a pipe. The first member that could be
 * a graph is read, and the stream ends well only if no later one has as good a claim. */
#include "loaders/bytes/members.h"
#include "loaders/bytes/wrapper.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <locale.h>
#include <stdio.h>

typedef struct archive_stream {
    stream base;
    struct archive *reader;
    const char *kind;
    member_choice *member; /* NULL for xz and bzip2, which hold one nameless file */
    const char *wanted;
    member_rank rank;    /* of the member being read */
    char listed[2][400]; /* the members that could be graphs, and all of them */
    rbfs_status inner_status;
    rbfs_error inner_error;
    bool inner_ended;
    la_int64_t fed;
} archive_stream;

static la_ssize_t feed(struct archive *reader, void *context, const void **bytes) {
    (void)reader;
    archive_stream *self = context;
    span shown;
    self->inner_status = stream_peek(self->base.inner, 1, &shown, &self->inner_error);
    if (self->inner_status != RBFS_OK)
        return ARCHIVE_FATAL;
    stream_skip(self->base.inner, shown.length);
    self->inner_ended = !shown.length;
    self->fed += (la_int64_t)shown.length;
    *bytes = shown.text;
    return (la_ssize_t)shown.length;
}

static rbfs_status refuse(archive_stream *self, rbfs_error *error) {
    if (self->inner_status != RBFS_OK)
        return FAIL(error, self->inner_status, "%s", self->inner_error.message);
    if (archive_errno(self->reader) == ENOMEM)
        return FAIL_MEMORY(error);
    /* The second call crashes unless a format has been found. */
    if (archive_format(self->reader) && archive_read_has_encrypted_entries(self->reader) > 0)
        return REFUSE(error, self->base.name, 0, "is encrypted; unpack it first");
    if (self->inner_ended)
        return REFUSE(error, self->base.name, 0, "the %s data " CUT_OFF, self->kind);
    const char *cause = archive_error_string(self->reader);
    return REFUSE(error, self->base.name, 0, "the %s data is damaged or unsupported (%s)",
                  self->kind, text_excerpt(span_of(cause ? cause : "no reason given")).text);
}

static void list(char *names, size_t size, const char *path) {
    text_append(names, size, "%s%s", *names ? ", " : "", text_excerpt(span_of(path)).text);
}

/* libarchive gives names in the thread's locale, and none at all if they do not fit in it. */
static int read_header(archive_stream *self, struct archive_entry **entry, const char **name) {
    locale_t utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL), before = uselocale(utf8);
    int result = archive_read_next_header(self->reader, entry);
    *name = result == ARCHIVE_OK || result == ARCHIVE_WARN ? archive_entry_pathname(*entry) : NULL;
    *name = *name ? *name : "(unnamed)";
    (void)uselocale(before);
    if (utf8)
        freelocale(utf8);
    return result;
}

/* Moves to the next member that could be a graph. *path is NULL if there is none. */
static rbfs_status next_member(archive_stream *self, const char **path, member_rank *rank,
                               rbfs_error *error) {
    for (*path = NULL;;) {
        struct archive_entry *entry;
        const char *name;
        int result = read_header(self, &entry, &name);
        if (result == ARCHIVE_EOF)
            return RBFS_OK;
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN) /* a warning is about the name */
            return refuse(self, error);
        if (archive_entry_filetype(entry) != AE_IFREG)
            continue;
        if (member_marks_spreadsheet(name))
            return REFUSE(error, self->base.name, 0,
                          "is a spreadsheet or another office document; save it as CSV");
        list(self->listed[1], sizeof *self->listed, name);
        if ((*rank = member_rank_of(name, self->wanted)) != MEMBER_OTHER) {
            list(self->listed[0], sizeof *self->listed, name);
            *path = name;
            return RBFS_OK;
        }
    }
}

static rbfs_status check_rivals(archive_stream *self, rbfs_error *error) {
    size_t equal = 0, better = 0;
    for (;;) {
        const char *path;
        member_rank rank;
        TRY(next_member(self, &path, &rank, error));
        if (!path)
            break;
        self->member->among_others = true;
        equal += rank == self->rank;
        if (rank > self->rank)
            snprintf(self->member->better, MEMBER_NAME, "%s", better++ ? "" : path);
    }
    if (equal || better)
        return REFUSE(error, self->base.name, 0,
                      "holds several files that could be the graph; choose with --member: %s",
                      self->listed[0]);
    return RBFS_OK;
}

/* libarchive stops quietly at bytes that do not start another bzip2 stream. */
static rbfs_status check_end(archive_stream *self, rbfs_error *error) {
    span rest;
    TRY(stream_peek(self->base.inner, 1, &rest, error));
    if (rest.length || archive_filter_bytes(self->reader, -1) < self->fed)
        return REFUSE(error, self->base.name, 0, "the %s data is damaged: other bytes follow it",
                      self->kind);
    return RBFS_OK;
}

static rbfs_status pull(stream *base, char *to, size_t most, size_t *got, rbfs_error *error) {
    archive_stream *self = (archive_stream *)base;
    la_ssize_t count = archive_read_data(self->reader, to, most);
    if (count < 0) /* even a warning, which is how a zip's checksum fails */
        return refuse(self, error);
    *got = (size_t)count;
    if (count)
        return RBFS_OK;
    if (!self->member)
        return check_end(self, error);
    TRY(check_rivals(self, error));
    uint64_t dropped; /* the wrapper outside has its checksum at its own end */
    return stream_drop(base->inner, UINT64_MAX, &dropped, error);
}

static void release(stream *base) {
    (void)archive_read_free(((archive_stream *)base)->reader);
}

typedef int archive_setup(struct archive *);

static rbfs_status start(stream **top, const char *kind, archive_setup *filter,
                         archive_setup *format, rbfs_error *error) {
    archive_stream *self = stream_push(top, (stream){pull, release}, sizeof *self);
    if (!self || !(self->reader = archive_read_new()))
        return FAIL_MEMORY(error);
    self->kind = kind;
    /* A warning from `filter` means that it would run an outside program. */
    if (filter(self->reader) != ARCHIVE_OK || format(self->reader) != ARCHIVE_OK ||
        archive_read_open(self->reader, self, NULL, feed, NULL) != ARCHIVE_OK)
        return refuse(self, error);
    return RBFS_OK;
}

static int support_any_content(struct archive *reader) {
    int result = archive_read_support_format_raw(reader);
    return result == ARCHIVE_OK ? archive_read_support_format_empty(reader) : result;
}

static rbfs_status open_filter(stream **top, const char *kind, archive_setup *filter,
                               rbfs_error *error) {
    TRY(start(top, kind, filter, support_any_content, error));
    archive_stream *self = (archive_stream *)*top;
    struct archive_entry *entry;
    int result = archive_read_next_header(self->reader, &entry);
    self->base.ended = result == ARCHIVE_EOF;
    if (result != ARCHIVE_OK && result != ARCHIVE_EOF)
        return refuse(self, error);
    /* With no filter at work, the same bytes would come out again. */
    if (archive_filter_count(self->reader) < 2)
        return REFUSE(error, self->base.name, 0, "the %s data is damaged or " CUT_OFF, kind);
    return RBFS_OK;
}

static rbfs_status open_archive(stream **top, const char *kind, archive_setup *format,
                                member_choice *member, rbfs_error *error) {
    TRY(start(top, kind, archive_read_support_filter_none, format, error));
    archive_stream *self = (archive_stream *)*top;
    self->member = member;
    self->wanted = *member->opened ? NULL : member->wanted; /* it is for the outermost archive */
    const char *path;
    TRY(next_member(self, &path, &self->rank, error));
    if (!path)
        return REFUSE(error, self->base.name, 0, "holds no %s; --member chooses among: %s",
                      self->wanted ? "file of that name" : "file that is named like a graph",
                      *self->listed[1] ? self->listed[1] : "nothing, as it is empty");
    snprintf(member->opened, MEMBER_NAME, "%s", path);
    return RBFS_OK;
}

static rbfs_status open_xz(stream **top, member_choice *member, rbfs_error *error) {
    (void)member;
    return open_filter(top, "xz", archive_read_support_filter_xz, error);
}

static rbfs_status open_bzip2(stream **top, member_choice *member, rbfs_error *error) {
    (void)member;
    return open_filter(top, "bzip2", archive_read_support_filter_bzip2, error);
}

static rbfs_status open_tar(stream **top, member_choice *member, rbfs_error *error) {
    return open_archive(top, "tar", archive_read_support_format_tar, member, error);
}

static rbfs_status open_zip(stream **top, member_choice *member, rbfs_error *error) {
    return open_archive(top, "zip", archive_read_support_format_zip_streamable, member, error);
}

static bool is_xz(span head) {
    return has_magic(head, 0, "\3757zXZ", 6);
}

static bool is_bzip2(span head) {
    return has_magic(head, 0, "BZh", 3) &&
           (has_magic(head, 4, "1AY&SY", 6) || has_magic(head, 4, "\x17rE8P\x90", 6));
}

static bool is_tar(span head) {
    return has_magic(head, 257, "ustar", 6) || has_magic(head, 257, "ustar  ", 8);
}

static bool is_zip(span head) {
    return has_magic(head, 0, "PK\3\4", 4) || has_magic(head, 0, "PK\5\6", 4);
}

static la_ssize_t collect(struct archive *writer, void *frame, const void *bytes, size_t length) {
    (void)writer;
    return buffer_append(frame, bytes, length) ? (la_ssize_t)length : ARCHIVE_FATAL;
}

static rbfs_status pack(archive_setup *filter, span content, buffer *frame, rbfs_error *error) {
    struct archive *writer = archive_write_new();
    struct archive_entry *entry = archive_entry_new();
    if (entry)
        archive_entry_set_filetype(entry, AE_IFREG);
    bool done =
        writer && entry && filter(writer) == ARCHIVE_OK &&
        archive_write_set_format_raw(writer) == ARCHIVE_OK &&
        archive_write_set_bytes_in_last_block(writer, 1) == ARCHIVE_OK &&
        archive_write_open(writer, frame, NULL, collect, NULL) == ARCHIVE_OK &&
        archive_write_header(writer, entry) == ARCHIVE_OK &&
        archive_write_data(writer, content.text, content.length) == (la_ssize_t)content.length &&
        archive_write_close(writer) == ARCHIVE_OK;
    archive_entry_free(entry);
    (void)archive_write_free(writer);
    return done ? RBFS_OK : FAIL(error, RBFS_NO_MEMORY, "out of memory while compressing");
}

static rbfs_status pack_xz(void **encoder, span content, buffer *frame, rbfs_error *error) {
    (void)encoder;
    return pack(archive_write_add_filter_xz, content, frame, error);
}

static rbfs_status pack_bzip2(void **encoder, span content, buffer *frame, rbfs_error *error) {
    (void)encoder;
    return pack(archive_write_add_filter_bzip2, content, frame, error);
}

const wrapper_type xz_wrapper = {".xz", is_xz, open_xz, pack_xz};
const wrapper_type bzip2_wrapper = {".bz2", is_bzip2, open_bzip2, pack_bzip2};
const wrapper_type tar_wrapper = {".tar", is_tar, open_tar};
const wrapper_type zip_wrapper = {".zip", is_zip, open_zip};
